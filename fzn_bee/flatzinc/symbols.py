"""The names declared so far, and the type check that turns expressions into arguments.

Kinds are the letters of `model.signatures` and `floats.records`, with `Z` for an array of sets,
which can be declared but never used.
"""

from math import isfinite
from typing import Any, NamedTuple

from fzn_bee.flatzinc.syntax import Access, Expression, FloatSet, IntSet
from fzn_bee.floats.records import FloatVariable
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import Domain, Variable, union
from fzn_bee.model.text import excerpt

NO_SETS = "set variables must be flattened away: compile with `minizinc --solver bee`"

_DESCRIPTIONS = {
    "b": "a Boolean",
    "i": "an integer variable",
    "k": "an integer constant",
    "S": "a constant set",
    "B": "an array of Booleans",
    "I": "an array of integer variables",
    "K": "an array of integer constants",
    "Z": "an array of sets",
    "f": "a float variable",
    "r": "a float constant",
    "D": "a set of floats",
    "F": "an array of float variables",
    "R": "an array of float constants",
}
_ELEMENTS = {"B": "b", "I": "i", "K": "k", "Z": "S", "F": "f", "R": "r"}


class Value(NamedTuple):
    """A constant, a float or an array, held as an argument of its kind is."""

    kind: str
    held: Any


class Symbols:
    """The model's variables, and what each name stands for."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.floats: list[FloatVariable] = []
        self.names: dict[str, int | Value] = {}
        """A variable's index, or any other value."""
        self._constants: dict[tuple[int, bool], int] = {}
        self._float_constants: dict[float, int] = {}

    def define(self, name: str, meaning: int | Value) -> None:
        """Give a new name its meaning."""
        if name in self.names:
            raise InputError(f"{excerpt(name)} is declared twice")
        self.names[name] = meaning

    def add(self, variable: Variable) -> int:
        """The index of a new variable."""
        self.variables.append(variable)
        return len(self.variables) - 1

    def constant(self, value: int, boolean: bool = False) -> int:
        """The one nameless variable that has this value."""
        key = value, boolean
        if key not in self._constants:
            self._constants[key] = self.add(Variable("", ((value, value),), boolean))
        return self._constants[key]

    def add_float(self, variable: FloatVariable) -> int:
        """The index of a new float."""
        self.floats.append(variable)
        return len(self.floats) - 1

    def _float_constant(self, value: float) -> int:
        if value not in self._float_constants:
            self._float_constants[value] = self.add_float(FloatVariable("", ((value, value),)))
        return self._float_constants[value]

    def narrowed(self, index: int, domain: Domain, name: str) -> int:
        """Confine a variable to `domain`. A constant is shared, so a named copy is confined."""
        variable = self.variables[index]
        common = _intersection(variable.domain, domain)
        if common == variable.domain:
            return index
        if not variable.name:
            return self.add(variable._replace(name=name, domain=common))
        self.variables[index] = variable._replace(domain=common)
        return index

    def convert(self, kind: str, expression: Expression) -> Any:
        """The expression as an argument of this kind."""
        if type(expression) is list and kind in _ELEMENTS:
            return tuple([self.convert(_ELEMENTS[kind], element) for element in expression])
        found, held = self.evaluate(expression)
        if found == kind or (found in _ELEMENTS and kind in _ELEMENTS and not held):
            return held
        if (found, kind) == ("k", "i"):
            return self.constant(held)
        if (found, kind) == ("K", "I"):
            return tuple(map(self.constant, held))
        if (found, kind) == ("I", "K") and not any(self.variables[i].name for i in held):
            return tuple(self.variables[i].domain[0][0] for i in held)
        # JSON need not tell a whole float from an integer.
        if kind in "fr" and found in ("k", "r"):
            return float(held) if kind == "r" else self._float_constant(float(held))
        if kind in "FR" and found in ("K", "R"):
            reals = tuple(map(float, held))
            return reals if kind == "R" else tuple(map(self._float_constant, reals))
        if (found, kind) == ("S", "D"):
            return tuple((float(low), float(high)) for low, high in held)
        shown = _DESCRIPTIONS.get(found, found)
        if type(expression) is str:
            shown = f"{excerpt(expression)}, {shown}"
        wanted = _DESCRIPTIONS[kind].replace(" variable", "")
        raise InputError(f"wrong type: expected {wanted} but found {shown}")

    def evaluate(self, expression: Expression) -> tuple[str, Any]:
        """The kind and value of a name or a scalar; of anything else, only a description."""
        match expression:
            case str():
                meaning = self.names.get(expression)
                if meaning is None:
                    raise InputError(f"{excerpt(expression)} is not declared")
                if isinstance(meaning, int):
                    return "b" if self.variables[meaning].boolean else "i", meaning
                return meaning
            case bool():
                return "b", self.constant(int(expression), boolean=True)
            case int():
                return "k", expression
            case float():
                if not isfinite(expression):
                    raise InputError("a float is too large, or is no number")
                return "r", expression
            case FloatSet(ranges):
                return "D", ranges
            case IntSet(domain):
                return "S", domain
            case Access(array, position):
                kind, held = self.evaluate(array)
                if kind not in _ELEMENTS or not 1 <= position <= len(held):
                    raise InputError(f"{excerpt(array)} has no element {position}")
                return _ELEMENTS[kind], held[position - 1]
            case list():
                return "an array", None
        return "a string or an annotation", None

    def kind_of(self, expression: Expression) -> str:
        """The narrowest kind that fits, where no signature or declared type gives one."""
        if not isinstance(expression, list):
            return self.evaluate(expression)[0]
        kinds = {self.evaluate(element)[0] for element in expression}
        for element, array in (("f", "F"), ("r", "R"), ("S", "Z"), ("b", "B"), ("i", "I")):
            if element in kinds:
                return array
        return "K"


def _intersection(first: Domain, second: Domain) -> Domain:
    common = []
    left = right = 0
    while left < len(first) and right < len(second):
        (low, high), (other_low, other_high) = first[left], second[right]
        common.append((max(low, other_low), min(high, other_high)))
        if high < other_high:
            left += 1
        else:
            right += 1
    return union(common)
