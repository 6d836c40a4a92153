"""Subtour cuts: a tour must leave every set of nodes that it visits and that is not all of it.

Sets come from joining nodes along the heaviest arcs, and if none of those is broken, from the
phases of Stoer and Wagner's minimum cut (1997). That misses none unless nodes can be left out.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fzn_bee.lp.matrix import INTEGRAL, Circuit, Floats, Mask
from fzn_bee.lp.rows import Row

DEPTH = 0.01
"""A cut that is broken by less is not worth a row."""

Edges = dict[tuple[int, int], float]
"""The flow between two nodes, both ways together."""


def subtour_cuts(circuits: Sequence[Circuit], values: Floats) -> tuple[list[Row], int]:
    """Cuts that these values break, and about how many microseconds they took to find."""
    cuts = [cut for circuit in circuits for cut in _broken(circuit, values)]
    work = sum(20 * c.nodes + (1 + len(cuts)) * len(c.tail) // 50 for c in circuits)
    return cuts, work


def _broken(circuit: Circuit, values: Floats) -> list[Row]:
    flow = circuit.flows(values)
    used = flow > INTEGRAL
    tail, head, flow = circuit.tail[used], circuit.head[used], flow[used]
    loops = np.bincount(tail, flow * (tail == head), circuit.nodes)
    edges: Edges = defaultdict(float)
    for i, j, amount in zip(tail.tolist(), head.tolist(), flow.tolist(), strict=True):
        if i != j:
            edges[min(i, j), max(i, j)] += amount
    cuts = []
    for sets in (_joined, _phases):
        for nodes in sets(circuit.nodes, edges):
            inside = np.zeros(circuit.nodes, np.bool_)
            inside[nodes] = True
            # The node on each side that is most surely visited.
            ends = [int(np.argmin(loops - 2 * inside)), int(np.argmin(loops + 2 * inside))]
            if flow @ (inside[tail] & ~inside[head]) < 1 - DEPTH - loops[ends].sum():
                cuts.append(_cut(circuit, inside, ends))
        if cuts:
            break
    return cuts


def _cut(circuit: Circuit, inside: Mask, ends: list[int]) -> Row:
    """The arcs within the smaller side are fewer than its nodes, unless an end is left out."""
    side = inside if 2 * inside.sum() <= circuit.nodes else ~inside
    tail, head = circuit.tail, circuit.head
    weight = (side[tail] & side[head]) * 1 - (tail == head) * np.isin(tail, ends)
    return circuit.at_most(weight, int(side.sum()) - 1)


def _joined(count: int, edges: Edges) -> Iterator[list[int]]:
    """The sets that Kruskal's algorithm makes, of those that less than a whole arc leaves."""
    parts = [[i] for i in range(count)]
    leaving = [defaultdict[int, float](float) for _ in parts]
    for (i, j), flow in edges.items():
        leaving[i][j] = leaving[j][i] = flow
    for i, j in sorted(edges, key=edges.__getitem__, reverse=True):
        small, large = sorted((parts[i], parts[j]), key=len)
        if small is large:
            continue
        border = leaving[large[0]]
        for node, flow in leaving[small[0]].items():
            if parts[node] is not large:
                border[node] += flow
        for node in small:
            parts[node] = large
            border.pop(node, None)
        large += small
        if len(large) < count and sum(border.values()) < 2 - 2 * DEPTH:
            yield large


def _phases(count: int, edges: Edges) -> Iterator[list[int]]:
    """The light cuts among those of the phases, after shrinking the edges of a whole unit."""
    weights, parts = np.zeros((count, count)), {i: [i] for i in range(count)}
    for (i, j), flow in edges.items():
        weights[i, j] = weights[j, i] = flow

    def merge(kept: int, gone: int) -> None:
        parts[kept] += parts.pop(gone)
        weights[kept] += weights[gone]
        weights[:, kept] = weights[kept]
        weights[gone] = weights[:, gone] = weights[kept, kept] = 0

    for node in range(count):
        if weights[node].max() > 1 - INTEGRAL and weights[node].sum() >= 2 - 2 * DEPTH:
            merge(int(weights[node].argmax()), node)
    while len(parts) > 1:
        pull = np.full(count, -np.inf)
        pull[list(parts)] = 0
        before = last = 0
        for _ in parts:
            before, last = last, int(pull.argmax())
            pull += weights[last]
            pull[last] = -np.inf
        if weights[last].sum() < 2 - 2 * DEPTH:
            yield parts[last]
        merge(before, last)
