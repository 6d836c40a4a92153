"""What the scheduler needs of a way to improve a solution or a bound."""

from fzn_bee.search.state.incumbent import Ledger


class Strategy:
    """Works in short steps, and says what share of the effort it deserves."""

    name: str
    """As `--without` and the statistics have it."""

    proves = False
    """Whether it can raise the bound, as well as find solutions."""

    waits = False
    """Whether it has little to offer until the solutions are nearly optimal."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.meter = ledger, ledger.meter
        self.spent = 0.0
        self.patience = 0.3
        """Seconds of its own after which a strategy that has found nothing seems stale."""
        self._improved_at = 0.0
        self._gain = self._time = 0.0

    def run(self, seconds: float) -> float:
        """Take a step, and return how long it took."""
        start, upper = self.meter.now, self.ledger.upper
        self.step(seconds)
        took = self.meter.now - start + 1e-4
        self.spent += took
        memory = 0.5 ** (took / (self.patience + 0.05 * self.spent))
        self._gain = memory * self._gain + min(upper - self.ledger.upper, 1 << 60)
        self._time = memory * self._time + took
        if self.ledger.upper < upper:
            self._improved_at = self.spent
        return took

    def step(self, seconds: float) -> None:
        """Work for about this long."""
        raise NotImplementedError

    def claim(self) -> float:
        """The weight that it deserves even while it finds nothing; 0 if it has nothing to try."""
        raise NotImplementedError

    @property
    def rate(self) -> float:
        """How fast it has lowered the cost lately."""
        return self._gain / self._time if self._time else 0.0

    @property
    def idle(self) -> float:
        """Its own seconds since it last lowered the cost."""
        return self.spent - self._improved_at

    def weight(self, best_rate: float) -> float:
        """Its share of the effort, given the rate of the best strategy."""
        stale = self.idle / (self.patience + 0.3 * self._improved_at)
        paying = 0.15 + (self.rate / best_rate if best_rate else 0.0)
        return self.claim() + 4 * paying / (1 + stale**2)
