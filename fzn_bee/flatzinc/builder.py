"""Gives FlatZinc's items their meaning, one after another, and ends with a model."""

from math import prod
from typing import TYPE_CHECKING, Any

from fzn_bee.flatzinc.annotations import SolveAnnotations
from fzn_bee.flatzinc.outputs import FlatZinc, Output
from fzn_bee.flatzinc.shapes import SHAPES
from fzn_bee.flatzinc.symbols import NO_SETS, Symbols, Value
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
from fzn_bee.floats.records import (
    ALL_FLOATS,
    FLOAT_SIGNATURES,
    ContinuousError,
    FloatModel,
    FloatVariable,
)
from fzn_bee.model.errors import BeeError, InputError
from fzn_bee.model.records import BOOLEAN, UNBOUNDED, Constraint, Goal, Model, Variable
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.model.text import excerpt

if TYPE_CHECKING:
    from fzn_bee.floats.lowering import Lowered

_INTRODUCED = "X_INTRODUCED_"
"""How the names begin that MiniZinc makes up."""


def kind_of(declared: Type) -> str:
    """The kind of the values of a declared type."""
    if declared.base == "float":
        kind = "f" if declared.variable else "r"
        return kind if declared.length is None else kind.upper()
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
        self._goals: list[tuple[Goal, bool]] = []
        """Each with whether its variable is a float."""
        self._float_constraints: list[Constraint] = []
        self._float_arrays: list[Output] = []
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

    def finish(self, listing: bool) -> FlatZinc:
        """The model. With `listing`, its outputs also tell apart the values of printed floats."""
        if not self.solved:
            cause = "is it cut short?" if self.symbols.names else "it holds no model"
            raise InputError(f"the file has no solve item: {cause}")
        model = Model(tuple(self.symbols.variables), tuple(self.constraints), self._shown(False))
        goals, floats = [goal for goal, _ in self._goals], None
        if self.symbols.floats or self._float_constraints:
            model, scaled, floats = self._lowered(model, listing)
            places = [place for place, (_, real) in enumerate(self._goals) if real]
            for place, (variable, scale) in zip(places, scaled, strict=True):
                goals[place] = Goal(variable, goals[place].maximize, scale)
        if goals:
            (objective, maximize, scale), *later = goals
            model = model._replace(
                objective=objective,
                maximize=maximize,
                objective_scale=scale,
                later_goals=tuple(later),
            )
        return FlatZinc(self._annotations.added_to(model), tuple(self.outputs), floats)

    def _shown(self, floats: bool) -> tuple[int, ...]:
        outputs = (output for output in self.outputs if output.floats == floats)
        return tuple(dict.fromkeys(x for output in outputs for x in output.variables))

    def _lowered(self, model: Model, listing: bool) -> "Lowered":
        from fzn_bee.floats.lowering import lowered

        goals = tuple(goal.variable for goal, real in self._goals if real)
        floats = FloatModel(
            tuple(self.symbols.floats), tuple(self._float_constraints), self._shown(True), goals
        )
        try:
            return lowered(model, floats, listing)
        except ContinuousError as error:
            name = self._float_name(error.variables)
            subject = f"the float {name}" if name else "an array's float (--keep-paths names it)"
            raise BeeError(
                f"{subject} is a continuous decision, which no integers determine: "
                "use a MIP solver such as `--solver highs`"
            ) from None

    def _float_name(self, candidates: list[int]) -> str:
        """The name of the first of these floats that the modeller would know; empty if none."""
        from fzn_bee.model.naming import element_name

        names = {x: variable.name for x, variable in enumerate(self.symbols.floats)}
        for array in self._float_arrays + [output for output in self.outputs if output.floats]:
            for x, name in array.names():
                if names[x].startswith((_INTRODUCED, f"{array.name}[")):
                    names[x] = name
        for x in candidates:
            made = names[x].startswith(_INTRODUCED)
            if name := element_name(self.symbols.floats[x].path) if made else names[x]:
                return name
        return ""

    def _declare(self, item: Declaration) -> None:
        declared, name, annotations, value = item
        kind = kind_of(declared)
        # MiniZinc leaves an empty array of set variables as it is.
        if declared.variable and kind in "SZ" and (kind, declared.length) != ("Z", 0):
            raise InputError(NO_SETS)
        if kind == "S" and value is not None and self.symbols.kind_of(value) == "D":
            self.symbols.define(name, Value("D", self.symbols.convert("D", value)))
            return
        if value is not None:
            held = self.symbols.convert(kind, value)
        elif kind == "f":
            path = self.origin(annotations)[2]
            held = self.symbols.add_float(FloatVariable(name, declared.ranges, path))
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
        if kind in "BIKZFR" and len(held) != declared.length:
            raise InputError(
                f"wrong length: {excerpt(name)} has {len(held)} elements, not {declared.length}"
            )
        if declared.domain != UNBOUNDED and kind == "i":
            held = symbols.narrowed(held, declared.domain, name)
        elif declared.domain != UNBOUNDED and kind == "I":
            held = tuple([symbols.narrowed(index, declared.domain, name) for index in held])
        elif declared.ranges != ALL_FLOATS and kind in "fF":
            for x in (held,) if kind == "f" else held:
                if symbols.floats[x].ranges != declared.ranges:
                    self._float_constraints.append(Constraint("float_set_in", (x, declared.ranges)))
        if kind == "F" and not name.startswith(_INTRODUCED):
            self._float_arrays.append(Output(name, held, ((1, len(held)),), floats=True))
        real = kind in "fFrR"
        symbols.define(name, held if kind in "bi" else Value(kind, held))
        for annotation in annotations:
            match annotation:
                case "output_var":
                    index = symbols.convert("b" if kind == "b" else "f" if real else "i", name)
                    self.outputs.append(Output(name, (index,), None, real))
                case Call("output_array", args):
                    indices = symbols.convert("B" if kind == "B" else "F" if real else "I", name)
                    self.outputs.append(
                        Output(name, indices, _dimensions(args, len(indices)), real)
                    )

    def _constrain(self, item: ConstraintItem, line: int) -> None:
        name, given = item.call
        if name == "bool_xor" and len(given) == 2:
            name = "bool_not"
        elif name in ("bool_xor_reif", "bool_not_reif"):
            name = "bool_xor"
        if not (kinds := SIGNATURES.get(name) or FLOAT_SIGNATURES.get(name)):
            raise InputError(_unknown(name))
        if len(given) != len(kinds):
            raise InputError(f"{name} takes {len(kinds)} arguments, not {len(given)}")
        try:
            args = tuple(map(self.symbols.convert, kinds, given))
            if name in SHAPES:
                SHAPES[name](*args)
        except InputError as error:
            raise fault_in(name, error) from None
        real = name in FLOAT_SIGNATURES
        constraint = Constraint(name, args, line, *self.origin(item.annotations, real))
        (self._float_constraints if real else self.constraints).append(constraint)

    def origin(self, annotations: list[Expression], floats: bool = False) -> tuple[int, str, str]:
        """The `defines`, `label` and `path` that a constraint's annotations give it."""
        defines, label, path = -1, "", ""
        for annotation in annotations:
            match annotation:
                case Call("defines_var", [str(name)]):
                    meaning = self.symbols.names.get(name)
                    if isinstance(meaning, Value):
                        defines = meaning.held if floats and meaning.kind == "f" else defines
                    elif meaning is not None and not floats:
                        defines = meaning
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
            kind = {"b": "b", "f": "f", "r": "f"}.get(self.symbols.kind_of(value), "i")
            self._goals.append((Goal(self.symbols.convert(kind, value), maximize), kind == "f"))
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
    if "set" in predicate.split("_"):
        return NO_SETS
    return f"unknown predicate {excerpt(predicate)}: compile with `minizinc --solver bee`"
