"""What each worker of a portfolio is for. Each can run every strategy, in its own proportions.

The first two split a lone worker's strategies between them, so that each strategy's set-up is paid
for once, and what it learns stays in one place.
"""

from typing import Literal, NamedTuple


class Role(NamedTuple):
    """How one worker differs from a lone one."""

    favoured: tuple[str, ...] = ()
    """The strategies, by name, that start at once and get most of its time."""
    slighted: tuple[str, ...] = ()
    """Those that get less, since another worker favours them."""
    left: tuple[str, ...] = ()
    """Those that it leaves to others, until one of them has found the best solution."""
    prover: Literal["stable", "alternating"] = "stable"
    """The kind of oracle that takes its long questions."""
    rival: bool = False
    """Whether it searches the other of the eager and the mixed formula, where there are two."""


ROLES = (
    Role(slighted=("descent",), prover="alternating"),
    Role(("descent",), left=("cores", "relaxation", "mip", "lattice", "local-search")),
    Role(("local-search", "mip")),
    Role(("neighbourhoods", "schedules", "descent"), rival=True),
    Role(("cores", "relaxation")),
    Role(("neighbourhoods", "schedules")),
    Role(("descent",), prover="alternating"),
    Role(("recompiling", "local-search")),
)
"""In the order in which they are filled, and again from the start."""


def role_of(rank: int, portfolio: int) -> Role:
    """That of one among so many workers on the same problem."""
    return ROLES[rank % len(ROLES)] if portfolio > 1 else Role()
