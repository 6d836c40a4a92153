"""Probing: give a 0/1 column each value in turn, and propagate (Savelsbergh, 1994).

A bound that one value implies becomes a row of two terms. So `sum(x) <= M * open` yields
`x <= open` for each `x`, however large the modeller made `M`.
"""

from collections.abc import Iterator

import numpy as np

from fzn_bee.lp.matrix import INTEGRAL
from fzn_bee.lp.propagation import Propagator
from fzn_bee.lp.rows import Row
from fzn_bee.lp.simplex import Simplex

PROBED = 200
"""The most columns in one round. Each probe copies and compares the whole box."""


def implied_bounds(simplex: Simplex, propagator: Propagator, target: int) -> Iterator[Row]:
    """Rows that the last solution breaks, and no point of the box within the target does."""
    (lower, upper), values = simplex.box, simplex.values
    doubt = np.abs(values - np.rint(values)) * (upper - lower == 1)
    for j in np.argsort(-doubt)[: min(PROBED, int((doubt > INTEGRAL).sum()))].tolist():
        for sign, end in ((1, int(lower[j])), (-1, int(upper[j]))):
            low, high = lower.copy(), upper.copy()
            low[j] = high[j] = end
            simplex.work += 40 + len(values) // 100
            if not propagator.narrow((low, high), target, j):
                yield Row({j: -sign}, -sign * end - 1)
                break
            # A bound gives way by what the probe gained on it, as the column leaves this end.
            away = abs(values[j] - end)
            for side, new, old in ((1, high, upper), (-1, low, lower)):
                gain = side * (old - new)
                for k in np.flatnonzero(side * (values - new) - gain * away > INTEGRAL).tolist():
                    if k != j:
                        slope = sign * int(gain[k])
                        yield Row({k: side, j: -slope}, side * int(new[k]) - slope * end)
