"""Gives FlatZinc's items their meaning, one after another, and ends with a model."""

from itertools import chain
from math import prod
from typing import Any

from fzn_bee.flatzinc.annotations import SolveAnnotations
from fzn_bee.flatzinc.outputs import Output
from fzn_bee.flatzinc.shapes import SHAPES
from fzn_bee.flatzinc.symbols import NO_FLOATS, NO_SETS, Symbols, Value
from fzn_bee.flatzinc.syntax import (
    Call,
    ConstraintItem,
    Declaration,
    Expression,
    IntSet,
    Item,
    SolveItem,
    Text,
    Type,
)
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import BOOLEAN, UNBOUNDED, Constraint, Goal, Model, Variable
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.model.text import excerpt


def kind_of(declared: Type) -> str:
    """The kind of the values of a declared type."""
    if declared.base == "float":
        return "f"
    if declared.base == "set":
        return "S" if declared.length is None else "Z"
    kind = "b" if declared.base == "bool" else "i" if declared.variable else "k"
    return kind if declared.length is None else kind.upper()


def fault_in(predicate: str, error: InputError) -> InputError:
    """The error, naming the constraint whose arguments caused it."""
    return InputError(f"{error.cause}, in {predicate}")


class Builder:
    """A model in the making. Its errors name no place: the caller knows the line."""

    def __init__(self) -> None:
        self.symbols = Symbols()
        self.constraints: list[Constraint] = []
        self.outputs: list[Output] = []
        self.solved = False
        """Whether the solve item, which must be the last, has been read."""
        self._goals: list[Goal] = []
        self._annotations = SolveAnnotations(self.symbols)

    def add(self, item: Item, line: int) -> None:
        """Take the next item."""
        if self.solved:
            raise InputError("nothing may follow the solve item")
        if isinstance(item, Declaration):
            self._declare(item)
        elif isinstance(item, ConstraintItem):
            self._constrain(item, line)
        else:
            self._solve(item)

    def finish(self) -> tuple[Model, tuple[Output, ...]]:
        """The model, and how to print its solutions."""
        if not self.solved:
            cause = "is it cut short?" if self.symbols.names else "it holds no model"
            raise InputError(f"the file has no solve item: {cause}")
        shown = chain.from_iterable(output.variables for output in self.outputs)
        model = Model(
            tuple(self.symbols.variables), tuple(self.constraints), tuple(dict.fromkeys(shown))
        )
        if self._goals:
            (objective, maximize, scale), *later = self._goals
            model = model._replace(
                objective=objective,
                maximize=maximize,
                objective_scale=scale,
                later_goals=tuple(later),
            )
        return self._annotations.added_to(model), tuple(self.outputs)

    def _declare(self, item: Declaration) -> None:
        declared, name, annotations, value = item
        kind = kind_of(declared)
        # MiniZinc leaves an empty array of set variables as it is.
        if declared.variable and kind in "fSZ" and (kind, declared.length) != ("Z", 0):
            raise InputError(NO_FLOATS if kind == "f" else NO_SETS)
        if value is not None:
            held = None if kind == "f" else self.symbols.convert(kind, value)
        elif declared.variable and declared.length is None:
            domain = BOOLEAN if kind == "b" else declared.domain
            introduced = "var_is_introduced" in annotations
            path = self.origin(annotations)[2]
            held = self.symbols.add(Variable(name, domain, kind == "b", introduced, path))
        else:
            raise InputError(f"{excerpt(name)} is declared without a value")
        self.bind(declared, name, annotations, held)

    def bind(self, declared: Type, name: str, annotations: list[Expression], held: Any) -> None:
        """Finish a declaration whose value is already converted to its kind."""
        symbols, kind = self.symbols, kind_of(declared)
        if kind in "BIKZ" and len(held) != declared.length:
            raise InputError(
                f"wrong length: {excerpt(name)} has {len(held)} elements, not {declared.length}"
            )
        if declared.domain != UNBOUNDED and kind == "i":
            held = symbols.narrowed(held, declared.domain, name)
        elif declared.domain != UNBOUNDED and kind == "I":
            held = tuple([symbols.narrowed(index, declared.domain, name) for index in held])
        symbols.define(name, held if kind in "bi" else Value(kind, held))
        for annotation in annotations:
            match annotation:
                case "output_var":
                    index = symbols.convert("b" if kind == "b" else "i", name)
                    self.outputs.append(Output(name, (index,), None))
                case Call("output_array", args):
                    indices = symbols.convert("B" if kind == "B" else "I", name)
                    self.outputs.append(Output(name, indices, _dimensions(args, len(indices))))

    def _constrain(self, item: ConstraintItem, line: int) -> None:
        name, given = item.call
        if name == "bool_xor" and len(given) == 2:
            name = "bool_not"
        elif name in ("bool_xor_reif", "bool_not_reif"):
            name = "bool_xor"
        if name not in SIGNATURES:
            raise InputError(_unknown(name))
        kinds = SIGNATURES[name]
        if len(given) != len(kinds):
            raise InputError(f"{name} takes {len(kinds)} arguments, not {len(given)}")
        try:
            args = tuple(map(self.symbols.convert, kinds, given))
            if name in SHAPES:
                SHAPES[name](*args)
        except InputError as error:
            raise fault_in(name, error) from None
        self.constraints.append(Constraint(name, args, line, *self.origin(item.annotations)))

    def origin(self, annotations: list[Expression]) -> tuple[int, str, str]:
        """The `defines`, `label` and `path` that a constraint's annotations give it."""
        defines, label, path = -1, "", ""
        for annotation in annotations:
            match annotation:
                case Call("defines_var", [str(name)]):
                    meaning = self.symbols.names.get(name)
                    defines = meaning if isinstance(meaning, int) else defines
                case Call("mzn_constraint_name", [Text(text)]):
                    label = text
                case Call("mzn_expression_name", [Text(text)]):
                    label = label or text
                case Call("mzn_path", [Text(text)]):
                    path = text
        return defines, label, path

    def _solve(self, item: SolveItem) -> None:
        self._annotations.read(item.annotations)
        own = [] if item.objective is None else [(item.objective, item.goal == "maximize")]
        for value, maximize in own + self._annotations.goals:
            kind = "b" if self.symbols.kind_of(value) == "b" else "i"
            self._goals.append(Goal(self.symbols.convert(kind, value), maximize))
        self.solved = True


def _dimensions(args: list[Expression], length: int) -> tuple[tuple[int, int], ...]:
    """The index sets in the arguments of `output_array`."""
    match args:
        case [[_, *_] as sets] if type(sets) is list:
            domains = [each.domain for each in sets if isinstance(each, IntSet)]
            if len(domains) == len(sets) and all(len(domain) <= 1 for domain in domains):
                dimensions = tuple(domain[0] if domain else (1, 0) for domain in domains)
                if prod(high - low + 1 for low, high in dimensions) == length:
                    return dimensions
    raise InputError(f"wrong length: output_array needs index ranges for {length} elements")


def _unknown(predicate: str) -> str:
    words = predicate.replace("2", "_").split("_")
    if "float" in words:
        return NO_FLOATS
    if "set" in words:
        return NO_SETS
    return f"unknown predicate {excerpt(predicate)}: compile with `minizinc --solver bee`"
