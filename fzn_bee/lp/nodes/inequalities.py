"""Bounds propagation on linear inequalities. Integers throughout, so it is exact."""

from fzn_bee.lp.nodes.vectors import words
from fzn_bee.native import Words, ccall, cclass, cfunc, declare, final, i64

PASSES = declare(i64, 10)
"""One call visits each entry about this often at most, so that wide bounds cannot crawl."""


@final
@cclass
class Inequalities:
    """Rows `sum <= bound`, no part of whose sums overflows within the box that they are for.

    Bound `2 * j` is the lower one of column `j`, and `2 * j + 1` the upper. A bound's watchers
    are the rows whose least sum rises when it is tightened.
    """

    starts: Words
    columns: Words
    values: Words
    bounds: Words
    watch_starts: Words
    watchers: Words
    queue: Words
    queued: Words
    height: i64
    first: i64
    waiting: i64
    visited: i64

    def __init__(
        self,
        starts: Words,
        columns: Words,
        values: Words,
        bounds: Words,
        watch_starts: Words,
        watchers: Words,
    ) -> None:
        self.starts, self.columns, self.values, self.bounds = starts, columns, values, bounds
        self.watch_starts, self.watchers = watch_starts, watchers
        self.height = len(bounds)
        self.queue, self.queued = words(self.height), words(self.height)
        self.first = self.waiting = self.visited = 0

    def entries_visited(self) -> int:
        """The work so far."""
        return self.visited

    def set_bound(self, row: i64, bound: i64) -> None:
        """Change a row's bound, and have the next call look at the row."""
        self.bounds[row] = bound
        self._enqueue(row)

    @cfunc
    def _enqueue(self, row: i64) -> bool:
        if self.queued[row]:
            return False
        self.queued[row] = 1
        at: i64 = self.first + self.waiting
        self.queue[at if at < self.height else at - self.height] = row
        self.waiting += 1
        return True

    @cfunc
    def _wake(self, bound: i64) -> bool:
        k: i64
        for k in range(self.watch_starts[bound], self.watch_starts[bound + 1]):
            self._enqueue(self.watchers[k])
        return True

    @cfunc
    def _tighten(self, row: i64, lower: Words, upper: Words) -> bool:
        k: i64
        column: i64
        value: i64
        slack: i64 = self.bounds[row]
        self.visited += 2 + self.starts[row + 1] - self.starts[row]
        for k in range(self.starts[row], self.starts[row + 1]):
            column, value = self.columns[k], self.values[k]
            slack -= value * (lower[column] if value > 0 else upper[column])
        if slack < 0:
            return False
        for k in range(self.starts[row], self.starts[row + 1]):
            column, value = self.columns[k], self.values[k]
            if value * (upper[column] - lower[column]) > slack:
                upper[column] = lower[column] + slack // value
                self._wake(2 * column + 1)
            elif value * (lower[column] - upper[column]) > slack:
                lower[column] = upper[column] - slack // -value
                self._wake(2 * column)
        return True

    @ccall
    def changed(self, column: i64) -> None:
        """Have the next call look at a column's rows, or given -1, at all the rows."""
        row: i64
        if column >= 0:
            self._wake(2 * column)
            self._wake(2 * column + 1)
        else:
            for row in range(self.height):
                self._enqueue(row)

    @ccall
    def settle(self, lower: Words, upper: Words) -> bool:
        """Narrow a box; False if it is empty."""
        row: i64
        feasible: bool = True
        limit: i64 = self.visited + PASSES * (len(self.values) + 2 * self.height)
        while self.waiting:
            row = self.queue[self.first]
            self.first = self.first + 1 if self.first + 1 < self.height else 0
            self.waiting -= 1
            self.queued[row] = 0
            if feasible and self.visited <= limit:
                feasible = self._tighten(row, lower, upper)
        return feasible
