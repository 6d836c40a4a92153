"""Routes: arcs that form no cycle because something rises along them, and that form paths.

The rows that say so are far weaker than the cuts of `lp/cuts/routes.py`, which need to know the
nodes, their windows, and what each adds to a route's load.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

from fzn_bee.compiler.linear.arcs import Arc, Arcs
from fzn_bee.compiler.passes.recovery import components
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.lp.rows import LARGEST, Routes, Row, Rows

NODES = range(6, 151)
"""Search settles fewer, and finding cuts takes a time that is cubic in their number."""

Groups = dict[int, list[tuple[frozenset[int], bool]]]
"""For a literal: sets with it of which at most one is true, and whether one is."""


def has_routes(p: Problem, costs: int) -> bool:
    """Whether `add_routes` is likely to find some. This makes no rows."""
    return 2 * costs >= NODES.start and any(_components(Arcs(p, Rows(p)), costs))


def add_routes(p: Problem, rows: Rows, costs: int) -> set[int]:
    """Add those with at most two nodes for each of the cost's terms. Returns their nodes' tags."""
    if 2 * costs < NODES.start:
        return set()
    arcs = Arcs(p, rows)
    components = list(_components(arcs, costs))
    groups = _groups(rows) if components else {}
    tags: set[int] = set()
    for nodes, own in components:
        if found := _routes(nodes, own, arcs, rows, groups):
            rows.routes.append(found)
            tags.update(node.tag for node in nodes)
    limited = [each for each in rows.routes if each.timed or each.capacity]
    if limited or rows.circuits:
        rows.routes = limited
    return tags


def drop_rises(rows: Rows, nodes: set[int], cost: Collection[int], tables: set[int]) -> None:
    """Leave out the rows on these nodes and the integers tied to them, unless one has a cost.

    Beside the cuts they add little, and make each node of the tree several times as slow.
    """
    uses: dict[int, list[Row]] = defaultdict(list)
    for row in rows.rows:
        for tag in row.terms.keys() & rows.roots.keys():
            uses[tag].append(row)
    tied, queue = set(nodes), list(nodes)
    for tag in queue:  # grows as it is read
        near = {other for row in uses[tag] for other in row.terms if other in uses} - tables - tied
        tied |= near
        queue += near
    if tied.isdisjoint(cost):
        rows.rows = [row for row in rows.rows if tied.isdisjoint(row.terms)]
        rows.complete = False


def _components(arcs: Arcs, costs: int) -> Iterator[tuple[list[Int], list[Arc]]]:
    """Each one's nodes and arcs, with the gaps between the model's own integers."""
    offsets, rising = arcs.offsets, dict[tuple[Int, Int], Arc]()
    for tail, head, literal, gap in arcs.found:
        own = gap + offsets.get(head, 0) - offsets.get(tail, 0)
        if own > 0 and tail is not head:
            rising.setdefault((tail, head), Arc(tail, head, literal, own))
    inner = {tail for tail, _ in rising} & {head for _, head in rising}
    touching: dict[Int, list[Arc]] = defaultdict(list)
    for arc in rising.values():
        if arc.tail in inner and arc.head in inner:
            touching[arc.tail].append(arc)
            touching[arc.head].append(arc)
    near = {node: [x for arc in own for x in arc[:2]] for node, own in touching.items()}
    for nodes in components(near):
        if len(nodes) in NODES and len(nodes) <= 2 * costs:
            yield nodes, [arc for node in nodes for arc in touching[node] if arc.tail is node]


def _groups(rows: Rows) -> Groups:
    groups: Groups = defaultdict(list)
    for terms, bound, exact in rows.rows:
        if rows.roots.keys().isdisjoint(terms) and set(terms.values()) <= {1, -1}:
            literals = frozenset(tag * sign for tag, sign in terms.items())
            for literal in literals if bound + sum(x < 0 for x in literals) == 1 else ():
                groups[literal].append((literals, exact))
    return groups


def _routes(
    nodes: list[Int], own: list[Arc], arcs: Arcs, rows: Rows, groups: Groups
) -> Routes | None:
    """None unless at most one arc leaves each node, and at most one enters it."""
    leaving: dict[Int, list[Arc]] = {node: [] for node in nodes}
    entering: dict[Int, list[Arc]] = {node: [] for node in nodes}
    for arc in own:
        leaving[arc.tail].append(arc)
        entering[arc.head].append(arc)
    for star in (*leaving.values(), *entering.values()):
        literals = [arc.literal for arc in star]
        if len(star) > 1 and not (rows.exclusive(literals) or _holding(groups, literals)):
            return None
    windows = {}
    for node in nodes:
        floors = [
            min(arcs.floors.get((literal, node), node.lo) for literal in group)
            for group, exact in _holding(groups, [arc.literal for arc in entering[node]])
            if exact
        ]
        offset = arcs.offsets.get(node, 0)
        windows[node] = max([node.lo, *floors]) + offset, node.hi + offset
    live = []
    for arc in own:
        if windows[arc.tail][0] + arc.gap > windows[arc.head][1]:
            rows.at_most([(1, arc.literal)], 0)
        else:
            live.append(arc)
    places = {node: place for place, node in enumerate(nodes)}
    numbered = [(places[tail], places[head], literal, gap) for tail, head, literal, gap in live]
    loads, capacity = _loads(numbered, list(windows.values()))
    lows, highs = zip(*windows.values(), strict=True)
    by_node = any(len({(arc[end], arc.gap) for arc in own}) <= len(nodes) for end in (0, 1))
    timed = max(lows) >= min(highs) or not by_node
    return Routes(numbered, list(windows.values()), timed, loads, capacity)


def _holding(groups: Groups, literals: list[int]) -> list[tuple[frozenset[int], bool]]:
    """The groups that have all these literals, if those all differ."""
    distinct = set(literals)
    if not literals or len(distinct) < len(literals):
        return []
    return [group for group in groups.get(literals[0], ()) if distinct <= group[0]]


def _loads(
    arcs: list[tuple[int, int, int, int]], windows: list[tuple[int, int]]
) -> tuple[list[int], int]:
    """What each node adds, before or after it, and the most on one route; 0 if all fit on one."""
    best, routes_needed = ([0] * len(windows), 0), 1.0
    for after in (True, False):
        gaps: dict[int, list[int]] = defaultdict(list)
        for tail, head, _, gap in arcs:
            gaps[tail if after else head].append(gap)
        loads = [min(gaps[node], default=0) for node in range(len(windows))]
        pairs = list(zip(windows, loads, strict=True))
        top = max(high + load * after for (_, high), load in pairs)
        capacity = top - min(low - load * (not after) for (low, _), load in pairs)
        if 0 < capacity * routes_needed < sum(loads) <= LARGEST:
            best, routes_needed = (loads, capacity), sum(loads) / capacity
    return best
