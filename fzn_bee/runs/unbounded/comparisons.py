"""A model's linear constraints in one form, for reasoning about values far from zero."""

from collections import Counter
from typing import NamedTuple

from fzn_bee.model.records import Constraint


class Comparison(NamedTuple):
    """A constraint whose truth depends only on how a sum compares with a bound.

    It may be reified: then it also depends on a Boolean, which is left out.
    """

    terms: dict[int, int]
    """The coefficient of each variable."""
    bound: int
    inequality: bool
    """Whether it compares by `<=`, or else by `=` or `!=`."""


def comparison(constraint: Constraint) -> Comparison | None:
    """The constraint as a comparison; None if it is not linear."""
    name, args = constraint.name.removesuffix("_reif").removesuffix("_imp"), constraint.args
    if name in ("int_lin_eq", "int_lin_ne", "int_lin_le"):
        coefficients, variables, bound = args[:3]
    elif name in ("int_eq", "int_ne", "int_le", "int_lt"):
        coefficients, variables, bound = (1, -1), args[:2], -(name == "int_lt")
    elif name == "int_plus":
        coefficients, variables, bound = (1, 1, -1), args, 0
    else:
        return None
    terms = Counter[int]()
    for coefficient, variable in zip(coefficients, variables, strict=True):
        terms[variable] += coefficient
    return Comparison(terms, bound, name.endswith(("le", "lt")))
