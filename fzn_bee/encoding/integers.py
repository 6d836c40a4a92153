"""An integer's literals in the formula: order, direct and binary, each made when asked for."""

from bisect import bisect_left
from itertools import combinations, pairwise

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.adders import Digits, digits_at_least, digits_at_most
from fzn_bee.encoding.ladders import Ladder
from fzn_bee.encoding.sink import Sink

EXCLUSIVE_WIDTHS = range(4, 7)
"""For so few values, a clause a pair of direct literals is no more than the order literals cost."""


class Coded:
    """The literals of one root. `link` adds the clauses that tie new ones to the others."""

    def __init__(self, sink: Sink, root: Int, pending: dict["Coded", None]) -> None:
        self.sink, self.root, self._pending = sink, root, pending
        self.order: dict[int, int] = {}
        self.direct: dict[int, int] = {}
        self.base = 0
        self.digits: Digits | None = None
        """If there are any, the value is `base` plus these."""
        self._ladders: dict[int, Ladder] = {}
        self._chain: list[int] = []
        self._tied: set[int] = set()
        self._linked_direct = 0
        self._channelled = self._bounded = self._exclusive = self._ordered = self._implied = False
        pending[self] = None

    @property
    def complete(self) -> bool:
        """Whether every order literal exists."""
        return bool(self._ladders)

    def ge(self, value: int) -> int:
        """The literal `root >= value`."""
        literal = self.order.get(value)
        if literal is not None:
            return literal
        root = self.root
        if value <= root.lo:
            return TRUE
        if value > root.hi:
            return FALSE
        value = root.at_or_above(value)
        if value not in self.order:
            self.order[value] = self.sink.new()
            self._pending[self] = None
        return self.order[value]

    def eq(self, value: int) -> int:
        """The literal `root = value`."""
        literal = self.direct.get(value)
        if literal is not None:
            return literal
        if value == self.root.lo:
            return -self.ge(value + 1)
        if value == self.root.hi:
            return self.ge(value)
        if value not in self.root:
            return FALSE
        literal = self.direct[value] = self.sink.new()
        self._pending[self] = None
        return literal

    def ladder(self, factor: int = 1) -> Ladder:
        """A multiple of the root, with every order literal."""
        if not self._ladders:
            values, order = self.root.values(), self.order
            missing = [value for value in values[1:] if value not in order]
            order.update(zip(missing, self.sink.many(len(missing)), strict=True))
            self._pending[self] = None
            self._ladders[1] = Ladder(values, [order[value] for value in values[1:]])
        if factor not in self._ladders:
            self._ladders[factor] = self._ladders[1].scaled(factor)
        return self._ladders[factor]

    def binary(self) -> tuple[int, Digits]:
        """A base and digits. The base is 0 where that is cheap, so that integers line up."""
        if self.digits is None:
            lo, hi = self.root.lo, self.root.hi
            if hi - lo < 2:
                return lo, [self.ge(hi)] * (hi - lo)
            base = 0 if 0 <= 2 * lo < hi else lo
            self.adopt(base, self.sink.many((hi - base).bit_length()))
        assert self.digits is not None
        return self.base, self.digits

    def adopt(self, base: int, digits: Digits) -> None:
        """Take these digits, such as an adder's outputs, as the root's own."""
        self.base, self.digits = base, digits
        self._pending[self] = None

    def keep_ordered(self) -> None:
        """Always tie direct literals to order literals, which are all that propagators see."""
        self._ordered = True
        self._pending[self] = None

    def imply_exclusion(self) -> None:
        """Other clauses make exactly one direct literal true, so order literals are not needed."""
        self._implied = True

    def link(self) -> None:
        """Tie the literals that are new since the last call to the rest."""
        root, clauses = self.root, self.sink.clauses
        if self.digits is not None and not self._bounded:
            self._bounded = True
            digits_at_least(self.sink, (), self.digits, root.lo - self.base)
            digits_at_most(self.sink, (), self.digits, root.hi - self.base)
            for start in root.edges[2::2]:  # tying these excludes the holes
                self.ge(start)
        if self.digits is not None and 6 * (len(self.order) + len(self.direct)) > root.width:
            self.ladder()
        unary = self.digits is None or self.complete
        if self._only_direct():
            self._exclude()
            return
        if len(self.direct) > self._linked_direct:
            for value, literal in list(self.direct.items())[self._linked_direct :]:
                if unary:
                    reached, passed = self.ge(value), self.ge(value + 1)
                    clauses += ((-literal, reached), (-literal, -passed))
                    clauses.append((literal, -reached, passed))
                else:
                    self._tie_direct(value, literal)
            self._linked_direct = len(self.direct)
        self._link_chain()
        if self.digits is not None and not self._channelled:
            if unary:
                self._channelled = True
                channel(self.sink, self.ladder(), self.base, self.digits)
            else:
                self._tie_order(self.digits)

    def _only_direct(self) -> bool:
        """Whether every value has a direct literal, and nothing else has been asked for."""
        root = self.root
        cheap = self._implied or root.width in EXCLUSIVE_WIDTHS
        if self._ordered or not cheap or len(self.direct) < root.width - 2:
            return False
        ends = root.at_or_above(root.lo + 1), root.hi
        return self.digits is None and not self._linked_direct and self.order.keys() <= {*ends}

    def _exclude(self) -> None:
        """Exactly one direct literal holds. Order literals can still be tied to them later."""
        if not self._exclusive:
            self._exclusive = True
            literals = [self.eq(value) for value in self.root.values()]
            if not self._implied:
                self.sink.clauses.append(literals)
                self.sink.clauses += combinations([-literal for literal in literals], 2)
            self._chain = sorted(self.order)

    def _link_chain(self) -> None:
        order = self.order
        if len(order) == len(self._chain):
            return
        if self._ladders and not self._chain and len(order) == self.root.width - 1:
            ladder = self._ladders[1]
            self._chain = ladder.values[1:]
            self.sink.clauses += zip(ladder.lits[1:-2], ladder.nots[2:-1], strict=True)
            return
        old, self._chain = set(self._chain), sorted(order)
        self.sink.clauses += [
            (order[low], -order[high])
            for low, high in pairwise(self._chain)
            if low not in old or high not in old
        ]

    def _tie_order(self, digits: Digits) -> None:
        for value, literal in self.order.items():
            if value not in self._tied:
                self._tied.add(value)
                digits_at_least(self.sink, (-literal,), digits, value - self.base)
                digits_at_most(self.sink, (literal,), digits, self.root.below(value) - self.base)

    def _tie_direct(self, value: int, literal: int) -> None:
        assert self.digits is not None
        number = value - self.base
        if number >> len(self.digits):
            self.sink.add(-literal)
            return
        pattern = [digit if number >> i & 1 else -digit for i, digit in enumerate(self.digits)]
        for digit in pattern:
            self.sink.add(-literal, digit)
        self.sink.add(literal, *[-digit for digit in pattern])

    def literals_at(self, value: int) -> list[int]:
        """Each literal, signed as it is when the root has this value."""
        number = value - self.base
        return [
            *[literal if v <= value else -literal for v, literal in self.order.items()],
            *[literal if v == value else -literal for v, literal in self.direct.items()],
            *[digit if number >> i & 1 else -digit for i, digit in enumerate(self.digits or ())],
        ]

    def value(self, model: list[int]) -> int:
        """The root's value in a SAT model. Where its literals leave a choice, the least."""
        if self.digits is not None and not self._channelled:
            digits = enumerate(self.digits)
            return self.base + sum([1 << i for i, d in digits if model[abs(d) - 1] == d])
        for value, literal in self.direct.items() if self._exclusive else ():
            if model[abs(literal) - 1] == literal:
                return value
        chain, order = self._chain, self.order
        at = bisect_left(chain, True, key=lambda v: model[abs(order[v]) - 1] != order[v])
        return chain[at - 1] if at else self.root.lo


def channel(sink: Sink, ladder: Ladder, base: int, digits: Digits) -> None:
    """Digits equal a ladder less `base`: a clause for each run of values with a digit the same."""
    numbers = [value - base for value in ladder.values]
    first, stop = bisect_left(numbers, 0), bisect_left(numbers, 1 << len(digits))
    lits, nots = ladder.lits, ladder.nots
    sink.add(lits[first])
    sink.add(nots[stop])
    starts = [first] * len(digits)
    for at in range(first + 1, stop + 1):
        number = numbers[at - 1]
        changed = number ^ numbers[at] if at < stop else (1 << len(digits)) - 1
        while changed:
            i = changed.bit_length() - 1
            changed ^= 1 << i
            sink.add(nots[starts[i]], lits[at], digits[i] if number >> i & 1 else -digits[i])
            starts[i] = at
