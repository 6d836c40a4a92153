"""Gomory's mixed-integer cuts. The basis only suggests multipliers: the rest is in integers."""

import numpy as np

from fzn_bee.lp.program import HEADROOM, Integers, Program, Reals
from fzn_bee.lp.rows import Row

UNIT = 1 << 36
"""Multipliers are rounded to this many parts of 1."""

PRECISION = 1 << 20
"""And the rounded row to this many."""

LARGEST_COEFFICIENT = 100_000

TRIED, KEPT = 30, 15
"""Cuts in one round."""

DEPTH = 1e-3
"""A cut must pass at least this far from the solution that it removes."""


def gomory_cuts(program: Program) -> list[Row]:
    """Rows that the last solution breaks, and that every integer point of its box satisfies."""
    basics, values = program.basics(), program.values
    doubt = np.where(basics >= 0, np.abs(values - np.rint(values))[np.maximum(basics, 0)], 0)
    tags, found = list(program.columns), []
    for place in np.argsort(-doubt)[: min(TRIED, int((doubt > 0.01).sum()))]:
        if cut := rounded(program, program.inverse_row(int(place))):
            coefficients, bound = cut
            used = np.flatnonzero(coefficients)
            depth = (coefficients @ values - bound) / (np.linalg.norm(coefficients) + 1e-9)
            if depth > DEPTH and len(used) <= 300 + len(values) // 10:
                terms = {tags[i]: int(coefficients[i]) for i in used.tolist()}
                found.append((depth / len(used) ** 0.25, Row(terms, bound)))
    found.sort(key=lambda pair: -pair[0])
    return [row for _, row in found[:KEPT]]


def rounded(program: Program, multipliers: Reals) -> tuple[Integers, int] | None:
    """The mixed-integer rounding of any sum of the rows, each with its slack as a variable."""
    matrix, lower, upper = program.matrix, program.lower, program.upper
    reach = program.reach((np.abs(multipliers) + 1) * (multipliers != 0))
    if not reach * PRECISION < HEADROOM:
        return None
    unit = min(UNIT, 1 << int(HEADROOM / (reach + 1)).bit_length() - 1)
    whole = np.rint(multipliers * unit).astype(np.int64)
    summed = matrix.combined(whole, len(lower))
    # Each column is measured from one of its bounds: the nearer, unless the other spares a
    # coefficient that is nearly whole from being rounded down.
    signs = np.where(2 * program.values > lower + upper, -1, 1)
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
