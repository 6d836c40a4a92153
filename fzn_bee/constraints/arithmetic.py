"""Products, quotients, remainders and powers."""

from collections.abc import Callable, Hashable, Sequence
from math import isqrt

from fzn_bee.constraints.booleans import any_of, imply
from fzn_bee.constraints.element import choose, post_element, post_lookup
from fzn_bee.constraints.extrema import absolute
from fzn_bee.constraints.linear import AtMost, Equal, total
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.adders import ADDER_CLAUSES
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import ROOM, Theory, fits
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options
from fzn_bee.model.program import Product
from fzn_bee.model.records import domain_of, interval

FEW_PAIRS = 64
"""So few pairs of large operands are listed: a SAT solver is slow to undo a long product."""


def _tabulate(p: Problem, x: Int, function: Callable[[int], int | None], result: Int) -> bool:
    """Post a function of one integer as a table, if that has few enough values."""
    if x.size > p.options.tuning.order_values:
        return False
    table = {value: image for value in x.values() if (image := function(value)) is not None}
    post_lookup(p, x, table, result)
    return True


def _tabulate_pairs(
    p: Problem, x: Int, y: Int, function: Callable[[int, int], int | None], result: Int
) -> bool:
    """Post a function of two integers as tables, if one is fixed, or both have few values."""
    if y.fixed and _tabulate(p, x, lambda value: function(value, y.lo), result):
        return True
    if x.fixed and _tabulate(p, y, lambda value: function(x.lo, value), result):
        return True
    if x.size * y.size > FEW_PAIRS or all(max(z.hi, -z.lo) <= FEW_PAIRS**2 for z in (x, result)):
        return False
    pairs = [(u, v) for u in x.values() for v in y.values()]
    table = {i: image for i, pair in enumerate(pairs) if (image := function(*pair)) is not None}
    index = p.new_int(interval(0, len(pairs) - 1))
    post_lookup(p, index, table, result)
    for side, operand in enumerate((x, y)):
        post_lookup(p, index, {i: pairs[i][side] for i in table}, operand)
    return True


def _corners(x: Int, y: Int) -> tuple[int, int]:
    products = x.lo * y.lo, x.lo * y.hi, x.hi * y.lo, x.hi * y.hi
    return min(products), max(products)


