"""If every class of a partition has a capacity, so has the class of each member.

That limits the pairs that a member can be in. It is a capacity's row times the member's literal,
added up over the classes (Adams and Sherali, 1986).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from fzn_bee.core.literals import FALSE
from fzn_bee.lp.rows import Partition, Rows, Term

COMPLETED = 40
"""Among so few members, pairs that cost nothing get a literal too, so that they take up room."""

Class = Sequence[int]
"""For each member, the literal that it is in the class."""


class _Capacity(NamedTuple):
    """The members of a class weigh at most `limit`."""

    weights: dict[int, int]
    limit: int


def limit_pairs(rows: Rows, partition: Partition, classes: Sequence[Class]) -> None:
    """Add a row for each member, from each class's tightest capacity. It may add pairs."""
    if not classes:
        return
    tightest: dict[int, _Capacity] = {}
    for place, capacity in _capacities(rows, classes):
        if place not in tightest or _overload(capacity) > _overload(tightest[place]):
            tightest[place] = capacity
    if len(tightest) < len(classes):
        return
    members, limit = range(len(classes[0])), max(each.limit for each in tightest.values())
    weights = [
        min(each.weights.get(i, 0) for k, each in tightest.items() if classes[k][i] != FALSE)
        for i in members
    ]
    together = partition.together
    if len(classes) > 1 and len(members) <= COMPLETED:
        together |= {pair: rows.new() for pair in combinations(members, 2) if pair not in together}
    for i in members:
        pairs = ((weights[j], together.get((min(i, j), max(i, j)), FALSE)) for j in members)
        terms: list[Term] = [*pairs, (-limit, together[i, i])]
        rows.at_most(terms, 0)


def _overload(capacity: _Capacity) -> float:
    return sum(capacity.weights.values()) / max(1, capacity.limit)


def _capacities(rows: Rows, classes: Sequence[Class]) -> Iterator[tuple[int, _Capacity]]:
    """Each class that a row limits, when the row's other terms are at their least."""
    owners: dict[int, tuple[int, int]] = {}
    for place, literals in enumerate(classes):
        owners |= {literal: (place, i) for i, literal in enumerate(literals)}
    for terms, bound, exact in rows.rows:
        for sign in ((1, -1) if exact else (1,)) if len(terms) > 2 else ():
            weights: dict[int, dict[int, int]] = defaultdict(dict)
            for tag, coefficient in terms.items():
                if owner := owners.get(tag if sign * coefficient > 0 else -tag):
                    weights[owner[0]][owner[1]] = abs(coefficient)
            for place, found in weights.items():
                if len(found) > 2:
                    least, greatest, _ = rows.extent(terms)
                    yield place, _Capacity(found, bound - least if sign > 0 else greatest - bound)
