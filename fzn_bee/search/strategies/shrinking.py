"""Compiling again under a better bound on the cost, so that simplification can use that bound.

A good solution often narrows every integer, as a makespan does the times. The new formula may then
be far smaller, or in the order encoding where the old one had binary digits. And once the best
cost has stood for a while, simplification alone may refute any better one. A new formula loses
all that was learnt. Assumed ranges depend on the bounds, so a model that has any is left alone.
Propagators take in a bound as it comes, so a mixed formula is made again only if it is too large.
"""

from fzn_bee.model.errors import TooLargeError
from fzn_bee.search.scheduling.strategy import AT_ONCE, URGENT, Needs, Strategy
from fzn_bee.search.state.compilation import Compilation, compile_request
from fzn_bee.search.strategies.encoding import encode

NEVER = float("inf")


class Shrinking(Strategy):
    """Sleeps until a new compilation is worth trying."""

    name = "shrinking"
    needs, proves, searches = Needs.PROBLEM, True, False

    def __init__(self, compilation: Compilation) -> None:
        super().__init__(compilation)
        self._began = self._shrink_at = self.clock.now
        self._tried = compilation.ceiling
        """The bound on the cost in the last compilation."""
        self._last_upper: int | None = None
        self._refute_at = NEVER

    def applies(self) -> bool:
        return not self.compilation.assumed

    def delay(self) -> float:
        return AT_ONCE

    def ready(self) -> bool:
        if self._last_upper != self.incumbent.upper:
            self._last_upper = self.incumbent.upper
            self._refute_at = self._after_rest(self.compilation.preparing_seconds)
        return self._may_shrink() or self.clock.now >= self._refute_at

    def step(self, seconds: float) -> None:
        request, upper, before = self.compilation.request, self.incumbent.upper, self.clock.now
        if not self._may_shrink():
            self._refute_at = NEVER
            if compile_request(self.context, request.costing_at_most(upper - 1)) is None:
                self.incumbent.close()
            return
        self._tried = upper
        smaller = compile_request(self.context, request.costing_at_most(upper))
        if smaller:
            self.incumbent.raise_bound(smaller.floor)
        if smaller and not self.incumbent.closed and self._pays(smaller) and self._fits(smaller):
            compilations = self.context.compilations
            compilations[compilations.index(self.compilation)] = smaller
            self.context.centre.return_home()  # a worse solution is outside the new domains
        elif self.compilation.encoded:
            self._shrink_at = self._after_rest(self.clock.now - before)

    def claim(self) -> float:
        return URGENT

    def _after_rest(self, seconds: float) -> float:
        settings, now = self.settings.shrinking, self.clock.now
        return now + settings.rest * seconds + settings.backoff * (now - self._began)

    def _may_shrink(self) -> bool:
        """Whether the formula is sizeable, and the range of costs has halved since the last try."""
        old, upper = self.compilation, self.incumbent.upper
        floor = old.objective.floor if old.encoded else old.floor
        room = min(old.widest_term, self._tried - floor)
        halved = upper < self._tried and 2 * (upper - floor) <= room
        if self.clock.now < self._shrink_at or not halved or (old.mixed and old.affordable):
            return False
        sizeable = old.estimate > self.settings.shrinking.sizeable or not old.affordable
        return sizeable or old.structure.wide_integers > 0

    def _pays(self, new: Compilation) -> bool:
        old = self.compilation
        if not old.encoded:
            return new.affordable
        narrower = not new.mixed and 2 * new.structure.wide_integers < old.structure.wide_integers
        return narrower or self.settings.shrinking.smaller * new.estimate <= old.estimate

    def _fits(self, new: Compilation) -> bool:
        """Make the new formula, if there is an old one to replace. False if it is too large."""
        try:
            if self.compilation.encoded:
                encode(new)
        except TooLargeError:
            return False
        return True
