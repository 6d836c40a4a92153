"""Hands the open cubes to a pool, and draws the conclusions from what comes back."""

import time
from collections import deque
from collections.abc import Generator, Hashable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any

from fzn_bee.compiler.unbounded import ENORMOUS, inner_half
from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import Failed, Returned
from fzn_bee.runs.cubes import work
from fzn_bee.runs.cubes.checkpoint import Checkpoint
from fzn_bee.runs.cubes.cube import Cube, Outcome, Question, both, sign_of
from fzn_bee.runs.cubes.pool import Pool
from fzn_bee.runs.cubes.state import Stage, State
from fzn_bee.search import ranges
from fzn_bee.search.events import Bound, Caution, Event, Phase, Solution, Statistics, Status


class _OutOfTimeError(Exception):
    """The time limit has passed."""


class Conquest:
    """One run. It claims a final status only when no cube is open."""

    def __init__(self, model: Model, options: Options) -> None:
        self._model, self._options, self._sign = model, options, sign_of(model)
        limit = options.time_limit
        self._deadline = None if limit is None else time.monotonic() + limit
        path = options.checkpoint
        self._checkpoint = None if path is None else Checkpoint(path, model, options)
        self._state = self._checkpoint.load() if self._checkpoint else State()
        self._numbers = count(len(self._state.open))
        self._waiting: deque[int] = deque()
        self._running: dict[Hashable, int] = {}
        self._seen: set[tuple[int, ...]] = set()
        """The outputs of the solutions reported, since a cube may be searched more than once."""
        self._best, self._bound = INFINITY, -INFINITY
        self._trusted = self._sized = self._unsaved = False
        self._cautions: set[Caution] = set()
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
        for values in self._state.solutions:
            if not self._enough():
                yield self._reported(values, "checkpoint")

    def events(self, pool: Pool) -> Iterator[Event]:
        """Search until done or out of time, and leave the result in `status`."""
        try:
            if self._state.assumed is None:
                self._state.assumed = yield from self._survey(pool)
            if self._state.assumed:
                yield from ranges.assumption(self._model, self._state.assumed)
            yield from self._stages(pool)
        except _OutOfTimeError:
            return

    def _survey(self, pool: Pool) -> Generator[Event, None, Restrictions]:
        """Assume ranges once for all cubes, or each new bound would move them further out."""
        domains = (variable.domain for variable in self._model.variables if variable.domain)
        if all(domain[0][0] >= -ENORMOUS and domain[-1][1] <= ENORMOUS for domain in domains):
            return {}
        pool.start(partial(work.assumed_ranges, self._options))
        while True:
            for _, message in self._messages(pool):
                if isinstance(message, Returned):
                    return dict(message.value)
                yield message

    def _stages(self, pool: Pool) -> Iterator[Event]:
        model, options, state = self._model, self._options, self._state
        assumed = state.assumed or {}
        if state.stage is Stage.SEARCH:
            improving = model.objective is not None
            # Any one solution will do, so each cube may be left to try small values first.
            within = assumed if improving or options.solutions != 1 else {}
            yield from self._conquer(pool, Question(options, within, improving))
            if state.open or self._enough():
                return
        if not self._seen or model.objective is None:
            self.status = Status.COMPLETE if self._seen else Status.UNSATISFIABLE
            return
        optimal = {model.objective: (self._sign * self._best,) * 2}
        inner = {variable: inner_half(*ends) for variable, ends in assumed.items()}
        best = state.solutions[0]
        outside = [v for v, (low, high) in inner.items() if not low <= best[v] <= high]
        if outside and state.stage <= Stage.TRUST:
            yield from self._again(pool, Stage.TRUST, both(inner, optimal), 1)
            if not self._trusted:
                yield from ranges.suspicion(model, outside[0])
                return
            pool.stop()
        if options.all_optimal:
            yield from self._again(pool, Stage.TIES, both(assumed, optimal), None)
            if state.open:
                return
        self.status = Status.COMPLETE

    def _again(
        self, pool: Pool, stage: Stage, within: Restrictions, solutions: int | None
    ) -> Iterator[Event]:
        """Go through a later stage, in which the objective is fixed."""
        if self._state.stage is not stage:
            self._state.open = {next(self._numbers): Cube({})}
            self._state.stage = stage
        options = self._options._replace(solutions=solutions, all_optimal=False)
        yield from self._conquer(pool, Question(options, within, improving=False))

    def _conquer(self, pool: Pool, question: Question) -> Iterator[Event]:
        """Work until every cube has had its turn, oldest first, or there are enough solutions."""
        self._waiting, self._running = deque(self._state.open), {}
        yield Phase("searching")
        while (self._waiting or self._running) and not self._enough():
            while self._waiting and len(self._running) < pool.capacity():
                self._start(pool, question, self._waiting.popleft())
            for handle, message in self._messages(pool):
                if handle in self._running:
                    yield from self._handle(pool, handle, message)
                elif handle is None:
                    yield message
                if self._enough():
                    break
            if self._unsaved and self._checkpoint and self._checkpoint.due:
                self.save()

    def _start(self, pool: Pool, question: Question, number: int) -> None:
        options = question.options._replace(time_limit=self._time_left())
        if question.improving:
            options = options._replace(all_optimal=False, solutions=1)
        cube, asked = self._state.open[number], question._replace(options=options)
        self._running[pool.start(partial(work.settle, asked, cube, self._best))] = number

    def _time_left(self) -> float | None:
        if self._deadline is None:
            return None
        if (left := self._deadline - time.monotonic()) <= 0:
            raise _OutOfTimeError
        return left

    def _messages(self, pool: Pool) -> Iterator[tuple[Hashable, Any]]:
        self._time_left()
        for handle, message in pool.messages():
            if isinstance(message, Failed):
                raise message.error
            yield handle, message
            self._time_left()

    def _enough(self) -> bool:
        if self._model.objective is None:
            return len(self._seen) == self._options.solutions
        return self._state.stage is Stage.TRUST and self._trusted

    def _handle(self, pool: Pool, handle: Hashable, message: Event | Returned) -> Iterator[Event]:
        cubes, number = self._state.open, self._running[handle]
        match message:
            case Solution():
                yield from self._solution(pool, message)
            case Bound(value):
                floor = max(cubes[number].floor, self._sign * value)
                cubes[number] = cubes[number]._replace(floor=floor)
                yield from self._new_bound()
            case Returned(outcome):
                del self._running[handle]
                self._settled(number, outcome)
                yield Statistics(self._state.statistics())
                yield from self._new_bound()
            case Statistics({"satVariables": size}) if size and not self._sized:
                self._sized = True
                yield message
            case Caution() if not self._state.assumed and message not in self._cautions:
                self._cautions.add(message)
                yield message

    def _settled(self, number: int, outcome: Outcome) -> None:
        """The parts go in before their whole goes out, since a signal may come at any point."""
        if outcome.left is None:
            return
        state, self._unsaved = self._state, True
        parts = {next(self._numbers): part for part in outcome.left}
        state.open.update(parts)
        self._waiting.extend(parts)
        whole = state.open.pop(number)
        if not parts:
            state.closed.append(whole.bounds)
        state.pruned += outcome.refuted if parts else max(0, outcome.refuted - 1)
        state.refuted += outcome.refuted

    def _solution(self, pool: Pool, solution: Solution) -> Iterator[Event]:
        state, values = self._state, solution.values
        if state.stage is Stage.TRUST:
            self._trusted = True
            return
        if solution.objective is not None:
            if self._sign * solution.objective >= self._best:
                return
            state.solutions = [values]
            self._seen.clear()
            pool.share(self._sign * solution.objective)
        elif self._shown(values) in self._seen:
            return
        elif self._checkpoint:
            state.solutions.append(values)
        self._unsaved = True
        yield self._reported(values, solution.strategy)

    def _shown(self, values: Sequence[int]) -> tuple[int, ...]:
        return tuple(values[variable] for variable in self._model.outputs)

    def _reported(self, values: Sequence[int], strategy: str) -> Solution:
        self.status = Status.SATISFIED
        self._seen.add(self._shown(values))
        if self._model.objective is None:
            return Solution(values, None, strategy)
        self._best = self._sign * values[self._model.objective]
        return Solution(values, values[self._model.objective], strategy)

    def _new_bound(self) -> Iterator[Event]:
        state = self._state
        if self._model.objective is None or state.assumed or state.stage is not Stage.SEARCH:
            return
        bound = min([self._best, *(cube.floor for cube in state.open.values())])
        if self._bound < bound < INFINITY:
            self._bound = bound
            yield Bound(self._sign * bound)
