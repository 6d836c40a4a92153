"""Cuts on routes: a set of nodes needs as many as its load fills, and none may arrive too late.

Capacity cuts come from growing a set around each node, along the heaviest arcs. With no capacity,
they are subtour cuts. Late paths are cut as tournaments (Ascheuer, Fischetti and Grötschel, 2000).
"""

from collections.abc import Iterator

import numpy as np

from fzn_bee.lp.cuts.subtours import DEPTH, subtour_cuts
from fzn_bee.lp.matrix import INTEGRAL, Floats, IntegerProgram, Mask, Matrix, Network

MOST_CUTS = 12
"""Of each kind at a time. They are dense, and one often mends what the next would."""


def route_cuts(program: IntegerProgram, values: Floats) -> tuple[Matrix, int]:
    """Cuts on circuits and routes that these values break, and about the microseconds taken."""
    # Beside routes, a circuit's further cuts are mostly on the order of their depots.
    needed = not program.networks or np.abs(values - np.rint(values)).max() <= INTEGRAL
    cuts, work = subtour_cuts(program.circuits if needed else (), values)
    for network in program.networks:
        arcs = network.arcs
        flows = np.zeros((arcs.nodes, arcs.nodes))
        flows[arcs.tail, arcs.head] = arcs.flows(values)
        for inside, fewest in _crowded(network, flows + flows.T):
            chosen = inside[arcs.tail] & inside[arcs.head]
            cuts.append(arcs.at_most(chosen * 1, int(inside.sum()) - fewest))
        for path in _late(network, flows) if network.routes.timed else ():
            rank = np.zeros(arcs.nodes, np.int64)
            rank[path] = range(1, len(path) + 1)
            chosen = (rank[arcs.tail] > 0) & (rank[arcs.tail] < rank[arcs.head])
            cuts.append(arcs.at_most(chosen * 1, len(path) - 2))
        work += 25 * arcs.nodes + arcs.nodes**3 // 300 + len(cuts) * (50 + len(arcs.tail) // 50)
    return Matrix.of(cuts), work


def _crowded(network: Network, between: Floats) -> list[tuple[Mask, int]]:
    """Sets whose arcs join them into fewer routes than they need, each with that number."""
    count, routes = len(between), network.routes
    seeds, loads = np.arange(count), np.array(routes.loads)
    joined, ties, pull = np.zeros((count, count), np.int64), np.zeros((count, count)), between * 1
    joined[0], pull[seeds, seeds] = seeds, -np.inf
    for step in range(1, count):
        node = joined[step] = pull.argmax(axis=1)
        ties[step] = pull[seeds, node]
        pull += between[node]
        pull[seeds, node] = -np.inf
    needed = np.maximum(1, -(-loads[joined].cumsum(axis=0) // max(1, routes.capacity)))
    sizes = seeds[:, None] + 1
    excess = ties.cumsum(axis=0) - sizes + needed
    steps = np.where(excess > DEPTH, excess / np.sqrt(sizes), 0).argmax(axis=0)
    found: dict[bytes, tuple[Mask, int]] = {}
    for seed in np.argsort(-excess[steps, seeds] / np.sqrt(steps + 1)).tolist():
        step = steps[seed]
        if excess[step, seed] > DEPTH and len(found) < MOST_CUTS:
            inside = np.zeros(count, np.bool_)
            inside[joined[: step + 1, seed]] = True
            found[inside.tobytes()] = inside, int(needed[step, seed])
    return list(found.values())


def _late(network: Network, flows: Floats) -> list[list[int]]:
    """The shortest paths that miss a window, among those that the flows nearly take."""
    windows, gaps = network.routes.windows, network.gaps
    onward: list[list[int]] = [[] for _ in windows]
    for tail, head in np.argwhere(flows > INTEGRAL).tolist():
        onward[tail].append(head)
    amounts: list[list[float]] = flows.tolist()

    def extend(path: list[int], time: int, lack: float) -> Iterator[list[int]]:
        for node in onward[path[-1]]:
            short = lack + 1 - sum([amounts[before][node] for before in path])
            if short < 1 - DEPTH and node not in path:
                arrival = time + gaps[path[-1], node]
                if arrival > windows[node][1]:
                    yield [*path, node]
                elif arrival > windows[node][0]:  # otherwise the path from there is as late
                    yield from extend([*path, node], arrival, short)

    paths = [path for node, (low, _) in enumerate(windows) for path in extend([node], low, 0.0)]
    return sorted(paths, key=len)[:MOST_CUTS]
