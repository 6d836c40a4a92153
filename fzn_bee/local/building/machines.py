"""Recognises tasks on one machine, or on parallel machines of which each task chooses one.

They may be written as a disjunction for each pair of tasks, as a resource for each machine, or as
boxes one machine high.
"""

from collections import Counter, defaultdict
from operator import add
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.global_constraints import Axes
from fzn_bee.local.building.graph import Graph, Linear, fixed, minus, scaled, term

TASKS = range(4, 501)
"""Fewer need no help. More would take too long to set up, which is quadratic."""


class Shop(NamedTuple):
    """Tasks go by the nodes of their starts."""

    machines: dict[int, int]
    """The node that gives each task's machine."""
    gaps: dict[tuple[int, int], Linear]
    """How long after one task another may start, if it is later on the same machine."""
    implied: set[int]
    """The penalties that are 0 if each task keeps its gap from the one before it."""


def precedence(graph: Graph, node: int, weight: int) -> tuple[tuple[int, int], Linear] | None:
    """For a clause's literal that says `x + gap <= y`: the two starts, and the gap."""
    if graph.operation[node] != ops.AT_MOST_ZERO:
        return None
    terms, constant = graph.sum[node] if weight < 0 else scaled(graph.sum[node], -1, 1)
    starts = sorted(filter(graph.free, terms), key=terms.__getitem__)
    if [terms[each] for each in starts] != [-1, 1]:
        return None
    rest = {each: c for each, c in terms.items() if each not in starts}
    return (starts[1], starts[0]), (rest, constant)


def _equated(graph: Graph, node: int) -> set[int]:
    """The two nodes of which this one says that they are equal, if it does."""
    if pair := graph.indicated(node):
        return {pair[0], graph.node(fixed(pair[1]))}
    terms, constant = graph.sum[node]
    equates = graph.operation[node] == ops.IS_ZERO and sorted(terms.values()) == [-1, 1]
    return set(terms) if equates and not constant else set()


def _triangular(graph: Graph, starts: list[int], gaps: dict[tuple[int, int], Linear]) -> bool:
    """Whether no way through a third task is shorter, so that only neighbours need a gap."""
    rows = []
    for x in starts:
        own = [gaps[x, y] for y in starts if y != x]
        if any(terms != own[0][0] for terms, _ in own):
            return False
        least, filler = graph.bounds((own[0][0], 0))[0], min(c for _, c in own)
        rows.append([least + (gaps[x, y][1] if y != x else filler) for y in starts])
    columns, shortest = list(zip(*rows, strict=True)), 2 * min(map(min, rows))
    return shortest > 0 and all(
        gap <= shortest or gap <= min(map(add, row, column))
        for row in rows
        for gap, column in zip(row, columns, strict=True)
    )


def _binding(graph: Graph, node: int, weight: int) -> tuple[int, int] | None:
    """The node and value for which a clause's literal is false, if it tests one value."""
    if graph.free(node) and not graph.wide(node):
        return node, graph.high[node] if weight > 0 else graph.low[node]
    return graph.indicated(node) if weight > 0 else None


def _guarded(graph: Graph, guards: dict[int, int]) -> tuple[set[int], int | None] | None:
    """The two machines that must be the same for a clause to bind, and perhaps their number."""
    if not guards:
        return set(), None
    if len(guards) == 1:
        [(node, weight)] = guards.items()
        machines = _equated(graph, node) if weight > 0 else set()
        return (machines, None) if machines else None
    first, second = (_binding(graph, *guard) for guard in guards.items())
    return ({first[0], second[0]}, first[1]) if first and second and first[1] == second[1] else None


def _by_machine(
    graph: Graph, machines: dict[int, int], found: dict[tuple[int, int], dict[int | None, Linear]]
) -> dict[tuple[int, int], Linear] | None:
    """One gap for each pair, from those that may be given for each machine's number."""
    gaps: dict[tuple[int, int], Linear] = {}
    tables: dict[tuple[int, ...], Linear] = {}
    for (x, y), own in found.items():
        first, *others = own.values()
        if all(gap == first for gap in others):
            gaps[x, y] = first
            continue
        if None in own or any(terms for terms, _ in own.values()):
            return None
        machine, least = machines[x], min(constant for _, constant in own.values())
        numbers = range(graph.low[machine], graph.high[machine] + 1)
        if len(numbers) > TASKS.stop:
            return None
        extras = [own[k][1] - least if k in own else 0 for k in numbers]
        if (key := (machine, *extras)) not in tables:
            tables[key] = graph.lookup(scaled(term(machine), 1, -numbers.start), extras)
        gaps[x, y] = scaled(tables[key], 1, least)
    return gaps


def _within(graph: Graph, gap: Linear, other: Linear) -> bool:
    """Whether a gap is never longer than the other. A pair may have several clauses."""
    return gap == other or graph.bounds(minus(gap, other))[1] <= 0


