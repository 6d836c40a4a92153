"""A linear program on HiGHS. Its answers are advice: a bound counts once integers confirm it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from fzn_bee.lp.rows import Row

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]

HEADROOM = 2.0**60
"""Multipliers are scaled so that no sum of products passes this, and so none overflows."""

VIOLATION = 1e-5

SETTINGS = {"output_flag": False, "threads": 1, "presolve": "off", "solver": "simplex"}


class Certificate(NamedTuple):
    """Within the box, `scale * cost >= least + the sum of |reduced| * distance`.

    A column's distance is from its lower bound if its reduced cost is positive, else from its
    upper. With a scale of 0, a positive `least` shows that the box has no solution.
    """

    scale: int
    least: int
    reduced: Integers


class Matrix:
    """Rows in coordinate form."""

    def __init__(self, rows: Sequence[Row], columns: Mapping[int, int]) -> None:
        lengths = np.array([len(row.terms) for row in rows], np.int64)
        self.row = np.repeat(np.arange(len(rows)), lengths)
        self.column = np.array([columns[tag] for row in rows for tag in row.terms], np.int64)
        self.value = np.array([c for row in rows for c in row.terms.values()], np.int64)
        self.bound = np.array([row.bound for row in rows], np.int64)
        self.exact = np.array([row.exact for row in rows], np.bool_)

    def extend(self, other: "Matrix") -> None:
        """Append another's rows."""
        self.row = np.concatenate((self.row, other.row + len(self.bound)))
        self.column = np.concatenate((self.column, other.column))
        self.value = np.concatenate((self.value, other.value))
        self.bound = np.concatenate((self.bound, other.bound))
        self.exact = np.concatenate((self.exact, other.exact))

    def keep(self, kept: NDArray[np.bool_]) -> None:
        """Drop the other rows."""
        entries = kept[self.row]
        self.row = (np.cumsum(kept) - 1)[self.row[entries]]
        self.column, self.value = self.column[entries], self.value[entries]
        self.bound, self.exact = self.bound[kept], self.exact[kept]

    def combined(self, multipliers: Integers, columns: int) -> Integers:
        """The sum of these multiples of the rows."""
        total = np.zeros(columns, np.int64)
        np.add.at(total, self.column, self.value * multipliers[self.row])
        return total

    def sums(self, entries: Reals) -> Reals:
        """Each row's total of one number for each of its entries."""
        return np.bincount(self.row, entries, len(self.bound)).astype(np.float64)


