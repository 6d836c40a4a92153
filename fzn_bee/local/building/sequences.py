"""Gives each task a predecessor, where a model only implies one.

That is so for the tasks of a single machine, and for positions that the model compares as
`position[j] = position[i] + 1`. The predecessors form a circuit, and starts or positions then
follow from it as least bounds. Several machines are left alone: their orders could contradict
one another.
"""

from collections.abc import Sequence
from operator import add
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.choices import values_of
from fzn_bee.local.building.global_constraints import Distinct, Globals
from fzn_bee.local.building.graph import Graph, combine, fixed, term
from fzn_bee.local.building.least_bounds import gains_by_rising
from fzn_bee.model.records import domain_of, union

_TASKS = range(4, 1001)
"""Fewer need no help. More would take too long to set up, which is quadratic."""


class Succession(NamedTuple):
    """Member `k + 1` holds the number of the member before `keys[k]`. Member 0 joins the ends."""

    members: list[int]
    keys: list[int]
    """Nodes whose values rise along the order."""

    def inputs(self, values: dict[int, int]) -> dict[int, int]:
        """The predecessors that go with the keys' values, if all of those are known."""
        if not all(key in values for key in self.keys):
            return {}
        order = sorted(range(1, len(self.members)), key=lambda k: values[self.keys[k - 1]])
        pairs = zip([*order, 0], [0, *order], strict=True)
        return {self.members[after]: before for after, before in pairs}


def _succession(
    graph: Graph, globals_: Globals, keys: list[int], steps: Sequence[Sequence[int]]
) -> Succession:
    """`steps[j][i]` is the least distance from key `i` to key `j`, if that comes next."""
    labels = range(len(keys) + 1)
    members = [graph.input(domain_of(each for each in labels if each != own)) for own in labels]
    globals_.circuit([term(member) for member in members], 0, True)
    earlier = [0, *keys]
    for member, key, row in zip(members[1:], keys, steps, strict=True):
        before = graph.element(term(member), earlier)
        step = graph.lookup(term(member), [graph.low[key], *row])
        graph.require(combine(((1, before), (1, step), (-1, term(key)))))
    return Succession(members, keys)


def _difference(graph: Graph, node: int) -> tuple[int, int, int] | None:
    """`x`, `y` and `c`, if the node's sum is `x - y + c` for two free inputs."""
    terms, constant = graph.sum[node]
    if len(terms) != 2 or sorted(terms.values()) != [-1, 1] or not all(map(graph.free, terms)):
        return None
    y, x = sorted(terms, key=terms.__getitem__)
    return x, y, constant


def _adjacent(graph: Graph) -> dict[tuple[int, int], int]:
    """By `x` and `y`, the node that says whether `y = x + 1`."""
    found = {}
    for node, operation in enumerate(graph.operation):
        if operation == ops.IS_ZERO and (sides := _difference(graph, node)) and abs(sides[2]) == 1:
            x, y, constant = sides
            found[(x, y) if constant == 1 else (y, x)] = node
    return found


def _positions(
    graph: Graph, globals_: Globals, note: Distinct, adjacent: dict[tuple[int, int], int]
) -> Succession | None:
    """For an all-different that fills consecutive places, and whose neighbours matter."""
    keys = list(filter(graph.free, note.members))
    index = {key: number for number, key in enumerate(keys, 1)}
    if note.repeated is not None or len(index) < len(keys) or len(keys) not in _TASKS:
        return None
    pairs = [(x, y) for x in keys for y in keys if (x, y) in adjacent]
    if note.shape != ops.SEQUENCE or 2 * len(pairs) <= len(keys) ** 2:
        return None
    places = set(values_of(union(pair for key in keys for pair in graph.domains[key])))
    places -= {graph.low[each] for each in note.members if graph.low[each] == graph.high[each]}
    if len(places) != len(keys) or max(places) - min(places) >= len(keys):
        return None
    succession = _succession(graph, globals_, keys, [[1] * len(keys)] * len(keys))
    for key in keys:
        graph.require(({key: -1}, min(places)))
    for x, y in pairs:
        node, member = adjacent.pop((x, y)), succession.members[index[y]]
        graph.indicators.setdefault(member, {})[index[x]] = node
        graph.operation[node], graph.sum[node] = ops.COUNT, fixed(0)
        graph.arguments[node], graph.data[node] = (member,), (index[x],)
    return succession


