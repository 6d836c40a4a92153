"""The solution around which neighbourhoods are searched: mostly the best, sometimes a worse."""

from collections.abc import Sequence

from fzn_bee.search.ledger import Ledger

STUCK_ROUNDS = 40
"""A walk is stuck after this many rounds in vain, and as many as it took to get where it is."""


class Walk:
    """Follows the best solution, except after a jump out of a local optimum."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.values: Sequence[int] = ledger.best or ()
        self.cost = self._record = ledger.upper
        self._rounds = self._improved_at = 0

    def begin_round(self) -> None:
        """Go to the best solution, if it is new."""
        self._rounds += 1
        if self.ledger.upper < self._record and self.ledger.best is not None:
            self.move(self.ledger.best, "")

    def move(self, values: Sequence[int], strategy: str) -> None:
        """Go to a solution, and offer it to the ledger."""
        cost = self.ledger.cost(values)
        if cost > self.cost:
            self._rounds = 0
        if cost != self.cost:
            self._improved_at = self._rounds
        self.ledger.offer(values, strategy)
        self.values, self.cost, self._record = values, cost, self.ledger.upper

    @property
    def failures(self) -> int:
        """Rounds since the cost last changed."""
        return self._rounds - self._improved_at

    @property
    def stuck(self) -> bool:
        """Whether to jump. A local optimum that is not the best is left sooner."""
        patience = max(STUCK_ROUNDS, self._improved_at)
        return self.failures > (patience if self.cost == self._record else patience // 2)
