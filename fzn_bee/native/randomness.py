"""Marsaglia's multiply-with-carry generator, which never leaves 63 bits."""

from array import array
from math import log

from fzn_bee.native import Reals, cclass, cfunc, declare, final, i64, inline

_MULTIPLIER = declare(i64, 2083801278)
_LOW_WORD = declare(i64, (1 << 32) - 1)
_QUANTILES = declare(i64, 4096)


@final
@cclass
class Generator:
    """The same numbers whether compiled or not."""

    state: i64
    quantiles: Reals

    def __init__(self, seed: int) -> None:
        self.state = (seed * 2654435761 + 88172645463325252) % (1 << 60) + 1
        self.quantiles = array("d", [-log((k + 0.5) / _QUANTILES) for k in range(_QUANTILES)])

    @cfunc
    @inline
    def below(self, limit: i64) -> i64:
        """One of `0..limit - 1`. Of a limit beyond 31 bits, only evenly spaced ones."""
        self.state = _MULTIPLIER * (self.state & _LOW_WORD) + (self.state >> 32)
        bits: i64 = (self.state & _LOW_WORD) >> 1
        if limit >> 31:
            return bits * (limit >> 31)
        return (bits * limit) >> 31

    @cfunc
    @inline
    def early(self, limit: i64) -> i64:
        """One of `0..limit - 1`, the smaller the likelier."""
        return self.below(self.below(limit) + 1)

    @cfunc
    def scale_free(self, limit: i64) -> i64:
        """One of `1..limit`, with each number of binary digits as likely."""
        digits: i64 = 0
        while limit >> digits:
            digits += 1
        return 1 + self.below(max(1, limit >> self.below(digits)))

    @cfunc
    @inline
    def uniform(self) -> float:
        """From 0, and below 1."""
        return self.below(1 << 30) / 2.0**30

    @cfunc
    @inline
    def exponential(self) -> float:
        """With a mean of 1."""
        return self.quantiles[self.below(_QUANTILES)]
