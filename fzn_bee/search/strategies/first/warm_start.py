"""The warm start as the first solution: fix its values, and search for the others.

With its values fixed the formula is small, so this works where the whole one is too large. It goes
before every other strategy. If the values have no completion they remain a hint, as phases.
"""

from fzn_bee.search.scheduling.strategy import AT_ONCE, Needs, Stage, Strategy
from fzn_bee.search.strategies.first.completion import open_search, remainder


class WarmStart(Strategy):
    """A completion that outlasts its first budget goes on beside the other strategies."""

    name = "annotation"  # a warm start is one, for `--without` and the statistics
    needs, stage = Needs.MODEL, Stage.FIRST

    def applies(self) -> bool:
        return bool(self.context.model.warm_start)

    def delay(self) -> float:
        return AT_ONCE

    def start(self) -> None:
        # Of two values for one variable, the first counts.
        rest = remainder(self.compilation, reversed(self.context.model.warm_start))
        self._oracle = rest.quick if rest and rest.affordable and open_search(rest) else None
        self._conflicts = self.settings.first.completion_conflicts

    def step(self, seconds: float) -> None:
        if self._oracle is None:
            return
        answer = self._oracle.ask((), self._conflicts)
        self._conflicts = self.settings.engines.first_conflicts
        if answer.found:
            self.incumbent.offer(answer.values, self.name)
        if not answer.timed_out:
            self._oracle = None

    def claim(self) -> float:
        return 1.0 if self._oracle else 0.0
