"""Cuts that a circuit's arcs satisfy: a tour must leave every part that it visits."""

from collections.abc import Callable, Iterator

from fzn_bee.lp.rows import Row, Rows

DEPTH = 0.02
"""A cut that is broken by less is not worth a row."""


def subtour_cuts(
    rows: Rows, nodes: list[dict[int, int]], value: Callable[[int], float]
) -> Iterator[Row]:
    """Join nodes along their heaviest arcs, and test each set that this makes."""
    flows = [{j: f for j, lit in arcs.items() if (f := value(lit)) > 1e-6} for arcs in nodes]
    weights: dict[tuple[int, int], float] = {}
    for i, leaving in enumerate(flows):
        for j, flow in leaving.items():
            pair = min(i, j), max(i, j)
            weights[pair] = weights.get(pair, 0.0) + flow
    loops = [leaving.get(i, 0.0) for i, leaving in enumerate(flows)]
    surest = sorted(range(len(nodes)), key=loops.__getitem__)
    parts = [{i} for i in range(len(nodes))]
    for i, j in sorted(weights, key=weights.__getitem__, reverse=True):
        if parts[i] is parts[j]:
            continue
        part = parts[i] | parts[j]
        for node in part:
            parts[node] = part
        if len(part) == len(nodes):
            return
        ends = [next(v for v in surest if (v in part) == inside) for inside in (True, False)]
        out = sum(flow for u in part for v, flow in flows[u].items() if v not in part)
        if out < 1 - DEPTH - sum(loops[end] for end in ends):
            side = part if 2 * len(part) <= len(nodes) else set(surest) - part
            within = [(1, lit) for u in side for v, lit in nodes[u].items() if v in side]
            skipped = [(-1, nodes[end][end]) for end in ends if end in nodes[end]]
            terms, constant = rows.form(within + skipped)
            yield Row(terms, len(side) - 1 - constant)
