"""The constraints whose result follows from their other arguments, as plain functions."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from fzn_bee.model.records import Constraint
from fzn_bee.model.signatures import SIGNATURES

Function = Callable[..., int | None]
"""Gives None where there is no result."""


def dot(weights: Sequence[int], numbers: Sequence[int]) -> int:
    return sum(weight * number for weight, number in zip(weights, numbers, strict=True))


def _power(base: int, exponent: int) -> int | None:
    if abs(exponent) > 300:
        if abs(base) > 1:
            return 0 if exponent < 0 else None
        exponent = (2 + exponent % 2) * (1 if exponent > 0 else -1)
    return None if base == 0 and exponent < 0 else math.trunc(Fraction(base) ** exponent)


def _element(index: int, array: Sequence[int]) -> int | None:
    return dict(enumerate(array, 1)).get(index)


FUNCTIONS: dict[str, Function] = {
    "bool_not": lambda a: 1 - a,
    "bool2int": lambda a: a,
    "bool_lin_eq": dot,
    "int_plus": lambda x, y: x + y,
    "int_times": lambda x, y: x * y,
    "int_div": lambda x, y: math.trunc(Fraction(x, y)) if y else None,
    "int_mod": lambda x, y: abs(x) % abs(y) * (-1 if x < 0 else 1) if y else None,
    "int_pow": _power,
    "int_abs": abs,
    "int_min": min,
    "int_max": max,
    "array_int_minimum": lambda xs: min(xs, default=None),
    "array_int_maximum": lambda xs: max(xs, default=None),
    "array_int_element": _element,
    "array_bool_element": _element,
    "array_var_int_element": _element,
    "array_var_bool_element": _element,
}


def result_position(name: str) -> int:
    """Which argument of a function is its result."""
    return 0 if name in ("array_int_minimum", "array_int_maximum") else len(SIGNATURES[name]) - 1


def result_of(constraint: Constraint, value_of: Callable[[int], int]) -> int | None:
    """The result of a function, whose result argument is not looked at."""
    inputs: list[Any] = []
    position = result_position(constraint.name)
    for place, kind in enumerate(SIGNATURES[constraint.name]):
        arg = constraint.args[place]
        if place == position:
            continue
        if kind in "bi":
            arg = value_of(arg)
        elif kind in "BI":
            arg = [value_of(variable) for variable in arg]
        inputs.append(arg)
    return FUNCTIONS[constraint.name](*inputs)