def _from_pairs(graph: Graph) -> Shop | None:
    """Clauses `x + a <= y \\/ y + b <= x`, perhaps only for tasks that share a machine."""
    found: dict[tuple[int, int], dict[int | None, Linear]] = defaultdict(dict)
    clauses: list[tuple[int, set[int], int | None, dict[tuple[int, int], Linear]]] = []
    seen: dict[int, Counter[int]] = defaultdict(Counter)
    for penalty in graph.penalties:
        terms = graph.sum[penalty][0]
        if graph.operation[penalty] != ops.EXCESS or graph.high[penalty] != 1 or len(terms) > 4:
            continue
        literals = {node: precedence(graph, node, weight) for node, weight in terms.items()}
        sides = dict(filter(None, literals.values()))
        if len(sides) != 2 or any((y, x) not in sides for x, y in sides):
            continue
        guarded = _guarded(graph, {node: c for node, c in terms.items() if not literals[node]})
        if guarded and all(abs(weight) == 1 for weight in terms.values()):
            machines, number = guarded
            clauses.append((penalty, machines, number, sides))
            for pair, gap in sides.items():
                if not _within(graph, gap, found[pair].setdefault(number, gap)):
                    found[pair][number] = gap
                seen[pair[0]].update(machines)
    starts = sorted(seen)
    if len(starts) not in TASKS or len(found) < len(starts) * (len(starts) - 1):
        return None
    chosen = {x: max(seen[x], key=seen[x].__getitem__, default=0) for x in starts}
    implied = set()
    for penalty, machines, number, sides in clauses:
        x, y = min(sides)
        if {chosen[x], chosen[y]} != (machines or {chosen[x]}):
            return None
        if all(_within(graph, gap, found[pair][number]) for pair, gap in sides.items()):
            implied.add(penalty)
    if not (gaps := _by_machine(graph, chosen, found)):
        return None
    return Shop(chosen, gaps, implied if _triangular(graph, starts, gaps) else set())


def _condition(graph: Graph, node: int) -> tuple[int, int, int] | None:
    """A node, a value and an amount, if this node has that amount while the other has the value."""
    terms, constant = graph.sum[node] if graph.operation[node] == ops.SUM else term(node)
    if len(terms) != 1:
        return None
    [(source, amount)] = terms.items()
    if not constant and (pair := graph.indicated(source)):
        return *pair, amount
    if graph.free(source) and not graph.wide(source) and graph.low[node] == 0:
        return source, graph.high[source] if amount > 0 else graph.low[source], graph.high[node]
    return None


def _unary(graph: Graph, node: int) -> tuple[int, dict[int, tuple[int, Linear]]] | None:
    """For an `OVERLOAD` with room for one task: its number, and each task's machine and length.

    The machine is 0 for a task that has no choice.
    """
    arguments, (terms, capacity) = graph.arguments[node], graph.sum[node]
    size = len(arguments) // 3
    tasks: dict[int, tuple[int, Linear]] = {}
    numbers = set()
    for start, duration, demand in (arguments[k::size] for k in range(size)):
        if graph.high[duration] <= 0 or graph.high[demand] <= 0:
            continue
        most = graph.high[demand]
        if terms or start in tasks or not graph.free(start) or not most <= capacity < 2 * most:
            return None
        machine, length = 0, graph.value(duration)
        if found := _condition(graph, demand) or _condition(graph, duration):
            machine, number, amount = found
            numbers.add(number)
            length = length if _condition(graph, demand) else fixed(amount)
        elif graph.low[demand] < most:
            return None
        tasks[start] = machine, length
    return (min(numbers, default=0), tasks) if len(numbers) < 2 else None


def _from_resources(graph: Graph, resources: dict[int, int]) -> Shop | None:
    """A resource for each machine. A task that is elsewhere has no demand on it, or no length."""
    machines: dict[int, int] = {}
    lengths: dict[int, dict[int, Linear]] = defaultdict(dict)
    numbers = set()
    for node in resources.values():
        if not (found := _unary(graph, node)) or found[0] in numbers:
            return None
        number, tasks = found
        numbers.add(number)
        for start, (machine, length) in tasks.items():
            machine = machine or graph.node(fixed(number))
            if machines.setdefault(start, machine) != machine:
                return None
            lengths[start][number] = length
    if len(machines) not in TASKS or max(numbers) - min(numbers) >= len(numbers):
        return None
    if not all({graph.low[each], graph.high[each]} <= numbers for each in machines.values()):
        return None  # A task may be on no machine at all.
    gaps: dict[tuple[int, int], Linear] = {}
    for x, machine in machines.items():
        usual = next(iter(lengths[x].values()))
        each = (lengths[x].get(k, usual) for k in range(min(numbers), max(numbers) + 1))
        length = graph.element(minus(graph.value(machine), fixed(min(numbers))), graph.nodes(each))
        gaps |= {(x, y): length for y in machines if y != x}
    return Shop(machines, gaps, set(resources))


def _from_boxes(graph: Graph, axes: Axes, penalties: set[int]) -> Shop | None:
    """A `diffn` in which every box has size 1 along one axis."""
    for (starts, lengths), (lanes, heights) in (axes, axes[::-1]):
        if all(height == fixed(1) for height in heights):
            nodes = graph.nodes(starts)
            if len(nodes) in TASKS and len(set(filter(graph.free, nodes))) == len(nodes):
                tasks = zip(nodes, lengths, strict=True)
                gaps = {(x, y): length for x, length in tasks for y in nodes if y != x}
                return Shop(dict(zip(nodes, graph.nodes(lanes), strict=True)), gaps, penalties)
    return None


def find_shop(graph: Graph, boxes: list[tuple[Axes, set[int]]]) -> Shop | None:
    """The model's tasks, if they all take time."""
    resources = {
        penalty: node
        for penalty in graph.penalties
        for node in graph.sum[penalty][0]
        if graph.operation[node] == ops.OVERLOAD
    }
    if boxes:
        shop = _from_boxes(graph, *boxes[0]) if len(boxes) == 1 else None
    else:
        shop = _from_resources(graph, resources) if resources else _from_pairs(graph)
    if not shop or any(graph.bounds(gap)[0] <= 0 for gap in shop.gaps.values()):
        return None
    choices = [each for each in shop.machines.values() if graph.low[each] < graph.high[each]]
    if len(set(choices)) < len(choices):
        return None  # A task's machine could then follow from itself.
    if len(set(shop.machines.values())) > 1:
        # A task could not wait for one on another machine.
        for penalty in graph.penalties:
            if len(shop.machines.keys() & graph.sum[penalty][0].keys()) > 1:
                return None
    return shop
