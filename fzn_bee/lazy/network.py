"""The propagators on one trail, and the loop that runs them to a fixpoint."""

from fzn_bee.lazy.propagators.base import SLOWEST, Propagator
from fzn_bee.lazy.propagators.boxes import BoxesPropagator
from fzn_bee.lazy.propagators.choice import ChoicePropagator
from fzn_bee.lazy.propagators.circuit import TourPropagator
from fzn_bee.lazy.propagators.cumulative import Timetable
from fzn_bee.lazy.propagators.differences import Differences
from fzn_bee.lazy.propagators.disjunctive import EdgeFinder
from fzn_bee.lazy.propagators.linear import LinearPropagator
from fzn_bee.lazy.propagators.product import ProductPropagator
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Boxes, Choice, Product, Record, Sum, Tour
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.vectors import Heap, Lists, Vector, resized, zeros


@final
@cclass
class Queue:
    """Propagators' numbers, first in, first out."""

    waiting: Vector
    head: i64

    def __init__(self) -> None:
        self.waiting = Vector()
        self.head = 0

    @cfunc
    @inline
    def pop(self) -> i64:
        """The next number, or -1."""
        if self.head == self.waiting.size:
            self.head = self.waiting.size = 0
            return -1
        self.head += 1
        return self.waiting.data[self.head - 1]


