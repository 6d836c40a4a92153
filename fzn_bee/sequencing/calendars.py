"""The use of resources over time."""

from collections import Counter

from fzn_bee.model.shop import Supply
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.vectors import ENDLESS, Lists, last_up_to, lists_of, zeros


@final
@cclass
class Calendar:
    """What is left of a resource from each time to the next, between two endless times."""

    times: Words
    room: Words
    leavers: Words
    """For each time, the last key that was booked to end at it, or -1."""
    blocker: i64
    """After `first_fit`, if that delayed the task: the key that it waits for."""
    count: i64
    capacity: i64
    steps: i64

    def __init__(self, capacity: i64, tasks: i64) -> None:
        self.times = zeros(2 * tasks + 2)
        self.room = zeros(2 * tasks + 2)
        self.leavers = zeros(2 * tasks + 2)
        self.capacity = capacity
        self.count = self.steps = 0
        self.blocker = -1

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
                self.blocker = self.leavers[at]
        self.steps += 10 + at - first
        return start

    @cfunc
    def book(self, start: i64, length: i64, demand: i64, key: i64) -> None:
        first = self._split(start)
        last = self._split(start + length)
        self.leavers[last] = key
        for at in range(first, last):
            self.room[at] -= demand

    @cfunc
    def _stretch_at(self, time: i64) -> i64:
        return last_up_to(self.times, self.count, time)

    @cfunc
    def _split(self, time: i64) -> i64:
        """The stretch that begins at a time, made if need be."""
        at = self._stretch_at(time)
        if self.times[at] == time:
            return at
        for later in range(self.count, at, -1):
            self.times[later + 1] = self.times[later]
            self.room[later] = self.room[later - 1]
            self.leavers[later + 1] = self.leavers[later]
        self.steps += 10 + self.count - at
        self.count += 1
        self.times[at + 1] = time
        self.leavers[at + 1] = -1
        return at + 1


@final
@cclass
class Calendars:
    """Several resources, and the tasks that each key has on them."""

    tasks: Lists
    """By key: a calendar, an offset, a length and a demand for each."""
    blocker: i64
    """After `first_fit`, if that delayed the tasks: the key that they wait for, or -1."""
    _calendars: list[Calendar]
    _booked: Lists
    """By calendar: a start, a length and a demand for each task that cannot move."""

    def __init__(self, supplies: list[Supply], tasks: list[list[int]]) -> None:
        counts = Counter([calendar for own in tasks for calendar in own[::4]])
        self.tasks = lists_of(tasks)
        self.blocker = -1
        self._calendars = [
            Calendar(capacity, counts[number] + len(booked))
            for number, (capacity, booked) in enumerate(supplies)
        ]
        self._booked = lists_of(
            [[word for a, b, n in booked for word in (a, b - a, n)] for _, booked in supplies]
        )

    @cfunc
    def clear(self) -> None:
        booked = self._booked
        for number in range(len(self._calendars)):
            calendar = self._calendars[number]
            calendar.clear()
            for at in range(booked.start[number], booked.stop[number], 3):
                calendar.book(booked.data[at], booked.data[at + 1], booked.data[at + 2], -1)

    @cfunc
    def first_fit(self, key: i64, time: i64) -> i64:
        """The first time from this one on that suits all of a key's tasks."""
        tasks = self.tasks
        first = at = tasks.start[key]
        stop = tasks.stop[key]
        fitting: i64 = 0
        while fitting < stop - first:
            calendar = self._calendars[tasks.data[at]]
            offset = tasks.data[at + 1]
            fit = calendar.first_fit(time + offset, tasks.data[at + 2], tasks.data[at + 3]) - offset
            fitting += 4
            if fit > time:
                time = fit
                fitting = 4
                self.blocker = calendar.blocker
            at = at + 4 if at + 4 < stop else first
        return time

    @cfunc
    def book(self, key: i64, time: i64) -> None:
        tasks = self.tasks
        for at in range(tasks.start[key], tasks.stop[key], 4):
            calendar = self._calendars[tasks.data[at]]
            calendar.book(time + tasks.data[at + 1], tasks.data[at + 2], tasks.data[at + 3], key)

    @cfunc
    def steps(self) -> i64:
        """Their work since the last call."""
        total: i64 = 0
        for calendar in self._calendars:
            total += calendar.steps
            calendar.steps = 0
        return total
