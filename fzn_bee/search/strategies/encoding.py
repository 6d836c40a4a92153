"""Making the whole formula, as a step that waits for its turn like any other.

It cannot be interrupted, and may take many seconds. So strategies that need no formula first get
time in proportion to that, and more while they gain. A formula that is too large for the memory
or the time limit is made only as the last hope of a first solution.
"""

from fzn_bee.model.errors import TooLargeError
from fzn_bee.search.events import Caution, Statistics
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.state.compilation import Compilation


def encode(compilation: Compilation) -> None:
    """Make a formula of the whole model, and report its size."""
    context, formula = compilation.context, compilation.formula
    context.link.emit(Statistics(formula.statistics()))
    if formula.objective:
        context.incumbent.raise_bound(formula.objective.floor)


class Encoding(Strategy):
    """After its one step, the strategies that need the formula apply."""

    name = "encoding"
    needs, stage, searches = Needs.PROBLEM, Stage.BOTH, False

    def applies(self) -> bool:
        return not self.compilation.encoded

    def delay(self) -> float:
        settings = self.settings.encoding
        head_start = settings.head_start * self.compilation.encoding_seconds
        if self.compilation.affordable:
            return head_start
        return settings.last_resort * head_start if self.incumbent.best is None else 0.0

    def step(self, seconds: float) -> None:
        compilation, context = self.compilation, self.context
        if compilation.encoded:
            return
        if compilation.affordable or self.incumbent.best is None:
            try:
                encode(compilation)
            except TooLargeError as error:
                context.refusal = error
            else:
                return
        if self.incumbent.best is not None:
            size = f"the model needs about {compilation.estimate:,} clauses"
            context.link.emit(Caution(f"{size}, so only parts of it are searched"))

    def claim(self) -> float:
        return 0.0
