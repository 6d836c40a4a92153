"""Items of given weights in bins that have prices: the plain problem, and its greedy solution."""

from collections import Counter
from typing import NamedTuple


class Bins(NamedTuple):
    """A kind of bin."""

    capacity: int
    price: int
    """What each costs if anything is in it."""


class Pattern(NamedTuple):
    """A way to fill a bin."""

    kind: Bins
    items: tuple[tuple[int, int], ...]
    """Weights, the heaviest first, and how many of each."""


class Packing:
    """The items that are still to be packed, the bins that are still empty, and the filled ones."""

    def __init__(self, items: Counter[int], bins: Counter[Bins]) -> None:
        self.items, self.bins = +items, +bins
        self.filled: Counter[Pattern] = Counter()

    @property
    def cost(self) -> int:
        """That of the filled bins."""
        return sum(pattern.kind.price * times for pattern, times in self.filled.items())

    @property
    def dearest(self) -> int:
        """What the empty bins cost together."""
        return sum(kind.price * count for kind, count in self.bins.items())

    def fill(self, pattern: Pattern, times: int) -> None:
        """Fill so many bins, or as many as there are, with what is left of the pattern's items."""
        while times := min(times, self.bins[pattern.kind]):
            left = [(w, min(count, self.items[w])) for w, count in pattern.items if self.items[w]]
            if not left:
                return
            alike = min(times, *[self.items[weight] // count for weight, count in left])
            self.filled[Pattern(pattern.kind, tuple(left))] += alike
            self.items -= Counter({weight: alike * count for weight, count in left})
            self.bins[pattern.kind] -= alike
            times -= alike

    def first_fit(self) -> "Packing":
        """A copy, packed by first fit decreasing. Free bins come first, then the best value."""
        packed = Packing(self.items, self.bins)
        for kind in sorted(self.bins, key=lambda k: (k.price / (k.capacity + 1), k.capacity)):
            while packed.bins[kind]:
                room, taken = kind.capacity, []
                for weight in sorted(packed.items, reverse=True):
                    if weight <= room:
                        taken.append((weight, min(packed.items[weight], room // weight)))
                        room -= weight * taken[-1][1]
                if not taken:
                    break
                times = min(packed.items[weight] // count for weight, count in taken)
                packed.fill(Pattern(kind, tuple(taken)), times)
        return packed
