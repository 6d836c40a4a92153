"""Exact branch and cut on the linear relaxation, for bounds, refutations and some solutions.

It pays where the relaxation is tight or the tree is small, and gets little time elsewhere.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.search.state.clock import STEP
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

    def likelier_proof(self) -> bool:
        return self.shared.balanced or self._routed

    @cached_property
    def _routed(self) -> bool:
        from fzn_bee.compiler.linear.routes import has_routes

        return has_routes(self.compilation.prepared.problem, self.shared.cost_terms)

    def ready(self) -> bool:
        return self.shared.complete or self.compilation.encoded

    def advance(self, lp: "LinearModel") -> bool:
        lp.credited_to, nodes = self.name, lp.tree.nodes
        lp.step()
        self.rounds += lp.tree.nodes - nodes
        return not (lp.tree.exhausted or lp.tree.stuck)

    def step(self, seconds: float) -> None:
        super().step(seconds)
        if (lp := self.shared.lp) and lp.tree.nodes:
            self._estimates.append((self.spent, lp.tree.estimate))

    def bonus(self, best_rate: float) -> float:
        """Early gains come easily to any strategy, so they count only with a tight relaxation."""
        lp = self.shared.lp
        return super().bonus(best_rate) if lp and lp.tight else 0.0

    def claim(self) -> float:
        settings, lp = self.settings.relaxation, self.shared.lp
        if lp is None:
            return 0.0
        if self.incumbent.best is not None and self._ending(lp):
            return settings.ending_weight
        if self.incumbent.best is not None and lp.tight and not lp.tree.stuck:
            touring = lp.program.circuits or lp.program.networks
            return settings.touring_weight if touring else settings.tight_weight
        least = settings.loose_weight
        if self.incumbent.best is not None and lp.telling and not lp.tree.stuck:
            least += settings.telling_weight * min(1.0, self.clock.now / settings.telling_seconds)
            if lp.program.partitions:
                least += settings.pairs_weight / (1 + self.spent**2)
            if not lp.root.cutting:
                trial = STEP * lp.tree.work / settings.tree_trial
                least = max(least, settings.tree_weight / (1 + trial**2))
        return max(least, settings.tight_weight * self.hope)

    def _ending(self, lp: "LinearModel") -> bool:
        """Whether a few more doublings of its time would close the gap at the present pace."""
        if not self._estimates:
            return False
        half = (self._estimates[0][0] + self.spent) / 2
        then = next(estimate for when, estimate in reversed(self._estimates) if when <= half)
        return lp.gap < self.settings.relaxation.doublings * (lp.tree.estimate - then)
