"""What the API gives back: solutions, the result of a search, and a compiled formula."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

from fzn_bee.api.arguments import constant
from fzn_bee.api.builder import Builder
from fzn_bee.api.evaluation import evaluate
from fzn_bee.api.expressions import Bool, BoolExpr, Handle, Int, IntExpr, as_operand
from fzn_bee.model import records
from fzn_bee.search.events import Status

if TYPE_CHECKING:
    from fzn_bee.compiler.formula import Formula


class Solution:
    """A checked value for every variable."""

    def __init__(self, builder: Builder, values: Sequence[int]) -> None:
        self._builder, self._values = builder, values
        self.objective: int | None = None
        """The objective's value, or the first objective's; None if there was none."""

    @overload
    def __getitem__(self, key: BoolExpr) -> bool: ...

    @overload
    def __getitem__(self, key: IntExpr) -> int: ...

    @overload
    def __getitem__(self, key: object) -> Any: ...

    def __getitem__(self, key: Any) -> Any:
        """The value of a variable or expression, or the values of a nested list or dict of them."""
        if isinstance(key, Handle):
            return self._read(key)
        if isinstance(key, IntExpr):
            return evaluate(key, self._read)
        if isinstance(key, Mapping):
            return {name: self[item] for name, item in key.items()}
        if (number := as_operand(key)) is not None:
            return number
        if isinstance(key, Iterable) and not isinstance(key, str):
            return [self[item] for item in key]
        raise TypeError(f"expected a variable, or a list or dict of them, not {key!r}")

    def items(self) -> Iterator[tuple[Int | Bool, int]]:
        """Each declared variable, hidden or not, with its value."""
        for index, variable in enumerate(self._builder.variables[: len(self._values)]):
            if variable.name and not variable.introduced:
                handle = (Bool if variable.boolean else Int)(self._builder, index)
                yield handle, self._read(handle)

    def _read(self, key: Handle) -> int:
        if key.builder is not self._builder or key.index >= len(self._values):
            raise KeyError(f"{key} is not a variable of the model that was solved")
        value = self._values[key.index]
        return bool(value) != key.negated if isinstance(key, Bool) else value

    __iter__ = None  # Python would otherwise iterate for ever, through the constants 0, 1, ...

    def __repr__(self) -> str:
        shown = (index for index in self._builder.outputs if index < len(self._values))
        pairs = (f"{self._builder.variables[index].name}={self._values[index]}" for index in shown)
        return f"Solution({', '.join(pairs)})"


@dataclass(frozen=True)
class Result:
    """How a search ended. It is true if there is a solution, and `result[x]` reads that."""

    status: Status
    solution: Solution | None
    statistics: Mapping[str, int | float | str]
    core: list[BoolExpr] = field(default_factory=list)
    """If a session finds no solution: assumptions that cannot all hold."""

    @property
    def objective(self) -> int | None:
        """The solution's objective, or its first objective; None if either is missing."""
        return None if self.solution is None else self.solution.objective

    def __bool__(self) -> bool:
        return self.solution is not None

    @overload
    def __getitem__(self, key: BoolExpr) -> bool: ...

    @overload
    def __getitem__(self, key: IntExpr) -> int: ...

    @overload
    def __getitem__(self, key: object) -> Any: ...

    def __getitem__(self, key: Any) -> Any:
        """What `solution[key]` gives. Raises LookupError if there is no solution."""
        if self.solution is None:
            raise LookupError(f"there is no solution to read: the status is {self.status.value}")
        return self.solution[key]

    __iter__ = None


class Cnf:
    """A compiled model, for any SAT solver, with the way back from its answer."""

    def __init__(self, builder: Builder, model: records.Model, formula: "Formula") -> None:
        self._builder, self._model, self._formula = builder, model, formula
        self._shown = frozenset(model.outputs)

    @property
    def clauses(self) -> Sequence[Sequence[int]]:
        """The clauses, in DIMACS numbering. Variable 1 is the constant true."""
        return self._formula.clauses

    @property
    def variable_count(self) -> int:
        """The highest variable number."""
        return self._formula.variable_count

    @property
    def statistics(self) -> Mapping[str, int | float | str]:
        """The compiler's statistics, under the names that `-s` prints."""
        return self._formula.statistics()

    def at_most(self, variable: Int | Bool, value: int) -> int:
        """The SAT literal for `variable <= value`. Making it may append to `clauses`."""
        if not isinstance(variable, Handle):
            raise TypeError(f"expected a variable, not {variable!r}")
        if variable.builder is not self._builder or variable.index not in self._shown:
            raise ValueError(f"{variable} is hidden, or is not in the model that was compiled")
        if isinstance(variable, Bool) and variable.negated:
            return -self._formula.at_most(variable.index, -constant(value))
        return self._formula.at_most(variable.index, constant(value))

    def decode(self, literals: Iterable[int]) -> Solution:
        """The solution that a SAT solver's true literals stand for. Others count as false."""
        from fzn_bee.runs.dimacs import checked_values

        values = checked_values(self._model, self._formula, literals)
        if values is None:
            raise ValueError("these literals do not satisfy the formula")
        return Solution(self._builder, values)
