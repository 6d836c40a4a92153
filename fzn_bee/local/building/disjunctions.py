"""Turns pairs of big-M rows back into `x + a <= y \\/ y + b <= x`.

The Booleans that switch such rows then follow from the starts, so moving a task needs no second
move to mend them, and `machines.py` can recognise the machine.
"""

from collections import defaultdict
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.graph import Graph, Linear, combine, fixed, minus, scaled


class _Switched(NamedTuple):
    """A penalty that says `row <= 0` if the guard has the value `on`, and else `row <= slack`."""

    penalty: int
    guard: int
    on: int
    row: Linear
    slack: int


def _switched_rows(graph: Graph) -> dict[tuple[int, int], _Switched]:
    """By the earlier start and the later one."""
    found = {}
    for penalty in graph.penalties:
        terms, constant = graph.sum[penalty]
        if graph.operation[penalty] != ops.EXCESS or not 3 <= len(terms) <= 4:
            continue
        inputs = sorted(filter(graph.free, terms), key=terms.__getitem__)
        guards = [node for node in inputs if graph.domains[node] == ((0, 1),)]
        starts = [node for node in inputs if graph.wide(node)]
        if len(guards) == 1 and [terms[node] for node in starts] == [-1, 1]:
            guard, weight = guards[0], terms[guards[0]]
            row = {n: c for n, c in terms.items() if n != guard}, constant + max(0, weight)
            found[starts[1], starts[0]] = _Switched(
                penalty, guard, int(weight > 0), row, abs(weight)
            )
    return found


def _holds(graph: Graph, penalty: int, values: dict[int, int]) -> bool:
    terms, constant = graph.sum[penalty]
    total = constant + sum(weight * values[node] for node, weight in terms.items())
    return total <= 0 if graph.operation[penalty] == ops.EXCESS else total == 0


def _one_is_on(graph: Graph, first: _Switched, second: _Switched, links: list[int]) -> bool:
    """Whether either row may be the one that is on, but they may not both be off."""
    if first.guard == second.guard:
        return first.on != second.on

    def allowed(a: int, b: int) -> bool:
        values = {first.guard: int(first.on == a), second.guard: int(second.on == b)}
        return all(_holds(graph, link, values) for link in links)

    return allowed(1, 0) and allowed(0, 1) and not allowed(0, 0)


def recover_disjunctions(graph: Graph) -> None:
    """Rewrites each pair of which exactly one row must hold."""
    rows = _switched_rows(graph)
    links: dict[frozenset[int], list[int]] = defaultdict(list)
    for penalty in graph.penalties if rows else ():
        if len(graph.sum[penalty][0]) == 2:
            links[frozenset(graph.sum[penalty][0])].append(penalty)
    limits: dict[tuple[tuple[int, int], ...], int] = {}
    for (x, y), first in rows.items():
        second = rows.get((y, x))
        if not (second and graph.free(first.guard) and graph.free(second.guard)):
            continue
        own = links[frozenset((first.guard, second.guard))]
        exclusive = graph.bounds(combine(((1, first.row), (1, second.row))))[0] > 0
        if not (exclusive and _one_is_on(graph, first, second, own)):
            continue
        clause = fixed(1)
        for side, later in ((first, y), (second, x)):
            holds = graph.at_most_zero(side.row)
            clause = minus(clause, holds)
            if graph.free(side.guard):
                graph.derive(side.guard, holds if side.on else scaled(holds, -1, 1))
            # An M near the horizon still binds. As a deadline, it ties no two starts together.
            terms, constant = minus(side.row, ({later: -1}, graph.low[later] + side.slack))
            key = tuple(terms.items())
            limits[key] = max(constant, limits.get(key, constant))
        for penalty in (first.penalty, second.penalty, *own):
            graph.drop(penalty)
        graph.require(clause)
    for key, constant in limits.items():
        graph.require((dict(key), constant))
