"""The way between a linear program's columns and the formula's literals."""

from math import ceil, floor

import numpy as np

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.linear.relaxation import Relaxation
from fzn_bee.core.literals import TRUE
from fzn_bee.lp.matrix import INTEGRAL, Box, Floats


class Columns:
    """Some columns are in no clause. Those get no literals, and nothing is learnt about them."""

    def __init__(self, formula: Formula, relaxation: Relaxation) -> None:
        self.formula, enc, rows = formula, formula.encoder, relaxation.rows
        places = {tag: j for j, tag in enumerate(relaxation.box)}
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

    def literals(self, box: Box, wider: Box) -> list[int]:
        """Literals that hold in a box, and not throughout a wider one."""
        columns, values, steps = self._steps
        true = (wider[0][columns] < values) & (values <= box[0][columns])
        false = (box[1][columns] < values) & (values <= wider[1][columns])
        return [*steps[true].tolist(), *(-steps[false]).tolist()]

    def rounding(self, values: Floats, noise: float, seed: int) -> list[int]:
        """Literals that come nearest to these values, the surest first."""
        enc = self.formula.encoder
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
