"""What every experiment's instances have in common."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fzn_bee import Model


class Instance(NamedTuple):
    """A model, the variables that make its answer, and a check that knows nothing of BEE."""

    name: str
    model: Model
    variables: Any
    is_correct: Callable[[Any], bool]
    satisfiable: bool = True
    """Known from the construction or from the literature."""
