"""The integer variables and constraints that floats become."""

from collections.abc import Iterator, Mapping, Sequence
from math import gcd
from typing import Any

from fzn_bee.floats.graph import NOWHERE
from fzn_bee.model.errors import BeeError
from fzn_bee.model.ranges import ENORMOUS
from fzn_bee.model.records import (
    BOOLEAN,
    INFINITY,
    Constraint,
    Domain,
    Model,
    Variable,
    domain_of,
    interval,
    size_of,
    union,
)

Sum = tuple[tuple[int, int], ...]
"""Pairs of a coefficient and a variable."""

_DERIVED_FROM_INFINITY = 1 << 200
_PADDING = 4
"""A lookup is an array if that takes at most this many entries for each value, else a table."""


def clipped(low: int, high: int) -> Domain:
    """The domain `low..high`, without any bound that was derived from a missing one."""
    return interval(
        -INFINITY if low < -_DERIVED_FROM_INFINITY else low,
        INFINITY if high > _DERIVED_FROM_INFINITY else high,
    )


class Integers:
    """A model's variables and constraints, and those added to them."""

    def __init__(self, model: Model) -> None:
        self.variables = list(model.variables)
        self.constraints = list(model.constraints)
        self.origin = NOWHERE
        """The float constraint to which new constraints are attributed."""
        self._narrowed: dict[int, Domain] = {}
        self._made: dict[Any, int] = {}

    def domain(self, x: int) -> Domain:
        """The values that a variable is known to keep to. Never none: any will do for none."""
        return self._narrowed.get(x) or self.variables[x].domain or interval(0, 0)

    def bounds(self, x: int) -> tuple[int, int]:
        """The ends of its domain."""
        domain = self.domain(x)
        return domain[0][0], domain[-1][1]

    def size(self, x: int) -> int:
        """How many values it has."""
        return size_of(self.domain(x))

    def values(self, x: int) -> Iterator[int]:
        """Its values, ascending."""
        return (value for low, high in self.domain(x) for value in range(low, high + 1))

    def new(self, domain: Domain, boolean: bool = False) -> int:
        """A new variable. The compiler would take an enormous bound for a missing one."""
        if any(ENORMOUS < abs(end) <= _DERIVED_FROM_INFINITY for part in domain for end in part):
            raise BeeError(
                "the floats need integers of over 128 bits: bound the variables more tightly"
            )
        self.variables.append(Variable(f"X_FLOAT_{len(self.variables)}_", domain, boolean, True))
        return len(self.variables) - 1

    def boolean(self) -> int:
        """A new Boolean."""
        return self.new(BOOLEAN, boolean=True)

    def constant(self, value: int, boolean: bool = False) -> int:
        """The nameless variable that has this value."""
        if (value, boolean) not in self._made:
            self._made[value, boolean] = len(self.variables)
            self.variables.append(Variable("", interval(value, value), boolean))
        return self._made[value, boolean]

    def post(self, name: str, *args: Any, defines: int = -1) -> None:
        """Add a constraint."""
        _, _, line, _, label, path = self.origin
        self.constraints.append(Constraint(name, args, line, defines, label, path))

    def result(self, name: str, args: tuple[Any, ...], domain: Domain, first: bool = False) -> int:
        """The variable that a constraint defines, as its last argument or its first."""
        if (name, args) not in self._made:
            self._made[name, args] = x = self.new(domain)
            self.post(name, *((x, *args) if first else (*args, x)), defines=x)
        return self._made[name, args]

    def total(self, terms: Sum, constant: int = 0) -> int:
        """A variable that equals a sum. A common factor and the constant only make a view."""
        if not terms:
            return self.constant(constant)
        factor = gcd(*(c for c, _ in terms))
        if len(terms) > 1 and (constant or factor > 1):
            terms = ((factor, self.total(tuple((c // factor, x) for c, x in terms))),)
        if terms == ((1, terms[0][1]),) and not constant:
            return terms[0][1]
        if (terms, constant) not in self._made:
            ends = [sorted(c * end for end in self.bounds(x)) for c, x in terms]
            low, high = (constant + sum(side) for side in zip(*ends, strict=True))
            self._made[terms, constant] = y = self.new(clipped(low, high))
            coefficients, xs = zip(*terms, (-1, y), strict=True)
            self.post("int_lin_eq", coefficients, xs, -constant, defines=y)
        return self._made[terms, constant]

    def lookup(self, x: int, table: Mapping[int, int]) -> int:
        """A variable that is a function of another, whose values the table lists."""
        low, high = self.bounds(x)
        domain, room = domain_of(table.values()), _PADDING * len(table)
        if high - low >= room:
            y = self.new(domain)
            self.post(
                "bee_table", (x, y), tuple(v for row in table.items() for v in row), defines=y
            )
            return y
        first = 1 if low >= 1 and high <= room else low
        entries = tuple(table.get(value, domain[0][0]) for value in range(first, high + 1))
        return self.result("array_int_element", (self.total(((1, x),), 1 - first), entries), domain)

    def joint(self, xs: Sequence[int]) -> tuple[int, dict[int, dict[int, int]]]:
        """A variable that tells the values of several, and for each of its values, theirs."""
        if len(xs) == 1:
            return xs[0], {value: {xs[0]: value} for value in self.values(xs[0])}
        terms, rows = [], {0: dict[int, int]()}
        stride = 1
        for x in sorted(xs):
            values = list(self.values(x))
            sparse = values[-1] - values[0] >= 2 * len(values)
            places = {value: rank if sparse else value for rank, value in enumerate(values)}
            terms.append((stride, self.lookup(x, places) if sparse else x))
            rows = {
                key + stride * place: {**row, x: value}
                for value, place in places.items()
                for key, row in rows.items()
            }
            stride *= places[values[-1]] - places[values[0]] + 1
        index = self.total(tuple(terms))
        self.confine(index, domain_of(rows))
        return index, rows

    def confine(self, x: int, allowed: Domain) -> None:
        """Require a variable to keep to some values."""
        known = self.domain(x)
        kept = _complement(union((*_complement(known), *_complement(allowed))))
        if kept != known:
            self.post("set_in", x, kept)
            self._narrowed[x] = kept or known

    def require(self, terms: Sum, allowed: Domain, control: int | None, half: bool) -> None:
        """Have a sum keep to some values, or have a Boolean say whether it does."""
        args: tuple[Any, ...]
        coefficients, xs = tuple(c for c, _ in terms), tuple(x for _, x in terms)
        excluded = _complement(allowed)
        if not terms or not allowed or not excluded:
            holds = any(low <= 0 <= high for low, high in allowed)
            name, args = "bool_clause", ((self.constant(holds, boolean=True),), ())
        elif coefficients == (1,) and control is None:
            self.confine(xs[0], allowed)
            return
        elif len(allowed) == 1 and allowed[0][0] == -INFINITY:
            name, args = "int_lin_le", (coefficients, xs, allowed[0][1])
        elif len(allowed) == 1 and allowed[0][0] == allowed[0][1]:
            name, args = "int_lin_eq", (coefficients, xs, allowed[0][0])
        elif len(excluded) == 1 and excluded[0][0] == excluded[0][1]:
            name, args = "int_lin_ne", (coefficients, xs, excluded[0][0])
        else:
            name, args = "set_in", (self.total(terms), allowed)
        if control is None:
            self.post(name, *args)
        else:
            self.post(name + ("_imp" if half else "_reif"), *args, control)


def _complement(domain: Domain) -> Domain:
    lows = [-INFINITY, *(high + 1 for _, high in domain)]
    return union(zip(lows, [*(low - 1 for low, _ in domain), INFINITY], strict=True))
