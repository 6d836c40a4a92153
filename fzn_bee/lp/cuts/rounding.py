"""Mixed-integer rounding of sums of a few rows (Marchand and Wolsey, 2001), and lifted covers.

Rows are added up so that wide columns that lie between their bounds cancel, and a column that a
0/1 column switches on is measured from that switch. This finds the flow covers of fixed charges.
Every slack is an integer, so one rounding serves all.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import gcd, sqrt
from random import Random

import numpy as np

from fzn_bee.lp.cuts.covers import lifted_cover
from fzn_bee.lp.matrix import INTEGRAL
from fzn_bee.lp.rows import Row
from fzn_bee.lp.simplex import Simplex

ROWS = 6
"""The most rows in one sum, as in the paper: longer sums give dense cuts, and seldom deep ones."""

DIVISORS = 6
"""How many coefficients of a sum are tried as its divisor."""

ENTRIES = 40_000
"""A round stops once it has handled this many coefficients: about a tenth of a second."""

Terms = dict[int, int]


class Rounding:
    """One round. Column `~r` is the slack of row `r`, which makes that row an equation."""

    def __init__(self, simplex: Simplex) -> None:
        self._simplex, (lower, upper) = simplex, simplex.box
        matrix = simplex.program.matrix
        slacks = matrix.slacks(simplex.values)
        self._matrix, self._starts = matrix, matrix.starts().tolist()
        self._lower, self._upper = lower.tolist(), upper.tolist()
        self._values, self._slacks = simplex.values.tolist(), slacks.tolist()
        self._rows: dict[int, Row] = {}
        self._entries = 0
        distance = np.minimum(simplex.values - lower, upper - simplex.values)
        wide, inside = (upper - lower > 1)[matrix.column], (distance > INTEGRAL)[matrix.column]
        pair = (np.diff(self._starts) == 2) & (matrix.sums(wide * 1.0) == 1) & ~matrix.exact
        self._switch: dict[int, int] = {}
        """For a wide column, a row that bounds it by a 0/1 column more closely than its box."""
        switched = pair[matrix.row] & wide & (np.abs(matrix.value) == 1)
        for row, column in np.stack((matrix.row, matrix.column), 1)[switched].tolist():
            if slacks[row] < distance[column] - INTEGRAL:
                self._switch[column], distance[column] = row, slacks[row]
        self._distance = (distance * (upper - lower > 1)).tolist()
        tight = (slacks < 100 * INTEGRAL) & ~pair
        self._tight_rows: dict[int, list[int]] = defaultdict(list)
        links = tight[matrix.row] & wide & inside
        for row, column in np.stack((matrix.row, matrix.column), 1)[links].tolist():
            self._tight_rows[column].append(row)
        # Rounding leaves a row of 0/1 columns with unit coefficients as it is.
        uneven = matrix.sums((wide | (np.abs(matrix.value) > 1)) * 1.0) > 0
        self._bases = np.flatnonzero(tight & uneven & (matrix.sums(inside * 1.0) > 0)).tolist()

    def cuts(self, random: Random) -> Iterator[Row]:
        """Rows that every integer point of the box satisfies, and the solution likely breaks."""
        random.shuffle(self._bases)
        for base in self._bases:
            terms, bound, exact = self._row(base)
            for sign in (1, -1) if exact else (1,):
                signed = Row({j: sign * a for j, a in terms.items()}, sign * bound)
                if cover := lifted_cover(signed, self._lower, self._upper, self._values):
                    yield cover
            yield from self._along_path(base, random)
            if self._entries > ENTRIES:
                break
        self._simplex.work += 500 + 3 * self._entries + len(self._matrix.value) // 10

    def _row(self, row: int) -> Row:
        if row not in self._rows:
            matrix, span = self._matrix, slice(self._starts[row], self._starts[row + 1])
            terms = zip(matrix.column[span].tolist(), matrix.value[span].tolist(), strict=True)
            self._rows[row] = Row(dict(terms), int(matrix.bound[row]), bool(matrix.exact[row]))
        return self._rows[row]

    def _add(self, terms: Terms, row: int, times: int) -> int:
        """Add a multiple of a row and its slack to a sum. Returns that multiple of its bound."""
        added, bound, exact = self._row(row)
        for column, value in (*added.items(), *[(~row, 1)] * (not exact)):
            if total := terms.get(column, 0) + times * value:
                terms[column] = total
            else:
                terms.pop(column, None)
        self._entries += len(added)
        return times * bound

    def _along_path(self, base: int, random: Random) -> Iterator[Row]:
        terms: Terms = {}
        bound, used = self._add(terms, base, 1), {base}
        while True:
            if cuts := list(self._rounded(dict(terms), bound)):
                yield from cuts
                return
            links = [
                (self._distance[j] * random.uniform(1, 2), j, row)
                for j in terms
                if j in self._tight_rows and self._distance[j] > INTEGRAL
                for row in self._tight_rows[j]
                if row not in used
            ]
            if not links or len(used) == ROWS:
                return
            _, column, row = max(links)
            used.add(row)
            own, other = terms[column], self._row(row).terms[column]
            scale = abs(other) // gcd(own, other)
            terms = {j: scale * a for j, a in terms.items()}
            bound = scale * bound + self._add(terms, row, -scale * own // other)

    def _rounded(self, terms: Terms, bound: int) -> Iterator[Row]:
        """Cuts from an equation, taken each way round."""
        for column in [j for j in terms if j in self._switch]:
            row = self._switch[column]
            bound += self._add(terms, row, -terms[column] * self._row(row).terms[column])
        # Each column is measured from its nearer bound, so that it is not negative.
        shifted, inside = [], []
        for j, a in terms.items():
            if j < 0:
                side, end, away = 1, 0, self._slacks[~j]
            elif 2 * self._values[j] > self._lower[j] + self._upper[j]:
                side, end, away = -1, self._upper[j], self._upper[j] - self._values[j]
            else:
                side, end, away = 1, self._lower[j], self._values[j] - self._lower[j]
            bound -= a * end
            shifted.append((j, side * a, side, end))
            if away > INTEGRAL:
                inside.append((side * a, away))
        self._entries += len(terms) + 5 * len(inside)
        for sign in (1, -1):
            if divisor := _best_divisor([(sign * a, away) for a, away in inside], sign * bound):
                rest = sign * bound % divisor
                cut: Terms = {}
                limit = _round(sign * bound, divisor, rest)
                for j, a, side, end in shifted:
                    cut[j] = side * _round(sign * a, divisor, rest)
                    limit += cut[j] * end
                for slack in [j for j in cut if j < 0]:
                    limit += self._add(cut, ~slack, -cut[slack])
                yield Row({j: a for j, a in cut.items() if a}, limit)


def _round(value: int, divisor: int, rest: int) -> int:
    """The rounding function, times `divisor - rest` to keep it whole."""
    return value // divisor * (divisor - rest) + max(0, value % divisor - rest)


def _best_divisor(inside: list[tuple[int, float]], bound: int) -> int:
    """The divisor that cuts deepest, judged by the columns that are off their bounds; or 0."""

    def depth(divisor: int) -> float:
        if divisor < 2 or not (rest := bound % divisor):
            return 0.0
        rounded = [(_round(a, divisor, rest), away) for a, away in inside]
        excess = sum([a * away for a, away in rounded]) - _round(bound, divisor, rest)
        return excess / sqrt(sum([a * a for a, _ in rounded]) or 1)

    sizes = sorted({abs(a) for a, _ in inside}, reverse=True)
    best = max(sizes[:: len(sizes) // DIVISORS + 1], key=depth, default=0)
    if depth(best) <= 100 * INTEGRAL:
        return 0
    return max((best, best // 2, best // 4, best // 8), key=depth)
