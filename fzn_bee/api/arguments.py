"""Checks a template's arguments, and turns them into what `signatures.py` describes.

The letters are those of `signatures.py`, with `M` for an array of Boolean arrays and `T` for
an array of constant arrays.
"""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

from fzn_bee.api.builder import Builder
from fzn_bee.api.expressions import (
    BoolExpr,
    Handle,
    Operand,
    as_operand,
    is_boolean,
    is_numpy_boolean,
)
from fzn_bee.api.habits import GLOBALS_POST
from fzn_bee.api.lowering import Literal, Lowering
from fzn_bee.model.text import MAX_INTEGER

_ELEMENT = {"B": "b", "I": "i", "K": "k", "M": "B", "T": "K"}
_WANTED = {
    "b": "a Boolean",
    "i": "an integer",
    "k": "an integer constant",
    "B": "a list of Booleans",
    "I": "a list of integers",
    "K": "a list of integer constants",
    "M": "a list of lists of Booleans",
    "T": "a list of lists of integer constants",
}
_SHOWN = 40


def element_kind(kind: str) -> str:
    """The kind of an array's elements. Any other kind is its own."""
    return _ELEMENT.get(kind, kind)


def constant(value: Any) -> int:
    """A Python or NumPy integer that fits 64 bits."""
    number = value if type(value) is int else as_operand(value)
    if not isinstance(number, int):
        raise _mismatch("k", value)
    if abs(number) > MAX_INTEGER:
        raise ValueError("a number does not fit in 64 bits")
    return int(number)


def convert(builder: Builder, kind: str, value: Any, needs: list[Literal] | None = None) -> Any:
    """The form in which a constraint holds this argument.

    `needs` gains the literals without which an expression in it has no value.
    """
    if kind in _ELEMENT:
        return tuple(convert(builder, _ELEMENT[kind], item, needs) for item in items(kind, value))
    if kind == "k":
        return constant(value)
    node = operand(builder, kind, value)
    if isinstance(node, int):
        return builder.constant(constant(node), boolean=kind == "b")
    if isinstance(node, Handle) and not node.negated:
        return builder.index_of(node)
    lowering = Lowering(builder)
    if isinstance(node, BoolExpr):
        return lowering.boolean(lowering.literal(node))
    form = lowering.linear(node)
    if needs is not None:
        needs += form.needs
    return lowering.variable(form)


def operand(builder: Builder, kind: str, value: Any) -> Operand:
    """An expression of this model, or a constant, of the kind `b` or `i`."""
    node = as_operand(value)
    if node is None or (kind == "b" and not is_boolean(node)):
        raise _mismatch(kind, value)
    if not isinstance(node, int):
        builder.check_owner(node)
    return node


def items(kind: str, value: Any, *, flat: bool = True) -> Iterable[Any]:
    """The elements of a list. If `flat`, a NumPy array of any shape is read as one row."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise _mismatch(kind, value)
    if flat and kind in "BIM" and is_numpy_boolean(value):
        raise TypeError(
            "NumPy has made truth values of these comparisons: declare the variables with"
            " shape=, or compare array.view(fzn_bee.Array), or compare them one by one"
        )
    return getattr(value, "flat", value) if flat and kind not in "MT" else value


def conditions(builder: Builder, value: Any) -> list[Operand]:
    """One constraint, or all those in nested lists, in order."""
    if not isinstance(value, list | tuple):
        if (
            as_operand(value) is not None
            or isinstance(value, str)
            or not isinstance(value, Iterable)
        ):
            return [operand(builder, "b", value)]
        value = items("B", value)
    found: list[Operand] = []
    for item in value:
        if isinstance(item, BoolExpr) and item.builder is builder.origin:
            found.append(item)
        else:
            found += conditions(builder, item)
    return found


def objectives(builder: Builder, value: Any) -> list[Operand]:
    """One objective, or those of a list."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [operand(builder, "i", value)]
    if not (goals := [operand(builder, "i", item) for item in items("I", value)]):
        raise ValueError("the list of objectives is empty")
    return goals


def locate(builder: Builder, depth: int = 1) -> None:
    """Put the next constraints down to the line that called our caller, or one further up."""
    frame = sys._getframe(depth + 1)
    builder.file, builder.line = frame.f_code.co_filename, frame.f_lineno


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, if any is near."""
    from difflib import get_close_matches

    spellings = {word.lower(): word for word in known}
    nearest = get_close_matches(name.lower(), spellings, n=1, cutoff=0.5)
    return f"; did you mean {spellings[nearest[0]]}?" if nearest else ""


def _mismatch(kind: str, value: Any) -> TypeError:
    text = repr(value)
    if len(text) > _SHOWN:
        text = text[:_SHOWN] + "..."
    hint = f": {GLOBALS_POST}" if value is None and kind == "b" else ""
    return TypeError(f"expected {_WANTED[kind]}, not {text}{hint}")
