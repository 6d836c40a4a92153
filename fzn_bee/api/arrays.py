"""NumPy arrays of variables. Nothing imports this until a program asks for one."""

from collections.abc import Callable
from typing import Any

import numpy as np


class Array(np.ndarray[Any, np.dtype[Any]]):
    """An array of variables or expressions, whose comparisons are arrays of constraints.

    A plain array would turn each comparison into a truth value. `plain.view(Array)` mends one.
    """

    def __eq__(self, other: object) -> "Array":  # type: ignore[override]
        return _compared(np.equal, self, other)

    def __ne__(self, other: object) -> "Array":  # type: ignore[override]
        return _compared(np.not_equal, self, other)

    def __le__(self, other: object) -> "Array":
        return _compared(np.less_equal, self, other)

    def __lt__(self, other: object) -> "Array":
        return _compared(np.less, self, other)

    def __ge__(self, other: object) -> "Array":
        return _compared(np.greater_equal, self, other)

    def __gt__(self, other: object) -> "Array":
        return _compared(np.greater, self, other)

    def all(self, axis: Any = None, out: None = None) -> Any:  # type: ignore[override]
        """The constraint that all hold, or an array of those along an axis."""
        return np.bitwise_and.reduce(self, axis, initial=True)

    def any(self, axis: Any = None, out: None = None) -> Any:  # type: ignore[override]
        """The constraint that at least one holds, or an array of those along an axis."""
        return np.bitwise_or.reduce(self, axis, initial=False)

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        """A whole sum is an expression, not an array with no axes."""
        if not array.ndim:
            return array[()]
        return array.view(Array if array.dtype == object else np.ndarray)


def filled(shape: int | tuple[int, ...], make: Callable[[str], object]) -> Array:
    """An array of new objects, each made from the text of its indices."""
    array = np.empty(shape, object)
    for indices in np.ndindex(array.shape):
        array[indices] = make(f"[{','.join(map(str, indices))}]")
    return array.view(Array)


def mapped(function: Callable[[Any], Any], array: Any) -> Any:
    """A function of each element."""
    return np.frompyfunc(function, 1, 1)(np.asarray(array)).view(Array)


def _compared(relation: np.ufunc, left: Array, right: object) -> Array:
    result: Array = relation(left, right, dtype=object)
    return result
