"""The modeller's own words for what flattening has renamed or numbered."""

import re
from collections.abc import Mapping, Sequence

from fzn_bee.model.paths import Frame, frames, source, written_frames
from fzn_bee.model.records import Model
from fzn_bee.model.signatures import scope

Names = Mapping[int, str]
"""Better names for some variables than the model has, such as `x[3]`."""

INTRODUCED = "X_INTRODUCED_"
"""How the names that MiniZinc makes up begin."""

_NUMBER = re.compile(r"-?[0-9]{1,18}")
_NOT_WRITTEN = "ac", "al", "ca|lin_exp"
"""Steps whose places are those of a whole loop, or of only a sum's first term."""


def own_names(model: Model, output_names: Names) -> Names:
    """Names for the elements of the model's arrays, beyond those that its output gives."""
    names = {v: name for v, name in output_names.items() if not name.startswith(INTRODUCED)}
    elements = {v: found for v, x in enumerate(model.variables) if (found := _element(x.path))}
    indices: dict[int, Sequence[int]] = {}
    for variable, (array, position) in elements.items():
        name, _, subscript = names.get(variable, "").partition("[")
        if name == _name(array) and subscript:
            indices[variable] = list(map(int, _NUMBER.findall(subscript)))
        elif counted := _counted(array, position):
            indices[variable] = counted
    for constraint in model.constraints if len(indices) < len(elements) else ():
        used = {v for v in scope(constraint) if v in elements}
        for variable in used - indices.keys():
            array = elements[variable][0]
            alone = sum(elements[other][0] == array for other in used) == 1
            if alone and (written := _written(array, constraint.path)):
                indices[variable] = written
    for variable, (array, position) in elements.items():
        if variable in indices:
            names[variable] = _subscripted(array, indices[variable])
        else:
            names.setdefault(variable, _placed(array, position))
    return names


def element_name(path: str) -> str:
    """The name of an array's element, from its path alone; empty if it is no element."""
    if not (found := _element(path)):
        return ""
    indices = _counted(*found)
    return _subscripted(found[0], indices) if indices else _placed(*found)


def loop_values(steps: Sequence[Frame]) -> str:
    """The values of the loop variables, as in `i=1, shift=Late`."""
    values = []
    for frame in steps:
        if frame.binding:
            (name, value), text = frame.binding, source(frame.file)
            if _NUMBER.fullmatch(value):
                value = text.value(text.loop_set(frame), int(value))
            values.append(f"{name}={value}")
    return ", ".join(values)


def expression(path: str) -> str:
    """The expression for which a variable was introduced; empty if the path does not tell."""
    steps = written_frames(path)
    frame = _innermost(steps)
    if frame is None:
        return ""
    text = source(frame.file).quote(frame) or f"a result of {frame.what.rpartition('|')[2]}"
    return f"{text} ({values})" if (values := loop_values(steps)) else text


def value_names(path: str) -> list[str]:
    """The members of the enum over which a declared variable ranges; none for an integer."""
    match frames(path):
        case [name, kind] if name.what.startswith("id|") and kind.what.startswith(("vd", "il|")):
            text = source(name.file)
            return text.members(text.declaration(name).values)
    return []


def _element(path: str) -> tuple[Frame, int] | None:
    """The name in an array's declaration, and the position in it, if a path is of an element."""
    match frames(path) if "|il|" in path else ():
        case [array, place] if array.what.startswith("id|") and place.what[3:].isdecimal():
            return array, int(place.what[3:])
    return None


def _name(declared: Frame) -> str:
    return declared.what.removeprefix("id|")


def _placed(array: Frame, position: int) -> str:
    return f"array1d({_name(array)})[{position + 1}]"


def _innermost(steps: Sequence[Frame]) -> Frame | None:
    return next((f for f in reversed(steps) if not f.binding and f.what not in _NOT_WRITTEN), None)


def _counted(array: Frame, position: int) -> list[int]:
    """An element's indices, if the declaration shows the index sets."""
    text, indices = source(array.file), list[int]()
    ends = [text.ends(values) for values in text.declaration(array).index_sets]
    for low, high in reversed(ends[1:]):
        if low is None or high is None or high < low:
            return []
        position, offset = divmod(position, high - low + 1)
        indices.insert(0, low + offset)
    return [ends[0][0] + position, *indices] if ends and ends[0][0] is not None else []


def _written(array: Frame, path: str) -> list[int]:
    """The indices in a constraint's one mention of an array, if loop variables give them."""
    steps = written_frames(path)
    frame = _innermost(steps)
    text = source(frame.file).text(frame) if frame else ""
    mentions = re.findall(rf"\b{re.escape(_name(array))}\b(?:\s*\[([^][]*)\])?", text)
    if len(mentions) != 1 or re.search(r"\bin\b", text):  # A loop of its own may hide a variable.
        return []
    values = dict(step.binding for step in steps if step.binding)
    indices = [values.get(index, index) for index in map(str.strip, mentions[0].split(","))]
    return list(map(int, indices)) if all(map(_NUMBER.fullmatch, indices)) else []


def _subscripted(array: Frame, indices: Sequence[int]) -> str:
    text = source(array.file)
    index_sets = text.declaration(array).index_sets
    if len(index_sets) != len(indices):
        index_sets = [""] * len(indices)
    return f"{_name(array)}[{','.join(map(text.value, index_sets, indices))}]"
