"""The solution around which neighbourhoods are searched: the best, or another of its cost."""

from collections.abc import Sequence

from fzn_bee.search.state.incumbent import Incumbent


class Centre:
    """Follows the best solution, and drifts among its equals."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self.values: Sequence[int] = incumbent.best or ()
        self.cost = incumbent.upper
        self.failures = 0
        """Rounds since the cost last fell."""

    def begin_round(self) -> None:
        """Go to the best solution, if it is better."""
        self.failures += 1
        if self._incumbent.upper < self.cost and self._incumbent.best is not None:
            self.move(self._incumbent.best, "")

    def move(self, values: Sequence[int], strategy: str) -> None:
        """Go to a solution that is no worse, and offer it to the incumbent."""
        cost = self._incumbent.cost(values)
        if cost < self.cost:
            self.failures = 0
        self._incumbent.offer(values, strategy)
        self.values, self.cost = values, cost
