"""What a FlatZinc file asks to have printed."""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from fzn_bee.model.records import Model

if TYPE_CHECKING:
    from fzn_bee.floats.lowering import Floats
else:
    Floats = object  # A quoted field type would start Python's compiler, which takes 1.5 ms.


class Output(NamedTuple):
    """A variable or an array that belongs in each solution."""

    name: str
    variables: tuple[int, ...]
    dimensions: tuple[tuple[int, int], ...] | None
    """The first and last index of each dimension; None for a scalar."""
    floats: bool = False
    """Whether the variables are floats, which are numbered apart."""

    def names(self) -> Iterator[tuple[int, str]]:
        """Each variable, with the modeller's name for it, such as `x[3]`."""
        places = product(*(range(low, high + 1) for low, high in self.dimensions or ()))
        for variable, place in zip(self.variables, places, strict=True):
            yield variable, f"{self.name}{list(place) or ''}".replace(", ", ",")


class FlatZinc(NamedTuple):
    """A file's model, and how to print its solutions."""

    model: Model
    outputs: tuple[Output, ...]
    floats: Floats | None = None
