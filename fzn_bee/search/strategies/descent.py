"""Complete search for a better solution. All that it learns stays, so it ends in a proof."""

from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Workbench


class Descent(Strategy):
    """Asks for a gain that doubles while it succeeds, and falls back towards 1 when it does not."""

    name = "descent"
    proves = waits = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.ledger)
        self.bench = bench
        self._stride = min(self.ledger.upper - self.ledger.lower, abs(self.ledger.upper)) // 4
        self._pace = bench.pace()

    def step(self, seconds: float) -> None:
        bench, ledger, meter = self.bench, self.ledger, self.meter
        stop = meter.now + seconds
        while not ledger.closed and meter.now < stop:
            assumptions = bench.hold(bench.prover, ledger.upper - 1)
            gain = max(1, min(self._stride, (ledger.upper - ledger.lower) // 2))
            target, upper, before = ledger.upper - gain, ledger.upper, meter.now
            if gain > 1:
                assumptions = bench.at_most(target)
            answer = bench.ask(bench.prover, assumptions, self._pace.conflicts)
            if answer:
                bench.harvest(bench.prover, self.name)
                self._stride = 2 * max(gain, (upper - ledger.upper) // 2)
            elif answer is None:
                self._pace.adjust(meter.now - before, seconds)
                self._stride = gain // 6
                return
            else:
                ledger.raise_bound(target + 1)
                self._stride = gain // 2

    def claim(self) -> float:
        return 0.9
