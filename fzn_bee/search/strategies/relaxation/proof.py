"""Exact branch and cut on the linear relaxation, for bounds, refutations and some solutions.

It pays where the relaxation is tight or the tree is small, and gets little time elsewhere.
"""

from typing import TYPE_CHECKING

from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.relaxation.base import LinearStrategy

if TYPE_CHECKING:
    from fzn_bee.search.strategies.relaxation.linear import LinearModel


class BranchAndCut(LinearStrategy):
    """Needs the formula only if the rows leave something out."""

    name = "relaxation"
    proves = True

    def __init__(self, compilation: Compilation) -> None:
        super().__init__(compilation)
        self._estimates: list[tuple[float, float]] = []
        """After each turn below the root: the time spent, and the least cost of an open node."""

    def applies(self) -> bool:
        return self.incumbent.best is not None or self.suits

    def ready(self) -> bool:
        return super().ready() and (self.shared.complete or self.compilation.encoded)

    def advance(self, model: "LinearModel") -> bool:
        model.finder, nodes = self.name, model.tree.nodes
        model.step()
        self.rounds += model.tree.nodes - nodes
        return not (model.tree.exhausted or model.tree.stuck)

    def step(self, seconds: float) -> None:
        super().step(seconds)
        if (model := self.shared.model) and model.tree.nodes:
            self._estimates.append((self.spent, model.tree.estimate))

    def weight(self, best_rate: float) -> float:
        """Early gains come easily to any strategy, so they count only with a tight relaxation."""
        model = self.shared.model
        return super().weight(best_rate) if model and model.tight else self.claim()

    def claim(self) -> float:
        settings, model = self.settings.relaxation, self.shared.model
        if model is None:
            return 0.0
        if self.spent < settings.trial * self.setup_seconds:
            return settings.tight_weight
        if self.incumbent.best is None:
            return max(settings.loose_weight, settings.tight_weight / (1 + self.spent))
        if self._ending(model):
            return settings.ending_weight
        hopeful = model.tight and not model.tree.stuck
        return settings.tight_weight if hopeful else settings.loose_weight

    def _ending(self, model: "LinearModel") -> bool:
        """Whether a few more doublings of its time would close the gap at the present pace."""
        if not self._estimates:
            return False
        half = (self._estimates[0][0] + self.spent) / 2
        then = next(estimate for when, estimate in reversed(self._estimates) if when <= half)
        return model.gap < self.settings.relaxation.doublings * (model.tree.estimate - then)
