"""First orders by earliest deadline, for where the nearest neighbour's order is far from feasible.

Any table or array that the order indexes may hold the deadlines, so each gives an order to try.
"""

from collections.abc import Iterator
from itertools import islice

from fzn_bee.local import operations as ops
from fzn_bee.local.building.arrangements import NOBODY, Arrangement
from fzn_bee.local.building.graph import Graph

_TRIED = 8
"""The most tables for one arrangement. Each costs an evaluation of the whole graph."""


def _keys(graph: Graph, arrangement: Arrangement) -> Iterator[list[int]]:
    """By label: the entries of a table, or the upper bounds of an array."""
    labels, middle = arrangement.labels, len(arrangement.labels) // 2
    indices = {arrangement.members[middle]: labels}
    if arrangement.shape == ops.CIRCUIT and labels[middle] in arrangement.holders:
        indices[arrangement.holders[labels[middle]]] = list(range(len(labels)))
    for node, (terms, offset) in enumerate(graph.sum):
        if len(terms) == 1 and (index := next(iter(terms))) in indices and terms[index] == 1:
            table = [graph.high[each] for each in graph.arguments[node]]
            if graph.operation[node] == ops.LOOKUP and arrangement.shape == ops.SEQUENCE:
                table = list(graph.data[node])
            if len(set(table)) > 2:
                yield [table[max(0, min(each + offset, len(table) - 1))] for each in indices[index]]


def orders_by_deadline(graph: Graph, arrangement: Arrangement) -> Iterator[list[int]]:
    """None for several routes, whose depots such an order would part."""
    if arrangement.shape == ops.SUBCIRCUIT or NOBODY in arrangement.members:
        return
    if any(graph.low[each] == graph.high[each] for each in arrangement.members):
        return
    for keys in islice(_keys(graph, arrangement), _TRIED):
        order = sorted(range(len(keys)), key=keys.__getitem__)
        yield order
        if arrangement.shape == ops.CIRCUIT:  # Its members may be predecessors.
            yield order[:1] + order[:0:-1]
