"""What the compiler can tell about a formula's size, in the model's terms."""

from collections import Counter
from typing import NamedTuple


class Representation(NamedTuple):
    """An integer after simplification, and how many literals of each kind it has."""

    variable: int
    values: int
    low: int
    high: int
    owner: int
    """The variable whose literals it shares, or itself."""
    order: int = 0
    direct: int = 0
    digits: int = 0
    lazy: bool = False
    """Whether propagators keep its bounds."""


class Sizes(NamedTuple):
    """A formula's clauses."""

    total: int
    by_constraint: Counter[int]
    """By index. The rest of the total ties the literals of integers together."""
    widest: list[Representation]
    estimated: bool = False
    refuted: bool = False
    lazy: set[int] | None = None
    """The constraints that go to propagators; None if the formula is clauses alone."""
