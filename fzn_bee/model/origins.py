"""Where constraints came from, and how to speak of them to the person who wrote them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from fzn_bee.model.records import INFINITY, Constraint, Domain, Model
from fzn_bee.model.signatures import SIGNATURES, scope

Names = Mapping[int, str]
"""Better names for some variables than the model has, such as `x[3]`."""

_FRAME = re.compile(r"([^|]*)\|(\d{1,9})\|(\d{1,9})\|\d+\|\d+\|([^;]*);")
"""One step of a path: file, first line and column, last line and column, and what is there."""
_BINDING = re.compile(r"\w+=.*")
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
    if frame := _FRAME.match(constraint.path):
        return Origin(constraint.label, frame[1], int(frame[2]), int(frame[3]))
    return Origin(constraint.label)


def instance_of(constraint: Constraint) -> str:
    """The values of the statement's loop variables, as in `i=1, j=3`."""
    frames = _FRAME.findall(constraint.path)
    return ", ".join(
        what for file, _, _, what in frames if file == frames[0][0] and _BINDING.fullmatch(what)
    )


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
    name = name_of(model, variable, names)
    made = model.variables[variable].introduced or name.startswith("X_INTRODUCED_")
    return bool(model.variables[variable].name) and (variable in names or not made)


def name_of(model: Model, variable: int, names: Names) -> str:
    """A variable's name, or a constant's value."""
    name, domain = model.variables[variable][:2]
    return names.get(variable, name) if name else domain_text(domain)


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
