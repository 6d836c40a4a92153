"""NumPy arrays of variables. Nothing imports this until a program asks for one."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from fzn_bee.api.expressions import IntExpr
from fzn_bee.api.globals import element, extreme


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

    def min(self, axis: Any = None, out: None = None) -> Any:  # type: ignore[override]
        """The least as an expression, or an array of those along an axis."""
        return _extreme("minimum", self, axis)

    def max(self, axis: Any = None, out: None = None) -> Any:  # type: ignore[override]
        """The greatest as an expression, or an array of those along an axis."""
        return _extreme("maximum", self, axis)

    if not TYPE_CHECKING:  # NumPy's own overloads say more.

        def __getitem__(self, key: Any) -> Any:
            """If any subscript is an expression, so is the result."""
            subscripts = key if isinstance(key, tuple) else (key,)
            for subscript in subscripts:
                if isinstance(subscript, IntExpr):
                    return element(subscript.builder, self, subscripts)
            return super().__getitem__(key)

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        """Functions such as `np.concatenate` would give a plain array."""
        result = super().__array_function__(func, types, args, kwargs)
        return self.__array_wrap__(result) if isinstance(result, np.ndarray) else result

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        """A whole sum is an expression, not an array with no axes."""
        if not array.ndim:
            return array[()]
        return array.view(Array if array.dtype == object else np.ndarray)


def filled(shape: int | tuple[int, ...], make: Callable[[tuple[int, ...]], object]) -> Array:
    """An array of new objects, each made from its indices."""
    array = np.empty(shape, object)
    for indices in np.ndindex(array.shape):
        array[indices] = make(indices)
    return array.view(Array)


def mapped(function: Callable[[Any], Any], array: Any) -> Any:
    """A function of each element."""
    return np.frompyfunc(function, 1, 1)(np.asarray(array)).view(Array)


def _compared(relation: np.ufunc, left: Array, right: object) -> Array:
    result: Array = relation(left, right, dtype=object)
    return result


def _extreme(name: str, array: Array, axis: int | None) -> Any:
    def of(row: Any) -> Any:
        for item in row.flat:
            if isinstance(item, IntExpr):
                return extreme(item.builder, name, row)
        return getattr(np, name).reduce(np.asarray(row), None)

    if axis is None or array.ndim == 1:
        return of(array)
    rows = np.moveaxis(array, axis, -1)
    return filled(rows.shape[:-1], lambda indices: of(rows[indices]))
