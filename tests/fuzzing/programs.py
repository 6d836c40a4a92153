"""Tiny programs for the propagators, and what each constraint means, written apart from them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from math import prod
from random import Random

from fzn_bee.model.program import (
    ALWAYS,
    NEVER,
    Boxes,
    Choice,
    Product,
    Program,
    Record,
    Resource,
    Sum,
    Tour,
    Usage,
    View,
)

MOST_ASSIGNMENTS = 6000

Values = Sequence[int]


def value(values: Values, side: int, offset: int = 0) -> int:
    return offset + (-values[side >> 1] if side & 1 else values[side >> 1])


def true(values: Values, condition: int) -> bool:
    return values[condition >> 1] != condition & 1


def _resource_holds(values: Values, resource: Resource) -> bool:
    tasks = [[value(values, *view) for view in task] for task in resource.tasks]
    loads = [sum(use for s, _, e, use in tasks if s <= start < e) for start, *_ in tasks]
    return max(loads) <= value(values, *resource.capacity)


def _boxes_hold(values: Values, boxes: Boxes) -> bool:
    def before(i: int, j: int) -> bool:
        sides = zip(boxes.ends[i], boxes.starts[j], strict=True)
        return any(value(values, *end) <= value(values, *start) for end, start in sides)

    solid = [i for i, condition in enumerate(boxes.conditions) if true(values, condition)]
    return all(before(i, j) or before(j, i) for i, j in combinations(solid, 2))


def _tour_holds(values: Values, tour: Tour) -> bool:
    following = {tail: head for tail, head, condition in tour.arcs if true(values, condition)}
    visited = {tail for tail, head in following.items() if tail != head}
    node = min(visited, default=None)
    while node in visited:
        visited.remove(node)
        node = following[node]
    return not visited


def holds(values: Values, record: Record) -> bool:
    match record:
        case Sum(weights, sides, bound, condition):
            total = sum(w * value(values, side) for w, side in zip(weights, sides, strict=True))
            return total <= bound or not true(values, condition)
        case Choice(floor, options, conditions):
            chosen = [view for view, c in zip(options, conditions, strict=True) if true(values, c)]
            return any(value(values, *floor) <= value(values, *view) for view in chosen)
        case Product(x, y, result):
            return value(values, x) * value(values, y) == value(values, result)
        case Resource():
            return _resource_holds(values, record)
        case Boxes():
            return _boxes_hold(values, record)
        case Tour():
            return _tour_holds(values, record)


def ranges(program: Program) -> list[range]:
    words = program.variables
    return [range(low, high + 1) for low, high in zip(words[::3], words[1::3], strict=True)]


def solutions(program: Program) -> list[Values]:
    words = program.differences
    differences = [words[at : at + 4] for at in range(0, len(words), 4)]
    return [
        values
        for values in product(*ranges(program))
        if all(
            value(values, x, gap) <= value(values, y) or not true(values, condition)
            for x, gap, y, condition in differences
        )
        and all(holds(values, record) for record in program.records)
    ]


class Sketch:
    """A program being drawn. Its constraints often share variables."""

    def __init__(self, rng: Random) -> None:
        self.rng, self.program = rng, Program()
        self._integers: list[int] = []
        self._booleans: list[int] = []

    def variable(self, low: int, high: int) -> int:
        self.program.variables.extend((low, high, 0))
        return 2 * (len(self.program.variables) // 3 - 1)

    def side(self, width: int = 5, reuse: float = 0.3) -> int:
        rng = self.rng
        if not self._integers or rng.random() > reuse:
            low = rng.randint(-3, 1)
            self._integers.append(self.variable(low, low + rng.randint(1, width)))
            return self._integers[-1] ^ (rng.random() < 0.2)
        return rng.choice(self._integers) ^ (rng.random() < 0.2)

    def view(self, width: int = 5, reuse: float = 0.3) -> View:
        side = 0 if self.rng.random() < 0.08 else self.side(width, reuse)
        return side, self.rng.randint(-1, 1)

    def condition(self, certain: float = 0.5) -> int:
        rng = self.rng
        if rng.random() < certain:
            return ALWAYS if rng.random() < 0.95 else NEVER
        if not self._booleans or rng.random() < 0.6:
            self._booleans.append(self.variable(0, 1))
        return rng.choice(self._booleans[-2:]) ^ rng.randrange(2)

    def sum(self, terms: Sequence[tuple[int, int]], bound: int, condition: int = ALWAYS) -> None:
        """Terms on one variable are merged, and those on the constant dropped."""
        weights: dict[int, int] = {}
        for weight, side in terms:
            weights[side & ~1] = weights.get(side & ~1, 0) + (-weight if side & 1 else weight)
        kept = {side ^ (w < 0): abs(w) for side, w in weights.items() if w and side}
        self.program.records.append(Sum([*kept.values()], [*kept], bound, condition))

    def interval(self, width: int, varying: float) -> tuple[View, View, View]:
        """A start, a duration and an end."""
        side, offset = start = self.view(width, reuse=0.1)
        if self.rng.random() > varying:
            length = self.rng.randint(1, 3)
            return start, (0, length), (side, offset + length)
        duration, end = self.variable(1, 3), self.variable(-2, 4)
        self.sum([(1, side), (1, duration), (-1, end)], -offset)
        self.sum([(-1, side), (-1, duration), (1, end)], offset)
        return start, (duration, 0), (end, 0)


def _differences(sketch: Sketch) -> None:
    for _ in range(sketch.rng.randint(2, 7)):
        x, y, gap = sketch.side(9, 0.8), sketch.side(9, 0.8), sketch.rng.randint(-2, 2)
        sketch.program.differences.extend((x, gap, y, sketch.condition(0.3)))


def _sum(sketch: Sketch) -> None:
    rng = sketch.rng
    for _ in range(rng.randint(1, 3)):
        count = rng.randint(1, 5)
        terms = [(rng.choice((1, 1, -1, -1, 2, -3)), sketch.side(7, 0.7)) for _ in range(count)]
        sketch.sum(terms, rng.randint(-4, 4), sketch.condition())


def _choice(sketch: Sketch) -> None:
    options = [sketch.view() for _ in range(sketch.rng.randint(1, 3))]
    conditions = [sketch.condition() for _ in options]
    sketch.program.records.append(Choice(sketch.view(), options, conditions))


def _product(sketch: Sketch) -> None:
    sketch.program.records.append(Product(sketch.side(7), sketch.side(7), sketch.side(20, 0.1)))


def _cumulative(sketch: Sketch) -> None:
    rng, tasks = sketch.rng, []
    for _ in range(rng.randint(2, 4)):
        demand = (sketch.variable(0, 2), 0) if rng.random() < 0.25 else (0, rng.randint(1, 3))
        tasks.append(Usage(*sketch.interval(5, 0.1), demand))
    capacity = (sketch.variable(0, 2), 2) if rng.random() < 0.3 else (0, rng.randint(2, 4))
    sketch.program.records.append(Resource(tasks, capacity, False))


def _disjunctive(sketch: Sketch) -> None:
    tasks = []
    for _ in range(sketch.rng.randint(3, 4)):
        runs = sketch.condition(0.8)
        tasks.append(Usage(*sketch.interval(9, 0.07), (runs, runs & 1)))
    sketch.program.records.append(Resource(tasks, (0, 1), True))


def _boxes(sketch: Sketch) -> None:
    axes = sketch.rng.randint(1, 2)
    boxes = [[sketch.interval(3, 0.05) for _ in range(axes)] for _ in range(3)]
    starts, ends = ([[side[i] for side in box] for box in boxes] for i in (0, 2))
    sketch.program.records.append(Boxes(starts, ends, [sketch.condition(0.8) for _ in boxes]))


def _tour(sketch: Sketch) -> None:
    """Sums choose one arc to and from each node, as clauses do in a formula."""
    rng, nodes = sketch.rng, sketch.rng.randint(3, 5)
    pairs = {pair for _ in range(3) for pair in enumerate(rng.sample(range(nodes), nodes))}
    arcs = [(tail, head, sketch.variable(0, 1) ^ rng.randrange(2)) for tail, head in sorted(pairs)]
    for end, node in product((0, 1), range(nodes)):
        sides = [arc[2] for arc in arcs if arc[end] == node]
        negated = sum(side & 1 for side in sides)
        sketch.sum([(1, side) for side in sides], 1 - negated)
        sketch.sum([(-1, side) for side in sides], negated - 1)
    sketch.program.records.append(Tour(arcs, nodes))


SKETCHES: dict[str, Callable[[Sketch], None]] = {
    "differences": _differences,
    "sum": _sum,
    "choice": _choice,
    "product": _product,
    "cumulative": _cumulative,
    "disjunctive": _disjunctive,
    "boxes": _boxes,
    "tour": _tour,
}


def programs(rng: Random, names: Sequence[str]) -> Iterator[Program]:
    """Programs with these constraints, each small enough for brute force."""
    while True:
        sketch = Sketch(rng)
        for name in names:
            SKETCHES[name](sketch)
        if prod(map(len, ranges(sketch.program))) <= MOST_ASSIGNMENTS:
            yield sketch.program
