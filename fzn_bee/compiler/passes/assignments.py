"""Machines that tasks are assigned to, where the model keeps each two apart if they share one.

A clause then offers the two orders, and excuses the pair if their machines differ, or if either
is absent. Each machine becomes a resource, which has a load and suits the techniques for
schedules. A task lasts for its least gap to another, so pairs with setup times keep their clauses.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Final, NamedTuple

from fzn_bee.compiler.passes.orderings import (
    Distance,
    Ordering,
    Times,
    differences_by_literal,
    integer_of,
    least_distances,
)
from fzn_bee.compiler.passes.precedences import stated_by
from fzn_bee.compiler.passes.recovery import cliques
from fzn_bee.constraints import equality
from fzn_bee.constraints.booleans import Odd, Or
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.constraints.scheduling.resources import tasks_of
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.model.records import Model

FEWEST_TASKS: Final = 4


class _Disjunction(NamedTuple):
    """A clause that keeps two tasks apart."""

    clause: Or
    distances: dict[Int, Distance]
    """The two starts, each with the least distance to the other if it comes first."""
    guards: list[list[int]]
    """For each machine that they can share, the literals that put them there."""
    exact: bool
    """Whether the clause says no more than that."""


def recover_assignments(p: Problem, model: Model, orderings: list[Ordering]) -> None:
    """Post each machine, in place of the clauses that it implies."""
    clauses = [each for each in orderings if len(each.rows) == 2]
    if not any(each.excuses for each in clauses):
        return
    times = Times(p, model)
    found = list(_disjunctions(p, times, clauses))
    lengths = least_distances([pair for each in found for pair in each.distances.items()])
    plain = [all(lengths[x] == own for x, own in each.distances.items()) for each in found]
    if 2 * sum(plain) <= len(found):  # setup times matter most, and those are for local search
        return
    options, edges = _graph(found, lengths)
    known = [edge for own in edges for edge in own if edge] + _ordered(times, lengths, options)
    covered: set[tuple[int, int]] = set()
    durations = {root: integer_of(p, length) for root, length in lengths.items()}
    p.source = clauses[0].clause.source
    for clique in cliques(len(options), known, FEWEST_TASKS):
        lasting = [i for i in clique if durations[options[i][0]].lo > 0]
        covered.update(combinations(lasting, 2))
        roots, demands = [options[i][0] for i in lasting], [p.bit(options[i][1]) for i in lasting]
        starts = [root.view(1, times.offsets.get(root, 0)) for root in roots]
        tasks = tasks_of(p, starts, [durations[root] for root in roots], demands)
        p.post(Cumulative(tasks, p.constant(1)))
    for each, own, no_setup in zip(found, edges, plain, strict=True):
        if each.exact and no_setup and own and covered.issuperset(own):
            each.clause.alive = False
    p.propagate()


def _disjunctions(p: Problem, times: Times, clauses: list[Ordering]) -> Iterator[_Disjunction]:
    differences = differences_by_literal(p)
    for clause, rows, excuses in clauses:
        distances, exact = times.apart([stated_by(p, row) for row in rows])
        exact = exact and all(row.when == -row.unless for row in rows)
        if len(distances) < 2:
            continue
        guards = [[-literal for literal in excuses]]
        if len(excuses) == 1 and (difference := differences.get(excuses[0])):
            guards = _sharing(p, difference, excuses[0])
            exact = exact and (isinstance(difference, Odd) or difference.when == -difference.unless)
        yield _Disjunction(clause, distances, guards, exact)


def _sharing(p: Problem, difference: Equal | Odd, excuse: int) -> list[list[int]]:
    """For each machine that two tasks can both have, the literals that they do."""
    if isinstance(difference, Odd):  # each has the same two
        first, second, same = [p.find(literal) for literal in difference.lits]
        sign = -1 if excuse == same else 1
        return [[first, sign * second], [-first, -sign * second]]
    difference.normalise(p)
    terms = difference.terms
    if len(terms) != 2 or max([x.width for _, x in terms]) > equality.FEW_VALUES:
        return []
    x, y = equality.sides(terms, difference.bound)
    return [[p.eq(x, value), p.eq(y, value)] for value in equality.shared_values(x, y)]


def _graph(
    found: list[_Disjunction], lengths: dict[Int, Distance]
) -> tuple[list[tuple[Int, int]], list[list[tuple[int, int] | None]]]:
    """Options, each a start and the literal that it is on some machine, and each clause's edges.

    A literal belongs to the start that all its clauses have. An edge is None if that is unclear.
    """
    owners: dict[int, set[Int]] = {}
    for each in found:
        starts = set(each.distances)
        for guards in each.guards:
            for guard in guards:
                owners[guard] = owners.get(guard, starts) & starts
    numbers: dict[tuple[Int, int], int] = {}
    edges: list[list[tuple[int, int] | None]] = []
    for each in found:
        alike = all(lengths[x][0] == distance[0] for x, distance in each.distances.items())
        edges.append([])
        for guards in each.guards:
            present = {start: guard for guard in guards for start in owners[guard]}
            if alike and len(present) == len(set(present.values())) == len(guards):
                options = [(x, present.get(x, TRUE)) for x in each.distances]
                ends = [numbers.setdefault(option, len(numbers)) for option in options]
                edges[-1].append((min(ends), max(ends)))
            else:
                edges[-1].append(None)
    return list(numbers), edges


def _ordered(
    times: Times, lengths: dict[Int, Distance], options: list[tuple[Int, int]]
) -> list[tuple[int, int]]:
    """The edges whose clauses have gone, because one task always follows the other."""
    numbers: dict[Int, list[int]] = {}
    for number, (start, _) in enumerate(options):
        numbers.setdefault(start, []).append(number)
    edges: list[tuple[int, int]] = []
    for second in numbers:
        for precedence in times.precedences.entering.get(second, []):
            for first, (terms, gap), _ in times.origins(precedence):
                if first in numbers and first is not second:
                    own, least = lengths[first]
                    edges += (
                        product(numbers[first], numbers[second])
                        if terms == own and gap >= least
                        else []
                    )
    return edges
