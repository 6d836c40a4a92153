"""Counts solutions. Workers check each one and report only their number.

With several workers, the outputs' domains are cut into cubes that share no solution, and the cubes'
counts are added. With an objective, the optimum is proved first, and its solutions are counted.
"""

import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from math import inf

from fzn_bee.model.options import Options
from fzn_bee.model.ranges import confined, has_unbounded, widest
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import Failed, ParentLink, Returned
from fzn_bee.runs.cubes.cube import Cube, CubeTask
from fzn_bee.runs.cubes.pool import Pool, Retries, Work
from fzn_bee.runs.cubes.run import cube_count, named, open_pool
from fzn_bee.runs.cubes.splitting import Splitter
from fzn_bee.runs.streams import Events
from fzn_bee.runs.totals import Totals, are_counters
from fzn_bee.search import driver
from fzn_bee.search.events import Caution, Event, Finished, Phase, Solution, Statistics, Status

Solve = Callable[[Model, Options], Events]

CUBES_A_WORKER = 8
"""Enough to even out their sizes. Each cube is compiled anew."""

WHOLE_SECONDS = 1.5
"""With `-p` alone, one worker first has this long for everything: about what the cubes cost."""

_FINAL = Status.COMPLETE, Status.UNSATISFIABLE


def count(model: Model, options: Options, solve: Solve) -> Events:
    """Running totals as the statistic `solutions`, which is exact if the status is final."""
    yield Statistics({"solutions": 0})
    deadline = inf if options.time_limit is None else time.monotonic() + options.time_limit
    listing = options._replace(counting=False, search="free")
    if options.checkpoint or (options.int_limit and has_unbounded(model)):
        # A checkpoint keeps the solutions themselves, and each cube would assume its own ranges.
        yield from _tallied(solve(model, listing._replace(all_optimal=model.objective is not None)))
        return
    if model.objective is not None:
        best = None
        for event in solve(model, listing._replace(all_optimal=False, solutions=1)):
            if not isinstance(event, Finished):
                best = event.objective if isinstance(event, Solution) else best
                yield event
            elif best is None or event.status is not Status.COMPLETE:
                yield Finished(event.status if best is None else Status.UNKNOWN)
                return
        assert best is not None
        model = confined(model, {model.objective: (best, best)})._replace(objective=None)
        listing = listing._replace(solutions=None)
    if options.split:
        model = model._replace(split=named(model, options.split))
    if options.cubes or options.split or options.cluster:
        listing = listing._replace(cubes=cube_count(model, options))
    with open_pool(model, options) as pool:
        counter = _CubeCounter(
            pool, widest(listing)._replace(counting=True, all_optimal=False), deadline
        )
        yield from counter.events()
    yield Finished(counter.status)


def _tallied(events: Events) -> Events:
    """A listing's events, with the number of the best solutions in their place."""
    total, best = 0, None
    for event in events:
        if isinstance(event, Solution):
            total, best = total + 1 if event.objective == best else 1, event.objective
            yield Statistics({"solutions": total})
        else:
            yield event


class _CubeCounter:
    """Hands the cubes to a pool, and adds up what comes back."""

    def __init__(self, pool: Pool, options: Options, deadline: float) -> None:
        self._pool, self._options, self._deadline = pool, options, deadline
        self._limit = options.solutions or INFINITY
        self._waiting: deque[Work] = deque()
        self._running: dict[Hashable, Work] = {}
        self._retries = Retries()
        self._counts: dict[Hashable, int] = {}
        """So far, for each running job."""
        self._closed = self._total = self._highest = 0
        self._cubes, self._sized = 0, False
        self._totals = Totals()
        self.status = Status.UNKNOWN

    def events(self) -> Iterator[Event]:
        """Count until done or out of time, and leave the result in `status`."""
        options = self._options
        if options.cubes:
            yield from self._in_cubes(options.cubes, self._deadline)
        elif options.workers == 1:
            yield from self._in_cubes(1, self._deadline)
        else:
            yield from self._in_cubes(1, min(self._deadline, time.monotonic() + WHOLE_SECONDS))
            if self.status not in _FINAL and self._total < self._limit:
                self._pool.stop()
                self._running, self._counts, self._total, self._closed = {}, {}, 0, 0
                yield from self._in_cubes(CUBES_A_WORKER * options.workers, self._deadline)

    def _in_cubes(self, number: int, deadline: float) -> Iterator[Event]:
        pool, options = self._pool, self._options
        if number > 1:
            self._waiting = deque([partial(_split, options, number)])
        else:
            self._waiting = deque([partial(_count, options._replace(workers=1), {})])
        while self._waiting or self._running:
            if time.monotonic() >= deadline:
                return
            while self._waiting and len(self._running) < pool.capacity():
                handle = pool.start(job := self._waiting.popleft())
                self._running[handle], self._counts[handle] = job, 0
            for handle, message in pool.messages():
                if handle in self._running or handle is None:
                    yield from self._handle(handle, message)
                if self._total >= self._limit:
                    return
        self.status = Status.COMPLETE if self._total else Status.UNSATISFIABLE

    def _handle(self, handle: Hashable, message: Event | Returned | Failed) -> Iterator[Event]:
        match message:
            case Solution():  # the first of its cube
                yield self._reached(handle, 1)
            case Statistics({"solutions": int(number)}):
                yield self._reached(handle, number)
            case Failed():
                job = self._running[handle]
                yield self._retries.allow(job, message)
                self._total -= self._counts[handle]
                self._waiting.append(job)
                self._forget(handle)
            case Returned(list(cubes)):  # the split
                self._waiting += [partial(_count, self._options, cube) for cube in cubes]
                self._cubes = len(cubes)
                self._forget(handle)
            case Returned():
                self._forget(handle)
                self._closed += 1
                if self._cubes:
                    yield Statistics({"cubes": self._cubes, "cubesClosed": self._closed})
            case Statistics() if are_counters(message):
                yield self._totals.including(handle, message)
            case Statistics({"satVariables": _}) if self._sized:
                pass
            case Statistics(values):
                self._sized |= "satVariables" in values
                yield message
            case Caution() | Phase():
                yield message

    def _forget(self, handle: Hashable) -> None:
        del self._running[handle], self._counts[handle]
        self._totals.end(handle)

    def _reached(self, handle: Hashable, number: int) -> Statistics:
        """A job that is run again starts its count again, so only a higher one is news."""
        gain = max(0, number - self._counts[handle])
        self._counts[handle] += gain
        self._total += gain
        self.status = Status.SATISFIED
        self._highest = max(self._highest, self._total)
        return Statistics({"solutions": min(self._highest, self._limit)})


def _split(options: Options, number: int, model: Model, _: ParentLink) -> list[Restrictions]:
    """Cubes on the outputs alone: any other cut could put one solution on both its sides."""
    shown = set(model.outputs)
    model = model._replace(split=tuple(v for v in model.split if v in shown))
    splitter = Splitter(model, CubeTask(options._replace(solutions=None), {}, False), {})
    cubes = [cube.bounds for cube in splitter.split(Cube({}), number)]
    return cubes if all(cube.keys() <= shown for cube in cubes) else [{}]


def _count(options: Options, cube: Restrictions, model: Model, link: ParentLink) -> None:
    driver.run(model, options, link, 0, cube)
