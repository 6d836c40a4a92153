"""Settles a model with few decisions by going through all of them, with no formula.

It pays where arithmetic on a few digits makes a large formula. The tree's size is estimated first,
and the search waits until the other strategies have had as long as it would take.
"""

from math import log2
from typing import TYPE_CHECKING

from fzn_bee.model.records import size_of
from fzn_bee.search.scheduling.strategy import URGENT, Needs, Stage, Strategy

if TYPE_CHECKING:
    from fzn_bee.search.listing.backtracking import Backtracking, Estimate


class _OverrunError(Exception):
    """The tree is far larger than its estimate."""


class Exhaustion(Strategy):
    """Its first step estimates, and its second searches."""

    name = "backtracking"
    needs, stage, proves = Needs.MODEL, Stage.BOTH, True

    _planned: "tuple[Backtracking, Estimate] | None" = None

    def applies(self) -> bool:
        model, settings = self.context.model, self.settings.listing
        size = len(model.variables) + len(model.constraints)
        if self.context.rank or size > settings.small_model:
            return False
        domains = self.compilation.structure.domains
        declared = {v for v, variable in enumerate(model.variables) if not variable.introduced}
        declared -= {constraint.defines for constraint in model.constraints}
        return sum(log2(size_of(domains[v])) for v in declared) <= settings.few_bits

    def delay(self) -> float:
        planning = self.settings.listing.planning_seconds
        return 0.0 if self._saved > planning else self.settings.listing.planning_wait * planning

    def ready(self) -> bool:
        now, limit = self.clock.now, self.clock.limit
        in_time = limit is None or self.settings.listing.overrun * self._seconds <= limit - now
        return self._planned is None or (in_time and self._seconds <= now + self._saved)

    def step(self, seconds: float) -> None:
        if self._planned is None:
            self._plan()
            return
        (search, estimate), self._planned = self._planned, None
        incumbent, objective, settings = self.incumbent, self.context.model.objective, self.settings

        def poll() -> None:
            incumbent.exchange()
            if search.work > settings.listing.overrun * estimate.work:
                raise _OverrunError

        try:
            for rows in search.solutions(poll):
                best = 0 if objective is None else (incumbent.sign * rows[:, objective]).argmin()
                incumbent.offer(rows[best].tolist(), self.name)
                if objective is None:
                    return
        except _OverrunError:
            self.clock.charge(seconds=search.work * settings.listing.work_seconds)
            return
        incumbent.close()

    def claim(self) -> float:
        return URGENT if self._planned or not self.started else 0.0

    @property
    def _saved(self) -> float:
        """The seconds that the formula would still take to make."""
        return 0.0 if self.compilation.encoded else self.compilation.encoding_seconds

    @property
    def _seconds(self) -> float:
        return self._planned[1].work * self.settings.listing.work_seconds if self._planned else 0.0

    def _plan(self) -> None:
        from fzn_bee.search.listing.backtracking import Backtracking
        from fzn_bee.search.listing.plan import UnsuitedError

        model, settings = self.context.model, self.settings.listing
        whole = model._replace(outputs=tuple(range(len(model.variables))))
        try:
            search = Backtracking(whole, self.compilation.prepared.problem, (), settings)
        except UnsuitedError:
            return
        estimate = search.estimate()
        if estimate.work <= settings.most_work:
            self._planned = search, estimate
