"""Boxes that must not overlap, pair by pair, with no literal for a pair.

When the bounds leave two boxes only one way to lie apart, they are moved that way. This does no
reasoning on areas.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate

from fzn_bee.lazy.propagators.base import SLOW, Propagator
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Boxes
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.vectors import Vector, words_of, zeros


def _sweep(spans: list[tuple[int, int]]) -> tuple[list[int], list[tuple[int, int]]]:
    """The spans by their low ends, and for each the stretch of those that it may overlap."""
    order = sorted(range(len(spans)), key=spans.__getitem__)
    lows = [spans[box][0] for box in order]
    reach = list(accumulate([spans[box][1] for box in order], max))
    near = [(bisect_right(reach, low), bisect_left(lows, high)) for low, high in spans]
    return order, [(first, max(first, last)) for first, last in near]


def _comparisons(sweep: tuple[list[int], list[tuple[int, int]]]) -> int:
    return sum([last - first for first, last in sweep[1]])


@final
@cclass
class BoxesPropagator(Propagator):
    """Compares only the boxes that have changed. An *extent* is `box * axes + axis`."""

    count: i64
    axes: i64
    start: Words
    start_offset: Words
    end: Words
    end_offset: Words
    conditions: Words
    _order: Words
    """The boxes by their earliest start on one axis."""
    _near_from: Words
    _near_to: Words
    """By box: the stretch of `_order` outside which no box can ever meet it."""
    _changed: Vector
    _listed: Words

    def __init__(self, trail: Trail, number: i64, record: Boxes) -> None:
        Propagator.__init__(self, trail, number)
        self.priority = SLOW
        self.count = len(record.starts)
        self.axes = len(record.starts[0])
        self.start = words_of([view[0] for box in record.starts for view in box])
        self.start_offset = words_of([view[1] for box in record.starts for view in box])
        self.end = words_of([view[0] for box in record.ends for view in box])
        self.end_offset = words_of([view[1] for box in record.ends for view in box])
        self.conditions = words_of(record.conditions)
        self._changed = Vector()
        self._listed = zeros(self.count)
        order, near = min(
            [_sweep(self._spans(axis)) for axis in range(self.axes)], key=_comparisons
        )
        self._order = words_of(order)
        self._near_from = words_of([stretch[0] for stretch in near])
        self._near_to = words_of([stretch[1] for stretch in near])

    @cfunc
    def _spans(self, axis: i64) -> list[tuple[int, int]]:
        """Each box's earliest start and latest end, before any decision."""
        root = self.trail.root
        spans: list[tuple[int, int]] = []
        for box in range(self.count):
            extent = box * self.axes + axis
            low = root[self.start[extent]] + self.start_offset[extent]
            spans.append((low, self.end_offset[extent] - root[self.end[extent] ^ 1]))
        return spans

    @cfunc
    def advised(self) -> list[int]:
        sides: list[int] = []
        for box in range(self.count):
            sides.append(self.conditions[box])
            for extent in range(box * self.axes, (box + 1) * self.axes):
                sides += [self.start[extent] ^ 1, self.end[extent]]
        return sides

    @cfunc
    def notice(self, place: i64, rise: i64) -> bool:
        box = place // (2 * self.axes + 1)
        if rise > 0 and not self._listed[box]:
            self._listed[box] = 1
            self._changed.append(box)
        return True

    @cfunc
    def notice_all(self) -> None:
        for box in range(self.count):
            self.notice(box * (2 * self.axes + 1), 1)

    @cfunc
    def propagate(self) -> bool:
        trail = self.trail
        while self._changed.size:
            self._changed.size -= 1
            box = self._changed.data[self._changed.size]
            self._listed[box] = 0
            if not trail.holds(self.conditions[box]):
                continue
            trail.work += 4 * (self._near_to[box] - self._near_from[box])
            for place in range(self._near_from[box], self._near_to[box]):
                other = self._order[place]
                if (
                    other != box
                    and trail.holds(self.conditions[other])
                    and not self._separate(box, other)
                ):
                    return False
        return True

    @cfunc
    def _latest(self, extent: i64) -> i64:
        return self.trail.ub(self.start[extent]) + self.start_offset[extent]

    @cfunc
    def _soonest(self, extent: i64) -> i64:
        return self.trail.lb[self.end[extent]] + self.end_offset[extent]

    @cfunc
    def _separate(self, box: i64, other: i64) -> bool:
        trail = self.trail
        first: i64 = -1
        second: i64 = -1
        for way in range(2 * self.axes):
            before = (other if way & 1 else box) * self.axes + (way >> 1)
            after = (box if way & 1 else other) * self.axes + (way >> 1)
            if self._soonest(before) <= self._latest(after):
                if first >= 0:
                    return True
                first = before
                second = after
        if first < 0:
            self._because_no_other_way(box, other, first)
            return trail.push_condition(0, self.number, 0, 0)
        value = self._soonest(first) - self.start_offset[second]
        if value > trail.lb[self.start[second]]:
            self._because_no_other_way(box, other, first)
            trail.because(self.end[first], trail.lb[self.end[first]])
            if not trail.push(self.start[second], value, self.number, 0, 0):
                return False
        value = self.end_offset[first] - self._latest(second)
        if value > trail.lb[self.end[first] ^ 1]:
            self._because_no_other_way(box, other, first)
            trail.because(self.start[second] ^ 1, trail.lb[self.start[second] ^ 1])
            return trail.push(self.end[first] ^ 1, value, self.number, 0, 0)
        return True

    @cfunc
    def _because_no_other_way(self, box: i64, other: i64, first: i64) -> None:
        trail = self.trail
        trail.because_of(self.conditions[box])
        trail.because_of(self.conditions[other])
        for way in range(2 * self.axes):
            before = (other if way & 1 else box) * self.axes + (way >> 1)
            after = (box if way & 1 else other) * self.axes + (way >> 1)
            if before != first:
                latest = self._latest(after)
                trail.because(self.start[after] ^ 1, self.start_offset[after] - latest)
                trail.because(self.end[before], latest + 1 - self.end_offset[before])
