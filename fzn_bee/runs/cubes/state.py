"""How far a run in cubes has come: all that a checkpoint has to keep."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from fzn_bee.model.records import Restrictions
from fzn_bee.runs.cubes.cube import Cube


class Pass(IntEnum):
    """Each pass splits the whole problem afresh. Most runs have only the first."""

    SEARCH = 0
    """For the solutions, or the best one."""
    TIES = 2
    """For the other optimal solutions. Checkpoints store these numbers, and older ones use 1."""


@dataclass
class State:
    """Whatever a pass has yet to find lies in an open cube, at every moment."""

    current: Pass = Pass.SEARCH
    assumed: Restrictions | None = None
    """The ranges given to unbounded integers; None until they are known."""
    open: dict[int, Cube] = field(default_factory=lambda: {0: Cube({})})
    closed: list[Restrictions] = field(default_factory=list)
    """The cubes that a job of their own has closed."""
    pruned: int = 0
    """How many more were refuted while splitting."""
    refuted: int = 0
    """How many of both kinds needed no SAT call."""
    solutions: list[Sequence[int]] = field(default_factory=list)
    """When optimising, only the best, and then its ties."""

    def statistics(self) -> dict[str, int | float | str]:
        """The counts, under the names that `-s` prints."""
        closed = len(self.closed) + self.pruned
        return {
            "cubes": closed + len(self.open),
            "cubesClosed": closed,
            "cubesRefuted": self.refuted,
        }
