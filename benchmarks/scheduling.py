"""Measure schedules: the proof of a job shop in coarse and fine time, and a large project."""

import argparse
import math
import os
import re
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks import command
from benchmarks.command import BenchmarkError
from benchmarks.compiling import MEGABYTE, SAMPLE_SECONDS
from benchmarks.tables import Tables
from fzn_bee.cli.registration import register

JOB_SHOP = """
include "disjunctive.mzn";
int: n;
array [1..n, 1..n] of int: d;     % by job and machine
array [1..n, 1..n] of int: route; % by job and step: the machine
array [1..n, 1..n] of var 0..sum(d): s;
var 0..sum(d): makespan;
constraint forall(j in 1..n, k in 1..n)(
  s[j, route[j, k]] + d[j, route[j, k]] <= if k < n then s[j, route[j, k + 1]] else makespan endif
);
constraint forall(m in 1..n)(disjunctive(s[.., m], d[.., m]));
solve :: int_search(array1d(s), smallest, indomain_min) minimize makespan;
output ["makespan \\(makespan)\\n"];
"""
PROJECT = """
include "cumulative.mzn";
int: n;
array [1..n] of int: d;
array [1..n] of set of int: before;
array [int] of int: capacity;
array [index_set(capacity), 1..n] of int: demand;
array [1..n] of var 0..sum(d): s;
var 0..sum(d): makespan;
constraint forall(i in 1..n, j in before[i])(s[j] + d[j] <= s[i]);
constraint forall(i in 1..n)(s[i] + d[i] <= makespan);
constraint forall(r in index_set(capacity))(cumulative(s, d, demand[r, ..], capacity[r]));
solve :: int_search(s, smallest, indomain_min) minimize makespan;
output ["makespan \\(makespan)\\n"];
"""
RESOURCES = 4
MOST_SLOWDOWN = 2
FIRST_SECONDS = 5
MOST_MEGABYTES = 1000
GRACE_SECONDS = 20


class Run(NamedTuple):
    """Times are wall time from MiniZinc's start, and so include flattening."""

    progress: list[tuple[float, int]]
    """When each schedule came, and its makespan."""
    proved: float
    """When the optimum was proved; infinite if it was not."""
    megabytes: int

    @property
    def makespan(self) -> int | None:
        return self.progress[-1][1] if self.progress else None


def job_shop(size: int, fine: bool) -> str:
    """Durations d up to 99. In fine time, the same with 1000d and up to 999 more."""
    random = Random(0)
    routes = [machine for _ in range(size) for machine in random.sample(range(1, size + 1), size)]
    durations = [random.randint(1, 99) for _ in routes]
    if fine:
        durations = [1000 * d + random.randint(0, 999) for d in durations]
    square = "array2d(1..n, 1..n, {})".format
    return f"{JOB_SHOP}n = {size}; d = {square(durations)}; route = {square(routes)};\n"


def project(tasks: int) -> str:
    """Each task follows up to two of the hundred before it, and uses about half the resources."""
    random = Random(0)
    durations = [random.randint(1, 99) for _ in range(tasks)]
    earlier = [range(max(1, task - 100), task) for task in range(1, tasks + 1)]
    before = [random.sample(near, min(len(near), random.randint(0, 2))) for near in earlier]
    sets = ", ".join("{" + ", ".join(map(str, some)) + "}" for some in before)
    demands = [random.randint(1, 10) * random.randint(0, 1) for _ in range(RESOURCES * tasks)]
    capacities = [random.randint(20, 30) for _ in range(RESOURCES)]
    return (
        f"{PROJECT}n = {tasks}; d = {durations}; before = [{sets}]; capacity = {capacities};\n"
        f"demand = array2d(1..{RESOURCES}, 1..n, {demands});\n"
    )


def minizinc() -> str:
    """The program that `MINIZINC` names, or else the one on the path."""
    return os.environ.get("MINIZINC", "minizinc")


def has_chuffed() -> bool:
    """MiniZinc's own bundles have it, and some distributions' packages do not."""
    listed = subprocess.run([minizinc(), "--solvers-json"], capture_output=True, text=True).stdout
    return "org.chuffed.chuffed" in listed


