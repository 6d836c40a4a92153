"""Tasks that a model keeps apart pair by pair, with any setup times, if they share a machine."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from fzn_bee.compiler.passes.machines import Gaps
from fzn_bee.compiler.passes.orderings import (
    Distance,
    Ordering,
    Times,
    differences_by_literal,
    orderings,
)
from fzn_bee.compiler.passes.pairs import paired_gaps
from fzn_bee.compiler.passes.precedences import stated_by
from fzn_bee.compiler.shops.modes import Modes, Option, Switch, value_in
from fzn_bee.constraints.booleans import Odd
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int

_Sum = tuple[tuple[int, Switch], ...]
_Condition = tuple[_Sum, int]
"""A sum, and the value that it must have."""


class _Pair(NamedTuple):
    distances: dict[Int, Distance]
    """The two starts' roots, each with the least distance to the other if it comes first."""
    conditions: list[_Condition]
    """They are only kept apart if all of these hold."""


class Statements(NamedTuple):
    """Where a problem offers two orders, which is quick to find."""

    clauses: list[Ordering]
    starts: dict[int, Int]
    gaps: Gaps


def statements(p: Problem) -> Statements:
    """Pairs with constant gaps and no condition may be among the clauses too."""
    return Statements([each for each in orderings(p) if len(each.rows) == 2], *paired_gaps(p))


class Setups:
    """The pairs of a problem."""

    def __init__(self, p: Problem, stated: Statements, times: Times, modes: Modes) -> None:
        self._pairs = [*_constant_pairs(stated, times), *_other_pairs(p, stated, times, modes)]
        self._owners: dict[Switch, set[Int]] = {}
        """The starts that all the pairs have whose conditions name a switch."""
        self.needs: dict[Int, dict[Switch, None]] = defaultdict(dict)
        """For each start, what its modes must settle."""
        for distances, conditions in self._pairs:
            for start, (terms, _) in distances.items():
                self.needs[start] |= {modes.switch(x): None for _, x in terms}
            for switch in (switch for terms, _ in conditions for _, switch in terms):
                self._owners[switch] = self._owners.get(switch, {*distances}) & distances.keys()
        self.readable = all(len(starts) == 1 for starts in self._owners.values())
        """Whether each condition depends only on the two tasks' own choices."""
        for switch, starts in self._owners.items():
            for start in starts:
                self.needs[start][switch] = None

    def gaps(self, options: dict[Int, list[Option]]) -> dict[tuple[int, int], int]:
        """As a shop has them."""
        firsts = dict(zip(options, accumulate(map(len, options.values()), initial=0), strict=False))

        @cache
        def lengths(start: Int, *terms: tuple[int, Int]) -> list[int]:
            return [case.least([*terms]) for _, case in options[start]]

        @cache
        def sums(start: Int, parts: tuple[_Sum, ...]) -> list[tuple[int, ...]]:
            return [
                tuple(sum(weight * (value_in(case, x) or 0) for weight, x in own) for own in parts)
                for _, case in options[start]
            ]

        found: dict[tuple[int, int], int] = {}
        for distances, conditions in self._pairs:
            (x, (x_terms, x_gap)), (y, (y_terms, y_gap)) = distances.items()
            mine, yours = (sums(start, self._parts(start, conditions)) for start in (x, y))
            for i, j in _matches(mine, yours, [total for _, total in conditions]):
                a, b = firsts[x] + i, firsts[y] + j
                forth, back = x_gap + lengths(x, *x_terms)[i], y_gap + lengths(y, *y_terms)[j]
                found[a, b] = max(forth, found.get((a, b), forth))
                found[b, a] = max(back, found.get((b, a), back))
        return found

    def _parts(self, start: Int, conditions: list[_Condition]) -> tuple[_Sum, ...]:
        """One task's terms in each."""
        owners = self._owners
        return tuple(tuple(t for t in terms if start in owners[t[1]]) for terms, _ in conditions)


def _matches(
    mine: list[tuple[int, ...]], yours: list[tuple[int, ...]], totals: list[int]
) -> list[tuple[int, int]]:
    """The pairs of modes whose sums add up to the totals."""
    rests = [tuple(map(sub, totals, own)) for own in mine]
    return [(i, j) for i, rest in enumerate(rests) for j, own in enumerate(yours) if own == rest]


def _constant_pairs(stated: Statements, times: Times) -> Iterator[_Pair]:
    _, starts, gaps = stated
    shifts = {tag: x.offset - times.offsets.get(x.root, 0) for tag, x in starts.items()}
    for (x, y), gap in gaps.items():
        if x < y:
            shift = shifts[x] - shifts[y]
            distances: list[Distance] = [([], gap + shift), ([], gaps[y, x] - shift)]
            yield _Pair(dict(zip((starts[x].root, starts[y].root), distances, strict=True)), [])


def _other_pairs(p: Problem, stated: Statements, times: Times, modes: Modes) -> Iterator[_Pair]:
    """Those with a condition or a variable duration."""
    differences = differences_by_literal(p)
    for _, rows, excuses in stated.clauses:
        distances, _ = times.apart([stated_by(p, row) for row in rows])
        if len(distances) == 2 and (excuses or any(terms for terms, _ in distances.values())):
            conditions = [_denial(p, modes, each, differences.get(each)) for each in excuses]
            yield _Pair(distances, conditions)


def _denial(p: Problem, modes: Modes, excuse: int, difference: Equal | Odd | None) -> _Condition:
    """An equation that holds if an excuse is false."""
    if isinstance(difference, Equal):
        return tuple((weight, modes.switch(x)) for weight, x in difference.terms), difference.bound
    if difference is None:
        return ((1, abs(excuse)),), int(excuse < 0)
    first, second, same = map(p.find, difference.lits)
    unlike = (excuse == same) ^ (first < 0) ^ (second < 0)
    return ((1, abs(first)), (1 if unlike else -1, abs(second))), int(unlike)
