"""Tasks on one resource, where each term of the cost follows from one task's start.

Completion times, tardiness and earliness are such terms. With a column for each task and start,
their linear relaxation is nearly exact.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, permutations
from operator import eq, ge
from typing import NamedTuple

from fzn_bee.compiler.passes.machines import machines
from fzn_bee.compiler.passes.pairs import paired_gaps
from fzn_bee.constraints.element import Lookup
from fzn_bee.constraints.extrema import Maximum
from fzn_bee.constraints.linear import AtMost
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import SharedResource
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms

FEWEST_TASKS = 6
"""Search settles fewer."""

MOST_STARTS = 300_000
"""The cost is worked out for each value of each start."""

COEFFICIENTS = 250_000
"""On a program with more, the tree is too slow to end."""

Table = dict[int, int]
"""A cost for each value."""


class _Task(NamedTuple):
    start: Int
    duration: int
    demand: int


class Timetable(NamedTuple):
    """A relaxation of the model. Its least cost is at most the sum of the terms on `roots`."""

    starts: list[Int]
    shapes: list[tuple[int, int]]
    """Each task's duration and demand."""
    capacity: int
    costs: dict[tuple[int, int], int]
    """By task and start."""
    roots: set[Int]


def timetable(p: Problem, cost: Terms) -> Timetable | None:
    """None unless the model has just one resource, and most of the cost's terms are on that."""
    resources = _resources(p) if len(cost) >= FEWEST_TASKS else []
    if len(resources) != 1:
        return None
    ((tasks, capacity),) = resources
    if len(tasks) < FEWEST_TASKS or sum(task.start.size for task in tasks) > MOST_STARTS:
        return None
    terms = _tables(p, cost, {task.start.root for task in tasks})
    if 2 * len(terms) <= len(cost):
        return None
    by_start: dict[Int, list[Table]] = defaultdict(list)
    for start, table in terms.values():
        by_start[start].append(table)
    tables = [_by_time(task.start, by_start.pop(task.start.root, [])) for task in tasks]
    costs: dict[tuple[int, int], int] = {}
    for number, last in enumerate(_last_starts(tasks, capacity, tables)):
        costs |= {(number, time): own for time, own in tables[number].items() if time <= last}
    if sum(tasks[number].duration for number, _ in costs) > COEFFICIENTS:
        return None
    shapes = [(task.duration, task.demand) for task in tasks]
    return Timetable([task.start for task in tasks], shapes, capacity, costs, set(terms))


def _by_time(start: Int, terms: list[Table]) -> Table:
    return {
        time: sum([table[(time - start.offset) // start.scale] for table in terms])
        for time in sorted(start.values())
    }


def _last_starts(tasks: list[_Task], capacity: int, tables: list[Table]) -> list[int]:
    """Once an earlier start is always allowed and no dearer, nothing is gained by idling."""
    settled = max(min(table) for table in tables)
    for table in tables:
        for (before, cost), (time, own) in pairwise(table.items()):
            if before < time - 1 or own < cost:
                settled = max(settled, time)
    demands = {task.demand for task in tasks}
    lanes = max(1, capacity // min(demands)) if len(demands) == 1 else 1
    total = sum(task.duration for task in tasks)
    return [settled + (total - task.duration) // lanes for task in tasks]


def _resources(p: Problem) -> list[tuple[list[_Task], int]]:
    """Each one's tasks and capacity."""
    found = []
    for t in p.templates:
        if isinstance(t, SharedResource):
            tasks = [_Task(start, duration.lo, demand.lo) for start, duration, demand, _ in t.tasks]
            found.append(([task for task in tasks if min(task[1:]) > 0], t.capacity.hi))
    if found:
        return found
    starts, gaps = paired_gaps(p)
    return [([_Task(starts[tag], own[tag], 1) for tag in own], 1) for own in machines(gaps)]


def _tables(p: Problem, cost: Terms, starts: set[Int]) -> dict[Int, tuple[Int, Table]]:
    """For the roots of some terms: a start's root, and the term's least at each value of that."""
    coefficients = {root: coefficient for coefficient, root in cost}
    found: dict[Int, tuple[Int, Table]] = {}
    for root, start, values in _functions(p, coefficients, starts):
        if root not in found:
            found[root] = start, {at: coefficients[root] * value for at, value in values}
    return found


def _functions(
    p: Problem, coefficients: dict[Int, int], starts: set[Int]
) -> Iterator[tuple[Int, Int, Iterable[tuple[int, int]]]]:
    """A term's root, a start's root, and for each value of that, the first's cheapest value."""
    for root in coefficients:
        if root in starts:
            yield root, root, ((at, at) for at in root.values())
        for x, v, direct, sign in p.meanings.get(root.tag, ()) if root.tag in p.bits else ():
            if x in starts:
                holds = eq if direct else ge
                yield root, x, ((at, holds(at, v) == (sign > 0)) for at in x.values())
    for t in p.templates:
        if isinstance(t, Maximum | Lookup) and t.result.root in coefficients:
            xs = t.xs if isinstance(t, Maximum) else [t.index]
            inputs = [*{x.root for x in xs if not x.fixed}]
            if len(inputs) == 1 and inputs[0] in starts:
                yield t.result.root, inputs[0], _results(t, inputs[0])
        elif type(t) is AtMost and t.when == TRUE and len(t.terms) == 2:
            for (own, root), (factor, start) in permutations(t.terms):
                if start in starts and own * coefficients.get(root, 0) < 0:
                    rooms = ((at, (t.bound - factor * at) // abs(own)) for at in start.values())
                    if own > 0:
                        yield root, start, ((at, min(root.hi, room)) for at, room in rooms)
                    else:
                        yield root, start, ((at, max(root.lo, -room)) for at, room in rooms)


def _results(t: Maximum | Lookup, start: Int) -> Iterator[tuple[int, int]]:
    """Each value of the one root that a function takes, with that of its result's root."""
    for at in start.values():
        if isinstance(t, Maximum):
            value = max([x.lo if x.fixed else x.scale * at + x.offset for x in t.xs])
        else:
            value = t.table[t.index.scale * at + t.index.offset]
        yield at, (value - t.result.offset) // t.result.scale
