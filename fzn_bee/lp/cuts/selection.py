"""Choosing a round's cuts: deep, sparse, and unlike one another (Achterberg, 2007)."""

from collections.abc import Iterable
from math import gcd

import numpy as np

from fzn_bee.lp.matrix import Box, Matrix
from fzn_bee.lp.rows import LARGEST, Row
from fzn_bee.lp.simplex import Simplex

DEPTH = 1e-4
"""A cut must pass at least this far from the solution that it removes."""

LARGEST_COEFFICIENT = 1 << 20
"""A cut is scaled down to this, since larger coefficients make the simplex method unstable."""

PARALLEL = 0.9
"""Of two cuts whose cosine is greater, the second adds little."""

SHORT = 2
"""Cuts with no more terms cost so little that all are taken."""

ENTRIES = 2000
"""A round's longer cuts may have this many coefficients, and one more for each column."""


def _scaled_down(cut: Row, box: Box) -> Row:
    """Divided and rounded down, with each column measured from the bound that adds least."""
    largest = max(map(abs, cut.terms.values()), default=0)
    divisor = max(1, gcd(*cut.terms.values()))
    divisor *= 1 + largest // divisor // LARGEST_COEFFICIENT
    if divisor == 1:
        return cut
    ends = {j: int(box[a < 0][j]) for j, a in cut.terms.items()}
    terms = {j: abs(a) // divisor * (1 if a > 0 else -1) for j, a in cut.terms.items()}
    room = (cut.bound - sum(a * ends[j] for j, a in cut.terms.items())) // divisor
    bound = room + sum(a * ends[j] for j, a in terms.items())
    return Row({j: a for j, a in terms.items() if a}, bound)


def selected(candidates: Iterable[Row], simplex: Simplex) -> Matrix:
    """The cuts that are worth their rows."""
    scaled = (_scaled_down(cut, simplex.box) for cut in candidates)
    cuts = Matrix.of([cut for cut in scaled if abs(cut.bound) < LARGEST])
    starts, columns = cuts.starts(), len(simplex.values)
    lengths, norms = np.diff(starts), np.sqrt(cuts.sums((cuts.value * 1.0) ** 2)) + 1e-9
    depth = -cuts.slacks(simplex.values) / norms
    magnitude = np.maximum(simplex.program.box[1], -simplex.program.box[0]) * 1.0
    fit = (depth > DEPTH) & (cuts.sums(np.abs(cuts.value) * magnitude[cuts.column]) < LARGEST)
    chosen, room = fit & (lengths <= SHORT), ENTRIES + columns
    longer = fit & ~chosen
    cuts, short = cuts.only(longer), cuts.only(chosen)
    starts, lengths, depth = cuts.starts(), lengths[longer], depth[longer]
    unit = cuts.value / norms[longer][cuts.row]
    chosen, alike = np.zeros(cuts.height, np.bool_), np.zeros(cuts.height, np.bool_)
    for i in np.argsort(-depth / lengths**0.25).tolist():
        if not alike[i] and lengths[i] <= room:
            chosen[i], room, direction = True, room - lengths[i], np.zeros(columns)
            direction[cuts.column[starts[i] : starts[i + 1]]] = unit[starts[i] : starts[i + 1]]
            alike |= cuts.sums(unit * direction[cuts.column]) > PARALLEL
    simplex.work += 300 + len(unit) + int(chosen.sum()) * (20 + len(unit) // 150)
    return short.joined(cuts.only(chosen))
