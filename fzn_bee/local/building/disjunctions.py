"""Turns pairs of big-M rows or implications back into `x + a <= y \\/ y + b <= x`.

The Booleans that order such a pair then follow from the starts, so moving a task needs no second
move to mend them, and `machines.py` can recognise the machines. Rows may have further conditions,
such as that both tasks are on one machine.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.graph import Graph, Linear, combine, minus, scaled, term
from fzn_bee.local.building.machines import precedence

_LONGEST_ROW = 6
"""Two starts, a length, the order, and a machine for each task."""

_Literal = tuple[int, bool]
"""A node of two values, and whether it holds at the higher."""


class _Switched(NamedTuple):
    """A penalty that says `row <= 0` if its literals hold, and else no more than `row <= slack`."""

    penalty: int
    order: _Literal
    conditions: frozenset[_Literal]
    row: Linear
    slack: int


def _implication(graph: Graph, penalty: int) -> Iterator[tuple[int, Linear, int, int]]:
    """The big-M row for a clause of a Boolean decision and a precedence, if it is one."""
    terms = graph.sum[penalty][0]
    other, flag = sorted(terms, key=graph.free)
    plain = graph.domains.get(flag) == ((0, 1),) and abs(terms[flag]) == abs(terms[other]) == 1
    if plain and (found := precedence(graph, other, terms[other])):
        (x, y), gap = found
        row = combine(((1, gap), (1, term(x)), (-1, term(y))))
        released = _truth(term(flag), terms[flag] < 0)
        if (most := graph.bounds(row)[1]) > 0 and flag not in row[0]:
            yield penalty, combine(((1, row), (-most, released))), x, y


def _rows_between_starts(graph: Graph) -> Iterator[tuple[int, Linear, int, int]]:
    """A penalty, a row that says the same, its earlier start and its later one."""
    for penalty in graph.penalties:
        terms = graph.sum[penalty][0]
        if graph.operation[penalty] != ops.EXCESS:
            continue
        if len(terms) == 2 and graph.high[penalty] == 1:
            yield from _implication(graph, penalty)
        elif 3 <= len(terms) <= _LONGEST_ROW:
            starts = {terms[n]: n for n in terms if graph.wide(n) and graph.free(n)}
            if starts.keys() == {1, -1}:
                yield penalty, graph.sum[penalty], starts[1], starts[-1]


def _switched_rows(graph: Graph) -> dict[tuple[int, int, frozenset[_Literal]], _Switched]:
    """By the two starts and the conditions. What orders a pair is in no other pair's rows."""
    rows = list(_rows_between_starts(graph))
    pairs: dict[int, set[frozenset[int]]] = defaultdict(set)
    for _, (terms, _), *starts in rows:
        for node in terms:
            pairs[node].add(frozenset(starts))
    found = {}
    for penalty, (terms, constant), x, y in rows:
        flags = [node for node in terms if graph.high[node] - graph.low[node] == 1]
        own = [node for node in flags if graph.free(node) and len(pairs[node]) == 1]
        if len(own) == 1 and not graph.low[own[0]]:
            order, slack = (own[0], terms[own[0]] > 0), abs(terms[own[0]])
            guards = {node: terms[node] > 0 for node in flags if abs(terms[node]) >= slack}
            constant += sum(terms[node] * (graph.low[node] + on) for node, on in guards.items())
            row = {node: c for node, c in terms.items() if node not in guards}, constant
            conditions = frozenset(guards.items() - {order})
            found[x, y, conditions] = _Switched(penalty, order, conditions, row, slack)
    return found


def _holds(graph: Graph, penalty: int, values: dict[int, bool]) -> bool:
    terms, constant = graph.sum[penalty]
    total = constant + sum(weight * values[node] for node, weight in terms.items())
    return total <= 0 if graph.operation[penalty] == ops.EXCESS else total == 0


def _one_holds(graph: Graph, first: _Literal, second: _Literal, links: list[int]) -> bool:
    """Whether either literal may be the one that holds, but they may not both fail."""
    if first[0] == second[0]:
        return first != second

    def allowed(a: bool, b: bool) -> bool:
        values = {first[0]: first[1] == a, second[0]: second[1] == b}
        return all(_holds(graph, link, values) for link in links)

    return allowed(True, False) and allowed(False, True) and not allowed(False, False)


def _truth(value: Linear, positive: bool) -> Linear:
    return value if positive else scaled(value, -1, 1)


def recover_disjunctions(graph: Graph) -> None:
    """Rewrites each pair of rows of which one must hold, and in which both tasks take time."""
    rows = _switched_rows(graph)
    links: dict[frozenset[int], list[int]] = defaultdict(list)
    for penalty in graph.penalties if rows else ():
        if len(graph.sum[penalty][0]) == 2:
            links[frozenset(graph.sum[penalty][0])].append(penalty)
    limits: dict[tuple[tuple[int, int], ...], int] = {}
    dropped: list[int] = []
    for (x, y, conditions), first in rows.items():
        if x > y or not (second := rows.get((y, x, conditions))):
            continue
        ahead = minus(term(x), term(y))
        gaps = minus(first.row, ahead), combine(((1, second.row), (1, ahead)))
        own = links[frozenset((first.order[0], second.order[0]))]
        timed = all(graph.bounds(gap)[0] > 0 for gap in gaps)
        if not (timed and _one_holds(graph, first.order, second.order, own)):
            continue
        literals = [_truth(({n: 1}, -graph.low[n]), not on) for n, on in sorted(conditions)]
        for side, later in ((first, y), (second, x)):
            literals.append(graph.at_most_zero(side.row))
            if graph.free(side.order[0]):
                wanted = side.order[1] == (side is first)
                graph.derive(side.order[0], _truth(graph.at_most_zero(ahead), wanted))
            # An M near the horizon still binds. As a deadline, it ties no two starts together.
            terms, constant = minus(side.row, ({later: -1}, graph.low[later] + side.slack))
            key = tuple(terms.items())
            limits[key] = max(constant, limits.get(key, constant))
        graph.require(combine(((-1, literal) for literal in literals), 1))
        dropped += first.penalty, second.penalty, *own
    for penalty in dropped:
        graph.drop(penalty)
    for key, constant in limits.items():
        graph.require((dict(key), constant))
