"""A tour that is written as an order: a permutation, with a table of costs on each two neighbours.

Rows on the positions bound such a cost poorly. The same tour on arcs has the cuts of a circuit.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from fzn_bee.constraints.all_different import AllDifferent
from fzn_bee.constraints.element import Lookup
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms

PLACES = range(6, 121)
"""Search settles fewer, and reading the tables takes a time that is cubic in their number."""

Costs = dict[tuple[int, int], int]
"""For each arc that can be taken, by its tail and head."""


class _Leg(NamedTuple):
    """A term of the cost that a table gives."""

    coefficient: int
    lookup: Lookup
    subscripts: Equal | None
    """What defines the table's index from two places, unless that is one place itself."""

    def costs(self) -> dict[int, int]:
        """By the value of the index's root."""
        index, result = self.lookup.index, self.lookup.result
        return {
            (key - index.offset) // index.scale: self.coefficient
            * ((value - result.offset) // result.scale)
            for key, value in self.lookup.table.items()
        }


Legs = dict[frozenset[Int], _Leg]
"""By the one or two roots that each depends on."""


class Order:
    """Places in a row or a ring, each with one of as many values."""

    def __init__(self, places: list[Int], legs: Legs) -> None:
        self._places, self._legs = places, legs
        self._ring = frozenset((places[0].root, places[-1].root)) in legs
        self._nodes = {v: i for i, v in enumerate(sorted({v for x in places for v in x.values()}))}
        self._pairs = list(pairwise(places + places[: self._ring]))
        self._ends = [] if self._ring else [places[0], places[-1]]
        self.size = len(places) + (not self._ring)
        """The tour's nodes: the values, and for a row one more, which joins its ends."""

    @property
    def roots(self) -> set[Int]:
        """Those of the cost's terms whose sum is at least the tour's cost."""
        keys = [frozenset(x.root for x in xs) for xs in (*self._pairs, *zip(self._ends))]
        return {self._legs[key].lookup.result.root for key in keys if key in self._legs}

    def _values(self, x: Int) -> list[tuple[int, int]]:
        """Each as a node, and as a value of the root."""
        return [(self._nodes[value], (value - x.offset) // x.scale) for value in x.values()]

    def costs(self) -> Costs:
        """Each arc's least, wherever in the order it is taken."""
        least: Costs = {}
        for own in self._arcs():
            least |= {arc: cost for arc, cost in own.items() if cost < least.get(arc, cost + 1)}
        return least

    def _arcs(self) -> Iterator[Costs]:
        """Those of each two neighbours, and then those of the ends."""
        for x, y in self._pairs:
            leg = self._legs[frozenset((x.root, y.root))]
            assert leg.subscripts is not None
            factors = {root: coefficient for coefficient, root in leg.subscripts.terms}
            own = factors[leg.lookup.index.root]
            costs = {leg.subscripts.bound - own * at: cost for at, cost in leg.costs().items()}
            tails = [(node, factors[x.root] * value) for node, value in self._values(x)]
            heads = [(node, factors[y.root] * value) for node, value in self._values(y)]
            yield {
                (tail, head): costs[first + second]
                for tail, first in tails
                for head, second in heads
                if tail != head and first + second in costs
            }
        for last, x in enumerate(self._ends):
            end = self._legs.get(frozenset([x.root]))
            costs, joint = end.costs() if end else {}, self.size - 1
            yield {
                (node, joint) if last else (joint, node): costs.get(value, 0)
                for node, value in self._values(x)
            }

    def placed(self, successors: dict[int, int]) -> Iterator[tuple[Int, int]]:
        """Each place, with the value that a tour gives it."""
        values, node = list(self._nodes), self.size - 1
        for x in self._places:
            node = successors[node]
            yield x, values[node]


def longest_order(p: Problem, cost: Terms) -> Order | None:
    """Of the permutations whose every place has a cost with the next."""
    permutations = [t.xs for t in p.templates if type(t) is AllDifferent and len(t.xs) in PLACES]
    legs = _legs(p, cost) if permutations else {}
    for xs in sorted(permutations, key=len, reverse=True):
        places = _in_order(xs, legs)
        if places and len({value for x in xs for value in x.values()}) == len(xs):
            return Order(places, legs)
    return None


def _legs(p: Problem, cost: Terms) -> Legs:
    """No two have the same term of the cost."""
    coefficients = {x: coefficient for coefficient, x in cost}
    lookups = {t.result.root: t for t in p.templates if type(t) is Lookup}
    indexed = {
        t.index.root: _Leg(coefficients[x], t, None)
        for x, t in lookups.items()
        if x in coefficients
    }
    legs = {frozenset([index]): leg for index, leg in indexed.items()}
    for t in p.templates if indexed else ():
        if type(t) is Equal and t.when == TRUE and len(t.terms) == 3:
            *subscripts, index = sorted([x for _, x in t.terms], key=lambda x: x.width)
            if leg := legs.pop(frozenset([index]), None):
                legs[frozenset(subscripts)] = leg._replace(subscripts=t)
    return legs


def _in_order(xs: list[Int], legs: Legs) -> list[Int]:
    """The integers along their legs; none unless those make one row or ring of them all."""
    views, near = {x.root: x for x in xs}, defaultdict[Int, list[Int]](list)
    for first, second in (pair for pair in legs if len(pair) == 2 and pair <= views.keys()):
        near[first].append(second)
        near[second].append(first)
    walk = [min(views, key=lambda root: (len(near[root]), root.tag))]
    while following := [root for root in near[walk[-1]] if root not in walk]:
        walk.append(min(following, key=lambda root: root.tag))
    whole = len(walk) == len(xs) and all(len(others) <= 2 for others in near.values())
    return [views[root] for root in walk] if whole else []
