"""Triangle and clique cuts on the pairs of a partition (Chopra and Rao, 1993; Padberg, 1989).

Triangles say that being together is transitive, and cliques that many members in few classes make
many pairs. All triangles are tried, but cliques are only grown greedily.
"""

from collections.abc import Iterator

import numpy as np

from fzn_bee.lp.matrix import Floats, IntegerProgram, Matrix, Pairs
from fzn_bee.lp.rows import Row

DEPTH = 0.05
"""A cut that is broken by less is not worth a row."""

FULLEST = 6
"""Cliques are sought with up to about this many members in a class, since their rows are long."""

Cut = tuple[list[tuple[int, int, int]], int]
"""Two members and the weight of their pair, for each term of a sum; and the sum's bound."""


def partition_cuts(program: IntegerProgram, values: Floats) -> tuple[Matrix, int]:
    """Cuts that these values break, and about how many microseconds they took to find."""
    whole = program.fixed * 1.0
    whole[program.origin] = values
    rows, work = [], 0
    for pairs in program.partitions:
        together = np.where(pairs.known, pairs.offset + pairs.sign * whole[pairs.column], np.nan)
        cuts = [*_triangles(together), *_cliques(together, pairs.classes)]
        rows += [_row(pairs, *cut) for cut in cuts]
        work += 100 * len(together) + len(together) ** 3 // 50 + sum(len(c[0]) for c in cuts)
    lower, upper = program.box
    return Matrix.of(rows).within((program.lifted(lower), program.lifted(upper))), work


def _triangles(together: Floats) -> Iterator[Cut]:
    """For each pair, through the third member that breaks its triangle most."""
    deepest, through = np.full(together.shape, DEPTH), np.full(together.shape, -1)
    for i, row in enumerate(together):
        depth = row[:, None] + row - together - row[i]
        deeper = depth > deepest
        deepest[deeper], through[deeper] = depth[deeper], i
    for j, k in np.argwhere(np.triu(through >= 0)).tolist():
        i = int(through[j, k])
        yield [(i, j, 1), (i, k, 1), (j, k, -1), (i, i, -1)], 0


def _cliques(together: Floats, classes: int) -> Iterator[Cut]:
    """A class of `m` members has at least `s * m - s * (s + 1) / 2` pairs, for any whole `s`."""
    present, everyone = together.diagonal(), np.arange(len(together))
    price = np.nan_to_num(together, nan=np.inf)
    np.fill_diagonal(price, np.inf)
    for s in range(1, min(FULLEST, int(np.nansum(present) / classes)) + 1):
        bound = classes * s * (s + 1) // 2
        # One clique grows from each member, by whichever other adds most.
        inside, depth = np.eye(len(together), dtype=np.bool_), s * present - bound
        gains = np.nan_to_num(s * present, nan=-np.inf) - price
        while len(growing := everyone[gains.max(axis=1) > DEPTH]):
            added = gains[growing].argmax(axis=1)
            depth[growing] += gains[growing, added]
            inside[growing, added] = True
            gains[growing] -= price[added]
        for clique in np.unique(inside[depth > s * DEPTH], axis=0):
            members = everyone[clique].tolist()
            yield [(i, j, s if i == j else -1) for i in members for j in members if i <= j], bound


def _row(pairs: Pairs, weights: list[tuple[int, int, int]], bound: int) -> Row:
    terms: dict[int, int] = {}
    for i, j, weight in weights:
        column = pairs.column.item(i, j)
        terms[column] = terms.get(column, 0) + weight * pairs.sign.item(i, j)
        bound -= weight * pairs.offset.item(i, j)
    return Row(terms, bound)
