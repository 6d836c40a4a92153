"""A schedule as the order of its tasks, which leaves them free to move together.

Each unit of a resource passes from a task to one that starts after it ends. Any times that keep
those precedences fit the resource (Policella, Cesta, Oddi and Smith, 2007). So a resource need only
watch the free tasks, and the tasks among which those may move.
"""

from array import array
from bisect import bisect_right, insort
from collections.abc import Sequence
from copy import copy
from itertools import chain
from typing import NamedTuple

from fzn_bee.model.program import ALWAYS, UNKNOWN, Program, Resource, Usage, View


class Placed(NamedTuple):
    """A task that runs."""

    start: int
    end: int
    demand: int
    task: Usage


class PartialOrder:
    """One solution, given as a value for each of the program's variables."""

    def __init__(self, program: Program, integers: Sequence[int]) -> None:
        self._program, self._integers = program, integers
        self._resources = program.resources()
        self.placed: list[list[Placed]] = []
        """By resource, in the order of their starts."""
        self._unknown: set[int] = set()
        """The starts of tasks of which the solution says too little. They are always free."""
        self._modes: dict[int, list[int]] = {}
        """By the side of a start: differences that keep its tasks' durations and demands."""
        for resource in self._resources:
            placed = []
            for task in resource.tasks:
                if any(integers[side >> 1] == UNKNOWN for side, _ in task):
                    self._unknown.add(task.start[0])
                    continue
                start, _, end, demand = map(self.value, task)
                if demand and start < end:
                    placed.append(Placed(start, end, demand, task))
                for side, _ in (task.duration, task.demand):
                    if not _constant(side):
                        value = self.value((side, 0))
                        self._modes.setdefault(task.start[0], []).extend(_fixing(side, value))
            self.placed.append(sorted(placed))

    def value(self, view: View) -> int:
        """A view's value in the solution."""
        side, offset = view
        value = self._integers[side >> 1]
        return offset + (-value if side & 1 else value)

    def relaxed(self, free: set[int], margin: float) -> Program:
        """The program in which only the tasks with these starts may change their modes and order.

        They stay between the tasks that now come before and after them all, by a margin that is
        this share of the time that they span.
        """
        free = free | self._unknown
        times = [t for row in self.placed for p in row if p.task.start[0] in free for t in p[:2]]
        first, last = min(times, default=-UNKNOWN), max(times, default=UNKNOWN)
        reach = int(margin * (last - first))
        added = [n for side, own in self._modes.items() if side not in free for n in own]
        program = copy(self._program)
        program.records = [each for each in program.records if not isinstance(each, Resource)]
        for resource, placed in zip(self._resources, self.placed, strict=True):
            kept = [each for each in placed if each.task.start[0] not in free]
            moving = [task for task in resource.tasks if task.start[0] in free]
            links = _links(kept)
            for giver, taker in links:
                added += _precedence(kept[giver].task, kept[taker].task, ALWAYS)
            if not _constant(resource.capacity[0]):  # if it falls, the order is not enough
                moving += [each.task for each in kept]
            elif moving:
                before = {i for i, each in enumerate(kept) if each.end <= first - reach}
                after = {i for i, each in enumerate(kept) if each.start >= last + reach}
                latest = before.difference([giver for giver, taker in links if taker in before])
                earliest = after.difference([taker for giver, taker in links if giver in after])
                for task in moving:
                    runs = task.demand[0] if resource.unary else ALWAYS
                    for i in latest:
                        added += _precedence(kept[i].task, task, runs)
                    for i in earliest:
                        added += _precedence(task, kept[i].task, runs)
                moving += [p.task for i, p in enumerate(kept) if i not in before and i not in after]
            if moving:
                program.records.append(resource._replace(tasks=moving))
        program.differences = self._by_time([*program.differences, *added])
        return program

    def timed(self, times: dict[int, int]) -> Program:
        """The program in which the tasks keep their modes, and these sides have these values."""
        program = copy(self._program)
        fixed = [n for side, time in times.items() for n in _fixing(side, time)]
        modes = chain.from_iterable(self._modes.values())
        program.differences = array("q", [*fixed, *modes, *program.differences])
        return program

    def _by_time(self, differences: list[int]) -> "array[int]":
        """Those with the earliest tails first, so that one pass settles long chains."""
        words, integers = iter(differences), self._integers
        rows = sorted(
            zip(words, words, words, words, strict=True), key=lambda r: integers[r[0] >> 1]
        )
        return array("q", chain.from_iterable(rows))


def _constant(side: int) -> bool:
    return side >> 1 == 0


def _fixing(side: int, value: int) -> tuple[int, ...]:
    """Two of `Program.differences`: `0 + value <= side` and `side - value <= 0`."""
    return 0, value, side, ALWAYS, side, -value, 0, ALWAYS


def _precedence(first: Usage, second: Usage, condition: int) -> tuple[int, ...]:
    """One of `Program.differences`: under the condition, `first` ends before `second` starts."""
    return first.end[0], first.end[1] - second.start[1], second.start[0], condition


def _links(placed: list[Placed]) -> list[tuple[int, int]]:
    """Each task takes its units from those that ended last before it, so that few are linked."""
    links: list[tuple[int, int]] = []
    ends: list[tuple[int, int]] = []
    units = [each.demand for each in placed]
    for taker, (start, end, demand, _) in enumerate(placed):
        at = bisect_right(ends, (start, taker))
        while demand and at:
            at -= 1
            giver = ends[at][1]
            taken = min(demand, units[giver])
            demand, units[giver] = demand - taken, units[giver] - taken
            links.append((giver, taker))
            if not units[giver]:
                del ends[at]
        insort(ends, (end, taker))
    return links
