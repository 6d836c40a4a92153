"""Costs on pairs: of literals that are both true, or of integers that are equal.

Each such pair has a literal of its own, and rows that hold at one half for all pairs at once. The
cuts in `lp/cuts/partitions.py` relate the pairs to one another.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import TypeVar

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.linear.capacities import limit_pairs
from fzn_bee.compiler.passes.recovery import components
from fzn_bee.constraints import equality
from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.element import Element
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.lp.rows import Partition, Rows

MEMBERS = 200
"""Finding cuts takes a time that is cubic in their number, so a larger partition is left out."""

T = TypeVar("T")

Graph = dict[T, dict[T, tuple[int, int]]]
"""For two members: their pair's literal, and how far the first is then above the second."""


def partitions(blueprint: Blueprint, rows: Rows, cost: Collection[int]) -> list[Partition]:
    """Those in which the cost has at least as many pairs as there are members. Adds their rows."""
    assert blueprint.problem is not None
    relaxed = {template for template, tag in blueprint.definitions if tag}
    products: Graph[int] = defaultdict(dict)
    equalities: Graph[Int] = defaultdict(dict)
    for t in blueprint.problem.templates:
        if (product := _product(t, rows)) and abs(product[2]) in cost:
            first, second, both = product
            products[first][second] = products[second][first] = both, 0
        elif type(t) is Equal and len(t.terms) == 2 and t.when != TRUE:
            (a, x), (b, y) = t.terms
            defined = t.out if t in relaxed else t.when if t.when == -t.unless else 0
            if defined and a == -b and max(x.width, y.width) <= equality.FEW_VALUES:
                same = rows.find(defined)
                equalities[x][y], equalities[y][x] = (same, a * t.bound), (same, b * t.bound)
    found = []
    for literals, pairs in _components(products, cost):
        found.append(Partition(1, pairs | {(i, i): lit for i, lit in enumerate(literals)}))
        limit_pairs(rows, found[-1], [list(literals)])
    for shifts, pairs in _components(equalities, cost):
        found.append(_by_value([x.view(1, shift) for x, shift in shifts.items()], pairs, rows))
    return found


def _product(t: Template, rows: Rows) -> tuple[int, int, int] | None:
    """Two literals, and a third that the template makes equal to their conjunction."""
    if type(t) is Or and len(t.lits) == 2:
        return -rows.find(t.lits[0]), -rows.find(t.lits[1]), -rows.find(t.out)
    if type(t) is Element and len(t.options) == t.result.size == 2:
        (key, constant), (_, x) = sorted(t.options.items(), key=lambda option: option[1].size)
        if (
            constant.fixed
            and x.size == 2
            and {*x.values()} == {*t.result.values()} >= {constant.lo}
        ):
            return -rows.eq(t.index, key), -rows.eq(x, constant.lo), -rows.eq(t.result, constant.lo)
    return None


def _components(
    graph: Graph[T], cost: Collection[int]
) -> Iterator[tuple[dict[T, int], dict[tuple[int, int], int]]]:
    """Each one's members, with the shifts that make them equal in pairs, and its pairs."""
    for members in components(graph):
        shifts = {members[0]: 0}
        for member in members:
            for other, (_, above) in graph[member].items():
                shifts.setdefault(other, shifts[member] + above)
        places = {member: i for i, member in enumerate(members)}
        pairs = {
            (places[member], places[other]): literal
            for member in members
            for other, (literal, above) in graph[member].items()
            if places[member] < places[other] and shifts[other] == shifts[member] + above
        }
        if len(members) <= min(MEMBERS, sum(abs(literal) in cost for literal in pairs.values())):
            yield shifts, pairs


def _by_value(integers: list[Int], pairs: dict[tuple[int, int], int], rows: Rows) -> Partition:
    """Each value is a class, and also a member, which ties the pairs to the integers."""
    values = sorted({value for x in integers for value in x.values()})
    named = range(len(integers), len(integers) + len(values))
    if len(values) > equality.FEW_VALUES:
        named = named[:0]
    together = pairs | {(i, i): TRUE for i in range(named.stop)}
    together |= dict.fromkeys(combinations(named, 2), FALSE)
    for j, value in zip(named, values, strict=False):
        together |= {(i, j): rows.eq(x, value) for i, x in enumerate(integers)}
    partition = Partition(len(values), together)
    limit_pairs(rows, partition, [[together[i, j] for i in range(len(integers))] for j in named])
    return partition
