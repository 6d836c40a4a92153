"""Ranked goals, and the reasons to stop optimising early.

Goals are optimised one after another, each by a run of its own, which starts from the best
solution so far and may not worsen an earlier goal. Nothing learnt carries over between runs.
"""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Goal, Model, union
from fzn_bee.processes.jobs import InternalError
from fzn_bee.runs.solve import solve
from fzn_bee.runs.streams import Events, time_left, warning_once
from fzn_bee.search.events import Bound, Event, Finished, Solution, Status

Search = Callable[..., Events]
"""As `solve.solve`."""

_LATER_SHARE = 0.1
"""Of the time left, what a goal leaves to later ones, lest a hard proof leave them arbitrary."""


def optimise(model: Model, options: Options, search: Search = solve) -> Events:
    """The events of `search`, over all the model's goals, until the options say to stop.

    Each solution is better than the last in the goals' order. Objectives and bounds are those
    of the first goal.
    """
    if model.later_goals or options.gap or options.absolute_gap or options.stop_after:
        return warning_once(_Hierarchy(model, options, search).run())
    return search(model, options)


def _goals_of(model: Model) -> tuple[Goal, ...]:
    """All the model's goals, in order."""
    if model.objective is None:
        return ()
    return Goal(model.objective, model.maximize, model.objective_scale), *model.later_goals


def costs(goals: Sequence[Goal], values: Sequence[int]) -> list[int]:
    """What ranks a solution: the lesser list is the better."""
    return [-values[goal.variable] if goal.maximize else values[goal.variable] for goal in goals]


def relative_gap(objective: float, bound: float) -> float:
    """The distance between the two, over the larger of their magnitudes."""
    return abs(objective - bound) / (max(abs(objective), abs(bound)) or 1)


class _Hierarchy:
    """One pass over the goals. A satisfaction problem is one level without a goal."""

    def __init__(self, model: Model, options: Options, search: Search) -> None:
        self._model, self._options, self._search = model, options, search
        self._goals = _goals_of(model)
        self._last = len(model.later_goals)
        self._started = time.monotonic()
        self._best: Solution | None = None
        self._improvements = 0
        self._proved = True
        """Whether each goal so far is at its optimum. If not, the last one's ties need not be."""

    def run(self) -> Events:
        for level in range(self._last + 1):
            status = yield from self._level(level)
            if self._best is None and status is Status.UNKNOWN and level < self._last:
                status = yield from self._level(level, reserving=False)
            if status is Status.UNSATISFIABLE and self._best:
                raise InternalError("internal error: 'unsatisfiable' contradicts the solutions")
            if self._best is None or status is Status.UNBOUNDED:
                # Once an earlier goal is unproved, a better value of it may bound this one.
                yield Finished(status if self._proved else Status.SATISFIED)
                return
            self._proved = self._proved and status is Status.COMPLETE
            if self._proved and level == 0 and self._best.objective is not None:
                yield Bound(self._best.objective)
            if self._improvements == self._options.stop_after:
                break
        yield Finished(Status.COMPLETE if self._proved else Status.SATISFIED)

    def _level(self, level: int, reserving: bool = True) -> Generator[Event, None, Status]:
        """Optimise one goal, and return how that ended."""
        options = self._level_options(level, reserving)
        if level and options.time_limit == 0:
            return Status.UNKNOWN
        bound, status = None, Status.UNKNOWN
        # Possible ties are held until the level's optimum is known.
        ties: list[Solution] = []
        reached = None
        with closing(self._search(self._level_model(level), options, sequel=level > 0)) as events:
            for event in events:
                match event:
                    case Solution():
                        repeated, reached = event.objective == reached, event.objective
                        if level:
                            event = event._replace(objective=event.values[self._goals[0].variable])
                        yield from self._solution(event)
                        if options.all_optimal:
                            ties.append(event)
                            yield from self._ties(ties) if repeated else ()
                    case Bound():
                        bound = event.value
                        if level == 0:
                            yield event
                    case Finished():
                        status = event.status
                        yield from self._ties(ties) if status is Status.COMPLETE else ()
                    case _:
                        yield event
                if self._improvements == options.stop_after or self._within_gap(level, bound):
                    return Status.SATISFIED
        return status

    def _solution(self, found: Solution) -> Events:
        """Pass on a solution if it is better than the best."""
        goals = self._goals
        if not (goals and self._best) or self._costs(found) < self._costs(self._best):
            self._best = found
            self._improvements += 1
            yield found

    def _ties(self, solutions: list[Solution]) -> Events:
        """Pass on, and forget, those that are as good as the best but look different."""
        if best := self._best:
            for found in solutions:
                differs = self._model.shown(found.values) != self._model.shown(best.values)
                if differs and self._costs(found) == self._costs(best):
                    yield found
        solutions.clear()

    def _costs(self, solution: Solution) -> list[int]:
        return costs(self._goals, solution.values)

    def _within_gap(self, level: int, bound: int | None) -> bool:
        """Whether a gap is left that the user accepts. With none left, the proof is at hand."""
        if self._best is None or bound is None:
            return False
        goal, options = self._goals[level], self._options
        value = self._best.values[goal.variable]
        return value != bound and (
            relative_gap(value, bound) <= (options.gap or 0)
            or abs(value - bound) / goal.scale <= (options.absolute_gap or 0)
        )

    def _level_options(self, level: int, reserving: bool) -> Options:
        options = self._options
        left = time_left(options, self._started)
        if level < self._last or not self._proved:
            options = options._replace(all_optimal=False, counting=False)
        # A checkpoint of a later goal could not be resumed once this one had improved.
        if level < self._last and left and reserving and not options.checkpoint:
            left *= 1 - _LATER_SHARE
        return options._replace(time_limit=left)

    def _level_model(self, level: int) -> Model:
        model = self._model._replace(later_goals=())
        if self._best is None:
            return model
        values, variables = self._best.values, list(model.variables)
        # This goal is bounded too, unless there is a checkpoint, whose fingerprint would change.
        bounded = level if self._options.checkpoint else level + 1
        for index, maximize, _ in self._goals[:bounded]:
            least, most = (values[index], INFINITY) if maximize else (-INFINITY, values[index])
            kept = union((max(low, least), min(high, most)) for low, high in variables[index][1])
            variables[index] = variables[index]._replace(domain=kept)
        goal = self._goals[level]
        return model._replace(
            variables=tuple(variables),
            objective=goal.variable,
            maximize=goal.maximize,
            objective_scale=goal.scale,
            warm_start=tuple((v, value) for v, value in enumerate(values) if variables[v].name),
        )
