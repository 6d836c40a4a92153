"""Operations on shared resources, with a cost that follows from their times, as plain data."""

from typing import NamedTuple


class Event(NamedTuple):
    """A time within a window, which costs so much for each unit."""

    earliest: int
    latest: int
    weight: int


class Supply(NamedTuple):
    """A resource."""

    capacity: int
    booked: list[tuple[int, int, int]]
    """The start, end and demand of each task that cannot move, such as a break."""


class Mode(NamedTuple):
    """One way to run an operation."""

    uses: list[tuple[int, int, int, int]]
    """A resource, the offsets from the operation's time at which it is taken and left, a demand."""
    lags: list[tuple[int, int]]
    """An event, and the least gap from the operation's time to it."""
    price: int
    dues: list[tuple[int, int]]
    """A time, and the cost of each unit by which the operation is earlier."""
    spends: list[tuple[int, int]]
    """A budget, and an amount."""


class Shop(NamedTuple):
    """Each operation runs in one of its modes. Their lags form no cycle."""

    operations: list[list[Mode]]
    events: list[Event]
    """First those of the operations, and then others that only add to the cost."""
    resources: list[Supply]
    budgets: list[int]
    gaps: dict[tuple[int, int], int]
    """For two modes that exclude each other: the least gap to the second, if that comes later.
    Modes are numbered through all the operations, and each pair is there in both orders."""
    groups: list[list[int]]
    """Modes that gaps connect."""
    jobs: list[list[int]]
    """Operations that lags connect, in an order that keeps those. Each is in one job."""

    @property
    def modes(self) -> list[Mode]:
        """Those of all the operations."""
        return [mode for operation in self.operations for mode in operation]

    def followers(self, operation: int) -> list[int]:
        """The operations to which any of its modes has a lag."""
        later = {event for mode in self.operations[operation] for event, _ in mode.lags}
        return sorted(event for event in later if event < len(self.operations))

    def lengths(self) -> list[int]:
        """For each mode, about how long it keeps others waiting."""
        modes, least = self.modes, dict[int, int]()
        for (first, _), gap in self.gaps.items():
            least[first] = min(least.get(first, gap), gap)
        return [
            max([least.get(number, 0), *(end - begin for _, begin, end, _ in mode.uses)])
            for number, mode in enumerate(modes)
        ]

    def mirrored(self) -> "Shop":
        """Its resources and gaps, with time running backwards."""
        return self._replace(
            operations=[
                [mode._replace(uses=[(r, -b, -a, n) for r, a, b, n in mode.uses]) for mode in own]
                for own in self.operations
            ],
            resources=[
                Supply(capacity, [(-b, -a, n) for a, b, n in booked])
                for capacity, booked in self.resources
            ],
            gaps={(second, first): gap for (first, second), gap in self.gaps.items()},
        )
