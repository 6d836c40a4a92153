"""Complete search for a better solution. All that it learns stays, so it ends in a proof."""

from fzn_bee.search.strategy import Strategy
from fzn_bee.search.workbench import Pace, Workbench


class Descent(Strategy):
    """Asks for a gain that doubles while it succeeds, and falls back to 1 when it does not."""

    name = "descent"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.ledger)
        self.bench = bench
        self._gain = 1
        self._pace = Pace()

    def step(self, seconds: float) -> None:
        bench, ledger, meter = self.bench, self.ledger, self.meter
        stop = meter.now + seconds
        while not ledger.closed and meter.now < stop:
            assumptions = bench.hold(bench.prover, ledger.upper - 1)
            gain = max(1, min(self._gain, (ledger.upper - ledger.lower) // 2))
            target, upper, before = ledger.upper - gain, ledger.upper, meter.now
            if gain > 1:
                assumptions = bench.at_most(target)
            answer = bench.ask(bench.prover, assumptions, self._pace.conflicts)
            if answer:
                bench.harvest(bench.prover, self.name)
                self._gain = 2 * max(gain, (upper - ledger.upper) // 2)
            elif answer is None:
                self._pace.adjust(meter.now - before, seconds)
                self._gain = gain // 8
                return
            else:
                ledger.raise_bound(target + 1)
                self._gain = gain // 2

    def weight(self) -> float:
        return 0.5 + self.freshness
