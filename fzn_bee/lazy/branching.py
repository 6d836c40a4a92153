"""Values for the integers, once the engine has set every literal that exists.

The earliest schedule is tried first. Where it overloads a resource, two of the tasks get a literal
that orders them, as in precedence constraint posting (Smith and Cheng, 1993). Then every integer is
tried at its bound. Only if that fails are integers split, on new literals.
"""

from collections.abc import Callable

from fzn_bee.lazy.atoms import Atoms
from fzn_bee.lazy.network import Network
from fzn_bee.lazy.propagators.base import SLOW
from fzn_bee.lazy.propagators.cumulative import Profile, Timetable
from fzn_bee.lazy.propagators.tasks import Tasks
from fzn_bee.lazy.trail import GUESSED, Trail
from fzn_bee.model.program import UNKNOWN, Program
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64
from fzn_bee.native.vectors import ENDLESS, Vector, words_of, zeros

UNKNOWN_VALUE = declare(i64, UNKNOWN)

MOST_PAIRED = declare(i64, 24)
"""Where more tasks clash at once, ordering them takes too many decisions, so one is started."""


@final
@cclass
class Brancher:
    """Its methods return a literal to decide, or 0. The network must be settled, and all sent."""

    network: Network
    trail: Trail
    atoms: Atoms
    solution: Words
    """A value for each of the program's variables, after `finish` has returned 0."""
    guide: Words
    """Values to stay near, if `guided`."""
    guided: bool
    set_phase: Callable[[list[int]], object] | None
    splitting: bool
    """Whether the bounds have been tried in vain since the last backtrack."""
    by_pairs: bool
    count: i64
    """How many variables the program has. Later ones are the conditions made here."""
    _order: Words
    """The program's variables, each as the side to make small. The objective's come last."""
    _starts: Words
    """By side: whether it starts a task."""
    _next: i64
    _loads: list[Profile]
    _running: Vector
    _orderings: dict[tuple[int, ...], int]
    """The conditions made to order tasks, by what they say."""
    _ordered: Vector
    """For each of those: the `x`, `gap` and `y` of the difference that it implies."""

    def __init__(self, network: Network, atoms: Atoms, program: Program) -> None:
        self.network = network
        self.trail = network.trail
        self.atoms = atoms
        self.count = network.sides // 2
        self.solution = zeros(self.count)
        self.guide = zeros(self.count)
        self.guided = self.splitting = False
        self.by_pairs = True
        self.set_phase = None
        self._starts = zeros(network.sides)
        self._loads = []
        for timetable in network.timetables:
            self._loads.append(Profile(timetable.tasks.count))
            for task in range(timetable.tasks.count):
                self._starts[timetable.tasks.start[task]] = 1
        cheap = {side >> 1: side for side in program.cheap}
        sides = []
        for x in range(self.count):
            if x not in cheap:
                sides.append(2 * x + self._starts[2 * x + 1])
        self._order = words_of([*sides, *cheap.values()])
        self._next = 0
        self._running = Vector()
        self._orderings = {}
        self._ordered = Vector()

    @cfunc
    def finish(self) -> i64:
        """0 if `solution` now holds one."""
        if not self.splitting:
            literal = self._relieve()
            if literal or self._complete(True) or self._complete(False):
                return literal
            self.splitting = True
            self._next = 0
        while self._next < self.count:
            side = self._order[self._next]
            if not self.trail.fixed(side):
                return self.split(side)
            self._next += 1
        self._record()
        return 0

    @cfunc
    def split(self, side: i64) -> i64:
        """Go towards the guide's value if it is left; else start a task at once, or halve."""
        low = self.trail.lb[side]
        high = self.trail.ub(side)
        if self.guides(side) and low <= self._guide_of(side) <= high:
            wanted = self._guide_of(side)
            return self.at_least(side, wanted) if wanted > low else self.at_least(side ^ 1, -low)
        if self.guides(side) and self._guide_of(side) > high and not self._starts[side]:
            return self.halve(side ^ 1)
        return self.at_least(side ^ 1, -low) if self._starts[side] else self.halve(side)

    @cfunc
    def halve(self, side: i64) -> i64:
        """Take the lower half."""
        return self.at_least(side ^ 1, -((self.trail.lb[side] + self.trail.ub(side)) >> 1))

    @cfunc
    def at_least(self, side: i64, value: i64) -> i64:
        """The literal of a bound that is still open."""
        count = self.atoms.count
        atom = self.atoms.find(side, value)
        if atom >= count:
            self.phase(atom)
        return self.atoms.literal[atom]

    @cfunc
    def phase(self, atom: i64) -> None:
        """Have the engine decide a new atom as the guide does."""
        if self.set_phase is not None and self.guides(self.atoms.side[atom]):
            self.set_phase([self.guided_literal(atom)])

    @cfunc
    def guides(self, side: i64) -> bool:
        """Whether the guide has a value for a side."""
        return self.guided and (side >= 2 * self.count or self.guide[side >> 1] != UNKNOWN_VALUE)

    @cfunc
    def guided_literal(self, atom: i64) -> i64:
        """An atom's literal, or its negation: the one that the guide makes true."""
        side = self.atoms.side[atom]
        if side < 2 * self.count:
            true = self._guide_of(side) >= self.atoms.value[atom]
        else:
            at = 3 * ((side >> 1) - self.count)
            earlier = self._guide_of(self._ordered.data[at]) + self._ordered.data[at + 1]
            true = (earlier <= self._guide_of(self._ordered.data[at + 2])) != (side & 1)
        return self.atoms.literal[atom] if true else -self.atoms.literal[atom]

    @cfunc
    def _guide_of(self, side: i64) -> i64:
        return -self.guide[side >> 1] if side & 1 else self.guide[side >> 1]

    @cfunc
    def _complete(self, at_once: bool) -> bool:
        """Try each integer at its bound: all at once, or with propagation after each."""
        trail = self.trail
        network = self.network
        size = trail.size
        consistent = True
        for at in range(self.count):
            side = self._order[at]
            if consistent and not trail.fixed(side):
                trail.push(side ^ 1, -trail.lb[side], GUESSED, 0, 0)
                consistent = at_once or (network.propagate(SLOW) and not network.stalled)
        consistent = consistent and network.propagate(SLOW) and not network.stalled
        if consistent:
            self._record()
        trail.work += self.count
        network.undo(size)
        return consistent

    @cfunc
    def _record(self) -> None:
        for x in range(self.count):
            self.solution[x] = self.trail.lb[2 * x]

    @cfunc
    def _relieve(self) -> i64:
        """A decision against the first overload of the earliest schedule."""
        first = ENDLESS
        worst: i64 = -1
        for number in range(len(self._loads)):
            timetable = self.network.timetables[number]
            if timetable.ordered:
                continue
            tasks = timetable.tasks
            load = self._loads[number]
            for task in range(tasks.count):
                load.place(task, tasks.est(task), tasks.ect(task), tasks.use(task))
            load.add_up()
            self.trail.work += 4 * tasks.count
            room = timetable.room()
            for at in range(load.count if load.heights[load.peak] > room else 0):
                if load.heights[at] > room:
                    if load.times[at] < first:
                        first = load.times[at]
                        worst = number
                    break
        return 0 if worst < 0 else self._relieve_at(self.network.timetables[worst], first)

    @cfunc
    def _relieve_at(self, timetable: Timetable, time: i64) -> i64:
        """Order two of the tasks that run then: as the guide does, and with the most slack."""
        tasks = timetable.tasks
        running = self._running
        running.size = 0
        for task in range(tasks.count):
            if tasks.est(task) <= time < tasks.ect(task) and tasks.use(task):
                running.append(task)
        best = -ENDLESS
        first: i64 = -1
        second: i64 = -1
        pairing = running.size <= MOST_PAIRED and (self.by_pairs or timetable.unary)
        for at in range(running.size if pairing else 0):
            for other in range(running.size):
                i = running.data[at]
                j = running.data[other]
                slack = tasks.lst(j) - tasks.ect(i)
                score = slack if self._guide_orders(tasks, i, j) else slack - ENDLESS
                if i != j and slack >= 0 and score >= best and self._open(timetable, i, j):
                    best = score
                    first = i
                    second = j
            self.trail.work += 4 * running.size
        if first >= 0:
            condition = self._ordering(timetable, first, second)
            return self.at_least(condition, 1 - (condition & 1))
        for at in range(running.size):
            task = running.data[at]
            if not self.trail.fixed(tasks.start[task]) and (
                first < 0 or tasks.lst(task) < tasks.lst(first)
            ):
                first = task
        return 0 if first < 0 else self.split(tasks.start[first])

    @cfunc
    def _guide_orders(self, tasks: Tasks, i: i64, j: i64) -> bool:
        end = self._guide_of(tasks.end[i]) + tasks.end_offset[i]
        return self.guided and end <= self._guide_of(tasks.start[j]) + tasks.start_offset[j]

    @cfunc
    def _key(self, timetable: Timetable, i: i64, j: i64) -> tuple[int, ...]:
        tasks = timetable.tasks
        gap = tasks.end_offset[i] - tasks.start_offset[j]
        if not timetable.unary:
            return (tasks.end[i], gap, tasks.start[j])
        back = tasks.end_offset[j] - tasks.start_offset[i]
        return (
            tasks.end[i], gap, tasks.start[j],
            tasks.end[j], back, tasks.start[i],
            tasks.demand[i], tasks.demand[j],
        )  # fmt: skip

    @cfunc
    def _open(self, timetable: Timetable, i: i64, j: i64) -> bool:
        condition: i64 = self._orderings.get(self._key(timetable, i, j), 0)
        return condition == 0 or not self.trail.fixed(condition)

    @cfunc
    def _ordering(self, timetable: Timetable, i: i64, j: i64) -> i64:
        """The condition that one task ends before another starts, made if need be."""
        key = self._key(timetable, i, j)
        if key in self._orderings:
            return self._orderings[key]
        differences = self.network.differences
        condition = self.network.add_variable(0, 1)
        self._orderings[key] = condition
        self._ordered.append(key[0])
        self._ordered.append(key[1])
        self._ordered.append(key[2])
        if timetable.unary:
            self._orderings[self._key(timetable, j, i)] = condition ^ 1
            differences.add(key[0], key[1], key[2], condition, key[6], key[7])
            differences.add(key[3], key[4], key[5], condition ^ 1, key[6], key[7])
        else:
            differences.add(key[0], key[1], key[2], condition, 1, 1)
            differences.add(key[2], 1 - key[1], key[0], condition ^ 1, 1, 1)
        self.atoms.reserve(self.network.sides)
        self.phase(self.atoms.create(condition, 1, 0))
        return condition

    @cfunc
    def order_pairs(self, limit: i64) -> None:
        """Give every two tasks that may clash on a unary resource a literal, within a limit.

        Such a resource needs no time-tabling. Optional tasks are left to `finish`, since most of
        their pairs never meet.
        """
        trail = self.trail
        for timetable in self.network.timetables:
            if timetable.ordered or not timetable.unary:
                continue
            tasks = timetable.tasks
            pairs: list[tuple[int, int]] = []
            certain = True
            for i in range(tasks.count):
                certain = certain and trail.fixed(tasks.demand[i])
                for j in range(i if tasks.use(i) and len(pairs) <= limit else 0):
                    if tasks.use(j) and tasks.est(i) < tasks.lct(j) and tasks.est(j) < tasks.lct(i):
                        pairs.append((i, j))
            if len(pairs) <= limit:
                for pair in pairs:
                    self._ordering(timetable, pair[0], pair[1])
                timetable.ordered = certain
