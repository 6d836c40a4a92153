"""Local search on a model, a turn at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from fzn_bee.local.annealing import Annealing
from fzn_bee.local.building.graph import Unsupported
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.states import NotSymmetric
from fzn_bee.model.records import Model


class Solver:
    """Finds solutions, each better than the last. It proves nothing."""

    def __init__(self, model: Model, seed: int) -> None:
        self._model, self._seed = model, seed
        self._relabel = True
        self._annealing: Annealing | None = None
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
        taken = 0
        with self._recovering():
            annealing = self._annealing or self._set_up()
            start, known = annealing.walker.work(), annealing.states.known
            while taken < work and annealing.states.known == known:
                next(self._rounds, None)
                taken = max(taken + 1, annealing.walker.work() - start)
        return taken

    def solution(self) -> list[int] | None:
        """The best solution, if it has not been given yet."""
        with self._recovering():
            if self._annealing and (values := self._annealing.states.solution()) is not None:
                self._incumbent = values
                return values
        return None

    def _set_up(self) -> Annealing:
        self._annealing = annealing = Annealing(Layout(self._model, self._relabel), self._seed)
        self._rounds = annealing.rounds()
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
            self._annealing, self.declined = None, str(reason)
        except NotSymmetric:
            self._annealing, self._relabel = None, False
