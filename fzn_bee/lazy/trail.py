"""The bounds of all sides, and the history of how each came about."""

from fzn_bee.native import Words, cclass, cfunc, declare, final, i64, inline
from fzn_bee.native.vectors import Vector, resized, zeros

ASSIGNED = declare(i64, -1)
"""The cause of a bound that a literal of the engine gives."""
GUESSED = declare(i64, -2)
"""The cause of a bound that is only tried, and never explained."""

CYCLE_STEPS = declare(i64, 8)
MOST_CREDIT = declare(i64, 1000)
"""Looking for cycles earns so many steps with each entry, up to this many: chains can be long."""


@final
@cclass
class Trail:
    """Each rise of a bound is an *entry*, numbered from 1.

    A rise past the mirror's bound fails. It is then written at `size`, but not made.
    """

    lb: Words
    """By side, as are the next two."""
    root: Words
    """The bounds that hold before any decision."""
    last: Words
    """The latest entry, or 0."""

    size: i64
    side: Words
    """By entry, as are the next eight."""
    value: Words
    old: Words
    previous: Words
    """The side's entry before this one."""
    cause: Words
    """A propagator's number, whose own notes are `data` and `extra`."""
    data: Words
    extra: Words
    parent: Words
    """An entry whose side, plus a constant, bounds this one's; or 0."""
    stored_to: Words
    """Where its premises end in `stored`. They begin where the previous entry's end."""

    stored: Vector
    """Sides and values, for propagators that explain at once."""
    failed: bool
    cyclic: bool
    """Whether the failure is a chain of parents that raises its own first side."""
    round_start: i64
    """Cycles are sought among the entries from this one on."""
    _credit: i64
    undos: i64
    work: i64
    """Steps taken, of a few nanoseconds each."""

    def __init__(self) -> None:
        self.lb = zeros(0)
        self.root = zeros(0)
        self.last = zeros(0)
        self.side = zeros(0)
        self.value = zeros(0)
        self.old = zeros(0)
        self.previous = zeros(0)
        self.cause = zeros(0)
        self.data = zeros(0)
        self.extra = zeros(0)
        self.parent = zeros(0)
        self.stored_to = zeros(0)
        self.stored = Vector()
        self.size = self.round_start = 1
        self.failed = self.cyclic = False
        self.undos = self.work = 0
        self._credit = MOST_CREDIT
        self.fit()

    @cfunc
    def reserve(self, sides: i64) -> None:
        """Make room for more sides."""
        self.lb = resized(self.lb, sides)
        self.root = resized(self.root, sides)
        self.last = resized(self.last, sides)

    @cfunc
    def fit(self) -> None:
        """Have room for twice the entries."""
        count = 2 * self.size + 254
        self.side = resized(self.side, count)
        self.value = resized(self.value, count)
        self.old = resized(self.old, count)
        self.previous = resized(self.previous, count)
        self.cause = resized(self.cause, count)
        self.data = resized(self.data, count)
        self.extra = resized(self.extra, count)
        self.parent = resized(self.parent, count)
        self.stored_to = resized(self.stored_to, count)

    @cfunc
    @inline
    def ub(self, side: i64) -> i64:
        return -self.lb[side ^ 1]

    @cfunc
    @inline
    def fixed(self, side: i64) -> bool:
        return self.lb[side] + self.lb[side ^ 1] == 0

    @cfunc
    @inline
    def holds(self, condition: i64) -> bool:
        return self.lb[condition] + (condition & 1) > 0

    @cfunc
    @inline
    def before(self, side: i64, entry: i64) -> i64:
        """A side's bound just before an entry was made."""
        bound = self.lb[side]
        at = self.last[side]
        while at >= entry:
            bound = self.old[at]
            at = self.previous[at]
        return bound

    @cfunc
    @inline
    def held_before(self, condition: i64, entry: i64) -> bool:
        return self.holds(condition) and self.last[condition] < entry

    @cfunc
    @inline
    def because(self, side: i64, value: i64) -> None:
        """Store a premise of the next entry, which must then be made."""
        if value > self.root[side]:
            self.stored.append(side)
            self.stored.append(value)

    @cfunc
    @inline
    def because_of(self, condition: i64) -> None:
        self.because(condition, 1 - (condition & 1))

    @cfunc
    def push(self, side: i64, value: i64, cause: i64, data: i64, extra: i64) -> bool:
        """Raise a bound to a greater value; False on failure."""
        self.parent[self.size] = 0
        return self._enter(side, value, cause, data, extra)

    @cfunc
    @inline
    def push_condition(self, condition: i64, cause: i64, data: i64, extra: i64) -> bool:
        """Make a condition hold that does not yet."""
        return self.push(condition, 1 - (condition & 1), cause, data, extra)

    @cfunc
    def push_from(self, source: i64, side: i64, value: i64, cause: i64, data: i64) -> bool:
        """The same as `push`, where any rise of `source` would raise the value as much.

        A cycle of such steps would go round until a bound fails, so it fails once it is seen.
        """
        ancestor = self.parent[self.size] = self.last[source]
        self._credit = min(self._credit + CYCLE_STEPS, MOST_CREDIT)
        if self.last[side] >= self.round_start and self._credit > 0:
            while ancestor >= self.round_start and self.side[ancestor] != side:
                ancestor = self.parent[ancestor]
                self.work += 1
                self._credit -= 1
            self.cyclic = ancestor >= self.round_start
        return self._enter(side, value, cause, data, 0)

    @cfunc
    @inline
    def _enter(self, side: i64, value: i64, cause: i64, data: i64, extra: i64) -> bool:
        entry = self.size
        self.side[entry] = side
        self.value[entry] = value
        self.old[entry] = self.lb[side]
        self.previous[entry] = self.last[side]
        self.cause[entry] = cause
        self.data[entry] = data
        self.extra[entry] = extra
        self.stored_to[entry] = self.stored.size
        if value + self.lb[side ^ 1] > 0 or self.cyclic:
            self.failed = True
            return False
        self.lb[side] = value
        self.last[side] = entry
        self.size = entry + 1
        if self.size == len(self.side):
            self.fit()
        return True

    @cfunc
    def undo(self, size: i64) -> None:
        """Take back the entries from this one on, and any failure."""
        for entry in range(self.size - 1, size - 1, -1):
            side = self.side[entry]
            self.lb[side] = self.old[entry]
            self.last[side] = self.previous[entry]
        self.work += 8 * (self.size - size)
        self.undos += 1
        self.size = size
        self.stored.size = self.stored_to[size - 1]
        self.failed = self.cyclic = False

    @cfunc
    def commit(self) -> None:
        """Make the bounds permanent, and forget their history."""
        for entry in range(1, self.size):
            side = self.side[entry]
            self.root[side] = self.lb[side]
            self.last[side] = 0
        self.size = self.round_start = 1
        self.stored.size = 0
