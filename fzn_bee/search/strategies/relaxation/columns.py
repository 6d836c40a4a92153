"""The way between a linear program's columns and the formula's literals."""

from math import ceil, floor

import numpy as np

from fzn_bee.compiler.formula import Formula
from fzn_bee.core.literals import TRUE
from fzn_bee.lp.program import Integers, Program
from fzn_bee.lp.rows import Rows

Box = tuple[Integers, Integers]
"""The lower and the upper bound of each column."""

INTEGRAL = 1e-5
"""A value this near to an integer counts as that integer."""


class Columns:
    """Some columns are in no clause. Those get no literals, and nothing is learnt about them."""

    def __init__(self, formula: Formula, rows: Rows, program: Program) -> None:
        self.formula, self.program = formula, program
        enc, places = formula.encoder, program.columns
        self.whole: Box = program.lower.copy(), program.upper.copy()
        self._literal = np.array([enc.numbers.get(tag, 0) for tag in places], np.int64)
        self._roots = {
            places[tag]: root
            for tag, root in rows.roots.items()
            if tag in places and root in enc.coded
        }
        self.known = self._literal != 0
        """Whether the formula has each column."""
        steps = [(i, 1, int(self._literal[i])) for i in np.flatnonzero(self.known).tolist()]
        for i, root in self._roots.items():
            self.known[i] = True
            steps += [(i, value, literal) for value, literal in enc.coded[root].order.items()]
        self._steps = np.array(steps, np.int64).reshape(-1, 3).T
        """Columns, values, and the literals that say that each has at least its value."""

    def at_least(self, column: int, value: int) -> int:
        """The literal for a lower bound on a known column, which is above its first."""
        if column not in self._roots:
            return int(self._literal[column])
        return self.formula.encoder.ge(self._roots[column], value)

    def narrow(self, box: Box, literals: list[int]) -> None:
        """Narrow a box to where these are true."""
        columns, values, steps = self._steps
        given = np.array(literals, np.int64)
        truth = np.zeros(self.formula.variable_count + 1, np.int8)
        truth[np.abs(given)] = np.sign(given)
        signs = truth[np.abs(steps)] * np.sign(steps)
        np.maximum.at(box[0], columns[signs > 0], values[signs > 0])
        np.minimum.at(box[1], columns[signs < 0], values[signs < 0] - 1)

    def literals(self, box: Box, wider: Box) -> list[int]:
        """Literals that hold in a box, and not throughout a wider one."""
        columns, values, steps = self._steps
        true = (wider[0][columns] < values) & (values <= box[0][columns])
        false = (box[1][columns] < values) & (values <= wider[1][columns])
        return [*steps[true].tolist(), *(-steps[false]).tolist()]

    def rounding(self, noise: float, seed: int) -> list[int]:
        """Literals that come nearest to the program's solution, the surest first."""
        values, enc = self.program.values, self.formula.encoder
        doubt = np.abs(values - np.rint(values))
        doubt += noise * np.random.default_rng(seed).random(len(values))
        order = np.flatnonzero(self.known)
        order = order[np.argsort(doubt[order])]
        signed = np.where(values > 0.5, self._literal, -self._literal)
        found: list[int] = []
        for column, literal in zip(order.tolist(), signed[order].tolist(), strict=True):
            if literal:
                found.append(literal)
                continue
            root, value = self._roots[column], float(values[column])
            if enc.coded[root].complete:
                found.append(enc.ge(root, floor(value + INTEGRAL)))
                found.append(enc.le(root, ceil(value - INTEGRAL)))
            elif enc.coded[root].digits is not None:
                nearest = root.at_or_above(min(max(round(value), root.lo), root.hi))
                found += self.formula.holding(root, nearest)
        return [literal for literal in found if abs(literal) != TRUE]
