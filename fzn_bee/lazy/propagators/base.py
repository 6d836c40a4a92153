"""What the network asks of a propagator."""

from fzn_bee.lazy.trail import Trail
from fzn_bee.native import cclass, cfunc, declare, i64, inline
from fzn_bee.native.vectors import Vector

QUICK = declare(i64, 0)
SLOW = declare(i64, 1)
SLOWEST = declare(i64, 2)
"""Priorities: a propagator waits until the quicker ones have nothing to do."""


@cclass
class Propagator:
    """Raises bounds, and must fail if its variables are all fixed and break its constraint.

    It explains an entry by *premises*: bounds that held before the entry, and that imply it
    together with the constraint alone. It stores them with `Trail.because` as it goes, or else
    overrides `explain` to work them out for the few entries that a conflict needs.
    """

    trail: Trail
    number: i64
    """Its place in the network, and so the cause of its entries."""
    priority: i64

    def __init__(self, trail: Trail, number: i64) -> None:
        self.trail = trail
        self.number = number
        self.priority = QUICK

    @cfunc
    def watched(self) -> list[int]:
        """The sides whose rise makes it run."""
        return []

    @cfunc
    def advised(self) -> list[int]:
        """The sides whose every change is passed to `notice`, by their places in this list."""
        return []

    @cfunc
    def notice(self, place: i64, rise: i64) -> bool:
        """An advised side has risen, or fallen back. Returns whether to run."""
        return True

    @cfunc
    def notice_all(self) -> None:
        """The next run must not rely on earlier ones."""

    @cfunc
    def propagate(self) -> bool:
        """Run; False on failure."""
        raise NotImplementedError

    @cfunc
    def explain(self, entry: i64, value: i64, premises: Vector) -> i64:
        """Add premises for an entry's side to reach a value that is at most the entry's.

        Returns the bound that they imply, which is no lower.
        """
        trail = self.trail
        for at in range(trail.stored_to[entry - 1], trail.stored_to[entry]):
            premises.append(trail.stored.data[at])
        return trail.value[entry]

    @cfunc
    def explain_step(self, entry: i64, premises: Vector) -> None:
        """Add premises under which an entry's side stays as far above its parent's."""
        raise NotImplementedError


@cfunc
@inline
def premise(premises: Vector, side: i64, value: i64) -> None:
    """Add a bound to an explanation."""
    premises.append(side)
    premises.append(value)


@cfunc
@inline
def premise_of(premises: Vector, condition: i64) -> None:
    """Add a condition to an explanation."""
    premise(premises, condition, 1 - (condition & 1))
