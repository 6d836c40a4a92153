"""A cube, the task set in it, and the outcome. All three travel between processes."""

from typing import NamedTuple

from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Restrictions


class Cube(NamedTuple):
    """A part of the search space. A cost is the objective, negated when maximising."""

    bounds: Restrictions
    floor: int = -INFINITY
    """No solution in it costs less, unless it is no better than one already found."""
    budget: int | None = None
    """How many turns of search may find nothing before it is split. None: split it at once."""


class CubeTask(NamedTuple):
    """What to look for in each cube."""

    options: Options
    within: Restrictions
    improving: bool
    """Whether to look for ever better solutions, or else for `options.solutions` of any cost."""


class Outcome(NamedTuple):
    """What became of a cube."""

    left: list[Cube] | None
    """Its children that are still open. None if its search ended with nothing proved."""
    refuted: int = 0
    """How many cubes, itself included, fell to simplification alone."""
    seconds: float = 0.0
    """Of processor time."""


def both(first: Restrictions, second: Restrictions) -> Restrictions:
    """The restrictions that hold when both of these do."""
    joint = dict(first)
    for variable, (low, high) in second.items():
        known_low, known_high = joint.get(variable, (low, high))
        joint[variable] = max(low, known_low), min(high, known_high)
    return joint
