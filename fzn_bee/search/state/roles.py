"""What each worker of a portfolio is for. All run every strategy, but in other proportions."""

from typing import Literal, NamedTuple


class Role(NamedTuple):
    """How one worker differs from a lone one."""

    favoured: tuple[str, ...] = ()
    """The strategies, by name, that start at once and get most of its time."""
    prover: Literal["stable", "alternating"] = "stable"
    """The kind of oracle that takes its long questions."""
    rival: bool = False
    """Whether it searches the other of the eager and the mixed formula, where there are two."""
    postponed: tuple[str, ...] = ()
    """Strategies that are costly to set up, and that it leaves to other workers for a while."""


_WITHOUT_FORMULA = ("recompiling", "local-search", "mip", "relaxation")

ROLES = (
    Role(("neighbourhoods", "schedules", *_WITHOUT_FORMULA), "alternating"),
    Role(("descent", "shrinking", "cores"), postponed=_WITHOUT_FORMULA),
    Role(("local-search", "mip")),
    Role(("neighbourhoods", "schedules", "descent"), rival=True),
    Role(("cores", "relaxation")),
    Role(("neighbourhoods", "schedules")),
    Role(("descent",), "alternating"),
    Role(("recompiling", "local-search")),
)
"""In the order in which they are filled, and again from the start."""


def role_of(rank: int, portfolio: int) -> Role:
    """That of one among so many workers on the same problem."""
    return ROLES[rank % len(ROLES)] if portfolio > 1 else Role()
