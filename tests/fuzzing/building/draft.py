"""A random model under construction, with a value planted in every variable."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

from fzn_bee.model.records import (
    BOOLEAN,
    UNBOUNDED,
    Constraint,
    Domain,
    Variable,
    domain_of,
    interval,
    union,
)

LARGEST = 2**63 - 1

Formula = Callable[[Callable[[int], int]], int | None]
"""Computes a result from a way to look up the value of a variable."""


class Scale(NamedTuple):
    """How large the parts of a model are."""

    magnitude: int
    """Of numbers."""
    spread: int
    """How far a domain reaches on each side of its planted value."""
    longest: int
    """Of arrays."""
    room: int | None = None
    """For brute force: the product of domain sizes past which no free variable is added."""
    slips: float = 0.0
    """The share of constraints that need not hold for the planted values."""


class Draft:
    """Hands out variables, new or old, with the planted values that a constraint asks for."""

    def __init__(self, rng: Random, scale: Scale) -> None:
        self.rng, self.scale = rng, scale
        self.variables: list[Variable] = []
        self.planted: list[int] = []
        self.constraints: list[Constraint] = []
        self.faithful = True
        """While false, requests for values are only mostly met."""
        self._reach: list[Domain] = []
        self._space = 1
        tangled = self.chance(0.7)
        self._reuse = rng.choice((0.1, 0.4, 0.8)) * tangled
        self._views = rng.choice((0.0, 0.3, 0.7)) * tangled
        self._constants = rng.choice((0.0, 0.1, 0.3)) * tangled
        self._gaps = rng.choice((0.0, 0.2, 0.2, 0.3))

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def slips(self) -> bool:
        """Whether to break the planted solution here."""
        return not self.faithful and self.chance(0.4)

    def length(self, least: int = 0) -> int:
        """The length of an array, which is seldom very short."""
        shortest = least if self.chance(0.15) else max(least, 2)
        return self.rng.randint(shortest, max(shortest, self.scale.longest))

    def number(self) -> int:
        """A small number, a large one, one by a power of two or one by a planted value."""
        rng, magnitude = self.rng, self.scale.magnitude
        kind = rng.randrange(6)
        if kind == 0 and self.planted:
            near = rng.choice(self.planted) + rng.randint(-1, 1)
            return max(-magnitude, min(magnitude, near))
        if kind == 1:
            power = 1 << rng.randrange(magnitude.bit_length())
            return rng.choice((1, -1)) * power + rng.randint(-1, 1)
        if kind in (2, 3):
            return rng.randint(-magnitude if kind == 2 else 0, magnitude)
        return rng.randint(-2, 4)

    def slack(self) -> int:
        """By how much an inequality holds: not negative, unless it slips."""
        if self.slips():
            return -self.rng.randint(1, 3)
        return self.rng.choice((0, 0, 0, 1, 2, self.rng.randint(0, self.scale.spread)))

    def some_value(self, variable: int) -> int:
        """A value that the variable might take, often an extreme one."""
        low, high = self.rng.choice(self._reach[variable])
        return self.rng.choice((low, high, self.rng.randint(low, high)))

    def post(self, name: str, *args: Any, defines: int = -1) -> None:
        frozen = tuple(tuple(arg) if isinstance(arg, list) else arg for arg in args)
        self.constraints.append(Constraint(name, frozen, defines=defines))

    def values(self, variables: Sequence[int]) -> list[int]:
        return [self.planted[variable] for variable in variables]

    def constant(self, value: int, boolean: bool = False) -> int:
        return self._add(Variable("", interval(value, value), boolean), value)

    def boolean(self, value: int | None = None) -> int:
        """A Boolean, with this planted value if one is given."""
        if self.slips():
            value = None
        old = self._old(True, value)
        if old is not None:
            return old
        value = self.rng.randrange(2) if value is None else int(value)
        if self._cramped() or self.chance(self._constants / 2):
            return self.constant(value, boolean=True)
        self._space *= 2
        return self._named(BOOLEAN, value, boolean=True)

    def integer(self, value: int | None = None, within: tuple[int, int] | None = None) -> int:
        """An integer, with this planted value if one is given, that ranges about `within`."""
        if self.slips():
            value = None
        if value is None and within:
            value = self.rng.randint(*within)
        old = self._old(self.chance(0.05), value)
        if old is not None:
            return old
        value = self.number() if value is None else value
        if self.chance(self._views) and (view := self._view(value)) is not None:
            return view
        if self._cramped() or self.chance(self._constants):
            return self.constant(value)
        domain = self._domain(value, within)
        self._space *= sum(high - low + 1 for low, high in domain)
        if len(domain) > 1 or not self.chance(0.05):
            return self._named(domain, value)
        variable = self._named(domain, value, unbounded=True)
        may_stay_open = self.scale.room is None and abs(value) < 1000
        if not (may_stay_open and self.chance(0.3)):
            self.post("int_le", self.constant(domain[0][0]), variable)
        if not (may_stay_open and self.chance(0.3)):
            self.post("int_le", variable, self.constant(domain[0][1]))
        return variable

    def booleans(self, least: int = 0) -> list[int]:
        return [self.boolean() for _ in range(self.length(least))]

    def integers(self, least: int = 0) -> list[int]:
        return [self.integer() for _ in range(self.length(least))]

    def truth(self, value: int) -> int:
        """A Boolean to hold a result: mostly a new one."""
        if self.chance(0.2):
            return self.boolean(value)
        return self._named(BOOLEAN, int(value), boolean=True, introduced=self.chance(0.7))

    def result(self, formula: Formula) -> int | None:
        """An integer to hold a result, mostly a new one. None if it would not fit 64 bits."""
        value = formula(self.planted.__getitem__)
        if value is None:
            return None if self.faithful else self.integer()
        if abs(value) > LARGEST // 2:
            return None
        if self.chance(max(0.25, self._views)):
            return self.integer(value)
        samples = [value, *(formula(self.some_value) or 0 for _ in range(20))]
        low, high = max(min(samples), -LARGEST), min(max(samples), LARGEST)
        unbounded = max(-low, high) < 1000 and self.scale.magnitude < 1000 and self.chance(0.15)
        domain = interval(low, high)
        if self.chance(0.1):
            domain = self._with_holes(low, high, value)
        return self._named(domain, value, introduced=self.chance(0.7), unbounded=unbounded)

    def _cramped(self) -> bool:
        return self.scale.room is not None and self._space > self.scale.room

    def _old(self, boolean: bool, value: int | None) -> int | None:
        """Perhaps an earlier variable. Recent ones are likelier, so that chains grow."""
        if not self.chance(0.9 if self._cramped() else self._reuse):
            return None
        fitting = [
            index
            for index, variable in enumerate(self.variables)
            if variable.name and variable.boolean == boolean
            if value in (None, self.planted[index])
        ]
        if len(fitting) < self.rng.randint(1, 3):
            return None
        return self.rng.choice(fitting[-3:] if self.chance(0.4) else fitting)

    def _view(self, value: int) -> int | None:
        """A new integer that is a linear function of an earlier one."""
        integers = [x for x, v in enumerate(self.variables) if v.name and not v.boolean]
        if not integers:
            return None
        root, factor = self.rng.choice(integers), self.rng.choice((1, 1, -1, -1, 2, -2, 3))
        offset, reach = value - factor * self.planted[root], self._reach[root]
        ends = sorted(factor * end + offset for end in (reach[0][0], reach[-1][1]))
        if max(map(abs, (*ends, offset))) > LARGEST:
            return None
        view = self._named(interval(*ends), value)
        self.post("int_lin_eq", (factor, -1), (root, view), -offset)
        return view

    def _domain(self, value: int, within: tuple[int, int] | None) -> Domain:
        rng, spread = self.rng, self.scale.spread
        low, high = value - rng.randint(0, spread), value + rng.randint(0, spread)
        if within:
            first, last = within[0] - self.chance(0.1), within[1] + self.chance(0.1)
            if last - first > 2 * spread + 2:
                first, last = max(first, low), min(last, high)
            low, high = min(first, value), max(last, value)
        if self.chance(self._gaps):
            return self._with_holes(low, high, value)
        if self.chance(self._gaps):
            others = rng.choice((1, 1, 2, 3))
            draw = (lambda: rng.randint(*within)) if within else self.number
            return domain_of([value, *(draw() for _ in range(others))])
        return interval(max(low, -LARGEST), min(high, LARGEST))

    def _with_holes(self, low: int, high: int, value: int) -> Domain:
        cuts = sorted(self.rng.randint(low, high) for _ in range(2 * self.rng.randint(1, 3)))
        ends = [low, *cuts, high]
        pieces = [(start + 1, end - 1) for start, end in zip(ends[::2], ends[1::2], strict=True)]
        return union([*pieces, (low, low), (high, high), (value, value)])

    def _named(
        self,
        domain: Domain,
        value: int,
        boolean: bool = False,
        introduced: bool = False,
        unbounded: bool = False,
    ) -> int:
        name = f"x{len(self.variables)}"
        index = self._add(Variable(name, domain, boolean, introduced), value)
        if unbounded:
            self.variables[index] = self.variables[index]._replace(domain=UNBOUNDED)
        return index

    def _add(self, variable: Variable, value: int) -> int:
        self.variables.append(variable)
        self.planted.append(value)
        self._reach.append(variable.domain)
        return len(self.variables) - 1
