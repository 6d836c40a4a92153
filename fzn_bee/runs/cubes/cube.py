"""A cube, the question asked of it, and the answer. All three travel between processes."""

from typing import NamedTuple

from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Model, Restrictions


class Cube(NamedTuple):
    """A part of the search space. A cost is the objective, negated when maximising."""

    bounds: Restrictions
    floor: int = -INFINITY
    """No solution in it costs less, unless it is no better than one already found."""
    slices: int | None = None
    """Its budget, in slices of search that find nothing. None: split it without searching."""


class Question(NamedTuple):
    """What to look for in each cube."""

    options: Options
    within: Restrictions
    improving: bool
    """Whether to look for ever better solutions, or else for `options.solutions` of any cost."""


class Outcome(NamedTuple):
    """What became of a cube."""

    left: list[Cube] | None
    """Its parts that are still open. None if its search ended with nothing proved."""
    refuted: int = 0
    """How many parts, itself included, fell to simplification alone."""
    seconds: float = 0.0
    """Of processor time."""


def sign_of(model: Model) -> int:
    """The factor between objective and cost."""
    return -1 if model.maximize else 1


def both(first: Restrictions, second: Restrictions) -> Restrictions:
    """The restrictions that hold when both of these do."""
    joint = dict(first)
    for variable, (low, high) in second.items():
        known_low, known_high = joint.get(variable, (low, high))
        joint[variable] = max(low, known_low), min(high, known_high)
    return joint


def cheaper_than(model: Model, cost: int) -> Restrictions:
    """The restriction to solutions that cost less."""
    if model.objective is None or cost >= INFINITY:
        return {}
    return {model.objective: (1 - cost, INFINITY) if model.maximize else (-INFINITY, cost - 1)}
