"""All constraints `x + gap <= y` under conditions, as one graph on the sides.

Bounds follow the arcs whose conditions hold, as in Bellman and Ford's algorithm, and a positive
cycle fails once it is seen. A condition is made false when the bounds break its arc, but not when
its arc would only close a cycle.
"""

from fzn_bee.lazy.propagators.base import Propagator, premise, premise_of
from fzn_bee.lazy.trail import Trail
from fzn_bee.native import cclass, cfunc, final, i64
from fzn_bee.native.vectors import Lists, Vector


@final
@cclass
class Differences(Propagator):
    """Arc `2k` is the k-th constraint, and arc `2k + 1` its mirror: `-y + gap <= -x`."""

    tails: Vector
    gaps: Vector
    conditions: Vector
    """Three for each constraint, which applies when all hold."""
    leaving: Lists
    """By side: each arc's head, gap, first condition and number."""
    guarded: Lists
    """By condition: arcs."""

    def __init__(self, trail: Trail, number: i64) -> None:
        Propagator.__init__(self, trail, number)
        self.tails = Vector()
        self.gaps = Vector()
        self.conditions = Vector()
        self.leaving = Lists()
        self.guarded = Lists()

    @cfunc
    def add(self, x: i64, gap: i64, y: i64, first: i64, second: i64, third: i64) -> None:
        """Add `x + gap <= y` under three conditions."""
        arc = self.tails.size
        self.tails.append(x)
        self.tails.append(y ^ 1)
        self.gaps.append(gap)
        self._leave(x, y, gap, first, arc)
        self._leave(y ^ 1, x ^ 1, gap, first, arc + 1)
        self._guard(first, arc)
        self._guard(second, arc)
        self._guard(third, arc)

    @cfunc
    def _leave(self, tail: i64, head: i64, gap: i64, condition: i64, arc: i64) -> None:
        at = self.leaving.extend(tail, 4)
        self.leaving.data[at] = head
        self.leaving.data[at + 1] = gap
        self.leaving.data[at + 2] = condition
        self.leaving.data[at + 3] = arc

    @cfunc
    def _guard(self, condition: i64, arc: i64) -> None:
        self.conditions.append(condition)
        if condition > 1:
            at = self.guarded.extend(condition, 1)
            self.guarded.data[at] = arc

    @cfunc
    def follow(self, side: i64) -> bool:
        """A side has risen."""
        trail = self.trail
        for at in range(self.guarded.start[side], self.guarded.stop[side]):
            arc = self.guarded.data[at]
            if not (self._relax(arc) and self._relax(arc + 1)):
                return False
        leaving = self.leaving
        bound = trail.lb[side]
        trail.work += (leaving.stop[side] - leaving.start[side]) >> 2
        for at in range(leaving.start[side], leaving.stop[side], 4):
            if (
                bound + leaving.data[at + 1] > trail.lb[leaving.data[at]]
                and not trail.holds(leaving.data[at + 2] ^ 1)
                and not self._relax(leaving.data[at + 3])
            ):
                return False
        return True

    @cfunc
    def propagate(self) -> bool:
        """Mirrors go backwards, so one run settles constraints that were added in time's order."""
        self.trail.work += 2 * self.tails.size
        for arc in range(0, self.tails.size, 2):
            if not (self._relax(arc) and self._relax(self.tails.size - 1 - arc)):
                return False
        return True

    @cfunc
    def _relax(self, arc: i64) -> bool:
        trail = self.trail
        tail = self.tails.data[arc]
        head = self.tails.data[arc ^ 1] ^ 1
        value = trail.lb[tail] + self.gaps.data[arc >> 1]
        if value <= trail.lb[head]:
            return True
        undecided: i64 = 0
        for at in range(3 * (arc >> 1), 3 * (arc >> 1) + 3):
            condition = self.conditions.data[at]
            if not trail.holds(condition) and condition != undecided:
                if undecided or value <= trail.ub(head) or trail.holds(condition ^ 1):
                    return True
                undecided = condition
            elif condition == 0:
                return True
        if undecided:
            return trail.push_condition(undecided ^ 1, self.number, ~arc, trail.ub(head))
        return trail.push_from(tail, head, value, self.number, arc)

    @cfunc
    def explain(self, entry: i64, value: i64, premises: Vector) -> i64:
        arc = self.trail.data[entry]
        if arc >= 0:
            self._conditions(arc, 1, premises)
            premise(premises, self.tails.data[arc], value - self.gaps.data[arc >> 1])
            return value
        arc = ~arc
        greatest = self.trail.extra[entry]
        self._conditions(arc, self.trail.side[entry] ^ 1, premises)
        premise(premises, self.tails.data[arc ^ 1], -greatest)
        premise(premises, self.tails.data[arc], greatest + 1 - self.gaps.data[arc >> 1])
        return value

    @cfunc
    def explain_step(self, entry: i64, premises: Vector) -> None:
        self._conditions(self.trail.data[entry], 1, premises)

    @cfunc
    def _conditions(self, arc: i64, spared: i64, premises: Vector) -> None:
        for at in range(3 * (arc >> 1), 3 * (arc >> 1) + 3):
            condition = self.conditions.data[at]
            if condition != 1 and condition != spared:
                premise_of(premises, condition)
