"""Linear relations: the choice of an encoding by its estimated size, and the dispatch to it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import adders, diagrams, totalizers, watchdogs
from fzn_bee.encoding.adders import Number
from fzn_bee.encoding.at_most_one import at_most_one
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.ladders import Ladder, pair_at_most, weighted
from fzn_bee.encoding.sink import guard_of
from fzn_bee.encoding.totalizers import Shape, Window, shape_of
from fzn_bee.model.options import Options

Terms = list[tuple[int, Int]]
"""Coefficients other than 0, with distinct roots that are not fixed."""

SMALL_SUM = 3000
"""A sum with no more clauses keeps the encoding that propagates most."""

WATCHDOG_SAVING = 3
"""A larger one gives that up for a watchdog that is this many times smaller."""

MANY_TERMS = 16
"""Adders tell nothing until nearly all terms are fixed, so a longer equation gets watchdogs too."""

Method = Literal["tree", "diagram", "lookup", "watchdog", "adders"]


class Plan(NamedTuple):
    """How to encode a relation, and about how many clauses that takes."""

    method: Method
    clauses: int


def normal_form(terms: Sequence[tuple[int, Int]]) -> tuple[Terms, int]:
    """Any weighted integers as terms and a constant."""
    merged: dict[Int, int] = {}
    constant = 0
    for coefficient, x in terms:
        if x.lo == x.hi:
            constant += coefficient * x.lo
        else:
            constant += coefficient * x.offset
            merged[x.root] = merged.get(x.root, 0) + coefficient * x.scale
    return [(coefficient, x) for x, coefficient in merged.items() if coefficient], constant


def extent(terms: Sequence[tuple[int, Int]]) -> tuple[int, int]:
    """The least and the greatest value of a sum."""
    least = greatest = 0
    for coefficient, x in terms:
        if coefficient > 0:
            least += coefficient * x.lo
            greatest += coefficient * x.hi
        else:
            least += coefficient * x.hi
            greatest += coefficient * x.lo
    return least, greatest


def negated(terms: Terms) -> Terms:
    """Minus a sum."""
    return [(-coefficient, x) for coefficient, x in terms]


def shapes(terms: Terms) -> tuple[Shape, ...]:
    """The terms' shapes, lightest first."""
    found = [Shape(abs(c), x.width, abs(c) * (x.hi - x.lo)) for c, x in terms]
    return tuple(sorted(found, key=lambda shape: shape.unit))


def plan(options: Options, terms: Terms, bound: int, sides: int) -> Plan:
    """The plan for `sum <= bound`, or with two sides for `sum = bound` or a reified bound."""
    limit = options.tuning.order_values
    if len(terms) < 2:
        return Plan("lookup", sides)
    if len(terms) == 2:
        few, many = sorted((terms[0][1].width, terms[1][1].width))
        if many <= limit and many < 4 * few:
            return Plan("tree", sides * few)
    least, greatest = extent(terms)
    return plan_shapes(options, shapes(terms), bound - least, greatest - bound, sides)


def plan_shapes(
    options: Options, terms: tuple[Shape, ...], room: int, excess: int, sides: int
) -> Plan:
    """The same, given how far the bound is above the least sum and below the greatest."""
    limits = options.tuning.order_values, options.tuning.sum_clauses
    return _plan(terms, max(0, room), max(0, excess), sides, *limits, options.sums)


# No threshold bears on these estimates, so they serve each one that a budget tries.
_partial_sum = lru_cache(maxsize=1024)(totalizers.estimate)
_tree = lru_cache(maxsize=1024)(totalizers.estimate_bound)
_diagram = lru_cache(maxsize=1024)(diagrams.estimate)
_watchdog = lru_cache(maxsize=1024)(watchdogs.estimate)


