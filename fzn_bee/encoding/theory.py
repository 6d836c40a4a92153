"""The lazy half of a mixed formula: the constraints that go to propagators, not to clauses.

An integer here has only the order literals that something asks for. Clauses may use those, and
its direct literals, exactly as they would any other integer's.
"""

from collections.abc import Sequence
from itertools import islice

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.integers import Coded
from fzn_bee.encoding.sums import Terms, extent, normal_form
from fzn_bee.model.program import ALWAYS, LARGEST, NEVER, Choice, Program, Record, Sum, View

ROOM = LARGEST >> 2
"""A template's numbers must stay within this, so that offsets and mirrors fit as well."""

FEW_CASES = 3
"""A relation between two integers, of which one has no more values, is a clause for each."""


def fits(terms: Sequence[tuple[int, Int]], constant: int = 0) -> bool:
    """Whether no part of a sum can overflow the propagators' words."""
    magnitudes = (
        abs(c) * (abs(x.offset) + abs(x.scale) * max(1, x.root.hi, -x.root.lo)) for c, x in terms
    )
    return abs(constant) + sum(magnitudes) <= ROOM


class Theory:
    """Builds the propagators' program. Conditions are literals of the formula."""

    def __init__(self, enc: Encoder) -> None:
        self.enc, self.program = enc, Program()
        self.roots: dict[Int, int] = {}
        """The side of each root that has more than two values."""
        self.conditions: dict[int, int] = {TRUE: ALWAYS, FALSE: NEVER}
        """The side of each literal."""
        self.integers: list[tuple[int, Int]] = []
        """The integer that each variable's side equals, but for those of conditions."""
        self._views: dict[tuple[int, int, int], int] = {}
        self._known: dict[Coded, int] = {}
        """How many of a root's order literals the program has."""

    def holds(self, x: Int) -> bool:
        """Whether propagators keep an integer's bounds."""
        return x.root in self.roots

    def condition(self, literal: int) -> int:
        """The side for a literal."""
        side = self.conditions.get(literal)
        if side is None:
            side = self.conditions[literal] = self._variable(0, 1)
            self.conditions[-literal] = side ^ 1
            self.program.atoms.extend((side, 1, 0, literal))
        return side

    def bit(self, literal: int) -> View:
        """1 if a literal is true, else 0."""
        side = self.condition(literal)
        return side, side & 1

    def view(self, x: Int) -> View:
        """Any integer that `fits`."""
        if x.lo == x.hi:
            return 0, x.lo
        if abs(x.scale) > 1:
            return self.side(x), 0
        side, offset = self._root(x.root)
        return side ^ (x.scale < 0), x.scale * offset + x.offset

    def side(self, x: Int) -> int:
        """The same with no offset. For a view, that takes a variable of its own."""
        side = self._views.get(x.identity)
        if side is not None:
            return side
        if x.size > 2 and abs(x.scale) == 1 and not x.offset:
            return self.view(x)[0]
        side = self._views[x.identity] = self._variable(x.lo, x.hi)
        if x.size == 2:
            self.program.atoms.extend((side, x.hi, x.lo, self.enc.ge(x, x.hi)))
        elif x.size > 2:
            root = self._root(x.root)[0] ^ (x.scale < 0)
            self._equate([(abs(x.scale), root), (1, side ^ 1)], -x.offset)
        self.integers.append((side, x))
        return side

    def _variable(self, low: int, high: int) -> int:
        self.program.variables.extend((low, high, 0))
        return 2 * (len(self.program.variables) // 3 - 1)

    def _root(self, root: Int) -> View:
        side = self.roots.get(root)
        if side is not None:
            return side, 0
        if root.hi - root.lo == 1:
            side, offset = self.bit(self.enc.ge(root, root.hi))
            return side, root.lo + offset
        side = self.roots[root] = self._variable(root.lo, root.hi)
        self.integers.append((side, root))
        coded = self.enc.code(root)
        coded.keep_ordered()
        self._known[coded] = 0
        if root.width <= self.enc.tuning.lazy_values or root.tested:
            coded.ladder()
        for start in root.edges[2::2]:  # a literal at each hole keeps the bounds out of it
            coded.ge(start)
        return side, 0

    def _equate(self, terms: Sequence[tuple[int, int]], total: int) -> None:
        weights, sides = zip(*terms, strict=True)
        self.post(Sum(weights, sides, total, ALWAYS))
        self.post(Sum(weights, [side ^ 1 for side in sides], -total, ALWAYS))

    def post(self, record: Record) -> None:
        """Add a constraint on sides."""
        self.program.records.append(record)

    def at_most(self, condition: int, terms: Sequence[tuple[int, Int]], bound: int) -> None:
        """The condition implies `sum <= bound`. Where a few clauses say that, they do."""
        if condition == FALSE:
            return
        normal, constant = normal_form(terms)
        bound -= constant
        least, greatest = extent(normal)
        if bound < least:
            self.enc.add(-condition)
        elif bound < greatest and not self._by_cases(condition, normal, bound):
            if len(normal) == 2 and abs(normal[0][0]) == abs(normal[1][0]):
                self._difference(condition, normal, bound)
            else:
                sides = [(c, self._root(x)) for c, x in normal]
                self._sum(sides, bound, self.condition(condition))

    def _by_cases(self, condition: int, terms: Terms, bound: int) -> bool:
        """Split on the narrowest term if that leaves a literal, or a big-M row's difference."""
        enc = self.enc
        if len(terms) == 1:
            coefficient, x = terms[0]
            if coefficient > 0:
                enc.add(-condition, enc.le(x, bound // coefficient))
            else:
                enc.add(-condition, enc.ge(x, -(bound // -coefficient)))
            return True
        if len(terms) > 3:
            return False
        (coefficient, x), *rest = sorted(terms, key=lambda term: term[1].width)
        if len(rest) == 1 and x.width <= FEW_CASES:
            for value in x.values():
                reached = enc.ge(x, value) if coefficient > 0 else enc.le(x, value)
                (other, y), limit = rest[0], bound - coefficient * value
                within = enc.le(y, limit // other) if other > 0 else enc.ge(y, -(limit // -other))
                enc.add(-condition, -reached, within)
            return True
        big_m = len(rest) == 2 and condition == TRUE and x.width == 2 < rest[0][1].width
        if big_m and abs(rest[0][0]) == abs(rest[1][0]):
            for value in x.values():
                reached = enc.ge(x, value) if coefficient > 0 else enc.le(x, value)
                self.at_most(reached, rest, bound - coefficient * value)
            return True
        return False

    def _difference(self, condition: int, terms: Terms, bound: int) -> None:
        (a, x), (b, y) = terms
        first, second = self._root(x)[0] ^ (a < 0), self._root(y)[0] ^ (b > 0)  # neither is a bit
        gap = -(bound // abs(a))
        self.program.differences.extend((first, gap, second, self.condition(condition)))
        if condition != TRUE:
            self.enc.orderings.append((condition, x, y))

    def _sum(self, terms: Sequence[tuple[int, View]], bound: int, condition: int) -> None:
        weights = self._merged(terms)
        bound -= sum(c * offset for c, (_, offset) in terms)
        sides = [side ^ (weight < 0) for side, weight in weights.items()]
        self.post(Sum([abs(weight) for weight in weights.values()], sides, bound, condition))

    @staticmethod
    def _merged(terms: Sequence[tuple[int, View]]) -> dict[int, int]:
        """One weight for each variable: two bits may be one literal."""
        weights: dict[int, int] = {}
        for coefficient, (side, _) in terms:
            signed = -coefficient if side & 1 else coefficient
            weights[side & ~1] = weights.get(side & ~1, 0) + signed
        return {side: weight for side, weight in weights.items() if weight and side}

    def choose(self, floor: Int, options: Sequence[Int], conditions: Sequence[int]) -> None:
        """`floor` is at most one of the options whose condition is true."""
        views = [self.view(x) for x in options]
        self.post(Choice(self.view(floor), views, [self.condition(c) for c in conditions]))

    def prefer_low(self, x: Int) -> None:
        """The objective wants an integer small."""
        if self.holds(x):
            self.program.cheap.append(self.roots[x.root] ^ (x.scale < 0))

    def close(self) -> None:
        """After the last constraint: tie each root to its binary digits, if it has any."""
        for root, side in list(self.roots.items()):
            coded = self.enc.code(root)
            if coded.digits is not None and not coded.complete:
                digits = self.enc.many((root.hi - root.lo).bit_length())
                sums.equal_numbers(self.enc, TRUE, coded.binary(), (root.lo, digits), 0)
                terms = [(1 << i, self.condition(digit)) for i, digit in enumerate(digits)]
                self._equate([*terms, (1, side ^ 1)], -root.lo)
        self.enc.flush()
        for coded in self._known:
            self.program.variables[3 * (self.roots[coded.root] >> 1) + 2] = coded.complete
            self._take_literals(coded)
        self.enc.on_link = self._take_literals

    def _take_literals(self, coded: Coded) -> None:
        known = self._known.get(coded)
        if known is not None and known < len(coded.order):
            root, self._known[coded] = coded.root, len(coded.order)
            for value, literal in sorted(islice(coded.order.items(), known, None)):
                self.program.atoms.extend((self.roots[root], value, root.below(value), literal))
