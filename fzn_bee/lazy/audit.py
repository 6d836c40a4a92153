"""Every inference of the propagators, with its premises, for tests to check."""

from collections.abc import Sequence

from fzn_bee.lazy.bridge import Bridge
from fzn_bee.lazy.propagators.base import SLOWEST
from fzn_bee.lazy.trail import GUESSED
from fzn_bee.native import cfunc, i64
from fzn_bee.native.vectors import Vector

Fact = tuple[int, int]
"""A side and a lower bound."""


@cfunc
def _facts(premises: Vector) -> list[Fact]:
    facts = [(premises.data[at], premises.data[at + 1]) for at in range(0, premises.size, 2)]
    premises.size = 0
    return facts


def audit(bridge: Bridge, guesses: Sequence[Fact]) -> tuple[list[list[Fact]], list[int] | None]:
    """Propagate each guess that is still open, and then take all back.

    Returns the sets of bounds that are claimed not to hold together, and the bounds that were
    reached, or None on failure. Each entry is explained at its own value and at the least.
    """
    network = bridge.network
    trail = bridge.trail
    network.restart()
    consistent = network.propagate(SLOWEST)
    side: i64
    for side, value in guesses:
        if consistent and trail.lb[side] < value <= trail.ub(side):
            consistent = trail.push(side, value, GUESSED, 0, 0) and network.propagate(SLOWEST)
    claims = []
    premises = Vector()
    for entry in range(1, trail.size):
        for wanted in {trail.old[entry] + 1, trail.value[entry]} if trail.cause[entry] >= 0 else ():
            implied = network.propagators[trail.cause[entry]].explain(entry, wanted, premises)
            facts = _facts(premises)
            assert implied >= wanted, "the explanation is too weak"
            for side, value in facts:
                assert trail.before(side, entry) >= value, "a premise did not hold"
            claims.append([*facts, (trail.side[entry] ^ 1, 1 - implied)])
    if not consistent:
        bridge.explainer.failure(premises)
        claims.append(_facts(premises))
        for side, value in claims[len(claims) - 1]:
            assert trail.lb[side] >= value, "a premise of the failure does not hold"
    bounds = bridge.bounds() if consistent else None
    network.undo(1)
    return claims, bounds
