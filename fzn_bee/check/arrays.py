"""The common constraints in NumPy, evaluated for many constraints and many solutions at once.

Each argument is an array whose first axis is the constraints and whose last is the solutions.
An array argument has its elements between them, and a set its ranges and their two ends.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fzn_bee.model.records import Constraint
from fzn_bee.model.signatures import GATES, REIFIABLE, RESULTS, SIGNATURES

Array = NDArray[Any]
Function = Callable[..., Array]
Reader = Callable[[Array], Array]
"""From variables to their values, with one more axis for the solutions."""

LARGEST = 1 << 62
"""Nothing overflows while every sum and product stays below this."""


def _dot(weights: Array, xs: Array) -> Any:
    return (weights * xs).sum(1)


def _member(x: Array, ranges: Array) -> Any:
    return ((ranges[:, :, 0] <= x[:, None]) & (x[:, None] <= ranges[:, :, 1])).any(1)


def _distinct(xs: Array) -> Any:
    ordered = np.sort(xs, 1)
    return (ordered[:, 1:] != ordered[:, :-1]).all(1)


def _precedes(xs: Array, ys: Array, tie: bool) -> Any:
    """Compares at the first difference, or else by the lengths."""
    shared = min(xs.shape[1], ys.shape[1])
    if xs.shape[1] != ys.shape[1]:
        tie = xs.shape[1] == shared
    less, more = xs[:, :shared] < ys[:, :shared], xs[:, :shared] > ys[:, :shared]
    first_less = np.where(less.any(1), less.argmax(1), shared)
    first_more = np.where(more.any(1), more.argmax(1), shared)
    return first_less < first_more + tie


def _quotient(x: Array, y: Array) -> Any:
    return np.sign(x) * np.sign(y) * (abs(x) // np.maximum(abs(y), 1))


def _element(index: Array, array: Array) -> Array:
    return np.take_along_axis(array, index[:, None].clip(1, array.shape[1]) - 1, 1)[:, 0]


_CONDITIONS: dict[str, Function] = {
    **dict.fromkeys(("int_eq", "bool_eq"), np.equal),
    **dict.fromkeys(("int_ne", "bool_xor"), np.not_equal),
    **dict.fromkeys(("int_le", "bool_le"), np.less_equal),
    **dict.fromkeys(("int_lt", "bool_lt"), np.less),
    **dict.fromkeys(("int_lin_eq", "bool_lin_eq"), lambda ws, xs, k: _dot(ws, xs) == k),
    **dict.fromkeys(("int_lin_le", "bool_lin_le"), lambda ws, xs, k: _dot(ws, xs) <= k),
    "int_lin_ne": lambda ws, xs, k: _dot(ws, xs) != k,
    "bool_clause": lambda positive, negative: positive.any(1) | ~negative.all(1),
    "bool_and": np.logical_and,
    "bool_or": np.logical_or,
    "array_bool_and": lambda bs: bs.all(1),
    "array_bool_or": lambda bs: bs.any(1),
    "array_bool_xor": lambda bs: bs.sum(1) % 2 == 1,
    "set_in": _member,
    "bee_all_different": _distinct,
    "bee_lex_less": lambda xs, ys: _precedes(xs, ys, False),
    "bee_lex_lesseq": lambda xs, ys: _precedes(xs, ys, True),
}

_ELEMENTS = [f"array_{kind}_element" for kind in ("int", "bool", "var_int", "var_bool")]

FUNCTIONS: dict[str, Function] = {
    **{name + "_reif": _CONDITIONS[name] for name in REIFIABLE if name in _CONDITIONS},
    **{name: _CONDITIONS[name] for name in GATES},
    **dict.fromkeys(_ELEMENTS, _element),
    "bool_not": np.logical_not,
    "bool2int": np.asarray,
    "int_plus": np.add,
    "int_times": np.multiply,
    "int_div": _quotient,
    "int_mod": lambda x, y: x - y * _quotient(x, y),
    "int_abs": np.abs,
    "int_min": np.minimum,
    "int_max": np.maximum,
    "array_int_minimum": lambda xs: xs.min(1),
    "array_int_maximum": lambda xs: xs.max(1),
}
"""From a constraint's other arguments to the only result that it can have."""

_DEFINED: dict[str, Function] = {
    **dict.fromkeys(_ELEMENTS, lambda index, array: (index >= 1) & (index <= array.shape[1])),
    **dict.fromkeys(("int_div", "int_mod"), lambda _, y: y != 0),
}

_MAY_BE_EMPTY = ("bool_clause", "int_lin", "bool_lin", "set_in")

KNOWN = {
    name for name in SIGNATURES if name in FUNCTIONS or name.removesuffix("_imp") in _CONDITIONS
}
"""The constraints that can be evaluated here."""


class Group:
    """Constraints of one name, whose arrays and sets have the same lengths."""

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        """Raises OverflowError if a constant exceeds 64 bits."""
        self._name = name = constraints[0].name
        self._kinds = SIGNATURES[name]
        columns = zip(*[constraint.args for constraint in constraints], strict=True)
        self._args = [
            np.array(column, np.int64).reshape(len(column), len(column[0]), 2)
            if kind == "S"
            else np.array(column, np.int64)
            for kind, column in zip(self._kinds, columns, strict=True)
        ]
        self.cells = sum(arg.size for arg in self._args)
        """How many numbers it takes to evaluate one solution."""
        self.magnitude = 1 << 31 if name == "int_times" else LARGEST // 2
        """No value may be further from 0 than this."""
        if "_lin_" in name:
            weight = abs(self._args[0].astype(float)).sum(1).max()
            self.magnitude = LARGEST // (int(weight) + 2)

    def holds(self, read: Reader) -> Array:
        """For each solution, whether all the constraints hold."""
        name, args = self._name, self._read(read)
        if name in FUNCTIONS:
            result = args.pop(RESULTS[name])
            met = FUNCTIONS[name](*args) == result
            if name in _DEFINED:
                met &= _DEFINED[name](*args)
        elif name in _CONDITIONS:
            met = _CONDITIONS[name](*args)
        else:
            met = _CONDITIONS[name.removesuffix("_imp")](*args[:-1]) | (args[-1] == 0)
        verdicts: Array = met.all(0)
        return verdicts

    def results(self, read: Reader) -> Array:
        """For each of these functions and each solution, the only result that it can have."""
        args = self._read(read, skip=RESULTS[self._name])
        return FUNCTIONS[self._name](*args).astype(np.int64)

    def _read(self, read: Reader, skip: int = -1) -> list[Array]:
        return [
            read(arg) if kind in "biBI" else arg[..., None]
            for position, (kind, arg) in enumerate(zip(self._kinds, self._args, strict=True))
            if position != skip
        ]


def grouped(constraints: Sequence[Constraint]) -> tuple[list[Group], list[Constraint]]:
    """The constraints in groups, and those that only the plain evaluators can judge."""
    alike: dict[tuple[str | int, ...], list[Constraint]] = {}
    groups, rest = [], []
    for constraint in constraints:
        if constraint.name in KNOWN:
            lengths = [len(arg) for arg in constraint.args if not isinstance(arg, int)]
            alike.setdefault((constraint.name, *lengths), []).append(constraint)
        else:
            rest.append(constraint)
    for shape, members in alike.items():
        if 0 in shape and not members[0].name.startswith(_MAY_BE_EMPTY):
            rest += members
            continue
        try:
            groups.append(Group(members))
        except OverflowError:
            rest += members
    return groups, rest
