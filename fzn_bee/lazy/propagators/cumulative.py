"""Time-tabling, with explanations after Schutt, Feydy, Stuckey and Wallace (2011).

A task surely runs from its latest start to its earliest completion. These compulsory parts add up
to a profile, and a task is moved past the stretches where it does not fit. This is blind to an
overload among tasks that have no compulsory part.
"""

from fzn_bee.lazy.propagators.base import SLOW, Propagator, premise
from fzn_bee.lazy.propagators.tasks import Tasks
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Resource
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64
from fzn_bee.native.vectors import ENDLESS, Ranking, Vector, last_up_to, zeros

_LATER = declare(i64, 0)
_EARLIER = declare(i64, 1)
_LIGHTER = declare(i64, 2)
_ROOMIER = declare(i64, 3)
"""What an entry changes: a start, an end, a demand or the capacity."""


@final
@cclass
class Profile:
    """A sum of rectangles: the height from each time to the next, between two endless times."""

    times: Words
    heights: Words
    count: i64
    peak: i64
    """The first of the highest stretches."""
    opens: Ranking
    closes: Ranking
    uses: Words
    _tasks: i64

    def __init__(self, tasks: i64) -> None:
        self._tasks = tasks
        self.times = zeros(2 * tasks + 2)
        self.heights = zeros(2 * tasks + 2)
        self.uses = zeros(tasks)
        self.opens = Ranking(tasks)
        self.closes = Ranking(tasks)
        self.count = self.peak = 0

    @cfunc
    def place(self, task: i64, opens: i64, closes: i64, use: i64) -> None:
        """Set a task's rectangle, which may be empty."""
        empty = opens >= closes or use == 0
        self.uses[task] = 0 if empty else use
        self.opens.keys[task] = ENDLESS if empty else opens
        self.closes.keys[task] = ENDLESS if empty else closes

    @cfunc
    def add_up(self) -> None:
        opens = self.opens
        closes = self.closes
        opens.sort()
        closes.sort()
        self.times[0] = -ENDLESS
        self.peak = 0
        at: i64 = 0
        opened: i64 = 0
        height: i64 = 0
        closed: i64 = 0
        while closed < self._tasks and self.uses[closes.items[closed]]:
            task = closes.items[closed]
            time = closes.keys[task]
            if opened < self._tasks and opens.keys[opens.items[opened]] < time:
                task = opens.items[opened]
                time = opens.keys[task]
                height += self.uses[task]
                opened += 1
            else:
                height -= self.uses[task]
                closed += 1
            if time != self.times[at]:
                at += 1
                self.times[at] = time
            self.heights[at] = height
            if height > self.heights[self.peak]:
                self.peak = at
        self.count = at + 1
        self.times[self.count] = ENDLESS

    @cfunc
    def stretch_at(self, time: i64) -> i64:
        return last_up_to(self.times, self.count, time)

    @cfunc
    def others(self, stretch: i64, task: i64) -> i64:
        """A stretch's height without one task."""
        own = self.opens.keys[task] <= self.times[stretch] < self.closes.keys[task]
        return self.heights[stretch] - (self.uses[task] if own else 0)


