"""Odd-even merging of sorted literals (Batcher), down to direct merging where that is smaller."""

from functools import cache

from fzn_bee.core.literals import FALSE
from fzn_bee.encoding.sink import Sink

VARIABLE_COST = 5
"""In clauses. Each layer of variables lengthens propagation and learnt clauses."""


def direct_cost(m: int, n: int, limit: int) -> int:
    """Clauses, in one direction, for the first `limit` outputs of a direct merge."""
    m, n = min(m, limit), min(n, limit)
    excess = max(0, m + n - limit)
    return m * n + m + n - excess * (excess + 1) // 2


@cache
def hybrid_cost(m: int, n: int, limit: int) -> int:
    """The same when `merge` may split, counting its inner variables too."""
    m, n = min(m, limit), min(n, limit)
    direct = direct_cost(m, n, limit)
    if min(m, n) < 4:
        return direct
    odds = hybrid_cost((m + 1) // 2, (n + 1) // 2, limit // 2 + 1)
    evens = hybrid_cost(m // 2, n // 2, limit // 2)
    return min(direct, odds + evens + min(limit, m + n) * (3 + 2 * VARIABLE_COST) // 2)


def merge(
    sink: Sink, a: list[int], b: list[int], limit: int, up: bool, down: bool, hybrid: bool = True
) -> list[int]:
    """The first `limit` literals of the sorted union of two lists that are sorted, true first.

    With `up`, true inputs force true outputs; with `down`, false inputs force false ones.
    """
    a, b = a[:limit], b[:limit]
    m, n = len(a), len(b)
    if not m or not n:
        return a or b
    limit = min(limit, m + n)
    if m * n == 1 or (hybrid and hybrid_cost(m, n, limit) == direct_cost(m, n, limit)):
        return _merge_directly(sink, a, b, limit, up, down)
    odds = merge(sink, a[::2], b[::2], limit // 2 + 1, up, down, hybrid)
    evens = merge(sink, a[1::2], b[1::2], limit // 2, up, down, hybrid)
    merged = [odds[0]]
    for i in range(limit // 2):
        pair = evens[i : i + 1], odds[i + 1 : i + 2]
        merged += merge(sink, *pair, limit - len(merged), up, down, hybrid)
    return merged


def _merge_directly(
    sink: Sink, a: list[int], b: list[int], limit: int, up: bool, down: bool
) -> list[int]:
    outputs, clauses = sink.many(limit), sink.clauses
    if up:
        not_b = [-y for y in b]
        clauses += zip(not_b, outputs, strict=False)
        for i, x in enumerate(a):
            clauses.append((-x, outputs[i]))
            clauses += [(-x, y, z) for y, z in zip(not_b, outputs[i + 1 :], strict=False)]
    if down:
        for i, x in enumerate((*a, FALSE)):
            for y, z in zip((*b, FALSE), outputs[i:], strict=False):
                sink.add(x, y, -z)
    return outputs


def sort(sink: Sink, runs: list[list[int]], limit: int) -> list[int]:
    """Merge any number of sorted lists, so that true inputs force true outputs."""
    if len(runs) < 2:
        return runs[0][:limit] if runs else []
    half = len(runs) // 2
    left, right = sort(sink, runs[:half], limit), sort(sink, runs[half:], limit)
    return merge(sink, left, right, limit, True, False)


def sort_cost(runs: int, literals: int, limit: int) -> int:
    """About the clauses of `sort` on runs of equal length."""
    cost = 0
    while runs > 1:
        length = max(1, literals // runs)
        cost += runs // 2 * hybrid_cost(length, length, min(limit, 2 * length))
        runs = (runs + 1) // 2
    return cost
