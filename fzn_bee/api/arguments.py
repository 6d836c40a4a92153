"""Checks a template's arguments, and turns them into what `signatures.py` describes.

The letters are those of `signatures.py`, with `M` for an array of Boolean arrays.
"""

import operator
from collections.abc import Iterable, Mapping
from typing import Any

from fzn_bee.api.builder import Bool, Builder, Handle
from fzn_bee.model.text import MAX_INTEGER

_ELEMENT = {"B": "b", "I": "i", "K": "k", "M": "B"}
_WANTED = {
    "b": "a Boolean",
    "i": "an integer",
    "k": "an integer constant",
    "B": "a list of Booleans",
    "I": "a list of integers",
    "K": "a list of integer constants",
    "M": "a list of lists of Booleans",
}
_SHOWN = 40


def element_kind(kind: str) -> str:
    """The kind of an array's elements. Any other kind is its own."""
    return _ELEMENT.get(kind, kind)


def constant(value: Any) -> int:
    """A Python or NumPy integer that fits 64 bits."""
    try:
        number = operator.index(value)
    except TypeError:
        raise _mismatch("k", value) from None
    if abs(number) > MAX_INTEGER:
        raise ValueError("a number does not fit in 64 bits")
    return int(number)


def convert(builder: Builder, kind: str, value: Any) -> Any:
    """The form in which a constraint holds this argument."""
    if kind in _ELEMENT:
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            raise _mismatch(kind, value)
        return tuple(convert(builder, _ELEMENT[kind], item) for item in value)
    if kind == "k":
        return constant(value)
    if isinstance(value, Handle):
        if value.builder is not builder:
            raise ValueError(f"{value} belongs to another model")
        if isinstance(value, Bool):
            return builder.negation(value.index) if value.negated else value.index
        if kind == "i":
            return value.index
    elif hasattr(value, "__index__") and (kind == "i" or value in (0, 1)):
        return builder.constant(constant(value), boolean=kind == "b")
    raise _mismatch(kind, value)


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
    return TypeError(f"expected {_WANTED[kind]}, not {text}")
