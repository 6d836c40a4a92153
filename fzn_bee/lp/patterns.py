"""A packing's relaxation with a column for each way to fill a bin (Gilmore and Gomory, 1961).

Its bound, rounded up, is nearly always the optimum. Any values for the items give a true bound,
since no bin holds more value than a knapsack of its size. So HiGHS's duals are rounded to
integers, and an error there only weakens the bound.
"""

from collections import Counter
from collections.abc import Iterator
from math import gcd
from random import Random

import highspy
import numpy as np

from fzn_bee.lp.highs import silent
from fzn_bee.lp.matrix import INTEGRAL, Integers
from fzn_bee.lp.packing import Bins, Packing, Pattern

SCALE = 1 << 26
"""The dearest bin's price, in the units of the items' values."""

LEFT_OUT = 1 << 10
"""Leaving an item out costs this many of the dearest bins, so the program always has a solution."""

COMMON_KINDS = 4
"""The items are first valued by weight, at the rate of each of so many kinds of bin."""


class _Knapsack:
    """The most valuable filling for each capacity, by dynamic programming."""

    def __init__(self, items: Counter[int], values: dict[int, int], capacity: int) -> None:
        self.best: Integers = np.zeros(capacity + 1, np.int64)
        self._lots: list[tuple[int, int, np.ndarray]] = []
        """A weight, how many are taken together, and the rooms beside them where that pays."""
        for weight in sorted(items):
            left, count = min(items[weight], capacity // weight) if values[weight] else 0, 1
            while count := min(count, left):
                size = weight * count
                more = self.best[:-size] + values[weight] * count
                self._lots.append((weight, count, more > self.best[size:]))
                np.maximum(self.best[size:], more, out=self.best[size:])
                left, count = left - count, 2 * count
        self.work = len(self._lots) * (5 + capacity // 500)

    def pattern(self, kind: Bins) -> Pattern:
        room, taken = kind.capacity, Counter[int]()
        for weight, count, pays in reversed(self._lots):
            if weight * count <= room and pays[room - weight * count]:
                taken[weight] += count
                room -= weight * count
        return Pattern(kind, tuple(taken.items()))


class Patterns:
    """Column generation. Its generators yield about how many microseconds each step took."""

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self.bound = 0
        """No packing costs less. It passes the price of all the bins if there is none."""
        self._unit = gcd(*[kind.price for kind in packing.bins]) or 1
        self._dearest = max([1, *[kind.price for kind in packing.bins]])
        keys: list[int | Bins] = [*packing.items, *packing.bins]
        self._rows = {key: row for row, key in enumerate(keys)}
        self._columns: dict[Pattern, None] = {}
        self._highs = silent(presolve="off", solver="simplex", simplex_strategy=4)
        for _ in self._rows:
            self._highs.addRow(0, 0, 0, [], [])
        for row in range(len(packing.items)):
            self._highs.addCol(LEFT_OUT, 0, highspy.kHighsInf, 1, [row], [1])
        for pattern in packing.first_fit().filled:
            self._add(pattern)
        self._weigh()

    def _add(self, pattern: Pattern) -> None:
        self._columns[pattern] = None
        rows = [self._rows[weight] for weight, _ in pattern.items] + [self._rows[pattern.kind]]
        counts = [count for _, count in pattern.items] + [1]
        cost = pattern.kind.price / self._dearest
        self._highs.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, counts)

    def _priced(self, rest: Packing, values: dict[int, int]) -> tuple[_Knapsack, int]:
        """The best fillings at these values, and the bound on the cost that those show."""
        knapsack = _Knapsack(rest.items, values, max([0, *[k.capacity for k in rest.bins]]))
        least = self._dearest * sum(values[weight] * n for weight, n in rest.items.items())
        for (capacity, price), count in rest.bins.items():
            least -= count * max(0, self._dearest * int(knapsack.best[capacity]) - SCALE * price)
        return knapsack, rest.cost - (-least // (SCALE * self._unit)) * self._unit

    def _weigh(self) -> None:
        """Bound the cost by the items' total weight, which often saves most of the columns."""
        kinds = self.packing.bins
        for capacity, price in sorted(kinds, key=kinds.__getitem__)[-COMMON_KINDS:]:
            rate = SCALE * price / (self._dearest * max(1, capacity))
            values = {weight: int(rate * weight) for weight in self.packing.items}
            self.bound = max(self.bound, self._priced(self.packing, values)[1])

    def solve(self, rest: Packing) -> Iterator[int]:
        """Add columns until no more can lower the cost of what is left by a whole unit."""
        highs, least = self._highs, self.bound
        for key, row in self._rows.items():
            if isinstance(key, Bins):
                highs.changeRowBounds(row, 0, rest.bins[key])
            else:
                highs.changeRowBounds(row, rest.items[key], highspy.kHighsInf)
        first = len(self.packing.items)
        for column, pattern in enumerate(self._columns, first):
            possible = all(rest.items[weight] >= count for weight, count in pattern.items)
            highs.changeColBounds(column, 0, highspy.kHighsInf if possible else 0)
        while True:
            highs.run()
            yield 200 + 4 * len(self._rows) + len(self._columns)
            if rest.cost + self._dearest * highs.getObjectiveValue() <= least + INTEGRAL:
                return
            duals = np.clip(np.nan_to_num(highs.getSolution().row_dual), -LEFT_OUT, LEFT_OUT)
            scaled = dict(zip(self._rows, (SCALE * duals).astype(np.int64).tolist(), strict=True))
            knapsack, bound = self._priced(rest, {w: max(0, scaled[w]) for w in rest.items})
            least = max(least, bound)
            if not rest.filled:
                self.bound = least
            known = len(self._columns)
            for kind in +rest.bins:
                gain = int(knapsack.best[kind.capacity]) + scaled[kind]
                gain -= SCALE * kind.price // self._dearest
                if gain > 0 and (pattern := knapsack.pattern(kind)) not in self._columns:
                    self._add(pattern)
            yield knapsack.work
            if len(self._columns) == known:
                return

    def dive(self, rest: Packing, random: Random) -> Iterator[int]:
        """Fill bins as the relaxation most clearly does, and solve it again for what is left."""
        while rest.items:
            yield from self.solve(rest)
            uses = self._highs.getSolution().col_value[len(self.packing.items) :]
            used = {p: use for p, use in zip(self._columns, uses, strict=False) if use > INTEGRAL}
            before = rest.items.total()
            for pattern, use in used.items():
                rest.fill(pattern, int(use + INTEGRAL))
            for pattern in sorted(used, key=lambda p: -used[p] * random.uniform(1, 1.5)):
                if rest.items.total() == before:
                    rest.fill(pattern, 1)
            yield 300 + 10 * len(self._rows) + 3 * len(uses)
            if rest.items.total() == before:
                return
