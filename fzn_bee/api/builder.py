"""A model under construction."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from fzn_bee.api.expressions import Handle, IntExpr
from fzn_bee.model.records import BOOLEAN, Constraint, Domain, Model, Variable, interval
from fzn_bee.model.signatures import renumbered


class Builder:
    """Collects the variables and constraints of a `records.Model`."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.outputs: list[int] = []
        self.portions: list[tuple[int, ...]] = []
        self.file, self.line = "", 0
        """Where the next constraints come from."""
        self.origin = self
        """The builder that the caller's variables belong to."""
        self.moved: dict[int, int] = {}
        """The variables of `origin` that have another index here."""
        self.definitions: dict[Hashable, int] = {}
        """Auxiliary variables by what they stand for, so that each is defined once."""
        self._label = self._path = ""
        self._constants: dict[tuple[int, bool], int] = {}

    def check_owner(self, expression: IntExpr) -> None:
        """Refuse an expression of another model."""
        if expression.builder is not self.origin:
            raise ValueError(f"{expression} belongs to another model")

    def index_of(self, variable: Handle) -> int:
        """The index of a caller's variable."""
        self.check_owner(variable)
        return self.moved.get(variable.index, variable.index)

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
        opposite = self.predicate("bool_not", literal)
        self.definitions.setdefault(("bool_not", opposite), literal)
        return opposite

    def defined(self, name: str, *args: Any) -> int:
        """A new Boolean, which is the last argument of this constraint."""
        result = self.boolean()
        self.add(name, *args, result, defines=result)
        return result

    def predicate(self, name: str, *args: Any) -> int:
        """As `defined`, but the same Boolean each time."""
        return self.function((name, *args), None, lambda result: (name, *args, result))

    def function(
        self, key: Hashable, domain: Domain | None, definition: Callable[[int], tuple[Any, ...]]
    ) -> int:
        """The variable that a constraint defines: a Boolean if there is no domain."""
        result = self.definitions.get(key)
        if result is None:
            result = self.boolean() if domain is None else self.integer(domain)
            self.add(*definition(result), defines=result)
            self.definitions[key] = result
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


class Branch(Builder):
    """A copy of a builder, to add to while the original stays as it is."""

    def __init__(self, origin: Builder) -> None:
        super().__init__()
        self.origin = origin
        self.variables, self.constraints = list(origin.variables), list(origin.constraints)
        self.outputs, self.portions = list(origin.outputs), list(origin.portions)
        self.definitions, self._constants = dict(origin.definitions), dict(origin._constants)
        self._shared, self._copied = len(self.variables), len(self.constraints)

    def catch_up(self) -> None:
        """Copy what the original has gained."""
        origin, moved = self.origin, self.moved
        for index in range(self._shared + len(moved), len(origin.variables)):
            moved[index] = self._append(origin.variables[index])
        for constraint in origin.constraints[self._copied :]:
            self.constraints.append(renumbered(constraint, lambda index: moved.get(index, index)))
            self._copied += 1

    def original_values(self, values: Sequence[int]) -> list[int]:
        """The values of the original's variables, from those of the copy's."""
        later = (values[index] for index in self.moved.values() if index < len(values))
        return [*values[: self._shared], *later]
