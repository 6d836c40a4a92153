"""An integer linear program in arrays, and the smaller program that a part of its box leaves."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.lp.rows import Partition, Routes, Row

Integers = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

Box = tuple[Integers, Integers]
"""The lower and the upper bound of each column."""

NARROW = 20
"""A column with more values is an amount, which rounding seldom spoils, rather than a choice."""

NARROW_SHARE = 0.1
"""With fewer choices than this for each amount, the amounts are decisions too."""

INTEGRAL = 1e-6
"""A value this near to an integer counts as that integer: ten times HiGHS's own tolerance."""


def amounts(box: Box) -> Mask:
    """The wide columns, if there are enough narrow ones for those to be the real decisions."""
    widths = box[1] - box[0]
    wide = widths >= NARROW
    return wide & bool(((widths > 0) & ~wide).sum() >= NARROW_SHARE * wide.sum())


def common(first: Box, second: Box) -> Box:
    """The part that two boxes share. If there is none, a lower bound exceeds its upper."""
    return np.maximum(first[0], second[0]), np.minimum(first[1], second[1])


def totals(places: Integers, entries: Integers, count: int) -> Integers:
    """The exact sum of the entries at each place."""
    found = np.zeros(count, np.int64)
    np.add.at(found, places, entries)
    return found


