"""The jobs of a run in cubes: searching one cube within its budget, or splitting it.

Each has a process of its own, here or on a cluster.
"""

import time

from fzn_bee.compiler.pipeline import prepare
from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.processes.jobs import ParentLink
from fzn_bee.runs.costs import Costs
from fzn_bee.runs.cubes.cube import Cube, CubeTask, Outcome, both
from fzn_bee.runs.cubes.splitting import Splitter
from fzn_bee.runs.totals import Totals, are_counters
from fzn_bee.search import driver
from fzn_bee.search.events import (
    Bound,
    Event,
    Phase,
    RefutedBySimplifying,
    Solution,
    Statistics,
    Status,
)

CHILDREN = 4
"""A cube that outlasts its budget becomes this many: two would often be as hard as the whole."""
BUDGET_GROWTH = 1.25
"""Its children get this much more, so that even a cube that cannot be split ends."""
RESTART_RATIO = 4
"""A search lasts this many times its set-up before a new bound may have it compiled again, so
that compiling takes at most a quarter of the time."""


def assumed_ranges(options: Options, model: Model, _: ParentLink) -> Restrictions:
    """The ranges that the whole model's unbounded integers are given."""
    return prepare(model, options._replace(simplify="rules")).assumed


def settle(task: CubeTask, cube: Cube, best: int, model: Model, parent: ParentLink) -> Outcome:
    """Search a cube within its budget, for solutions cheaper than `best`, or else split it."""
    started = time.process_time()
    if not task.improving:
        model = model._replace(objective=None)
    outcome = _CubeSearch(model, task, cube, best, parent).outcome()
    return outcome._replace(seconds=time.process_time() - started)


class _BudgetSpent(BaseException):
    """The cube has outlasted its budget."""


class _Outdated(BaseException):
    """Another cube has a better solution than the one that this search set out to beat."""


class _CubeSearch:
    """One cube's search, and the `Link` that keeps its budget.

    The search never hears of another cube's solution, which its formula cannot express.
    It starts again under the new bound, which simplification then uses too.
    """

    def __init__(
        self, model: Model, task: CubeTask, cube: Cube, best: int, parent: ParentLink
    ) -> None:
        self._model, self._task, self._cube, self._parent = model, task, cube, parent
        self._costs, self._totals = Costs(model, best), Totals()
        self._idle_turns = 0
        self._fruitful = self._outdated = self._refuted = False
        self._started, self._set_up = 0.0, float(INFINITY)

    def outcome(self) -> Outcome:
        """Search, and split if that does not close the cube."""
        options, budget = self._task.options, self._cube.budget
        if budget is None:
            return self._split(options.cubes or 1, options.tuning.cube_slices)
        while True:
            try:
                status = self._search()
            except _Outdated:
                continue
            except _BudgetSpent:
                return self._split(CHILDREN, int(BUDGET_GROWTH * budget) + 1)
            closed = status in (Status.COMPLETE, Status.UNSATISFIABLE)
            return Outcome([] if closed else None, int(self._refuted))

    def emit(self, event: Event) -> None:
        """Pass on an event, and note what it says about the cube."""
        match event:
            case Phase():
                return
            case Solution(objective=objective):
                self._fruitful = True
                if objective is not None:
                    self._costs.improve(cost := self._costs.sign * objective)
                    self._outdated &= cost > self._costs.best
            case Bound(value):
                floor = max(self._cube.floor, self._costs.sign * value)
                self._cube = self._cube._replace(floor=floor)
            case Statistics() if are_counters(event):
                event = self._totals.including(self, event)
            case RefutedBySimplifying():
                self._refuted = True
                return
        self._parent.emit(event)

    def poll(self) -> list[Solution | Bound]:
        """Count a turn of search. Raises if the search should not go on as it is."""
        for cost in self._parent.poll():
            if self._task.improving and self._costs.improve(cost):
                self._outdated = True
        self._idle_turns += not self._fruitful
        self._fruitful = False
        if self._idle_turns > (self._cube.budget or 0):
            raise _BudgetSpent
        elapsed = time.process_time() - self._started
        self._set_up = min(self._set_up, elapsed)
        if self._outdated and elapsed >= RESTART_RATIO * self._set_up:
            raise _Outdated
        return []

    def _within(self) -> Restrictions:
        return both(self._task.within, self._costs.better())

    def _search(self) -> Status:
        self._started, self._set_up = time.process_time(), float(INFINITY)
        self._outdated = False
        self._totals.end(self)
        restrictions = both(self._within(), self._cube.bounds)
        return driver.run(self._model, self._task.options, self, 0, restrictions)

    def _split(self, count: int, budget: int) -> Outcome:
        splitter = Splitter(self._model, self._task, self._within())
        children = splitter.split(self._cube._replace(budget=budget), count)
        return Outcome(children, splitter.refuted)
