"""Linear inequalities as reduced decision diagrams, whose nodes say "the rest fits in this"."""

from bisect import bisect_right
from collections.abc import Sequence
from math import gcd

from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.ladders import Ladder
from fzn_bee.encoding.sink import Sink
from fzn_bee.encoding.totalizers import Shape

LISTED_SUMS = 20_000
"""Nodes are merged only in layers whose distinct sums take no more steps than this to list."""


def estimate(shapes: Sequence[Shape], width: int) -> int:
    """About the clauses of `at_most`, on terms in ascending order of their units."""

    def counts(terms: Sequence[Shape]) -> list[int]:
        sizes, unit, span = [1], 0, 0
        for term in terms:
            unit, span = gcd(unit, term.unit), span + term.span
            sizes.append(min(sizes[-1] * term.size, min(span, width) // unit + 1))
        return sizes

    below, above = counts(shapes), counts(shapes[::-1])[::-1]
    listed = [
        count * shape.size <= LISTED_SUMS for count, shape in zip(below, shapes, strict=False)
    ]
    return sum(
        (min(below[i + 1], above[i + 1]) if listed[i] else above[i + 1])
        * min(shape.size, below[i] + 1)
        for i, shape in enumerate(shapes)
    )


def at_most(sink: Sink, condition: int, terms: list[Ladder], bound: int) -> None:
    """The condition implies that the sum is at most `bound`. Bounds consistent."""
    room = bound - sum(term.values[0] for term in terms)
    rises = [[value - term.values[0] for value in term.values] for term in terms]
    reach, sums = [0], [[0]]  # of the first i terms
    for rise in rises[:-1]:
        reach.append(reach[-1] + rise[-1])
        known = sums[-1] if len(sums[-1]) * len(rise) <= LISTED_SUMS else []
        sums.append(sorted({s + r for r in rise for s in known if s + r <= room}))
    layer, clauses = {room: condition}, sink.clauses
    for i in reversed(range(len(terms))):
        nots, rest, full, rise = terms[i].nots, sums[i], reach[i], rises[i]
        below: dict[int, int] = {}
        for left, node in layer.items():
            previous = -1
            for j in range(0 if left < full else bisect_right(rise, left - full), len(rise)):
                fits = left - rise[j]
                if fits < 0:
                    sink.add(-node, nots[j])
                    break
                if rest:
                    fits = rest[bisect_right(rest, fits) - 1]
                if fits != previous:
                    previous, child = fits, below.get(fits)
                    if child is None:
                        child = below[fits] = sink.new()
                    if node == TRUE:
                        sink.add(nots[j], child)
                    elif j:
                        clauses.append((-node, nots[j], child))
                    else:
                        clauses.append((-node, child))
        layer = below
