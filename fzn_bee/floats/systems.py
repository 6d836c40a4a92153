"""Gauss-Jordan elimination, for floats that linear equations determine only together."""

from collections.abc import Container, Iterable, Iterator

from fzn_bee.floats.graph import Comparison
from fzn_bee.floats.numbers import Number, divided, magnitude, times, total

OPERATIONS = 300_000
"""It gives up after so many, about a second: a model with far more is likely a linear program."""

_CONSTANT = -1
"""The key of a row's constant."""

_Row = dict[int, Number]


def determined(
    equations: Iterable[Comparison], known: Container[int]
) -> Iterator[tuple[int, Comparison]]:
    """Unknown floats, each with a sum of the equations in which it is the only unknown."""
    pivots: dict[int, tuple[_Row, Comparison]] = {}
    work = 0
    for equation in equations:
        row = {x: weight for weight, x in equation.terms} | {_CONSTANT: equation.constant}
        for x in [x for x in row if x in pivots]:
            work += _cancel(row, x, pivots[x][0])
        if unknown := _unknown(row, known):
            pivot = max(unknown, key=lambda x: magnitude(row[x]))
            work += sum(_cancel(other, pivot, row) for other, _ in pivots.values())
            pivots[pivot] = row, equation
        if work > OPERATIONS:
            break
    for x, (row, equation) in pivots.items():
        if _unknown(row, known) == [x]:
            constant = row.pop(_CONSTANT, 0)
            yield x, equation._replace(terms=tuple((row[y], y) for y in row), constant=constant)


def _unknown(row: _Row, known: Container[int]) -> list[int]:
    return [x for x in row if x != _CONSTANT and x not in known]


def _cancel(row: _Row, x: int, other: _Row) -> int:
    """Take a multiple of another row from a row, so that it loses `x`. Returns the work done."""
    if x not in row:
        return 1
    factor = divided(row[x], other[x])
    for y, weight in other.items():
        row[y] = total([row.get(y, 0), -times(factor, weight)])
        if y == x or not row[y]:
            del row[y]
    return len(other)
