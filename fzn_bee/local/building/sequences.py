"""Gives each task a predecessor, where a model only implies one.

That is so for the tasks of single or parallel machines, and for positions that the model compares
as `position[j] = position[i] + 1`. The predecessors form a circuit with a depot for each machine.
Starts or positions then follow from it as least bounds, and a task's machine is its predecessor's.
Job shops are left alone: the orders of their machines could contradict one another.
"""

from collections.abc import Callable
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.global_constraints import Distinct, Globals
from fzn_bee.local.building.graph import Graph, Linear, combine, fixed, minus, term
from fzn_bee.local.building.least_bounds import gains_by_rising
from fzn_bee.local.building.machines import TASKS, Shop, find_shop
from fzn_bee.model.records import domain_of, union, values_of


class Succession(NamedTuple):
    """Each member holds the index of the one before it. The depots come first, then the tasks."""

    members: list[int]
    keys: list[int]
    """For each task, the node whose value rises along the order."""
    machines: list[int]
    """For each member, the node that gives its machine."""
    set_ups: list[float] | None = None
    """On machines, what stands in for the costs of arcs. Empty if the order does not matter."""

    def inputs(self, graph: Graph, values: dict[int, int]) -> dict[int, int]:
        """The predecessors that go with these values of nodes, if enough are known."""
        if not all(key in values for key in self.keys):
            return {}
        depots = len(self.members) - len(self.keys)

        def place(index: int) -> tuple[int, bool, int]:
            machine, task = self.machines[index], index >= depots
            key = values[self.keys[index - depots]] if task else 0
            return values.get(machine, graph.low[machine]), task, key

        order = sorted(range(len(self.members)), key=place)
        return {self.members[after]: order[k - 1] for k, after in enumerate(order)}

    def share_machines(self, graph: Graph) -> None:
        """Posts that each task is on its predecessor's machine. It must follow `chains.gather`."""
        depots = len(self.members) - len(self.keys)
        for member, machine in zip(self.members[depots:], self.machines[depots:], strict=True):
            if len(set(self.machines)) > 1:
                before = graph.element(term(member), self.machines)
                graph.require_zero(minus(before, graph.value(machine)))


def _succession(
    graph: Graph, globals_: Globals, machines: dict[int, int], gap: Callable[[int, int], Linear]
) -> Succession:
    """For keys with their machines. `gap` is the least distance from a key to the next."""
    keys = list(machines)
    depots = graph.nodes(map(fixed, _numbers(graph, machines)))
    labels = range(len(depots) + len(keys))
    members = [graph.input(domain_of(each for each in labels if each != own)) for own in labels]
    globals_.circuit([term(member) for member in members], 0, True)
    earlier = [0] * len(depots) + keys
    for member, key in zip(members[len(depots) :], keys, strict=True):
        first = fixed(graph.low[key])
        gaps = [first] * len(depots) + [first if x == key else gap(x, key) for x in keys]
        index = term(member)
        parts = [graph.element(index, earlier), graph.lookup(index, [c for _, c in gaps])]
        if any(terms for terms, _ in gaps):
            parts.append(graph.element(index, graph.nodes((terms, 0) for terms, _ in gaps)))
        graph.require(minus(combine((1, part) for part in parts), term(key)))
    return Succession(members, keys, [*depots, *machines.values()])


def _numbers(graph: Graph, machines: dict[int, int]) -> range:
    """Those that the machines may have."""
    nodes = machines.values()
    return range(
        min(graph.low[each] for each in nodes), max(graph.high[each] for each in nodes) + 1
    )


def _adjacent(graph: Graph) -> dict[tuple[int, int], int]:
    """By two free inputs `x` and `y`, the node that says whether `y = x + 1`."""
    found = {}
    for node, (terms, constant) in enumerate(graph.sum):
        close = graph.operation[node] == ops.IS_ZERO and abs(constant) == 1
        if close and sorted(terms.values()) == [-1, 1] and all(map(graph.free, terms)):
            y, x = sorted(terms, key=terms.__getitem__)
            found[(x, y) if constant == 1 else (y, x)] = node
    return found


def _positions(
    graph: Graph, globals_: Globals, note: Distinct, adjacent: dict[tuple[int, int], int]
) -> Succession | None:
    """For an all-different that fills consecutive places, and whose neighbours matter."""
    keys = list(filter(graph.free, note.members))
    index = {key: number for number, key in enumerate(keys, 1)}
    if note.repeated is not None or len(index) < len(keys) or len(keys) not in TASKS:
        return None
    pairs = [(x, y) for x in keys for y in keys if (x, y) in adjacent]
    if note.shape != ops.SEQUENCE or 2 * len(pairs) <= len(keys) ** 2:
        return None
    places = set(values_of(union(pair for key in keys for pair in graph.domains[key])))
    places -= {graph.low[each] for each in note.members if graph.low[each] == graph.high[each]}
    if len(places) != len(keys) or max(places) - min(places) >= len(keys):
        return None
    succession = _succession(graph, globals_, dict.fromkeys(keys, 0), lambda _x, _y: fixed(1))
    for key in keys:
        graph.require(({key: -1}, min(places)))
    for x, y in pairs:
        node, member = adjacent.pop((x, y)), succession.members[index[y]]
        graph.indicators.setdefault(member, {})[index[x]] = node
        graph.operation[node], graph.sum[node] = ops.COUNT, fixed(0)
        graph.arguments[node], graph.data[node] = (member,), (index[x],)
    return succession


def _set_ups(shop: Shop, depots: int) -> list[float]:
    """Row by row, how much longer than its least gap a predecessor makes each member wait."""
    keys = list(shop.machines)
    least = {x: min(shop.gaps[x, y][1] for y in keys if y != x) for x in keys}
    matrix = [0.0] * depots * (depots + len(keys))
    for y in keys:
        matrix += [0] * depots + [shop.gaps[x, y][1] - least[x] if x != y else 0 for x in keys]
    return matrix if any(matrix) else []


def add_predecessors(graph: Graph, globals_: Globals, objective: int) -> list[Succession]:
    """Adds the circuits. Positions that follow from one are no longer for moves to keep apart."""
    found = []
    adjacent = _adjacent(graph) if globals_.distinct else {}
    for note in list(globals_.distinct) if adjacent else ():
        if succession := _positions(graph, globals_, note, adjacent):
            globals_.distinct.remove(note)
            found.append(succession)
    if found or not (shop := find_shop(graph, globals_.boxes)):
        return found
    may_wait = not gains_by_rising(graph, objective).isdisjoint(shop.machines)
    numbers = _numbers(graph, shop.machines)
    if may_wait or numbers.stop - numbers.start > len(shop.machines):
        return []
    for penalty in shop.implied:
        graph.drop(penalty)
    succession = _succession(graph, globals_, shop.machines, lambda x, y: shop.gaps[x, y])
    return [succession._replace(set_ups=_set_ups(shop, len(numbers)))]
