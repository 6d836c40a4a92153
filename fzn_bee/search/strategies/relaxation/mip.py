"""Solutions as a MIP solver finds them: in parts of the program, and by HiGHS's search of it all.

Both need rows that say all that the model says. Every point is checked, and no bound is used.
"""

from typing import TYPE_CHECKING
from weakref import finalize

from fzn_bee.search.strategies.relaxation.base import LinearStrategy

if TYPE_CHECKING:
    from fzn_bee.lp.mip import LongSearch
    from fzn_bee.search.strategies.relaxation.linear import LinearModel
    from fzn_bee.search.strategies.relaxation.parts import Parts


class _Finder(LinearStrategy):
    name = "mip"

    _parts: "Parts | None" = None

    def applies(self) -> bool:
        return self.shared.complete and (self.incumbent.best is not None or self.suits)

    def parts(self, model: "LinearModel") -> "Parts":
        """The searcher of parts, which this strategy has to itself."""
        from fzn_bee.search.strategies.relaxation.parts import Parts

        model.finder, self._parts = self.name, self._parts or Parts(model, self.context)
        return self._parts

    def share(self, weight: float) -> float:
        """This weight while it finds solutions or the relaxation is tight, and less otherwise."""
        settings, model = self.settings.relaxation, self.shared.model
        if model is None or not model.complete:
            return 0.0
        if self.incumbent.best is not None and model.root.solved and model.tight:
            return weight * max(self.settings.mip.stale, 1 / (1 + self.idle))
        return max(settings.loose_weight, weight / (1 + self.idle) ** 2)

    def weight(self, best_rate: float) -> float:
        """The same as any strategy's, but with no trial where the model does not suit."""
        return super().weight(best_rate) if self.suits or self.rate else self.claim()


class PartSearch(_Finder):
    """Large neighbourhood search, guided by the root of the relaxation."""

    def advance(self, model: "LinearModel") -> bool:
        parts = self.parts(model)
        if model.root.cutting and not (model.root.solved and self.rounds == 0):
            model.step()
        elif not model.tree.exhausted:
            parts.search_one()
            self.rounds += 1
        return not model.tree.exhausted

    def claim(self) -> float:
        return self.share(self.settings.mip.parts_weight)


class WholeSearch(_Finder):
    """HiGHS on the whole program. It knows nothing of circuits."""

    _search: "LongSearch | None" = None
    _hinted: int | None = None

    def delay(self) -> float:
        """It can run for long between callbacks, so the quicker ways go first."""
        return self.settings.mip.whole_wait * self.setup_seconds + super().delay()

    def ready(self) -> bool:
        model = self.shared.model
        if model is None:
            return self.shared.tried or not self.compilation.encoded
        return self.incumbent.best is None or self.suits or model.tight

    def advance(self, model: "LinearModel") -> bool:
        from fzn_bee.lp.mip import LongSearch

        parts, program = self.parts(model), model.root.program
        if program.circuits or not (model.complete and len(program.cost)):
            return False
        if self._search is None:
            self._search = LongSearch(program, model.target, self.random.getrandbits(30))
            finalize(self, self._search.close)
        search, work = self._search, self._search.work
        if self.incumbent.best is not None and self._hinted != self.incumbent.upper:
            self._hinted = self.incumbent.upper
            search.suggest(model.best)
        self.incumbent.flush()
        for values in search.advance()[-1:]:
            parts.round(search.program, values)
        self.clock.charge(steps=search.work - work)
        return not search.finished

    def claim(self) -> float:
        over = self._search is None or self._search.finished
        return 0.0 if over and self.started else self.share(self.settings.mip.whole_weight)
