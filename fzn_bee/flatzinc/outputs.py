"""What a FlatZinc file asks to have printed."""

from typing import NamedTuple


class Output(NamedTuple):
    """A variable or an array that belongs in each solution."""

    name: str
    variables: tuple[int, ...]
    dimensions: tuple[tuple[int, int], ...] | None
    """The first and last index of each dimension; None for a scalar."""
