"""At most one of some literals."""

from itertools import combinations
from math import isqrt

from fzn_bee.encoding.sink import Sink

GROUP = 4
"""Literals that share one link of the chain: the fewest clauses and variables together."""

PRODUCT_FROM = 48
"""From this many literals, Chen's product form is smaller than the chain."""


def at_most_one(sink: Sink, literals: list[int], pairwise: int) -> None:
    """Arc consistent; a clause a pair up to `pairwise` literals, else about three a literal."""
    if len(literals) >= max(PRODUCT_FROM, pairwise + 1):
        width = isqrt(len(literals) - 1) + 1
        columns, rows = sink.many(width), sink.many(-(-len(literals) // width))
        for i, literal in enumerate(literals):
            sink.clauses += ((-literal, rows[i // width]), (-literal, columns[i % width]))
        at_most_one(sink, rows, pairwise)
        at_most_one(sink, columns, pairwise)
        return
    while len(literals) > max(pairwise, GROUP):
        link = sink.new()
        sink.clauses += combinations([-literal for literal in literals[:GROUP]] + [link], 2)
        literals = [link, *literals[GROUP:]]
    sink.clauses += combinations([-literal for literal in literals], 2)
