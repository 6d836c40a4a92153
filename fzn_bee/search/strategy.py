"""What the scheduler needs of a way to improve a solution or a bound."""

from fzn_bee.search.ledger import Ledger


class Strategy:
    """Works in short steps, and says what share of the effort it deserves."""

    name: str
    """As `--without` and the statistics have it."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.meter = ledger, ledger.meter
        self.spent = 0.0
        self.improved_at = 0.0
        """How much it had spent when it last found a better solution."""

    def run(self, seconds: float) -> float:
        """Take a step, and return how long it took."""
        start, upper = self.meter.now, self.ledger.upper
        self.step(seconds)
        took = self.meter.now - start
        self.spent += took
        if self.ledger.upper < upper:
            self.improved_at = self.spent
        return took

    def step(self, seconds: float) -> None:
        """Work for about this long."""
        raise NotImplementedError

    def weight(self) -> float:
        """Its claim on the effort, against the others'; 0 if it has nothing more to try."""
        raise NotImplementedError

    @property
    def freshness(self) -> float:
        """1 just after it has found a better solution, and falling towards 0 while it does not."""
        return 1 / (1 + ((self.spent - self.improved_at) / (0.3 + 0.3 * self.improved_at)) ** 2)
