"""Integers: a domain first and bits later."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from fzn_bee.model.records import Domain, domain_of

if TYPE_CHECKING:
    from fzn_bee.core.literals import Rule


class Int:
    """An integer `scale * root + offset`, where a root is its own root.

    `lo` and `hi` are always current. Only a root has a domain, literals and watchers, and
    only the store changes any of them.
    """

    __slots__ = (
        "direct", "edges", "hi", "listed", "lo", "offset", "order",
        "root", "scale", "size_at_wake", "tag", "views", "wakes", "watchers", "width",
    )  # fmt: skip

    lo: int
    hi: int
    root: "Int"
    scale: int
    offset: int
    tag: int
    """The root's number, from the same supply as literals. A 0/1 root's is its literal."""
    edges: list[int]
    """Where the domain's ranges start and stop: `v` is in it if an odd count are <= `v`."""
    width: int
    listed: list[int] | None
    order: dict[int, int]
    """The literals `root >= v` that exist."""
    direct: dict[int, int]
    """The literals `root = v` that exist, except for the two end values."""
    views: list["Int"]
    watchers: list["Rule"]
    wakes: int
    size_at_wake: int

    @staticmethod
    def rooted(edges: list[int], tag: int) -> "Int":
        """A new root."""
        x = Int()
        x.root, x.scale, x.offset, x.tag = x, 1, 0, tag
        x.order, x.direct, x.views, x.watchers = {}, {}, [], []
        x.set_edges(edges)
        x.wakes, x.size_at_wake = 0, x.width
        return x

    def view(self, scale: int, offset: int) -> "Int":
        """`scale * self + offset`, for a scale other than 0."""
        if scale == 1 and offset == 0:
            return self
        view = Int()
        view.attach(self.root, scale * self.scale, scale * self.offset + offset)
        return view

    def attach(self, root: "Int", scale: int, offset: int) -> None:
        """Become a view of `root`."""
        self.root, self.scale, self.offset = root, scale, offset
        root.views.append(self)
        self._follow()

    def set_edges(self, edges: list[int]) -> None:
        """Give a root another domain."""
        self.edges, self.listed = edges, None
        self.lo, self.hi = edges[0], edges[-1] - 1
        self.width = edges[1] - edges[0] if len(edges) == 2 else sum(edges[1::2]) - sum(edges[::2])
        for view in self.views:
            view._follow()

    def _follow(self) -> None:
        first, last = self.scale * self.root.lo, self.scale * self.root.hi
        if first > last:
            first, last = last, first
        self.lo, self.hi = first + self.offset, last + self.offset

    @property
    def size(self) -> int:
        """How many values are left."""
        return self.root.width

    @property
    def fixed(self) -> bool:
        """Whether one value is left."""
        return self.lo == self.hi

    @property
    def dense(self) -> bool:
        """Whether every value between the bounds is left."""
        return self.hi - self.lo + 1 == self.root.width

    @property
    def tested(self) -> bool:
        """Whether most values have direct literals: the integer names things, not amounts."""
        return 2 * len(self.root.direct) + 2 >= self.root.width

    @property
    def signed_tag(self) -> int:
        """The root's tag, negated if this integer falls as the root rises."""
        return self.root.tag if self.scale > 0 else -self.root.tag

    @property
    def identity(self) -> tuple[int, int, int]:
        """Equal for integers that are known to be equal."""
        if self.lo == self.hi:
            return 0, 0, self.lo
        return self.root.tag, self.scale, self.offset

    def __contains__(self, value: int) -> bool:
        if self.root is not self:
            value, remainder = divmod(value - self.offset, self.scale)
            if remainder:
                return False
        edges = self.root.edges
        return edges[0] <= value < edges[1] or bisect_right(edges, value) & 1 == 1

    def values(self) -> list[int]:
        """The values left, ascending. The list may be shared: do not change it."""
        root = self.root
        if root.listed is None:
            root.listed = []
            for i in range(0, len(root.edges), 2):
                root.listed += range(root.edges[i], root.edges[i + 1])
        if root is self:
            return root.listed
        scale, offset = self.scale, self.offset
        return [scale * v + offset for v in (root.listed if scale > 0 else root.listed[::-1])]

    def ranges(self) -> Iterator[tuple[int, int]]:
        """A root's domain as inclusive ranges."""
        edges = self.edges
        return ((edges[i], edges[i + 1] - 1) for i in range(0, len(edges), 2))

    def cover(self) -> Domain:
        """The domain; of a scaled view with very many values, the ranges that it spans."""
        if abs(self.scale) > 1 and self.size <= LISTABLE:
            return domain_of(self.values())
        scale, offset = self.scale, self.offset
        ends = [(scale * low + offset, scale * high + offset) for low, high in self.root.ranges()]
        return tuple(ends if scale > 0 else ((high, low) for low, high in reversed(ends)))

    def preimage(self, domain: Domain) -> list[int]:
        """The edges of the root's values that put this integer in `domain`."""
        scale, offset = self.scale, self.offset
        edges: list[int] = []
        for low, high in domain if scale > 0 else ((high, low) for low, high in reversed(domain)):
            start, stop = -((offset - low) // scale), (high - offset) // scale + 1
            if start >= stop:
                continue
            if edges and edges[-1] == start:
                edges[-1] = stop
            else:
                edges += (start, stop)
        return edges

    def fills(self, domain: Domain) -> bool:
        """Whether every value of `domain` between this integer's bounds is left."""
        inside = intersect(
            [e for low, high in domain for e in (low, high + 1)], [self.lo, self.hi + 1]
        )
        count = sum(inside[1::2]) - sum(inside[::2])
        kept = intersect(self.root.edges, self.preimage(domain))
        return count == sum(kept[1::2]) - sum(kept[::2])

    def threshold(self, value: int) -> tuple[int, int]:
        """`(sign, v)` such that `self >= value` is `root >= v`, negated if sign is -1."""
        if self.scale > 0:
            return 1, -((self.offset - value) // self.scale)
        return -1, (value - self.offset) // self.scale + 1

    def at_or_above(self, value: int) -> int:
        """A root's first value that is not below `value`, which is at most `hi`."""
        if self.edges[0] <= value < self.edges[1]:
            return value
        at = bisect_right(self.edges, value)
        return value if at & 1 else self.edges[at]

    def below(self, value: int) -> int:
        """A root's last value under `value`, which is above `lo`."""
        at = bisect_left(self.edges, value)
        return value - 1 if at & 1 else self.edges[at - 1] - 1


LISTABLE = 1 << 16
"""Rules list no domain that has more values than this."""


def edges_of(values: Iterable[int]) -> list[int]:
    """The edges of the domain that holds exactly these values."""
    edges: list[int] = []
    for value in sorted(values):
        if not edges or value > edges[-1]:
            edges.append(value)
            edges.append(value + 1)
        else:
            edges[-1] = value + 1
    return edges


def intersect(first: list[int], second: list[int]) -> list[int]:
    """The edges of the values that two lists of edges share."""
    if len(first) > len(second):
        first, second = second, first
    shared: list[int] = []
    for i in range(0, len(first), 2):
        start, stop = first[i], first[i + 1]
        left, right = bisect_right(second, start), bisect_left(second, stop)
        if left & 1:
            shared.append(start)
        shared += second[left:right]
        if right & 1:
            shared.append(stop)
    return shared
