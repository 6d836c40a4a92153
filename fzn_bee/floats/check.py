"""Checks floats against the constraints as read, in floating point and to the tolerance.

It shares no code with the lowering, nor with what computes the values.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fzn_bee.floats.records import FLOAT_SIGNATURES, TOLERANCE, UNARY, FloatModel, Ranges
from fzn_bee.model.records import Constraint

_OPPOSITE = {"eq": "ne", "ne": "eq", "le": "gt", "lt": "ge"}
_OWN_NAMES = {"abs": "fabs", "ln": "log"}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{f"float_{name}": getattr(math, _OWN_NAMES.get(name, name)) for name in UNARY},
    "float_times": operator.mul,
    "float_div": operator.truediv,
    "float_pow": math.pow,
    "float_min": min,
    "float_max": max,
    "int2float": float,
    "array_float_element": lambda index, entries: entries[index - 1] if index > 0 else math.nan,
}
_FUNCTIONS["array_var_float_element"] = _FUNCTIONS["array_float_element"]


def violation(
    model: FloatModel, integers: Sequence[int], floats: Mapping[int, float]
) -> str | None:
    """What these values miss, or None. A float that nothing mentions needs no value."""
    for x, variable in enumerate(model.variables):
        if x in floats and not _inside(floats[x], variable.ranges, 1):
            return f"the domain of {variable.name}"
    for constraint in model.constraints:
        if not _holds(constraint, integers, floats):
            return constraint.name + f" on line {constraint.line}" * bool(constraint.line)
    return None


def _holds(constraint: Constraint, integers: Sequence[int], floats: Mapping[int, float]) -> bool:
    name = constraint.name
    args: list[Any] = []
    for kind, arg in zip(FLOAT_SIGNATURES[name], constraint.args, strict=True):
        if kind == "F":
            args.append([floats[x] for x in arg])
        else:
            args.append(floats[arg] if kind == "f" else integers[arg] if kind in "bi" else arg)
    base = name.removesuffix("_reif").removesuffix("_imp")
    wanted = base == name or bool(args.pop())
    if not wanted and name.endswith("_imp"):
        return True
    match base.removeprefix("float_"), args:
        case "eq" | "ne" | "le" | "lt" as relation, [x, y]:
            return _compares([x, -y], relation if wanted else _OPPOSITE[relation])
        case "lin_eq" | "lin_ne" | "lin_le" | "lin_lt", [coefficients, xs, bound]:
            terms = [*map(operator.mul, coefficients, xs), -bound]
            return _compares(terms, base[-2:] if wanted else _OPPOSITE[base[-2:]])
        case "plus", [x, y, z]:
            return _compares([x, y, -z], "eq")
        case "in", [x, low, high]:
            return _belongs(x, ((low, high),), wanted)
        case "set_in", [x, ranges]:
            return _belongs(x, ranges, wanted)
        case "dom", [x, ends]:
            return _belongs(x, tuple(zip(ends[::2], ends[1::2], strict=True)), wanted)
        case "ceil" | "floor" | "round" as rounding, [x, n]:
            low = n - {"ceil": 1, "floor": 0, "round": 0.5}[rounding]
            return _inside(x, ((low, low + 1),), 1)
        case "array_float_minimum" | "array_float_maximum", [y, xs]:
            return _compares([min(xs) if "min" in base else max(xs), -y], "eq")
    return _yields(_FUNCTIONS[base], args[:-1], args[-1])


def _compares(terms: list[float], relation: str) -> bool:
    """Whether a sum may stand in this relation to 0. A strict one is never met by 0 itself."""
    value, slack = math.fsum(terms), TOLERANCE * max(1, sum(map(abs, terms)))
    if relation in ("ne", "lt", "gt") and value == 0:
        return False
    return (value <= slack or relation not in ("eq", "le", "lt")) and (
        value >= -slack or relation not in ("eq", "ge", "gt")
    )


def _inside(x: float, ranges: Ranges, sign: int) -> bool:
    """Whether a float is within the ranges, widened by the tolerance or, for -1, narrowed."""
    slack = sign * TOLERANCE * max(1, 2 * abs(x))
    return any(low - slack <= x <= high + slack for low, high in ranges)


def _belongs(x: float, ranges: Ranges, wanted: bool) -> bool:
    return _inside(x, ranges, 1 if wanted else -1) == wanted


def _yields(function: Callable[..., float], arguments: list[Any], result: float) -> bool:
    """Whether a function gives the result, at least once its first argument is rounded."""
    first, *rest = arguments
    for argument in (first, round(first)):
        try:
            if abs(argument - first) <= TOLERANCE and _compares(
                [function(argument, *rest), -result], "eq"
            ):
                return True
        except (ArithmeticError, ValueError, IndexError):
            continue
    return False
