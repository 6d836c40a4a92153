"""The other of the eager and the mixed formula, when the search on the first has stalled.

Their sizes do not tell for certain which is better. Both then stay, with strategies of their own
and one best solution, and the scheduler gives the time to whichever gains. With several workers,
one makes its second formula at once, and drops its first.
"""

from fzn_bee.search.scheduling.strategy import AT_ONCE, URGENT, Needs, Stage, Strategy
from fzn_bee.search.state.clock import CLAUSE, LOADING
from fzn_bee.search.state.compilation import Compilation, compile_request


class SecondFormula(Strategy):
    """Sleeps until it is worth its cost, and has one step."""

    name = "encoding"  # its statistics join those of the first formula
    needs, stage, searches = Needs.MODEL, Stage.BOTH, False

    def __init__(self, compilation: Compilation) -> None:
        super().__init__(compilation)
        self._replacing = self.context.role.rival

    def delay(self) -> float:
        return AT_ONCE

    def ready(self) -> bool:
        rival, settings, now = self.compilation.rival, self.settings.rival, self.clock.now
        if rival is None or rival.estimate > self.context.options.tuning.comfortable_clauses:
            return False
        making = self.compilation.preparing_seconds + (CLAUSE + 2 * LOADING) * rival.estimate
        stalled = self.incumbent.stalled(settings.stalled)
        return self._replacing or (stalled and now >= settings.wait * making)

    def step(self, seconds: float) -> None:
        first, compilations = self.compilation, self.context.compilations
        assert first.rival is not None
        second = compile_request(self.context, first.request._replace(encoding=first.rival.form))
        if second is not None and second.affordable:
            compilations[:] = [second] if self._replacing else [*compilations, second]

    def claim(self) -> float:
        return 0.0 if self.started else URGENT
