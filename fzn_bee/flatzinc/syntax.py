"""FlatZinc's tokens and syntax trees, shared by the scanner, the grammar and the JSON reader."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from fzn_bee.floats.records import ALL_FLOATS, Ranges
from fzn_bee.model.records import INFINITY, UNBOUNDED, Domain, interval
from fzn_bee.model.text import integer

NAME = r"(?!(?:true|false)\b)[^\W\d]\w*"
QUOTED_NAME = r"'[^'\n]+'"
INTEGER = r"[-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|[0-9]+)"
FLOAT = r"[-+]?[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)"
STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
COMMENT = r"%.*"


class Text(NamedTuple):
    """A string literal."""

    text: str


class IntSet(NamedTuple):
    """A constant set of integers."""

    domain: Domain


class FloatSet(NamedTuple):
    """A constant set of floats."""

    ranges: Ranges


class Call(NamedTuple):
    """A constraint, or an annotation with arguments."""

    name: str
    args: list["Expression"]


class Access(NamedTuple):
    """`array[index]`, counting from 1."""

    array: str
    position: int


Expression: TypeAlias = (
    bool | int | float | str | Text | IntSet | FloatSet | Call | Access | list["Expression"]
)
"""A `str` is a name."""


class Type(NamedTuple):
    """The type in a declaration."""

    base: str
    """`bool`, `int`, `float` or `set`."""
    domain: Domain = UNBOUNDED
    variable: bool = False
    length: int | None = None
    """None unless it is an array."""
    ranges: Ranges = ALL_FLOATS
    """A float's domain."""


class Declaration(NamedTuple):
    """A parameter, a variable, or an array of either."""

    type: Type
    name: str
    annotations: list[Expression]
    value: Expression | None


class ConstraintItem(NamedTuple):
    """`constraint call :: annotations`."""

    call: Call
    annotations: list[Expression]


class SolveItem(NamedTuple):
    """`solve :: annotations goal objective`."""

    annotations: list[Expression]
    goal: str
    objective: Expression | None = None


Item: TypeAlias = Declaration | ConstraintItem | SolveItem


def string(literal: str) -> Text:
    """The text between a literal's quotes, with its escapes undone."""
    special = {"n": "\n", "t": "\t"}
    return Text(re.sub(r"\\(.)", lambda found: special.get(found[1], found[1]), literal[1:-1]))


def float_set(ranges: Iterable[Iterable[float | str]]) -> FloatSet:
    """The set of these ranges, each given by its two ends."""
    ordered = sorted((float(low), float(high)) for low, high in ranges)
    merged: list[tuple[float, float]] = []
    for low, high in ordered:
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        elif low <= high:
            merged.append((low, high))
    return FloatSet(tuple(merged))


def type_of(values: IntSet | FloatSet) -> Type:
    """The type that has a set as its domain."""
    if isinstance(values, IntSet):
        return Type("int", values.domain)
    return Type("float", ranges=values.ranges)


def span(low: str, high: str) -> IntSet:
    """The set `low..high`. MiniZinc writes a missing bound as `infinity`."""
    return IntSet(
        interval(
            -INFINITY if low == "-infinity" else integer(low),
            INFINITY if high == "infinity" else integer(high),
        )
    )
