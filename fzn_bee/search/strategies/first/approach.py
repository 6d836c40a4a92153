"""Reaching the objective's domain from values that satisfy everything but that.

A tight bound on the objective can make any solution hard to find, while the same model without it
is easy to improve step by step. So this runs neighbourhood search from such a near miss, with an
incumbent of its own, until the cost is within the bound. It proves nothing.
"""

from fzn_bee.search.scheduling.strategy import Stage, Strategy
from fzn_bee.search.state.centre import Centre
from fzn_bee.search.state.incumbent import Incumbent


class _Unreported(Incumbent):
    """Its values are not solutions yet."""

    def flush(self) -> None:
        pass


class Approach(Strategy):
    """Sleeps until there is a near miss."""

    name = "neighbourhoods"
    stage = Stage.FIRST

    def ready(self) -> bool:
        return self.compilation.near_miss is not None

    def start(self) -> None:
        from copy import copy

        from fzn_bee.search.strategies.lns.neighbourhoods import Neighbourhoods

        compilation, context = self.compilation, copy(self.context)
        context.incumbent = _Unreported(context.model, context.link, context.clock)
        context.incumbent.offer(compilation.near_miss or (), self.name)
        context.incumbent.raise_bound(compilation.objective.floor)
        context.centre = Centre(context.incumbent, self.settings.excursions, self.random)
        self._search = Neighbourhoods(compilation.for_context(context))

    def step(self, seconds: float) -> None:
        self._search.run(seconds)
        self.rounds = self._search.rounds
        self.compilation.offer(self._search.incumbent.best or (), self.name)

    def claim(self) -> float:
        hopeful = self._search.claim() and not self._search.incumbent.closed
        return self.settings.first.approach_claim if hopeful else 0.0
