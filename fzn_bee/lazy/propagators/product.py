"""The product of two integers, on bounds.

Once both signs are known, the product is monotone in both magnitudes, and each bound follows from
two others. Until then only the product is narrowed, to the range of the corners.
"""

from fzn_bee.lazy.propagators.base import Propagator
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Product
from fzn_bee.native import cclass, cfunc, final, i64


@final
@cclass
class ProductPropagator(Propagator):
    """Works on whichever sides of the factors are not negative."""

    x: i64
    y: i64
    result: i64

    def __init__(self, trail: Trail, number: i64, record: Product) -> None:
        Propagator.__init__(self, trail, number)
        self.x, self.y, self.result = record

    @cfunc
    def watched(self) -> list[int]:
        return [self.x, self.x ^ 1, self.y, self.y ^ 1, self.result, self.result ^ 1]

    @cfunc
    def propagate(self) -> bool:
        trail = self.trail
        trail.work += 12
        x = self.x if trail.lb[self.x] >= 0 else self.x ^ 1
        y = self.y if trail.lb[self.y] >= 0 else self.y ^ 1
        if trail.lb[x] < 0 or trail.lb[y] < 0:
            return self._corners(self.x, self.result) and self._corners(self.x ^ 1, self.result ^ 1)
        z = self.result ^ (x ^ self.x) ^ (y ^ self.y)
        return (
            self._infer(z, trail.lb[x] * trail.lb[y], x, y, x, y)
            and self._infer(z ^ 1, -trail.ub(x) * trail.ub(y), x ^ 1, y ^ 1, x, y)
            and self._divide(x, y, z)
            and self._divide(y, x, z)
        )

    @cfunc
    def _divide(self, x: i64, y: i64, z: i64) -> bool:
        trail = self.trail
        if trail.ub(y) > 0 and not self._infer(x, -(-trail.lb[z] // trail.ub(y)), z, y ^ 1, x, y):
            return False
        return trail.lb[y] == 0 or self._infer(x ^ 1, -(trail.ub(z) // trail.lb[y]), z ^ 1, y, x, y)

    @cfunc
    def _infer(self, side: i64, value: i64, first: i64, second: i64, x: i64, y: i64) -> bool:
        """A bound follows from those of two sides, given that `x` and `y` are not negative."""
        trail = self.trail
        if value <= trail.lb[side]:
            return True
        trail.because(first, trail.lb[first])
        trail.because(second, trail.lb[second])
        trail.because(x, 0)
        trail.because(y, 0)
        return trail.push(side, value, self.number, 0, 0)

    @cfunc
    def _corners(self, x: i64, z: i64) -> bool:
        trail = self.trail
        y = self.y
        least = min(
            trail.lb[x] * trail.lb[y],
            trail.lb[x] * trail.ub(y),
            trail.ub(x) * trail.lb[y],
            trail.ub(x) * trail.ub(y),
        )
        if least <= trail.lb[z]:
            return True
        for mirrored in range(2):
            trail.because(x ^ mirrored, trail.lb[x ^ mirrored])
            trail.because(y ^ mirrored, trail.lb[y ^ mirrored])
        return trail.push(z, least, self.number, 0, 0)
