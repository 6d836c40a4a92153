"""Linear rows that every solution satisfies, over the frozen store's integers and literals."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.core.store import Store

Term = tuple[int, Int | int]
"""A coefficient, and an integer or a literal."""

LARGEST = 1 << 52
"""A row that can reach further from 0 is left out, since floating point cannot hold its sums."""

RANGES = 200
"""The holes of a domain in more pieces than this are not worth a literal each."""

Sum = tuple[dict[int, int], int]
"""A coefficient for each column, and a constant."""

Literals = tuple[dict[int, int], dict[int, int]]
"""A root's literals `root >= v` and `root = v`, by `v`."""


class Row(NamedTuple):
    """A sum is at most the bound, or if `exact`, equal to it."""

    terms: dict[int, int]
    """A coefficient for each column, which is a root's tag or a literal's variable."""
    bound: int
    exact: bool = False


class Partition(NamedTuple):
    """Members, each of which is in one of so many classes, or is absent."""

    classes: int
    together: dict[tuple[int, int], int]
    """For some pairs, the literal that they share a class. A member shares its own if present."""


class Routes(NamedTuple):
    """Arcs that form paths. Along each, a quantity rises and stays within the nodes' windows."""

    arcs: list[tuple[int, int, int, int]]
    """A tail, a head, a literal, and the least rise."""
    windows: list[tuple[int, int]]
    timed: bool
    """Whether the order of a path matters to the windows, and not only its load."""
    loads: list[int]
    capacity: int
    """The loads of a path's nodes add up to no more. If it is 0, so are they."""


