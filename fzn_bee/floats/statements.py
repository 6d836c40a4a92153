"""FlatZinc's many float builtins, restated as comparisons, memberships and function calls."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import NamedTuple

from fzn_bee.floats.graph import NOWHERE, Comparison
from fzn_bee.floats.integers import Integers
from fzn_bee.floats.numbers import LEAST, NOISE, Number, intended, times, total
from fzn_bee.floats.records import FloatModel, Ranges
from fzn_bee.model.records import Constraint, interval

_HALF = Fraction(1, 2)


class Call(NamedTuple):
    """`result = name(arguments)`, on floats."""

    name: str
    arguments: tuple[int, ...]
    result: int
    origin: Constraint


class Statements:
    """A float model's constraints. The floats that this adds are numbered after the model's."""

    def __init__(self, model: FloatModel, integers: Integers) -> None:
        self.count = len(model.variables)
        self.constants: dict[int, Number] = {}
        self.integers: dict[int, int] = {}
        """The floats that equal an integer variable."""
        self.comparisons: list[Comparison] = []
        self.calls: list[Call] = []
        self.domains: list[tuple[int, Ranges, Constraint]] = []
        self._model = integers
        for x, (_, ranges, _) in enumerate(model.variables):
            if len(ranges) == 1 and ranges[0][0] == ranges[0][1]:
                self.constants[x] = intended(ranges[0][0])
            else:
                self.domains.append((x, ranges, NOWHERE))
        for constraint in model.constraints:
            integers.origin = constraint
            self._restate(constraint)

    def _restate(self, constraint: Constraint) -> None:
        name, args = constraint[:2]
        base = name.removesuffix("_reif").removesuffix("_imp")
        control, args = (args[-1], args[:-1]) if base != name else (None, args)
        half = name.endswith("_imp")
        match base.removeprefix("float_"), args:
            case "eq" | "ne" | "le" | "lt" as relation, (x, y):
                self._compare([(1, x), (-1, y)], 0, relation, control, half)
            case linear, (coefficients, xs, bound) if linear.startswith("lin_"):
                terms = zip(map(intended, coefficients), xs, strict=True)
                self._compare(terms, -intended(bound), linear[-2:], control, half)
            case "plus", (x, y, z):
                self._compare([(1, x), (1, y), (-1, z)], 0, "eq")
            case "in", (x, low, high):
                self._member(x, ((low, high),), control, half)
            case "set_in", (x, ranges):
                self._member(x, ranges, control, half)
            case "dom", (x, ends):
                self._member(x, tuple(zip(ends[::2], ends[1::2], strict=True)), control, half)
            case "int2float", (n, x):
                self._compare([(1, self._integer(n)), (-1, x)], 0, "eq")
            case "ceil" | "floor" | "round" as rounding, (x, n):
                self._round(rounding, x, n)
            case "array_float_element" | "array_var_float_element", (index, xs, y):
                self._model.confine(index, interval(1, len(xs)))
                self.calls.append(Call("element", (self._integer(index), *xs), y, constraint))
            case "array_float_minimum" | "array_float_maximum", (y, xs):
                self.calls.append(Call(base[-7:-4], xs, y, constraint))
            case function, (*xs, y):
                self.calls.append(Call(function, tuple(xs), y, constraint))

    def _integer(self, variable: int) -> int:
        self.integers[self.count] = variable
        self.count += 1
        return self.count - 1

    def _compare(
        self,
        terms: Iterable[tuple[Number, int]],
        constant: Number,
        relation: str,
        control: int | None = None,
        half: bool = False,
    ) -> None:
        weights, constants = defaultdict(list), [constant]
        for weight, x in terms:
            if x in self.constants:
                constants.append(times(weight, self.constants[x]))
            else:
                weights[x].append(weight)
        merged = tuple((weight, x) for x, own in weights.items() if (weight := total(own)))
        if control is not None and self._model.domain(control) == interval(1, 1):
            control = None
        origin = self._model.origin
        self.comparisons.append(
            Comparison(merged, total(constants), relation, control, half, origin)
        )

    def _test(self, sign: int, x: int, bound: Number) -> int:
        """A Boolean for `sign * x <= sign * bound`."""
        if sign * bound in (inf, -inf):
            return self._model.constant(sign * bound > 0, boolean=True)
        self._compare([(sign, x)], -sign * bound, "le", control := self._model.boolean())
        return control

    def _member(self, x: int, ranges: Ranges, control: int | None, half: bool) -> None:
        if control is None:
            self.domains.append((x, ranges, self._model.origin))
            return
        inside = []
        for low, high in ranges:
            inside.append(own := self._model.boolean())
            if low == high:
                self._compare([(1, x)], -intended(low), "eq", own)
            else:
                ends = self._test(-1, x, intended(low)), self._test(1, x, intended(high))
                self._model.post("array_bool_and", ends, own, defines=own)
        self._model.post("array_bool_or" + "_imp" * half, tuple(inside), control)

    def _round(self, rounding: str, x: int, n: int) -> None:
        y = self._integer(n)
        above, below = [(1, x), (-1, y)], [(-1, x), (1, y)]
        if rounding != "round":
            near, far = (above, below) if rounding == "ceil" else (below, above)
            self._compare(near, 0, "le")
            self._compare(far, -1, "lt")
            return
        for sign, terms in ((1, above), (-1, below)):  # A half goes away from 0.
            self._compare(terms, -_HALF, "le")
            side = self._model.boolean()
            self._model.post("int_lin_le_reif", (-sign,), (n,), 0, side, defines=side)
            self._compare(terms, -_HALF, "lt", side, half=True)


def gaps(ranges: Ranges) -> list[tuple[Number, Number]]:
    """The ends of each gap between ranges. MiniZinc writes `x != c` as a gap around `c` alone."""
    found: list[tuple[Number, Number]] = []
    for (_, high), (low, _) in pairwise(ranges):
        if low - high <= LEAST + NOISE * abs(low):
            found.append((point := intended((low + high) / 2), point))
        else:
            found.append((intended(high), intended(low)))
    return found
