"""Reads from the objective what guides moves: the cost of each value and arc, and goals.

Costs only rank candidates and filter moves, so they may leave terms out. Goals serve an objective
that is flat, such as a maximum or the number of bins in use: they turn "better" into penalties
that fall step by step.
"""

from collections.abc import Sequence
from operator import add
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.arrangements import NOBODY, Arrangement
from fzn_bee.local.building.graph import (
    INDEXED_VALUES,
    Graph,
    Linear,
    combine,
    minus,
    scaled,
    term,
)

_MATRIX_NODES = 5000
"""A larger arrangement gets no matrix of costs, which would take 200 MB."""


def objective_terms(graph: Graph, objective: int) -> dict[int, int]:
    """The objective's weight on each node that is no sum."""
    leaves: dict[int, int] = {}
    pending, opened = [(objective, 1)], set()
    while pending:
        node, weight = pending.pop()
        if graph.operation[node] in (ops.SUM, ops.CLAMP) and node not in opened:
            opened.add(node)
            pending += [(each, weight * c) for each, c in graph.sum[node][0].items()]
        else:
            leaves[node] = leaves.get(node, 0) + weight
    return leaves


def _entries(table: Sequence[int], indices: Sequence[int]) -> Sequence[int]:
    """What a `LOOKUP` gives for each index."""
    if min(indices) >= 0 and max(indices) < len(table):
        return list(map(table.__getitem__, indices))
    return [table[max(0, min(index, len(table) - 1))] for index in indices]


def _tabulate(graph: Graph, node: int, depth: int = 4) -> tuple[int, Sequence[int]] | None:
    """The one input on which a node depends, and the node's value over that input's bounds."""
    operation, (terms, constant) = graph.operation[node], graph.sum[node]
    if operation == ops.INPUT and graph.high[node] - graph.low[node] < INDEXED_VALUES:
        return node, range(graph.low[node], graph.high[node] + 1)
    if operation not in (ops.SUM, ops.CLAMP, ops.LOOKUP) or len(terms) != 1 or not depth:
        return None
    [(source, weight)] = terms.items()
    if not (inner := _tabulate(graph, source, depth - 1)):
        return None
    totals = [weight * value + constant for value in inner[1]]
    return inner[0], _entries(graph.data[node], totals) if operation == ops.LOOKUP else totals


def value_costs(graph: Graph, leaves: dict[int, int]) -> dict[int, list[int]]:
    """For inputs that the objective prices through tables or indicators, each value's cost."""
    costs: dict[int, list[int]] = {}
    for node, weight in leaves.items():
        if (pair := graph.indicated(node)) and pair[0] in graph.domains:
            source, low = pair[0], graph.low[pair[0]]
            if source not in costs:
                costs[source] = [0] * (graph.high[source] - low + 1)
            costs[source][pair[1] - low] += weight
        elif graph.operation[node] == ops.LOOKUP and (found := _tabulate(graph, node)):
            source, values = found
            prices = list(values) if weight == 1 else [weight * value for value in values]
            costs[source] = list(map(add, costs[source], prices)) if source in costs else prices
    return costs


def arc_costs(
    graph: Graph, arrangement: Arrangement, leaves: dict[int, int], costs: dict[int, list[int]]
) -> list[float]:
    """Row by row, what it costs for one label to come just before another. Empty if unknown."""
    members, labels, size = arrangement.members, arrangement.labels, len(arrangement.labels)
    matrix: list[float] = []
    if size > _MATRIX_NODES:
        return matrix
    if arrangement.shape == ops.SEQUENCE:
        middle = members[(size - 1) // 2 :][:2]
        for node, weight in leaves.items():
            terms, constant = graph.sum[node]
            if graph.operation[node] == ops.LOOKUP and terms.keys() == set(middle):
                offsets = [terms[middle[1]] * label + constant for label in labels]
                for label in labels:
                    indices = [terms[middle[0]] * label + offset for offset in offsets]
                    matrix += [weight * cost for cost in _entries(graph.data[node], indices)]
                break
        return matrix
    if costs.keys().isdisjoint([*members, *arrangement.holders.values()]):
        return matrix
    for member in members:
        if member in costs:
            low = graph.low[member]
            matrix += _entries(costs[member], [label - low for label in labels])
        else:
            matrix += [0] * size
    for column, label in enumerate(labels):
        if prices := costs.get(arrangement.holders.get(label, NOBODY)):
            matrix[column::size] = map(add, matrix[column::size], prices)
    if arrangement.repeated is not None:
        # Arcs out of the depot have no member. They most likely cost what the way back does.
        depot = members.index(NOBODY)
        back = matrix[depot::size]
        for row in (row for row, member in enumerate(members) if member == NOBODY):
            matrix[row * size : (row + 1) * size] = back
    return matrix


class Goals(NamedTuple):
    """Each node in `amounts` has a penalty where it passes the input in `limits`."""

    amounts: Sequence[int] = ()
    limits: Sequence[int] = ()
    shared: bool = False
    """Whether the objective is the greatest amount, rather than how many are positive."""


def _amount(graph: Graph, node: int, weight: int) -> Linear | None:
    """For a term of two values, an expression that is positive when it has the dearer one."""
    operation, linear = graph.operation[node], graph.sum[node]
    if operation == ops.AT_MOST_ZERO:
        return scaled(linear, -1, 1) if weight > 0 else linear
    if operation == ops.IS_ZERO and weight < 0:
        return graph.absolute(linear)
    if (pair := graph.indicated(node)) and weight < 0 and pair[0] not in graph.domains:
        return graph.absolute(scaled(term(pair[0]), 1, -pair[1]))
    if operation == ops.MAXIMUM and weight > 0 and (graph.low[node], graph.high[node]) == (0, 1):
        return combine((1, term(each)) for each in graph.arguments[node])
    return None


def add_goals(graph: Graph, leaves: dict[int, int]) -> Goals:
    """Adds the penalties, if the objective has one of the two forms."""
    shared = len(leaves) == 1
    if shared:
        [(node, weight)] = leaves.items()
        if graph.operation[node] != (ops.MAXIMUM if weight > 0 else ops.MINIMUM):
            return Goals()
        sign = 1 if weight > 0 else -1
        amounts = [graph.node(scaled(term(each), sign)) for each in graph.arguments[node]]
    elif len({abs(weight) for weight in leaves.values()}) == 1:
        found = [_amount(graph, node, weight) for node, weight in sorted(leaves.items())]
        amounts = [graph.node(each) for each in found if each]
        if 2 * len(amounts) <= len(leaves):
            return Goals()
    else:
        return Goals()
    limits = []
    for amount in amounts:
        low, high = graph.low[amount], graph.high[amount]
        limits.append(graph.input(((min(low - 1, 0), max(high, 0)),)))
        graph.require(minus(term(amount), term(limits[-1])))
    graph.reserved.update(limits)
    return Goals(amounts, limits, shared)