class Times(Template):
    """`x * y = result`."""

    __slots__ = ("result", "x", "y")

    def __init__(self, x: Int, y: Int, result: Int) -> None:
        super().__init__()
        self.x, self.y, self.result = x, y, result

    def integers(self) -> Sequence[Int]:
        return self.x, self.y, self.result

    def simplify(self, p: Problem) -> None:
        x, y, result = self.x, self.y, self.result
        for constant, other in ((x, y), (y, x)):
            if constant.fixed:
                self.alive = False
                p.post(Equal([(constant.lo, other), (-1, result)], 0))
                return
        p.between(result, *_corners(x, y))
        if x.identity == y.identity:
            p.at_least(result, 0)
            p.between(x, -isqrt(result.hi), isqrt(result.hi))
        for factor, other in ((x, y), (y, x)):
            if other.lo > 0 or other.hi < 0:
                ends = [(z, w) for z in (result.lo, result.hi) for w in (other.lo, other.hi)]
                p.between(factor, min(-(-z // w) for z, w in ends), max(z // w for z, w in ends))
            elif 0 not in result:
                p.remove(other, 0)
                p.between(factor, min(result.lo, -result.hi), max(result.hi, -result.lo))

    def decompose(self, p: Problem) -> None:
        x, y = self.x, self.y = sorted((self.x, self.y), key=lambda factor: factor.size)
        self.alive = False
        if x.size <= 2:
            options = {v: y.view(v, 0) if v else p.constant(0) for v in x.values()}
            post_element(p, x, options, self.result)
        elif x.root is not y.root or not _tabulate(p, x, self._on_one_root, self.result):
            self.alive = True
            if self._unary(p.options):
                p.keep(self.result, {u * v for u in x.values() for v in y.values()})

    def _on_one_root(self, value: int) -> int:
        x, y = self.x, self.y
        return value * ((value - x.offset) // x.scale * y.scale + y.offset)

    def _unary(self, options: Options) -> bool:
        return self.x.size * self.y.size <= options.tuning.product_pairs

    def signature(self) -> tuple[Hashable, Int]:
        return tuple(sorted((self.x.identity, self.y.identity))), self.result

    def estimate(self, options: Options) -> int:
        if self._unary(options):
            return 2 * self.x.size * self.y.size
        return (ADDER_CLAUSES + 3) * self.x.size.bit_length() * self.y.size.bit_length()

    def encode(self, enc: Encoder) -> None:
        x, y, result = self.x, self.y, self.result
        if not self._unary(enc.options):
            rows, columns = enc.weighted(1, x), enc.weighted(1, y)
            parts = [(u * v, enc.all_of(a, b)) for u, a in rows for v, b in columns]
            number, coded = enc.adders.total(parts), enc.code(result.root)
            if result.root is result and result.size > 2 and coded.digits is None:
                coded.adopt(*number)
            else:
                own = enc.adders.total(enc.weighted(1, result))
                sums.equal_numbers(enc, TRUE, number, own, 0)
            return
        # In each quadrant the product is monotone in both magnitudes.
        for a in _magnitudes(enc, x):
            for b in _magnitudes(enc, y):
                signed = result.view(a[0] * b[0], 0)
                for u, at_least_u, at_most_u in a[2]:
                    for v, at_least_v, at_most_v in b[2]:
                        enc.add(-at_least_u, -at_least_v, enc.ge(signed, u * v))
                        enc.add(-a[1], -b[1], -at_most_u, -at_most_v, enc.le(signed, u * v))

    def lazy_cost(self) -> int:
        fitting = fits([(1, x) for x in self.integers()])
        return 20 if fitting and max(map(abs, _corners(self.x, self.y))) <= ROOM else 0

    def delegate(self, theory: Theory) -> None:
        theory.post(Product(*map(theory.side, self.integers())))

    def linearise(self, rows: Rows) -> None:
        """McCormick's envelope: a product of two distances from bounds is not negative."""
        x, y = self.x, self.y
        for s, u in ((1, x.lo), (-1, x.hi)):
            for t, v in ((1, y.lo), (-1, y.hi)):
                terms = [(s * t * v, x), (s * t * u, y), (-s * t, self.result)]
                rows.at_most(terms, s * t * u * v)


def _magnitudes(enc: Encoder, x: Int) -> list[tuple[int, int, list[tuple[int, int, int]]]]:
    """For each sign that `x` can have: it, its literal, and each size with its two literals."""
    found = []
    for sign, least in ((1, 0), (-1, 1)):
        side = x.view(sign, 0)
        sizes = [(v, enc.ge(side, v), enc.le(side, v)) for v in side.values() if v >= least]
        if sizes:
            found.append((sign, sizes[0][1], sizes))
    return found


def product(p: Problem, x: Int, y: Int) -> Int:
    """An integer that equals `x * y`."""
    result = p.new_int(interval(*_corners(x, y)))
    p.post(Times(x, y, result))
    return result


def _quotient(dividend: int, divisor: int) -> int:
    size = abs(dividend) // abs(divisor)
    return size if (dividend < 0) == (divisor < 0) else -size


class Division(Template):
    """`result` is `x div y`, or `x mod y`, rounding towards zero. It is always decomposed."""

    __slots__ = ("modulo", "result", "x", "y")

    def __init__(self, x: Int, y: Int, result: Int, modulo: bool) -> None:
        super().__init__()
        self.x, self.y, self.result, self.modulo = x, y, result, modulo

    def integers(self) -> Sequence[Int]:
        return self.x, self.y, self.result

    def _quotients(self) -> tuple[int, int]:
        x, y = self.x, self.y
        divisors = [v for v in (y.lo, y.hi, -1, 1) if v and y.lo <= v <= y.hi]
        ends = [_quotient(u, v) for u in (x.lo, x.hi) for v in divisors]
        return min(ends), max(ends)

    def _remainders(self) -> tuple[int, int]:
        largest = max(self.y.hi, -self.y.lo) - 1
        return max(min(0, self.x.lo), -largest), min(max(0, self.x.hi), largest)

    def simplify(self, p: Problem) -> None:
        x, y, result = self.x, self.y, self.result
        p.remove(y, 0)
        p.between(result, *(self._remainders() if self.modulo else self._quotients()))
        if not self.modulo:
            (low, high), (under, over) = _corners(y, result), self._remainders()
            p.between(x, low + under, high + over)

    def signature(self) -> tuple[Hashable, Int]:
        return (self.x.identity, self.y.identity, self.modulo), self.result

    def _apply(self, dividend: int, divisor: int) -> int:
        quotient = _quotient(dividend, divisor)
        return dividend - quotient * divisor if self.modulo else quotient

    def decompose(self, p: Problem) -> None:
        x, y, result = self.x, self.y, self.result
        self.alive = False
        p.remove(y, 0)
        factor = x.scale // y.scale
        if x.root is y.root and (x.scale, x.offset) == (factor * y.scale, factor * y.offset):
            p.unify(result, p.constant(self._apply(factor, 1)))
            return
        if _tabulate_pairs(p, x, y, self._apply, result):
            return
        quotient = p.new_int(interval(*self._quotients())) if self.modulo else result
        remainder = result if self.modulo else p.new_int(interval(*self._remainders()))
        p.post(Equal([(1, product(p, quotient, y)), (1, remainder), (-1, x)], 0))
        size = y if y.lo > 0 else absolute(p, y)
        for sign in (1, -1):
            p.post(AtMost([(sign, remainder), (-1, size)], -1))
            imply(p, p.ge(remainder.view(sign, 0), 1), p.ge(x.view(sign, 0), 1))


def _power(base: int, exponent: int, limit: int) -> int | None:
    """FlatZinc's power; None where it is undefined or certainly larger than the limit."""
    if abs(base) > 1:
        if exponent > limit.bit_length():
            return None
        return int(base**exponent) if exponent >= 0 else 0
    if base == 0:
        return None if exponent < 0 else int(exponent == 0)
    return base if exponent % 2 else 1


class Power(Template):
    """`x ** y = result`. It is always decomposed."""

    __slots__ = ("result", "x", "y")

    def __init__(self, x: Int, y: Int, result: Int) -> None:
        super().__init__()
        self.x, self.y, self.result = x, y, result

    def integers(self) -> Sequence[Int]:
        return self.x, self.y, self.result

    def simplify(self, p: Problem) -> None:
        x, y = self.x, self.y
        size = max(1, x.hi, -x.lo)
        if size == 1 or y.hi * size.bit_length() < 512:
            p.between(self.result, -(size ** max(0, y.hi)), size ** max(0, y.hi))
        if x.lo >= 0 or (y.fixed and y.lo % 2 == 0):
            p.at_least(self.result, 0)

    def decompose(self, p: Problem) -> None:
        x, y, result = self.x, self.y, self.result
        self.alive = False
        limit = max(1, result.hi, -result.lo)
        if _tabulate_pairs(p, x, y, lambda u, v: _power(u, v, limit), result):
            return
        # Beyond `steps`, and below 0, only the bases -1, 0 and 1 can give anything but 0, and only
        # the exponent's parity matters.
        steps, zero, one = limit.bit_length(), p.constant(0), p.constant(1)
        for exponent in range(steps + 1):
            if exponent in y:
                chosen = p.eq(y, exponent)
                base = x if y.fixed or exponent < 2 else choose(p, chosen, x, zero)
                p.post(Equal([(1, _raised(p, base, exponent, limit)), (-1, result)], 0, chosen))
        negative, beyond = p.le(y, -1), p.ge(y, steps + 1)
        if negative != FALSE or beyond != FALSE:
            large = any_of(p, (p.le(x, -2), p.ge(x, 2)))
            imply(p, beyond, -large)
            imply(p, negative, -p.eq(x, 0))
            parity = p.new_int(interval(0, 1))
            half = p.new_int(interval(y.lo // 2, y.hi // 2))
            p.unify(y, total(p, [(2, half), (1, parity)]))
            unit = choose(p, any_of(p, (p.ge(parity, 1), p.eq(x, 0))), x, one)
            extreme = choose(p, large, zero, unit)
            p.post(Equal([(1, extreme), (-1, result)], 0, any_of(p, (negative, beyond))))


def _raised(p: Problem, base: Int, exponent: int, limit: int) -> Int:
    """A fixed power of the base. It may confine the base to where that is within the limit."""
    if exponent < 2:
        return base if exponent else p.constant(1)
    root = (1 << -(-limit.bit_length() // exponent)) - 1
    p.between(base, -root, root)
    if base.size <= max(FEW_PAIRS, p.options.tuning.order_values):
        table = {value: value**exponent for value in base.values()}
        power = p.new_int(domain_of(list(table.values())))
        post_lookup(p, base, table, power)
    else:
        half = _raised(p, base, exponent // 2, limit)
        power = product(p, half, half)
        power = product(p, power, base) if exponent % 2 else power
    p.between(power, -limit, limit)
    return power