_Gaps = dict[tuple[int, int], tuple[int, int]]
"""By two starts: how long after the first the second must be if it is later, and the penalty."""


def _disjunctions(graph: Graph) -> _Gaps:
    """From clauses of the form `x + a <= y \\/ y + b <= x`."""
    gaps: _Gaps = {}
    for penalty in graph.penalties:
        terms = graph.sum[penalty][0]
        if graph.operation[penalty] != ops.EXCESS or graph.high[penalty] != 1 or len(terms) != 2:
            continue
        sides = {}
        for node, weight in terms.items():
            compares = graph.operation[node] == ops.AT_MOST_ZERO and abs(weight) == 1
            if compares and (found := _difference(graph, node)):
                x, y, gap = found if weight < 0 else (found[1], found[0], 1 - found[2])
                sides[x, y] = gap, penalty
        if len(sides) == 2 and all((y, x) in sides for x, y in sides):
            gaps |= sides
    return gaps


def _disjunctive(graph: Graph, penalty: int, node: int) -> _Gaps:
    """From an `OVERLOAD` of tasks with fixed lengths, no two of which fit side by side."""
    arguments, (terms, capacity) = graph.arguments[node], graph.sum[node]
    size = len(arguments) // 3
    starts, sizes = arguments[:size], [graph.low[each] for each in arguments[size:]]
    constant = not terms and sizes == [graph.high[each] for each in arguments[size:]]
    if not constant or size not in _TASKS or len(set(filter(graph.free, starts))) < size:
        return {}
    if not all(demand <= capacity < 2 * demand for demand in sizes[size:]):
        return {}
    tasks = zip(starts, sizes, strict=False)
    return {(x, y): (length, penalty) for x, length in tasks for y in starts if x != y}


def _triangular(gaps: list[list[int]]) -> bool:
    """Whether no way through a third task is shorter, so that only neighbours need a gap."""
    columns = list(zip(*gaps, strict=True))
    shortest = 2 * min(map(min, gaps))
    return all(
        gap <= shortest or gap <= min(map(add, row, column))
        for row in gaps
        for gap, column in zip(row, columns, strict=True)
    )


def _machine(graph: Graph, globals_: Globals, objective: int) -> Succession | None:
    """For a model's only machine, unless the objective could want a task to wait."""
    gaps = _disjunctions(graph)
    resources = [
        (penalty, node)
        for penalty in graph.penalties
        for node in graph.sum[penalty][0]
        if graph.operation[node] == ops.OVERLOAD
    ]
    if len(resources) + bool(gaps) != 1:
        return None
    gaps = gaps or _disjunctive(graph, *resources[0])
    keys = sorted({x for x, _ in gaps})
    if len(keys) not in _TASKS or len(gaps) < len(keys) * (len(keys) - 1):
        return None
    if min(gaps.values())[0] <= 0 or not gains_by_rising(graph, objective).isdisjoint(keys):
        return None
    # A task's gap to itself is never used. Its least gap to any other is a harmless filler.
    least = {x: min(gaps[x, y][0] for y in keys if y != x) for x in keys}
    into = [[gaps[x, y][0] if x != y else least[x] for x in keys] for y in keys]
    if resources or _triangular(into):
        for penalty in {penalty for _, penalty in gaps.values()}:
            graph.drop(penalty)
    return _succession(graph, globals_, keys, into)


def add_predecessors(graph: Graph, globals_: Globals, objective: int) -> list[Succession]:
    """Adds the circuits. Positions that follow from one are no longer for moves to keep apart."""
    found = []
    adjacent = _adjacent(graph) if globals_.distinct else {}
    for note in list(globals_.distinct) if adjacent else ():
        if succession := _positions(graph, globals_, note, adjacent):
            globals_.distinct.remove(note)
            found.append(succession)
    if not found and (succession := _machine(graph, globals_, objective)):
        found.append(succession)
    return found
