"""Intervals and boxes that must not overlap."""

from collections.abc import Sequence
from itertools import combinations
from math import prod

from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.cumulative import Cumulative, Task, post_cumulative
from fzn_bee.constraints.linear import at_most, total
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int

Side = tuple[Int, Int, Int]
"""A box's start, length and end along one axis."""

CROWDED = 0.8
"""Boxes that must fill this share of their space also get a cumulative along each axis."""


class Apart(Template):
    """Any two boxes are separated along some axis. It is always decomposed."""

    __slots__ = ("boxes", "strict")

    def __init__(self, boxes: list[Sequence[Side]], strict: bool) -> None:
        super().__init__()
        self.boxes, self.strict = boxes, strict

    def decompose(self, p: Problem) -> None:
        self.alive = False
        for first, second in combinations(self.boxes, 2):
            gaps = [
                (before[2], after[0])
                for sides in zip(first, second, strict=True)
                for before, after in (sides, sides[::-1])
            ]
            if all(end.hi > start.lo for end, start in gaps):
                flat = [] if self.strict else [p.eq(side[1], 0) for side in (*first, *second)]
                p.post(Or(flat + [at_most(p, end, start) for end, start in gaps]))
        if len(self.boxes) > 3 and len(self.boxes[0]) == 2:
            self._project(p)

    def _project(self, p: Problem) -> None:
        boxes = self.boxes
        if any(side[1].lo < 0 for box in boxes for side in box):
            return
        room = [
            max(s[2].hi for s in axis) - min(s[0].lo for s in axis)
            for axis in zip(*boxes, strict=True)
        ]
        area = sum(prod(side[1].lo for side in box) for box in boxes)
        p.require(area <= prod(room))
        if area >= CROWDED * prod(room):
            for along, across in ((0, 1), (1, 0)):
                tasks = [Task(b[along][0], b[along][1], b[across][1], b[along][2]) for b in boxes]
                p.post(Cumulative(tasks, p.constant(room[across])))


def _sides(p: Problem, starts: list[Int], lengths: list[Int]) -> list[Side]:
    return [(x, d, total(p, [(1, x), (1, d)])) for x, d in zip(starts, lengths, strict=True)]


def post_diffn(
    p: Problem, xs: list[Int], ys: list[Int], widths: list[Int], heights: list[Int], strict: bool
) -> None:
    """Post that rectangles do not overlap; flat ones count only if `strict`."""
    p.post(Apart(list(zip(_sides(p, xs, widths), _sides(p, ys, heights), strict=True)), strict))


def post_disjunctive(p: Problem, starts: list[Int], durations: list[Int], strict: bool) -> None:
    """Post that tasks do not overlap; those that take no time count only if `strict`."""
    for duration in durations:
        p.at_least(duration, 0)
    if strict and any(duration.lo == 0 for duration in durations):
        p.post(Apart([[side] for side in _sides(p, starts, durations)], strict))
    else:
        one = p.constant(1)
        post_cumulative(p, starts, durations, [one] * len(starts), one)
