"""Counts solutions. Workers check each one and report only their number.

With several workers, the outputs' domains are cut into cubes that share no solution, and the cubes'
counts are added. With an objective, the optimum is proved first, and its solutions are counted.
"""

import time
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator
from functools import partial
from importlib import import_module
from math import inf

from fzn_bee.model.options import Options
from fzn_bee.model.ranges import confined, has_unbounded, widest
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import Failed, ParentLink, Returned
from fzn_bee.runs.cubes.pool import Pool
from fzn_bee.runs.cubes.run import CUBES, named, open_pool
from fzn_bee.runs.totals import Totals, are_counters
from fzn_bee.search.events import Caution, Event, Finished, Phase, Solution, Statistics, Status

Events = Generator[Event, None, None]
Solve = Callable[[Model, Options], Events]

CUBES_A_WORKER = 8
"""Enough to even out their sizes. Each cube is compiled anew."""

WHOLE_SECONDS = 1.5
"""With `-p` alone, one worker first has this long for everything: about what the cubes cost."""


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
    with open_pool(model, options) as pool:
        census = _Census(pool, widest(listing)._replace(counting=True, all_optimal=False), deadline)
        yield from census.events()
    yield Finished(census.status)


def _tallied(events: Events) -> Events:
    """A listing's events, with the number of the best solutions in their place."""
    total, best = 0, None
    for event in events:
        if isinstance(event, Solution):
            total, best = total + 1 if event.objective == best else 1, event.objective
            yield Statistics({"solutions": total})
        else:
            yield event


class _Census:
    """Hands the cubes to a pool, and adds up what comes back."""

    def __init__(self, pool: Pool, options: Options, deadline: float) -> None:
        self._pool, self._options, self._deadline = pool, options, deadline
        self._limit = options.solutions or INFINITY
        self._waiting: deque[Restrictions] = deque()
        self._counts: dict[Hashable, int] = {}
        """So far, for each cube that is being counted."""
        self._closed = self._total = self._highest = 0
        self._cubes, self._sized = 0, False
        self._cautions: set[Caution] = set()
        self._totals = Totals()
        self.status = Status.UNKNOWN

    def events(self) -> Iterator[Event]:
        """Count until done or out of time, and leave the result in `status`."""
        options = self._options
        if options.cubes or options.split or options.cluster:
            yield from self._in_cubes(options.cubes or CUBES, self._deadline)
        elif options.workers == 1:
            yield from self._in_cubes(1, self._deadline)
        else:
            yield from self._in_cubes(1, min(self._deadline, time.monotonic() + WHOLE_SECONDS))
            if self._counts and self._total < self._limit:
                self._pool.stop()
                self._counts, self._total, self._closed = {}, 0, 0
                yield from self._in_cubes(CUBES_A_WORKER * options.workers, self._deadline)

    def _in_cubes(self, number: int, deadline: float) -> Iterator[Event]:
        pool, options, splitting = self._pool, self._options, None
        if number > 1:
            import_module("fzn_bee.search.driver")  # Once here, or each cube's worker would do it.
            splitting = pool.start(partial(_split, options, number))
        else:
            self._waiting.append({})
        while splitting is not None or self._waiting or self._counts:
            if time.monotonic() >= deadline:
                return
            while self._waiting and len(self._counts) < pool.capacity():
                self._counts[pool.start(partial(_count, options, self._waiting.popleft()))] = 0
            for handle, message in pool.messages():
                if isinstance(message, Failed):
                    raise message.error
                if handle in self._counts or handle is None:
                    yield from self._handle(handle, message)
                elif handle == splitting and isinstance(message, Returned):
                    self._waiting, splitting = deque(message.value), None
                    self._cubes = len(self._waiting)
                if self._total >= self._limit:
                    return
        self.status = Status.COMPLETE if self._total else Status.UNSATISFIABLE

    def _handle(self, handle: Hashable, message: Event | Returned) -> Iterator[Event]:
        match message:
            case Solution():  # the first of its cube
                yield self._reached(handle, 1)
            case Statistics({"solutions": int(number)}):
                yield self._reached(handle, number)
            case Returned():
                del self._counts[handle]
                self._totals.end(handle)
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
            case Caution() if message not in self._cautions:
                self._cautions.add(message)
                yield message
            case Phase():
                yield message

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
    from fzn_bee.runs.cubes.cube import Cube, Question
    from fzn_bee.runs.cubes.splitting import Splitter

    shown = set(model.outputs)
    model = model._replace(split=tuple(v for v in model.split if v in shown))
    splitter = Splitter(model, Question(options._replace(solutions=None), {}, False), {})
    cubes = [cube.bounds for cube in splitter.split(Cube({}), number)]
    return cubes if all(cube.keys() <= shown for cube in cubes) else [{}]


def _count(options: Options, cube: Restrictions, model: Model, link: ParentLink) -> None:
    from fzn_bee.search import driver  # Here, since the parent needs no compiler or engine.

    driver.run(model, options, link, 0, cube)
