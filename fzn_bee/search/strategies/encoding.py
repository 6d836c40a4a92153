"""Making the whole formula, as a step that waits for its turn like any other.

It cannot be interrupted, and may take many seconds. So strategies that need no formula first get
time in proportion to that, and more while they gain. A formula that is too large for the memory
or the time limit is made only as the last hope of a first solution. If it is refused then, the
others have a while longer to find one, or until the time limit.
"""

from fzn_bee.model.errors import TooLargeError
from fzn_bee.search.events import Caution, Statistics
from fzn_bee.search.scheduling.strategy import URGENT, Needs, Stage, Strategy
from fzn_bee.search.state.compilation import Compilation


def encode(compilation: Compilation) -> None:
    """Make a formula of the whole model, and report its size."""
    context, formula = compilation.context, compilation.formula
    context.link.emit(Statistics(formula.statistics()))
    if formula.objective:
        context.incumbent.raise_bound(formula.objective.floor)


class Encoding(Strategy):
    """After its step, the strategies that need the formula apply."""

    name = "encoding"
    needs, stage, searches = Needs.PROBLEM, Stage.BOTH, False

    _give_up_at: float | None = None
    """When the refusal becomes the answer, while it waits for another strategy's solution."""

    def applies(self) -> bool:
        return not self.compilation.encoded

    def delay(self) -> float:
        settings = self.settings.encoding
        head_start = settings.head_start * self.compilation.encoding_seconds
        if self.compilation.affordable:
            return head_start
        return settings.last_resort * head_start if self.incumbent.best is None else 0.0

    def ready(self) -> bool:
        if self._give_up_at is None or self.incumbent.best is not None:
            return True
        hopeless = not any(each.encoded for each in self.context.compilations)
        return hopeless and self.clock.now >= self._give_up_at

    def step(self, seconds: float) -> None:
        compilation, context = self.compilation, self.context
        if not self._give_up_at and (compilation.affordable or self.incumbent.best is None):
            self._try_encoding()
        elif self.incumbent.best is None:
            assert context.refusal is not None
            raise context.refusal
        if self.incumbent.best is not None and not compilation.encoded:
            self._give_up_at = None
            size = f"the model needs about {compilation.estimate:,} clauses"
            context.link.emit(Caution(f"{size}, so only parts of it are searched"))

    def claim(self) -> float:
        return URGENT if self._give_up_at else 0.0

    def _try_encoding(self) -> None:
        try:
            if not self.compilation.encoded:
                encode(self.compilation)
        except TooLargeError as error:
            self.context.refusal = error
            if self.clock.limit is None:
                self._give_up_at = self.clock.now + self.settings.encoding.after_refusal
            elif self.incumbent.best is None:
                self._give_up_at = float("inf")
                self.context.link.emit(Caution(f"{error}; the search goes on without a formula"))
