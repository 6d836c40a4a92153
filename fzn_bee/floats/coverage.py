"""Proves that one of some Booleans is always true, as a definition by cases needs.

The proof is by SAT, on the model's Boolean structure. Comparisons of one sum with different
constants are related by order literals; any other constraint is left out. So a proof is sound,
but a true claim may go unproved.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count, pairwise
from math import ceil, floor, gcd, isfinite
from typing import Any

from fzn_bee.floats.graph import Comparison, Terms
from fzn_bee.floats.numbers import Number, divided
from fzn_bee.model.records import Constraint, Variable
from fzn_bee.sat.engines import Clause, Minisat

_CONFLICTS = 10_000
"""For one proof. Those about `if` need none, and one over n values of an index about n."""


class Coverage:
    """The Boolean structure of a model. Variable `v` is the literal `v + 1`."""

    def __init__(
        self,
        variables: Sequence[Variable],
        constraints: Iterable[Constraint],
        comparisons: Iterable[Comparison],
    ) -> None:
        self._variables = variables
        self._clauses: list[Clause] = []
        self._fresh = count(len(variables) + 1)
        self._true = next(self._fresh)
        self._orders: dict[tuple[bool, Terms], dict[tuple[Number, bool], int]] = defaultdict(dict)
        self._add(self._true)
        for index, (_, domain, boolean, *_) in enumerate(variables):
            if boolean and domain in (((0, 0),), ((1, 1),)):
                self._add(index + 1 if domain[0][0] else -index - 1)
        for constraint in constraints:
            self._constrain(constraint.name, constraint.args)
        for terms, constant, relation, control, half, _ in comparisons:
            self._tie(self._atom(terms, -constant, relation, whole=False), control, half)
        self._chain()
        self._engine = Minisat(self._clauses)

    def covering(self, literals: Sequence[int]) -> set[int] | None:
        """Some of these literals, of which one is always true; None if that is not proved."""
        if self._engine.solve([-literal for literal in literals], _CONFLICTS) is not False:
            return None
        return {-literal for literal in self._engine.core()} & {*literals} or {*literals}

    def _add(self, *literals: int) -> None:
        self._clauses.append(literals)

    def _any(self, literals: Sequence[int]) -> int:
        gate = next(self._fresh)
        self._add(-gate, *literals)
        self._clauses += [(gate, -literal) for literal in literals]
        return gate

    def _tie(self, literal: int, control: int | None, half: bool) -> None:
        if control is None:
            self._add(literal)
            return
        self._add(-control - 1, literal)
        if not half:
            self._add(control + 1, -literal)

    def _constrain(self, name: str, args: tuple[Any, ...]) -> None:
        half = name.endswith("_imp")
        base = name.removesuffix("_imp").removesuffix("_reif")
        gate = base in ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")
        control, args = (args[-1], args[:-1]) if gate or base != name else (None, args)
        if (literal := self._meaning(base, args)) is not None:
            self._tie(literal, control, half)
        if name in ("int_lin_eq", "int_lin_le"):
            self._some_term_moves(-1, *args)
        if name == "int_lin_eq":
            self._some_term_moves(1, *args)

    def _meaning(self, name: str, args: tuple[Any, ...]) -> int | None:
        """A literal that says whether a constraint holds; None for one that is left out."""
        match name, args:
            case "bool_clause", (positive, negative):
                return self._any([*(v + 1 for v in positive), *(-v - 1 for v in negative)])
            case ("array_bool_or", (inputs,)) | ("bool_or", inputs):
                return self._any([v + 1 for v in inputs])
            case ("array_bool_and", (inputs,)) | ("bool_and", inputs):
                return -self._any([-v - 1 for v in inputs])
            case "bool_le", (a, b):
                return self._any([-a - 1, b + 1])
            case "bool_lt", (a, b):
                return -self._any([a + 1, -b - 1])
            case "bool_eq", (a, b):
                return -self._differ(a + 1, b + 1)
            case "bool_not" | "bool_xor", (a, b):
                return self._differ(a + 1, b + 1)
            case "bool2int", (a, x):
                return -self._differ(a + 1, self._atom(((-1, x),), -1, "le"))
            case "int_eq" | "int_ne" | "int_le" | "int_lt", (x, y):
                return self._atom(((1, x), (-1, y)), 0, name[-2:])
            case "int_lin_eq" | "int_lin_ne" | "int_lin_le", (coefficients, xs, bound):
                return self._atom(tuple(zip(coefficients, xs, strict=True)), bound, name[-2:])
            case "set_in", (x, domain):
                return self._within(x, domain)
        return None

    def _differ(self, a: int, b: int) -> int:
        return self._any([-self._any([a, -b]), -self._any([-a, b])])

    def _within(self, x: int, domain: Iterable[tuple[int, int]]) -> int:
        outside = [
            self._any([self._atom(((1, x),), low, "lt"), -self._atom(((1, x),), high, "le")])
            for low, high in domain
        ]
        return self._any([-literal for literal in outside])

    def _some_term_moves(
        self, sign: int, coefficients: Sequence[int], xs: Sequence[int], bound: int
    ) -> None:
        """If a sum times `sign` must exceed its least value, so must one of its terms."""
        least = [
            (sign * c, x, min(sign * c * domain[0][0], sign * c * domain[-1][1]))
            for c, x in zip(coefficients, xs, strict=True)
            if (domain := self._variables[x].domain)
        ]
        if sum(value for _, _, value in least) < sign * bound:
            self._add(*(-self._atom(((c, x),), value, "le") for c, x, value in least))

    def _atom(self, terms: Terms, bound: Number, relation: str, whole: bool = True) -> int:
        """The literal for `sum of terms <relation> bound`, on integers or else on floats."""
        merged: dict[int, Number] = defaultdict(int)
        for coefficient, x in terms:
            if whole and len(domain := self._variables[x].domain) == 1 and len({*domain[0]}) == 1:
                bound -= coefficient * domain[0][0]
            else:
                merged[x] += coefficient
        ordered = [(merged[x], x) for x in sorted(merged) if merged[x]]
        if ordered:
            first = ordered[0][0]
            unit = gcd(*(int(c) for c, _ in ordered)) * (1 if first > 0 else -1) if whole else first
            subject = whole, tuple((divided(c, unit), x) for c, x in ordered)
            point = divided(bound, unit)
            reaches, passes = (self._above(subject, point, strict) for strict in (False, True))
            if unit < 0:
                reaches, passes = -passes, -reaches
        else:
            reaches, passes = (
                self._true if holds else -self._true for holds in (bound <= 0, bound < 0)
            )
        if relation in ("le", "lt"):
            return -passes if relation == "le" else -reaches
        return self._any([-reaches, passes]) * (1 if relation == "ne" else -1)

    def _above(self, subject: tuple[bool, Terms], point: Number, strict: bool) -> int:
        if subject[0]:
            point, strict = floor(point) + 1 if strict else ceil(point), False
        elif isinstance(point, float) and isfinite(point):  # Comparisons ignore noise too.
            point = Fraction(f"{point:.12g}")
        literals = self._orders[subject]
        if (point, strict) not in literals:
            literals[point, strict] = next(self._fresh)
        return literals[point, strict]

    def _chain(self) -> None:
        """Hold each integer to its domain, and relate the order literals of each sum."""
        for whole, terms in list(self._orders):
            if whole and len(terms) == 1:
                self._add(self._within(terms[0][1], self._variables[terms[0][1]].domain))
        for literals in self._orders.values():
            for lower, higher in pairwise(sorted(literals)):
                self._add(-literals[higher], literals[lower])
