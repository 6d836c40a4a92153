"""A dual simplex method for re-solving small programs after a change of bounds.

A call of HiGHS costs as much as a whole node does here. This keeps the explicit inverse of just
the tight rows and the basic columns, so a slack row costs only the upkeep of its sum. All columns
are bounded, so any basis is dual feasible in any box. It prices by steepest edge and flips bounds
in the ratio test (Koberstein, 2005). It is not robust: on trouble it starts from an empty basis,
and its multipliers count only once integers confirm them.
"""

from fzn_bee.lp.nodes.vectors import add_multiple, dot, reals, words
from fzn_bee.native import Reals, Words, cclass, cfunc, declare, final, i64

OPTIMAL = declare(i64, 0)
INFEASIBLE = declare(i64, 1)
CUT_OFF = declare(i64, 2)
UNFINISHED = declare(i64, 3)

TOLERANCE = declare(float, 1e-7)
"""On bounds, rows and reduced costs, as is usual in double precision."""

NOISE = declare(float, 1e-11)
"""A smaller number is taken for a rounding error."""

LIFETIME = declare(i64, 50_000)
"""Pivots after which the inverse has gathered enough error to be worth making again."""

DENSE = declare(i64, 3)
"""Going through a whole row is about this many times as quick, for each entry, as picking."""


@final
@cclass
class Sparse:
    """A matrix by rows, or by columns: where each begins, and each entry's place and value."""

    starts: Words
    places: Words
    values: Reals

    def __init__(self, starts: Words, places: Words, values: Reals) -> None:
        self.starts, self.places, self.values = starts, places, values


