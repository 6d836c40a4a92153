"""The solution around which neighbourhoods are searched: the best, or another of its cost."""

from collections.abc import Sequence

from fzn_bee.search.state.incumbent import Ledger


class Walk:
    """Follows the best solution, and drifts among its equals."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.values: Sequence[int] = ledger.best or ()
        self.cost = ledger.upper
        self.failures = 0
        """Rounds since the cost last fell."""

    def begin_round(self) -> None:
        """Go to the best solution, if it is better."""
        self.failures += 1
        if self.ledger.upper < self.cost and self.ledger.best is not None:
            self.move(self.ledger.best, "")

    def move(self, values: Sequence[int], strategy: str) -> None:
        """Go to a solution that is no worse, and offer it to the ledger."""
        cost = self.ledger.cost(values)
        if cost < self.cost:
            self.failures = 0
        self.ledger.offer(values, strategy)
        self.values, self.cost = values, cost
