"""Machines that tasks are assigned to, where the model keeps each two apart if they share one.

A clause then offers the two orders, and excuses the pair if their machines differ, or if either
is absent. A task lasts for its least gap to another, so setup times stay with the pairs.
"""

from collections.abc import Iterator
from itertools import permutations, product

from fzn_bee.compiler.passes.recovery import cliques
from fzn_bee.compiler.passes.tails import Precedence, Precedences, stated_by
from fzn_bee.constraints import equality
from fzn_bee.constraints.booleans import Odd, Or
from fzn_bee.constraints.linear import AtMost, Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.constraints.scheduling.resources import tasks_of
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms, normal_form

LONGEST_CLAUSE = 4
"""Two orders, and the absence of either task."""

Distance = tuple[Terms, int]
"""At most one term, and a constant."""

Pair = tuple[dict[Int, Distance], list[int]]
"""Two starts, each with the least distance to the other, and the literals that keep them apart."""


def assigned_machines(p: Problem, precedences: Precedences, fewest: int) -> list[Cumulative]:
    """Resources that the problem implies, of at least so many tasks. They are not posted."""
    pairs = list(_pairs(p, precedences))
    owners: dict[int, set[Int]] = {}
    for distances, guards in pairs:
        for guard in guards:
            owners[guard] = owners.get(guard, set(distances)) & set(distances)
    lengths: dict[Int, Distance] = {}
    nodes: dict[tuple[Int, int], int] = {}
    edges: dict[tuple[int, int], None] = {}
    for distances, guards in pairs if owners else []:
        present = {start: guard for guard in guards for start in owners[guard]}
        alike = all(lengths.get(x, own)[0] == own[0] for x, own in distances.items())
        if alike and len(present) == len(set(present.values())) == len(guards):
            for x, (terms, gap) in distances.items():
                lengths[x] = terms, min(gap, lengths[x][1]) if x in lengths else gap
            ends = [nodes.setdefault((x, present.get(x, TRUE)), len(nodes)) for x in distances]
            edges[min(ends), max(ends)] = None
    choices: dict[Int, list[int]] = {}
    for (x, _), node in nodes.items():
        choices.setdefault(x, []).append(node)
    for x, y in _ordered(precedences, lengths):
        for u, v in product(choices[x], choices[y]):
            edges[min(u, v), max(u, v)] = None
    durations = {
        x: terms[0][1].view(terms[0][0], gap) if terms else p.constant(gap)
        for x, (terms, gap) in lengths.items()
    }
    options, machines = list(nodes), []
    for clique in cliques(len(nodes), list(edges), fewest):
        members = [options[node] for node in clique if durations[options[node][0]].lo >= 0]
        starts, demands = [x for x, _ in members], [p.bit(guard) for _, guard in members]
        tasks = tasks_of(p, starts, [durations[x] for x in starts], demands)
        machines.append(Cumulative(tasks, p.constant(1)))
        machines[-1].source = p.source
    return machines


def _pairs(p: Problem, precedences: Precedences) -> Iterator[Pair]:
    orders: dict[int, AtMost] = {}
    differences: dict[int, Equal | Odd] = {}
    gates: dict[int, list[int]] = {}
    clauses: list[Or] = []
    for t in p.templates:
        if isinstance(t, AtMost):
            orders[p.find(t.when)] = t
        elif isinstance(t, Equal):
            differences[p.find(t.unless)] = t
        elif isinstance(t, Odd) and len(t.lits) == 3:
            differences.update({sign * p.find(each): t for each in t.lits for sign in (1, -1)})
        elif isinstance(t, Or) and t.out != TRUE:
            gates[p.find(t.out)] = t.lits
        elif isinstance(t, Or) and len(t.lits) <= LONGEST_CLAUSE:
            clauses.append(t)
    for clause in clauses if len(orders) > 1 else []:
        literals = [p.find(each) for outer in clause.lits for each in gates.get(outer, [outer])]
        rows = [orders[literal] for literal in literals if literal in orders]
        if len(rows) != 2 or len(literals) > LONGEST_CLAUSE:
            continue
        excuses = [literal for literal in literals if literal not in orders]
        if distances := _distances(p, precedences, rows):
            if len(excuses) == 1 and excuses[0] in differences:
                for guards in _sharing(p, differences[excuses[0]], excuses[0]):
                    yield distances, guards
            else:
                yield distances, [-literal for literal in excuses]


def _sharing(p: Problem, difference: Equal | Odd, excuse: int) -> list[list[int]]:
    """For each machine that two tasks can both have, the literals that they do."""
    if isinstance(difference, Odd):  # each has the same two
        literals = [p.find(literal) for literal in difference.lits]
        others = [literal for literal in literals if abs(literal) != abs(excuse)]
        sign = -1 if excuse in literals else 1
        return [[way * others[0], way * sign * others[1]] for way in (1, -1) if len(others) == 2]
    difference.normalise(p)
    terms = difference.terms
    if len(terms) != 2 or max(x.width for _, x in terms) > equality.FEW_VALUES:
        return []
    x, y = equality.sides(terms, difference.bound)
    return [[p.eq(x, value), p.eq(y, value)] for value in equality.shared_values(x, y)]


def _distances(p: Problem, precedences: Precedences, rows: list[AtMost]) -> dict[Int, Distance]:
    """For two rows that put two starts in opposite orders; otherwise nothing."""
    found: dict[Int, Distance] = {}
    for forward, backward in permutations([stated_by(p, row) for row in rows]):
        for precedence in forward if backward else []:
            start = backward[0].second
            for origin, distance in _origins(precedences, precedence):
                if origin is start and precedence.second is not start:
                    found[start] = distance
    return found if len(found) == 2 else {}


def _origins(precedences: Precedences, precedence: Precedence) -> list[tuple[Int, Distance]]:
    """Its first root, which may be a task's end, and those just before that."""
    first, terms, gap, _ = precedence
    found = []
    for origin, more, further, _ in [*precedences.entering.get(first, []), (first, [], 0, first)]:
        length, constant = normal_form([*terms, *more])
        if len(length) < 2:
            found.append((origin, (length, gap + further + constant)))
    return found


def _ordered(precedences: Precedences, lengths: dict[Int, Distance]) -> Iterator[tuple[Int, Int]]:
    """Pairs whose clause has gone, because one task always follows the other."""
    for second in lengths:
        for precedence in precedences.entering.get(second, []):
            for first, (terms, gap) in _origins(precedences, precedence):
                own = lengths.get(first)
                if own and first is not second and terms == own[0] and gap >= own[1]:
                    yield first, second
