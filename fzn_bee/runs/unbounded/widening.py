"""Searches within the assumed ranges first, and then outside them if a proof needs it.

A first search that ends in a proof has covered only those ranges. A second one, over 64 bits,
asks for a new or better solution in which some variable leaves its range. Simplification
mostly refutes that at once, so the hard part of the proof is seldom done twice. With an
explicit `int_limit` there is no second search, and a status holds within the ranges.

No optimum is claimed if every optimal solution lies in the outer half of the widest ranges,
since it is then the ranges that stopped the objective.
"""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from importlib import import_module
from typing import Protocol

from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.origins import abridged
from fzn_bee.model.ranges import LARGEST, confined, inner_half, reach, widest
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import LostError
from fzn_bee.processes.workers import run_job
from fzn_bee.runs.costs import Costs
from fzn_bee.runs.streams import Events, time_left
from fzn_bee.runs.totals import Totals, are_counters
from fzn_bee.runs.unbounded.outside import doubtful, outside
from fzn_bee.search.events import (
    Bound,
    Caution,
    Event,
    Finished,
    Link,
    Phase,
    Ranges,
    Solution,
    Statistics,
    Status,
)

_NAMES_SHOWN = 5
_PROOFS = Status.COMPLETE, Status.UNSATISFIABLE

Steps = Generator[Event, None, Status]


class Search(Protocol):
    """A whole search, whose status holds within the `Ranges` that it announces first."""

    def __call__(self, model: Model, options: Options, *, sequel: bool) -> Events:
        """A `sequel` follows the run's first search, and shares its checkpoint."""


def widening(model: Model, options: Options, search: Search, sequel: bool) -> Events:
    """The events of a run whose status needs no assumed range, unless the options give one."""
    yield Finished((yield from _Widening(model, options, search).run(sequel)))


class _UndecidedError(Exception):
    """A question was cut short by the time limit."""


