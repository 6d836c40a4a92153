"""A program set up for the compiled depth-first search."""

from array import array
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from fzn_bee.lp.matrix import Box, Floats, IntegerProgram, Matrix
from fzn_bee.lp.nodes.kernel import Certifier, Dual, Sparse, Stack
from fzn_bee.lp.propagation import Propagator, as_words
from fzn_bee.lp.simplex import Basis
from fzn_bee.native import Reals

BASIS = 1500
"""The most tight rows. The inverse is dense, and past this size its pivots are too slow to pay."""

DEPTH = 200
"""The most nodes on the stack, each of which holds a whole box."""

PERTURBATION = 1e-4
"""Each column's cost over its range changes by up to this, so that ties do not stall the solves."""

SPAN = 100.0
"""Rows are scaled by their columns' ranges, up to this: more would blunt the tolerances."""

OPERATIONS = 700
"""About how many of the kernel's operations take a microsecond."""


def _reals(numbers: Floats) -> Reals:
    return cast(Reals, numbers.data.cast("B").cast("d") if numbers.size else array("d"))


class Node(NamedTuple):
    """A part of the box. Costs include the program's constant."""

    box: Box
    estimate: float
    """The relaxation's least cost here, or until that is known, in the parent."""
    bound: int
    """No solution here that is within the target costs less."""
    column: int = -1
    """The column of the branch that made this node."""
    moved: float = 0.0
    """How far the branch moves that column from the parent's solution."""


class Plunge:
    """A stack of nodes, and the search that works it off."""

    def __init__(self, program: IntegerProgram, basis: Basis, history: Floats) -> None:
        """`history` is as `Stack` describes it, for the whole program."""
        self._program, count = program, len(program.cost)
        lower, upper = program.box
        self._magnitude = np.maximum(1.0, np.maximum(upper, -lower))
        self._spans = np.clip(upper - lower, 1.0, SPAN)
        self._reach = int(np.abs(program.cost) @ np.maximum(upper, -lower)) + 1
        noise = np.random.default_rng(0).uniform(0.5, 1, count) / np.maximum(1, upper - lower)
        noise[basis.values > lower] *= -1  # so that the basis stays optimal
        noise[basis.columns] = 0
        capacity = min(
            count, BASIS, basis.rows.height + count * bool(program.circuits or program.networks)
        )
        self._dual = Dual(
            _reals(program.cost + PERTURBATION * noise),
            as_words(lower.copy()),
            as_words(upper.copy()),
            capacity + 1,
        )
        self._certifier = Certifier(self._dual, as_words(program.cost), float(self._reach))
        self._matrix, self._scales = Matrix.of([]), np.zeros(0)
        self._setup = 500 + count + capacity**2 // 500
        self.add(basis.rows)
        self._start(basis)
        self._boxes = np.empty((DEPTH, 2, count), np.int64)
        self._facts, self._guesses = np.zeros((DEPTH, 2), np.int64), np.zeros((DEPTH, 2))
        self._shared, self._own = history, np.append(program.origin, -1)
        self._history = history[self._own]
        self._stack = Stack(
            self._certifier,
            Propagator(program).rows,
            as_words(self._boxes),
            as_words(self._facts),
            _reals(self._guesses),
            _reals(self._history),
        )
        self.depth = 0

    def _start(self, basis: Basis) -> None:
        """Begin from HiGHS's basis if that is sound. Otherwise the first solve finds its own."""
        rows, columns, tight, values = basis
        if len(columns) != len(tight):
            return
        used = np.isin(rows.row, tight) & np.isin(rows.column, columns)
        row, column = rows.row[used], rows.column[used]
        square = np.zeros((len(tight), len(tight)))
        places = np.searchsorted(tight, row), np.searchsorted(columns, column)
        square[places] = rows.value[used] * self._scales[row]
        self._setup += len(tight) ** 3 // 5000
        with suppress(np.linalg.LinAlgError):
            inverse = np.ascontiguousarray(np.linalg.inv(square), np.float64)
            self._dual.start(as_words(columns), as_words(tight), _reals(inverse), _reals(values))

    def add(self, rows: Matrix) -> None:
        """Take more rows into the relaxation."""
        self._matrix = matrix = self._matrix.joined(rows)
        scales = 1 / np.sqrt(
            np.maximum(1, matrix.sums((matrix.value * self._spans[matrix.column]) ** 2))
        )
        self._scales = scales
        scaled, order = matrix.value * scales[matrix.row], np.argsort(matrix.column, kind="stable")
        starts = np.searchsorted(matrix.column[order], np.arange(len(self._magnitude) + 1))
        self._dual.set_rows(
            Sparse(as_words(matrix.starts()), as_words(matrix.column), _reals(scaled)),
            Sparse(as_words(starts), as_words(matrix.row[order]), _reals(scaled[order])),
            _reals(matrix.bound * scales),
            as_words(matrix.exact.astype(np.int64)),
        )
        reaches = matrix.reaches(self._magnitude)
        self._certifier.set_rows(
            as_words(matrix.value), as_words(matrix.bound), _reals(scales), _reals(reaches)
        )
        self._setup += 200 + len(scaled) // 5

    @property
    def nodes(self) -> int:
        """How many it has branched on."""
        return self._stack.counts()[0]

    @property
    def work(self) -> int:
        """About how many microseconds it has taken."""
        return self._setup + self._stack.counts()[1] // OPERATIONS

    @property
    def full(self) -> bool:
        """Whether nodes must be taken off before the search can go on."""
        return self.depth == DEPTH

    def push(self, node: Node) -> None:
        """Add a node, which is searched next."""
        at, constant = self.depth, self._program.constant
        self._boxes[at], self._facts[at] = node.box, (node.bound - constant, node.column)
        self._guesses[at] = node.estimate - constant, node.moved
        self.depth += 1

    def pop(self) -> Node:
        """Take off the last node."""
        self.depth -= 1
        lower, upper = self._boxes[self.depth].copy()
        bound, column = self._facts[self.depth].tolist()
        estimate, moved = self._guesses[self.depth].tolist()
        constant = self._program.constant
        return Node((lower, upper), estimate + constant, bound + constant, column, moved)

    def search(self, target: int, work: int, branchings: int = 1 << 60) -> Floats | None:
        """Work for about so many microseconds, or until the stack is empty or full.

        It also stops at a node whose solution is integral, or after so many branchings at any
        solved node. That node is then the last, and its solution is returned.
        """
        target = max(-self._reach, min(target - self._program.constant, self._reach))
        self.depth, stopped = self._stack.search(self.depth, target, work * OPERATIONS, branchings)
        return np.array(self._stack.values()) if stopped else None

    def share_history(self) -> None:
        """Pass on what its branches have shown."""
        self._shared[self._own] = self._history
