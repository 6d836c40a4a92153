"""Solutions of equations with large coefficients, by branching on a reduced lattice basis.

The rest of the model keeps its rows. The new rows may leave solutions out, so it proves nothing.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.compiler.linear.equations import VARIABLES, hard_equations
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.strategies.relaxation.base import linear_model

if TYPE_CHECKING:
    from fzn_bee.search.strategies.relaxation.linear import LinearModel


class LatticeSearch(Strategy):
    """Applies only if the model has such an equation."""

    name = "lattice"
    needs, stage = Needs.MODEL, Stage.BOTH

    _lp: "LinearModel | None" = None

    @cached_property
    def _reducing(self) -> float:
        """About how many seconds the reduction takes; 0 if there is nothing to reduce."""
        groups = hard_equations(self.compilation.prepared.problem)
        sizes = [len({x for t in group for x in t.terms}) for group in groups]
        return self.settings.lattice.seconds * sum(min(size, VARIABLES) ** 4 for size in sizes)

    def applies(self) -> bool:
        return 0 < self._reducing <= self.settings.lattice.longest

    def delay(self) -> float:
        return 0.0 if self.started else self._setup / self.settings.lattice.weight

    @property
    def _setup(self) -> float:
        return self.settings.relaxation.loading + self._reducing

    def start(self) -> None:
        self.clock.charge(seconds=self._setup)
        self._lp = linear_model(self.compilation, lattices=True)

    def step(self, seconds: float) -> None:
        stop, lp = self.clock.now + seconds, self._lp
        while lp and self.clock.now < stop and not self.context.finished:
            lp.credited_to = self.name
            lp.step()
            if lp.tree.exhausted or lp.tree.stuck:
                break

    def claim(self) -> float:
        if self._lp is None or self._lp.tree.exhausted:
            return 0.0
        if self._lp.tree.stuck:
            return self.settings.relaxation.loose_weight
        return self.settings.lattice.weight / (1 if self.incumbent.best is None else 1 + self.idle)