@final
@cclass
class Dual:
    """Minimises `cost @ x` for `lower <= x <= upper`, with each row at most or at its bound."""

    rows: Sparse
    columns: Sparse
    bounds: Reals
    exact: Words
    activity: Reals
    slot: Words  # for each row, its place among the tight ones, or -1
    cost: Reals
    lower: Words
    upper: Words
    x: Reals
    reduced: Reals
    place: Words  # for each column, its place in the basis, or -1
    objective: float
    size: i64
    capacity: i64
    basic: Words
    tight: Words
    multipliers: Reals  # by slot
    inverse: Reals  # by place, and then by slot
    weights: Reals  # the squared length of each row of the inverse
    ray: Reals  # by slot: the leaving row of the inverse, signed
    ray_size: i64
    alpha: Reals  # by column: the ray's sum of the rows
    touched: Words
    touched_count: i64
    candidates: Words
    slots: Words  # a sparse vector by slot, with `amounts`
    amounts: Reals
    pivots: i64
    work: i64

    def __init__(self, cost: Reals, lower: Words, upper: Words, capacity: i64) -> None:
        count = len(cost)
        self.cost, self.lower, self.upper, self.capacity = cost, lower, upper, capacity
        self.x, self.reduced, self.alpha = reals(count), reals(count), reals(count)
        self.place, self.touched = words(count, -1), words(count)
        self.candidates = words(count + capacity)
        self.basic, self.tight, self.slots = words(capacity), words(capacity), words(capacity)
        self.multipliers, self.weights = reals(capacity), reals(capacity)
        self.ray, self.amounts = reals(capacity), reals(capacity)
        self.inverse = reals(capacity * capacity)
        self.size = self.ray_size = self.touched_count = self.work = 0
        self.objective, self.pivots = 0.0, LIFETIME

    def set_rows(self, rows: Sparse, columns: Sparse, bounds: Reals, exact: Words) -> None:
        """Take the rows. Those that it had before must come first."""
        t: i64
        self.rows, self.columns, self.bounds, self.exact = rows, columns, bounds, exact
        self.activity, self.slot = reals(len(bounds)), words(len(bounds), -1)
        for t in range(self.size):
            self.slot[self.tight[t]] = t
        self._add_up()

    def start(self, basic: Words, tight: Words, inverse: Reals, x: Reals) -> None:
        """Begin from an optimal basis: its columns, rows, inverse by rows, and solution."""
        p: i64
        t: i64
        k: i64
        self.size, self.pivots = len(basic), 0
        for p in range(self.size):
            self.basic[p], self.tight[p] = basic[p], tight[p]
            self.place[basic[p]] = self.slot[tight[p]] = p
            for t in range(self.size):
                entry: float = inverse[p * self.size + t]
                self.inverse[p * self.capacity + t] = entry
                self.weights[p] += entry * entry
                self.multipliers[t] -= self.cost[basic[p]] * entry
        for k in range(len(x)):
            self.x[k], self.reduced[k] = x[k], self.cost[k]
        for t in range(self.size):
            for k in range(self.rows.starts[tight[t]], self.rows.starts[tight[t] + 1]):
                self.reduced[self.rows.places[k]] += self.multipliers[t] * self.rows.values[k]
        self._add_up()

    @cfunc
    def _add_up(self) -> None:
        r: i64
        k: i64
        for r in range(len(self.bounds)):
            self.activity[r] = 0.0
            for k in range(self.rows.starts[r], self.rows.starts[r + 1]):
                self.activity[r] += self.rows.values[k] * self.x[self.rows.places[k]]
        self.objective = 0.0
        for k in range(len(self.x)):
            self.objective += self.cost[k] * self.x[k]

    @cfunc
    def _move(self, j: i64, value: float) -> None:
        k: i64
        columns: Sparse = self.columns
        step: float = value - self.x[j]
        self.x[j] = value
        self.objective += self.cost[j] * step
        for k in range(columns.starts[j], columns.starts[j + 1]):
            self.activity[columns.places[k]] += columns.values[k] * step
        self.work += 4 + columns.starts[j + 1] - columns.starts[j]

    @cfunc
    def _rest(self, j: i64) -> None:
        """Put a column that is not basic at the bound that its reduced cost asks for."""
        d: float = self.reduced[j]
        high: bool = d < -TOLERANCE or (d <= TOLERANCE and self.x[j] >= self.upper[j])
        value: float = self.upper[j] if high else self.lower[j]
        if value != self.x[j]:
            self._move(j, value)

    @cfunc
    def _times_amounts(self, p: i64, count: i64) -> float:
        i: i64
        total: float = 0.0
        for i in range(count):
            total += self.inverse[p * self.capacity + self.slots[i]] * self.amounts[i]
        return total

    @cfunc
    def _follow(self) -> None:
        """Move the basic columns so that the tight rows are tight again."""
        p: i64
        count: i64 = 0
        step: float
        for p in range(self.size):
            step = self.bounds[self.tight[p]] - self.activity[self.tight[p]]
            if abs(step) > 100 * NOISE:
                self.slots[count], self.amounts[count] = p, step
                count += 1
        for p in range(self.size):
            step = self._times_amounts(p, count)
            if abs(step) > NOISE:
                self._move(self.basic[p], self.x[self.basic[p]] + step)
        self.work += self.size * (2 + count)

    @cfunc
    def solve(self, iterations: i64, cutoff: float) -> i64:
        """Solve in the present box, stopping early once the objective passes the cutoff."""
        j: i64
        if self.pivots >= LIFETIME:
            for j in range(self.size):
                self.place[self.basic[j]] = self.slot[self.tight[j]] = -1
            for j in range(len(self.x)):
                self.reduced[j], self.x[j] = self.cost[j], self.lower[j]
            self.size = self.pivots = 0
            self._add_up()
        for j in range(len(self.x)):
            if self.place[j] < 0:
                self._rest(j)
        self.work += 4 * len(self.x)
        while iterations > 0 and self.pivots <= 2 * LIFETIME:
            iterations -= 1
            self._follow()
            if self.objective > cutoff:
                return CUT_OFF
            j = self._iterate()
            if j != UNFINISHED:
                return j
        self._follow()
        return UNFINISHED

    @cfunc
    def distrust(self) -> None:
        """Stop, and start the next solve from an empty basis."""
        self.pivots = 3 * LIFETIME

    @cfunc
    def _iterate(self) -> i64:
        p: i64
        j: i64
        leaving: i64 = -1
        row: i64 = -1
        gap: float
        best: float = 0.0
        violation: float = 0.0  # how far the leaving column, or the row's slack, must rise
        for p in range(self.size):
            j = self.basic[p]
            gap = min(max(self.x[j], self.lower[j]), self.upper[j]) - self.x[j]
            if abs(gap) > TOLERANCE and gap * gap > best * (self.weights[p] + NOISE):
                best, leaving, violation = gap * gap / (self.weights[p] + NOISE), p, gap
        for j in range(len(self.bounds)):
            gap = self.activity[j] - self.bounds[j]
            broken: bool = gap > TOLERANCE or (gap < -TOLERANCE and self.exact[j] != 0)
            if broken and gap * gap > best and self.slot[j] < 0:
                weight: float = self._row_weight(j)
                if gap * gap > best * weight:
                    best, row, violation = gap * gap / weight, j, gap
        self.work += 4 * self.size + 2 * len(self.bounds)
        if best == 0:
            return OPTIMAL
        if row >= 0:
            if self.size == self.capacity:
                self.distrust()
                return UNFINISHED
            leaving = self._border(row)
        self._price(leaving, 1.0 if violation > 0 else -1.0)
        j = self._entering(abs(violation))
        if j >= 0:
            self._pivot(leaving, j, violation)
        elif row >= 0:
            self.size -= 1
            self.slot[row] = -1
        return UNFINISHED if j >= 0 else INFEASIBLE

    @cfunc
    def _row_weight(self, row: i64) -> float:
        """The squared length of the row that `_border` would make, if its parts were orthogonal."""
        k: i64
        rows: Sparse = self.rows
        weight: float = 1.0
        for k in range(rows.starts[row], rows.starts[row + 1]):
            p: i64 = self.place[rows.places[k]]
            if p >= 0:
                weight += rows.values[k] * rows.values[k] * self.weights[p]
        self.work += rows.starts[row + 1] - rows.starts[row]
        return weight

    @cfunc
    def _border(self, row: i64) -> i64:
        """Make a row tight, with its slack in the basis. Returns the slack's place."""
        t: i64
        k: i64
        p: i64
        last: i64 = self.size
        start: i64 = last * self.capacity
        for t in range(last):
            self.inverse[start + t] = self.inverse[t * self.capacity + last] = 0.0
        for k in range(self.rows.starts[row], self.rows.starts[row + 1]):
            p = self.place[self.rows.places[k]]
            if p >= 0:
                value: float = self.rows.values[k]
                add_multiple(self.inverse, start, -value, self.inverse, p * self.capacity, last)
                self.work += last // 2
        self.inverse[start + last], self.multipliers[last] = 1.0, 0.0
        self.basic[last], self.tight[last], self.slot[row] = -1, row, last
        self.size += 1
        return last

    @cfunc
    def _price(self, leaving: i64, direction: float) -> None:
        """Find the ray along which the multipliers move, and its effect on the reduced costs."""
        t: i64
        k: i64
        j: i64
        count: i64 = 0
        rows: Sparse = self.rows
        for k in range(self.touched_count):
            self.alpha[self.touched[k]] = 0.0
        for t in range(self.size):
            amount: float = direction * self.inverse[leaving * self.capacity + t]
            self.ray[t] = amount if abs(amount) > NOISE else 0.0
            if self.ray[t] != 0:
                first: i64 = rows.starts[self.tight[t]]
                stop: i64 = rows.starts[self.tight[t] + 1]
                for k in range(first, stop):
                    self.alpha[rows.places[k]] += amount * rows.values[k]
                self.work += stop - first
        for j in range(len(self.x)):
            self.touched[count] = j
            count += self.alpha[j] != 0
        self.touched_count, self.ray_size = count, self.size
        self.work += len(self.x) + 10 * count

    @cfunc
    def _rate(self, candidate: i64) -> float:
        """How fast the ray changes a candidate's price. Slots are numbered after the columns."""
        count: i64 = len(self.x)
        return self.alpha[candidate] if candidate < count else self.ray[candidate - count]

    @cfunc
    def _ratio(self, candidate: i64) -> float:
        """The step at which that price reaches 0."""
        count: i64 = len(self.x)
        price: float = (
            self.reduced[candidate] if candidate < count else self.multipliers[candidate - count]
        )
        return -price / self._rate(candidate)

    @cfunc
    def _entering(self, slope: float) -> i64:
        """The candidate to enter, past those that can flip to their other bound; -1 if none."""
        i: i64
        j: i64
        count: i64 = 0
        for i in range(self.touched_count):
            j = self.touched[i]
            rate: float = self.alpha[j] if self.x[j] > self.lower[j] else -self.alpha[j]
            if rate > 100 * NOISE and self.place[j] < 0 and self.lower[j] < self.upper[j]:
                self.candidates[count] = j
                count += 1
        for i in range(self.size):
            if self.ray[i] < -100 * NOISE and not self.exact[self.tight[i]]:
                self.candidates[count] = len(self.x) + i
                count += 1
        while count:
            reach: float = 1e300
            for i in range(count):
                j = self.candidates[i]
                reach = min(reach, self._ratio(j) + TOLERANCE / abs(self._rate(j)))
            self.work += 15 * count
            best: i64 = -1
            kept: i64 = 0
            for i in range(count):
                j = self.candidates[i]
                if self._ratio(j) > reach:
                    self.candidates[kept] = j
                    kept += 1
                    continue
                rate = abs(self._rate(j))
                slope -= rate * (self.upper[j] - self.lower[j]) if j < len(self.x) else 1e300
                if best < 0 or rate > abs(self._rate(best)):
                    best = j
            if slope <= TOLERANCE:
                return best
            count = kept
        return -1

    @cfunc
    def _pivot(self, leaving: i64, entering: i64, violation: float) -> None:
        i: i64
        j: i64
        step: float = max(0.0, self._ratio(entering))
        for i in range(self.size):
            self.multipliers[i] += step * self.ray[i]
        for i in range(self.touched_count):
            j = self.touched[i]
            self.reduced[j] += step * self.alpha[j]
            if self.place[j] < 0 and j != entering:
                self._rest(j)
        self._eliminate(leaving, entering)
        j = self.basic[leaving]
        if j >= 0:
            self.place[j] = -1
            self._move(j, self.lower[j] if violation > 0 else self.upper[j])
        if entering < len(self.x):
            self.basic[leaving], self.place[entering] = entering, leaving
        else:
            self._loosen(leaving, entering - len(self.x))
        self.pivots += 1

    @cfunc
    def _eliminate(self, leaving: i64, entering: i64) -> None:
        """Update the inverse, and the lengths of its rows."""
        p: i64
        i: i64
        count: i64 = 0
        if entering < len(self.x):
            for i in range(self.columns.starts[entering], self.columns.starts[entering + 1]):
                p = self.slot[self.columns.places[i]]
                if p >= 0:
                    self.slots[count], self.amounts[count] = p, self.columns.values[i]
                    count += 1
        else:
            self.slots[0], self.amounts[0], count = entering - len(self.x), 1.0, 1
        pivot: float = self._times_amounts(leaving, count)
        if not abs(pivot) > NOISE:
            self.distrust()
            return
        used: i64 = 0
        start: i64 = leaving * self.capacity
        self.weights[leaving] = 0.0
        for i in range(self.size):
            self.ray[i] = self.inverse[start + i] / pivot if self.ray[i] != 0 else 0.0
            self.inverse[start + i] = self.ray[i]
            self.weights[leaving] += self.ray[i] * self.ray[i]
            self.candidates[used] = i
            used += self.ray[i] != 0
        for p in range(self.size):
            factor: float = self._times_amounts(p, count)
            if p != leaving and abs(factor) > NOISE:
                overlap: float = self._subtract_ray(p * self.capacity, factor, used)
                gain: float = factor * (factor * self.weights[leaving] - 2 * overlap)
                self.weights[p] = max(self.weights[p] + gain, 1e-4)
        self.work += self.size * (6 + count)

    @cfunc
    def _subtract_ray(self, start: i64, factor: float, used: i64) -> float:
        """From the inverse's row that starts there. Returns their product before that."""
        i: i64
        overlap: float = 0.0
        if DENSE * used > self.size:
            overlap = dot(self.inverse, start, self.ray, self.size)
            add_multiple(self.inverse, start, -factor, self.ray, 0, self.size)
            self.work += 2 * self.size // DENSE
            return overlap
        for i in range(used):
            t: i64 = self.candidates[i]
            overlap += self.inverse[start + t] * self.ray[t]
            self.inverse[start + t] -= factor * self.ray[t]
        self.work += 2 * used
        return overlap

    @cfunc
    def _loosen(self, p: i64, t: i64) -> None:
        """The slack of the row in slot `t` has become basic at place `p`: drop them both."""
        i: i64
        self.size -= 1
        last: i64 = self.size
        self.slot[self.tight[last]] = t
        self.slot[self.tight[t]] = -1
        self.tight[t], self.multipliers[t] = self.tight[last], self.multipliers[last]
        if p != last:
            self.basic[p], self.weights[p] = self.basic[last], self.weights[last]
            self.place[self.basic[p]] = p
            for i in range(last + 1):
                self.inverse[p * self.capacity + i] = self.inverse[last * self.capacity + i]
        for i in range(last):
            self.inverse[i * self.capacity + t] = self.inverse[i * self.capacity + last]