class Program:
    """Minimises a cost in a box. An inequality joins the program once a solution breaks it."""

    def __init__(
        self, rows: list[Row], cost: Mapping[int, int], box: Mapping[int, tuple[int, int]]
    ) -> None:
        """`box` has the bounds of each column, by its tag."""
        self.columns = {tag: i for i, tag in enumerate(box)}
        self.lower = np.array([low for low, _ in box.values()], np.int64)
        self.upper = np.array([high for _, high in box.values()], np.int64)
        self.cost = np.array([cost.get(tag, 0) for tag in box], np.int64)
        self.values: Reals = self.lower.astype(np.float64)
        """The last solution."""
        self.work = 0
        """Roughly, the entries that have been visited."""
        self._magnitude = np.maximum(1, np.maximum(self.upper, -self.lower)).astype(np.float64)
        self._cost_reach = float((np.abs(self.cost) * self._magnitude).sum())
        self._highs = highs = highspy.Highs()
        for name, setting in SETTINGS.items():
            highs.setOptionValue(name, setting)
        highs.addVars(len(box), self.lower.astype(np.float64), self.upper.astype(np.float64))
        highs.changeColsCost(len(box), np.arange(len(box), dtype=np.int32), self.cost * 1.0)
        self.matrix, self._reach = Matrix([], {}), np.zeros(0)
        self._cuts = np.zeros(0, np.bool_)
        self.add([row for row in rows if row.exact])
        self._spare = [row for row in rows if not row.exact]
        self._pool = pool = Matrix(self._spare, self.columns)
        self._norms = np.sqrt(pool.sums(pool.value.astype(np.float64) ** 2)) + 1e-9
        self._waiting = np.ones(len(self._spare), np.bool_)

    def add(self, rows: Sequence[Row], cuts: bool = False) -> None:
        """Take in rows. Cuts can be dropped again."""
        new = Matrix(rows, self.columns)
        bound = new.bound.astype(np.float64)
        self._highs.addRows(
            len(rows),
            np.where(new.exact, bound, -highspy.kHighsInf),
            bound,
            len(new.value),
            np.searchsorted(new.row, np.arange(len(rows))).astype(np.int32),
            new.column.astype(np.int32),
            new.value.astype(np.float64),
        )
        self.matrix.extend(new)
        reach = new.sums(np.abs(new.value) * self._magnitude[new.column]) + np.abs(bound)
        self._reach = np.concatenate((self._reach, reach))
        self._cuts = np.concatenate((self._cuts, np.full(len(rows), cuts)))
        self.work += 20 * len(new.value)

    def add_broken(self) -> bool:
        """Take in the rows that the last solution breaks most; whether there were any."""
        pool = self._pool
        depth = (pool.sums(pool.value * self.values[pool.column]) - pool.bound) / self._norms
        broken = np.flatnonzero((depth > VIOLATION) & self._waiting)
        self.work += len(pool.value) // 4
        if len(broken):
            broken = broken[np.argsort(-depth[broken])[: 200 + len(self.cost) // 2]]
            self._waiting[broken] = False
            self.add([self._spare[i] for i in broken])
        return bool(len(broken))

    def drop_cuts(self, all_of_them: bool = False) -> None:
        """Drop the cuts that the last solution does not touch."""
        matrix = self.matrix
        slack = matrix.bound - matrix.sums(matrix.value * self.values[matrix.column])
        gone = self._cuts & (all_of_them | (slack > 1e-3))
        if gone.any():
            self._highs.deleteRows(int(gone.sum()), np.flatnonzero(gone).astype(np.int32))
            matrix.keep(~gone)
            self._reach, self._cuts = self._reach[~gone], self._cuts[~gone]

    def basics(self) -> Integers:
        """For each place in the last solution's basis, its column; negative for a row's slack."""
        return np.asarray(self._highs.getBasicVariables()[1], np.int64)

    def inverse_row(self, place: int) -> Reals:
        """The multiples of the rows whose sum has only this one of the basis's columns."""
        self.work += 3000 + 10 * len(self.matrix.value)
        return np.asarray(self._highs.getBasisInverseRow(place)[1], np.float64)

    def reach(self, multipliers: Reals) -> float:
        """A limit on the size of any part of a sum of these multiples of the rows."""
        return float((np.abs(multipliers) * self._reach).sum())

    def confine(self, lower: Integers, upper: Integers) -> None:
        """Take another box, within the first."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = lower.copy(), upper.copy()
        self._highs.changeColsBounds(
            len(changed), changed.astype(np.int32), lower[changed] * 1.0, upper[changed] * 1.0
        )

    def _run(self, iterations: int) -> object:
        highs, size = self._highs, len(self.matrix.value) + len(self.cost)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.run()
        steps = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        self.work += 2000 + 3 * size + steps * (100 + size // 20)
        return highs.getModelStatus()

    def glance(self, iterations: int) -> float:
        """The cost after a few iterations, unconfirmed."""
        infeasible = self._run(iterations) == highspy.HighsModelStatus.kInfeasible
        return float("inf") if infeasible else float(self._highs.getObjectiveValue())

    def solve(self, iterations: int) -> tuple[bool, Certificate | None]:
        """Whether it finished, and what it shows so far. A later call carries on."""
        highs, states, status = self._highs, highspy.HighsModelStatus, self._run(iterations)
        if status == states.kInfeasible:
            _, found, ray = highs.getDualRay()
            return True, self.certify(-np.asarray(ray), False) if found else None
        if status not in (states.kOptimal, states.kIterationLimit):
            return True, None
        solution = highs.getSolution()
        if status == states.kOptimal:
            self.values = np.array(solution.col_value)
        return status == states.kOptimal, self.certify(-np.array(solution.row_dual), True)

    def certify(self, multipliers: Reals, costed: bool) -> Certificate | None:
        """Add multiples of the rows to the cost, in integers. Any multipliers give a true bound."""
        matrix = self.matrix
        if len(multipliers) != len(matrix.bound) or not np.isfinite(multipliers).all():
            return None
        multipliers = np.where(matrix.exact, multipliers, np.maximum(multipliers, 0))
        reach = self.reach(multipliers) + self._cost_reach * costed + 1
        if reach > HEADROOM:
            return None
        factor = 1 << int(HEADROOM / reach).bit_length() - 1
        whole = np.trunc(multipliers * float(factor)).astype(np.int64)
        scale = factor * costed
        reduced = self.cost * scale + matrix.combined(whole, len(self.cost))
        least = reduced @ np.where(reduced > 0, self.lower, self.upper) - whole @ matrix.bound
        return Certificate(scale, int(least), reduced)