@final
@cclass
class Timetable(Propagator):
    """A resource of any capacity."""

    tasks: Tasks
    capacity: i64
    capacity_offset: i64
    unary: bool
    filtering: bool
    """If not, it only fails on an overload, which is far cheaper on a large resource."""
    ordered: bool
    """Whether differences keep each two tasks apart, so that it has nothing to do."""
    profile: Profile
    _surveyed: i64
    """The trail's count of undos when the profile was made."""
    _covering: Vector

    def __init__(self, trail: Trail, number: i64, record: Resource) -> None:
        Propagator.__init__(self, trail, number)
        self.priority = SLOW
        self.tasks = Tasks(trail, record.tasks, False)
        self.capacity, self.capacity_offset = record.capacity
        self.unary = record.unary
        self.filtering = True
        self.ordered = record.implied
        self.profile = Profile(self.tasks.count)
        self._surveyed = -1
        self._covering = Vector()

    @cfunc
    def watched(self) -> list[int]:
        return [self.capacity ^ 1, *self.tasks.sides()]

    @cfunc
    def room(self) -> i64:
        """The greatest capacity."""
        return self.trail.ub(self.capacity) + self.capacity_offset

    @cfunc
    def _survey(self) -> None:
        """Make the profile of the compulsory parts."""
        tasks = self.tasks
        for i in range(tasks.count):
            self.profile.place(i, tasks.lst(i), tasks.ect(i), tasks.use(i))
        self.profile.add_up()
        self._surveyed = self.trail.undos
        self.trail.work += 4 * tasks.count

    @cfunc
    def propagate(self) -> bool:
        if self.ordered:
            return True
        trail = self.trail
        tasks = self.tasks
        profile = self.profile
        self._survey()
        peak = profile.heights[profile.peak]
        if peak > trail.lb[self.capacity] + self.capacity_offset:
            middle = (profile.times[profile.peak] + profile.times[profile.peak + 1] - 1) >> 1
            if not trail.push(
                self.capacity, peak - self.capacity_offset, self.number, _ROOMIER, middle
            ):
                return False
        room = self.room()
        for i in range(tasks.count if self.filtering else 0):
            if peak + tasks.most_use(i) <= room:
                continue
            if not (trail.fixed(tasks.demand[i]) or self._lighten(i, room)):
                return False
            free = room - tasks.use(i)
            if peak <= free or tasks.length(i) < 1:
                continue
            if trail.fixed(tasks.start[i]) and trail.fixed(tasks.end[i]):
                continue
            if not (self._delay(i, free) and self._hasten(i, free)):
                return False
        return True

    @cfunc
    def _lighten(self, task: i64, room: i64) -> bool:
        """A demand must fit beside the others throughout its task's compulsory part."""
        tasks = self.tasks
        profile = self.profile
        opens = tasks.lst(task)
        closes = tasks.ect(task)
        at = profile.stretch_at(opens)
        while opens < closes and profile.times[at] < closes:
            free = room - profile.others(at, task)
            if free < tasks.most_use(task) and not self.trail.push(
                tasks.demand[task] ^ 1,
                tasks.demand_offset[task] - free,
                self.number,
                4 * task + _LIGHTER,
                max(opens, profile.times[at]),
            ):
                return False
            at += 1
        return True

    @cfunc
    def _delay(self, task: i64, free: i64) -> bool:
        """Each entry passes the last full stretch that the task would meet, so there are few."""
        tasks = self.tasks
        profile = self.profile
        at = profile.stretch_at(tasks.est(task))
        while True:
            end = tasks.ect(task)
            full: i64 = -1
            while profile.times[at] < end and at < profile.count - 1:
                self.trail.work += 2
                if profile.others(at, task) > free:
                    full = at
                at += 1
            if full < 0:
                return True
            stop = profile.times[full + 1]
            if not self.trail.push(
                tasks.start[task],
                stop - tasks.start_offset[task],
                self.number,
                4 * task + _LATER,
                min(stop, end) - 1,
            ):
                return False

    @cfunc
    def _hasten(self, task: i64, free: i64) -> bool:
        tasks = self.tasks
        profile = self.profile
        at = profile.stretch_at(tasks.lct(task) - 1)
        while True:
            start = tasks.lst(task)
            full: i64 = -1
            while at > 0 and profile.times[at + 1] > start:
                self.trail.work += 2
                if profile.others(at, task) > free:
                    full = at
                at -= 1
            if full < 0:
                return True
            begin = profile.times[full]
            if not self.trail.push(
                tasks.end[task] ^ 1,
                tasks.end_offset[task] - begin,
                self.number,
                4 * task + _EARLIER,
                max(begin, start),
            ):
                return False

    @cfunc
    def first_fit(self, task: i64, time: i64, use: i64) -> i64:
        """The first start from this time on at which a task fits. The network must be settled."""
        if self.ordered or self._surveyed != self.trail.undos:
            self._survey()
        profile = self.profile
        free = self.room() - use
        length = self.tasks.length(task)
        at = profile.stretch_at(time)
        while length > 0 and at < profile.count - 1 and profile.times[at] < time + length:
            if profile.others(at, task) > free:
                time = profile.times[at + 1]
            at += 1
            self.trail.work += 1
        return time

    @cfunc
    def explain(self, entry: i64, value: i64, premises: Vector) -> i64:
        trail = self.trail
        tasks = self.tasks
        change = trail.data[entry] & 3
        task = trail.data[entry] >> 2
        first = last = trail.extra[entry]
        if change == _ROOMIER:
            self._cover(entry, first, last, -1, value + self.capacity_offset, premises)
            return value
        room = self.capacity_offset - trail.before(self.capacity ^ 1, entry)
        premise(premises, self.capacity ^ 1, self.capacity_offset - room)
        if change == _LIGHTER:
            use = tasks.demand_offset[task] - value + 1
        else:
            use = trail.before(tasks.demand[task], entry) + tasks.demand_offset[task]
            premise(premises, tasks.demand[task], use - tasks.demand_offset[task])
            premise(premises, tasks.duration[task], 1 - tasks.duration_offset[task])
        if change == _LATER:
            last = max(first, value + tasks.start_offset[task] - 1)
            value = last + 1 - tasks.start_offset[task]
        elif change == _EARLIER:
            first = min(last, tasks.end_offset[task] - value)
            value = tasks.end_offset[task] - first
        if change != _EARLIER:
            premise(premises, tasks.end[task], first + 1 - tasks.end_offset[task])
        if change != _LATER:
            premise(premises, tasks.start[task] ^ 1, tasks.start_offset[task] - last)
        self._cover(entry, first, last, task, room + 1 - use, premises)
        return value

    @cfunc
    def _cover(
        self, entry: i64, first: i64, last: i64, spared: i64, height: i64, premises: Vector
    ) -> None:
        """Add premises for other tasks to use this height at all times from first to last."""
        trail = self.trail
        tasks = self.tasks
        covering = self._covering
        covering.size = 0
        trail.work += 2 * tasks.count
        for i in range(tasks.count):
            if (
                tasks.lst(i) <= first
                and tasks.ect(i) > last
                and i != spared
                and trail.before(tasks.start[i] ^ 1, entry) >= tasks.start_offset[i] - first
                and trail.before(tasks.end[i], entry) + tasks.end_offset[i] > last
            ):
                covering.append(i)
                height -= trail.before(tasks.demand[i], entry) + tasks.demand_offset[i]
        for at in range(covering.size):
            i = covering.data[at]
            use = trail.before(tasks.demand[i], entry) + tasks.demand_offset[i]
            if height + use <= 0:
                height += use
            else:
                premise(premises, tasks.start[i] ^ 1, tasks.start_offset[i] - first)
                premise(premises, tasks.end[i], last + 1 - tasks.end_offset[i])
                premise(premises, tasks.demand[i], use - tasks.demand_offset[i])
