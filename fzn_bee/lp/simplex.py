"""The linear relaxation on HiGHS's dual simplex, with bounds that integers confirm.

Any multiples of the rows, added to the cost, give a true bound over a box. So HiGHS's duals are
rounded to integers and the sum is made again exactly: an error there weakens the bound, and
cannot make it false (Neumaier and Shcherbina, 2004).
"""

from typing import NamedTuple

import highspy
import numpy as np

from fzn_bee.lp.highs import add_rows, opened
from fzn_bee.lp.matrix import Box, Floats, IntegerProgram, Integers, Mask, Matrix

HEADROOM = 2.0**60
"""Multipliers are scaled so that no sum of products passes this, and so none overflows."""

VIOLATION = 1e-6
"""A solution breaks a row if it is this far beyond it: more than HiGHS's tolerance."""

WIDE = 10
"""A program with this many columns a row gets all its rows at once, since most will be needed."""

Status = highspy.HighsModelStatus


class Certificate(NamedTuple):
    """Within the box, `scale * cost >= least + the sum of |reduced| * distance`.

    A column's distance is from its lower bound if its reduced cost is positive, else from its
    upper. With a scale of 0, a positive `least` shows that the box has no solution.
    """

    scale: int
    least: int
    reduced: Integers
    box: Box

    def refutes(self, target: int) -> bool:
        """Whether every point of the box costs more."""
        return self.least > target * self.scale

    def narrowed(self, target: int) -> Box:
        """Reduced-cost fixing: the part of the box where a point can cost at most the target."""
        (lower, upper), reduced = self.box, self.reduced
        slack = min(max(0, target * self.scale - self.least), 1 << 62)
        reach = np.minimum(slack // np.maximum(1, np.abs(reduced)), upper - lower)
        return (
            np.where(reduced < 0, upper - reach, lower),
            np.where(reduced > 0, lower + reach, upper),
        )


class Basis(NamedTuple):
    """Some rows, with the basic columns and the tight rows of a vertex, and its values."""

    rows: Matrix
    columns: Integers
    tight: Integers
    values: Floats


class Simplex:
    """Minimises the cost in a box. An inequality waits in a pool until a solution breaks it."""

    def __init__(self, program: IntegerProgram) -> None:
        self.program, self.box = program, program.box
        self.values: Floats = program.box[0] * 1.0
        """The last solution."""
        self.work = 0
        """About how many microseconds it has taken."""
        self.matrix = Matrix.of([])
        """The rows that HiGHS has."""
        self._magnitude = np.maximum(1.0, np.maximum(program.box[1], -program.box[0]))
        self._cost_reach = float(np.abs(program.cost) @ self._magnitude)
        self._highs = opened(program, presolve="off", solver="simplex")
        self._pool, self._norms = self.matrix, np.zeros(0)
        self._waiting: Mask = np.zeros(0, np.bool_)
        # For each of HiGHS's rows: its place in the pool, or -1 for an equation; a limit on the
        # size of its sum; and the last solve in which it had a multiplier.
        self._places, self._reach = np.zeros(0, np.int64), np.zeros(0)
        self._used, self._solves = np.zeros(0, np.int64), 0
        equations = program.matrix.only(program.matrix.exact)
        self._load(equations, np.full(equations.height, -1))
        self.pool(program.matrix.only(~program.matrix.exact))
        if WIDE * program.matrix.height <= len(program.cost):
            self._waiting[:] = False
            self._load(self._pool, np.arange(self._pool.height))

    def pool(self, rows: Matrix) -> None:
        """Take more inequalities."""
        self._pool = self._pool.joined(rows)
        self._norms = np.append(self._norms, np.sqrt(rows.sums((rows.value * 1.0) ** 2)) + 1e-9)
        self._waiting = np.append(self._waiting, np.ones(rows.height, np.bool_))

    def _load(self, rows: Matrix, places: Integers) -> None:
        add_rows(self._highs, rows)
        self.matrix = self.matrix.joined(rows)
        reach = rows.reaches(self._magnitude)
        self._places, self._reach = np.append(self._places, places), np.append(self._reach, reach)
        self._used = np.append(self._used, np.full(rows.height, self._solves))
        self.work += 200 + len(self.matrix.value) // 10

    def load_broken(self) -> bool:
        """Load the pool's rows that the last solution breaks most; whether there were any."""
        depth = -self._pool.slacks(self.values) / self._norms
        broken = np.flatnonzero((depth > VIOLATION) & self._waiting)
        self.work += 20 + len(self._pool.value) // 150
        if not len(broken):
            return False
        chosen = np.zeros(len(depth), np.bool_)
        # A vertex needs at most a row a column, and most columns rest on a bound.
        chosen[broken[np.argsort(-depth[broken])[: 200 + len(self.values) // 2]]] = True
        self._waiting &= ~chosen
        self._load(self._pool.only(chosen), np.flatnonzero(chosen))
        return True

    def unload_idle(self, solves: int) -> None:
        """Return to the pool the slack rows that have had no multiplier in so many solves."""
        idle = (self._places >= 0) & (self._used <= self._solves - solves)
        idle &= self.matrix.slacks(self.values) > 100 * VIOLATION
        if idle.any():
            self._highs.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
            self._waiting[self._places[idle]] = True
            self.matrix, self._places = self.matrix.only(~idle), self._places[~idle]
            self._reach, self._used = self._reach[~idle], self._used[~idle]

    def loaded_cuts(self) -> Matrix:
        """Those of HiGHS's rows that are not the program's own."""
        return self.matrix.only(self._places >= (~self.program.matrix.exact).sum())

    def basis(self) -> Basis:
        """The last solve's, over HiGHS's rows and then the rest of the program's."""
        own = np.arange(self._pool.height) < (~self.program.matrix.exact).sum()
        rows = self.matrix.joined(self._pool.only(self._waiting & own))
        basis = self._highs.getBasis()
        columns, slacks = (
            np.array([status.value for status in statuses]) == highspy.HighsBasisStatus.kBasic.value
            for statuses in (basis.col_status, basis.row_status)
        )
        self.work += len(columns) + len(slacks)
        return Basis(rows, np.flatnonzero(columns), np.flatnonzero(~slacks), self.values)

    def basics(self) -> Integers:
        """For each place in the last solution's basis, its column; negative for a row's slack."""
        return np.asarray(self._highs.getBasicVariables()[1], np.int64)

    def inverse_row(self, place: int) -> Floats:
        """The multiples of the rows whose sum has only this one of the basis's columns."""
        return np.asarray(self._highs.getBasisInverseRow(place)[1], np.float64)

    def reach(self, multipliers: Floats) -> float:
        """A limit on the size of any part of a sum of these multiples of the rows."""
        return float(np.abs(multipliers) @ self._reach)

    def confine(self, box: Box) -> None:
        """Take another box, within the program's."""
        lower, upper = box
        changed = np.flatnonzero((lower != self.box[0]) | (upper != self.box[1]))
        self.box = lower.copy(), upper.copy()
        self._highs.changeColsBounds(
            len(changed), changed.astype(np.int32), lower[changed] * 1.0, upper[changed] * 1.0
        )

    @property
    def iteration_work(self) -> int:
        """About how many microseconds a simplex iteration takes."""
        return 5 + self.matrix.height // 20 + (len(self.matrix.value) + len(self.values)) // 400

    def _run(self, iterations: int) -> object:
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.run()
        steps = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        self.work += 150 + (15 + steps) * self.iteration_work
        return highs.getModelStatus()

    def solve(self, iterations: int) -> tuple[bool, Certificate | None]:
        """Whether it finished, and what it shows so far. A later call carries on."""
        highs, status = self._highs, self._run(iterations)
        if status == Status.kInfeasible:
            _, found, ray = highs.getDualRay()
            return True, self.certify(-np.asarray(ray), False) if found else None
        if status not in (Status.kOptimal, Status.kIterationLimit):
            highs.clearSolver()
            return True, None
        solution = highs.getSolution()
        if status == Status.kOptimal:
            self.values = np.clip(solution.col_value, *self.box)
        return status == Status.kOptimal, self.certify(-np.array(solution.row_dual), True)

    def certify(self, multipliers: Floats, costed: bool) -> Certificate | None:
        """Add multiples of the rows to the cost, in integers. Any multipliers give a true bound."""
        matrix, program = self.matrix, self.program
        if len(multipliers) != matrix.height:
            return None
        multipliers = np.where(matrix.exact, multipliers, np.maximum(multipliers, 0))
        reach = self.reach(multipliers) + self._cost_reach * costed + 1
        if not reach <= HEADROOM:
            return None
        self._solves += 1
        self._used[multipliers != 0] = self._solves
        factor = 1 << int(HEADROOM / reach).bit_length() - 1
        whole = (multipliers * float(factor)).astype(np.int64)
        scale = factor * costed
        reduced = program.cost * scale + matrix.combined(whole, len(program.cost))
        least = int(reduced @ np.where(reduced > 0, *self.box) - whole @ matrix.bound)
        return Certificate(scale, least + scale * program.constant, reduced, self.box)
