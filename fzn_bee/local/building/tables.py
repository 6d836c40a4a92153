"""A column of a table that follows from the others, as a cost does from a pair of choices."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from fzn_bee.model.records import Constraint

SPARSEST = 2
"""The other columns' ranges may span so many tuples for each row."""


class Function(NamedTuple):
    """A column's value for each tuple of the others, row by row."""

    column: int
    ranges: list[range]
    """Of the other columns."""
    entries: list[int]
    total: bool
    """Whether each such tuple has a row."""


class Tables:
    """Looks at each table once, however many constraints share it."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, int], Function | None] = {}

    def function(self, constraint: Constraint) -> Function | None:
        """That of a table constraint, if it has one."""
        xs, cells = constraint.args
        if (key := (len(xs), id(cells))) not in self._known:
            self._known[key] = _function_in(len(xs), cells)
        return self._known[key]


def _function_in(width: int, cells: Sequence[int]) -> Function | None:
    """That of the widest column that the others determine, where most of their tuples occur."""
    if width < 2 or not cells:
        return None
    columns = [cells[at::width] for at in range(width)]
    ranges = [range(min(own), max(own) + 1) for own in columns]
    spans = [own.stop - own.start for own in ranges]
    for column in sorted(range(width), key=lambda at: (-spans[at], -at)):
        others = [at for at in range(width) if at != column]
        count = prod(spans[at] for at in others)
        if not len(columns[0]) <= count <= SPARSEST * len(columns[0]):
            continue
        keys = [0] * len(columns[0])
        for at in others:
            pairs = zip(keys, columns[at], strict=True)
            keys = [key * spans[at] + value - ranges[at].start for key, value in pairs]
        found = dict(zip(keys, columns[column], strict=True))
        if len(found) == len(keys):
            entries = [found.get(key, columns[column][0]) for key in range(count)]
            return Function(column, [ranges[at] for at in others], entries, len(found) == count)
    return None
