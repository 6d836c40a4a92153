"""A cost that is a sum of tables on one or two variables, as plain data."""

from collections.abc import Sequence
from typing import NamedTuple

HIGHEST = 1 << 36
"""No network's `top` is higher, which leaves the kernel room for fractions and for drift."""


class Edge(NamedTuple):
    """A cost for each two values of two variables, row by row. The first has the lower number."""

    first: int
    second: int
    costs: Sequence[int]


class Row(NamedTuple):
    """Some variables have a load for each value, and their total may not pass the capacity."""

    loads: dict[int, list[int]]
    capacity: int


class Network(NamedTuple):
    """Variables and their values are numbered from 0. No cost is negative."""

    unary: list[list[int]]
    """A cost for each value of each variable."""
    edges: list[Edge]
    rows: list[Row]
    top: int
    """The cost of what is forbidden, which is more than any allowed total."""
    classes: Sequence[int] = ()
    """If given, a number for each value. Those that share one can change places everywhere."""
