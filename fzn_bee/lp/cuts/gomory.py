"""Gomory's mixed-integer cuts. The basis only suggests multipliers: the rest is in integers."""

import numpy as np

from fzn_bee.lp.matrix import Floats, Integers
from fzn_bee.lp.rows import Row
from fzn_bee.lp.simplex import HEADROOM, Simplex

UNIT = 1 << 36
"""Multipliers are rounded to this many parts of 1, which is about as exact as HiGHS is."""

PRECISION = 1 << 20
"""And the rounded row to this many."""

LARGEST_COEFFICIENT = 100_000
"""A cut is scaled down to this, since larger coefficients make the simplex method unstable."""

TRIED = 40
"""Rows of the basis in one round. Each costs a pass over the whole matrix."""


def gomory_cuts(simplex: Simplex) -> list[Row]:
    """Rows that every integer point of the box satisfies, for the most fractional columns."""
    if not len(simplex.matrix.value):
        return []
    basics, values, found = simplex.basics(), simplex.values, []
    doubt = np.where(basics >= 0, np.abs(values - np.rint(values))[np.maximum(basics, 0)], 0)
    for place in np.argsort(-doubt)[: min(TRIED, int((doubt > 0.01).sum()))]:
        simplex.work += 200 + 5 * simplex.iteration_work
        if cut := rounded(simplex, simplex.inverse_row(int(place))):
            used = np.flatnonzero(cut[0])
            found.append(Row(dict(zip(used.tolist(), cut[0][used].tolist(), strict=True)), cut[1]))
    return found


def rounded(simplex: Simplex, multipliers: Floats) -> tuple[Integers, int] | None:
    """The mixed-integer rounding of any sum of the rows, each with its slack as a variable."""
    matrix, (lower, upper) = simplex.matrix, simplex.box
    reach = simplex.reach((np.abs(multipliers) + 1) * (multipliers != 0))
    if not reach * PRECISION < HEADROOM:
        return None
    unit = min(UNIT, 1 << int(HEADROOM / (reach + 1)).bit_length() - 1)
    whole = np.rint(multipliers * unit).astype(np.int64)
    summed = matrix.combined(whole, len(lower))
    # Each column is measured from one of its bounds: the nearer, unless the other spares a
    # coefficient that is nearly whole from being rounded down.
    signs = np.where(2 * simplex.values > lower + upper, -1, 1)
    signs = np.where(signs * summed % unit > unit - (unit >> 20), -signs, signs)
    ends = np.where(signs > 0, lower, upper)
    quotient, rest = divmod(int(whole @ matrix.bound - summed @ ends), unit)
    if not 0.01 * unit < rest < 0.99 * unit:
        return None

    def floor_of(numbers: Integers) -> Integers:
        over = np.maximum(numbers % unit - rest, 0)
        parts: Integers = over * PRECISION // (unit - rest)
        return PRECISION * (numbers // unit) + parts

    slacks = np.where(matrix.exact, 0, floor_of(whole))
    taken = matrix.combined(slacks, len(lower))
    shifted = np.where(lower < upper, floor_of(signs * summed) - signs * taken, 0)
    bound = PRECISION * quotient - int(slacks @ matrix.bound - taken @ ends)
    divisor = 1 << (int(np.abs(shifted).max()) // LARGEST_COEFFICIENT).bit_length()
    coefficients = signs * (shifted // divisor)
    return coefficients, bound // divisor + int(coefficients @ ends)
