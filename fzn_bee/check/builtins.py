"""What FlatZinc's builtins mean.

An evaluator takes the value of every variable, then the constraint's own arguments.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from operator import mul

from fzn_bee.model.records import Domain

Values = Sequence[int]
Array = Sequence[int]
Evaluator = Callable[..., bool]


def contains(domain: Domain, value: int) -> bool:
    """Whether a value is in a domain."""
    after = bisect_left(domain, (value + 1,))
    return after > 0 and value <= domain[after - 1][1]


def _dot(values: Values, weights: Array, variables: Array) -> int:
    total: int = sum(map(mul, weights, map(values.__getitem__, variables)))
    return total


def _clause(values: Values, positive: Array, negative: Array) -> bool:
    value_of = values.__getitem__
    return any(map(value_of, positive)) or not all(map(value_of, negative))


def _quotient(dividend: int, divisor: int) -> int:
    """Division that rounds towards zero."""
    size = abs(dividend) // abs(divisor)
    return size if (dividend < 0) == (divisor < 0) else -size


def _divides(values: Values, dividend: int, divisor: int, result: int) -> bool:
    return values[divisor] != 0 and _quotient(values[dividend], values[divisor]) == values[result]


def _leaves(values: Values, dividend: int, divisor: int, result: int) -> bool:
    top, bottom = values[dividend], values[divisor]
    return bottom != 0 and top - bottom * _quotient(top, bottom) == values[result]


def _raises(values: Values, base: int, exponent: int, result: int) -> bool:
    """A negative exponent means `1 div base^-exponent`. No huge power is ever computed."""
    x, y, z = values[base], values[exponent], values[result]
    if x == 0:
        return y >= 0 and z == (y == 0)
    if abs(x) == 1:
        return z == (x if y % 2 else 1)
    if y < 0:
        return z == 0
    return y <= z.bit_length() and z == int(x**y)


def _selects(values: Values, index: int, array: Array, result: int) -> bool:
    return 1 <= values[index] <= len(array) and values[array[values[index] - 1]] == values[result]


def _looks_up(values: Values, index: int, constants: Array, result: int) -> bool:
    return 1 <= values[index] <= len(constants) and constants[values[index] - 1] == values[result]


BUILTINS: dict[str, Evaluator] = {
    "int_eq": lambda v, x, y: v[x] == v[y],
    "int_ne": lambda v, x, y: v[x] != v[y],
    "int_le": lambda v, x, y: v[x] <= v[y],
    "int_lt": lambda v, x, y: v[x] < v[y],
    "int_lin_eq": lambda v, weights, xs, k: _dot(v, weights, xs) == k,
    "int_lin_ne": lambda v, weights, xs, k: _dot(v, weights, xs) != k,
    "int_lin_le": lambda v, weights, xs, k: _dot(v, weights, xs) <= k,
    "bool_eq": lambda v, a, b: v[a] == v[b],
    "bool_le": lambda v, a, b: v[a] <= v[b],
    "bool_lt": lambda v, a, b: v[a] < v[b],
    "bool_clause": _clause,
    "set_in": lambda v, x, members: contains(members, v[x]),
    "bool_not": lambda v, a, b: v[a] != v[b],
    "bool2int": lambda v, b, x: v[b] == v[x],
    "bool_lin_eq": lambda v, weights, bs, x: _dot(v, weights, bs) == v[x],
    "bool_lin_le": lambda v, weights, bs, k: _dot(v, weights, bs) <= k,
    "array_bool_xor": lambda v, bs: sum(map(v.__getitem__, bs)) % 2 == 1,
    "int_plus": lambda v, x, y, z: v[x] + v[y] == v[z],
    "int_times": lambda v, x, y, z: v[x] * v[y] == v[z],
    "int_div": _divides,
    "int_mod": _leaves,
    "int_pow": _raises,
    "int_abs": lambda v, x, z: abs(v[x]) == v[z],
    "int_min": lambda v, x, y, z: min(v[x], v[y]) == v[z],
    "int_max": lambda v, x, y, z: max(v[x], v[y]) == v[z],
    "array_int_minimum": lambda v, z, xs: min(map(v.__getitem__, xs), default=None) == v[z],
    "array_int_maximum": lambda v, z, xs: max(map(v.__getitem__, xs), default=None) == v[z],
    "array_int_element": _looks_up,
    "array_bool_element": _selects,
    "array_var_int_element": _selects,
    "array_var_bool_element": _selects,
}

# What each gate's last argument stands for, as a condition on its other arguments.
GATE_CONDITIONS: dict[str, Evaluator] = {
    "bool_and": lambda v, a, b: v[a] + v[b] == 2,
    "bool_or": lambda v, a, b: v[a] + v[b] > 0,
    "bool_xor": lambda v, a, b: v[a] != v[b],
    "array_bool_and": lambda v, bs: all(map(v.__getitem__, bs)),
    "array_bool_or": lambda v, bs: any(map(v.__getitem__, bs)),
}
