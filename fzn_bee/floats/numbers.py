"""Arithmetic that is exact wherever it can be.

An `int` or a `Fraction` is exact. A `float` is known only up to rounding, and so is whatever is
computed from one.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

Number = int | Fraction | float

NOISE = 1e-12
"""Inexact numbers that differ by this share are equal: it allows thousands of roundings."""

LEAST = Fraction(1, 10**300)
"""MiniZinc writes "above 0" as "at least the least float", which is smaller than this."""

_DECIMALS = ((15, 13), (12, 8))
"""A float is taken for a decimal if, rounded to the first count of digits, it has only the second.
That undoes MiniZinc's rounding, and a root or a logarithm seldom passes."""

_SIMPLE_FRACTION = 10**8
"""The same for a fraction whose numerator and denominator have at most this product."""

_LARGEST_EXPONENT = 709
"""Past this, the exponential functions overflow a float."""


def intended(literal: float) -> Number:
    """The decimal or fraction that a literal stands for, or else the literal."""
    if math.isinf(literal):
        return literal
    if literal.is_integer() and abs(literal) <= 2**53:
        return int(literal)
    if abs(literal) < LEAST:
        return Fraction(literal)
    for digits, significant in _DECIMALS:
        text = f"{literal:.{digits - 1}e}"
        if len(text.partition("e")[0].replace(".", "").strip("-0")) <= significant:
            return _plain(Fraction(text))
    near = Fraction(literal).limit_denominator(max(1, int(_most_denominator(literal))))
    return near if magnitude(near - literal) <= NOISE * abs(literal) else literal


def _most_denominator(value: float) -> float:
    return min(math.sqrt(_SIMPLE_FRACTION / abs(value)), _SIMPLE_FRACTION)


def _plain(value: Fraction) -> Number:
    """Whole numbers are kept as `int`, which is many times faster."""
    return value.numerator if value.denominator == 1 else value


def is_exact(value: Number) -> bool:
    """Whether no rounding went into a number."""
    return type(value) is not float


def magnitude(value: Number) -> Number:
    """The absolute value."""
    return -value if value < 0 else value


def total(parts: Iterable[Number]) -> Number:
    """The sum; 0 if inexact parts cancel."""
    parts = list(parts)
    result: Number = sum(parts)
    if is_exact(result) or math.isinf(result):
        return result
    result = math.fsum(parts)
    return 0 if magnitude(result) <= NOISE * max(map(magnitude, parts)) else result


def times(first: Number, second: Number) -> Number:
    """The product, in which 0 outweighs infinity."""
    return first * second if first and second else 0


def divided(dividend: Number, divisor: Number) -> Number:
    """The quotient, exact if both are."""
    if isinstance(dividend, float) or isinstance(divisor, float):
        return dividend / divisor
    return _plain(Fraction(dividend, divisor))


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, float) and magnitude(exponent - round(exponent)) <= NOISE:
        exponent = round(exponent)
    rounded = math.pow(base, exponent)  # It raises where the power is undefined or too large.
    if is_exact(base) and exponent == int(exponent) and magnitude(exponent) <= _LARGEST_EXPONENT:
        return _plain(Fraction(base) ** int(exponent))
    return rounded


def _periodic(function: Callable[[Number], float]) -> Callable[[Number], Number]:
    """The function, with 0 at the multiples of pi that a float can only come near."""
    return lambda x: 0 if magnitude(y := function(x)) <= NOISE * magnitude(x) else y


class Function(NamedTuple):
    """A function of one float."""

    apply: Callable[[Number], Number]
    domain: tuple[Number, Number] = (-inf, inf)
    strict: bool = False
    """Whether the domain's ends are left out."""
    image: tuple[Number, Number] | None = None
    """None if it is increasing."""
    inverse: Callable[[Number], Number] | None = None


_FINITE = -_LARGEST_EXPONENT, _LARGEST_EXPONENT
FUNCTIONS = {
    "sqrt": Function(math.sqrt, (0, inf), inverse=lambda y: y * y),
    "exp": Function(math.exp, (-inf, _LARGEST_EXPONENT), inverse=math.log),
    "ln": Function(math.log, (0, inf), strict=True, inverse=math.exp),
    "log10": Function(math.log10, (0, inf), strict=True, inverse=lambda y: _power(10, y)),
    "log2": Function(math.log2, (0, inf), strict=True, inverse=lambda y: _power(2, y)),
    "sin": Function(_periodic(math.sin), image=(-1, 1)),
    "cos": Function(_periodic(math.cos), image=(-1, 1)),
    "tan": Function(_periodic(math.tan), image=(-inf, inf)),
    "asin": Function(math.asin, (-1, 1)),
    "acos": Function(math.acos, (-1, 1), image=(0, math.pi)),
    "atan": Function(math.atan),
    "sinh": Function(math.sinh, _FINITE),
    "cosh": Function(math.cosh, _FINITE, image=(1, inf)),
    "tanh": Function(math.tanh),
    "asinh": Function(math.asinh),
    "acosh": Function(math.acosh, (1, inf)),
    "atanh": Function(math.atanh, (-1, 1), strict=True),
}
_OPERATIONS: dict[str, Callable[..., Number]] = {
    "times": times,
    "div": divided,
    "pow": _power,
    "abs": magnitude,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "element": lambda index, *values: values[index - 1],
}


def applied(name: str, arguments: Sequence[Number], margin: float = NOISE) -> Number | None:
    """A function's value; None where it has none, even with its domain widened by `margin`."""
    try:
        if name in _OPERATIONS:
            return _OPERATIONS[name](*arguments)
        function, x = FUNCTIONS[name], arguments[0]
        nearest = min(max(x, function.domain[0]), function.domain[1])
        return function.apply(nearest) if nearest == x or magnitude(nearest - x) <= margin else None
    except (ArithmeticError, ValueError, IndexError):
        return None
