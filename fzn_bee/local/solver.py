"""Local search on a model, a turn at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from fzn_bee.local.annealing import Annealing
from fzn_bee.local.building.graph import Unsupported
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.states import NotSymmetric
from fzn_bee.model.records import Model

LEAST_PATIENCE = 10_000_000
"""Steps without a gain before the other layout gets a turn: about a tenth of a second."""

STEPS_A_NODE = 3000
"""What making a layout takes. The patience is longer by as much."""


class Solver:
    """Finds solutions, each better than the last. It proves nothing.

    Nothing tells whether deriving inputs case by case helps a model. So where there are such
    inputs, a layout that does and one that does not take turns, each for as long as it gains.
    """

    def __init__(self, model: Model, seed: int) -> None:
        self._model, self._seed = model, seed
        self._relabel = True
        self._annealing: Annealing | None = None
        self._resting: Annealing | None = None
        self._by_cases, self._alternating = True, False
        self._idle = self._patience = 0
        self._incumbent: Sequence[int] | None = None
        self.declined = ""
        """Why the search cannot go on, once it cannot."""

    @property
    def improved(self) -> bool:
        """Whether `solution` has one to give."""
        return self._annealing is not None and self._annealing.states.unreported

    def adopt(self, values: Sequence[int]) -> None:
        """Tells of a solution found elsewhere. If it is the best, the next round starts from it."""
        self._incumbent, model = values, self._model
        if self._annealing and model.objective is not None:
            cost = -values[model.objective] if model.maximize else values[model.objective]
            record, states = self._annealing.walker.record(), self._annealing.states
            if record is None or cost < record:
                states.adopt(states.suggest(dict(enumerate(values))), cost)

    def run(self, work: int) -> int:
        """Searches for about this many steps, or to a first solution. Gives the steps taken.

        The first call also sets the search up.
        """
        taken = making = 0
        with self._recovering():
            if self._alternating and self._idle > self._patience and not self.improved:
                making = self._alternate()
            annealing = self._annealing or self._set_up()
            walker, known = annealing.walker, annealing.states.known
            start, record = walker.work(), walker.record()
            while taken < work and annealing.states.known == known:
                next(annealing.slices, None)
                taken = max(taken + 1, walker.work() - start)
            self._idle = self._idle + taken if walker.record() == record else 0
        return making + taken

    def solution(self) -> list[int] | None:
        """The best solution, if it has not been given yet."""
        with self._recovering():
            if self._annealing and (values := self._annealing.states.solution()) is not None:
                self._incumbent = values
                return values
        return None

    def _alternate(self) -> int:
        """Changes to the other layout. Gives the steps that making it is worth, if it is new."""
        self._annealing, self._resting = self._resting, self._annealing
        self._by_cases, self._idle = not self._by_cases, 0
        if self._annealing and self._incumbent:
            self.adopt(self._incumbent)
        return 0 if self._annealing else self._patience - LEAST_PATIENCE

    def _set_up(self) -> Annealing:
        layout = Layout(self._model, self._relabel, self._by_cases)
        self._alternating |= bool(layout.graph.spares)
        self._patience = LEAST_PATIENCE + STEPS_A_NODE * len(layout.graph.low)
        self._annealing = annealing = Annealing(layout, self._seed)
        if self._model.warm_start:
            annealing.states.go_to(annealing.states.suggest(dict(self._model.warm_start)))
        if self._incumbent:
            self.adopt(self._incumbent)
        return annealing

    @contextmanager
    def _recovering(self) -> Iterator[None]:
        try:
            yield
        except Unsupported as reason:
            self.declined = "" if self._alternating and self._by_cases else str(reason)
            self._annealing = self._resting = None
            self._by_cases = self._alternating = False
        except NotSymmetric:
            self._annealing = self._resting = None
            self._relabel = False
