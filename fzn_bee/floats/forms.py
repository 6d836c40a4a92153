"""Floats as sums of functions of one integer each, which are scaled only where they are used.

Putting the scaling off keeps it small: each comparison takes the largest unit that divides its
own numbers. Where there is no such unit, the numbers are rounded, and the error is kept count of.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import floor, gcd, lcm, log10
from typing import NamedTuple

from fzn_bee.floats.integers import Integers, Sum
from fzn_bee.floats.numbers import Number, is_exact, magnitude, times, total
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import INFINITY

_EXACT_RATIO = 10**18
"""Exact scaling may make a number this large, which still fits in 64 bits."""

_EXACT_DIVISOR = 10**7
"""Fractions that are no decimals are rounded, too, if that gives the smaller integers."""

_NEGLIGIBLE = 1e-9
"""A number below this share of the largest, and below 1, may be noise, as `cos(pi / 2)` is."""

_MARGIN = 1.01
"""Some value is off by exactly the largest error, and must pass although that too is rounded."""

_LARGEST = 1 << 100
"""The compiler takes a much larger bound for a missing one."""

_FARTHEST = 1 << 32
"""What counts as the magnitude of an unbounded integer, for estimating errors."""


class Form(NamedTuple):
    """`constant + sum of terms`, give or take `error`."""

    terms: Mapping[int, Number | dict[int, Number]]
    """For each variable, its coefficient, or the term's value at each of its own."""
    constant: Number = 0
    error: float = 0

    def at(self, values: Mapping[int, int]) -> Number:
        """The value, given the variables'."""
        return total([self.constant, *(_at(term, values[x]) for x, term in self.terms.items())])


class Scaled(NamedTuple):
    """A form's terms as a multiple of a unit."""

    terms: Sum
    error: float


def _at(term: Number | dict[int, Number], value: int) -> Number:
    return term[value] if isinstance(term, dict) else times(term, value)


