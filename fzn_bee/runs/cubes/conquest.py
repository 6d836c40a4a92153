"""The "conquer" of cube and conquer: hands open cubes to a pool, and merges what comes back."""

import time
from collections import deque
from collections.abc import Generator, Hashable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any

from fzn_bee.model.options import Options
from fzn_bee.model.ranges import has_unbounded
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import Failed, Returned
from fzn_bee.runs.costs import Costs
from fzn_bee.runs.cubes import work
from fzn_bee.runs.cubes.checkpoint import Checkpoint
from fzn_bee.runs.cubes.cube import Cube, CubeTask, Outcome, both
from fzn_bee.runs.cubes.pool import Pool, Retries
from fzn_bee.runs.cubes.state import Pass, State
from fzn_bee.runs.totals import Totals, are_counters
from fzn_bee.search.events import Bound, Caution, Event, Phase, Ranges, Solution, Statistics, Status

_FINDING_RANGES = -1
"""Stands for the job that finds the assumed ranges, among the cubes' numbers."""


class _OutOfTimeError(Exception):
    """The time limit has passed."""


class Conquest:
    """One run. It claims a final status only when no cube is open."""

    def __init__(self, model: Model, options: Options, sequel: bool = False) -> None:
        self._model, self._options, self._costs = model, options, Costs(model)
        limit = options.time_limit
        self._deadline = None if limit is None else time.monotonic() + limit
        path = options.checkpoint
        self._checkpoint = None if path is None else Checkpoint(path, model, options, sequel)
        self._state = self._checkpoint.load() if self._checkpoint else State()
        self._numbers = count(len(self._state.open))
        self._waiting: deque[int] = deque()
        self._running: dict[Hashable, int] = {}
        self._seen: set[tuple[int, ...]] = set()
        """The outputs of the solutions reported, since a cube may be searched more than once."""
        self._totals = Totals()
        self._retries = Retries()
        self._sized = self._unsaved = False
        self.status = Status.UNKNOWN
        self.save()

    def save(self) -> None:
        """Write the checkpoint, if there is one."""
        if self._checkpoint:
            self._checkpoint.save(self._state)
        self._unsaved = False

    def recall(self) -> Iterator[Event]:
        """What earlier runs found, so that this one's output stands alone."""
        yield Statistics(self._state.statistics())
        if self._state.assumed:
            yield Ranges(self._state.assumed)
        for values in self._state.solutions:
            if not self._enough():
                yield self._reported(values, "checkpoint")

    def events(self, pool: Pool) -> Iterator[Event]:
        """Search until done or out of time, and leave the result in `status`."""
        try:
            if self._state.assumed is None:
                self._state.assumed = yield from self._find_ranges(pool)
                if self._state.assumed:
                    yield Ranges(self._state.assumed)
            yield from self._passes(pool)
        except _OutOfTimeError:
            return

    def _find_ranges(self, pool: Pool) -> Generator[Event, None, Restrictions]:
        """Assume ranges once for all cubes, or each new bound would move them further out."""
        if not has_unbounded(self._model):
            return {}
        job = partial(work.assumed_ranges, self._options)
        pool.start(job)
        while True:
            for _, message in self._messages(pool):
                if isinstance(message, Returned):
                    return dict(message.value)
                if isinstance(message, Failed):
                    yield self._retries.allow(_FINDING_RANGES, message)
                    pool.start(job)
                else:
                    yield message

    def _passes(self, pool: Pool) -> Iterator[Event]:
        options, state = self._options, self._state
        assumed, optimising = state.assumed or {}, self._model.objective is not None
        if state.current is Pass.SEARCH:
            yield from self._conquer(pool, CubeTask(options, assumed, optimising))
            if state.open or self._enough():
                return
        if self._seen and optimising and options.all_optimal:
            if state.current is not Pass.TIES:
                state.open, state.current = {next(self._numbers): Cube({})}, Pass.TIES
            listing = options._replace(solutions=None, all_optimal=False)
            tied = both(assumed, self._costs.tied())
            yield from self._conquer(pool, CubeTask(listing, tied, improving=False))
        if not state.open:
            self.status = Status.COMPLETE if self._seen else Status.UNSATISFIABLE

    def _conquer(self, pool: Pool, task: CubeTask) -> Iterator[Event]:
        """Work until every cube has had its turn, oldest first, or there are enough solutions."""
        self._waiting, self._running = deque(self._state.open), {}
        yield Phase("searching")
        while (self._waiting or self._running) and not self._enough():
            while self._waiting and len(self._running) < pool.capacity():
                self._start(pool, task, self._waiting.popleft())
            for handle, message in self._messages(pool):
                if handle in self._running:
                    yield from self._handle(pool, handle, message)
                elif handle is None:
                    yield message
                if self._enough():
                    break
            if self._unsaved and self._checkpoint and self._checkpoint.due:
                self.save()

    def _start(self, pool: Pool, task: CubeTask, number: int) -> None:
        options = task.options._replace(time_limit=self._time_left())
        if task.improving:
            options = options._replace(all_optimal=False, solutions=1)
        cube, asked = self._state.open[number], task._replace(options=options)
        self._running[pool.start(partial(work.settle, asked, cube, self._costs.best))] = number

    def _time_left(self) -> float | None:
        if self._deadline is None:
            return None
        if (left := self._deadline - time.monotonic()) <= 0:
            raise _OutOfTimeError
        return left

    def _messages(self, pool: Pool) -> Iterator[tuple[Hashable, Any]]:
        self._time_left()
        for handle, message in pool.messages():
            yield handle, message
            self._time_left()

    def _enough(self) -> bool:
        return self._model.objective is None and len(self._seen) == self._options.solutions

    def _handle(self, pool: Pool, handle: Hashable, message: object) -> Iterator[Event]:
        cubes, number = self._state.open, self._running[handle]
        match message:
            case Solution():
                yield from self._solution(pool, message)
            case Bound(value):
                floor = max(cubes[number].floor, self._costs.sign * value)
                cubes[number] = cubes[number]._replace(floor=floor)
                yield from self._new_bound()
            case Returned(outcome):
                del self._running[handle]
                self._totals.end(handle)
                self._settled(number, outcome)
                yield Statistics(self._state.statistics())
                yield from self._new_bound()
            case Failed():
                yield self._retries.allow(number, message)
                del self._running[handle]
                self._totals.end(handle)
                self._waiting.append(number)
            case Statistics() if are_counters(message):
                yield self._totals.including(handle, message)
            case Statistics({"satVariables": size}) if size and not self._sized:
                self._sized = True
                yield message
            case Caution():
                yield message

    def _settled(self, number: int, outcome: Outcome) -> None:
        """The children go in before their parent goes out, since a signal may come at any point."""
        if outcome.left is None:
            return
        state, self._unsaved = self._state, True
        children = {next(self._numbers): child for child in outcome.left}
        state.open.update(children)
        self._waiting.extend(children)
        parent = state.open.pop(number)
        if not children:
            state.closed.append(parent.bounds)
        # With no children, the cube itself may be among the refuted, and is counted as closed.
        state.pruned += outcome.refuted if children else max(0, outcome.refuted - 1)
        state.refuted += outcome.refuted

    def _solution(self, pool: Pool, solution: Solution) -> Iterator[Event]:
        state, values = self._state, solution.values
        if solution.objective is not None:
            if not self._costs.improve(self._costs.sign * solution.objective):
                return
            state.solutions = [values]
            self._seen.clear()
            pool.share(self._costs.best)
        elif self._model.shown(values) in self._seen:
            return
        elif self._checkpoint:
            state.solutions.append(values)
        self._unsaved = True
        yield self._reported(values, solution.strategy)

    def _reported(self, values: Sequence[int], strategy: str) -> Solution:
        self.status = Status.SATISFIED
        self._seen.add(self._model.shown(values))
        if self._model.objective is None:
            return Solution(values, None, strategy)
        self._costs.improve(self._model.cost(values))
        return Solution(values, values[self._model.objective], strategy)

    def _new_bound(self) -> Iterator[Event]:
        state = self._state
        if self._model.objective is not None and state.current is Pass.SEARCH:
            floor = min((cube.floor for cube in state.open.values()), default=INFINITY)
            if self._costs.raise_bound(floor):
                yield Bound(self._costs.sign * self._costs.bound)
