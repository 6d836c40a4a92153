"""How much of a gain to ask for. Asking for 1 each time can take as many calls as the gap."""


class Stride:
    """A gain that doubles while it is granted, and falls back towards 1 when it is not."""

    def __init__(self, gain: int = 1) -> None:
        self._gain = gain

    def target(self, cost: int, lower: int) -> int:
        """The cost to ask for: below `cost`, and at most half way to its lower bound."""
        self._gain = max(1, min(self._gain, (cost - lower) // 2))
        return cost - self._gain

    def lengthen(self, gained: int) -> None:
        """After a solution that gained this much, which may be more than was asked."""
        self._gain = max(2 * self._gain, gained)

    def shorten(self, divisor: int = 2) -> None:
        """After a refutation or a time-out."""
        self._gain //= divisor
