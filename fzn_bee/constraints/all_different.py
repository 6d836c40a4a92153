"""allDiff (paper §6.1) and inverse."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import combinations, zip_longest
from math import comb

from fzn_bee.constraints.booleans import AtMostOne
from fzn_bee.constraints.element import post_member
from fzn_bee.constraints.linear import Equal, differ
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template, both_ways
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.model.options import Options
from fzn_bee.model.program import Resource, Usage
from fzn_bee.model.records import Domain, interval

COUNTED_VALUES = 200_000
"""The rules that count holders of values wait until the domains have no more in all."""

PAIR_COST = 20
"""A disequality between wide integers costs about as much as this many literals of a value."""


def _holders(xs: list[Int]) -> dict[int, list[Int]]:
    holders: dict[int, list[Int]] = {}
    for x in xs:
        for value in x.values():
            holders.setdefault(value, []).append(x)
    return holders


def _direct_pays(p: Problem, xs: list[Int]) -> bool:
    """Whether an at-most-one for each value is smaller than a disequality for each pair."""
    widest = max((x.size for x in xs), default=0)
    return widest <= p.options.tuning.order_values and widest <= max(256, 32 * len(xs))


class AllDifferent(Template):
    """No two are equal. Once decomposed, it stays only for its rules."""

    __slots__ = ("whole", "xs")
    costly = True

    def __init__(self, xs: list[Int]) -> None:
        super().__init__()
        self.xs = xs
        self.whole = False
        """Whether it has too many wide integers to decompose, and so has an encoding."""

    def integers(self) -> Sequence[Int]:
        return self.xs

    def simplify(self, p: Problem) -> None:
        before = p.changes
        self._exclude_taken(p)
        self._separate_views(p)
        if p.changes == before:
            self._remove_hall_pair(p)
        if p.changes == before and sum(x.size for x in self.xs) <= COUNTED_VALUES:
            self._count_holders(p)
        self.alive = len(self.xs) > 1

    def _exclude(self, p: Problem, taken: list[int]) -> None:
        """Remove ascending values from all the integers."""
        if taken:
            low, high = (
                min([x.lo for x in self.xs], default=0),
                max([x.hi for x in self.xs], default=0),
            )
            gaps = zip([low - 1, *taken], [*taken, high + 1], strict=True)
            free = tuple((start + 1, stop - 1) for start, stop in gaps if stop - start > 1)
            for x in self.xs:
                p.restrict(x, free)

    def _exclude_taken(self, p: Problem) -> None:
        taken = [x.lo for x in self.xs if x.lo == x.hi]
        p.require(len(set(taken)) == len(taken))
        self.xs = [x for x in self.xs if x.lo != x.hi]
        self._exclude(p, sorted(taken))

    def _separate_views(self, p: Problem) -> None:
        """Two views of one root meet in at most one of its values."""
        if len({x.root for x in self.xs}) < len(self.xs):
            views: dict[Int, list[Int]] = {}
            for x in self.xs:
                for other in views.setdefault(x.root, []):
                    differ(p, x, other)
                views[x.root].append(x)

    def _remove_hall_pair(self, p: Problem) -> None:
        """Two integers with the same two values take both (Figures 7a and 11)."""
        pairs: dict[tuple[int, int], Int] = {}
        for x in self.xs:
            if x.size == 2 and (y := pairs.setdefault((x.lo, x.hi), x)) is not x:
                self.xs = [other for other in self.xs if other is not x and other is not y]
                self._exclude(p, [x.lo, x.hi])
                differ(p, x, y)
                p.wake([self])
                return

    def _count_holders(self, p: Problem) -> None:
        """The rules for a permutation (Figure 14), and dropping integers that meet no other."""
        holders, before = _holders(self.xs), p.changes
        p.require(len(holders) >= len(self.xs))
        if len(holders) == len(self.xs):
            pairs: dict[tuple[Int, ...], int] = {}
            for value, able in holders.items():
                if len(able) == 1:
                    p.between(able[0], value, value)
                elif len(able) == 2 and (other := pairs.setdefault(tuple(able), value)) != value:
                    for x in able:
                        p.keep(x, (value, other))
        if p.changes == before:
            meeting = {x for able in holders.values() if len(able) > 1 for x in able}
            if len(meeting) < len(self.xs):
                self.xs = [x for x in self.xs if x in meeting]
                p.wake([self])

    def decompose(self, p: Problem) -> None:
        if p.options.all_different == "order" or not _direct_pays(p, self.xs):
            many = len(self.xs) ** 2 > p.options.tuning.decomposed_pairs // PAIR_COST
            self.whole = many and p.options.all_different == "dual"
            for x, y in () if self.whole else combinations(self.xs, 2):
                differ(p, x, y)
            return
        holders = _holders(self.xs)
        exact = len(holders) <= len(self.xs)
        for value, able in holders.items():
            if exact or len(able) > 1:
                p.post(AtMostOne([p.eq(x, value) for x in able], exact))

    def wants(self) -> list[int]:
        return both_ways(self.xs) if self.whole else []

    def estimate(self, options: Options) -> int:
        if not (self.whole and self.xs):
            return 0
        digits = (max(x.hi for x in self.xs) - min(x.lo for x in self.xs)).bit_length()
        starts = sorted(x.lo for x in self.xs)
        pairs = sum(bisect_right(starts, x.hi) for x in self.xs) - comb(len(starts) + 1, 2)
        return (2 * digits + 1) * pairs

    def encode(self, enc: Encoder) -> None:
        """Any two whose ranges meet differ in some binary digit."""
        xs = sorted(self.xs, key=lambda x: x.lo) if self.whole else []
        numbers = [enc.adders.total(enc.weighted(1, x)) for x in xs]
        origin = min((base for base, _ in numbers), default=0)
        rows = [enc.adders.plus(digits, base - origin) for base, digits in numbers]
        starts = [x.lo for x in xs]
        for i, x in enumerate(xs):
            for other in rows[i + 1 : bisect_right(starts, x.hi)]:
                _digits_differ(enc, rows[i], other)

    def lazy_cost(self) -> int:
        return 10 * len(self.xs) if self.whole and fits([(1, x) for x in self.xs]) else 0

    def delegate(self, theory: Theory) -> None:
        """As tasks of length 1 on one machine, where edge finding sees the Hall intervals."""
        one, views = theory.bit(TRUE), map(theory.view, self.xs)
        tasks = [Usage((side, offset), one, (side, offset + 1), one) for side, offset in views]
        theory.post(Resource(tasks, one, unary=True))


def _digits_differ(enc: Encoder, first: list[int], second: list[int]) -> None:
    pairs = [(a, b) for a, b in zip_longest(first, second, fillvalue=FALSE) if a != b]
    places = enc.many(len(pairs))
    for place, (a, b) in zip(places, pairs, strict=True):
        enc.clauses += ((-place, a, b), (-place, -a, -b))
    enc.add(*places)


class AllDifferentExcept(Template):
    """Two may be equal only at one of the exempt values. It is always decomposed."""

    __slots__ = ("exempt", "xs")

    def __init__(self, xs: list[Int], exempt: Domain) -> None:
        super().__init__()
        self.xs, self.exempt = xs, exempt

    def decompose(self, p: Problem) -> None:
        self.alive = False
        if _direct_pays(p, self.xs):
            for value, able in _holders(self.xs).items():
                if len(able) > 1 and not any(low <= value <= high for low, high in self.exempt):
                    p.post(AtMostOne([p.eq(x, value) for x in able]))
            return
        for i, x in enumerate(self.xs):
            free = p.new_literal()
            post_member(p, x, self.exempt, free, -free)
            for y in self.xs[:i]:
                p.post(Equal([(1, x), (-1, y)], 0, FALSE, -free))


def post_inverse(p: Problem, f: list[Int], f_first: int, g: list[Int], g_first: int) -> None:
    """`f[i] = j` and `g[j] = i` are one literal, so the constraint has no clause of its own."""
    for xs, first, count in ((f, g_first, len(g)), (g, f_first, len(f))):
        for x in xs:
            p.restrict(x, interval(first, first + count - 1))
    for i, x in enumerate(f, f_first):
        for j, y in enumerate(g, g_first):
            literal = p.eq(x, j) if i in y else FALSE
            p.equate(literal, p.eq(y, i, literal))
            if literal == FALSE:
                p.remove(x, j)
