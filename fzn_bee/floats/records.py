"""The float part of a model, as read.

Its constraints are `Constraint` records, whose `defines` is a float. To the argument kinds of
`model.signatures` they add:

| letter | argument           | held as                                  |
|--------|--------------------|------------------------------------------|
| f, F   | a float, an array  | indices in `FloatModel.variables`        |
| r, R   | constant, an array | a float, a tuple                         |
| D      | a constant set     | `Ranges`                                 |
"""

from math import inf
from typing import NamedTuple

from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import Constraint

TOLERANCE = 1e-6
"""How far a solution may miss a comparison, or the optimum, where a number is no short decimal
or fraction: this share of the sum of the terms' magnitudes, or of 1 if that is more."""

Ranges = tuple[tuple[float, float], ...]
"""Inclusive and ascending."""

ALL_FLOATS: Ranges = ((-inf, inf),)

RELATIONS = ("eq", "ne", "le", "lt")
UNARY = (
    *("abs", "sqrt", "exp", "ln", "log10", "log2", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
_REIFIABLE = {
    **{f"float_{relation}": "ff" for relation in RELATIONS},
    **{f"float_lin_{relation}": "RFr" for relation in RELATIONS},
    "float_in": "frr",
    "float_set_in": "fD",
    # The ends of the ranges, one after another.
    "float_dom": "fR",
}
FLOAT_SIGNATURES = {
    **_REIFIABLE,
    **{
        name + form: kinds + "b" for name, kinds in _REIFIABLE.items() for form in ("_reif", "_imp")
    },
    **{f"float_{name}": "ff" for name in UNARY},
    **{f"float_{name}": "fff" for name in ("plus", "times", "div", "pow", "min", "max")},
    **{f"float_{name}": "fi" for name in ("ceil", "floor", "round")},
    "int2float": "if",
    "array_float_element": "iFf",
    "array_var_float_element": "iFf",
    "array_float_minimum": "fF",
    "array_float_maximum": "fF",
}


class FloatVariable(NamedTuple):
    """A float. Constants have no name."""

    name: str
    ranges: Ranges = ALL_FLOATS
    path: str = ""


class FloatModel(NamedTuple):
    """Floats and their constraints, which also mention an integer model's variables."""

    variables: tuple[FloatVariable, ...]
    constraints: tuple[Constraint, ...]
    outputs: tuple[int, ...] = ()
    goals: tuple[int, ...] = ()


class ContinuousError(BeeError):
    """Floats that the integers do not determine."""

    def __init__(self, variables: list[int]) -> None:
        super().__init__(variables)
        self.variables = variables
        """Those that no constraint claims to define come first."""
