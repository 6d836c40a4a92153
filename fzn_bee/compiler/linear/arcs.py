"""Arcs along which an integer must rise, as a time, a load or a rank does along a route.

A model may state one as an implication, as a big-M row, or by indexing an array with a successor
or a predecessor.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final, NamedTuple

from fzn_bee.compiler.passes.precedences import Precedence, stated_by
from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.element import Element, Lookup
from fzn_bee.constraints.linear import Linear
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.sums import extent
from fzn_bee.lp.rows import Rows

LONGEST_ROW: Final = 4
"""Two integers, and a distance or the literals of an arc and its reverse."""


class Arc(NamedTuple):
    """If the literal is true, `tail + gap <= head`, for two roots."""

    tail: Int
    head: Int
    literal: int
    gap: int


class Arcs:
    """Reads them off a frozen problem."""

    def __init__(self, p: Problem, rows: Rows) -> None:
        self._p, self._rows = p, rows
        self.found: list[Arc] = []
        self.offsets: dict[Int, int] = {}
        """How far the model's own integer is above a root."""
        self.floors: dict[tuple[int, Int], int] = {}
        """A root's least value if a literal is true."""
        self._guards: dict[int, list[int]] = defaultdict(list)
        self._lookups: dict[Int, Lookup] = {}
        self._elements: dict[Int, Element] = {}
        for t in p.templates:
            if type(t) is Or and t.out == TRUE and len(t.lits) == 2:
                self._guards[t.lits[0]].append(-t.lits[1])
                self._guards[t.lits[1]].append(-t.lits[0])
            elif type(t) is Lookup:
                self._lookups[t.result.root] = t
            elif type(t) is Element and len(t.options) > 2 and t.result.scale == 1:
                self._elements[t.result.root] = t
        for t in p.templates:
            if isinstance(t, Linear) and len(t.terms) <= LONGEST_ROW and t.when != FALSE:
                for precedence in stated_by(p, t):
                    self._read(precedence, t.when)
            elif type(t) is Element and len(t.options) > 2 and t.result.scale == 1:
                self._read_result(t)

    def _read(self, precedence: Precedence, when: int) -> None:
        first, terms, gap, second = precedence
        if element := self._elements.get(second):
            for own, literal, x, shift in self._options(element, when):
                step = gap + sum(self._least(term, element, own) for term in terms) + shift
                self.found.append(Arc(first, x, literal, step))
                self._raise(literal, x, self._least((1, first), element, own) + step)
        elif element := self._elements.get(first):
            for own, literal, x, shift in self._options(element, when):
                step = gap + sum(self._least(term, element, own) for term in terms) - shift
                self.found.append(Arc(x, second, literal, step))
        elif when != TRUE:
            for literal in self._guards.get(when) or [when]:
                self.found.append(Arc(first, second, literal, gap + extent(terms)[0]))
        else:
            for weight, x in terms:
                if x.width == 2:
                    literal = self._rows.eq(x, x.hi if weight > 0 else x.lo)
                    step = gap + extent(terms)[0] + abs(weight) * (x.hi - x.lo)
                    self.found.append(Arc(first, second, literal, step))

    def _read_result(self, element: Element) -> None:
        """`load[next] = load + 3` leaves no row, since the result becomes a view."""
        result = element.result.root
        for own, literal, x, shift in self._options(element, TRUE):
            self.found += Arc(result, x, literal, shift), Arc(x, result, literal, -shift)
            self._raise(literal, x, self._least((1, result), element, own) + shift)

    def _raise(self, literal: int, root: Int, floor: int) -> None:
        self.floors[literal, root] = max(floor, self.floors.get((literal, root), floor))

    def _options(self, element: Element, when: int) -> Iterator[tuple[int, int, Int, int]]:
        """The options whose choice makes `when` true.

        Each is a value of the index's root, its literal, the option's root, and how far that root
        is then above the result's.
        """
        index, guards = element.index, (when, *self._guards.get(when, ()))
        for key, x in element.options.items():
            own = (key - index.offset) // index.scale
            follows = when == TRUE or any(self._implies(index.root, own, g) for g in guards)
            if follows and x.scale == 1 and not x.fixed:
                self.offsets[x.root] = x.offset
                yield own, self._rows.eq(index, key), x.root, element.result.offset - x.offset

    def _implies(self, root: Int, own: int, literal: int) -> bool:
        """Whether a literal is one of the root's, and true at this value."""
        return any(
            x is root and (own == value if direct else own >= value) == (sign * literal > 0)
            for x, value, direct, sign in self._p.meanings.get(abs(literal), ())
        )

    def _least(self, term: tuple[int, Int], element: Element, own: int) -> int:
        """A term's least value where the index's root has this one."""
        (coefficient, root), index = term, element.index.root
        lookup = self._lookups.get(root)
        if lookup and lookup.index.root is index:
            entry = lookup.table[own * lookup.index.scale + lookup.index.offset]
            return coefficient * ((entry - lookup.result.offset) // lookup.result.scale)
        low, high = root.lo, root.hi
        for value, literal in root.order.items():  # a monotone table has become shared literals
            if self._implies(index, own, self._p.find(literal)):
                low = max(low, value)
            elif self._implies(index, own, -self._p.find(literal)):
                high = min(high, root.below(value))
        return coefficient * (low if coefficient > 0 else high)
