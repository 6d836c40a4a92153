"""Values that one worker has ruled out of every better solution, passed on to the others.

Cores and reduced costs fix literals. Another worker may have another formula, so those literals
travel as bounds on the model's variables.
"""

from fzn_bee.model.records import INFINITY, Restrictions
from fzn_bee.search.events import Narrowed
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.state.context import Context

SPACING = 2e-5
"""Seconds between reports for each variable: many times what reading the literals takes."""


class Fixings:
    """One worker's side of the exchange."""

    def __init__(self, context: Context) -> None:
        self._context, self._report_at = context, 0.0
        self._known: dict[int, tuple[int, int]] = {}
        """What has been sent or received."""

    def exchange(self) -> None:
        """Call it after the incumbent's exchange."""
        context, incumbent = self._context, self._context.incumbent
        encoded = [each for each in context.compilations if each.encoded]
        if context.portfolio == 1 or not encoded:
            return
        # One that overtook the solution on which it rests waits for that.
        usable = [each for each in incumbent.narrowings if incumbent.upper <= each.below]
        incumbent.narrowings = [each for each in incumbent.narrowings if each not in usable]
        for narrowed in usable:
            bounds = self._news(narrowed.bounds)
            for compilation in encoded:
                _impose(compilation, bounds)
        if context.clock.now >= self._report_at:
            self._report_at = context.clock.now + SPACING * len(context.model.variables)
            for compilation in encoded:
                fixed, compilation.fixed = compilation.fixed, set()
                if fixed and (bounds := self._news(compilation.formula.bounds(fixed))):
                    context.link.emit(Narrowed(bounds, incumbent.upper))

    def _news(self, bounds: Restrictions) -> Restrictions:
        """Those that narrow what is known, which they join."""
        news = {}
        for variable, (low, high) in bounds.items():
            known = self._known.get(variable, (-INFINITY, INFINITY))
            if (narrower := (max(low, known[0]), min(high, known[1]))) != known:
                news[variable] = self._known[variable] = narrower
        return news


def _impose(compilation: Compilation, bounds: Restrictions) -> None:
    formula = compilation.formula
    for variable, (low, high) in bounds.items():
        for literal in (-formula.at_most(variable, low - 1), formula.at_most(variable, high)):
            compilation.prover.add((literal,))
