"""A copy of the dual simplex's state. Going back to one costs about as much as one pivot."""

from fzn_bee.lp.nodes.dual import Dual
from fzn_bee.lp.nodes.vectors import copy, reals, words
from fzn_bee.native import Reals, Words, cclass, cfunc, final, i64


@final
@cclass
class Snapshot:
    """It is lost when the dual takes more rows."""

    dual: Dual
    owner: i64
    size: i64
    height: i64
    pivots: i64
    objective: float
    numbers: Reals
    indices: Words

    def __init__(self, dual: Dual) -> None:
        self.dual, self.owner = dual, -1
        self.size = self.height = self.pivots = 0
        self.objective, self.numbers, self.indices = 0.0, reals(1), words(2 * dual.capacity)

    @cfunc
    def save(self, owner: i64) -> None:
        """Copy the state, under a number that `restore` must give."""
        t: i64
        dual: Dual = self.dual
        self.owner, self.size, self.height = owner, dual.size, len(dual.activity)
        self.objective, self.pivots = dual.objective, dual.pivots
        needed: i64 = 2 * len(dual.x) + self.height + self.size * (self.size + 2)
        if needed > len(self.numbers):
            self.numbers = reals(needed + needed // 2)
        for t in range(self.size):
            self.indices[2 * t], self.indices[2 * t + 1] = dual.basic[t], dual.tight[t]
        self._exchange(True)

    @cfunc
    def restore(self, owner: i64) -> None:
        """Go back to the copy, if it is still this owner's."""
        t: i64
        dual: Dual = self.dual
        if owner != self.owner or self.height != len(dual.activity):
            return
        for t in range(dual.size):
            dual.place[dual.basic[t]] = dual.slot[dual.tight[t]] = -1
        dual.size, dual.objective, dual.pivots = self.size, self.objective, self.pivots
        for t in range(self.size):
            dual.basic[t], dual.tight[t] = self.indices[2 * t], self.indices[2 * t + 1]
            dual.place[dual.basic[t]] = dual.slot[dual.tight[t]] = t
        self._exchange(False)

    @cfunc
    def _exchange(self, saving: bool) -> None:
        p: i64
        dual: Dual = self.dual
        at: i64 = self._copy(dual.x, 0, len(dual.x), 0, saving)
        at = self._copy(dual.reduced, 0, len(dual.x), at, saving)
        at = self._copy(dual.activity, 0, self.height, at, saving)
        at = self._copy(dual.multipliers, 0, self.size, at, saving)
        at = self._copy(dual.weights, 0, self.size, at, saving)
        for p in range(self.size):
            at = self._copy(dual.inverse, p * dual.capacity, self.size, at, saving)
        dual.work += at // 2

    @cfunc
    def _copy(self, live: Reals, start: i64, count: i64, at: i64, saving: bool) -> i64:
        if saving:
            copy(self.numbers, at, live, start, count)
        else:
            copy(live, start, self.numbers, at, count)
        return at + count
