"""What `cumulative` and `disjunctive` share: tasks, time-table rules and the form by time."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Sequence
from itertools import accumulate
from typing import NamedTuple

from fzn_bee.constraints.linear import total
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.ladders import Ladder, weighted
from fzn_bee.encoding.theory import fits
from fzn_bee.encoding.totalizers import Shape
from fzn_bee.model.options import Options

SAMPLES = 5
"""Time points at which the cost of the time form is estimated."""

WINDOWS = 12
"""Opening times from which the tasks' energy is added up."""


class Task(NamedTuple):
    """A task uses `demand` from `start` up to, but not at, `end`."""

    start: Int
    duration: Int
    demand: Int
    end: Int

    @property
    def interval(self) -> Hashable:
        """Equal for tasks that are known to run at the same times."""
        return self.start.identity, self.end.identity


def profile(tasks: Sequence[Task]) -> tuple[list[int], list[int]]:
    """The times at which the certain use changes, and the use from each of them on."""
    changes: dict[int, int] = {}
    for start, _, demand, end in tasks:
        if start.hi < end.lo and demand.lo:
            changes[start.hi] = changes.get(start.hi, 0) + demand.lo
            changes[end.lo] = changes.get(end.lo, 0) - demand.lo
    times = sorted(changes)
    return times, list(accumulate(changes[time] for time in times))


