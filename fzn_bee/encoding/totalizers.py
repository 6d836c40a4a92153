"""Sums as trees of order-encoded partial sums, each cut to the values that can matter."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from math import gcd
from typing import NamedTuple

from fzn_bee.encoding import mergers
from fzn_bee.encoding.ladders import ZERO, Ladder, pair_at_most, triple_at_most
from fzn_bee.encoding.sink import Guard, Sink


class Shape(NamedTuple):
    """What an estimate needs to know of a term."""

    unit: int
    """Divides the distance between any two of its values."""
    size: int
    span: int


class Window(NamedTuple):
    """The sums to tell apart: smaller ones count as `low`, and larger ones as `high`."""

    low: int
    high: int
    up: bool = True
    """Whether large terms must force a large sum."""
    down: bool = False
    """Whether small terms must force a small sum."""
    cut_low: bool = False
    """Whether sums of `low` or less are forbidden outright."""
    cut_high: bool = False


def shape_of(ladder: Ladder) -> Shape:
    """The shape of a ladder."""
    values = ladder.values
    unit = ladder.step or gcd(*[value - values[0] for value in values]) or 1
    return Shape(unit, len(values), values[-1] - values[0])


def _middle(sizes: Sequence[int]) -> int:
    """Where to cut a list into two parts with about as many literals."""
    if len(sizes) == 2:
        return 1
    totals = list(accumulate([size - 1 for size in sizes]))
    at = bisect_left(totals, totals[-1] / 2)
    if at and totals[at] + totals[at - 1] > totals[-1]:
        at -= 1
    return min(at + 1, len(sizes) - 1)


def estimate(shapes: Sequence[Shape], width: int, style: str) -> tuple[Shape, int]:
    """The shape of a sum within a window of this width, and its clauses in one direction."""
    if len(shapes) < 2:
        return (shapes[0] if shapes else Shape(1, 1, 0)), 0
    return _estimate(tuple(shapes), width, style)


@lru_cache(maxsize=4096)
def _estimate(shapes: tuple[Shape, ...], width: int, style: str) -> tuple[Shape, int]:
    at = _middle([shape.size for shape in shapes])
    (a, left), (b, right) = estimate(shapes[:at], width, style), estimate(shapes[at:], width, style)
    unit, span = gcd(a.unit, b.unit), a.span + b.span
    size = min(a.size * b.size, min(span, width) // unit + 1 + (span > width))
    cost = min(a.size, b.size) * min(max(a.size, b.size), size) + size
    if a.unit == b.unit and all(s.size > min(s.span, width) // unit for s in (a, b)):
        merging = mergers.direct_cost if style == "totalizer" else mergers.hybrid_cost
        cost = merging(a.size - 1, b.size - 1, max(1, size - 1))
    return Shape(unit, size, span), left + right + cost


def estimate_bound(shapes: Sequence[Shape], width: int, style: str) -> int:
    """The clauses of `Totalizer.bound` in one direction."""
    if len(shapes) < 3:
        return min(shape.size for shape in shapes) if shapes else 1
    if (at := _dominant([shape.size for shape in shapes])) is not None:
        return estimate([*shapes[:at], *shapes[at + 1 :]], width + shapes[at].span, style)[1]
    return estimate_halves(shapes, width, style)


def estimate_halves(shapes: Sequence[Shape], width: int, style: str) -> int:
    """The clauses of `Totalizer.halves` on two or more terms, and of one bound on the two."""
    at = _middle([shape.size for shape in shapes])
    (a, left), (b, right) = estimate(shapes[:at], width, style), estimate(shapes[at:], width, style)
    return left + right + min(a.size, b.size)


def _dominant(sizes: list[int]) -> int | None:
    """The term, if any, whose own literals should stand for the sum of the others."""
    largest = max(sizes)
    if len(sizes) == 3 or 3 * (largest - 1) > sum(sizes) - len(sizes):
        return sizes.index(largest)
    return None


class Totalizer:
    """Builds partial sums. Equal ones are shared, and gain a direction when reused."""

    def __init__(self, sink: Sink, style: str) -> None:
        self.sink, self.style = sink, style
        self._nodes: dict[tuple[Ladder, Ladder, int, int, bool, bool], Ladder] = {}
        self._directions: set[tuple[Ladder, bool]] = set()
        self._merged: dict[tuple[Ladder, Ladder, Window], Ladder] = {}

    def bound(
        self, terms: list[Ladder], most: tuple[Guard, int] | None, least: tuple[Guard, int] | None
    ) -> None:
        """The sum is at most one number and at least another, each under its own guard."""
        edges = [most[1] + 1] if most else []
        edges += [least[1]] if least else []
        window = Window(
            min(edges) - 1,
            max(edges),
            most is not None,
            least is not None,
            cut_low=least is not None and not least[0] and least[1] == min(edges),
            cut_high=most is not None and not most[0] and most[1] + 1 == max(edges),
        )
        parts = self._top(terms, window)
        for side, ladders, sign in ((most, parts, 1), (least, [p.negated() for p in parts], -1)):
            if side and len(ladders) == 3:
                a, b, c = ladders
                triple_at_most(self.sink, side[0], a, b, c, sign * side[1])
            elif side:
                pair_at_most(self.sink, side[0], ladders[0], ladders[1], sign * side[1])

    def _top(self, terms: list[Ladder], window: Window) -> list[Ladder]:
        """Two or three ladders with the same sum, as far as the window can tell."""
        if len(terms) < 3:
            return [*terms, ZERO, ZERO][:2]
        at = _dominant([len(term.values) for term in terms])
        if at is None:
            return list(self.halves(terms, window))
        last = terms[at]
        window = _shifted(window, last.values[0], last.values[-1])
        a, b = self.halves(terms[:at] + terms[at + 1 :], window)
        return [self._add(a, b, window), last] if self._merges(a, b) else [a, b, last]

    def halves(self, terms: list[Ladder], window: Window) -> tuple[Ladder, Ladder]:
        """The sums of two parts of the terms."""
        if len(terms) < 2:
            return self.total(terms, window), ZERO
        at = _middle([len(term.values) for term in terms])
        left, right = terms[:at], terms[at:]
        return (
            self.total(left, _shifted(window, *extent(right))),
            self.total(right, _shifted(window, *extent(left))),
        )

    def total(self, terms: list[Ladder], window: Window) -> Ladder:
        """The sum as one ladder."""
        if len(terms) < 2:
            return terms[0] if terms else ZERO
        return self._add(*self.halves(terms, window), window)

    def _merges(self, a: Ladder, b: Ladder) -> bool:
        if self.style == "totalizer" or not a.step or a.step != b.step:
            return False
        m, n = len(a.values) - 1, len(b.values) - 1
        direct = mergers.direct_cost(m, n, m + n)
        return self.style == "merger" or 2 * mergers.hybrid_cost(m, n, m + n) < direct

    def _add(self, a: Ladder, b: Ladder, window: Window) -> Ladder:
        least, greatest = a.values[0] + b.values[0], a.values[-1] + b.values[-1]
        low = min(max(window.low, least), greatest)
        high = max(min(window.high, greatest), low)
        cut_low = window.cut_low and low == window.low and high - low > 1
        cut_high = window.cut_high and high == window.high and high - low > 1
        window = Window(low, high, window.up, window.down, cut_low, cut_high)
        if self._merges(a, b):
            if (a, b, window) not in self._merged:
                self._merged[a, b, window] = self._merge(a, b, window)
            return self._merged[a, b, window]
        key = a, b, low, high, cut_low, cut_high
        node = self._nodes.get(key)
        if node is None:
            values = _sums(a, b, window)
            node = self._nodes[key] = Ladder(values, self.sink.many(len(values) - 1))
            if not (a.step and a.step == b.step):
                self.sink.clauses += [(x, -y) for x, y in pairwise(node.lits[1:-1])]
        if window.up and (node, True) not in self._directions:
            self._directions.add((node, True))
            self._force(a, b, node, cut_high, high)
        if window.down and (node, False) not in self._directions:
            self._directions.add((node, False))
            self._force(a.negated(), b.negated(), node.negated(), cut_low, -low)
        return node

    def _force(self, a: Ladder, b: Ladder, node: Ladder, cut: bool, high: int) -> None:
        """Large terms force a large sum. One above the node's last value is cut, or is that."""
        if len(a.values) > len(b.values):
            a, b = b, a
        values, lits, clauses = node.values, node.lits, self.sink.clauses
        last = high if cut else values[-1]
        vs, nots = b.values, b.nots
        dense = b.step and b.step == node.step
        for i, u in enumerate(a.values):
            first, stop = bisect_right(vs, values[0] - u), bisect_left(vs, last - u)
            head = (a.nots[i],) if i else ()
            if stop < len(vs):
                self.sink.add(*head, nots[stop], lits[-1 if cut else -2])
            if first == 0 < stop:
                self.sink.add(*head, node.ge(u + vs[0]))
                first = 1
            if first < stop:
                if dense:
                    start = bisect_left(values, u + vs[first])
                    outputs = lits[start : start + stop - first]
                else:
                    outputs = [lits[bisect_left(values, u + v)] for v in vs[first:stop]]
                columns = [head * (stop - first)] if head else []
                clauses += zip(*columns, nots[first:stop], outputs, strict=True)
            if stop == 0:
                return

    def _merge(self, a: Ladder, b: Ladder, window: Window) -> Ladder:
        least, greatest, step = a.values[0] + b.values[0], a.values[-1] + b.values[-1], a.step
        if greatest - window.low < window.high - least:  # fewer outputs from the other end
            mirror = Window(-window.high, -window.low, window.down, window.up)
            return self._merge(a.negated(), b.negated(), mirror).negated()
        limit = -((least - window.high) // step)
        hybrid = self.style == "hybrid"
        inputs = a.lits[1:-1], b.lits[1:-1]
        outputs = mergers.merge(self.sink, *inputs, limit, window.up, window.down, hybrid)
        skip = (window.low - least) // step
        values = list(range(least + skip * step, least + limit * step + 1, step))
        return Ladder(values, outputs[skip:], step)


def extent(terms: Sequence[Ladder]) -> tuple[int, int]:
    """The least and the greatest sum."""
    return sum([term.values[0] for term in terms]), sum([term.values[-1] for term in terms])


def _shifted(window: Window, least: int, greatest: int) -> Window:
    """The window for the rest of a sum, given the extent of one part."""
    return Window(window.low - greatest, window.high - least, *window[2:])


def _sums(a: Ladder, b: Ladder, window: Window) -> list[int]:
    """The values of a node: the sums inside the window, and one for each side that is not cut."""
    us, vs, low, high = a.values, b.values, window.low, window.high
    least, greatest = us[0] + vs[0], us[-1] + vs[-1]
    if a.step and a.step == b.step:
        sums = list(range(least, greatest + 1, a.step))
    else:
        if len(us) > len(vs):
            us, vs = vs, us
        found = {least, greatest}
        for u in us:
            near = vs[max(0, bisect_right(vs, low - u) - 1) : bisect_left(vs, high - u) + 1]
            found.update([u + v for v in near])
        sums = sorted(found)
    first, last = bisect_right(sums, low) - 1, bisect_left(sums, high)
    inner = sums[first + window.cut_low : last + 1 - window.cut_high]
    return inner or sums[first : first + 1]