class Matrix(NamedTuple):
    """Rows in coordinate form, with the entries in the order of their rows."""

    row: Integers
    column: Integers
    value: Integers
    bound: Integers
    exact: Mask

    @staticmethod
    def of(rows: Sequence[Row], columns: Mapping[int, int] | None = None) -> "Matrix":
        """`columns` gives each key of the rows its column, unless the keys are columns."""
        keys = [key for row in rows for key in row.terms]
        return Matrix(
            np.repeat(np.arange(len(rows)), np.array([len(row.terms) for row in rows], np.int64)),
            np.array(keys if columns is None else [columns[key] for key in keys], np.int64),
            np.array([c for row in rows for c in row.terms.values()], np.int64),
            np.array([row.bound for row in rows], np.int64),
            np.array([row.exact for row in rows], np.bool_),
        )

    @property
    def height(self) -> int:
        """How many rows there are."""
        return len(self.bound)

    def starts(self) -> Integers:
        """Where each row's entries begin, and where the last row's end."""
        return np.searchsorted(self.row, np.arange(self.height + 1))

    def joined(self, other: "Matrix") -> "Matrix":
        """These rows, and then another's."""
        shifted = other._replace(row=other.row + self.height)
        return Matrix._make(map(np.concatenate, zip(self, shifted, strict=True)))

    def only(self, kept: Mask) -> "Matrix":
        """Some of the rows."""
        entries = kept[self.row]
        row = (np.cumsum(kept) - 1)[self.row[entries]]
        return Matrix(
            row, self.column[entries], self.value[entries], self.bound[kept], self.exact[kept]
        )

    def inequalities(self) -> "Matrix":
        """The same rows, with each equation as two inequalities."""
        equations = self.only(self.exact)
        both = self.joined(equations._replace(value=-equations.value, bound=-equations.bound))
        return both._replace(exact=np.zeros(both.height, np.bool_))

    def combined(self, multipliers: Integers, columns: int) -> Integers:
        """The sum of these multiples of the rows."""
        return totals(self.column, self.value * multipliers[self.row], columns)

    def sums(self, entries: Floats) -> Floats:
        """Each row's total of one number for each of its entries."""
        return np.asarray(np.bincount(self.row, entries, self.height), np.float64)

    def reaches(self, magnitudes: Floats) -> Floats:
        """A limit on the size of any part of each row, given one for each column."""
        return self.sums(np.abs(self.value) * magnitudes[self.column]) + np.abs(self.bound)

    def holds(self, point: Integers) -> bool:
        """Whether a point of the box satisfies every row, exactly."""
        sums = totals(self.row, self.value * point[self.column], self.height)
        return bool(np.where(self.exact, sums == self.bound, sums <= self.bound).all())

    def slacks(self, point: Floats) -> Floats:
        """How far each row's sum is below its bound."""
        return self.bound - self.sums(self.value * point[self.column])

    def within(self, box: Box) -> "Matrix":
        """The rows that can be broken in a box, on its free columns, numbered anew.

        Inequalities are tightened: no coefficient need exceed what the sum can be over by.
        """
        (lower, upper), height = box, self.height
        free = lower < upper
        top = np.where(self.value > 0, upper[self.column], lower[self.column])
        excess = totals(self.row, self.value * top, height) - self.bound
        limit = np.maximum(excess, 0)[self.row]
        value = np.where(self.exact[self.row], self.value, np.clip(self.value, -limit, limit))
        value *= free[self.column]
        bound = self.bound - totals(self.row, (self.value - value) * top, height)
        used = value != 0
        row, column, value = self.row[used], (np.cumsum(free) - 1)[self.column[used]], value[used]
        divisor = np.zeros(height, np.int64)
        np.gcd.at(divisor, row, value)
        needed = np.where(self.exact, (divisor > 0) | (bound != 0), excess > 0)
        divisor = np.maximum(divisor, 1)
        # An equation that its divisor does not divide has no solution, and becomes 0 <= -1.
        odd = self.exact & (bound % divisor != 0)
        used = ~odd[row]
        bound = np.where(odd, -1, bound // divisor)
        value = value // divisor[row]
        return Matrix(row[used], column[used], value[used], bound, self.exact & ~odd).only(needed)


class Circuit(NamedTuple):
    """Arcs that form one cycle and any loops. An arc's flow is `offset + sign * its column`."""

    nodes: int
    tail: Integers
    head: Integers
    column: Integers
    sign: Integers
    """0 for an arc that is fixed."""
    offset: Integers

    def within(self, box: Box) -> "Circuit":
        """The arcs that a box leaves, on its free columns, numbered anew."""
        free = box[0] < box[1]
        sign = self.sign * free[self.column]
        offset = self.offset + (self.sign - sign) * box[0][self.column]
        column = (np.cumsum(free) - 1)[self.column] * (sign != 0)
        kept = (sign != 0) | (offset != 0)
        return Circuit(self.nodes, *[a[kept] for a in (self.tail, self.head, column, sign, offset)])

    def flows(self, values: Floats) -> Floats:
        """Each arc's, at a point."""
        return self.offset + self.sign * values[self.column]

    def at_most(self, weights: Integers, bound: int) -> Row:
        """The row that bounds a weighted sum of the arcs."""
        row = totals(self.column, weights * self.sign, int(self.column.max(initial=0)) + 1)
        used = np.flatnonzero(row)
        terms = dict(zip(used.tolist(), row[used].tolist(), strict=True))
        return Row(terms, bound - int(weights @ self.offset))


class Network(NamedTuple):
    """`Routes` with their arcs in arrays, as a circuit has them, and their gaps by their ends."""

    routes: Routes
    arcs: Circuit
    gaps: dict[tuple[int, int], int]


class Pairs(NamedTuple):
    """A `Partition` in square arrays. A known pair is `offset + sign * its column` together."""

    classes: int
    known: Mask
    column: Integers
    """In the whole program."""
    sign: Integers
    offset: Integers


class IntegerProgram(NamedTuple):
    """Minimise `cost @ x + constant` over the integer points of a box that satisfy the rows."""

    matrix: Matrix
    cost: Integers
    constant: int
    box: Box
    circuits: Sequence[Circuit]
    networks: Sequence[Network]
    partitions: Sequence[Pairs]
    origin: Integers
    """Each column's number in the whole program, of which this may be a part."""
    fixed: Integers
    """A value for each column of the whole program. It counts for those that this part lacks."""

    def within(self, box: Box) -> "IntegerProgram":
        """The part in a smaller box, without the columns that this fixes."""
        lower, upper = box
        free = lower < upper
        return IntegerProgram(
            self.matrix.within(box),
            self.cost[free],
            self.constant + int(self.cost[~free] @ lower[~free]),
            (lower[free], upper[free]),
            [circuit.within(box) for circuit in self.circuits if free.any()],
            [each._replace(arcs=each.arcs.within(box)) for each in self.networks if free.any()],
            self.partitions,
            self.origin[free],
            self.lifted(lower),
        )

    def lifted(self, point: Integers) -> Integers:
        """A point as one of the whole program."""
        values = self.fixed.copy()
        values[self.origin] = point
        return values


def program_of(
    rows: Sequence[Row],
    cost: Mapping[int, int],
    box: Mapping[int, tuple[int, int]],
    circuits: Sequence[list[dict[int, int]]] = (),
    partitions: Sequence[Partition] = (),
    routes: Sequence[Routes] = (),
) -> IntegerProgram:
    """A whole program, with a column for each key of the box. `circuits` are as in `Rows`."""
    columns = {tag: j for j, tag in enumerate(box)}
    lower, upper = np.array(list(box.values()), np.int64).reshape(-1, 2).T.copy()

    def affine(literal: int) -> tuple[int, int, int]:
        if abs(literal) == TRUE:
            return 0, 0, int(literal != FALSE)
        return (columns[literal], 1, 0) if literal > 0 else (columns[-literal], -1, 1)

    tours = []
    for nodes in circuits if box else ():
        arcs = [(i, j, *affine(lit)) for i, node in enumerate(nodes) for j, lit in node.items()]
        tours.append(Circuit(len(nodes), *np.array(arcs, np.int64).reshape(-1, 5).T))
    networks = []
    for each in routes if box else ():
        arcs = [(i, j, *affine(literal)) for i, j, literal, _ in each.arcs]
        arrays = Circuit(len(each.windows), *np.array(arcs, np.int64).reshape(-1, 5).T)
        networks.append(Network(each, arrays, {(i, j): gap for i, j, _, gap in each.arcs}))
    squares = []
    for classes, together in partitions:
        count = 1 + max(map(max, together))
        square = np.zeros((4, count, count), np.int64)
        for (i, j), literal in together.items():
            square[:, i, j] = square[:, j, i] = 1, *affine(literal)
        squares.append(Pairs(classes, square[0] > 0, *square[1:]))
    weights = np.array([cost.get(tag, 0) for tag in box], np.int64)
    matrix, origin = Matrix.of(rows, columns), np.arange(len(box))
    return IntegerProgram(
        matrix, weights, 0, (lower, upper), tours, networks, squares, origin, lower
    )
