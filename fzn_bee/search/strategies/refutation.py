"""A late proof: compile again with the cost below the best, and give that to a new engine.

Descent's formula must serve every bound, and its engine is full of what was learnt under looser
ones. This one has a single bound, which simplification has used and often refutes by itself. All is
lost with the next better solution, so it starts only once the best has stood for a while.
Assumed ranges depend on the bounds, so a model that has any is left alone.
"""

from fzn_bee.model.errors import TooLargeError
from fzn_bee.search.scheduling.strategy import Needs, Strategy
from fzn_bee.search.state.compilation import Compilation, compile_request


class Refutation(Strategy):
    """Propagators take in a bound as it comes, so for a mixed formula it only simplifies."""

    name = "shrinking"  # it too compiles under a better bound
    needs, proves = Needs.MODEL, True

    def __init__(self, compilation: Compilation) -> None:
        super().__init__(compilation)
        self._upper: int | None = None
        self._due = 0.0
        self._below: Compilation | None = None

    def applies(self) -> bool:
        return not self.compilation.assumed

    def ready(self) -> bool:
        if self._upper != self.incumbent.upper:
            settings, now, whole = self.settings.refutation, self.clock.now, self.compilation
            self._upper, self._below = self.incumbent.upper, None
            making = whole.preparing_seconds + (0.0 if whole.mixed else whole.encoding_seconds)
            self._due = now + settings.rest * making + settings.backoff * now
        self.context.refuting = self._below is not None
        return self.clock.now >= self._due

    def step(self, seconds: float) -> None:
        if self._below is None:
            self._compile()
            return
        before = self.clock.now
        answer = self._below.prover.ask((), self._budget.steps)
        if answer.found:
            self.incumbent.offer(answer.values, self.name)
        elif answer.refuted:
            self.incumbent.close()
        else:
            self._budget.adjust(self.clock.now - before, seconds)

    def claim(self) -> float:
        return self.settings.refutation.claim

    def bonus(self, best_rate: float) -> float:
        """Its solutions come too seldom to say anything of the next."""
        return 0.0

    def _compile(self) -> None:
        whole = self.compilation
        request = whole.request._replace(open_objective=False)
        below = compile_request(self.context, request.costing_at_most(self.incumbent.upper - 1))
        if below is None:
            self.incumbent.close()
        elif whole.encoded and not below.mixed and self._fits(below):
            self._below, self._budget = below, below.budget()
        else:
            self._due = float("inf")

    def _fits(self, below: Compilation) -> bool:
        if below.estimate > self.settings.refutation.clauses or not below.affordable:
            return False
        try:
            below.prover.load()
        except TooLargeError:
            return False
        return True
