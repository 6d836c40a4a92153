"""Integers and literals kept in step: a fixed literal narrows a domain, and the reverse."""

from collections.abc import Iterable
from math import gcd
from typing import Final

from mypy_extensions import mypyc_attr

from fzn_bee.core.integers import Int, edges_of, intersect
from fzn_bee.core.literals import FALSE, TRUE, Literals, RefutedError
from fzn_bee.model.records import Domain, interval

Meaning = tuple[Int, int, bool, int]
"""`(x, v, direct, sign)`: a variable, times the sign, says `x = v` if direct, else `x >= v`."""

PATIENCE: Final = 30
"""After this many wake-ups, a wide integer wakes its watchers only when it has lost a tenth
of its values. So `x < y, y < x` cannot crawl over a billion values."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Store(Literals):
    """Holds every equation and domain.

    Narrowing shows at once in the bounds; its effect on literals, and theirs on domains,
    shows after `settle`. Then every two-valued integer is a view of a *bit*: the one 0/1
    root of a representative literal.
    """

    def __init__(self, count: int = 1) -> None:
        super().__init__(count)
        self.meanings: dict[int, list[Meaning]] = {}
        self.bits: dict[int, Int] = {}
        self.roots: list[Int] = []
        """Every integer that was made as a root, bits excepted."""
        self._constants: dict[int, Int] = {}
        self._narrowed: dict[Int, None] = {}
        self._decided: list[Meaning] = []
        self._joined: list[tuple[Meaning, Meaning]] = []
        self._moved_bits: list[Int] = []

    # Making integers and their literals

    def new_int(self, domain: Domain) -> Int:
        """An integer that nothing constrains."""
        if not domain:
            raise RefutedError
        if domain[0][0] == domain[-1][1]:
            return self.constant(domain[0][0])
        x = Int.rooted([e for low, high in domain for e in (low, high + 1)], self.new_literal())
        self.roots.append(x)
        if x.width == 2:
            self._narrowed[x] = None
        return x

    def constant(self, value: int) -> Int:
        """The integer that has only this value."""
        x = self._constants.get(value)
        if x is None:
            x = self._constants[value] = Int.rooted([value, value + 1], TRUE)
        return x

    def bit(self, literal: int) -> Int:
        """The integer that is 1 if the literal is true, else 0."""
        literal = self.find(literal)
        variable = abs(literal)
        if variable == TRUE:
            return self.constant(int(literal == TRUE))
        x = self.bits.get(variable)
        if x is None:
            x = self.bits[variable] = Int.rooted([0, 2], variable)
            x.order[1] = variable
        return x if literal > 0 else x.view(-1, 1)

    def ge(self, x: Int, value: int, spare: int = 0) -> int:
        """The literal `x >= value`. If there is none yet, `spare` may become it."""
        if value <= x.lo:
            return TRUE
        if value > x.hi:
            return FALSE
        sign, value = x.threshold(value)
        root = x.root
        value = root.at_or_above(value)
        literal = root.order.get(value)
        if literal is None:
            literal = root.order[value] = self._mean(sign * spare, root, value, False)
        return sign * self.find(literal)

    def le(self, x: Int, value: int, spare: int = 0) -> int:
        """The literal `x <= value`."""
        return -self.ge(x, value + 1, -spare)

    def eq(self, x: Int, value: int, spare: int = 0) -> int:
        """The literal `x = value`; for an end value it is an order literal."""
        if value == x.lo:
            return self.le(x, value, spare)
        if value == x.hi:
            return self.ge(x, value, spare)
        if value not in x:
            return FALSE
        root, value = x.root, (value - x.offset) // x.scale
        literal = root.direct.get(value)
        if literal is None:
            literal = root.direct[value] = self._mean(spare, root, value, True)
        return self.find(literal)

    def _mean(self, spare: int, x: Int, value: int, direct: bool) -> int:
        literal = self.find(spare) if spare else TRUE
        if abs(literal) == TRUE or abs(literal) in self.meanings:
            literal = self.new_literal()
        self.meanings[abs(literal)] = [(x, value, direct, 1 if literal > 0 else -1)]
        return literal

    # Narrowing

    def at_least(self, x: Int, value: int) -> None:
        """Remove the values below `value`."""
        if value > x.lo:
            self.restrict(x, interval(value, x.hi))

    def at_most(self, x: Int, value: int) -> None:
        """Remove the values above `value`."""
        if value < x.hi:
            self.restrict(x, interval(x.lo, value))

    def between(self, x: Int, low: int, high: int) -> None:
        """Remove the values outside `low..high`."""
        if low > x.lo or high < x.hi:
            self.restrict(x, interval(low, high))

    def remove(self, x: Int, value: int) -> None:
        """Remove one value."""
        if value in x:
            self.restrict(x, interval(x.lo, value - 1) + interval(value + 1, x.hi))

    def keep(self, x: Int, values: Iterable[int]) -> None:
        """Remove all other values."""
        scale, offset = x.scale, x.offset
        if scale != 1 or offset:
            values = [(v - offset) // scale for v in values if (v - offset) % scale == 0]
        self._narrow(x.root, edges_of(values))

    def restrict(self, x: Int, domain: Domain) -> None:
        """Remove the values outside `domain`."""
        self._narrow(x.root, x.preimage(domain))

    def _narrow(self, root: Int, allowed: list[int]) -> None:
        edges = allowed if allowed == root.edges else intersect(root.edges, allowed)
        if edges == root.edges:
            return
        if not edges:
            raise RefutedError
        root.set_edges(edges)
        self.changes += 1
        if root.order or root.direct or root.width == 2:
            self._narrowed[root] = None
        root.wakes += 1
        if root.wakes < PATIENCE or root.width < 128 or root.width * 10 < root.size_at_wake * 9:
            root.size_at_wake = root.width
            self.wake(root.watchers)

    def unify(self, x: Int, y: Int) -> None:
        """Make two integers equal, by making one root a view of the other, or both of a third."""
        if x.lo == x.hi or y.lo == y.hi:
            self.between(x, y.lo, y.hi)
            self.between(y, x.lo, x.hi)
            return
        first, second, gap = x.root, y.root, y.offset - x.offset
        a, b = x.scale, y.scale  # a * first = b * second + gap
        if first is second:
            if a != b and gap % (a - b) == 0:
                self.between(first, gap // (a - b), gap // (a - b))
            elif a != b or gap:
                raise RefutedError
            return
        if self._is_bit(first) or self._is_bit(second):
            self._unify_two_valued(*((x, y) if self._is_bit(first) else (y, x)))
            return
        if abs(a) > abs(b) or (abs(a) == abs(b) and _kept(first, second) is first):
            first, second, a, b, gap = second, first, b, a, -gap
        common = gcd(a, b)
        if gap % common:
            raise RefutedError
        a, b, gap = a // common, b // common, gap // common
        if abs(a) > 1:  # only every |a|-th value of `second` has a partner
            start = -gap * pow(b, -1, abs(a)) % abs(a)
            steps = self.new_int(interval((second.lo - start) // abs(a), second.hi // abs(a)))
            self._alias(second, steps.view(abs(a), start))
            self.unify(x, y)
        else:
            self._alias(first, second.view(a * b, a * gap))

    def _is_bit(self, root: Int) -> bool:
        return root.order.get(1) == root.tag

    def _unify_two_valued(self, x: Int, y: Int) -> None:
        self.keep(y, (x.lo, x.hi))
        self.between(x, y.lo, y.hi)
        self.equate(self.ge(x, x.hi), self.ge(y, x.hi))

    def _alias(self, root: Int, target: Int) -> None:
        """Make a root, and its views, into views of the root of `target`, which it equals."""
        self._narrow(target.root, target.preimage(tuple(root.ranges())))
        order, direct, watchers = root.order, root.direct, root.watchers
        for view in (root, *root.views):
            scale, offset = view.scale, view.offset
            view.attach(target.root, scale * target.scale, scale * target.offset + offset)
        root.order, root.direct, root.watchers, root.views = {}, {}, [], []
        self.changes += 1
        self.wake(watchers)
        target.root.watchers += watchers
        for value, literal in order.items():
            self.equate(literal, self.ge(target, value, literal))
        for value, literal in direct.items():
            self.equate(literal, self.eq(target, value, literal))

    # Keeping literals and domains in step

    def _merged(self, variable: int, literal: int) -> None:
        if variable in self.bits:
            self._moved_bits.append(self.bits.pop(variable))
        meanings = self.meanings.pop(variable, None)
        if meanings is None:
            return
        if literal < 0:
            meanings = [(x, value, direct, -sign) for x, value, direct, sign in meanings]
        if abs(literal) == TRUE:
            self._decided += meanings
            return
        known = self.meanings.setdefault(abs(literal), [])
        for meaning in meanings:
            if meaning[0].root is meaning[0]:
                self._joined += [(m, meaning) for m in known[-16:] if m[0] is meaning[0]]
                known.append(meaning)

    def settle(self) -> None:
        """Draw the consequences of all narrowings and equations for one another."""
        while True:
            if self._decided:
                self._apply(*self._decided.pop())
            elif self._moved_bits:
                self._follow_bit(self._moved_bits.pop())
            elif self._joined:
                self._apply_equation(*self._joined.pop())
            elif self._narrowed:
                root = self._narrowed.popitem()[0]
                if root.root is root:
                    self._update_literals(root)
            else:
                return

    def prune_meanings(self) -> None:
        """Keep only the meanings that the roots' own tables of literals hold."""
        self.roots = [x for x in self.roots if x.root is x and x.lo < x.hi]
        self.meanings = {}
        for x in self.roots:
            for direct, table in enumerate((x.order, x.direct)):
                for value, literal in table.items():
                    found = self.find(literal)
                    meaning = x, value, bool(direct), 1 if found > 0 else -1
                    self.meanings.setdefault(abs(found), []).append(meaning)

    def _apply(self, x: Int, value: int, direct: bool, sign: int) -> None:
        if direct and sign > 0:
            self.between(x, value, value)
        elif direct:
            self.remove(x, value)
        elif sign > 0:
            self.at_least(x, value)
        else:
            self.at_most(x, value - 1)

    def _follow_bit(self, bit: Int) -> None:
        if bit.lo == bit.hi:
            self.equate(bit.tag, TRUE if bit.lo else FALSE)
        else:
            self._alias(bit, self.bit(bit.tag))

    def _apply_equation(self, first: Meaning, second: Meaning) -> None:
        """Two literals of one integer are equal, or opposite."""
        x, u, direct, sign = first
        _, v, other_direct, other_sign = second
        if direct != other_direct or u == v:
            return
        u, v = min(u, v), max(u, v)
        if direct and sign == other_sign:
            self.remove(x, u)
            self.remove(x, v)
        elif direct:
            self.keep(x, (u, v))
        elif sign == other_sign:
            self.restrict(x, interval(x.lo, u - 1) + interval(v, x.hi))
        else:
            self.between(x, u, v - 1)

    def _update_literals(self, x: Int) -> None:
        order, direct, lo, hi = x.order, x.direct, x.lo, x.hi
        dense = len(x.edges) == 2
        for value in [v for v in order if not (lo < v <= hi and (dense or v in x))]:
            literal = order.pop(value)
            self.equate(literal, self.ge(x, value, literal))
        for value in [v for v in direct if not (lo < v < hi and (dense or v in x))]:
            literal = direct.pop(value)
            self.equate(literal, self.eq(x, value, literal))
        if x.width == 2 and not self._is_bit(x):
            self._alias(x, self.bit(self.ge(x, hi)).view(hi - lo, lo))


def _kept(a: Int, b: Int) -> Int:
    """The older root, unless it has far fewer views. A start is then no view of `due - start`."""
    older, younger = (a, b) if a.tag < b.tag else (b, a)
    return younger if len(younger.views) > 2 * len(older.views) + 2 else older
