"""Linear equations and inequalities, plain, half reified or reified."""

from collections.abc import Hashable, Sequence
from itertools import product
from math import gcd, prod

from fzn_bee.constraints import equality
from fzn_bee.constraints.booleans import AtMostOne, Odd, Or, all_of, any_of, tie
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import State, Template, both_ways
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms, extent, negated, normal_form
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options
from fzn_bee.model.records import Domain, domain_of, interval

TRIED_SUMS = 4096
"""An equation whose other terms have no more combinations keeps only the sums that they reach."""


class Linear(Template):
    """`when` implies a relation between a sum and `bound`, and `unless` implies its negation."""

    __slots__ = ("bound", "out", "terms", "unless", "when")

    out: int
    """After `relax`, the literal that the relation defines."""

    def __init__(
        self, terms: Sequence[tuple[int, Int]], bound: int, when: int = TRUE, unless: int = FALSE
    ) -> None:
        self.alive, self.queued = True, False
        self.when, self.unless = when, unless
        self.restate(terms, bound)

    def restate(self, terms: Sequence[tuple[int, Int]], bound: int) -> None:
        """Take other terms and another bound, which say the same."""
        self.terms, constant = normal_form(terms)
        self.bound = bound - constant
        common = gcd(*[coefficient for coefficient, _ in self.terms])
        if common > 1:
            self.terms = [(coefficient // common, x) for coefficient, x in self.terms]
            self._divide_bound(common)

    def _divide_bound(self, divisor: int) -> None:
        self.bound //= divisor

    def integers(self) -> Sequence[Int]:
        return [x for _, x in self.terms]

    def literals(self) -> Sequence[int]:
        return (self.when,) if self.when == -self.unless else (self.when, self.unless)

    def normalise(self, p: Problem) -> None:
        self.when, self.unless = p.find(self.when), p.find(self.unless)
        for _, x in self.terms:
            if x.root is not x or x.lo == x.hi:
                self.restate(self.terms, self.bound)
                break

    def _decide(self, p: Problem, literal: int) -> None:
        """The relation has turned out to be this literal."""
        self.alive = False
        if abs(literal) == TRUE:
            p.fix(-self.unless if literal == TRUE else -self.when)
        else:
            tie(p, self.when, self.unless, literal)

    def _key(self) -> tuple[int, tuple[tuple[int, int], ...]]:
        """A sign, and the terms times that sign in a standard order."""
        pairs = sorted([(x.tag, coefficient) for coefficient, x in self.terms])
        if pairs and pairs[0][1] < 0:
            return -1, tuple([(tag, -coefficient) for tag, coefficient in pairs])
        return 1, tuple(pairs)

    def output(self) -> int:
        variable = abs(self.when)
        if self.when != -self.unless or variable == TRUE:
            return 0
        return 0 if any(x.tag == variable for _, x in self.terms) else self.when

    def relax(self, p: Problem, large: bool, small: bool) -> list[int] | None:
        out = self.out = self.when
        self.when, self.unless = out if large else FALSE, -out if small else FALSE
        return self.wants()

    def lazy_cost(self) -> int:
        return 2 + 2 * len(self.terms) if fits(self.terms, self.bound) else 0

    def _total(self, state: State) -> int:
        return sum([coefficient * state[x.tag] for coefficient, x in self.terms])


def _tighten(p: Problem, terms: Terms, room: int) -> None:
    """No term may rise more than `room` above its least value."""
    for coefficient, x in terms:
        if coefficient > 0:
            if coefficient * (x.hi - x.lo) > room:
                p.at_most(x, x.lo + room // coefficient)
        elif coefficient * (x.lo - x.hi) > room:
            p.at_least(x, x.hi - room // -coefficient)


def _raised(p: Problem, terms: Terms) -> list[int]:
    """For each term, the literal that it is above its least value."""
    return [p.ge(x, x.lo + 1) if c > 0 else p.le(x, x.hi - 1) for c, x in terms]


class AtMost(Linear):
    """The relation `sum <= bound`."""

    __slots__ = ()

    def simplify(self, p: Problem) -> None:
        self.normalise(p)
        if self.when == FALSE or self.unless == TRUE:
            if self.unless == FALSE:
                self.alive = False
                return
            self.terms, self.bound = negated(self.terms), -self.bound - 1
            self.when, self.unless = self.unless, self.when
        terms, bound = self.terms, self.bound
        least, greatest = extent(terms)
        if not least <= bound < greatest:
            self._decide(p, TRUE if least <= bound else FALSE)
        elif len(terms) == 1:
            (sign, x), spare = terms[0], self.when * (self.when == -self.unless)
            self._decide(p, p.le(x, bound, spare) if sign > 0 else p.ge(x, -bound, spare))
        else:
            if self.when == TRUE:
                before = p.changes
                p.fix(-self.unless)
                _tighten(p, terms, bound - least)
                if p.changes != before:
                    return
            self._as_booleans(p, bound - least, greatest - bound)

    def _as_booleans(self, p: Problem, room: int, excess: int) -> None:
        """Replace a relation that is only a clause, a conjunction or an at-most-one."""
        terms = self.terms
        lightest = min([abs(coefficient) for coefficient, _ in terms])
        if excess <= lightest and self.when == TRUE:
            self.alive = False
            p.post(Or(_raised(p, negated(terms))))
        elif excess <= lightest:
            self._decide(p, any_of(p, _raised(p, negated(terms))))
        elif room < lightest:
            self._decide(p, -any_of(p, _raised(p, terms)))
        elif room < 2 * lightest and self.when == TRUE and all(x.width == 2 for _, x in terms):
            self.alive = False
            p.post(AtMostOne(_raised(p, terms)))

    def signature(self) -> tuple[Hashable, int] | None:
        if self.when != -self.unless:
            return None
        sign, key = self._key()
        return (key, self.bound if sign > 0 else -self.bound - 1), sign * self.when

    def wants(self) -> list[int]:
        lowering = [-x.tag if coefficient > 0 else x.tag for coefficient, x in self.terms]
        wanted = [*lowering, -self.when] if self.when != FALSE else []
        if self.unless != FALSE:
            wanted += [-tag for tag in lowering]
            wanted.append(-self.unless)
        return wanted

    def recompute(self, state: State) -> None:
        state[abs(self.out)] = int((self._total(state) <= self.bound) == (self.out > 0))

    def estimate(self, options: Options) -> int:
        if self.when == FALSE:
            flipped = negated(self.terms), -self.bound - 1
            return 0 if self.unless == FALSE else sums.plan(options, *flipped, 1).clauses
        return sums.plan(options, self.terms, self.bound, 1 + (self.unless != FALSE)).clauses

    def encode(self, enc: Encoder) -> None:
        when, unless = enc.literal(self.when), enc.literal(self.unless)
        sums.bounded(enc, self.terms, (when, self.bound), (unless, self.bound + 1))

    def delegate(self, theory: Theory) -> None:
        literal = theory.enc.literal
        theory.at_most(literal(self.when), self.terms, self.bound)
        if self.unless != FALSE:
            theory.at_most(literal(self.unless), negated(self.terms), -self.bound - 1)

    def linearise(self, rows: Rows) -> None:
        rows.at_most(self.terms, self.bound, self.when)
        if self.unless != FALSE:
            rows.at_most(negated(self.terms), -self.bound - 1, self.unless)


class Equal(Linear):
    """The relation `sum = bound`. When it is required, it may define one of its terms."""

    __slots__ = ("hint", "image", "open_side", "result", "sides")

    def __init__(
        self,
        terms: Sequence[tuple[int, Int]],
        bound: int,
        when: int = TRUE,
        unless: int = FALSE,
        defines: Int | None = None,
    ) -> None:
        super().__init__(terms, bound, when, unless)
        self.hint = defines
        self.image: tuple[tuple[int, Int], Domain] | None = None
        """A term, and values that include all those that the other terms can give it."""
        self.result: tuple[int, Int] | None = None
        self.sides: list[AtMost] | None = None
        """The inequalities that stand for a relaxed definition."""
        self.open_side = 0
        """Set to 1 or -1 by whoever takes over the result's upper or lower bound."""

    def _divide_bound(self, divisor: int) -> None:
        self.bound, remainder = divmod(self.bound, divisor)
        if remainder:
            self.terms, self.bound = [], 1

    def simplify(self, p: Problem) -> None:
        self.normalise(p)
        terms, bound, when, unless = self.terms, self.bound, self.when, self.unless
        least, greatest = extent(terms)
        if when == unless == FALSE:
            self.alive = False
        elif not least <= bound <= greatest or not terms:
            self._decide(p, TRUE if least == bound == greatest else FALSE)
        elif len(terms) == 1:
            self._decide(p, p.eq(terms[0][1], terms[0][0] * bound, when * (when == -unless)))
        elif bound in (least, greatest):
            self._decide(p, -any_of(p, _raised(p, terms if bound == least else negated(terms))))
        elif when == TRUE:
            p.fix(-unless)
            self._require(p, bound - least, greatest - bound)
        elif len(terms) == 2:
            self._compare_two(p)

    def _require(self, p: Problem, room: int, excess: int) -> None:
        terms, before = self.terms, p.changes
        if len(terms) == 2:
            (a, x), (b, y) = terms
            self.alive = False
            p.unify(x.view(a, 0), y.view(-b, self.bound))
            return
        _tighten(p, terms, room)
        if p.changes == before:
            _tighten(p, negated(terms), excess)
        single = p.changes == before and 1 in (room, excess)
        if single and all(abs(c) * (x.hi - x.lo) == 1 for c, x in terms):
            self.alive = False
            p.post(AtMostOne(_raised(p, terms if room == 1 else negated(terms)), exact=True))

    def _compare_two(self, p: Problem) -> None:
        """Two integers can meet in no way, in one, or for two bits in two."""
        if min(x.width for _, x in self.terms) > 4:
            return
        x, y = equality.sides(self.terms, self.bound)
        shared = equality.shared_values(x, y)
        if len(shared) < 2:
            self._decide(p, any_of(p, [all_of(p, (p.eq(x, v), p.eq(y, v))) for v in shared]))
        elif x.size == y.size == 2:
            same = p.new_literal()
            p.post(Odd([p.ge(x, x.hi), p.ge(y, y.hi), same]))
            self._decide(p, same)

    def _compare_bits(self, p: Problem) -> None:
        """The rules of Figures 6b and 10 for different integers that share order literals."""
        x, y = equality.sides(self.terms, self.bound)
        if not (x.root.order and y.root.order) or max(x.size, y.size) > equality.FEW_VALUES:
            return
        first, second = ({abs(p.find(bit)) for bit in z.root.order.values()} for z in (x, y))
        if first.isdisjoint(second):
            return
        for v in equality.shared_values(x, y):
            x_in, x_out, y_in, y_out = (p.ge(z, v + step) for z in (x, y) for step in (0, 1))
            if x_in == -y_in or x_out == -y_out:
                self._decide(p, FALSE)
                return
            if (x_in, y_in) in ((y_out, x_out), (-y_out, -x_out)):
                p.remove(x, v)
                p.remove(y, v)

    def decompose(self, p: Problem) -> None:
        self.normalise(p)
        if p.rules and self.unless == TRUE and len(self.terms) == 2:
            self._compare_bits(p)
        if not p.rules or self.when != TRUE or not 3 <= len(self.terms) <= 8:
            return
        *rest, (sign, widest) = sorted(self.terms, key=lambda term: term[1].width)
        sparse = any(abs(c) > 1 or not x.dense for c, x in rest)
        combinations = prod(x.width for _, x in rest)
        if sparse and abs(sign) == 1 and combinations <= min(TRIED_SUMS, 4 * widest.width):
            reached = {0}
            for coefficient, x in rest:
                reached = {s + coefficient * v for s, v in product(reached, x.values())}
            self.image = (sign, widest), domain_of([sign * (self.bound - s) for s in reached])
            p.restrict(widest, self.image[1])

    def defined(self) -> tuple[int, Int] | None:
        """The term that a required equation defines: the hinted one, else the widest."""
        if self.when != TRUE or self.unless != FALSE:
            return None
        hinted = self.hint.root if self.hint else None
        units = [term for term in self.terms if abs(term[0]) == 1]
        return max(units, key=lambda term: (term[1] is hinted, term[1].width), default=None)

    def definition(self, term: tuple[int, Int]) -> tuple[Terms, int]:
        """The sum and the constant that the root of a term with coefficient 1 or -1 equals."""
        sign, result = term
        return [(-sign * c, x) for c, x in self.terms if x is not result], sign * self.bound

    def signature(self) -> tuple[Hashable, int | Int] | None:
        if self.when != -self.unless:
            return None
        if term := self.defined():
            inputs, constant = self.definition(term)
            return frozenset(inputs), term[1].view(1, -constant)
        sign, key = self._key()
        return (key, sign * self.bound), self.when

    def wants(self) -> list[int]:
        if self.when == self.unless == FALSE:
            return []
        return [*both_ways(self.integers()), -self.when, -self.unless]

    def output(self) -> int:
        self.result = self.result or self.defined()
        if self.result:
            result, image = self.result[1], self.image
            total = result.dense or (image and image[0] == self.result and result.fills(image[1]))
            return result.tag if total else 0
        return super().output()

    def relax(self, p: Problem, large: bool, small: bool) -> list[int] | None:
        if not self.result:
            return super().relax(p, large, small)
        (inputs, constant), result = self.definition(self.result), self.result[1]
        least, greatest = extent(inputs)
        below = small or (result.hi < greatest + constant and self.open_side != 1)
        above = large or (result.lo > least + constant and self.open_side != -1)
        if below and above and (large or small):
            return None
        self.sides = []
        if below:
            ceiling = result if small else p.constant(result.hi)
            self.sides.append(AtMost([*inputs, (-1, ceiling)], -constant))
        if above:
            floor = result if large else p.constant(result.lo)
            self.sides.append(AtMost([*negated(inputs), (1, floor)], constant))
        return [tag for side in self.sides for tag in side.wants()]

    def recompute(self, state: State) -> None:
        if self.result:
            sign, result = self.result
            state[result.tag] += sign * (self.bound - self._total(state))
        else:
            state[abs(self.out)] = int((self._total(state) == self.bound) == (self.out > 0))

    def estimate(self, options: Options) -> int:
        if self.sides is not None:
            return sum(side.estimate(options) for side in self.sides)
        count = (self.when != FALSE) + (self.unless != FALSE)
        return count and count * sums.plan(options, self.terms, self.bound, 2).clauses

    def encode(self, enc: Encoder) -> None:
        if self.sides is not None:
            for side in self.sides:
                side.encode(enc)
        else:
            when, unless = enc.literal(self.when), enc.literal(self.unless)
            equality.encode(enc, self.terms, self.bound, when, unless)

    def lazy_cost(self) -> int:
        return 0 if self.sides is None and equality.is_by_value(self.terms) else super().lazy_cost()

    def delegate(self, theory: Theory) -> None:
        if self.sides is not None:
            for side in self.sides:
                side.delegate(theory)
        else:
            when, unless = theory.enc.literal(self.when), theory.enc.literal(self.unless)
            equality.delegate(theory, self.terms, self.bound, when, unless)

    def linearise(self, rows: Rows) -> None:
        if self.sides is not None:
            for side in self.sides:
                side.linearise(rows)
        else:
            equality.linearise(rows, self.terms, self.bound, self.when, self.unless)


def total(p: Problem, terms: Sequence[tuple[int, Int]]) -> Int:
    """An integer that equals a sum."""
    normal, constant = normal_form(terms)
    if len(normal) < 2:
        return normal[0][1].view(normal[0][0], constant) if normal else p.constant(constant)
    result = p.new_int(interval(*extent(terms)))
    p.post(Equal([*terms, (-1, result)], 0, defines=result))
    return result


def at_most(p: Problem, x: Int, y: Int, gap: int = 0) -> int:
    """A literal that equals `x + gap <= y`."""
    literal = p.new_literal()
    p.post(AtMost([(1, x), (-1, y)], -gap, literal, -literal))
    return literal


def differ(p: Problem, x: Int, y: Int) -> None:
    """Post `x != y`."""
    p.post(Equal([(1, x), (-1, y)], 0, FALSE, TRUE))