class Rows:
    """Collects the rows. It changes nothing in the store: any literal that it lacks is its own."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.rows: list[Row] = []
        self.size = 0
        """How many coefficients the rows have."""
        self.roots: dict[int, Int] = {}
        """The columns that are not literals."""
        self.exclusions: list[tuple[int, int]] = []
        """Pairs of literals that are not both true. They are not yet rows."""
        self.circuits: list[list[dict[int, int]]] = []
        """For each circuit and each node in it, the literal of each successor."""
        self.routes: list[Routes] = []
        self.partitions: list[Partition] = []
        self.linked: dict[Int, Literals] = {}
        """After `link`, the literals of each root that the rows tie to it or to one another."""
        self.complete = True
        """False once something has been left out that a solution must satisfy."""
        self._known = self._last = len(store.parent) - 1
        self._tables: dict[Int, Literals] = {}

    def new(self) -> int:
        """A new literal."""
        self._last += 1
        return self._last

    def new_integer(self, limit: int) -> Int:
        """A new integer of at most this size."""
        return Int.rooted([-limit, limit + 1], self.new())

    def find(self, literal: int) -> int:
        """A literal's representative."""
        return literal if abs(literal) > self._known else self.store.find(literal)

    def _literals_of(self, root: Int) -> Literals:
        if root not in self._tables:
            self._tables[root] = dict(root.order), dict(root.direct)
        return self._tables[root]

    def eq(self, x: Int, value: int) -> int:
        """The literal `x = value`."""
        if x.fixed or value not in x:
            return TRUE if value in x else FALSE
        root, value = x.root, (value - x.offset) // x.scale
        order, direct = self._literals_of(root)
        table = direct if root.lo < value < root.hi else order
        sign, key = (-1, root.at_or_above(value + 1)) if value == root.lo else (1, value)
        if key not in table:
            table[key] = self.new()
        return sign * self.find(table[key])

    def form(self, terms: Iterable[Term]) -> Sum:
        """A sum as a coefficient for each column, and a constant."""
        found: dict[int, int] = {}
        constant = 0
        for coefficient, x in terms:
            if isinstance(x, int):
                tag = self.find(x)
                if tag < 0:
                    tag, constant, coefficient = -tag, constant + coefficient, -coefficient
            elif x.lo == x.hi:
                tag, coefficient = TRUE, coefficient * x.lo
            else:
                tag, constant = x.root.tag, constant + coefficient * x.offset
                coefficient *= x.scale
                if tag not in self.store.bits:
                    self.roots[tag] = x.root
            found[tag] = found.get(tag, 0) + coefficient
        constant += found.pop(TRUE, 0)
        return {tag: c for tag, c in found.items() if c}, constant

    def extent(self, terms: dict[int, int]) -> tuple[int, int, int]:
        """A sum's least and greatest values, and a limit on the size of any part of it."""
        least = greatest = reach = 0
        for tag, coefficient in terms.items():
            root = self.roots.get(tag)
            low, high = (coefficient * root.lo, coefficient * root.hi) if root else (0, coefficient)
            if coefficient < 0:
                low, high = high, low
            least, greatest, reach = least + low, greatest + high, reach + max(high, -low)
        return least, greatest, reach

    def at_most(self, terms: Iterable[Term], bound: int, when: int = TRUE) -> None:
        """If a literal is true, the sum is at most the bound."""
        if (when := self.find(when)) == FALSE:
            return
        row, constant = self.form(terms)
        _, greatest, reach = self.extent(row)
        bound -= constant
        excess = greatest - bound
        if excess <= 0 or not self._fits(reach + excess + abs(bound)):
            return
        for tag, coefficient in row.items():  # a literal need only be able to cancel the excess
            if abs(coefficient) > excess and tag not in self.roots:
                row[tag] = excess if coefficient > 0 else -excess
                bound -= max(0, coefficient - excess)
        if when != TRUE:
            row[abs(when)] = row.get(abs(when), 0) + (excess if when > 0 else -excess)
            bound += excess * (when > 0)
        self._add(Row(row, bound))

    def equal(self, terms: Iterable[Term], bound: int) -> None:
        """The sum equals the bound."""
        row, constant = self.form(terms)
        if (row or bound != constant) and self._fits(self.extent(row)[2] + abs(bound - constant)):
            self._add(Row(row, bound - constant, exact=True))

    def _fits(self, reach: int) -> bool:
        self.complete &= reach <= LARGEST
        return reach <= LARGEST

    def _add(self, row: Row) -> None:
        self.rows.append(row)
        self.size += len(row.terms)

    def clause(self, literals: Sequence[int]) -> None:
        """One of the literals is true."""
        if len(literals) == 2:
            self.exclusions.append((-self.find(literals[0]), -self.find(literals[1])))
        else:
            self.at_most([(-1, literal) for literal in literals], -1)

    def exclusive(self, literals: Sequence[int]) -> bool:
        """Whether the literals give one integer different values."""
        meanings = self.store.meanings
        common: set[Int] | None = None
        for literal in literals:
            owners = {
                x
                for x, value, direct, sign in meanings.get(abs(literal), ())
                if (direct or value == x.hi if sign * literal > 0 else _is_second(x, value, direct))
            }
            if not (common := owners if common is None else owners & common):
                return False
        return len(set(map(abs, literals))) == len(literals)

    def box(self, wanted: Iterable[int]) -> dict[int, tuple[int, int]]:
        """The bounds of each column that `wanted` or anything collected mentions."""
        arcs = [abs(lit) for nodes in self.circuits for node in nodes for lit in node.values()]
        arcs += [abs(arc[2]) for each in self.routes for arc in each.arcs]
        pairs = [abs(lit) for each in self.partitions for lit in each.together.values()]
        tags = set(wanted).union(arcs, pairs, *[row.terms for row in self.rows]) - {TRUE}
        roots = self.roots
        return {t: (roots[t].lo, roots[t].hi) if t in roots else (0, 1) for t in sorted(tags)}

    def link(self, wanted: Iterable[int], sums: Mapping[Int, Sum]) -> None:
        """Tie each integer to those of its literals that the rows, or `wanted`, mention.

        The rows already make the roots in `sums` equal to those, and keep them out of their holes.
        """
        used = set(self.box(wanted))
        used.update(tag for tag, meanings in self.store.meanings.items() if len(meanings) > 1)
        for root in self.store.roots:
            order, direct = (
                {value: lit for value, lit in table.items() if abs(self.find(lit)) in used}
                for table in self._literals_of(root)
            )
            literals = chain(order.values(), direct.values())
            if root in sums and all(abs(self.find(lit)) in sums[root][0] for lit in literals):
                continue
            if self.complete and root.tag in used:
                self._separate(root, order, direct, root in sums)
            if order or direct:
                self.linked[root] = order, direct
                self._link(root, order, direct, root.tag in used)

    def _separate(
        self, x: Int, order: dict[int, int], direct: dict[int, int], filled: bool
    ) -> None:
        """Start a band at each hole and named value that an unnamed value lies just below."""
        starts = {*direct, *(() if filled else x.edges[2::2])}
        if len(x.edges) > 2 * RANGES and not filled and len(direct) < x.width - 2:
            self.complete = False
            return
        if len(direct) < x.width - 2:
            starts = {v for v in starts if v not in direct or x.below(v) not in direct}
        else:
            starts = {x.at_or_above(x.lo + 1), x.hi}
        for value in sorted(starts - order.keys()):
            order[value] = self._literals_of(x)[0].get(value) or self.new()

    def _link(self, x: Int, order: dict[int, int], direct: dict[int, int], valued: bool) -> None:
        """Order literals cut the domain into bands, and direct ones take values out of those."""
        starts, named = [x.lo, *sorted(order), x.hi + 1], sorted(direct)
        gates = [TRUE, *[order[value] for value in starts[1:-1]], FALSE]
        floor: list[Term] = list(direct.items())
        ceiling, tight = list(floor), True
        for i in range(len(starts) - 1):
            inside = named[bisect_left(named, starts[i]) : bisect_left(named, starts[i + 1])]
            rest = [(1, gates[i]), (-1, gates[i + 1]), *[(-1, direct[v]) for v in inside]]
            low, high = starts[i], x.below(starts[i + 1])
            while low in direct and low < high:
                low = x.at_or_above(low + 1)
            while high in direct and low < high:
                high = x.below(high)
            if low in direct:
                self.equal(rest, 0)
                continue
            self.at_most([(-sign, literal) for sign, literal in rest], 0)
            floor += [(sign * low, literal) for sign, literal in rest]
            ceiling += [(sign * high, literal) for sign, literal in rest]
            tight = tight and low == high
        if valued and tight:
            self.equal([*floor, (-1, x)], 0)
        elif valued:
            self.at_most([*floor, (-1, x)], 0)
            self.at_most([*[(-c, literal) for c, literal in ceiling], (1, x)], 0)


def _is_second(x: Int, value: int, direct: bool) -> bool:
    """Whether this is the order literal whose negation gives `x` its least value."""
    return not direct and value == x.at_or_above(x.lo + 1)
