"""The programs of a tour and of a time-indexed schedule. Their columns are in the costs' order."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from fzn_bee.lp.matrix import IntegerProgram, program_of
from fzn_bee.lp.rows import Row

FIRST_TAG = 2
"""Tag 1 is the constant true."""


def tour_program(size: int, costs: dict[tuple[int, int], int]) -> IntegerProgram:
    """A column for each arc, by its tail and head."""
    leaving: list[dict[int, int]] = [{} for _ in range(size)]
    entering: list[dict[int, int]] = [{} for _ in range(size)]
    for tag, (tail, head) in enumerate(costs, FIRST_TAG):
        leaving[tail][head] = entering[head][tail] = tag
    rows = [_one_of(arcs.values()) for arcs in leaving + entering]
    cost = dict(enumerate(costs.values(), FIRST_TAG))
    return program_of(rows, cost, dict.fromkeys(cost, (0, 1)), [leaving])


def time_indexed_program(
    shapes: Sequence[tuple[int, int]], capacity: int, costs: dict[tuple[int, int], int]
) -> IntegerProgram:
    """A column for each task and start. `shapes` has the tasks' durations and demands."""
    starts: list[list[int]] = [[] for _ in shapes]
    running: dict[int, dict[int, int]] = defaultdict(dict)
    for tag, (task, start) in enumerate(costs, FIRST_TAG):
        starts[task].append(tag)
        duration, demand = shapes[task]
        for time in range(start, start + duration):
            running[time][tag] = demand
    rows = [*map(_one_of, starts), *(Row(terms, capacity) for terms in running.values())]
    cost = dict(enumerate(costs.values(), FIRST_TAG))
    return program_of(rows, cost, dict.fromkeys(cost, (0, 1)))


def _one_of(tags: Collection[int]) -> Row:
    return Row(dict.fromkeys(tags, 1), 1, exact=True)
