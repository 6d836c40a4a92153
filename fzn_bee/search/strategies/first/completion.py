"""Completing given values to a solution, by compiling what is left of the model around them."""

from collections.abc import Iterable

from fzn_bee.model.errors import TooLargeError
from fzn_bee.search.state.compilation import Compilation, compile_request
from fzn_bee.search.strategies.guide import preferred


def remainder(whole: Compilation, values: Iterable[tuple[int, int]]) -> Compilation | None:
    """The model with these variables at these values; None if simplification refutes that."""
    request = whole.request._replace(open_objective=False).within(whole.assumed)
    fixed = {variable: (value, value) for variable, value in values}
    return compile_request(whole.context, request.within(fixed))


def open_search(rest: Compilation) -> bool:
    """Encode a remainder, and point its quick oracle along the annotation; False if too large."""
    try:
        formula = rest.formula
    except TooLargeError:
        return False
    rest.quick.steer(list(preferred(formula)), rest.context.settings.first.guided_conflicts)
    return True
