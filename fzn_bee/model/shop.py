"""Operations on machines, with a cost that rises with time, as plain data."""

from typing import NamedTuple


class Event(NamedTuple):
    """A time within a window, which costs so much for each unit."""

    earliest: int
    latest: int
    weight: int


class Mode(NamedTuple):
    """One way to run an operation."""

    uses: list[tuple[int, int, int]]
    """A machine, and the offsets from the operation's time at which it is taken and left."""
    lags: list[tuple[int, int]]
    """An event, and the least gap from the operation's time to it."""
    price: int


class Shop(NamedTuple):
    """Each operation runs in one of its modes. Their lags form no cycle."""

    operations: list[list[Mode]]
    events: list[Event]
    """First those of the operations, and then others that only add to the cost."""
    machines: int
    jobs: list[list[int]]
    """Operations that lags connect, in an order that keeps those. Each is in one job."""

    def followers(self, operation: int) -> list[int]:
        """The operations to which any of its modes has a lag."""
        later = {event for mode in self.operations[operation] for event, _ in mode.lags}
        return sorted(event for event in later if event < len(self.operations))
