"""Where constraints came from, and how to speak of them to the person who wrote them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fzn_bee.model.naming import INTRODUCED, Names, expression, loop_values, value_names
from fzn_bee.model.paths import first_frame, frames
from fzn_bee.model.records import INFINITY, Constraint, Domain, Model
from fzn_bee.model.signatures import SIGNATURES, scope

_LISTED = 6


class Origin(NamedTuple):
    """A statement of the source, as far as it is known."""

    label: str = ""
    file: str = ""
    line: int = 0
    column: int = 0

    @property
    def place(self) -> str:
        """As in `model.mzn:12`; empty if unknown."""
        if not self.line:
            return ""
        name = re.split(r"[/\\]", self.file)[-1]
        return f"{name}:{self.line}" if name else f"line {self.line}"

    def __str__(self) -> str:
        # The `minizinc` package would strip double quotes from the ends of a statistic.
        text = " at ".join(filter(None, (self.label and f"'{self.label}'", self.place)))
        return " ".join(text.splitlines())


def origin_of(constraint: Constraint) -> Origin:
    """A constraint's name, and the outermost place on its path."""
    if frame := first_frame(constraint.path):
        return Origin(constraint.label, frame.file, *frame.start)
    return Origin(constraint.label)


def instance_of(constraint: Constraint) -> str:
    """The values of the statement's loop variables, as in `i=1, j=3`."""
    steps = frames(constraint.path)
    return loop_values([frame for frame in steps if frame.file == steps[0].file])


def statements(model: Model, indices: Iterable[int]) -> list[list[int]]:
    """These constraints, grouped by statement. One of unknown origin stands alone."""
    origins = {index: origin_of(model.constraints[index]) for index in indices}
    labels = defaultdict(set)
    for origin in origins.values():
        if origin.label and origin.line:
            labels[origin[1:]].add(origin.label)
    groups: dict[Origin | int, list[int]] = defaultdict(list)
    for index, origin in origins.items():
        # MiniZinc leaves a statement's name off some of the constraints that it becomes.
        if len(named := labels.get(origin[1:], ())) == 1:
            origin = origin._replace(label=min(named))
        groups[origin if origin.label or origin.line else index].append(index)
    return list(groups.values())


def describe(model: Model, statement: Sequence[int], names: Names) -> str:
    """One line on the constraints of one statement."""
    constraints = [model.constraints[index] for index in statement]
    origin = max(map(origin_of, constraints))
    if not (origin.label or origin.line):
        first = constraints[0]
        return _call(model, first, names) + f" at FlatZinc line {first.line}" * bool(first.line)
    if instances := list(filter(None, dict.fromkeys(map(instance_of, constraints)))):
        return f"{origin}, for {abridged(instances, '; ')}"
    variables = dict.fromkeys(v for constraint in constraints for v in scope(constraint))
    own = [name_of(model, v, names) for v in variables if is_own(model, v, names)]
    return f"{origin}, on {abridged(own)}" if own else str(origin)


def identify(model: Model, variables: Sequence[int], names: Names) -> list[str]:
    """The variables' names, with where each comes from if the modeller would not know it."""
    unknown = {variable for variable in variables if not is_own(model, variable, names)}
    sources = {
        each.defines: f" (from {origin_of(each).place or _call(model, each, names)})"
        for each in model.constraints
        if each.defines in unknown
    }
    return [name_of(model, variable, names) + sources.get(variable, "") for variable in variables]


def is_own(model: Model, variable: int, names: Names) -> bool:
    """Whether the modeller would know a variable's name."""
    declared = model.variables[variable]
    made = declared.introduced or declared.name.startswith(INTRODUCED)
    return bool(declared.name) and (variable in names or not made)


def name_of(model: Model, variable: int, names: Names) -> str:
    """A variable's name, or else the expression that it stands for, or a constant's value."""
    declared = model.variables[variable]
    if not declared.name:
        return domain_text(declared.domain)
    if is_own(model, variable, names):
        return names.get(variable, declared.name)
    return expression(declared.path) or declared.name


def values_of(model: Model, variable: int, domain: Domain) -> str:
    """Some of a variable's values, by their names if it is of an enum."""
    members = value_names(model.variables[variable].path)
    if not (domain and domain[0][0] > 0 and domain[-1][1] <= len(members)):
        return domain_text(domain)
    return f"{{{abridged([name for low, high in domain for name in members[low - 1 : high]])}}}"


def domain_text(domain: Domain) -> str:
    """As in `1..3 | 7`. A missing bound is left out."""
    parts = [
        ("" if low == -INFINITY else str(low))
        + ("" if low == high else ".." if high == INFINITY else f"..{high}")
        for low, high in domain
    ]
    return abridged(parts, " | ") or "{}"


def abridged(items: Sequence[str], separator: str = ", ", most: int = _LISTED) -> str:
    """The first few items, and how many others there are."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return separator.join(items[:most]) + rest


def _call(model: Model, constraint: Constraint, names: Names) -> str:
    arguments = []
    for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True):
        if kind == "S":
            arguments.append(domain_text(arg))
            continue
        items = arg if kind.isupper() else [arg]
        text = abridged([str(x) if kind in "kK" else name_of(model, x, names) for x in items])
        arguments.append(f"[{text}]" if kind.isupper() else text)
    return f"{constraint.name.removeprefix('bee_')}({', '.join(arguments)})"
