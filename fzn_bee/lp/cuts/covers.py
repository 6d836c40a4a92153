"""Cover cuts: items that together overfill a knapsack are not all taken (Balas, 1975).

The other items are lifted in at once: one counts for as many of the cover's heaviest as it
outweighs. Wider columns are put at the bound that leaves the most room.
"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from fzn_bee.lp.matrix import INTEGRAL
from fzn_bee.lp.rows import Row


def lifted_cover(
    row: Row, lower: Sequence[int], upper: Sequence[int], values: Sequence[float]
) -> Row | None:
    """A cut from an inequality, if one is found that the values break."""
    room, items = row.bound, []
    for j, a in row.terms.items():
        empty = lower[j] if a > 0 else upper[j]
        room -= a * empty
        if upper[j] - lower[j] == 1:
            items.append((abs(values[j] - empty), abs(a), j))
    cover, weight = [], 0
    for item in sorted(items, reverse=True):
        if weight > room or item[0] < INTEGRAL:
            break
        cover.append(item)
        weight += item[1]
    if room < 0 or weight <= room:
        return None
    for item in cover[::-1]:
        if weight - item[1] > room:
            cover.remove(item)
            weight -= item[1]
    heaviest = list(accumulate(sorted([size for _, size, _ in cover], reverse=True)))
    members = {j for _, _, j in cover}
    terms, bound, excess = {}, len(cover) - 1, 1.0 - len(cover)
    for taken, size, j in items:
        if count := 1 if j in members else bisect_right(heaviest, size):
            terms[j] = count if row.terms[j] > 0 else -count
            bound += terms[j] * (lower[j] if row.terms[j] > 0 else upper[j])
            excess += count * taken
    return Row(terms, bound) if excess > INTEGRAL else None
