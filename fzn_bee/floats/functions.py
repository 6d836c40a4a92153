"""Functions of floats: listed where their integers have few values, else computed on integers."""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt, prod, sqrt

from fzn_bee.floats.comparisons import JOINT_VALUES
from fzn_bee.floats.forms import Form, Forms, decimal_unit, exact_unit, smallest
from fzn_bee.floats.integers import Integers, clipped
from fzn_bee.floats.numbers import Number, applied, divided, magnitude
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import INFINITY, domain_of

_LISTED_VALUES = 100_000
"""The longest table, for a function that integers compute badly or not at all."""

_ON_INTEGERS = ("times", "abs", "min", "max", "element")
"""These need no rounding of their own."""

_HIGHEST_POWER = 16


class TooManyValuesError(BeeError):
    """A function that can be neither listed nor computed."""


class Functions:
    """Gives the form of a function's value."""

    def __init__(self, integers: Integers, precision: float) -> None:
        """`precision` is that of a rounded result, whose error later steps may multiply."""
        self._integers, self._forms, self._precision = integers, Forms(integers), precision
        self._grains: dict[int, float] = {}
        """For a computed result, an estimate of its least magnitude but 0, in its own unit."""

    def of(self, name: str, arguments: Sequence[Form]) -> Form:
        """`name` is one that `numbers.applied` takes."""
        if shortcut := self._shortcut(name, arguments):
            return shortcut
        several = len({x for form in arguments for x in form.terms}) > 1
        computed = name in _ON_INTEGERS
        exact = exact_unit(self._forms.numbers(arguments)) is not None
        if not (computed and several and exact) and not any(form.error for form in arguments):
            if several:
                arguments = min(arguments, [*map(self.collapsed, arguments)], key=self._size)
            if self._size(arguments) <= _longest_table(name, arguments):
                return self._listed(name, arguments)
        result = self._computed(name, arguments)
        if result.error and name != "pow":
            ((x, unit),) = result.terms.items()
            assert not isinstance(unit, dict)
            self._grains[x] = self._result_grain(name, arguments) / unit
        return result

    def _grain(self, form: Form) -> float:
        """An estimate of a form's least magnitude but 0."""
        terms = {
            x: term if isinstance(term, dict) else term * self._grains.get(x, 1)
            for x, term in form.terms.items()
        }
        return smallest(list(self._forms.numbers([form._replace(terms=terms)])))

    def _result_grain(self, name: str, arguments: Sequence[Form]) -> float:
        grains = [self._grain(form) for form in arguments]
        if name == "div":
            return grains[0] / (self._forms.largest(arguments[1]) or 1)
        return (
            sqrt(grains[0]) if name == "sqrt" else prod(grains) if name == "times" else min(grains)
        )

    def collapsed(self, form: Form) -> Form:
        """The form on one variable, if that takes no rounding."""
        unit = exact_unit(self._forms.numbers([form], constants=False))
        if len(form.terms) < 2 or not unit:
            return form
        terms, error = self._forms.scaled(form, unit)
        return Form({self._integers.total(terms): unit}, form.constant, error)

    def _size(self, arguments: Sequence[Form]) -> int:
        return prod(map(self._integers.size, {x for form in arguments for x in form.terms}))

    def _shortcut(self, name: str, arguments: Sequence[Form]) -> Form | None:
        """The form if it is linear, or if it looks up a constant."""
        first, last = arguments[0], arguments[-1]
        constant = [not (form.terms or form.error) for form in arguments]
        if name == "times" and any(constant):
            factor, other = (first, last) if constant[0] else (last, first)
            return self._forms.combined([(factor.constant, other)])
        if name == "div" and constant[1] and last.constant:
            return self._forms.combined([(divided(1, last.constant), first)])
        if name == "element" and all(constant[1:]) and first.terms:
            (index,) = first.terms
            entries = dict(enumerate(arguments))
            values = self._integers.values(index)
            return Form({index: {i: entries.get(i, last).constant for i in values}})
        return None

    def _listed(self, name: str, arguments: Sequence[Form]) -> Form:
        xs = list(dict.fromkeys(x for form in arguments for x in form.terms))
        index, rows = self._integers.joint(xs or [self._integers.constant(0)])
        images = {key: applied(name, [f.at(row) for f in arguments]) for key, row in rows.items()}
        table = {key: image for key, image in images.items() if image is not None}
        self._integers.confine(index, domain_of(table))
        if not xs or not table:
            return Form({}, next(iter(table.values()), 0))
        return Form({index: table})

    def _computed(self, name: str, arguments: Sequence[Form]) -> Form:
        match name, arguments:
            case "times", [first, second]:
                return self._product(first, second)
            case "div", [dividend, divisor]:
                return self._quotient(dividend, divisor)
            case "sqrt", [square]:
                return self._root(square)
            case "pow", [base, Form({}, 0.5, 0) as half] if not half.terms:
                return self.of("sqrt", [base])
            case "pow", [base, power] if (exponent := _whole_exponent(power)) is not None:
                result = one = Form({}, 1)
                for _ in range(abs(exponent)):
                    result = self.of("times", [result, base])
                return result if exponent >= 0 else self.of("div", [one, result])
            case "abs", [form]:
                (x,), unit, error = self._variables([form])
                domain = clipped(0, self._farthest(x))
                return Form({self._integers.result("int_abs", (x,), domain): unit}, 0, error)
            case "min" | "max" | "element", _:
                return self._selected(name, arguments)
        raise TooManyValuesError(
            f"the argument of {name} has more than {_LISTED_VALUES:,} values, too many to list: "
            "bound it more tightly, or use a MIP solver such as `--solver highs`"
        )

    def _variables(
        self, forms: Sequence[Form], gain: float = 1
    ) -> tuple[list[int], Fraction, float]:
        """Variables that stay precise enough when their errors are multiplied by `gain`."""
        size = max(1, smallest(list(self._forms.numbers(forms))))
        return self._forms.variables(forms, self._precision / (size * max(1, gain)))

    def _farthest(self, x: int) -> int:
        return max(map(abs, self._integers.bounds(x)))

    def _selected(self, name: str, arguments: Sequence[Form]) -> Form:
        integers, element = self._integers, name == "element"
        xs, unit, error = self._variables(arguments[element:])
        lows, highs = zip(*map(integers.bounds, xs), strict=True)
        if element:
            (index,) = arguments[0].terms
            domain = clipped(min(lows), max(highs))
            result = integers.result("array_var_int_element", (index, tuple(xs)), domain)
        else:
            pick = min if name == "min" else max
            domain = clipped(pick(lows), pick(highs))
            result = integers.result(f"array_int_{name}imum", (tuple(xs),), domain, first=True)
        return Form({result: unit}, 0, error)

    def _product(self, first: Form, second: Form) -> Form:
        gains = self._forms.largest(second), self._forms.largest(first)
        (x,), x_unit, x_error = self._variables([first], gains[0])
        (y,), y_unit, y_error = self._variables([second], gains[1])
        error = x_error * gains[0] + y_error * gains[1]
        return Form({self._times(x, y): x_unit * y_unit}, 0, error)

    def _times(self, x: int, y: int) -> int:
        corners = [u * v for u in self._integers.bounds(x) for v in self._integers.bounds(y)]
        low = max(0, min(corners)) if x == y else min(corners)
        return self._integers.result("int_times", (x, y), clipped(low, max(corners)))

    def _least(self, form: Form, x: int, unit: Fraction) -> float:
        """An estimate of a form's least magnitude but 0. The variable holds it in this unit."""
        low, high = self._integers.bounds(x)
        if low > 0 or high < 0:
            return float(min(abs(low), abs(high)) * unit)
        return self._grain(form)

    def _quotient(self, dividend: Form, divisor: Form) -> Form:
        integers = self._integers
        rough = self._grain(divisor)
        (x,), x_unit, x_error = self._variables([dividend], 1 / rough)
        (y,), y_unit, y_error = self._variables([divisor], self._forms.largest(dividend) / rough**2)
        least = self._least(divisor, y, y_unit)
        largest = self._forms.largest(dividend) / least
        factor = 1 / decimal_unit(min(1, self._precision * min(1, largest) * y_unit / x_unit))
        scaled = integers.total(((int(factor), x),))
        low, high = integers.bounds(y)
        size = self._farthest(scaled)
        size = size if size >= INFINITY else size // max(1, low, -high)
        domain = clipped(0 if min(low, integers.bounds(x)[0]) >= 0 else -size, size)
        unit = x_unit / y_unit / factor
        error = float(unit) + (x_error + largest * y_error) / least
        return Form({integers.result("int_div", (scaled, y), domain): unit}, 0, error)

    def _root(self, square: Form) -> Form:
        """The greatest whole number of units whose square is no more."""
        integers = self._integers
        (x,), x_unit, error = self._variables([square])
        least = self._least(square, x, x_unit)
        if integers.bounds(x)[0] < 0:  # Another constraint excludes what rounding does not explain.
            domain = clipped(0, max(0, integers.bounds(x)[1]))
            x = integers.result("int_max", (x, integers.constant(0)), domain)
        step = decimal_unit(min(1, self._precision * min(1, sqrt(least)) * x_unit.denominator))
        factor = x_unit.numerator * x_unit.denominator * step.denominator**2
        low, high = integers.bounds(x)
        root = integers.new(
            clipped(isqrt(factor * low), high if high == INFINITY else isqrt(factor * high))
        )
        product = self._times(root, root)
        integers.post("int_lin_le", (1, -factor), (product, x), 0)
        integers.post("int_lin_le", (-1, -2, factor), (product, root, x), 0)
        unit = step / x_unit.denominator
        return Form({root: unit}, 0, float(unit) + error / sqrt(least))


def _longest_table(name: str, arguments: Sequence[Form]) -> int:
    """A function that integers can compute is listed only if that is short, or is done already."""
    terms = [(x, term) for form in arguments for x, term in form.terms.items()]
    if len(dict(terms)) == 1 and any(isinstance(term, dict) for _, term in terms):
        return _LISTED_VALUES
    whole_power = name == "pow" and _whole_exponent(arguments[1]) is not None
    return JOINT_VALUES if whole_power or name in (*_ON_INTEGERS, "div") else _LISTED_VALUES


def _whole_exponent(form: Form) -> int | None:
    value: Number = form.constant
    whole = not form.terms and value == int(value) and magnitude(value) <= _HIGHEST_POWER
    return int(value) if whole else None
