"""Orders of decisions that replace the engine's own, to construct a first solution."""

from collections.abc import Sequence

from fzn_bee.lazy.branching import Brancher
from fzn_bee.lazy.propagators.cumulative import Timetable
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import IN_ORDER, NARROWEST, SMALLEST, Decisions
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.vectors import ENDLESS, Vector, words_of


@cclass
class Plan:
    """Gives the next decision, or 0 when it has none left."""

    brancher: Brancher
    trail: Trail
    done: i64
    """How many of its items are known to be finished. A backtrack resets it."""

    def __init__(self, brancher: Brancher) -> None:
        self.brancher = brancher
        self.trail = brancher.trail
        self.done = 0

    @cfunc
    def decide(self) -> i64:
        raise NotImplementedError


@final
@cclass
class AnnotationPlan(Plan):
    """One `int_search`. It ranks domains by their bounds alone."""

    _count: i64
    _sides: Words
    _offsets: Words
    _selection: i64
    _halving: bool

    def __init__(self, brancher: Brancher, decisions: Decisions) -> None:
        Plan.__init__(self, brancher)
        self._count = len(decisions.views)
        self._sides = words_of([view[0] for view in decisions.views])
        self._offsets = words_of([view[1] for view in decisions.views])
        self._selection = decisions.selection
        self._halving = decisions.halving

    @cfunc
    def decide(self) -> i64:
        trail = self.trail
        while self.done < self._count and trail.fixed(self._sides[self.done]):
            self.done += 1
        if self.done == self._count:
            return 0
        chosen = self._sides[self.done]
        least = ENDLESS
        narrowest: bool = self._selection == NARROWEST
        smallest: bool = self._selection == SMALLEST
        for at in range(self.done, 0 if self._selection == IN_ORDER else self._count):
            side = self._sides[at]
            if narrowest:
                key = trail.ub(side) - trail.lb[side]
            elif smallest:
                key = trail.lb[side] + self._offsets[at]
            else:
                key = -trail.ub(side) - self._offsets[at]
            if key < least and not trail.fixed(side):
                least = key
                chosen = side
            trail.work += 1
        if self._halving:
            return self.brancher.halve(chosen)
        return self.brancher.at_least(chosen ^ 1, -trail.lb[chosen])


@final
@cclass
class SerialPlan(Plan):
    """The serial schedule generation scheme (Kolisch, 1996).

    Each activity in turn takes the option that ends first, and the first start at which it fits.
    """

    _count: i64
    _first_use: Vector
    """By activity: where its uses begin in the next two."""
    _resources: Vector
    _tasks: Vector
    _timetables: list[Timetable]

    def __init__(self, brancher: Brancher, activities: Sequence[Sequence[int]]) -> None:
        """Each activity is given by the sides that start its tasks."""
        Plan.__init__(self, brancher)
        self._timetables = brancher.network.timetables
        uses: dict[int, list[tuple[int, int]]] = {}
        for number in range(len(self._timetables)):
            tasks = self._timetables[number].tasks
            for task in range(tasks.count):
                uses.setdefault(tasks.start[task], []).append((number, task))
        self._count = len(activities)
        self._first_use = Vector()
        self._resources = Vector()
        self._tasks = Vector()
        self._first_use.append(0)
        for activity in activities:
            for side in activity:
                for use in uses.get(side, ()):
                    self._resources.append(use[0])
                    self._tasks.append(use[1])
            self._first_use.append(self._tasks.size)

    @cfunc
    def decide(self) -> i64:
        while self.done < self._count:
            first = self._first_use.data[self.done]
            stop = self._first_use.data[self.done + 1]
            literal = self._choose_option(first, stop) or self._place(first, stop)
            if literal:
                return literal
            self.done += 1
        return 0

    @cfunc
    def _choose_option(self, first: i64, stop: i64) -> i64:
        soonest = ENDLESS
        demand: i64 = 0
        for use in range(first, stop):
            timetable = self._timetables[self._resources.data[use]]
            tasks = timetable.tasks
            task = self._tasks.data[use]
            if timetable.unary and not tasks.use(task) and tasks.most_use(task):
                start = timetable.first_fit(task, tasks.est(task), 1)
                if start + tasks.length(task) < soonest:
                    soonest = start + tasks.length(task)
                    demand = tasks.demand[task]
        return self.brancher.at_least(demand, 1 - (demand & 1)) if demand else 0

    @cfunc
    def _place(self, first: i64, stop: i64) -> i64:
        """Make durations and demands as small as they can be, and then each start."""
        trail = self.trail
        start: i64 = 0
        for use in range(first, stop):
            tasks = self._timetables[self._resources.data[use]].tasks
            task = self._tasks.data[use]
            side = tasks.duration[task]
            if trail.fixed(side):
                side = tasks.demand[task]
            if tasks.most_use(task) and not trail.fixed(side):
                return self.brancher.at_least(side ^ 1, -trail.lb[side])
            if tasks.use(task) and not trail.fixed(tasks.start[task]):
                start = tasks.start[task]
        if not start:
            return 0
        value = self._first_fit(first, stop, start)
        if trail.lb[start] < value <= trail.ub(start):
            return self.brancher.at_least(start, value)
        return self.brancher.at_least(start ^ 1, -trail.lb[start])

    @cfunc
    def _first_fit(self, first: i64, stop: i64, start: i64) -> i64:
        value = self.trail.lb[start]
        tried = value - 1
        while tried < value:
            tried = value
            for use in range(first, stop):
                timetable = self._timetables[self._resources.data[use]]
                tasks = timetable.tasks
                task = self._tasks.data[use]
                if tasks.start[task] == start and tasks.use(task):
                    offset = tasks.start_offset[task]
                    value = timetable.first_fit(task, value + offset, tasks.use(task)) - offset
        return value
