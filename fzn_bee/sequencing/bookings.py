"""What the operations that are placed so far leave to the next."""

from fzn_bee.model.shop import Shop
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.vectors import ENDLESS, Lists, lists_of, words_of, zeros
from fzn_bee.sequencing.calendars import Calendars


@final
@cclass
class Bookings:
    """On a machine or in a group, an operation follows those before it. In a calendar, which wider
    resources and those with breaks have, it takes the first room that it fits."""

    calendars: Calendars
    blocker: i64
    """After `earliest`, if that delayed a mode: the mode that it waits for, or -1."""
    _machines: Lists
    """By mode: a machine, and the offsets at which it is taken and left."""
    _free: Words
    _last: Words
    """By machine: when it is left, and by which mode."""
    _resources: i64
    _groups: i64
    _group: Words
    """By mode, as are the next three. It is -1 for a mode in none."""
    _row: Words
    _column: Words
    _longest: Words
    _gaps: Words
    """At the sum of an earlier mode's column and a later one's row."""
    _placed: Words
    """For each group, a stack: a mode, a time, and how far any gap so far reaches."""
    _bottom: Words
    _top: Words

    def __init__(self, shop: Shop) -> None:
        modes, resources = shop.modes, shop.resources
        wide = [r for r, (capacity, booked) in enumerate(resources) if capacity > 1 or booked]
        numbers = {resource: number for number, resource in enumerate(wide)}
        machines: list[list[int]] = [[] for _ in modes]
        demands: list[list[int]] = [[] for _ in modes]
        for number, mode in enumerate(modes):
            for resource, begin, end, demand in mode.uses:
                if resource in numbers:
                    demands[number] += [numbers[resource], begin, end - begin, demand]
                else:
                    machines[number] += [resource, begin, end]
        self._machines = lists_of(machines)
        self.blocker = -1
        self._resources = len(resources)
        self._free = zeros(len(resources))
        self._last = zeros(len(resources))
        self.calendars = Calendars([resources[resource] for resource in wide], demands)
        self._add_groups(shop, len(modes))

    @cfunc
    def _add_groups(self, shop: Shop, modes: i64) -> None:
        mode: i64
        first: i64
        second: i64
        self._groups = len(shop.groups)
        self._group = words_of([-1] * modes)
        self._longest = words_of([-ENDLESS // 2] * modes)
        self._row = zeros(modes)
        self._column = zeros(modes)
        self._placed = zeros(3 * modes)
        self._bottom = zeros(self._groups + 1)
        self._top = zeros(self._groups)
        size: i64 = 0
        for group in range(self._groups):
            members = shop.groups[group]
            self._bottom[group + 1] = self._bottom[group] + 3 * len(members)
            for column, mode in enumerate(members):
                self._group[mode] = group
                self._column[mode] = column
                self._row[mode] = size
                size += len(members)
        self._gaps = words_of([-ENDLESS // 2] * size)
        for (first, second), gap in shop.gaps.items():
            self._gaps[self._column[first] + self._row[second]] = gap
            self._longest[first] = max(self._longest[first], gap)

    @cfunc
    def clear(self) -> None:
        for machine in range(self._resources):
            self._free[machine] = -ENDLESS
        for group in range(self._groups):
            self._top[group] = self._bottom[group]
        self.calendars.clear()

    @cfunc
    @inline
    def earliest(self, mode: i64, time: i64) -> i64:
        """The first time from this one on at which a mode can start."""
        uses = self._machines
        for at in range(uses.start[mode], uses.stop[mode], 3):
            machine = uses.data[at]
            time = self._wait(time, self._free[machine] - uses.data[at + 1], self._last[machine])
        group = self._group[mode]
        if group >= 0:
            top = self._top[group]
            while top > self._bottom[group] and self._placed[top - 1] > time:
                top -= 3
                other = self._placed[top]
                gap = self._gaps[self._column[other] + self._row[mode]]
                time = self._wait(time, self._placed[top + 1] + gap, other)
        if self._wide(mode):
            fit = self.calendars.first_fit(mode, time)
            time = self._wait(time, fit, self.calendars.blocker)
        return time

    @cfunc
    @inline
    def _wait(self, time: i64, until: i64, mode: i64) -> i64:
        self.blocker = mode if until > time else self.blocker
        return max(time, until)

    @cfunc
    @inline
    def _wide(self, mode: i64) -> bool:
        return self.calendars.tasks.start[mode] < self.calendars.tasks.stop[mode]

    @cfunc
    @inline
    def book(self, mode: i64, time: i64) -> None:
        uses = self._machines
        for at in range(uses.start[mode], uses.stop[mode], 3):
            self._free[uses.data[at]] = time + uses.data[at + 2]
            self._last[uses.data[at]] = mode
        group = self._group[mode]
        if group >= 0:
            top = self._top[group]
            reach = time + self._longest[mode]
            if top > self._bottom[group]:
                reach = max(reach, self._placed[top - 1])
            self._placed[top] = mode
            self._placed[top + 1] = time
            self._placed[top + 2] = reach
            self._top[group] = top + 3
        if self._wide(mode):
            self.calendars.book(mode, time)
