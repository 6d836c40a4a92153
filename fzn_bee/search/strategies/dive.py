"""A first solution for a model that is too large to encode whole: fix decisions greedily."""

from bisect import bisect_right

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.constraints.cumulative import Cumulative, Task
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import RefutedError
from fzn_bee.model.records import INFINITY, Branching
from fzn_bee.search.strategies.guide import DOWNWARD, in_order

LONG = 200
"""A constraint on more integers than this is too slow to run after every decision."""


class _Resource:
    """The load of the tasks that have been placed."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.times, self.heights = [-INFINITY, INFINITY], [0, 0]

    def earliest(self, task: Task) -> int:
        times, heights, start = self.times, self.heights, task.start.lo
        free, length = self.capacity - task.demand.lo, task.duration.lo
        at = bisect_right(times, start) - 1
        while times[at] < start + length and free >= 0:
            at += 1
            if heights[at - 1] > free:
                start = times[at]
        return start

    def place(self, task: Task) -> None:
        edges = []
        for time in (task.start.lo, task.start.lo + task.duration.lo):
            at = bisect_right(self.times, time)
            if self.times[at - 1] < time:
                self.times.insert(at, time)
                self.heights.insert(at, self.heights[at - 1])
                at += 1
            edges.append(at - 1)
        for at in range(*edges):
            self.heights[at] += task.demand.lo


def dive(blueprint: Blueprint, decisions: list[int]) -> list[tuple[int, int]]:
    """Variables and values, as far as they go without a conflict. This uses up the blueprint."""
    p, model = blueprint.problem, blueprint.model
    assert p is not None
    uses: dict[Int, list[tuple[_Resource, Task]]] = {}
    for template in p.templates:
        if isinstance(template, Cumulative):
            resource, template.alive = _Resource(template.capacity.hi), False
            for task in template.tasks:
                if task.start.fixed:
                    resource.place(task)
                else:
                    uses.setdefault(task.start.root, []).append((resource, task))
        elif len(template.integers()) > LONG and template.output():
            template.alive = False
    chosen: list[tuple[int, int]] = []
    try:
        for branching in model.search or [Branching(tuple(decisions))]:
            for variable in in_order(p, branching):
                if variable != model.objective:
                    x = p.integer(variable)
                    _decide(p, x, branching.choose in DOWNWARD, uses.pop(x.root, []))
                    chosen.append((variable, x.lo))
    except RefutedError:
        pass
    return chosen


def _decide(p: Problem, x: Int, downward: bool, uses: list[tuple[_Resource, Task]]) -> None:
    before = None
    while before != p.changes:
        before = p.changes
        for resource, task in uses:
            p.at_least(task.start, resource.earliest(task))
    value = x.hi if downward and not uses else x.lo
    p.between(x, value, value)
    for resource, task in uses:
        resource.place(task)
    p.propagate()
