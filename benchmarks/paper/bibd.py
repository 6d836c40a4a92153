"""Balanced incomplete block designs under the symmetry breaking SymB (section 8.4)."""

from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

from benchmarks.paper.problem import Instance
from fzn_bee import Model


class Design(NamedTuple):
    """v objects in b blocks, each in r, with k to a block and each pair in `lam`."""

    v: int
    b: int
    r: int
    k: int
    lam: int

    def is_met(self, matrix: list[list[int]]) -> bool:
        """Whether this is the incidence matrix of such a design."""
        rows = [{block for block, bit in enumerate(row) if bit} for row in matrix]
        return (
            [len(row) for row in rows] == [self.r] * self.v
            and [sum(column) for column in zip(*matrix, strict=True)] == [self.k] * self.b
            and all(len(first & second) == self.lam for first, second in combinations(rows, 2))
        )


def instance(design: Design) -> Instance:
    """SymB, and in addition rows and columns in descending lexicographic order.

    That order fixes the first block; and if pairs meet once, all blocks of the first object.
    """
    v, b, r, k, lam = design
    sizes = lam, r - lam, r - lam, b - 2 * r + lam
    parts = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    model = Model()
    rows = [
        [bit for bit, size in zip(bits, sizes, strict=True) for _ in range(size)]
        for bits in ((1, 1, 0, 0), (1, 0, 1, 0))
    ]
    rows += [[model.new_bool() for _ in range(b)] for _ in range(v - 2)]
    columns = list(zip(*rows, strict=True))

    for row in rows[2:]:
        in_a, in_b, in_c, in_d = counts = [model.new_int(0, size, hidden=True) for size in sizes]
        for part, count in zip(parts, counts, strict=True):
            model.bool_array_sum_eq(row[part], count)
        model.int_plus(in_a, in_b, lam)
        model.int_plus(in_a, in_c, lam)
        model.int_plus(in_c, in_d, r - lam)
        model.int_plus(in_b, in_d, r - lam)
    for column in columns:
        model.bool_array_sum_eq(column, k)
    for first, second in combinations(rows[2:], 2):
        shared = [model.new_bool(hidden=True) for _ in range(b)]
        for x, y, both in zip(first, second, shared, strict=True):
            model.bool_and_reif(x, y, both)
        model.bool_array_sum_eq(shared, lam)

    for lines in (rows, columns):
        for earlier, later in pairwise(lines):
            model.bool_arrays_lex(later, earlier)
    for block in range(r if lam == 1 else 1):
        for i, row in enumerate(rows[1:]):
            model.bool_eq(row[block], i // (k - 1) == block)
    return Instance(str(list(design)), model, rows, design.is_met)