def solve(source: str, solver: str, seconds: float) -> Run:
    """Free search through MiniZinc, sampling the resident memory of the solver's processes."""
    import psutil

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        register(folder)
        model, output, errors = (folder / file for file in ("model.mzn", "output", "errors"))
        model.write_text(source, "utf-8")
        words = [minizinc(), "--solver", solver, "-f", "-i", "--output-time"]
        words += ["--time-limit", str(round(1000 * seconds)), str(model)]
        environment, started, peak = {**os.environ, "MZN_SOLVER_PATH": name}, time.monotonic(), 0
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            root = psutil.Popen(words, stdout=stdout, stderr=stderr, env=environment)
        try:
            while root.poll() is None and time.monotonic() < started + seconds + GRACE_SECONDS:
                with suppress(psutil.NoSuchProcess):
                    tree = root.children(recursive=True)
                    peak = max(peak, sum(process.memory_info().rss for process in tree))
                time.sleep(SAMPLE_SECONDS)
        finally:
            if root.poll() is None:
                root.terminate()  # MiniZinc then ends the solver.
        if root.wait():
            cause = " ".join(errors.read_text("utf-8", errors="replace").split())[-200:]
            raise BenchmarkError(f"{solver} failed: {cause or 'it did not stop in time'}")
        took, text = time.monotonic() - started, output.read_text("utf-8")
    found = re.findall(r"makespan (\d+)\n% time elapsed: ([\d.]+) s", text)
    progress = [(float(when), int(makespan)) for makespan, when in found]
    return Run(progress, took if "==========" in text else math.inf, math.ceil(peak / MEGABYTE))


def measure_job_shop(size: int, seconds: float, repeats: int, tables: Tables) -> None:
    """The best times of alternating runs."""
    solvers = ["bee", "chuffed"] if has_chuffed() else ["bee"]
    tables.table(f"Job shop, {size} by {size}", "Durations", "Solver", "Makespan", "Proved, s")
    times = {}
    for fine, durations in enumerate(("d", "1000d + 0..999")):
        source = job_shop(size, bool(fine))
        rounds = [[solve(source, solver, seconds) for solver in solvers] for _ in range(repeats)]
        runs = [run for row in rounds for run in row]
        least = min((run.makespan for run in runs if run.progress), default=None)
        if any(run.proved < math.inf and run.makespan != least for run in runs):
            raise BenchmarkError(f"an optimum was claimed above the makespan {least}")
        for solver, own in zip(solvers, zip(*rounds, strict=True), strict=True):
            best = min(own, key=lambda run: run.proved)
            times[solver, fine] = best.proved
            proved = best.proved if best.proved < math.inf else None
            tables.row(durations, solver, best.makespan, proved)
    tables.targets(job_shop_targets(times["bee", 0], times["bee", 1], times.get(("chuffed", 0))))
    if "chuffed" not in solvers:
        print("\nThis MiniZinc has no Chuffed to compare with; MINIZINC may name another.")


def job_shop_targets(coarse: float, fine: float, chuffed: float | None) -> list[tuple[str, bool]]:
    """Times are infinite where there was no proof."""
    ratio = fine / coarse if coarse < math.inf else math.inf
    claim = f"fine time takes {ratio:.2f} times as long; target at most {MOST_SLOWDOWN}"
    targets = [(claim, ratio <= MOST_SLOWDOWN)]
    if chuffed is not None:
        claim = f"proved in {coarse:.2f} s; target sooner than Chuffed's {chuffed:.2f}"
        targets.append((claim, coarse < chuffed))
    return targets


def measure_project(tasks: int, seconds: float, tables: Tables) -> None:
    """One run, with the best makespan at each quarter of its time."""
    run = solve(project(tasks), "bee", seconds)
    tables.table(f"Project of {tasks:,} tasks", "Time, s", "Schedules", "Makespan")
    quarters = [seconds * quarter / 4 for quarter in range(1, 5)]
    for moment in sorted([when for when, _ in run.progress[:1]] + quarters):
        found = [makespan for when, makespan in run.progress if when <= moment]
        tables.row(float(moment), len(found), min(found, default=None))
    tables.targets(project_targets(run, seconds))


def project_targets(run: Run, seconds: float) -> list[tuple[str, bool]]:
    """A run that has proved its optimum has nothing left to gain."""
    first = run.progress[0][0] if run.progress else math.inf
    late, peak = sum(when > seconds / 2 for when, _ in run.progress[1:]), run.megabytes
    gaining = late > 0 or run.proved < math.inf
    return [
        (
            f"first schedule at {first:.2f} s; target at most {FIRST_SECONDS}",
            first <= FIRST_SECONDS,
        ),
        (f"peak memory {peak:,} MB; target at most {MOST_MEGABYTES:,}", peak <= MOST_MEGABYTES),
        (f"{late} better schedules in the second half; target one, or a proof", gaining),
    ]


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """The job shop, and then the project."""
    measure_job_shop(arguments.size, arguments.seconds, arguments.repeats, tables)
    measure_project(arguments.tasks, arguments.seconds, tables)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.scheduling", description=__doc__)
    add = result.add_argument
    add("--size", type=command.count, default=12, help="The shop's jobs, and its machines")
    add("--tasks", type=command.count, default=3000, help="The project's")
    add("--seconds", type=command.seconds, default=30, help="For one run, with flattening")
    add("--repeats", type=command.count, default=3, help="Of the job shop. The best time counts")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
