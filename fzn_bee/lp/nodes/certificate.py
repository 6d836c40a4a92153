"""Exact bounds from the dual simplex's multipliers, as `lp.simplex` derives them from HiGHS's."""

from fzn_bee.lp.nodes.dual import Dual
from fzn_bee.lp.nodes.vectors import words
from fzn_bee.native import Reals, Words, cclass, cfunc, declare, final, i64

ROOM = declare(float, 2.0**60)
"""Multipliers are scaled so that no sum of products passes this, and so none overflows."""


@final
@cclass
class Certifier:
    """After `derive`, `scale * cost >= least + the sum of |reduced| * distance from the bound`."""

    dual: Dual
    cost: Words
    cost_reach: float
    values: Words
    bounds: Words
    scales: Reals
    reaches: Reals
    reduced: Words
    scale: i64
    least: i64

    def __init__(self, dual: Dual, cost: Words, cost_reach: float) -> None:
        """`cost_reach` limits the size of any part of the cost, and of any target."""
        self.dual, self.cost, self.cost_reach = dual, cost, cost_reach
        self.reduced = words(len(cost))
        self.scale = self.least = 0

    def set_rows(self, values: Words, bounds: Words, scales: Reals, reaches: Reals) -> None:
        """The dual's rows are these times `scales`. `reaches` limit the sizes of their sums."""
        self.values, self.bounds, self.scales, self.reaches = values, bounds, scales, reaches

    @cfunc
    def _multiplier(self, t: i64, costed: bool) -> float:
        dual: Dual = self.dual
        amount: float = dual.multipliers[t] if costed else dual.ray[t]
        usable: bool = amount > 0 or dual.exact[dual.tight[t]] != 0
        return amount * self.scales[dual.tight[t]] if usable else 0.0

    @cfunc
    def derive(self, costed: bool) -> bool:
        """From the multipliers, or else from the ray with a scale of 0. False if they overflow."""
        t: i64
        k: i64
        dual: Dual = self.dual
        count: i64 = dual.size if costed else dual.ray_size
        reach: float = 1 + (self.cost_reach if costed else 0.0)
        for t in range(count):
            reach += abs(self._multiplier(t, costed)) * self.reaches[dual.tight[t]]
        if not reach <= ROOM:
            return False
        factor: i64 = int(ROOM / reach)
        self.scale, self.least = factor if costed else 0, 0
        for k in range(len(self.cost)):
            self.reduced[k] = self.cost[k] * self.scale
        for t in range(count):
            whole: i64 = int(self._multiplier(t, costed) * factor)
            row: i64 = dual.tight[t]
            if whole:
                self.least -= whole * self.bounds[row]
                for k in range(dual.rows.starts[row], dual.rows.starts[row + 1]):
                    self.reduced[dual.rows.places[k]] += whole * self.values[k]
                dual.work += dual.rows.starts[row + 1] - dual.rows.starts[row]
        for k in range(len(self.cost)):
            self.least += self.reduced[k] * (
                dual.lower[k] if self.reduced[k] > 0 else dual.upper[k]
            )
        dual.work += 3 * len(self.cost) + 20 * count
        return True
