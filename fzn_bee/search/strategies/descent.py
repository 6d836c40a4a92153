"""Complete search for a better solution: bound the cost below the best, and ask again.

This is MaxSAT's linear SAT-UNSAT search, with a stride. All that the engine learns stays valid,
so it ends in a proof. It is slow to improve a large model's solutions, and says nothing of the
bound until late. It cannot be left out, since no other strategy is sure to end.
"""

from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.strategies.stride import Stride


class Descent(Strategy):
    """Asks the prover."""

    name = "descent"
    proves = useful_late = True

    def delay(self) -> float:
        loading = 0.0 if self.compilation.prover.used else self.compilation.loading_seconds
        return loading + self.settings.neighbourhoods.delay

    def start(self) -> None:
        gap = min(self.incumbent.upper - self.incumbent.lower, abs(self.incumbent.upper))
        self._stride = Stride(int(self.settings.descent.first_stride * gap))
        self._budget = self.compilation.budget()

    def step(self, seconds: float) -> None:
        incumbent, clock, prover = self.incumbent, self.clock, self.compilation.prover
        stop = clock.now + seconds
        while not incumbent.closed and clock.now < stop:
            self.rounds += 1
            upper = incumbent.upper
            assumptions = prover.bound_cost(upper - 1)
            target, before = self._stride.target(upper, incumbent.lower), clock.now
            if target < upper - 1:
                assumptions = self.compilation.at_most(target)
            if incumbent.stalled(self.settings.symmetry.stalled):
                assumptions = [*self.compilation.canonical, *assumptions]
            answer = prover.ask(assumptions, self._budget.steps)
            if answer.found:
                incumbent.offer(answer.values, self.name)
                self._stride.lengthen(upper - incumbent.upper)
            elif answer.refuted:
                incumbent.raise_bound(target + 1)
                self._stride.shorten()
            else:
                self._budget.adjust(clock.now - before, seconds)
                self._stride.shorten(self.settings.descent.retreat)
                return

    def claim(self) -> float:
        settings = self.settings.descent
        if not self.compilation.mixed:
            return settings.claim
        pace = self.compilation.prover.conflicts / (settings.hopeful_pace * self.spent)
        return settings.claim * min(1.0, max(settings.hopeless, pace))
