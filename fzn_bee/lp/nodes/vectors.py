"""Arrays, and loops over stretches of them that a C compiler can vectorise."""

from array import array

from fzn_bee.native import Reals, Words, cfunc, i64, inline


def words(count: int, value: int = 0) -> Words:
    """So many of one integer."""
    return array("q", [value]) * count


def reals(count: int) -> Reals:
    """So many zeros."""
    return array("d", [0.0]) * count


@cfunc
@inline
def dot(first: Reals, start: i64, second: Reals, count: i64) -> float:
    """Of `first` from `start` and `second` from 0. Four sums need not wait for one another."""
    i: i64
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    for i in range(count >> 2):
        a += first[start + 4 * i] * second[4 * i]
        b += first[start + 4 * i + 1] * second[4 * i + 1]
        c += first[start + 4 * i + 2] * second[4 * i + 2]
        d += first[start + 4 * i + 3] * second[4 * i + 3]
    for i in range(count & ~3, count):
        a += first[start + i] * second[i]
    return a + b + c + d


@cfunc
@inline
def add_multiple(
    target: Reals, at: i64, factor: float, source: Reals, start: i64, count: i64
) -> None:
    """Add a multiple of `source` from `start` to `target` from `at`."""
    i: i64
    for i in range(count):
        target[at + i] += factor * source[start + i]


@cfunc
@inline
def copy(target: Reals, at: i64, source: Reals, start: i64, count: i64) -> None:
    """A compiled slice takes longer to set up than a short stretch takes to copy."""
    i: i64
    for i in range(count):
        target[at + i] = source[start + i]
