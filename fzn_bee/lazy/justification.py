"""Shortening a project by moving every task as late, and then as early, as it can go.

Each pass is a serial schedule in the order of the last one, so it loses nothing and closes gaps
(justification: Valls, Ballestín and Quintanilla, 2005). Between passes a few tasks change places.
Only precedences and resources count, so a schedule is a proposal for the propagators to check.
"""

from collections.abc import Callable, Sequence

from fzn_bee.lazy.vectors import ENDLESS, Heap, Lists, words_of, zeros
from fzn_bee.model.program import Project
from fzn_bee.native import Words, cclass, cfunc, final, i64


@final
@cclass
class Calendar:
    """What is left of a resource from each time to the next, between two endless times."""

    times: Words
    room: Words
    count: i64
    capacity: i64
    steps: i64

    def __init__(self, capacity: i64, tasks: i64) -> None:
        self.times = zeros(2 * tasks + 2)
        self.room = zeros(2 * tasks + 2)
        self.capacity = capacity
        self.count = self.steps = 0

    @cfunc
    def clear(self) -> None:
        self.times[0] = -ENDLESS
        self.times[1] = ENDLESS
        self.room[0] = self.capacity
        self.count = 1

    @cfunc
    def first_fit(self, start: i64, length: i64, demand: i64) -> i64:
        first = at = self._stretch_at(start)
        while self.times[at] < start + length:
            at += 1
            if self.room[at - 1] < demand:
                start = self.times[at]
        self.steps += 10 + at - first
        return start

    @cfunc
    def book(self, start: i64, length: i64, demand: i64) -> None:
        first = self._split(start)
        for at in range(first, self._split(start + length)):
            self.room[at] -= demand

    @cfunc
    def _stretch_at(self, time: i64) -> i64:
        low: i64 = 0
        high = self.count - 1
        while low < high:
            middle = (low + high + 1) >> 1
            if self.times[middle] <= time:
                low = middle
            else:
                high = middle - 1
        return low

    @cfunc
    def _split(self, time: i64) -> i64:
        """The stretch that begins at a time, made if need be."""
        at = self._stretch_at(time)
        if self.times[at] == time:
            return at
        for later in range(self.count, at, -1):
            self.times[later + 1] = self.times[later]
            self.room[later] = self.room[later - 1]
        self.steps += 10 + self.count - at
        self.count += 1
        self.times[at + 1] = time
        return at + 1


@final
@cclass
class Justifier:
    """Nodes `2i` and `2i + 1` are an event and its mirror, which runs backwards in time."""

    _count: i64
    _goal: i64
    _calendars: list[Calendar]
    _uses: Lists
    """By node: a resource, an offset, a length and a demand for each of its tasks."""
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
    _random: Callable[[], float]
    _length: float
    """That of an average task."""

    def __init__(self, project: Project, random: Callable[[], float]) -> None:
        nodes = len(project.earliest)
        self._count = nodes // 2
        self._goal = 2 * project.goal
        self._random = random
        self._earliest = words_of(project.earliest)
        self._leaders = zeros(nodes)
        self._waiting = zeros(nodes)
        self._begins = zeros(nodes)
        self._times = zeros(nodes)
        self._keys = zeros(nodes)
        self._current = zeros(nodes)
        self._best = zeros(nodes)
        self._ready = Heap()
        self._uses = Lists()
        self._uses.reserve(nodes)
        self._followers = Lists()
        self._followers.reserve(nodes)
        tasks = [0] * len(project.capacities)
        for event, resource, offset, length, demand in project.tasks:
            tasks[resource] += 1
            self._add_use(2 * event, resource, offset, length, demand)
            self._add_use(2 * event + 1, resource, -offset - length, length, demand)
        for earlier, gap, later in project.precedences:
            self._add_follower(2 * earlier, gap, 2 * later)
            self._add_follower(2 * later + 1, gap, 2 * earlier + 1)
        self._calendars = list(map(Calendar, project.capacities, tasks))
        self._length = sum([task[3] for task in project.tasks]) / len(project.tasks)

    @cfunc
    def _add_use(self, node: i64, resource: i64, offset: i64, length: i64, demand: i64) -> None:
        uses = self._uses
        if uses.start[node] == uses.stop[node] or offset < self._begins[node]:
            self._begins[node] = offset
        at = uses.extend(node, 4)
        uses.data[at] = resource
        uses.data[at + 1] = offset
        uses.data[at + 2] = length
        uses.data[at + 3] = demand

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
            for _ in range(1 + int(self._uniform() * self._uniform() * moved)):
                shifted: i64 = 2 * int(self._uniform() * self._count)
                self._times[shifted] += int((2 * self._uniform() - 1) * reach * self._length)
            self._pass(0, 0)
            self._pass(0, 1)
            self._pass(1, 0)
            if self._in_time():
                self._accept(int(self._uniform() * heat * self._length))
            spent += 100 * self._count + self._steps()
        return spent

    @cfunc
    def _uniform(self) -> float:
        return self._random()

    @cfunc
    def _steps(self) -> i64:
        total: i64 = 0
        for calendar in self._calendars:
            total += calendar.steps
            calendar.steps = 0
        return total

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
        for calendar in self._calendars:
            calendar.clear()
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
        uses = self._uses.data
        first = self._uses.start[node]
        stop = self._uses.stop[node]
        time = self._times[node]
        at = first
        fitting: i64 = 0
        while fitting < stop - first:
            calendar = self._calendars[uses[at]]
            fit = calendar.first_fit(time + uses[at + 1], uses[at + 2], uses[at + 3]) - uses[at + 1]
            fitting = fitting + 4 if fit == time else 4
            time = fit
            at = at + 4 if at + 4 < stop else first
        for at in range(first, stop, 4):
            calendar = self._calendars[uses[at]]
            calendar.book(time + uses[at + 1], uses[at + 2], uses[at + 3])
        self._times[node] = time
        followers = self._followers
        for at in range(followers.start[node], followers.stop[node], 2):
            later = followers.data[at]
            self._times[later] = max(self._times[later], time + followers.data[at + 1])
            self._waiting[later] -= 1
            if not self._waiting[later]:
                self._ready.push(self._keys[later], later)
