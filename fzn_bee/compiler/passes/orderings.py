"""Short clauses that keep two things apart, by offering orders of their starts."""

from itertools import permutations
from typing import Final, NamedTuple

from fzn_bee.compiler.passes.precedences import Precedence, Precedences
from fzn_bee.constraints.booleans import Odd, Or
from fzn_bee.constraints.linear import AtMost, Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms, negated, normal_form
from fzn_bee.model.records import Model

LONGEST_CLAUSE: Final = 4
"""Two orders and the absence of either task, or two orders along each of two axes."""

Distance = tuple[Terms, int]
"""At most one term, and a constant."""


class Ordering(NamedTuple):
    """One of the rows holds, or one of the excuses is true."""

    clause: Or
    rows: list[AtMost]
    excuses: list[int]


class Times:
    """Distances between the model's own integers, of which a start and its end may share a root."""

    def __init__(self, p: Problem, model: Model) -> None:
        self.precedences = Precedences(p)
        self.offsets: dict[Int, int] = {}
        """For a root, that of the first integer declared on it, which is taken for the start."""
        for variable, x in zip(model.variables, p.declared, strict=True):
            if x is not None and x.scale == 1 and not variable.introduced:
                self.offsets.setdefault(x.root, x.offset)

    def origins(self, precedence: Precedence) -> list[tuple[Int, Distance, bool]]:
        """Its first root, and those just before that, in case it is a task's end.

        Each comes with its distance to the second, and whether that says all that the row says.
        """
        first, terms, gap, second = precedence
        leaving, found = self.precedences.leaving.get(first, []), []
        for origin, more, further, _ in [
            Precedence(first, [], 0, first),
            *self.precedences.entering.get(first, []),
        ]:
            length, constant = normal_form([*terms, *more])
            shift = self.offsets.get(second, 0) - self.offsets.get(origin, 0)
            same = origin is first or Precedence(first, negated(more), -further, origin) in leaving
            if len(length) < 2:
                found.append((origin, (length, gap + further + constant + shift), same))
        return found

    def apart(self, orders: list[list[Precedence]]) -> tuple[dict[Int, Distance], bool]:
        """Of two orders: each start's distance to the other, and whether they say no more."""
        distances: dict[Int, Distance] = {}
        exact = True
        for forward, backward in permutations(orders):
            for precedence in forward if backward else []:
                start = backward[0].second
                for origin, distance, same in self.origins(precedence):
                    if origin is start and precedence.second is not start:
                        distances[start], exact = distance, exact and same
        return distances, exact


def differences_by_literal(p: Problem) -> dict[int, Equal | Odd]:
    """For an excuse, the equation that it denies, or the comparison of two bits that it is."""
    differences: dict[int, Equal | Odd] = {}
    for t in p.templates:
        if isinstance(t, Equal):
            differences[p.find(t.unless)] = t
        elif isinstance(t, Odd) and len(t.lits) == 3:
            differences[p.find(t.lits[2])] = differences[-p.find(t.lits[2])] = t
    return differences


def orderings(p: Problem) -> list[Ordering]:
    """All of them, if structure is to be recovered."""
    orders: dict[int, AtMost] = {}
    gates: dict[int, list[int]] = {}
    clauses: list[Or] = []
    for t in p.living() if p.rules and p.options.tuning.recover else []:
        if isinstance(t, AtMost):
            if t.when != TRUE and len(t.terms) <= 3 and _compares(t):
                orders[p.find(t.when)] = t
        elif isinstance(t, Or) and t.out != TRUE:
            gates[p.find(t.out)] = t.lits
        elif isinstance(t, Or) and len(t.lits) <= LONGEST_CLAUSE:
            clauses.append(t)
    found = []
    for clause in clauses if orders else []:
        literals = [p.find(each) for outer in clause.lits for each in gates.get(outer, [outer])]
        rows = [orders[literal] for literal in literals if literal in orders]
        if len(rows) > 1 and len(literals) <= LONGEST_CLAUSE:
            found.append(Ordering(clause, rows, [each for each in literals if each not in orders]))
    return found


def _compares(row: AtMost) -> bool:
    signs = [coefficient for coefficient, _ in row.terms]
    return 1 in signs and -1 in signs


def least_distances(distances: list[tuple[Int, Distance]]) -> dict[Int, Distance]:
    """For each start, its least distance among those that have the terms of its first."""
    lengths: dict[Int, Distance] = {}
    for start, (terms, gap) in distances:
        known = lengths.get(start)
        if known is None or (terms == known[0] and gap < known[1]):
            lengths[start] = terms, gap
    return lengths


def integer_of(p: Problem, distance: Distance) -> Int:
    """The distance as an integer."""
    terms, constant = distance
    return terms[0][1].view(terms[0][0], constant) if terms else p.constant(constant)