@final
@cclass
class Network:
    """Propagator 0 is the graph of differences, which follows each entry before the others run."""

    trail: Trail
    sides: i64
    propagators: list[Propagator]
    differences: Differences
    timetables: list[Timetable]
    edge_finders: list[EdgeFinder]
    stalled: bool
    """Whether the loop has given up. It must then be restarted before its result is trusted."""
    _head: i64
    """The first entry that has woken nothing yet."""
    _risen: Heap
    """Entries that the differences have yet to follow, by how far their sides have risen."""
    _rises: Words
    """By side: how far it has risen since it was last followed."""
    _watchers: Lists
    _advisers: Lists
    """By side: propagators; and propagators with places."""
    _queues: list[Queue]
    _queued: Words
    _waiting: i64
    _patience: i64

    def __init__(self, patience: i64) -> None:
        """The loop stalls after about so many entries for each side."""
        self._patience = patience
        self.trail = Trail()
        self.sides = 0
        self.differences = Differences(self.trail, 0)
        self.propagators = [self.differences]
        self.timetables = []
        self.edge_finders = []
        self.stalled = False
        self._head = 1
        self._risen = Heap()
        self._rises = zeros(0)
        self._watchers = Lists()
        self._advisers = Lists()
        self._queues = [Queue() for _ in range(SLOWEST + 1)]
        self._queued = zeros(1)
        self._waiting = 0

    @cfunc
    def add_variable(self, low: i64, high: i64) -> i64:
        """A new variable's first side."""
        trail = self.trail
        side = self.sides
        self.sides += 2
        if self.sides > len(trail.lb):
            trail.reserve(2 * self.sides)
            self._rises = resized(self._rises, 2 * self.sides)
            self._watchers.reserve(2 * self.sides)
            self._advisers.reserve(2 * self.sides)
            self.differences.leaving.reserve(2 * self.sides)
            self.differences.guarded.reserve(2 * self.sides)
        trail.lb[side] = trail.root[side] = low
        trail.lb[side + 1] = trail.root[side + 1] = -high
        return side

    @cfunc
    def post(self, record: Record) -> None:
        """Add a constraint's propagators, while the trail is empty."""
        trail = self.trail
        number = len(self.propagators)
        if isinstance(record, Sum):
            self._install(LinearPropagator(trail, number, record))
        elif isinstance(record, Choice):
            self._install(ChoicePropagator(trail, number, record))
        elif isinstance(record, Product):
            self._install(ProductPropagator(trail, number, record))
        elif isinstance(record, Boxes):
            self._install(BoxesPropagator(trail, number, record))
        elif isinstance(record, Tour):
            self._install(TourPropagator(trail, number, record))
        else:
            timetable = Timetable(trail, number, record)
            self.timetables.append(timetable)
            self._install(timetable)
            for mirrored in (False, True) if record.unary and len(record.tasks) > 2 else ():
                finder = EdgeFinder(trail, len(self.propagators), record, mirrored)
                self.edge_finders.append(finder)
                self._install(finder)

    @cfunc
    def _install(self, propagator: Propagator) -> None:
        self.propagators.append(propagator)
        if len(self.propagators) > len(self._queued):
            self._queued = resized(self._queued, 2 * len(self.propagators))
        side: i64
        for side in dict.fromkeys(propagator.watched()):
            if not self.trail.fixed(side):
                at = self._watchers.extend(side, 1)
                self._watchers.data[at] = propagator.number
        for place, side in enumerate(propagator.advised()):
            at = self._advisers.extend(side, 2)
            self._advisers.data[at] = propagator.number
            self._advisers.data[at + 1] = place

    @cfunc
    def restart(self) -> None:
        """Have every propagator run again."""
        self.stalled = False
        for propagator in self.propagators:
            propagator.notice_all()
            self._wake(propagator.number)

    @cfunc
    @inline
    def settled(self) -> bool:
        """Whether the loop has nothing left to do."""
        return self._head == self.trail.size and self._waiting == 0

    @cfunc
    @inline
    def _wake(self, number: i64) -> None:
        if not self._queued[number]:
            self._queued[number] = 1
            self._waiting += 1
            self._queues[self.propagators[number].priority].waiting.append(number)

    @cfunc
    def propagate(self, slowest: i64) -> bool:
        """Run the propagators up to a priority until they stop or stall; False on failure."""
        trail = self.trail
        limit = trail.size + (1 + self._patience) * self.sides
        trail.round_start = self._head
        priority: i64 = 0
        in_turn = False
        while True:
            if self._head < trail.size:
                priority = 0
                if not self._follow(limit, in_turn):
                    return False
            if priority > slowest or self._waiting == 0 or self.stalled:
                return True
            number = self._queues[priority].pop()
            if number < 0:
                priority += 1
                continue
            self._queued[number] = 0
            self._waiting -= 1
            trail.work += 8
            in_turn = number == 0
            if not self.propagators[number].propagate():
                return False

    @cfunc
    def _follow(self, limit: i64, in_turn: bool) -> bool:
        """Pass new entries on, until there are none or more than the limit; False on failure.

        Where the arcs held before, the greatest rise goes first, and so each side rises only once
        (Cotton and Maler, 2006). Where they may not have, entries go `in_turn`.
        """
        trail = self.trail
        guarded = self.differences.guarded
        leaving = self.differences.leaving
        while self._head < trail.size or self._risen.words.size:
            if self._head < trail.size:
                entry = self._head
                self._head += 1
                side = trail.side[entry]
                rise = trail.value[entry] - trail.old[entry]
                self._advise(side, rise)
                self.stalled = self.stalled or trail.size > limit
                is_tail = leaving.start[side] < leaving.stop[side]
                if is_tail and not in_turn and guarded.start[side] == guarded.stop[side]:
                    self._rises[side] += rise
                    self._risen.push(self._rises[side], entry)
                    continue
            else:
                entry = self._risen.pop()
                side = trail.side[entry]
                self._rises[side] = 0
            if trail.last[side] == entry and not self.stalled:
                if not self.differences.follow(side):
                    while self._risen.words.size:
                        self._rises[trail.side[self._risen.pop()]] = 0
                    return False
                for at in range(self._watchers.start[side], self._watchers.stop[side]):
                    self._wake(self._watchers.data[at])
        return True

    @cfunc
    @inline
    def _advise(self, side: i64, rise: i64) -> None:
        advisers = self._advisers
        self.trail.work += advisers.stop[side] - advisers.start[side]
        for at in range(advisers.start[side], advisers.stop[side], 2):
            number = advisers.data[at]
            if self.propagators[number].notice(advisers.data[at + 1], rise) and rise > 0:
                self._wake(number)

    @cfunc
    def undo(self, size: i64) -> None:
        """Go back to a shorter trail, with nothing left to do."""
        trail = self.trail
        while self._head > size:
            self._head -= 1
            self._advise(trail.side[self._head], trail.old[self._head] - trail.value[self._head])
        trail.undo(size)
        self.stalled = False
        for priority in range(SLOWEST + 1 if self._waiting else 0):
            number = self._queues[priority].pop()
            while number >= 0:
                self._queued[number] = 0
                number = self._queues[priority].pop()
        self._waiting = 0

    @cfunc
    def commit(self) -> None:
        """Make the bounds permanent, after `propagate`."""
        self.trail.commit()
        self._head = 1
