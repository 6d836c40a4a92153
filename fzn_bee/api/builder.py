"""A model under construction, and the handles by which callers name its variables."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

from fzn_bee.model.records import BOOLEAN, Constraint, Domain, Model, Variable, interval


class Builder:
    """Collects the variables and constraints of a `records.Model`."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.outputs: list[int] = []
        self.portions: list[tuple[int, ...]] = []
        self.file, self.line = "", 0
        """Where the next constraints come from."""
        self._label = self._path = ""
        self._constants: dict[tuple[int, bool], int] = {}
        self._negations: dict[int, int] = {}

    def declare(self, name: str, domain: Domain, *, boolean: bool, hidden: bool) -> int:
        """A variable of the modeller's own. Hidden ones do not tell solutions apart."""
        index = self._append(Variable(name, domain, boolean))
        if not hidden:
            self.outputs.append(index)
        return index

    def integer(self, domain: Domain) -> int:
        """An auxiliary integer."""
        return self._append(Variable(f"_{len(self.variables)}", domain, introduced=True))

    def boolean(self) -> int:
        """An auxiliary Boolean."""
        return self._append(Variable(f"_{len(self.variables)}", BOOLEAN, True, introduced=True))

    def constant(self, value: int, *, boolean: bool = False) -> int:
        """The variable that has only this value."""
        key = value, boolean
        if key not in self._constants:
            self._constants[key] = self._append(Variable("", interval(value, value), boolean))
        return self._constants[key]

    def negation(self, literal: int) -> int:
        """The Boolean opposite to this one. Simplification makes the two one literal."""
        if literal not in self._negations:
            opposite = self.defined("bool_not", literal)
            self._negations[literal], self._negations[opposite] = opposite, literal
        return self._negations[literal]

    def defined(self, name: str, *args: Any) -> int:
        """A new Boolean, which is the last argument of this constraint."""
        result = self.boolean()
        self.add(name, *args, result, defines=result)
        return result

    def begin(self, template: str) -> None:
        """Start a statement. In place of a column it has a number that no other has."""
        self._label = template
        self._path = f"{self.file}|{self.line}|{len(self.constraints)}|0|0|;"

    def add(self, name: str, *args: Any, defines: int = -1) -> None:
        """Post one of the core's constraints."""
        self.constraints.append(Constraint(name, args, self.line, defines, self._label, self._path))

    def bounds(self, variable: int) -> tuple[int, int]:
        """The least and greatest declared value. Any will do for an empty domain."""
        domain = self.variables[variable].domain
        return (domain[0][0], domain[-1][1]) if domain else (0, 0)

    def spanning(self, values: Iterable[int]) -> int:
        """An auxiliary integer that ranges from the least of these values to the greatest."""
        ordered = sorted(values)
        return self.integer(interval(ordered[0], ordered[-1]))

    def model(self, objective: int | None = None, *, maximize: bool = False) -> Model:
        """What has been built so far."""
        return Model(
            tuple(self.variables),
            tuple(self.constraints),
            tuple(self.outputs),
            objective,
            maximize,
            portions=tuple(self.portions),
        )

    def _append(self, variable: Variable) -> int:
        self.variables.append(variable)
        return len(self.variables) - 1


@dataclass(frozen=True, slots=True, repr=False)
class Handle:
    """A caller's reference to a variable."""

    builder: Builder
    index: int

    def __repr__(self) -> str:
        return self.builder.variables[self.index].name

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{self} has no value of its own: read it from a solution")


class Int(Handle):
    """An integer variable, made by `Model.new_int`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, repr=False)
class Bool(Handle):
    """A literal: a Boolean made by `Model.new_bool`, or its negation `-b` or `~b`."""

    negated: bool = False

    def __neg__(self) -> Self:
        return replace(self, negated=not self.negated)

    __invert__ = __neg__

    def __repr__(self) -> str:
        return "-" * self.negated + Handle.__repr__(self)
