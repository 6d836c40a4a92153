"""A schedule as the order of its tasks, which leaves them free to move together.

Each unit of a resource passes from a task to one that starts after it ends. Any times that keep
those precedences fit the resource (Policella, Cesta, Oddi and Smith, 2007).
"""

from bisect import bisect_right, insort
from collections.abc import Container, Sequence
from typing import NamedTuple

from fzn_bee.model.program import UNKNOWN, Resource, Usage, View


class Placed(NamedTuple):
    """A task that runs."""

    start: int
    end: int
    demand: int
    task: Usage


class PartialOrder:
    """One solution, given as a value for each of the propagators' variables."""

    def __init__(self, resources: Sequence[Resource], integers: Sequence[int]) -> None:
        self._integers = integers
        self.placed: list[list[Placed]] = []
        """By resource, in the order of their starts."""
        self._modes: dict[int, list[int]] = {}
        """By the side of a start: differences that keep its tasks' durations and demands."""
        for resource in resources:
            placed = []
            for task in resource.tasks:
                if any(integers[side >> 1] == UNKNOWN for side, _ in task):
                    continue
                start, _, end, demand = map(self.value, task)
                if demand and start < end:
                    placed.append(Placed(start, end, demand, task))
                for side, _ in (task.duration, task.demand):
                    if side > 1:
                        value = self.value((side, 0))
                        self._modes.setdefault(task.start[0], []).extend(
                            (0, value, side, side, -value, 0)
                        )
            self.placed.append(sorted(placed))

    def value(self, view: View) -> int:
        """A view's value in the solution."""
        side, offset = view
        value = self._integers[side >> 1]
        return offset + (-value if side & 1 else value)

    def differences(self, free: Container[int]) -> list[int]:
        """What keeps the modes and order of the tasks whose starts are not among these sides."""
        kept = [word for side, words in self._modes.items() if side not in free for word in words]
        for placed in self.placed:
            _chain([each for each in placed if each.task.start[0] not in free], kept)
        return kept


def _chain(placed: list[Placed], kept: list[int]) -> None:
    """Each task takes its units from those that ended last before it, so that few are linked."""
    ends: list[tuple[int, int]] = []
    units = [each.demand for each in placed]
    for number, (start, end, demand, task) in enumerate(placed):
        at = bisect_right(ends, (start, number))
        while demand and at:
            at -= 1
            giver = ends[at][1]
            taken = min(demand, units[giver])
            demand, units[giver] = demand - taken, units[giver] - taken
            side, offset = placed[giver].task.end
            kept += side, offset - task.start[1], task.start[0]
            if not units[giver]:
                del ends[at]
        insort(ends, (end, number))
