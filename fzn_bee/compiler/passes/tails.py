"""How long before a makespan a task must end: longest paths through the precedences."""

from heapq import heappop, heappush

from fzn_bee.compiler.passes.cases import Case
from fzn_bee.compiler.passes.precedences import Precedences, stated_by
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import Task
from fzn_bee.core.integers import Int
from fzn_bee.encoding.sums import Terms, extent, normal_form


class Tails:
    """The distances to one root."""

    def __init__(self, p: Problem, precedences: Precedences, makespan: Int) -> None:
        """Dijkstra's method. The upper bounds are potentials that leave no arc negative."""
        self._p, self._leaving, self.makespan = p, precedences.leaving, makespan
        self._distances: dict[Int, int] = {}
        roots, heap = [makespan], [(0, 0, 0)]
        while heap:
            _, place, distance = heappop(heap)
            if roots[place] not in self._distances:
                self._distances[roots[place]] = distance
                for first, terms, gap, _ in precedences.entering.get(roots[place], ()):
                    further = distance + gap + extent(terms)[0]
                    heappush(heap, (-first.hi - further, len(roots), further))
                    roots.append(first)

    @property
    def reach(self) -> int:
        """How many roots have a path."""
        return len(self._distances)

    def of(self, task: Task, case: Case) -> int | None:
        """The least time from a task's end to the makespan, if a path leads there."""
        start, duration, _, end = task
        found = []
        if end.scale == 1 and end.root in self._distances:
            found.append(self._distances[end.root] - end.offset)
        if start.scale == 1 and not (duration.fixed and task.demand.fixed):
            found += self._beyond(start.root, [(-1, duration)], -start.offset, case)
            for linear in case.required:
                for first, terms, gap, second in stated_by(self._p, linear):
                    if first is start.root:
                        lead = [*terms, (-1, duration)]
                        found += self._beyond(second, lead, gap - start.offset, case)
        return max(found, default=None)

    def _beyond(self, root: Int, lead: Terms, offset: int, case: Case) -> list[int]:
        """Lower bounds on `makespan - root + lead + offset`, by each first step."""
        found = []
        for _, terms, gap, second in [(root, [], 0, root), *self._leaving.get(root, ())]:
            if second in self._distances:
                rest, constant = normal_form([*terms, *lead])
                found.append(self._distances[second] + gap + case.least(rest) + constant + offset)
        return found
