"""Solutions as a MIP solver finds them: in parts of the program, and by HiGHS's search of it all.

Both need rows that say all that the model says. Every point is checked. HiGHS's bounds are not
used, but the exact root, which these strategies share with branch and cut, gives its own.
"""

from typing import TYPE_CHECKING
from weakref import finalize

from fzn_bee.search.strategies.relaxation.base import LinearStrategy

if TYPE_CHECKING:
    from fzn_bee.lp.mip import LongSearch
    from fzn_bee.search.strategies.relaxation.linear import LinearModel
    from fzn_bee.search.strategies.relaxation.parts import Parts


class _MipStrategy(LinearStrategy):
    name = "mip"

    _parts: "Parts | None" = None

    def applies(self) -> bool:
        return self.shared.complete and (self.incumbent.best is not None or self.suits)

    def parts(self, lp: "LinearModel") -> "Parts":
        """The searcher of parts, which this strategy has to itself."""
        from fzn_bee.search.strategies.relaxation.parts import Parts

        lp.credited_to, self._parts = self.name, self._parts or Parts(lp, self.context)
        return self._parts

    @property
    def speculative(self) -> bool:
        """Not where the relaxation is tight."""
        lp = self.shared.lp
        return not (lp and self.incumbent.best is not None and lp.root.solved and lp.tight)

    def claim(self) -> float:
        """Its full weight while it finds solutions or the relaxation is tight, else less."""
        settings, lp, weight = self.settings.relaxation, self.shared.lp, self.full_weight
        if lp is None or not lp.complete:
            return 0.0
        if not self.speculative:
            return weight * max(self.settings.mip.stale, 1 / (1 + self.idle))
        return max(settings.loose_weight, weight * self.hope)

    def bonus(self, best_rate: float) -> float:
        """Its trial is the one that these strategies share."""
        settings = self.settings
        weight = self.full_weight if self.natural else settings.scheduling.trial_weight
        trial = self.hope * weight if self.suits else 0.0
        return max(trial, super().bonus(best_rate) if self.rate else 0.0)

    @property
    def full_weight(self) -> float:
        """Its weight while it gains, or seems likely to."""
        raise NotImplementedError


class PartSearch(_MipStrategy):
    """Large neighbourhood search, guided by the root of the relaxation."""

    _cutting_credit = 0.0
    """The seconds that may still go on cuts, which branch and cut also adds."""

    def advance(self, lp: "LinearModel") -> bool:
        parts, solved, before = self.parts(lp), lp.root.solved, self.clock.now
        if lp.root.cutting and (self._cutting_credit > 0 or not solved):
            lp.step()
            self._cutting_credit -= (self.clock.now - before) * solved
        elif not lp.tree.exhausted:
            parts.search_one()
            self.rounds += 1
            self._cutting_credit += self.settings.mip.cutting * (self.clock.now - before)
        return not lp.tree.exhausted

    @property
    def full_weight(self) -> float:
        return self.settings.mip.parts_weight


class WholeSearch(_MipStrategy):
    """HiGHS on the whole program. It knows nothing of circuits."""

    _search: "LongSearch | None" = None
    _hinted: int | None = None

    def delay(self) -> float:
        """It can run for long between callbacks, so the quicker ways go first."""
        return self.settings.mip.whole_wait * self.setup_seconds

    def ready(self) -> bool:
        lp = self.shared.lp
        if lp is None:
            return self.shared.tried or not self.compilation.encoded
        return self.incumbent.best is None or self.natural or lp.tight

    def advance(self, lp: "LinearModel") -> bool:
        from fzn_bee.lp.mip import LongSearch

        parts, program = self.parts(lp), lp.root.program
        if program.circuits or not (lp.complete and len(program.cost)):
            return False
        if self._search is None:
            self._search = LongSearch(program, lp.target, self.random.getrandbits(30))
            finalize(self, self._search.close)
        search, work = self._search, self._search.work
        if self.incumbent.best is not None and self._hinted != self.incumbent.upper:
            self._hinted = self.incumbent.upper
            search.suggest(lp.best)
        self.incumbent.flush()
        for values in search.advance()[-1:]:
            parts.round(search.program, values)
        self.clock.charge(steps=search.work - work)
        return not search.finished

    def claim(self) -> float:
        over = self._search is None or self._search.finished
        return 0.0 if over and self.started else super().claim()

    @property
    def full_weight(self) -> float:
        return self.settings.mip.whole_weight
