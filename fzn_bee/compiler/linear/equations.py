"""Equations that are hard to hit, and rows that state them by a basis of their solutions."""

from collections.abc import Iterator, Sequence
from statistics import median_low

from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import extent
from fzn_bee.lp.lattice import solutions
from fzn_bee.lp.rows import Rows, Term

COEFFICIENT = 20
"""With a smaller median coefficient, branching on the variables soon meets a solution."""

VARIABLES = 56
"""The most in one reduction, which then takes a few seconds."""

LARGEST_MULTIPLE = 1 << 20
"""The proven limits grow quickly along a basis, far beyond what solutions need."""


def hard_equations(p: Problem) -> list[list[Equal]]:
    """In groups that share no variable. A variable that takes up the slack makes one easy."""
    groups: list[tuple[set[Int], list[Equal]]] = []
    for t in p.templates:
        if type(t) is Equal and t.when == TRUE and len(t.terms) > 3:
            usual = median_low(abs(c) for c, _ in t.terms)
            slack = sum(x.hi - x.lo for c, x in t.terms if abs(c) == 1)
            if usual >= COEFFICIENT and slack < usual:
                variables, members = {x for _, x in t.terms}, [t]
                for group in [group for group in groups if group[0] & variables]:
                    groups.remove(group)
                    variables, members = variables | group[0], group[1] + members
                groups.append((variables, members))
    return [group for variables, group in groups if len(variables) <= VARIABLES or len(group) == 1]


def restate(group: Sequence[Equal], rows: Rows) -> list[int]:
    """Add rows that some or all of a group's solutions satisfy, and nothing else does.

    Returns the tags of the new columns. Later ones take fewer values, so are better to branch on.
    """
    held = dict(_held(group[0]))
    xs = list(dict.fromkeys(x for t in group for _, x in t.terms if x not in held))
    coefficients = [{x: c for c, x in t.terms} for t in group]
    totals = [t.bound - sum(c * held.get(x, 0) for c, x in t.terms) for t in group]
    matrix = [[row.get(x, 0) for x in xs] for row in coefficients]
    lattice = solutions(matrix, totals, [(x.lo, x.hi) for x in xs])
    if lattice is None:
        rows.equal([], 1)
        return []
    for x, value in held.items():
        rows.equal([(1, x)], value)
    multiples = [rows.new_integer(min(limit, LARGEST_MULTIPLE)) for limit in lattice.limits]
    for j, x in enumerate(xs):
        steps: list[Term] = [(-v[j], m) for v, m in zip(lattice.basis, multiples, strict=True)]
        rows.equal([(1, x), *steps], lattice.origin[j])
    return [multiple.tag for multiple in multiples]


def _held(equation: Equal) -> Iterator[tuple[Int, int]]:
    """Values for the variables that a long equation has too many, which take their share of it."""
    terms = sorted(equation.terms, key=lambda term: -abs(term[0]))
    if len(terms) <= VARIABLES:
        return
    free = {i * (len(terms) - 1) // (VARIABLES - 1) for i in range(VARIABLES)}
    least, greatest = extent(terms)
    owed = 0
    for i, (c, x) in enumerate(terms):
        if i not in free:
            owed += abs(c) * (x.hi - x.lo) * (equation.bound - least) // (greatest - least)
            steps = max(0, min((owed + abs(c) // 2) // abs(c), x.hi - x.lo))
            value = x.at_or_above(x.lo + steps if c > 0 else x.hi - steps)
            owed -= abs(c) * (value - x.lo if c > 0 else x.hi - value)
            yield x, value
