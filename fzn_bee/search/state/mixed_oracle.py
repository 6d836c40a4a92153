"""The oracle of a formula that has propagators."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.compiler.formula import Formula
from fzn_bee.model.program import Program
from fzn_bee.search.state.clock import LOADING
from fzn_bee.search.state.context import Context
from fzn_bee.search.state.oracle import Answer, Kind, Oracle

if TYPE_CHECKING:
    from fzn_bee.sat.mixed import Mixed


class MixedOracle(Oracle):
    """In long questions it decides as the best solution does: solution-guided search."""

    def __init__(
        self, context: Context, formula: Formula, kind: Kind, program: Program | None = None
    ) -> None:
        """`program` replaces the formula's own, and must allow no solution that that does not."""
        super().__init__(context, formula, kind)
        assert formula.theory is not None
        self._program = program or formula.theory.program
        self._guided_by: Sequence[int] | None = None

    @cached_property
    def _engine(self) -> "Mixed":
        loading = LOADING * len(self._formula.clauses)
        self._context.clock.charge(seconds=loading, steps=self._program.steps())
        return self._formula.engine(self._program)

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
        answer = super().ask(assumptions, conflicts)
        if self._kind != "quick" and whole and best is not None:
            self._engine.set_decay(self._settings.decays[answer.timed_out])
        return answer

    def consequences(self, assumptions: Sequence[int]) -> list[int] | None:
        """Resources move no tasks here: that seldom fixes one, and takes quadratic time."""
        self._engine.bridge.filter_resources(False, False)
        literals = super().consequences(assumptions)
        self._engine.bridge.filter_resources(True, True)
        return literals
