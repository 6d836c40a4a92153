"""Shortening a project by moving every task as late, and then as early, as it can go.

Each pass is a serial schedule in the order of the last one, so it loses nothing and closes gaps
(justification: Valls, Ballestín and Quintanilla, 2005). Between passes a few tasks change places.
Only precedences and resources count, so a schedule is a proposal for the propagators to check.
"""

from collections.abc import Sequence

from fzn_bee.model.program import Project
from fzn_bee.model.shop import Supply
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.randomness import Generator
from fzn_bee.native.vectors import ENDLESS, Heap, Lists, words_of, zeros
from fzn_bee.sequencing.calendars import Calendars


@final
@cclass
class Justifier:
    """Nodes `2i` and `2i + 1` are an event and its mirror, which runs backwards in time."""

    _count: i64
    _goal: i64
    _calendars: Calendars
    _followers: Lists
    """By node: a later node and the gap to it."""
    _leaders: Words
    _waiting: Words
    _earliest: Words
    _begins: Words
    """By node: the offset at which its first task begins."""
    _times: Words
    _keys: Words
    _current: Words
    _best: Words
    _ready: Heap
    _random: Generator
    _length: float
    """That of an average task."""

    def __init__(self, project: Project, seed: int) -> None:
        nodes = len(project.earliest)
        self._count = nodes // 2
        self._goal = 2 * project.goal
        self._random = Generator(seed)
        self._earliest = words_of(project.earliest)
        self._leaders = zeros(nodes)
        self._waiting = zeros(nodes)
        self._times = zeros(nodes)
        self._keys = zeros(nodes)
        self._current = zeros(nodes)
        self._best = zeros(nodes)
        self._ready = Heap()
        self._followers = Lists()
        self._followers.reserve(nodes)
        tasks: list[list[int]] = [[] for _ in range(nodes)]
        for event, resource, offset, length, demand in project.tasks:
            tasks[2 * event] += [resource, offset, length, demand]
            tasks[2 * event + 1] += [resource, -offset - length, length, demand]
        self._calendars = Calendars(
            [Supply(capacity, []) for capacity in project.capacities], tasks
        )
        self._begins = words_of([min(own[1::4], default=0) for own in tasks])
        for earlier, gap, later in project.precedences:
            self._add_follower(2 * earlier, gap, 2 * later)
            self._add_follower(2 * later + 1, gap, 2 * earlier + 1)
        self._length = sum([task[3] for task in project.tasks]) / len(project.tasks)

    @cfunc
    def _add_follower(self, node: i64, gap: i64, later: i64) -> None:
        at = self._followers.extend(node, 2)
        self._followers.data[at] = later
        self._followers.data[at + 1] = gap
        self._leaders[later] += 1

    def adopt(self, times: Sequence[int]) -> None:
        """Go on from this time for each event."""
        for event in range(self._count):
            self._current[2 * event] = self._best[2 * event] = times[event]

    def best(self) -> list[int]:
        """The time of each event in the best schedule since `adopt`."""
        return [self._best[2 * event] for event in range(self._count)]

    def search(self, steps: i64, moved: i64, reach: float, heat: float) -> int:
        """Try orders for about so many steps, and return how many it took.

        Up to `moved` events shift by up to `reach` average tasks. A longer schedule is kept if
        it loses less than a random part of `heat` such tasks.
        """
        spent: i64 = 0
        while spent < steps:
            for node in range(0, 2 * self._count, 2):
                self._times[node] = self._current[node]
            for _ in range(1 + self._random.early(moved)):
                shifted: i64 = 2 * self._random.below(self._count)
                self._times[shifted] += int((2 * self._random.uniform() - 1) * reach * self._length)
            self._pass(0, 0)
            self._pass(0, 1)
            self._pass(1, 0)
            if self._in_time():
                self._accept(int(self._random.uniform() * heat * self._length))
            spent += 100 * self._count + self._calendars.steps()
        return spent

    @cfunc
    def _in_time(self) -> bool:
        late: i64 = 0
        for node in range(0, 2 * self._count, 2):
            late += self._times[node] > -self._earliest[node + 1]
        return late == 0

    @cfunc
    def _accept(self, loss: i64) -> None:
        if self._times[self._goal] <= self._current[self._goal] + loss:
            self._current[:] = self._times
        if self._times[self._goal] < self._best[self._goal]:
            self._best[:] = self._times

    @cfunc
    def _pass(self, last: i64, way: i64) -> None:
        """Place each event as early as it fits, in the order that the last pass gave them.

        Either pass runs backwards if its number is 1. Then the goal stays where it is.
        """
        times = self._times
        self._calendars.clear()
        horizon = ENDLESS
        for node in range(way, 2 * self._count, 2):
            time = times[node] if last == way else -times[node ^ 1]
            self._keys[node] = -time - self._begins[node]
            horizon = min(horizon, time + self._begins[node])
        for node in range(way, 2 * self._count, 2):
            times[node] = self._earliest[node]
            if way:
                times[node] = max(times[node], horizon - self._begins[node])
            self._waiting[node] = self._leaders[node]
            if not self._leaders[node]:
                self._ready.push(self._keys[node], node)
        if way:
            times[self._goal + 1] = -times[self._goal]
        while self._ready.words.size:
            self._place(self._ready.pop())

    @cfunc
    def _place(self, node: i64) -> None:
        time = self._calendars.first_fit(node, self._times[node])
        self._calendars.book(node, time)
        self._times[node] = time
        followers = self._followers
        for at in range(followers.start[node], followers.stop[node], 2):
            later = followers.data[at]
            self._times[later] = max(self._times[later], time + followers.data[at + 1])
            self._waiting[later] -= 1
            if not self._waiting[later]:
                self._ready.push(self._keys[later], later)
