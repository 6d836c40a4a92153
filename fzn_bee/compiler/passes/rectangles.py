"""Rectangles that the model keeps apart pair by pair: left, right, above or below.

The clauses stay. The rectangles get what `diffn` would imply, which is the bound of their area.
"""

from itertools import combinations
from typing import Final, NamedTuple

from fzn_bee.compiler.passes.orderings import Distance, Ordering, Times, integer_of, least_distances
from fzn_bee.compiler.passes.precedences import stated_by
from fzn_bee.compiler.passes.recovery import cliques, components
from fzn_bee.constraints.linear import AtMost
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.packing import Apart, sides_of
from fzn_bee.core.integers import Int
from fzn_bee.model.records import Model

FEWEST_BOXES: Final = 4


class _Gap(NamedTuple):
    """One start is at least this far before another. Both are roots."""

    first: Int
    distance: Distance
    second: Int


def recover_rectangles(p: Problem, model: Model, orderings: list[Ordering]) -> None:
    """Project each set of them along both axes."""
    plain = [each for each in orderings if not each.excuses]
    whole = [each for each in plain if len(each.rows) == 4]
    if len(whole) < FEWEST_BOXES:
        return
    times = Times(p, model)
    starts = {own.second for each in whole for row in each.rows for own in stated_by(p, row)}
    clauses = [gaps for each in plain if (gaps := _gaps(p, times, starts, each.rows))]
    lengths = least_distances([(gap.first, gap.distance) for gaps in clauses for gap in gaps])
    sizes = {start: integer_of(p, distance) for start, distance in lengths.items()}
    boxes = [box for box in _boxes(clauses) if all(start in sizes for start in box)]
    p.source = whole[0].clause.source
    found = []
    for clique in cliques(len(boxes), _separated(boxes, clauses, lengths), FEWEST_BOXES):
        axes = [[boxes[number][axis] for number in clique] for axis in (0, 1)]
        views = [[x.view(1, times.offsets.get(x, 0)) for x in axis] for axis in axes]
        found.append([(views[i], [sizes[x] for x in axes[i]]) for i in (0, 1)])
    for across, along in found:  # only now, since posting can outdate the roots
        sides = zip(sides_of(p, *across), sides_of(p, *along), strict=True)
        implied = Apart(list(sides), strict=False)
        implied.source = p.source
        implied.project(p)
    p.propagate()


def _gaps(p: Problem, times: Times, starts: set[Int], rows: list[AtMost]) -> list[_Gap]:
    """One for each row, or else none."""
    found = []
    for row in rows:
        own = [
            _Gap(origin, distance, precedence.second)
            for precedence in stated_by(p, row)
            for origin, distance, _ in times.origins(precedence)
            if origin in starts and origin is not precedence.second
        ]
        if not own:
            return []
        found.append(own[0])
    return found


def _boxes(clauses: list[list[_Gap]]) -> list[tuple[Int, Int]]:
    """Each one's two starts: those that are never in a whole clause without one another."""
    partners: dict[Int, set[Int]] = {}
    compared: dict[Int, list[Int]] = {}
    for gaps in clauses:
        starts = {gap.first for gap in gaps}
        for first, _, second in gaps if len(starts) == 4 else []:
            others = starts - {first, second}
            partners[first] = partners.get(first, others) & others
            compared.setdefault(first, []).append(second)
    boxes: list[tuple[Int, Int]] = []
    taken: set[Int] = set()
    for axis in components(compared):
        for start in axis:
            others = partners.get(start, set())
            if len(others) == 1 and start not in taken and taken.isdisjoint(others):
                boxes.append((start, next(iter(others))))
                taken.update(boxes[-1])
    return boxes


def _separated(
    boxes: list[tuple[Int, Int]], clauses: list[list[_Gap]], lengths: dict[Int, Distance]
) -> list[tuple[int, int]]:
    """The pairs that have a clause, each of whose rows keeps the two apart along one axis."""
    places = {start: (i, axis) for i, box in enumerate(boxes) for axis, start in enumerate(box)}
    edges: dict[tuple[int, int], None] = {}
    for gaps in clauses:
        if all(
            first in places
            and second in places
            and places[first][1] == places[second][1]
            and distance[0] == lengths[first][0]
            for first, distance, second in gaps
        ):
            numbers = sorted({places[x][0] for gap in gaps for x in (gap.first, gap.second)})
            edges.update(dict.fromkeys(combinations(numbers, 2) if len(numbers) == 2 else []))
    return list(edges)
