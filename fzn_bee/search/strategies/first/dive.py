"""A first solution without the whole formula: fix decisions greedily, and propagate.

The decisions follow the search annotation, and a task starts as early as its resources allow (the
serial schedule generation scheme). A dive never backtracks. An engine completes its values, or
failing that, the first half of them, and so on.
"""

from bisect import bisect_right

from fzn_bee.compiler.request import Prepared
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import SharedResource, Task
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import RefutedError
from fzn_bee.model.records import INFINITY, Branching
from fzn_bee.search.events import Statistics
from fzn_bee.search.scheduling.strategy import URGENT, Needs, Stage, Strategy
from fzn_bee.search.strategies.first.completion import open_search, remainder
from fzn_bee.search.strategies.guide import DOWNWARD, in_order


class Dive(Strategy):
    """Each step tries to complete the values that are left."""

    name = "dive"
    needs, stage = Needs.MODEL, Stage.FIRST

    def applies(self) -> bool:
        """Only where the formula is costly, since the problem must be simplified again after it."""
        compilation, settings = self.compilation, self.settings.encoding
        costly = compilation.estimate > settings.clauses_per_second * settings.shortest_limit
        return not compilation.encoded and (costly or not compilation.affordable)

    def start(self) -> None:
        decisions = [decision.variable for decision in self.compilation.structure.decisions]
        self._chosen = dive(self.compilation.take(), decisions, self.settings.first.dive_scope)

    def step(self, seconds: float) -> None:
        whole, chosen = self.compilation, self._chosen
        rest = remainder(whole, chosen) if chosen else None
        del chosen[len(chosen) // 2 :]
        if rest is None:
            return
        saves = not whole.affordable or 2 * rest.estimate < whole.estimate
        if not (saves and rest.affordable and open_search(rest)):
            chosen.clear()
            return
        answer = rest.quick.ask((), self.settings.first.dive_conflicts)
        if answer.found:
            self.context.link.emit(Statistics(rest.formula.statistics()))
            self.incumbent.offer(answer.values, self.name)

    def claim(self) -> float:
        return URGENT if self._chosen else 0.0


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


def dive(prepared: Prepared, decisions: list[int], longest: int) -> list[tuple[int, int]]:
    """Variables and values, as far as they go without a conflict. This changes the problem."""
    p, model = prepared.problem, prepared.request.model
    uses: dict[Int, list[tuple[_Resource, Task]]] = {}
    for template in p.templates:
        if isinstance(template, SharedResource):
            resource, template.alive = _Resource(template.capacity.hi), False
            for task in template.tasks:
                if task.start.fixed:
                    resource.place(task)
                else:
                    uses.setdefault(task.start.root, []).append((resource, task))
        elif len(template.integers()) > longest and template.output():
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
