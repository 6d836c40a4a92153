"""bin_packing_load: each bin's load is the weight of the items in it.

The rules are the load maintenance and item elimination of Shaw (CP 2004). They work on ranges
of bins, and so make no literal for an item in a bin. They miss loads that no set of items reaches.
A small packing becomes one equation a bin. A large one stays whole until it is encoded.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.adders import ADDER_CLAUSES
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.model.options import Options
from fzn_bee.model.records import Domain, domain_of, interval

Item = tuple[int, Int]
"""A weight above 0, and the item's bin, counted from 0."""


class BinPacking(Template):
    """`loads[b]` is `packed[b]` plus the weights of the items whose bin is `b`."""

    __slots__ = ("items", "loads", "packed")
    costly = True

    def __init__(self, loads: list[Int], items: list[Item]) -> None:
        super().__init__()
        self.loads, self.items = loads, items
        self.packed = [0] * len(loads)
        """The weight of the items that are fixed, and no longer listed."""

    def integers(self) -> Sequence[Int]:
        return [*self.loads, *(x for _, x in self.items)]

    def normalise(self, p: Problem) -> None:
        for weight, x in self.items:
            if x.fixed:
                self.packed[x.lo] += weight
        self.items = [item for item in self.items if not item[1].fixed]

    def simplify(self, p: Problem) -> None:
        self.normalise(p)
        self._bound_loads(p)
        self._exclude_full_bins(p)
        self.alive = bool(self.items)

    def _bound_loads(self, p: Problem) -> None:
        """A bin holds at most what may go into it, and the loads add up to the total weight."""
        changes = [0] * (len(self.loads) + 1)
        for weight, x in self.items:
            for low, high in x.cover():
                changes[low] += weight
                changes[high + 1] -= weight
        for load, packed, more in zip(self.loads, self.packed, accumulate(changes), strict=False):
            p.between(load, packed, packed + more)
        total = sum(self.packed) + sum(weight for weight, _ in self.items)
        unplaced = total - sum(load.lo for load in self.loads)
        spare = sum(load.hi for load in self.loads) - total
        for load in self.loads:
            p.between(load, load.hi - spare, load.lo + unplaced)

    def _exclude_full_bins(self, p: Problem) -> None:
        room = [load.hi - packed for load, packed in zip(self.loads, self.packed, strict=True)]
        fullest_first = sorted(range(len(room)), key=room.__getitem__)
        others: dict[int, Domain] = {}
        for weight, x in self.items:
            if full := bisect_left(fullest_first, weight, key=room.__getitem__):
                if full not in others:
                    others[full] = domain_of(fullest_first[full:])
                p.restrict(x, others[full])

    def _bins(self) -> Iterator[tuple[int, Int, int, list[Item]]]:
        """Each bin's number, load and packed weight, and the items that may go into it."""
        candidates: list[list[Item]] = [[] for _ in self.loads]
        for item in self.items:
            for number in item[1].values():
                candidates[number].append(item)
        return zip(range(len(self.loads)), self.loads, self.packed, candidates, strict=True)

    def decompose(self, p: Problem) -> None:
        if sum(x.size for _, x in self.items) <= p.options.tuning.decomposed_pairs:
            self.alive = False
            for number, load, packed, items in self._bins():
                terms = [(weight, p.bit(p.eq(x, number))) for weight, x in items]
                p.post(Equal([*terms, (-1, load)], -packed, defines=load))

    def estimate(self, options: Options) -> int:
        return ADDER_CLAUSES * sum(weight.bit_count() * x.size for weight, x in self.items)

    def encode(self, enc: Encoder) -> None:
        for number, load, packed, items in self._bins():
            added = enc.adders.total([(weight, enc.eq(x, number)) for weight, x in items])
            sums.equal_numbers(enc, TRUE, enc.adders.total(enc.weighted(1, load)), added, packed)


def post_bin_packing(
    p: Problem, loads: list[Int], bins: list[Int], weights: Sequence[int], first: int
) -> None:
    """Post a packing whose bins are numbered from `first`. No weight may be negative."""
    p.require(min(weights, default=0) >= 0)
    for x in bins:
        p.restrict(x, interval(first, first + len(loads) - 1))
    items = [(weight, x.view(1, -first)) for weight, x in zip(weights, bins, strict=True) if weight]
    p.post(BinPacking(loads, items))
