"""The integer solutions of linear equations, as one of them plus a reduced basis of the rest.

Equations with large coefficients have few solutions, far apart, so branching on their variables
hardly ever meets one. Multiples of short, nearly orthogonal differences between solutions are
much better variables (Aardal, Hurkens and Lenstra, 2000). The reduction is that of Lenstra,
Lenstra and Lovász, in integers only (de Weger, 1987). Its time grows with the fourth power of the
number of variables.
"""

from collections.abc import Sequence
from math import isqrt
from operator import mul
from typing import NamedTuple

Vector = list[int]

EXCHANGE = 99, 100
"""Neighbours change places if that shortens the first's orthogonal part below this fraction."""


class Lattice(NamedTuple):
    """The solutions are `origin` plus the integer multiples of the `basis`."""

    origin: Vector
    basis: list[Vector]
    limits: list[int]
    """No solution in the box needs a multiple of a larger size."""


class _Reduction:
    """Vectors with their Gram-Schmidt coefficients, each times a determinant to keep it whole."""

    def __init__(self) -> None:
        self.vectors: list[Vector] = []
        self.shadows: list[Vector] = []
        self.determinants = [1]

    def append(self, vector: Vector) -> None:
        self.vectors.append(vector)
        shadow: Vector = []
        self.shadows.append(shadow)
        d = self.determinants
        for other, theirs in zip(self.vectors, self.shadows, strict=True):
            product = sum(map(mul, vector, other))
            for i in range(len(theirs)):
                product = (d[i + 1] * product - shadow[i] * theirs[i]) // d[i]
            shadow.append(product)
        d.append(shadow.pop())

    def shorten(self, k: int, j: int) -> None:
        """Take the nearest multiple of vector `j` from vector `k`."""
        shadow, d = self.shadows[k], self.determinants[j + 1]
        if times := (2 * shadow[j] + d) // (2 * d):
            pairs = zip(self.vectors[k], self.vectors[j], strict=True)
            self.vectors[k] = [a - times * b for a, b in pairs]
            shadow[:j] = [a - times * b for a, b in zip(shadow, self.shadows[j], strict=False)]
            shadow[j] -= times * d

    def reduce(self) -> None:
        """After a vector has been appended to a reduced basis."""
        d, shadows, k = self.determinants, self.shadows, max(1, len(self.vectors) - 1)
        while k < len(shadows):
            self.shorten(k, k - 1)
            overlap = shadows[k][k - 1]
            swapped = (d[k + 1] * d[k - 1] + overlap * overlap) // d[k]
            if EXCHANGE[1] * swapped >= EXCHANGE[0] * d[k]:
                for j in range(k - 2, -1, -1):
                    self.shorten(k, j)
                k += 1
                continue
            self.vectors[k - 1], self.vectors[k] = self.vectors[k], self.vectors[k - 1]
            shadows[k - 1], shadows[k] = shadows[k][:-1], [*shadows[k - 1], overlap]
            for later in shadows[k + 1 :]:
                old = later[k]
                later[k] = (d[k + 1] * later[k - 1] - overlap * old) // d[k]
                later[k - 1] = (swapped * old + overlap * later[k]) // d[k + 1]
            d[k], k = swapped, max(1, k - 1)


def solutions(
    rows: Sequence[Vector], totals: Vector, box: Sequence[tuple[int, int]]
) -> Lattice | None:
    """The origin is near the box's centre. None if no integer solution was found.

    Each variable is a vector: a unit that makes the box a cube, and then its coefficients, so
    heavily weighted that the short vectors are those that leave every sum unchanged.
    """
    count, widest = len(box), max(high - low for low, high in box)
    units = [2 * (widest // max(1, high - low)) for low, high in box]
    heavy = max(units) * widest * max(abs(a) for row in rows for a in row) << count
    reduction = _Reduction()
    for j, unit in enumerate(units):
        own = [unit * (i == j) for i in range(count)]
        reduction.append(own + [heavy * row[j] for row in rows])
        reduction.reduce()
    centre = [unit * (low + high) // 2 for unit, (low, high) in zip(units, box, strict=True)]
    reduction.append(centre + [heavy * total for total in totals])
    for j in reversed(range(count)):
        reduction.shorten(count, j)
    *vectors, offset = reduction.vectors
    rank = sum(not any(vector[count:]) for vector in vectors)
    if any(offset[count:]) or any(any(vector[count:]) for vector in vectors[:rank]):
        return None
    d, limits = reduction.determinants, [0] * rank
    # Along each orthogonal part, a point of the box is within its radius of the centre.
    squared_radius = count * (widest + 1) ** 2
    for j in reversed(range(rank)):
        later = sum(abs(reduction.shadows[k][j]) * limits[k] for k in range(j + 1, rank))
        limits[j] = isqrt(squared_radius * d[j] // d[j + 1]) + later // d[j + 1] + 2
    return Lattice(
        [(c - o) // unit for c, o, unit in zip(centre, offset, units, strict=False)],
        [[a // unit for a, unit in zip(vector, units, strict=False)] for vector in vectors[:rank]],
        limits,
    )