@lru_cache(maxsize=4096)
def _plan(
    terms: tuple[Shape, ...],
    room: int,
    excess: int,
    sides: int,
    values: int,
    limit: int,
    style: str,
) -> Plan:
    width = min(room, excess) + 1
    binary = Plan("adders", adder_clauses(terms))
    last = max(terms, key=lambda shape: shape.size)
    rest = list(terms)
    rest.remove(last)
    unary: list[Plan] = []
    if last.size > min(values, 3) and all(shape.size <= values for shape in rest):
        total, cost = _partial_sum(tuple(rest), width + last.span, style)
        if last.size > values:
            cost += total.size * last.size.bit_length()
            if cost <= min(limit, 8 * binary.clauses):
                return Plan("lookup", sides * cost)
        elif 4 * total.size <= last.size and cost <= limit:
            return Plan("lookup", sides * (cost + total.size))
    if last.size <= values:
        unary.append(Plan("tree", _tree(terms, width, style)))
        if len(terms) > 3 and style == "hybrid" and terms[0].unit != terms[-1].unit:
            unary.append(Plan("diagram", _diagram(terms, width)))
    best = min(unary, key=lambda option: option.clauses, default=None)
    if best is None:
        return binary
    # Adders also need digits tied to order literals, though several sums may share a wide one's.
    tying = sum(3 * min(shape.size, 16) for shape in terms if shape.size > 2)
    small = max(binary.clauses + tying, min(limit, SMALL_SUM)) if limit else 0
    if len(terms) < 3 or best.clauses <= small:
        return Plan(best.method, sides * best.clauses)
    watched = _watchdog(terms, room) if sides == 1 else best.clauses
    if best.clauses <= min(limit, WATCHDOG_SAVING * watched):
        return Plan(best.method, sides * best.clauses)
    if watched <= limit:
        return Plan("watchdog", watched)
    return binary


