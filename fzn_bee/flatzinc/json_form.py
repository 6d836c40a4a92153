"""Reads FlatZinc's JSON form into the same items as the text has."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fzn_bee.flatzinc import syntax
from fzn_bee.flatzinc.builder import Builder
from fzn_bee.flatzinc.outputs import FlatZinc
from fzn_bee.flatzinc.syntax import (
    Call,
    ConstraintItem,
    Declaration,
    Expression,
    FloatSet,
    IntSet,
    Item,
    SolveItem,
    Text,
    Type,
)
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import UNBOUNDED, interval, union
from fzn_bee.model.text import check_nesting, excerpt, integer

_SPACE = re.compile(r"[ \t\n]*")
_SECTIONS = {"variables": "{", "arrays": "{", "constraints": "["}
_ARRAY_BASES = {"B": "bool", "I": "int", "K": "int", "Z": "set", "F": "float", "R": "float"}

_Member = tuple[int, str, Any]
"""The line on which a member of an object or array starts, its key if any, and its value."""


class _Document:
    """Walks the two outer levels itself, because `json` does not say on which line a value is."""

    def __init__(self, text: str) -> None:
        self._text, self._place = text, 0
        self._line, self._counted = 1, 0
        self._decode = json.JSONDecoder(parse_int=integer).raw_decode

    def sections(self) -> dict[str, list[_Member]]:
        """The members of each of `_SECTIONS`, and every other top-level value as one member."""
        sections: dict[str, list[_Member]] = {}
        try:
            for line, key in self._keys("{"):
                if key in sections:
                    raise InputError(f"{excerpt(key)} is given twice")
                members = self._keys(_SECTIONS[key]) if key in _SECTIONS else [(line, key)]
                sections[key] = [(start, name, self._value()) for start, name in members]
            if self._peek():
                raise json.JSONDecodeError("Expecting the end of the file", self._text, self._place)
        except json.JSONDecodeError as error:
            cause = f"syntax error at column {error.colno}: {error.msg.lower().removesuffix(' at')}"
            raise InputError(cause, error.lineno) from None
        except InputError as error:
            raise InputError(error.cause, self._current_line()) from None
        return sections

    def _keys(self, opening: str) -> Iterator[tuple[int, str]]:
        """Enter an object or array, and stop before each value, which the caller must read."""
        closing = "}" if opening == "{" else "]"
        self._expect(opening)
        if self._peek() == closing:
            self._expect(closing)
            return
        while True:
            key, line = "", self._current_line()
            if opening == "{":
                if self._peek() != '"':
                    self._expect('"')
                key = self._value()
                self._expect(":")
            yield line, key
            if self._expect("," + closing) == closing:
                return

    def _value(self) -> Any:
        self._peek()
        value, self._place = self._decode(self._text, self._place)
        return value

    def _peek(self) -> str:
        space = _SPACE.match(self._text, self._place)
        self._place = space.end() if space else self._place
        return self._text[self._place : self._place + 1]

    def _expect(self, marks: str) -> str:
        found = self._peek()
        if not found or found not in marks:
            wanted = " or ".join(map(repr, marks))
            raise json.JSONDecodeError(f"Expecting {wanted}", self._text, self._place)
        self._place += 1
        return found

    def _current_line(self) -> int:
        self._peek()
        self._line += self._text.count("\n", self._counted, self._place)
        self._counted = self._place
        return self._line


def parse_json(text: str, listing: bool) -> FlatZinc:
    """The model in JSON FlatZinc."""
    check_nesting(re.sub(f'{syntax.STRING}|".*', "", text))
    sections = _Document(text).sections()
    builder = Builder()
    line = 1
    try:
        for line, _, version in sections.get("version", []):  # noqa: B007
            if not str(version).startswith("1."):
                raise InputError(f"JSON FlatZinc version {excerpt(str(version))} is not supported")
        line, _, names = sections.get("output", [(line, "", [])])[0]
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError('"output" must be a list of names')
        shown, output_line = set(names), line
        for section in (*_SECTIONS, "solve"):
            for line, name, fields in sections.get(section, []):
                builder.add(_item(builder, section, name, fields, name in shown), line)
        line = output_line
        for name in names:
            builder.symbols.evaluate(name)
        line = text.rstrip().count("\n") + 1
        return builder.finish(listing)
    except InputError as error:
        raise InputError(error.cause, line) from None


def _item(builder: Builder, section: str, name: str, fields: Any, shown: bool) -> Item:
    """One member of a section, with its keys turned into the annotations that text would have."""
    notes = _expressions(fields.get("ann", [])) if isinstance(fields, dict) else []
    match section, fields:
        case "constraints", {"id": str(predicate), "args": args}:
            if "defines" in fields:
                notes.append(Call("defines_var", [_expression(fields["defines"])]))
            return ConstraintItem(Call(predicate, _expressions(args)), notes)
        case "variables", {"type": "bool" | "int" | "float" | "set of int" as base} if name:
            notes = [note for note in notes if note != "output_var"]
            notes += ["output_var"] * shown + ["var_is_introduced"] * bool(fields.get("introduced"))
            declared = Type(base.split()[0])
            if base in ("int", "float") and "domain" in fields:
                values = _expression({"set": fields["domain"]})
                if base == "int" and isinstance(values, FloatSet):
                    raise InputError(f"wrong type: the domain of {excerpt(name)} has floats")
                declared = syntax.type_of(
                    values
                    if isinstance(values, IntSet) and base == "int"
                    else syntax.float_set(fields["domain"])
                )
            value = _expression(fields["rhs"]) if "rhs" in fields else None
            return Declaration(declared._replace(variable=True), name, notes, value)
        case "arrays", {"a": members}:
            elements = _expressions(members)
            kind = builder.symbols.kind_of(elements)
            if shown and not any(isinstance(n, Call) and n.name == "output_array" for n in notes):
                notes.append(Call("output_array", [[IntSet(interval(1, len(elements)))]]))
            declared = Type(_ARRAY_BASES[kind], UNBOUNDED, kind in "BIF", len(elements))
            return Declaration(declared, name, notes, elements)
        case "solve", {"method": "satisfy"}:
            return SolveItem(notes, "satisfy")
        case "solve", {"method": "minimize" | "maximize" as goal, "objective": objective}:
            return SolveItem(notes, goal, _expression(objective))
    raise InputError(f'a key is missing or wrong in "{section}": {excerpt(json.dumps(fields))}')


def _expressions(values: Any) -> list[Expression]:
    if not isinstance(values, list):
        raise InputError(f"wrong type: expected a list but found {excerpt(json.dumps(values))}")
    return [value if type(value) in (str, int) else _expression(value) for value in values]


def _expression(value: Any) -> Expression:
    match value:
        case str() | int() | float():
            return value
        case list():
            return _expressions(value)
        case {"string": str(text)}:
            return Text(text)
        case {"id": str(name), "args": args}:
            return Call(name, _expressions(args))
        case {"set": list(ranges)} if all(type(r) is list and len(r) == 2 for r in ranges):
            types = {type(bound) for bounds in ranges for bound in bounds}
            if types <= {int, float}:
                return (
                    syntax.float_set(ranges)
                    if float in types
                    else IntSet(union(map(tuple, ranges)))
                )
    raise InputError(f"{excerpt(json.dumps(value))} is not a FlatZinc value")
