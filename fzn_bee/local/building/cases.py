"""Derives the inputs that a model sets case by case, as in `if c then x = a else x = b endif`.

Such an input takes the value of a case that applies, and otherwise that of a spare input. The
clauses stay as penalties, so no solution is gained or lost.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.graph import Graph, Linear, combine, scaled, term, transposed
from fzn_bee.local.building.rows import clause_of, literals_of


class Case(NamedTuple):
    """The row is 0 unless one of some literals is true."""

    row: Linear
    release: Linear
    """Their sum."""


def find_cases(graph: Graph) -> list[Case]:
    """From the clauses in which just one literal is an equation, or a conjunction with some."""
    cases = []
    for penalty in graph.penalties:
        literals = clause_of(graph, penalty)
        offers = {
            node: rows
            for node, literal in literals.items()
            if literal == term(node) and (rows := [*_equations(graph, node)])
        }
        if len(offers) == 1:
            release = combine((1, each) for node, each in literals.items() if node not in offers)
            cases += [Case(row, release) for rows in offers.values() for row in rows]
    return cases


def _equations(graph: Graph, node: int, nested: bool = False) -> Iterator[Linear]:
    """The rows on a wide input that are 0 if this node is 1."""
    row, pair = graph.sum[node], graph.indicated(node)
    if pair or graph.operation[node] == ops.IS_ZERO:
        row = scaled(term(pair[0]), 1, -pair[1]) if pair else row
        if any(graph.free(each) and graph.wide(each) for each in row[0]):
            yield row
    elif graph.operation[node] == ops.AT_MOST_ZERO and not nested and not graph.bounds(row)[0]:
        for part, literal in literals_of(graph, row).items():
            yield from _equations(graph, part, True) if literal == term(part) else ()


def derive_cases(graph: Graph, cases: list[Case], kept: set[int]) -> None:
    """Each case gives its widest free input, unless that is to be `kept`."""
    given: dict[int, list[Case]] = defaultdict(list)
    for case in cases:
        if inputs := [node for node in case.row[0] if graph.free(node) and graph.wide(node)]:
            node = max(inputs, key=lambda each: (graph.high[each] - graph.low[each], each))
            if abs(case.row[0][node]) == 1 and node not in kept and node not in case.release[0]:
                given[node].append(case)
    for node, own in _acyclic(graph, given).items():
        spare = graph.spares[node] = graph.input(graph.domains[node])
        values = [combine(((1, term(node)), (-row[0][node], row))) for row, _ in own]
        applies = [graph.at_most_zero(release) for _, release in own]
        last = graph.maximum([scaled(each, number) for number, each in enumerate(applies, 1)])
        graph.derive(node, graph.element(last, [spare, *graph.nodes(values)]))


def _reads(node: int, case: Case) -> set[int]:
    return {*case.row[0], *case.release[0]} - {node}


def _acyclic(graph: Graph, given: dict[int, list[Case]]) -> dict[int, list[Case]]:
    """Where inputs wait for one another, the first loses the cases that still wait."""
    sources, usable = graph.sources(routes=False) if given else [], {}
    for node, own in given.items():
        sources[node] = [*{source for case in own for source in _reads(node, case)}]
    readers, waiting = transposed(sources), [len(each) for each in sources]
    ready, done = [node for node, count in enumerate(waiting) if not count], set[int]()
    for first in (None, *sorted(given)):
        ready += [] if first is None else [first]
        while ready:
            if (node := ready.pop()) in done:
                continue
            if own := [case for case in given.get(node, ()) if _reads(node, case) <= done]:
                usable[node] = own
            done.add(node)
            for reader in readers[node]:
                waiting[reader] -= 1
                ready += [] if waiting[reader] else [reader]
    return usable
