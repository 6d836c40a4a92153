"""Equations that are hard to hit, and rows that state them by a basis of their solutions."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fzn_bee.constraints.linear import AtMost, Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import negated
from fzn_bee.lp.lattice import solutions
from fzn_bee.lp.rows import Rows

COEFFICIENT = 20
"""With a smaller median coefficient, branching on the variables soon meets a solution."""

VARIABLES = 56
"""The most in one reduction, which then takes a few seconds."""

LARGEST_MULTIPLE = 1 << 20
"""The proven limits grow quickly along a basis, far beyond what solutions need."""

SPARSE = 3
"""A variable with fewer values than one in so many of its range has an unknown for each."""


class Unknown(NamedTuple):
    """A variable, or with a `value`, whether it has that."""

    variable: Int
    value: int | None = None

    @property
    def bounds(self) -> tuple[int, int]:
        """Its least and greatest values."""
        return (self.variable.lo, self.variable.hi) if self.value is None else (0, 1)

    def column(self, rows: Rows) -> Int | int:
        """Its integer or literal."""
        return self.variable if self.value is None else rows.eq(self.variable, self.value)


class Equation(NamedTuple):
    """The sum is `bound`, or up to `width` less."""

    terms: dict[Unknown, int]
    bound: int
    width: int
    templates: tuple[Template, ...]


def _median(numbers: Iterable[int]) -> int:
    """The lower one. Importing `statistics` would add a fiftieth to the start-up."""
    ordered = sorted(numbers)
    return ordered[(len(ordered) - 1) // 2]


def _hard(t: Equal | AtMost) -> Equation | None:
    """None if the coefficients are small, or a variable takes up the slack."""
    sparse = {x for _, x in t.terms if SPARSE * x.size < x.hi - x.lo and x.size <= VARIABLES}
    usual = _median(abs(c) * ((x.hi - x.lo) // x.size if x in sparse else 1) for c, x in t.terms)
    if usual < COEFFICIENT or usual <= sum(x.size - 1 for c, x in t.terms if abs(c) == 1):
        return None
    terms, bound = dict[Unknown, int](), t.bound
    for c, x in t.terms:
        if x in sparse:
            terms |= {Unknown(x, value): c * (value - x.lo) for value in x.values() if value > x.lo}
            bound -= c * x.lo
        else:
            terms[Unknown(x)] = c
    fits = len(terms) <= VARIABLES or len(sparse) <= len(t.terms) // 2
    return Equation(terms, bound, 0, (t,)) if fits else None


def _equations(p: Problem) -> Iterator[Equation]:
    """The hard ones, also if written as two inequalities that leave little room."""
    limits: dict[frozenset[tuple[int, Int]], AtMost] = {}
    for t in p.templates:
        if not (isinstance(t, Equal | AtMost) and t.when == TRUE and len(t.terms) > 3):
            continue
        if not any(abs(c) >= COEFFICIENT or not x.dense for c, x in t.terms):
            continue
        if isinstance(t, Equal):
            if t.image is None and (found := _hard(t)):  # Else its total has just the sums' values.
                yield found
        elif (opposite := limits.pop(frozenset(negated(t.terms)), None)) is None:
            limits[frozenset(t.terms)] = t
        elif found := _hard(t):
            width = t.bound + opposite.bound
            if 0 <= width * COEFFICIENT < _median(map(abs, found.terms.values())):
                yield found._replace(width=width, templates=(t, opposite))


def hard_equations(p: Problem) -> list[list[Equation]]:
    """In groups that share no unknown."""
    groups: list[tuple[set[Unknown], list[Equation]]] = []
    for equation in _equations(p):
        unknowns, members = set(equation.terms), [equation]
        for group in [group for group in groups if group[0] & unknowns]:
            groups.remove(group)
            unknowns, members = unknowns | group[0], group[1] + members
        groups.append((unknowns, members))
    return [group for unknowns, group in groups if len(unknowns) <= VARIABLES or len(group) == 1]


def restate(group: Sequence[Equation], rows: Rows) -> list[int]:
    """Add rows that some or all of a group's solutions satisfy, and nothing else does.

    Returns the tags of the new columns. Later ones take fewer values, so are better to branch on.
    """
    held = dict(_held(group[0]))
    xs = list(dict.fromkeys(x for t in group for x in t.terms if x not in held))
    loose = [t for t in group if t.width]
    matrix = [[t.terms.get(x, 0) for x in xs] + [int(t is each) for each in loose] for t in group]
    totals = [t.bound - sum(c * held.get(x, 0) for x, c in t.terms.items()) for t in group]
    lattice = solutions(matrix, totals, [x.bounds for x in xs] + [(0, t.width) for t in loose])
    if lattice is None:
        rows.equal([], 1)
        return []
    for x, value in held.items():
        rows.equal([(1, x.column(rows))], value)
    multiples = [rows.new_integer(min(limit, LARGEST_MULTIPLE)) for limit in lattice.limits]
    for j, origin in enumerate(lattice.origin):
        steps = [(-v[j], m) for v, m in zip(lattice.basis, multiples, strict=True)]
        if j < len(xs):
            rows.equal([(1, xs[j].column(rows)), *steps], origin)
        else:
            rows.at_most(steps, origin)
            rows.at_most(negated(steps), loose[j - len(xs)].width - origin)
    return [multiple.tag for multiple in multiples]


def _held(equation: Equation) -> Iterator[tuple[Unknown, int]]:
    """Values for the unknowns that a long equation has too many, which take their share of it."""
    terms = sorted(equation.terms.items(), key=lambda term: -abs(term[1]))
    if len(terms) <= VARIABLES:
        return
    free = {i * (len(terms) - 1) // (VARIABLES - 1) for i in range(VARIABLES)}
    least, greatest = (sum(end(c * v for v in x.bounds) for x, c in terms) for end in (min, max))
    owed = 0
    for i, (x, c) in enumerate(terms):
        if i in free:
            continue
        (low, high), value = x.bounds, 0
        owed += abs(c) * (high - low) * (equation.bound - least) // (greatest - least)
        if x.value is None:  # The values of one variable exclude one another, so none is taken.
            steps = max(0, min((owed + abs(c) // 2) // abs(c), high - low))
            value = x.variable.at_or_above(low + steps if c > 0 else high - steps)
        owed -= abs(c) * (value - low if c > 0 else high - value)
        yield x, value