class _Widening:
    """What the searches of one run have found between them."""

    def __init__(self, model: Model, options: Options, search: Search) -> None:
        self._model, self._options, self._search = model, options, search
        self._started = time.monotonic()
        self._listing = model.objective is None and options.solutions != 1
        self._ranges: Restrictions = {}
        """Those of the latest search."""
        self._costs, self._totals = Costs(model), Totals()
        self._last: Sequence[int] | None = None
        self._count = 0
        self._seen: set[tuple[int, ...]] | None = None
        """The outputs listed, if a solution outside the ranges could repeat them."""

    def run(self, sequel: bool) -> Steps:
        status = yield from self._first_search(sequel)
        if not self._ranges or status not in _PROOFS:
            return status
        try:
            return (yield from self._settle())
        except (LostError, TooLargeError) as error:
            yield Caution(f"{error}; the search beyond the assumed ranges ended early")
        except _UndecidedError:
            pass
        return self._unproved()

    def _first_search(self, sequel: bool) -> Steps:
        import_module("fzn_bee.search.driver")  # Once here, or each search's workers would do it.
        options = self._options._replace(time_limit=time_left(self._options, self._started))
        with closing(self._search(self._model, options, sequel=sequel)) as events:
            for event in events:
                match event:
                    case Finished(status):
                        return status
                    case Ranges(assumed):
                        self._ranges = assumed
                        if self._listing and assumed.keys() - set(self._model.outputs):
                            self._seen = set()
                        yield from self._announcement()
                    case Solution() if self._ranges:
                        if not self._take(event):
                            return Status.COMPLETE  # A tie: those wait for the true optimum.
                        yield event
                    case Statistics() if are_counters(event):
                        yield self._totals.including("within", event)
                    case Bound() if self._ranges:
                        pass
                    case _:
                        yield event
        return self._unproved()

    def _settle(self) -> Steps:
        """Go on from a proof within the first ranges."""
        model, first, last = self._model, self._ranges, self._last
        if self._options.int_limit is None:
            if last and model.objective is not None and (far := self._runaway(last)):
                return (yield from self._unbounded(_far_out(first, last)[0], far))
            if ranges := doubtful(model, first, self._significant()):
                status = yield from self._search_outside(ranges)
                if status not in _PROOFS:
                    return self._unproved()
            if self._last is last:
                # Nothing lies outside, so only ranges of 64 bits can have limited the objective.
                self._ranges = {v: ends for v, ends in first.items() if reach(ends) >= LARGEST}
        if self._last is None:
            return Status.UNSATISFIABLE
        if model.objective is None:
            return Status.COMPLETE
        if far_out := _far_out(self._ranges, self._last):
            inner = {variable: inner_half(*ends) for variable, ends in self._ranges.items()}
            if not self._any_solution(confined(confined(model, inner), self._costs.tied())):
                return (yield from self._unbounded(far_out[0], self._last))
        return (yield from self._ties()) if self._options.all_optimal else Status.COMPLETE

    def _significant(self) -> set[int]:
        """The variables whose values beyond their ranges would make a new answer."""
        objective = self._model.objective
        if objective is None:
            return set(self._model.outputs) if self._listing else set()
        ends = self._ranges.get(objective, ())
        return {objective} if self._last and self._last[objective] in ends else set()

    def _runaway(self, best: Sequence[int]) -> Sequence[int] | None:
        """A solution whose objective is in the outer half of 64 bits, if the best is far out.

        Asking at once saves the climb there, whose values would overflow in MiniZinc's output.
        """
        half = -(LARGEST + 1) // 2
        if self._costs.best < half or not _far_out(self._ranges, best):
            return None
        return self._any_solution(confined(self._model, self._costs.between(-INFINITY, half - 1)))

    def _search_outside(self, ranges: Restrictions) -> Steps:
        """Search for new or better solutions in which some variable leaves these ranges."""
        yield Phase("widening")
        model = outside(confined(self._model, self._costs.better()), ranges)
        options = self._wide(solutions=None if self._listing else 1)
        self._ranges, before = {}, self._count
        with closing(self._search(model, options, sequel=True)) as events:
            for event in events:
                match event:
                    case Finished(status):
                        return status
                    case Ranges(assumed):
                        self._ranges = assumed
                    case Solution():
                        solution = event._replace(values=event.values[: len(self._model.variables)])
                        if self._take(solution):
                            yield solution
                        if model.objective is None and self._count == self._options.solutions:
                            break
                    case Statistics() if are_counters(event):
                        yield self._totals.including("outside", event)
                    case Statistics() if self._count > before:  # Else the first search's stand.
                        yield event
                    case Caution():
                        yield event
        return Status.SATISFIED

    def _ties(self) -> Steps:
        """List the other optimal solutions, as a satisfaction problem."""
        assert self._last is not None
        model, shown = confined(self._model, self._costs.tied()), self._model.shown(self._last)
        if self._options.int_limit is not None:
            model = confined(model, self._ranges)
        options = self._wide(solutions=None)._replace(int_limit=self._options.int_limit)
        objective = self._costs.sign * self._costs.best
        with closing(widening(_without_goal(model), options, self._search, True)) as events:
            for event in events:
                if isinstance(event, Solution) and self._model.shown(event.values) != shown:
                    yield event._replace(objective=objective)
                elif event == Finished(Status.COMPLETE):
                    return Status.COMPLETE
        return Status.SATISFIED

    def _unbounded(self, variable: int, solution: Sequence[int]) -> Steps:
        """Warn that the objective runs away, and try to prove it from this solution."""
        name = self._model.variables[variable].name
        message = f"the model may be unbounded: {name} reaches the outer half of its assumed range"
        yield from (Caution(message), Statistics({"possiblyUnbounded": message}))
        if self._options.int_limit is not None:
            return Status.SATISFIED
        job, limit = partial(_has_ray, self._model, solution), self._wide().time_limit
        return Status.UNBOUNDED if (yield from run_job(job, limit)) else Status.SATISFIED

    def _any_solution(self, model: Model) -> Sequence[int] | None:
        """A solution of a variant of the model; None if it has none."""
        if not all(variable.domain for variable in model.variables):
            return None
        options = self._wide()._replace(search="free")
        with closing(self._search(_without_goal(model), options, sequel=True)) as events:
            for event in events:
                if isinstance(event, Solution):
                    return event.values
                if event == Finished(Status.UNSATISFIABLE):
                    return None
        raise _UndecidedError

    def _take(self, solution: Solution) -> bool:
        """Record a solution, if it is better, or new in a listing."""
        if solution.objective is not None:
            if not self._costs.improve(self._costs.sign * solution.objective):
                return False
        elif self._seen is not None:
            if (outputs := self._model.shown(solution.values)) in self._seen:
                return False
            self._seen.add(outputs)
        self._last = solution.values
        self._count += 1
        return True

    def _unproved(self) -> Status:
        return Status.UNKNOWN if self._last is None else Status.SATISFIED

    def _wide(self, solutions: int | None = 1) -> Options:
        """The options for a later search, in the time that is left."""
        left = time_left(self._options, self._started)
        return widest(self._options)._replace(
            time_limit=left, solutions=solutions, all_optimal=False
        )

    def _announcement(self) -> Iterator[Event]:
        names = abridged([self._model.variables[v].name for v in self._ranges], most=_NAMES_SHOWN)
        lows, highs = zip(*self._ranges.values(), strict=True)
        meaning = (
            "at first, and 64 bits if a proof needs them (see --int-limit)"
            if self._options.int_limit is None
            else "(see --int-limit); any final status holds within that range"
        )
        message = f"no bounds follow for {names}, so {min(lows)}..{max(highs)} is assumed {meaning}"
        yield from (Caution(message), Statistics({"assumedBounds": message}))


def _far_out(ranges: Restrictions, values: Sequence[int]) -> list[int]:
    """The variables whose values are in the outer half of their ranges."""
    halves = {variable: inner_half(*ends) for variable, ends in ranges.items()}
    return [v for v, (low, high) in halves.items() if not low <= values[v] <= high]


def _without_goal(model: Model) -> Model:
    return model._replace(objective=None, maximize=False)


def _has_ray(model: Model, solution: Sequence[int], link: Link) -> bool:
    from fzn_bee.runs.unbounded.rays import has_ray  # Here, since few runs need it.

    return has_ray(model, solution, link)
