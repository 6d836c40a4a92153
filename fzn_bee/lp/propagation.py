"""Narrowing a box by a program's rows, and by a limit on its cost."""

from array import array
from typing import cast

import numpy as np

from fzn_bee.lp.matrix import Box, IntegerProgram, Integers, Matrix
from fzn_bee.lp.nodes.kernel import Inequalities
from fzn_bee.lp.rows import LARGEST
from fzn_bee.native import Words


def as_words(numbers: Integers) -> Words:
    """The same memory, as compiled code takes it."""
    return cast(Words, numbers.data.cast("B").cast("q") if numbers.size else array("q"))


class Propagator:
    """Misses whatever needs two rows at once, and knows nothing of circuits."""

    def __init__(self, program: IntegerProgram) -> None:
        costly = np.flatnonzero(program.cost)
        bound, exact = np.zeros(1, np.int64), np.zeros(1, np.bool_)
        cost = Matrix(np.zeros_like(costly), costly, program.cost[costly], bound, exact)
        rows = cost.joined(program.matrix.inequalities())
        watched = 2 * rows.column + (rows.value < 0)
        order = np.argsort(watched, kind="stable")
        watch_starts = np.searchsorted(watched[order], np.arange(2 * len(program.cost) + 1))
        arrays = rows.starts(), rows.column, rows.value, rows.bound, watch_starts, rows.row[order]
        self.rows = Inequalities(*map(as_words, arrays))
        self._constant = program.constant

    @property
    def work(self) -> int:
        """About how many microseconds it has taken."""
        return self.rows.entries_visited() // 150

    def narrow(self, box: Box, target: int, changed: int = -1) -> bool:
        """Narrow a box in place to the points that cost at most the target; False if none do.

        If a column is given, the box was narrowed before, and only that has changed since.
        """
        self.rows.set_bound(0, max(-2 * LARGEST, min(target - self._constant, 2 * LARGEST)))
        self.rows.changed(changed)
        return self.rows.settle(as_words(box[0]), as_words(box[1]))