class Forms:
    """Adds and scales forms, on the domains that their variables are known to have."""

    def __init__(self, integers: Integers) -> None:
        self._integers = integers

    def combined(self, parts: Iterable[tuple[Number, Form]], constant: Number = 0) -> Form:
        """A weighted sum."""
        gathered = defaultdict(list)
        constants, error = [constant], 0.0
        for weight, form in parts:
            constants.append(times(weight, form.constant))
            error += magnitude(weight) * form.error
            for x, term in form.terms.items():
                gathered[x].append((weight, term))
        terms: dict[int, Number | dict[int, Number]] = {}
        for x, own in gathered.items():
            if any(isinstance(term, dict) for _, term in own):
                terms[x] = {
                    value: total(times(weight, _at(term, value)) for weight, term in own)
                    for value in self._integers.values(x)
                }
            elif coefficient := total(times(weight, _at(term, 1)) for weight, term in own):
                terms[x] = coefficient
        return Form(terms, total(constants), error)

    def numbers(self, forms: Iterable[Form], constants: bool = True) -> Iterator[Number]:
        """The coefficients, table entries and constants."""
        for form in forms:
            if constants:
                yield form.constant
            for x, term in form.terms.items():
                if isinstance(term, dict):
                    yield from map(term.__getitem__, self._integers.values(x))
                else:
                    yield term

    def reach(self, form: Form) -> int:
        """By how many units a form can be off if each of its numbers is off by one."""
        return sum(self._reach(x, term) for x, term in form.terms.items()) or 1

    def largest(self, form: Form) -> float:
        """A bound on a form's magnitude, as far as errors are concerned."""
        return float(magnitude(form.constant)) + sum(
            float(max(map(magnitude, self.numbers([Form({x: term})])))) * self._reach(x, term)
            for x, term in form.terms.items()
        )

    def _reach(self, x: int, term: object) -> int:
        if isinstance(term, dict):
            return 1
        size = max(map(abs, self._integers.bounds(x)))
        return size if size < INFINITY else _FARTHEST

    def unit_within(self, form: Form, error: float) -> Fraction:
        """A power of ten in which the terms are off by at most half this error.

        A coefficient that is a whole number of units costs nothing, however far it reaches.
        """
        unit = decimal_unit(error / max(1, len(form.terms)))
        finest = decimal_unit(error / self.reach(form))
        while unit > finest and 2 * self._rounding(form, unit) > error:
            unit /= 10
        return unit

    def _rounding(self, form: Form, unit: Fraction) -> float:
        return sum(
            float(unit) / 2
            if isinstance(term, dict)
            else in_units(term, unit)[1] * self._reach(x, term)
            for x, term in form.terms.items()
        )

    def scaled(self, form: Form, unit: Fraction) -> Scaled:
        """The terms in whole units."""
        terms, error = [], form.error
        for x, term in form.terms.items():
            if isinstance(term, dict):
                pairs = {value: in_units(term[value], unit) for value in self._integers.values(x)}
                error += max(off for _, off in pairs.values())
                if factor := gcd(*(units for units, _ in pairs.values())):
                    table = {value: units // factor for value, (units, _) in pairs.items()}
                    terms.append((factor, self._integers.lookup(x, table)))
            else:
                units, off = in_units(term, unit)
                error += off * self._reach(x, term)
                terms += [(units, x)] if units else []
        return Scaled(tuple(terms), error)

    def variables(self, forms: Sequence[Form], share: float) -> tuple[list[int], Fraction, float]:
        """A variable for each form, their common unit, and the largest error.

        A form that cannot be scaled exactly is off by at most `share` of the smallest number.
        """
        numbers = list(self.numbers(forms))
        allowed = share * smallest(numbers)
        unit = exact_unit(numbers) or min(self.unit_within(form, allowed) for form in forms)
        found, error = [], 0.0
        for form in forms:
            terms, own = self.scaled(form, unit)
            constant, off = in_units(form.constant, unit)
            found.append(self._integers.total(terms, constant))
            error = max(error, own + off)
        return found, unit, _MARGIN * error

    def variable(self, form: Form, share: float) -> tuple[int, Fraction]:
        """One of `variables`, for a caller that cannot allow for an error.

        A coefficient that is small enough to be noise still counts if its variable is large.
        """
        numbers = list(self.numbers([form]))
        least, unit = smallest(numbers), exact_unit(numbers)
        if not unit:
            linear = ((x, term) for x, term in form.terms.items() if not isinstance(term, dict))
            faint = Form({x: term for x, term in linear if magnitude(term) < least})
            unit = self.unit_within(faint, share * least)
        terms, constant = self.scaled(form, unit).terms, in_units(form.constant, unit)[0]
        return self._integers.total(terms, constant), unit


def in_units(number: Number, unit: Fraction) -> tuple[int, float]:
    """The nearest whole number of units, and how far that is off."""
    top, bottom = number.as_integer_ratio()
    top, bottom = top * unit.denominator, bottom * unit.numerator
    units = (2 * top + bottom) // (2 * bottom)
    if abs(units) > _LARGEST:
        raise BeeError(
            f"floats from {float(unit):.0e} to {float(magnitude(number)):.0e} meet in one sum, "
            "which is too wide to scale to integers: bound the variables more tightly"
        )
    return units, abs(top - units * bottom) / bottom * float(unit)


def exact_unit(numbers: Iterable[Number]) -> Fraction | None:
    """The largest number that divides all these; None if the multiples would be too large."""
    distinct = set()
    for number in numbers:
        if number and not is_exact(number):
            return None
        distinct.add(number.as_integer_ratio())
    denominator = 1
    for _, bottom in distinct:
        denominator = lcm(denominator, bottom)
        if denominator // gcd(denominator, 10 ** denominator.bit_length()) > _EXACT_DIVISOR:
            return None
    multiples = [top * (denominator // bottom) for top, bottom in distinct]
    factor = gcd(*multiples) or 1
    if max(map(abs, multiples), default=0) > _EXACT_RATIO * factor:
        return None
    return Fraction(factor, denominator)


def decimal_unit(most: float) -> Fraction:
    """The largest power of ten that is no more than this."""
    return Fraction(10) ** floor(log10(max(most, 1e-300)))


def smallest(numbers: Sequence[Number]) -> float:
    """The least magnitude that matters among these."""
    sizes = [float(magnitude(number)) for number in numbers if number] or [1.0]
    noise = min(1, _NEGLIGIBLE * max(sizes))
    return min(size for size in sizes if size >= noise)
