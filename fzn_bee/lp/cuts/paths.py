"""Cuts for fixed charges: what some nodes need must come in by arcs that are open.

Balances are added up along a path, so that the flow between them cancels. A flow that a 0/1 column
switches on may then be replaced by that switch, times what is still needed from its place in the
path onwards. This gives the (l, S) inequalities of lot sizing (Barany, Van Roy and Wolsey, 1984),
and the dicuts of network design (Ortega and Wolsey, 2003).
"""

from collections import defaultdict
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from fzn_bee.lp.matrix import INTEGRAL, Mask
from fzn_bee.lp.rows import Row
from fzn_bee.lp.simplex import Simplex

LENGTH = 12
"""The most rows in one path. Longer ones give dense cuts."""

ENTRIES = 60_000
"""A round stops once it has handled this many coefficients: about a twentieth of a second."""


class _Amount(NamedTuple):
    """`side * (column - end)`, which is never negative, and its value in the last solution."""

    column: int
    side: int
    end: int
    value: float


Supplies = dict[int, tuple[int, int]]
"""For each column that helps: its greatest coefficient, and the need of the last sum without it."""


def _switches(simplex: Simplex, pairs: Mask) -> dict[int, _Amount]:
    """For a wide column, the least amount that must be 1 if the column leaves its lower bound."""
    matrix, (lower, upper) = simplex.program.matrix, simplex.box
    own = np.flatnonzero(
        pairs[matrix.row] & (upper - lower > 1)[matrix.column] & (matrix.value > 0)
    )
    rows = matrix.row[own]
    other = 2 * matrix.starts()[rows] + 1 - own
    flows, columns, sides = matrix.column[own], matrix.column[other], -np.sign(matrix.value[other])
    ends = np.where(sides > 0, lower[columns], upper[columns])
    shut = matrix.bound[rows] - matrix.value[other] * ends < matrix.value[own] * (lower[flows] + 1)
    values = np.abs(simplex.values[columns] - ends)
    order = np.flatnonzero(shut)[np.argsort(-values[shut])]
    found = zip(*[each[order].tolist() for each in (columns, sides, ends, values)], strict=True)
    return dict(zip(flows[order].tolist(), map(_Amount._make, found), strict=True))


def path_cuts(simplex: Simplex, random: Random) -> Iterator[Row]:
    """Rows that every integer point of the box satisfies, and the last solution breaks."""
    matrix, (lower, upper) = simplex.program.matrix, simplex.box
    wide = matrix.sums((upper - lower > 1)[matrix.column] * 1.0)
    pairs = (np.diff(matrix.starts()) == 2) & (wide == 1)
    switches = _switches(simplex, pairs)
    simplex.work += 100 + len(matrix.value) // 50 + len(switches)
    doubtful = [flow for flow, switch in switches.items() if INTEGRAL < switch.value < 1 - INTEGRAL]
    if not doubtful:
        return
    balances = (matrix.slacks(simplex.values) < 100 * INTEGRAL) & ~pairs
    paths = _Paths(simplex, switches, balances)
    bases = np.flatnonzero(balances & (matrix.sums(np.isin(matrix.column, doubtful) * 1.0) > 0))
    for base in random.sample(bases.tolist(), len(bases)):
        for sign in (1, -1) if matrix.exact[base] else (-1,):
            yield from paths.along(base, sign, random)
        if paths.entries > ENTRIES:
            break
    simplex.work += 200 + paths.entries + len(matrix.value) // 10


class _Paths:
    """A sum says that some multiples of the columns' amounts come to at least a *need*."""

    def __init__(self, simplex: Simplex, switches: dict[int, _Amount], balances: Mask) -> None:
        matrix, (lower, upper), values = simplex.program.matrix, simplex.box, simplex.values
        self._matrix, self._starts, self._switches = matrix, matrix.starts().tolist(), switches
        high = 2 * values > lower + upper
        high[list(switches)] = False
        ends = np.where(high, upper, lower)
        distances = np.abs(values - ends)
        self._sides, self._ends = np.where(high, -1, 1).tolist(), ends.tolist()
        self._values = distances.tolist()
        self._balances: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """For a flow that is under way: the rows that could cancel it, with its coefficients."""
        links = balances[matrix.row] & ((upper - lower > 1) & (distances > INTEGRAL))[matrix.column]
        for row, column, value in np.stack(matrix[:3], 1)[links].tolist():
            self._balances[column].append((row, value))
        self.entries = 0

    def along(self, base: int, sign: int, random: Random) -> Iterator[Row]:
        """Follow the flows that leave, or failing those, go back along one that comes in."""
        terms: dict[int, int] = {}
        supplies: Supplies = {}
        need, used, before = self._add(terms, base, sign), {base}, 0
        while True:
            if need <= before:
                supplies, before = {}, 0
            if need > 0:
                for column, a in terms.items():
                    if a > 0:
                        most, earlier = supplies.get(column, (a, before))
                        supplies[column] = max(a, most), earlier
                before = need
                if cut := self._cut(supplies, need):
                    yield cut
            self.entries += len(terms) + len(supplies)
            links = [
                (a < 0, abs(a) * self._values[j] * random.uniform(1, 2), row, times)
                for j, a in terms.items()
                for row, value in self._balances.get(j, ())
                if row not in used and not a % value
                if (times := -a * self._sides[j] // value) < 0 or self._matrix.exact[row]
            ]
            if not links or len(used) == LENGTH:
                return
            leaves, _, row, times = max(links)
            used.add(row)
            need += self._add(terms, row, times)
            if not leaves:
                supplies, before = {}, 0

    def _add(self, terms: dict[int, int], row: int, times: int) -> int:
        """Add a multiple of a row, negative unless it is an equation. Returns the added need."""
        matrix, span = self._matrix, slice(self._starts[row], self._starts[row + 1])
        need = times * int(matrix.bound[row])
        for j, a in zip(matrix.column[span].tolist(), matrix.value[span].tolist(), strict=True):
            need -= times * a * self._ends[j]
            if total := terms.pop(j, 0) + times * a * self._sides[j]:
                terms[j] = total
        return need

    def _cut(self, supplies: Supplies, need: int) -> Row | None:
        """It holds since the first open switch pays for all that the sums before it do not."""
        terms: dict[int, int] = defaultdict(int)
        bound, total = -need, 0.0
        for j, (a, earlier) in supplies.items():
            amount = _Amount(j, self._sides[j], self._ends[j], self._values[j])
            switch, times = self._switches.get(j), a
            if switch and (need - earlier) * switch.value <= a * amount.value + INTEGRAL:
                amount, times = switch, need - earlier
            terms[amount.column] -= times * amount.side
            bound -= times * amount.side * amount.end
            total += times * amount.value
        return Row({j: a for j, a in terms.items() if a}, bound) if total < 0.999 * need else None
