"""Choosing the column to branch on, by what branching on each has done to the cost."""

import numpy as np

from fzn_bee.lp.program import Integers, Reals


class Pseudocosts:
    """The mean rise in the cost for each unit that a branch moves a column, down and up."""

    def __init__(self, widths: Integers) -> None:
        self._gains, self._counts = np.zeros((2, len(widths))), np.zeros((2, len(widths)))
        self._prior = 2 / np.maximum(widths, 1) ** 0.25
        """An untried column is taken to be better than most, unless it has many values."""
        self._total, self._count = 1e-6, 1

    def note(self, column: int, up: bool, gain: float) -> None:
        """A branch raised the cost by this much for each unit."""
        self._gains[int(up), column] += gain
        self._counts[int(up), column] += 1
        self._total, self._count = self._total + gain, self._count + 1

    def untried(self, column: int) -> bool:
        """Whether either branch on a column is still to be noted."""
        return not (self._counts[0, column] and self._counts[1, column])

    def ranked(self, columns: Integers, parts: Reals) -> Integers:
        """The places of these, best first, given the fractional part of each."""
        usual = self._total / self._count
        gains = self._gains[:, columns] + 0.2 * usual * self._prior[columns]
        down, up = gains / (self._counts[:, columns] + 0.2) + 0.02 * usual
        return np.argsort(-down * parts * up * (1 - parts))
