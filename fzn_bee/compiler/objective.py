"""The objective as a linear form to minimise, and the literals that bound it."""

from collections.abc import Callable
from math import gcd
from typing import NamedTuple

from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums, totalizers, watchdogs
from fzn_bee.encoding.adders import Number, digits_at_most
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.ladders import Ladder, pair_at_most
from fzn_bee.encoding.sums import Terms, extent, normal_form
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.encoding.totalizers import Shape, Window
from fzn_bee.encoding.watchdogs import Watchdog
from fzn_bee.model.options import Tuning
from fzn_bee.model.records import Model

TREE_PREFERENCE = 3
"""A totalizer propagates more than a watchdog, and is worth this many times the clauses."""

WATCHDOG_PREFERENCE = 4
"""Adders cannot refute a bound until every term is fixed, so a watchdog may pass the limit on
clauses by this factor."""

UNARY_VALUES = 32
"""In a watchdog that would be too large, a term with more values enters as its binary digits."""

USUAL_ROOM = 8
"""A good solution costs about this many times less above the least than the worst does."""


class Goal(NamedTuple):
    """The cost: the objective, negated if it is to be maximised."""

    cost: Int
    terms: Terms
    constant: int
    unfolded: frozenset[int]
    """Tags of the roots that `terms` has replaced by their definitions."""
    parts: Terms
    """The cost unfolded as far as it goes, for finding cores and costly places."""
    parts_constant: int

    @property
    def widest(self) -> int:
        """The range of the widest term. A bound that leaves a wider range narrows no term."""
        return max((abs(c) * (x.hi - x.lo) for c, x in self.terms), default=0)


def unfold(p: Problem, model: Model, uses: Callable[[int], int], searching: bool) -> Goal | None:
    """Substitute the sums that exist only to define the objective."""
    if model.objective is None:
        return None
    cost = p.integer(model.objective).view(-1 if model.maximize else 1, 0)
    equations: dict[Int, list[Equal]] = {}
    for t in p.templates if p.rules else ():
        if type(t) is Equal and (t.when, t.unless) == (TRUE, FALSE):
            for coefficient, x in t.terms:
                if abs(coefficient) == 1:
                    equations.setdefault(x, []).append(t)

    def substitute(allowed: Callable[[Int], bool]) -> tuple[Terms, int, dict[Int, Equal]]:
        terms, constant = normal_form([(1, cost)])
        used: dict[Int, Equal] = {}
        for _ in range(20):
            expanded, before = [], len(used)
            for weight, x in terms:
                equation = _definition(x, equations.get(x, [])) if allowed(x) else None
                if equation is None or used.setdefault(x, equation) is not equation:
                    expanded.append((weight, x))
                    continue
                inputs, offset = equation.definition(next(t for t in equation.terms if t[1] is x))
                expanded += [(weight * coefficient, y) for coefficient, y in inputs]
                constant += weight * offset
            terms = normal_form(expanded)[0]
            if len(used) == before:
                break
        return terms, constant, used

    for equation in equations.get(cost.root, [])[:1] if uses(cost.root.tag) == 1 else ():
        equation.hint = cost
        equation.result = equation.defined()
    limit = p.options.tuning.order_values
    terms, constant, used = substitute(
        lambda x: uses(x.tag) == 1 + (x is not cost.root) or x.width > limit
    )
    if searching and cost.root in used and uses(cost.root.tag) == 1 and cost.root.dense:
        used[cost.root].open_side = 1 if cost.scale > 0 else -1
    parts, parts_constant, _ = substitute(lambda x: True)
    return Goal(cost, terms, constant, frozenset(x.tag for x in used), parts, parts_constant)


def _definition(x: Int, equations: list[Equal]) -> Equal | None:
    for equation in equations:
        result = equation.result or equation.defined()
        if result and result[1] is x:
            return equation
    return None


