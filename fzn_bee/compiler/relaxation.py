"""A frozen problem's linear relaxation."""

from itertools import combinations
from math import gcd
from typing import NamedTuple

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.recovery import cliques
from fzn_bee.constraints.booleans import AtMostOne
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.lp.rows import LARGEST, Rows

COEFFICIENTS = 400_000
"""A relaxation with more takes too long to solve even once."""

CLIQUE_NODES = 20_000
"""Cliques are sought in a matrix of bits, so among no more literals than this."""


class Relaxation(NamedTuple):
    """Minimise `unit` times the sum `cost`, plus the constant, within the rows."""

    rows: Rows
    cost: dict[int, int]
    constant: int
    unit: int


def linearise(blueprint: Blueprint) -> Relaxation | None:
    """None if it is too large, or its numbers are."""
    p, goal = blueprint.problem, blueprint.goal
    assert p is not None and goal is not None
    rows = Rows(p)
    cost, constant = rows.form(goal.terms)
    if not cost or rows.extent(cost)[2] > LARGEST:
        return None
    for terms, bound in p.equations:
        rows.equal(terms, bound)
    for template in p.templates:
        template.linearise(rows)
        if rows.size + len(rows.exclusions) > COEFFICIENTS:
            return None
    _exclude(rows, [t.lits for t in p.templates if type(t) is AtMostOne and len(t.lits) < 100])
    rows.link(cost)
    unit = gcd(*cost.values())
    cost = {tag: coefficient // unit for tag, coefficient in cost.items()}
    return Relaxation(rows, cost, constant + goal.constant, unit)


def _exclude(rows: Rows, groups: list[list[int]]) -> None:
    """Rows for the pairs that exclude one another: one for a whole clique is far tighter."""
    nodes: dict[int, int] = {}
    edges: dict[tuple[int, int], None] = {}
    for first, second in rows.exclusions:
        if first == -second or FALSE in (first, second):
            continue
        if first == second or TRUE in (first, second):
            rows.at_most([(1, first), (1, second)], 1)
        else:
            u, v = sorted(nodes.setdefault(literal, len(nodes)) for literal in (first, second))
            edges[u, v] = None
    literals = list(nodes)
    if len(nodes) <= CLIQUE_NODES:
        known = [sorted({nodes[lit] for lit in group if lit in nodes}) for group in groups]
        if sum(len(group) ** 2 for group in known) > COEFFICIENTS:
            known = []
        stated = [pair for group in known for pair in combinations(group, 2)]
        for clique in cliques(len(nodes), [*edges, *stated], 3):
            rows.at_most([(1, literals[node]) for node in clique], 1)
            for pair in combinations(clique, 2):
                edges.pop(pair, None)
    for u, v in edges:
        rows.at_most([(1, literals[u]), (1, literals[v])], 1)
