"""What a second worker gains on unsatisfiable problems, and what a cube costs on Dask."""

import argparse
import heapq
import logging
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import combinations, pairwise
from random import Random
from typing import Any, NamedTuple

from benchmarks import command
from benchmarks.tables import Tables
from fzn_bee.api.builder import Builder
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, interval
from fzn_bee.processes.jobs import Returned
from fzn_bee.runs.cubes.pool import Pool, Work
from fzn_bee.runs.cubes.run import open_pool, solve_in_cubes
from fzn_bee.search.events import Finished, Status

LEAST_SECONDS = 30
LEAST_SPEED_UP = 1.6
MANY_WORKERS = 64


def ruler(marks: int, length: int) -> Model:
    """A Golomb ruler of at most this length."""
    builder = Builder()
    places = [builder.constant(0)] + [
        builder.declare(f"m{i}", interval(1, length), boolean=False, hidden=False)
        for i in range(1, marks)
    ]
    gaps = {pair: builder.integer(interval(1, length)) for pair in combinations(places, 2)}
    for (left, right), gap in gaps.items():
        builder.add("int_plus", left, gap, right)
    builder.add("bee_all_different", tuple(gaps.values()))
    first, *_, last = pairwise(places)
    builder.add("int_lt", gaps[first], gaps[last])
    return builder.model()


def random_clauses(variables: int) -> Model:
    """Random clauses of three literals, a few more than can usually be satisfied."""
    builder, rng = Builder(), Random(variables)
    booleans = [builder.boolean() for _ in range(variables)]
    for _ in range(int(4.5 * variables)):
        chosen, positives = rng.sample(booleans, 3), rng.getrandbits(3).bit_count()
        builder.add("bool_clause", tuple(chosen[:positives]), tuple(chosen[positives:]))
    return builder.model()


class Job(NamedTuple):
    """One cube's turn."""

    seconds: float
    """Of processor time, in its own process."""
    elapsed: float
    """From handing it to the pool to hearing its outcome."""
    parts: list["Job"]


class TimedPool:
    """A pool that keeps the tree of its jobs. The search starts parts in the order they came."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self.capacity, self.share, self.stop = pool.capacity, pool.share, pool.stop
        self.roots: list[Job] = []
        self.jobs: list[Job] = []
        self._families = [self.roots]
        self._started: dict[Hashable, tuple[float, list[Job]]] = {}

    def start(self, work: Work) -> Hashable:
        now, handle = time.monotonic(), self._pool.start(work)
        self._started[handle] = now, self._families.pop(0)
        return handle

    def messages(self) -> Iterator[tuple[Hashable, Any]]:
        for handle, message in self._pool.messages():
            if isinstance(message, Returned):
                started, family = self._started.pop(handle)
                job = Job(message.value.seconds, time.monotonic() - started, [])
                family.append(job)
                self.jobs.append(job)
                self._families += [job.parts] * len(message.value.left)
            yield handle, message


class Run(NamedTuple):
    """One refutation."""

    elapsed: float
    root: Job
    jobs: list[Job]

    @property
    def seconds(self) -> float:
        """The processor time of all its jobs."""
        return sum(job.seconds for job in self.jobs)

    @property
    def overhead(self) -> float:
        """The mean time that a job held its place without computing."""
        return sum(job.elapsed - job.seconds for job in self.jobs) / len(self.jobs)


def refute(model: Model, options: Options) -> Run:
    """Time a whole run, splitting and connecting included."""
    pools = []

    @contextmanager
    def opener(model: Model, options: Options) -> Iterator[TimedPool]:
        with open_pool(model, options) as pool:
            pools.append(TimedPool(pool))
            yield pools[0]

    started = time.monotonic()
    *_, last = solve_in_cubes(model, options, opener)
    if last != Finished(Status.UNSATISFIABLE):
        raise command.BenchmarkError(f"expected a refutation, but the run ended {last}")
    return Run(time.monotonic() - started, pools[0].roots[0], pools[0].jobs)


def replayed(root: Job, workers: int, overhead: float) -> float:
    """How long these jobs would take on so many workers, each part waiting for its whole."""
    free, ready, end = [0.0] * workers, [(0.0, root)], 0.0
    while ready:
        available, job = heapq.heappop(ready)
        done = max(available, free[0]) + job.seconds + overhead
        heapq.heapreplace(free, done)
        end = max(end, done)
        for part in job.parts:
            heapq.heappush(ready, (done, part))
    return end


@contextmanager
def two_dask_workers() -> Iterator[str]:
    """The address of a new cluster on loopback."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster.scheduler_address


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """Refute each instance on one worker, on two, and on two of Dask's."""
    models = {
        f"Golomb ruler, {arguments.marks} marks in {arguments.length}": ruler(
            arguments.marks, arguments.length
        ),
        f"Random 3-SAT, {arguments.variables} variables": random_clauses(arguments.variables),
    }
    options, runs = Options(cubes=arguments.cubes), {}
    tables.table("Two workers", "Instance", "Jobs", "One worker, s", "Two, s", "Speed-up")
    for name, model in models.items():
        one, two = (refute(model, options._replace(workers=count)) for count in (1, 2))
        if len(one.jobs) != len(two.jobs):
            raise command.BenchmarkError(f"{name}: the two runs made different cubes")
        tables.row(name, len(one.jobs), one.elapsed, two.elapsed, one.elapsed / two.elapsed)
        runs[name] = one, two

    costs = "Computing, local", "Computing, Dask", "Overhead, local", "Overhead, Dask"
    tables.table("Milliseconds for a cube, with two workers", "Instance", *costs)
    overheads = {}
    with two_dask_workers() as address:
        for name, model in models.items():
            both = runs[name][1], refute(model, options._replace(cluster=address))
            means = [run.seconds / len(run.jobs) for run in both] + [run.overhead for run in both]
            tables.row(name, *(round(1000 * mean) for mean in means))
            overheads[name] = both[1].overhead

    times = "All jobs, s", "First split, s", "Longest cube, s"
    tables.table("Estimated speed-up", "Instance", *times, "On 2", f"On {MANY_WORKERS} of Dask's")
    for name, (one, _) in runs.items():
        longest = max(job.seconds for job in one.jobs[1:] or one.jobs)
        on_two = one.seconds / replayed(one.root, 2, 0.0)
        on_many = one.seconds / replayed(one.root, MANY_WORKERS, overheads[name])
        tables.row(name, one.seconds, one.root.seconds, longest, on_two, on_many)

    for name, (one, two) in runs.items():
        hard, fast = one.seconds >= LEAST_SECONDS, one.elapsed >= LEAST_SPEED_UP * two.elapsed
        tables.targets(
            [
                (f"{name} takes {LEAST_SECONDS} s or more on one core", hard),
                (f"{name} is at least {LEAST_SPEED_UP} times as fast on two workers", fast),
            ]
        )


def parser() -> argparse.ArgumentParser:
    """The command's flags. The sizes are for choosing harder instances on a faster machine."""
    flags = argparse.ArgumentParser("python -m benchmarks.cubes", description=__doc__)
    flags.add_argument("--cubes", type=command.count, default=128, help="Default: %(default)s")
    for name, default, meaning in (
        ("--marks", 11, "The ruler's marks"),
        ("--length", 61, "The ruler's length, which must be too short"),
        ("--variables", 355, "The size of the random formula"),
    ):
        flags.add_argument(name, type=command.count, default=default, help=meaning)
    return flags


if __name__ == "__main__":
    command.run(parser(), measure)
