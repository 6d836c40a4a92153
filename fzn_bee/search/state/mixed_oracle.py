"""The oracle of a formula that has propagators."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.search.state.clock import LOADING
from fzn_bee.search.state.oracle import Answer, Oracle

if TYPE_CHECKING:
    from fzn_bee.sat.mixed import Mixed


class MixedOracle(Oracle):
    """In long questions it decides as the best solution does: solution-guided search."""

    _guided_by: Sequence[int] | None = None

    @cached_property
    def _engine(self) -> "Mixed":
        formula = self._formula
        assert formula.theory is not None
        self._context.clock.charge(
            seconds=LOADING * len(formula.clauses), steps=formula.theory.program.steps
        )
        return formula.engine()

    @property
    def engine(self) -> "Mixed":
        """For what only propagators can do."""
        return self._engine

    def ask(self, assumptions: Sequence[int], conflicts: int) -> Answer:
        context, formula = self._context, self._formula
        best = context.incumbent.best
        whole = formula.blueprint.model is context.model
        if self._kind != "quick" and whole and best is not None and best is not self._guided_by:
            self._guided_by = best
            if self.latest and self.latest.values is best:
                self._engine.guide(self._engine.bridge.solution(), self.latest.literals)
            else:
                literals = formula.phases(best)
                self._engine.guide(formula.integers(best, literals), literals)
                context.clock.charge(steps=2 * len(best))
        return super().ask(assumptions, conflicts)
