"""Intervals and boxes that must not overlap."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.linear import AtMost, at_most, total
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.constraints.scheduling.disjunctive import Disjunctive
from fzn_bee.constraints.scheduling.resources import Task, precedes, tasks_of
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import extent, normal_form
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.model.options import Options
from fzn_bee.model.program import Boxes

Side = tuple[Int, Int, Int]
"""A box's start, length and end along one axis."""

CROWDED = 0.8
"""Boxes that must fill this share of their space also get a cumulative along each axis."""

MOST_MACHINES = 20
"""Each has a task for every box."""


class Apart(Template):
    """Any two boxes are separated along some axis. A few boxes become a clause a pair."""

    __slots__ = ("boxes", "strict")

    def __init__(self, boxes: list[Sequence[Side]], strict: bool) -> None:
        super().__init__()
        self.boxes, self.strict = boxes, strict

    def integers(self) -> Sequence[Int]:
        return [x for box in self.boxes for side in box for x in side]

    def _pairs(self) -> Iterator[tuple[list[Int], list[tuple[Int, Int]]]]:
        """For two boxes that can meet: the lengths that excuse them if 0, and the ways apart."""
        for first, second in combinations(self.boxes, 2):
            gaps = [
                (before[2], after[0])
                for sides in zip(first, second, strict=True)
                for before, after in (sides, sides[::-1])
            ]
            if all(end.hi > start.lo for end, start in gaps):
                yield [] if self.strict else [side[1] for side in (*first, *second)], gaps

    def decompose(self, p: Problem) -> None:
        axes = self.project(p)
        machines = self._machines(p, axes) if p.rules and p.options.tuning.recover else []
        self.alive = not machines and len(self.boxes) > p.options.tuning.paired_boxes
        for machine in machines:
            p.post(machine)
        for lengths, gaps in () if self.alive or machines else self._pairs():
            flat = [p.eq(length, 0) for length in lengths]
            p.post(Or(flat + [at_most(p, end, start) for end, start in gaps]))

    def estimate(self, options: Options) -> int:
        limit, count = options.tuning.order_values, len(self.boxes)
        sizes = [side[0].size for box in self.boxes for side in box]
        return (count - 1) * sum(size if size <= limit else 7 * size.bit_length() for size in sizes)

    def encode(self, enc: Encoder) -> None:
        for lengths, gaps in self._pairs():
            flat = [enc.eq(length, 0) for length in lengths]
            enc.add(*flat, *[precedes(enc, end, start) for end, start in gaps])

    def lazy_cost(self) -> int:
        return 20 * len(self.boxes) if fits([(1, x) for x in self.integers()]) else 0

    def delegate(self, theory: Theory) -> None:
        enc, view = theory.enc, theory.view
        solid = [
            TRUE if self.strict else enc.all_of(*[-enc.eq(side[1], 0) for side in box])
            for box in self.boxes
        ]
        starts, ends = ([[view(side[i]) for side in box] for box in self.boxes] for i in (0, 2))
        theory.post(Boxes(starts, ends, list(map(theory.condition, solid))))

    def project(self, p: Problem) -> list[Cumulative]:
        """For more than a few rectangles, add each axis as a resource along the other."""
        boxes = self.boxes
        if len(boxes) < 4 or len(boxes[0]) != 2 or any(s[1].lo < 0 for box in boxes for s in box):
            return []
        for box in boxes:
            for side in box:
                _bound_end(p, side)
        found = []
        for along, across in ((0, 1), (1, 0)):
            room = max(b[across][2].hi for b in boxes) - min(b[across][0].lo for b in boxes)
            tasks = [Task(b[along][0], b[along][1], b[across][1], b[along][2]) for b in boxes]
            found.append(Cumulative(tasks, p.constant(room)))
            found[-1].source = self.source
        room = prod(resource.capacity.hi for resource in found)
        area = sum(prod(side[1].lo for side in box) for box in boxes)
        p.require(area <= room)
        for resource in found:
            if area >= CROWDED * room:
                p.post(resource)
            else:
                p.implied.append(resource)
        return found

    def _machines(self, p: Problem, axes: list[Cumulative]) -> list[Cumulative]:
        """Rectangles of height 1 are tasks on machines, which the techniques for schedules suit."""
        for along in axes:
            if not 0 < along.capacity.hi <= min(MOST_MACHINES, len(along.tasks)):
                continue
            if all(t.demand.lo == t.demand.hi == 1 and t.duration.lo > 0 for t in along.tasks):
                places = [box[along is axes[0]][0] for box in self.boxes]
                pairs = list(zip(along.tasks, places, strict=True))
                return [
                    Cumulative(
                        [
                            task._replace(demand=p.bit(p.eq(x, lane)))
                            for task, x in pairs
                            if lane in x
                        ],
                        p.constant(1),
                    )
                    for lane in sorted({value for x in places for value in x.values()})
                ]
        return []


def _bound_end(p: Problem, side: Side) -> None:
    """The model limits a start plus a length in a row of its own, even if that is now a clause."""
    start, length, end = side
    for t in [] if length.fixed else list(start.root.watchers):
        if isinstance(t, AtMost) and t.when == TRUE and len(t.terms) <= 3:
            rest, constant = normal_form([*t.terms, (-1, start), (-1, length)])
            p.at_most(end, t.bound - constant - extent(rest)[0])


def sides_of(p: Problem, starts: list[Int], lengths: list[Int]) -> list[Side]:
    """Each start and length, with its end."""
    return [(x, d, total(p, [(1, x), (1, d)])) for x, d in zip(starts, lengths, strict=True)]


def post_diffn(
    p: Problem, xs: list[Int], ys: list[Int], widths: list[Int], heights: list[Int], strict: bool
) -> None:
    """Post that rectangles do not overlap; flat ones count only if `strict`."""
    p.post(Apart(list(zip(sides_of(p, xs, widths), sides_of(p, ys, heights), strict=True)), strict))


def post_disjunctive(p: Problem, starts: list[Int], durations: list[Int], strict: bool) -> None:
    """Post that tasks do not overlap; those that take no time count only if `strict`."""
    for duration in durations:
        p.at_least(duration, 0)
    if strict and any(duration.lo == 0 for duration in durations):
        p.post(Apart([[side] for side in sides_of(p, starts, durations)], strict))
    else:
        one = p.constant(1)
        p.post(Disjunctive(tasks_of(p, starts, durations, [one] * len(starts)), one))
