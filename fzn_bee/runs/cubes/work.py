"""The jobs of a run in cubes. Each has a process of its own, here or on a cluster."""

import time

from fzn_bee.compiler.pipeline import prepare
from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import ParentLink
from fzn_bee.runs.cubes.cube import Cube, Outcome, Question, both, cheaper_than, sign_of
from fzn_bee.runs.cubes.splitting import Splitter
from fzn_bee.search import driver
from fzn_bee.search.events import Bound, Event, Phase, Solution, Statistics, Status

PARTS = 4
"""A cube that outlasts its budget becomes this many."""
RESTART_RATIO = 4
"""A search lasts this many times its set-up before a new bound may have it compiled again."""


def assumed_ranges(options: Options, model: Model, _: ParentLink) -> Restrictions:
    """The ranges that the whole model's unbounded integers are given."""
    return prepare(model, options._replace(simplify="rules")).assumed


def settle(question: Question, cube: Cube, best: int, model: Model, parent: ParentLink) -> Outcome:
    """Search a cube within its budget, for solutions cheaper than `best`, or else split it."""
    started = time.process_time()
    if not question.improving:
        model = model._replace(objective=None)
    outcome = _Attempt(model, question, cube, best, parent).outcome()
    return outcome._replace(seconds=time.process_time() - started)


class _Spent(BaseException):
    """The cube has outlasted its budget."""


class _Outdated(BaseException):
    """Another cube has a better solution than the one that this search set out to beat."""


class _Attempt:
    """One cube's search, and the `Link` that keeps its budget.

    The search never hears of another cube's solution, which its formula cannot express.
    It starts again under the new bound, which simplification then uses too.
    """

    def __init__(
        self, model: Model, question: Question, cube: Cube, best: int, parent: ParentLink
    ) -> None:
        self._model, self._question, self._cube, self._parent = model, question, cube, parent
        self._best = best
        self._slices = 0
        self._fruitful = self._outdated = self._refuted = False
        self._started, self._set_up = 0.0, float(INFINITY)

    def outcome(self) -> Outcome:
        """Search, and split if that does not close the cube."""
        options, slices = self._question.options, self._cube.slices
        if slices is None:
            return self._split(options.cubes or 1, options.tuning.cube_slices)
        while True:
            try:
                status = self._search()
            except _Outdated:
                continue
            except _Spent:  # Budgets grow, so that even a cube that cannot be split ends.
                return self._split(PARTS, slices + slices // 4 + 1)
            closed = status in (Status.COMPLETE, Status.UNSATISFIABLE)
            return Outcome([] if closed else None, int(self._refuted))

    def emit(self, event: Event) -> None:
        """Pass on an event, and note what it says about the cube."""
        match event:
            case Phase():
                return
            case Solution(objective=objective):
                self._fruitful = True
                if objective is not None and sign_of(self._model) * objective <= self._best:
                    self._best, self._outdated = sign_of(self._model) * objective, False
            case Bound(value):
                floor = max(self._cube.floor, sign_of(self._model) * value)
                self._cube = self._cube._replace(floor=floor)
            case Statistics({"satVariables": count}):
                self._refuted = count == 0
        self._parent.emit(event)

    def poll(self) -> list[Solution | Bound]:
        """Count a slice of search. Raises if the search should not go on as it is."""
        for cost in self._parent.poll():
            if self._question.improving and cost < self._best:
                self._best, self._outdated = cost, True
        self._slices += not self._fruitful
        self._fruitful = False
        if self._slices > (self._cube.slices or 0):
            raise _Spent
        elapsed = time.process_time() - self._started
        self._set_up = min(self._set_up, elapsed)
        if self._outdated and elapsed >= RESTART_RATIO * self._set_up:
            raise _Outdated
        return []

    def _within(self) -> Restrictions:
        return both(self._question.within, cheaper_than(self._model, self._best))

    def _search(self) -> Status:
        self._started, self._set_up = time.process_time(), float(INFINITY)
        self._outdated = False
        restrictions = both(self._within(), self._cube.bounds)
        return driver.run(self._model, self._question.options, self, 0, restrictions)

    def _split(self, count: int, slices: int) -> Outcome:
        splitter = Splitter(self._model, self._question, self._within())
        parts = splitter.split(self._cube._replace(slices=slices), count)
        return Outcome(parts, splitter.refuted)