class SharedResource(Template):
    """At no time do the running tasks demand more than `capacity`."""

    __slots__ = ("capacity", "resources", "tasks")
    costly = True

    def __init__(self, tasks: list[Task], capacity: Int) -> None:
        super().__init__()
        self.tasks, self.capacity = tasks, capacity
        self.resources: dict[Hashable, int] = {}
        """For a task's interval, a bit for each resource that it is on."""

    def integers(self) -> Sequence[Int]:
        return [self.capacity, *(x for task in self.tasks for x in task)]

    def normalise(self, p: Problem) -> None:
        self.tasks = [task for task in self.tasks if task.duration.hi > 0 and task.demand.hi > 0]

    def simplify(self, p: Problem) -> None:
        """Time-table filtering."""
        self.normalise(p)
        times, heights = profile(self.tasks)
        peak, capacity = max(heights, default=0), self.capacity
        p.at_least(capacity, peak)
        own = [(task.start.hi, task.end.lo, task.demand.lo) for task in self.tasks]
        for (start, duration, demand, end), (begins, stops, use) in zip(
            self.tasks, own, strict=True
        ):
            if duration.lo == 0:
                continue
            p.at_most(demand, capacity.hi)
            p.at_least(capacity, use)
            free = capacity.hi - use
            if peak <= free or start.fixed:
                continue
            first, last = max(0, bisect_right(times, start.lo) - 1), bisect_left(times, end.hi)
            blocked = [
                (times[i], times[i + 1])
                for i in range(first, last)
                if heights[i] > free and not begins <= times[i] < stops
            ]
            earliest, latest = start.lo, end.hi
            for low, high in blocked:
                if low < earliest + duration.lo:
                    earliest = max(earliest, high)
            for low, high in reversed(blocked):
                if high > latest - duration.lo:
                    latest = min(latest, low)
            p.at_least(start, earliest)
            p.at_most(end, latest)
        if sum(task.demand.hi for task in self.tasks) <= capacity.lo:
            self.alive = False

    def decompose(self, p: Problem) -> None:
        """Replace the fixed tasks by the parts of their profile that other tasks can meet."""
        self._weigh(p)
        fixed = [task for task in self.tasks if all(x.fixed for x in task)]
        rest = [task for task in self.tasks if not all(x.fixed for x in task)]
        times, heights = profile(fixed)
        p.at_least(self.capacity, max(heights, default=0))
        windows = [(task.start.lo, task.end.hi) for task in rest]
        for low, high, height in zip(times, times[1:], heights, strict=False):
            if height and any(opens < high and low < closes for opens, closes in windows):
                rest.append(Task(*map(p.constant, (low, high - low, height, high))))
        self.tasks = rest

    def _weigh(self, p: Problem) -> None:
        """The tasks inside a window must fit its area, which resolution is slow to count."""
        by_end = sorted((t.end.hi, t.start.lo, t.duration.lo * t.demand.lo) for t in self.tasks)
        openings = sorted({opens for _, opens, _ in by_end})
        least = 0
        for opening in openings[:: len(openings) // WINDOWS + 1]:
            energy = 0
            for closes, opens, own in by_end:
                if opens >= opening and own and closes > opening:
                    energy += own
                    least = max(least, -(-energy // (closes - opening)))
        p.at_least(self.capacity, least)

    def wants(self) -> list[int]:
        wanted = [self.capacity.signed_tag]
        for start, duration, demand, end in self.tasks:
            wanted += [start.signed_tag, -start.signed_tag, -end.signed_tag]
            wanted += [-duration.signed_tag, -demand.signed_tag]
        return wanted

    def _sum_clauses(self, options: Options, tasks: Sequence[Task]) -> int:
        terms = [Shape(task.demand.hi, 2, task.demand.hi) for task in tasks]
        greatest, capacity = sum(term.span for term in terms), self.capacity
        if greatest <= capacity.lo:
            return 0
        if not capacity.fixed:
            terms.append(Shape(1, min(capacity.size, greatest), capacity.hi - capacity.lo))
        excess = greatest - capacity.lo
        plan = sums.plan_shapes(options, tuple(sorted(terms)), capacity.hi, excess, 1)
        return plan.clauses + len(tasks)

    def _pair_clauses(self, options: Options) -> tuple[int, int, list[Task]]:
        """Those that order each pair: alone, and when other resources pay for theirs too.

        Also the tasks that a typical one can meet.
        """
        tasks, limit = self.tasks, options.tuning.order_values
        picks = tasks[:: -(-len(tasks) // SAMPLES)]
        alone = shared = 0
        for task in picks:
            near = [other for other in tasks if other is not task and can_meet(task, other)]
            own = self.resources.get(task.interval, 0)
            for other in near:
                few, many = sorted((task.start.size, other.start.size))
                cost = few if many <= limit or few == 1 else 7 * many.bit_length()
                sharers = (own & self.resources.get(other.interval, 0)).bit_count()
                alone += cost
                shared += 1 + (cost - 1) // max(1, sharers)
        return alone * len(tasks) // len(picks), shared * len(tasks) // len(picks), near

    def _time_clauses(self, options: Options) -> int | None:
        """Those of the time form, if it is possible."""
        tasks, tuning = self.tasks, options.tuning
        if not tuning.schedule_clauses or any(
            x.size > tuning.order_values for x in self.integers()
        ):
            return None
        low, high = min(task.start.lo for task in tasks), max(task.start.hi for task in tasks)
        points = min(high - low + 1, sum(task.start.size for task in tasks))
        times = [low + (high - low) * (2 * i + 1) // (2 * SAMPLES) for i in range(SAMPLES)]
        by_time = sum(self._sum_clauses(options, self._able_at(time)) for time in times)
        return by_time * points // SAMPLES

    def _able_at(self, time: int) -> list[Task]:
        return [task for task in self.tasks if task.start.lo <= time < task.end.hi]

    def lazy_cost(self) -> int:
        return 10 * len(self.tasks) if fits([(1, x) for x in self.integers()]) else 0

    def _encode_times(self, enc: Encoder) -> None:
        """The load fits at every time at which a task can start."""
        spare = enc.ladder(self.capacity).negated()
        for time in sorted({time for task in self.tasks for time in task.start.values()}):
            tasks = self._able_at(time)
            if sum(task.demand.hi for task in tasks) > self.capacity.lo:
                loads = [load(enc, _running(enc, task, time), task.demand) for task in tasks]
                sums.ladders_at_most(enc, TRUE, [*loads, spare], 0)


def introduce_resources(templates: Sequence[Template]) -> None:
    """Tell each resource which others its tasks are on: they order a pair of tasks only once."""
    resources: dict[Hashable, int] = {}
    for number, resource in enumerate(t for t in templates if isinstance(t, SharedResource)):
        resource.resources = resources
        for task in resource.tasks:
            resources[task.interval] = resources.get(task.interval, 0) | 1 << number


def can_meet(first: Task, second: Task) -> bool:
    return first.start.lo < second.end.hi and second.start.lo < first.end.hi


def _running(enc: Encoder, task: Task, time: int) -> int:
    """A literal that is true if the task runs at this time."""
    if task.duration.lo == task.duration.hi == 1:
        return enc.eq(task.start, time)
    started, unfinished = enc.le(task.start, time), enc.ge(task.end, time + 1)
    if abs(started) == TRUE or abs(unfinished) == TRUE:
        return enc.all_of(started, unfinished)
    key = "running", started, unfinished
    if key not in enc.shared:
        enc.shared[key] = enc.new()
        enc.add(-started, -unfinished, enc.shared[key])
    return enc.shared[key]


def load(enc: Encoder, running: int, demand: Int) -> Ladder:
    """At least the demand if the literal is true."""
    if running == TRUE:
        return enc.ladder(demand)
    if demand.fixed:
        return weighted(running, demand.lo)
    values = [value for value in demand.values() if value]
    load = Ladder([0, *values], enc.many(len(values)))
    for value, literal in zip(values, load.lits[1:], strict=False):
        enc.add(-running, -enc.ge(demand, value), literal)
    return load


def precedes(enc: Encoder, x: Int, y: Int) -> int:
    """A literal that implies `x <= y`."""
    if x.hi <= y.lo or x.lo > y.hi:
        return TRUE if x.hi <= y.lo else FALSE
    key = "before", x.identity, y.identity
    if key not in enc.shared:
        enc.shared[key] = enc.new()
        sums.at_most(enc, enc.shared[key], [(1, x), (-1, y)], 0)
    return enc.shared[key]


def separate(enc: Encoder, first: Task, second: Task) -> None:
    """Two tasks do not overlap, unless one of them takes no time or no resource."""
    idle = [enc.le(x, 0) for task in (first, second) for x in (task.duration, task.demand)]
    keys = [
        ("before", a.end.identity, b.start.identity) for a, b in ((first, second), (second, first))
    ]
    if any(literal != FALSE for literal in idle) or any(key in enc.shared for key in keys):
        enc.add(
            *idle, precedes(enc, first.end, second.start), precedes(enc, second.end, first.start)
        )
        return
    literal = enc.new()
    enc.shared[keys[0]], enc.shared[keys[1]] = literal, -literal
    sums.at_most(enc, literal, [(1, first.end), (-1, second.start)], 0)
    sums.at_most(enc, -literal, [(1, second.end), (-1, first.start)], 0)


def tasks_of(p: Problem, starts: list[Int], durations: list[Int], demands: list[Int]) -> list[Task]:
    """Those that can use the resource, each with its end."""
    return [
        Task(start, duration, demand, total(p, [(1, start), (1, duration)]))
        for start, duration, demand in zip(starts, durations, demands, strict=True)
        if duration.hi and demand.hi
    ]