def adder_clauses(terms: Sequence[Shape]) -> int:
    """About the clauses of a relation in binary."""
    digits = max(shape.span for shape in terms).bit_length()
    inputs = sum(
        shape.unit.bit_count() * (shape.span // shape.unit).bit_length() for shape in terms
    )
    return adders.ADDER_CLAUSES * max(0, inputs - 2 * digits) + adders.COMPARATOR_CLAUSES * digits


def bounded(enc: Encoder, terms: Terms, most: tuple[int, int], least: tuple[int, int]) -> None:
    """Two implications, each a condition and a bound: the sum is at most, and at least, that.

    The two bounds differ by at most 1. A side whose condition is FALSE costs nothing.
    """
    low, high = extent(terms)
    for (condition, _), impossible in ((most, most[1] < low), (least, least[1] > high)):
        if impossible:
            enc.add(-condition)
    most = most if low <= most[1] < high else (FALSE, most[1])
    least = least if low < least[1] <= high else (FALSE, least[1])
    sides = [
        (condition, signed, sign * bound)
        for (condition, bound), signed, sign in ((most, terms, 1), (least, negated(terms), -1))
        if condition != FALSE
    ]
    if not sides:
        return
    if len(terms) == 2 and most != least and min(x.width for _, x in terms) > 2:
        enc.orderings += [(c, terms[0][1], terms[1][1]) for c, _, _ in sides if c != TRUE]
    method = plan(enc.options, *sides[0][1:], len(sides)).method
    if method == "adders" and most == least:
        _equal_in_binary(enc, most[0], terms, most[1])
        for condition, signed, bound in sides if len(terms) >= MANY_TERMS else ():
            if plan(enc.options, signed, bound, 1).method == "watchdog":
                _at_most(enc, "watchdog", condition, signed, bound)
    elif method == "tree" and len(terms) > 2:
        enc.totalizer.bound(
            ladders(enc, terms),
            *[None if c == FALSE else (guard_of(c), bound) for c, bound in (most, least)],
        )
    else:
        for condition, signed, bound in sides:
            _at_most(enc, method, condition, signed, bound)


def at_most(enc: Encoder, condition: int, terms: Sequence[tuple[int, Int]], bound: int) -> None:
    """The condition implies `sum <= bound`, on any weighted integers."""
    normal, constant = normal_form(terms)
    bounded(enc, normal, (condition, bound - constant), (FALSE, bound - constant))


def ladders(enc: Encoder, terms: Terms) -> list[Ladder]:
    """The terms in the order encoding, lightest first."""
    return [enc.code(x).ladder(c) for c, x in sorted(terms, key=lambda term: abs(term[0]))]


def _at_most(enc: Encoder, method: Method, condition: int, terms: Terms, bound: int) -> None:
    if method == "adders":
        (base, x), (other_base, y) = _two_sides(enc, terms)
        adders.difference_at_most(enc, condition, x, y, bound - base + other_base)
    elif method == "lookup":
        # The other terms have few sums, so the widest needs only the literals that they test.
        coefficient, last = max(terms, key=lambda term: term[1].width)
        low, high = extent([(coefficient, last)])
        rest = ladders(enc, [(c, x) for c, x in terms if x is not last])
        total = enc.totalizer.total(rest, Window(bound - high, bound - low + 1))
        for value, literal in zip(total.values, total.nots, strict=False):
            if coefficient > 0:
                enc.add(-condition, literal, enc.le(last, (bound - value) // coefficient))
            else:
                enc.add(-condition, literal, enc.ge(last, -((bound - value) // -coefficient)))
    else:
        _unary_at_most(enc, method, condition, ladders(enc, terms), bound)


def ladders_at_most(enc: Encoder, condition: int, terms: list[Ladder], bound: int) -> None:
    """The condition implies `sum <= bound`, on ladders that belong to no integer."""
    least, greatest = totalizers.extent(terms)
    if bound < least:
        enc.add(-condition)
    elif bound < greatest:
        bound -= sum(term.values[0] for term in terms if len(term.values) == 1)
        terms = [term for term in terms if len(term.values) > 1]
        least, greatest = totalizers.extent(terms)
        known = sorted(((shape_of(term), term) for term in terms), key=lambda pair: pair[0].unit)
        profile, terms = tuple(shape for shape, _ in known), [term for _, term in known]
        singles = all(shape.size == 2 for shape in profile) and len(profile) > 2
        if (
            singles
            and condition == TRUE
            and profile[-1].span <= bound - least < 2 * profile[0].span
        ):
            at_most_one(enc, [term.lits[1] for term in terms], enc.tuning.pairwise_literals)
            return
        method = plan_shapes(enc.options, profile, bound - least, greatest - bound, 1).method
        _unary_at_most(enc, method, condition, terms, bound)


def _unary_at_most(
    enc: Encoder, method: Method, condition: int, terms: list[Ladder], bound: int
) -> None:
    if len(terms) == 2:
        pair_at_most(enc, guard_of(condition), terms[0], terms[1], bound)
    elif method == "diagram":
        diagrams.at_most(enc, condition, terms, bound)
    elif method == "watchdog":
        *tare, within = watchdogs.Watchdog(enc, terms, bound).at_most(bound)
        enc.clauses += [(digit,) for digit in tare]
        enc.add(-condition, within)
    elif method == "adders":
        weighted_at_most(enc, condition, [rise for term in terms for rise in _rises(term)], bound)
    else:
        enc.totalizer.bound(terms, (guard_of(condition), bound), None)


def weighted_at_most(enc: Encoder, condition: int, terms: adders.Weighted, bound: int) -> None:
    """The condition implies that weighted literals add up to at most the bound, by adders."""
    base, digits = enc.adders.total(terms)
    adders.digits_at_most(enc, guard_of(condition), digits, bound - base)


def _rises(ladder: Ladder) -> adders.Weighted:
    below = [0, *ladder.values]
    return [(v - u, lit) for u, v, lit in zip(below, ladder.values, ladder.lits, strict=False)]


def binary_ladders(enc: Encoder, coefficient: int, x: Int) -> tuple[int, list[Ladder]]:
    """A term as a constant and one ladder for each digit."""
    constant, found = 0, []
    for weight, literal in enc.weighted(coefficient, x):
        if literal == TRUE or (weight < 0 and literal != FALSE):
            constant += weight
        if abs(literal) != TRUE:
            found.append(weighted(literal if weight > 0 else -literal, abs(weight)))
    return constant, found


def in_binary(enc: Encoder, terms: Terms) -> Number:
    """A sum as a base and digits."""
    return enc.adders.total([pair for c, x in terms for pair in enc.weighted(c, x)])


def _two_sides(enc: Encoder, terms: Terms) -> tuple[Number, Number]:
    """The positive terms' sum and the negative terms', so that a difference needs no adder."""
    plus, minus = ([term for term in side if term[0] > 0] for side in (terms, negated(terms)))
    return in_binary(enc, plus), in_binary(enc, minus)


def _equal_in_binary(enc: Encoder, condition: int, terms: Terms, bound: int) -> None:
    if condition == TRUE:
        units = [t for t in terms if abs(t[0]) == 1 and enc.code(t[1]).digits is None]
        sign, result = max(units, key=lambda t: t[1].width, default=terms[0])
        if units and result.width > 2 and result.width == max(x.width for _, x in terms):
            base, digits = in_binary(enc, [(-sign * c, x) for c, x in terms if x is not result])
            enc.code(result).adopt(base + sign * bound, digits)
            return
    equal_numbers(enc, condition, *_two_sides(enc, terms), bound)


def equal_numbers(enc: Encoder, condition: int, x: Number, y: Number, difference: int) -> None:
    """The condition implies `x - y = difference`."""
    gap = difference - x[0] + y[0]
    small, large = (y[1], x[1]) if gap > 0 else (x[1], y[1])
    adders.digits_equal(enc, guard_of(condition), enc.adders.plus(small, abs(gap)), large)