class Bounding(NamedTuple):
    """What speaks against bounding the cost by clauses."""

    oversize: int = 0
    """About how many that takes, if they are so many that a propagator should do it."""
    in_digits: bool = False
    """Whether some terms would enter as binary digits, which their bounds hardly set."""


def bounding(goal: Goal | None, tuning: Tuning) -> Bounding:
    """An estimate for the bound that a good solution sets."""
    if goal is None or not fits(goal.terms):
        return Bounding()
    unit = gcd(*[coefficient for coefficient, _ in goal.terms])
    terms = [(coefficient // unit, x) for coefficient, x in goal.terms]
    least, greatest = extent(terms)
    shapes, room = sums.shapes(terms), (greatest - least) // USUAL_ROOM
    clauses = watchdogs.estimate(_in_digits(shapes, UNARY_VALUES), room)
    wide = len(shapes) > 2 and any(shape.size > UNARY_VALUES for shape in shapes)
    in_digits = wide and watchdogs.estimate(shapes, room) > tuning.objective_clauses
    return Bounding(clauses if clauses > tuning.lazy_objective else 0, in_digits)


class _Sum(NamedTuple):
    """One encoding of the terms' sum, less `offset`, that serves bounds up to `ceiling`."""

    strength: int
    ceiling: int
    offset: int
    form: tuple[Ladder, Ladder] | Watchdog | Number


class Objective:
    """Encodes the cost when a bound is first asked for, since its range is then known."""

    def __init__(self, enc: Encoder, goal: Goal) -> None:
        self.enc, self.goal = enc, goal
        self._least = extent(goal.terms)[0] + goal.constant
        self.floor = max(goal.cost.lo, self._least)
        self.ceiling = goal.cost.hi
        self._greatest = extent(goal.terms)[1] + goal.constant
        self._unit = gcd(*[coefficient for coefficient, _ in goal.terms]) or 1
        self._terms = [(coefficient // self._unit, x) for coefficient, x in goal.terms]
        self._sums: list[_Sum] = []
        self._tare: set[int] = set()
        self._considered = 0
        self._literals: dict[int, list[int]] = {}
        self._total: Int | None = None
        """If a propagator adds up the terms: an integer that is at least their sum."""

    def delegate(self, theory: Theory, tag: int) -> None:
        """Have a propagator add up the terms, unless a small totalizer can. `tag` must be new."""
        terms, tuning = self._terms, self.enc.tuning
        least, greatest = extent(terms)
        if len(terms) > 1 and fits(terms, greatest - least) and not self._small():
            self._total = Int.rooted([least, greatest + 1], tag)
            theory.at_most(TRUE, [*terms, (-1, self._total)], 0)
        elif len(terms) > 1:
            for _, x in terms:
                if theory.holds(x) and x.width > tuning.lazy_values:
                    self.enc.code(x).binary()  # now, while the theory can still tie the digits
        for coefficient, x in (*terms, *([(1, self._total)] if self._total else [])):
            theory.prefer_low(x.view(coefficient, 0))

    def _small(self) -> bool:
        shapes, tuning = sums.shapes(self._terms), self.enc.tuning
        if any(shape.size > tuning.lazy_values for shape in shapes):
            return False
        room = (self._greatest - self._least) // self._unit
        size = totalizers.estimate_halves(shapes, room + 1, self.enc.options.sums)
        return size <= TREE_PREFERENCE * tuning.lazy_clauses

    def at_most(self, bound: int) -> list[int]:
        """Literals that hold the cost to a bound. Assume them for one bound at a time."""
        if bound < self.floor:
            return [FALSE]
        if bound >= self._greatest:
            return []
        if bound not in self._literals:
            self._literals[bound] = self._encode(bound) + self._on_variable(bound)
            self.enc.flush()
        return self._literals[bound]

    def prepare(self, bound: int) -> None:
        """Encode the sum now, in a form that serves every bound up to this one."""
        if len(self._terms) > 1 and not self._total and self.floor <= bound < self._greatest:
            self._sum_for(bound)
            self.enc.flush()

    def for_good(self, bound: int) -> list[int]:
        """Those literals of a bound that can be asserted, as no smaller bound contradicts them."""
        literals = self.at_most(bound)
        return [literal for literal in literals if abs(literal) not in self._tare]

    def _on_variable(self, bound: int) -> list[int]:
        cost = self.goal.cost
        unfolded = cost.root.tag in self.goal.unfolded
        return [self.enc.le(cost, bound)] if unfolded and cost.root in self.enc.coded else []

    def _encode(self, bound: int) -> list[int]:
        enc, terms = self.enc, self.goal.terms
        if len(terms) == 1:
            return [enc.le(terms[0][1].view(terms[0][0], self.goal.constant), bound)]
        if self._total:
            return [enc.le(self._total, self._in_units(bound))]
        best = self._sum_for(bound)
        form, bound = best.form, self._in_units(bound) - best.offset
        if isinstance(form, Watchdog):
            return form.at_most(bound)
        literal = enc.new()
        if isinstance(form[0], Ladder):
            pair_at_most(enc, (-literal,), form[0], form[1], bound)
        else:
            digits_at_most(enc, (-literal,), form[1], bound - form[0])
        return [literal]

    def _in_units(self, cost: int) -> int:
        """The bound on the terms, divided by their common factor, that a cost sets."""
        return (cost - self.goal.constant) // self._unit

    def _sum_for(self, cost: int) -> _Sum:
        """The strongest encoding for a bound. A much smaller bound may afford a stronger one."""
        room, bound = (cost - self._least) // self._unit, self._in_units(cost)
        usable = [made for made in self._sums if bound <= made.ceiling]
        best = max(usable, key=lambda made: made.strength, default=None)
        if best is None or 4 * room < self._considered:
            return self._build(bound, room, best)
        return best

    def _build(self, bound: int, room: int, best: _Sum | None) -> _Sum:
        """Encode the sum, unless it is encoded already in a form at least as strong."""
        enc, terms, tuning = self.enc, self._terms, self.enc.tuning
        self._considered = room
        shapes = sums.shapes(terms)
        unary = all(shape.size <= tuning.order_values for shape in shapes)
        tree = totalizers.estimate_halves(shapes, room + 1, enc.options.sums) if unary else None
        for widest in (tuning.order_values, min(UNARY_VALUES, tuning.order_values)):
            watched = watchdogs.estimate(_in_digits(shapes, widest), room)
            if watched <= tuning.objective_clauses:
                break
        strength = 0
        if tree is not None and tree <= min(
            tuning.objective_clauses, TREE_PREFERENCE * watched + 20_000
        ):
            strength = 2
        elif watched <= WATCHDOG_PREFERENCE * tuning.objective_clauses:
            strength = 1
        if best is not None and strength <= best.strength:
            return best
        form: tuple[Ladder, Ladder] | Watchdog | Number
        offset = 0
        if strength == 2:
            window = Window(self._in_units(self.floor - 1), bound + 1)
            form = enc.totalizer.halves(sums.ladders(enc, terms), window)
        elif strength == 1:
            ladders = sums.ladders(enc, [term for term in terms if term[1].width <= widest])
            for coefficient, x in terms:
                if x.width > widest:
                    constant, digits = sums.binary_ladders(enc, coefficient, x)
                    offset += constant
                    ladders += digits
            form = Watchdog(enc, ladders, bound - offset)
            self._tare.update(form.tare)
        else:
            form = sums.in_binary(enc, terms)
        self._sums.append(_Sum(strength, bound, offset, form))
        return self._sums[-1]


def _in_digits(shapes: tuple[Shape, ...], widest: int) -> list[Shape]:
    """The shapes, with each wide one as its binary digits."""
    found = [shape for shape in shapes if shape.size <= widest]
    for unit, size, span in shapes:
        if size > widest:
            found += [Shape(unit << i, 2, unit << i) for i in range((span // unit).bit_length())]
    return found
