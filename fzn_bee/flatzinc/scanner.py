"""Reads the lines that MiniZinc writes, at speed, and declines any others.

Nearly all of a file is the same few types, names, numbers and annotations over and over. So a
line is only cut into pieces, and each piece is looked up in a table that parses and checks what
it has not seen before. A piece that is cut wrongly is in no table and does not parse.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from fzn_bee.flatzinc import syntax
from fzn_bee.flatzinc.builder import Builder, fault_in, kind_of
from fzn_bee.flatzinc.outputs import Output
from fzn_bee.flatzinc.shapes import SHAPES
from fzn_bee.flatzinc.syntax import (
    Call,
    ConstraintItem,
    Declaration,
    Expression,
    FloatSet,
    IntSet,
    SolveItem,
    Type,
)
from fzn_bee.floats.records import FLOAT_SIGNATURES
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import BOOLEAN, Constraint, Variable, domain_of
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.model.text import MAX_NESTING, integer

_NUMBER = r"-?[0-9]+"
_TYPE = r"bool|int|float|[-+0-9.e]+|\{[-0-9,]*\}"
_TOKEN = re.compile(
    rf" *(?:({_NUMBER})(?:\.\.({_NUMBER}))?|(true|false)\b|({syntax.NAME})(\()?"
    rf"|({syntax.STRING})|\{{([-0-9,]*)\}}|(\[))"
)
_FLOATS = rf" *({syntax.FLOAT})(?:\.\.({syntax.FLOAT}))?"
_SEPARATOR = re.compile(r" *([],)])")
_VARIABLE = re.compile(rf"var ([^:]*): ({syntax.NAME})")
_DECLARATION = re.compile(
    rf"(?:array \[1\.\.([0-9]+)\] of )?(var )?({_TYPE}|set of int): ({syntax.NAME})"
    rf'([^="]*(?:{syntax.STRING}[^="]*)*)= (.*);'
)
_PARAMETER = (
    rf"(?:array \[int(?:,int)*\] of )?(?:var )?(?:bool|int|float|set of int): {syntax.NAME}"
)
_PREDICATE = re.compile(rf"predicate {syntax.NAME}\({_PARAMETER}(?:, ?{_PARAMETER})*\);")
_SOLVE = re.compile(r"solve\b(.*) (?:satisfy|(minimize|maximize) (\S+));")


class _Declined(Exception):
    """The text is not in MiniZinc's plain style, so the grammar must judge it."""


class _Table(dict[str, Any]):
    """Works out the meaning of each piece of text once."""

    def __init__(self, meaning: Callable[[str], Any]) -> None:
        self._meaning = meaning

    def __missing__(self, text: str) -> Any:
        self[text] = value = self._meaning(text)
        return value


class Scanner:
    """Adds whole lines to a builder, to the same effect as the grammar's items."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._arguments = {kind: _Table(partial(self._argument, kind)) for kind in "bikSfrBIKZFR"}
        self._predicates = _Table(self._predicate)
        self._types = _Table(_type)
        self._annotations = _Table(_annotations)
        self._variable_types = _Table(self._variable_type)
        self._variable_endings = _Table(self._variable_ending)
        self._origins = _Table(self._origin)

    def scan(self, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Take numbered lines, and yield those declined.

        The caller deals with each, and may draw the rest of its item from `lines`.
        """
        builder = self._builder
        variables, names = builder.symbols.variables, builder.symbols.names
        add_constraint = builder.constraints.append
        predicates, origins = self._predicates, self._origins
        types, endings = self._variable_types, self._variable_endings
        match_variable, look_up, record = _VARIABLE.match, dict.__getitem__, tuple.__new__
        for number, line in lines:
            declined = False
            try:
                # This loop is the cost of reading, so the two common items are written out.
                if line[:2] == "co":
                    head, _, rest = line.partition("(")
                    name, match_arguments, tables, check = predicates[head]
                    if match_arguments and (found := match_arguments(rest)):
                        pieces = found.groups()
                        defines, label, path = origins[pieces[-1]]
                        try:
                            args = tuple(map(look_up, tables, pieces))
                            if check:
                                check(*args)
                        except InputError as error:
                            raise fault_in(name, error) from None
                        if defines < 0 and type(defines := names.get(pieces[-2])) is not int:
                            defines = -1
                        fields = name, args, number, defines, label, path
                        add_constraint(record(Constraint, fields))
                        continue
                elif (found := match_variable(line)) and (ending := endings[line[found.end() :]]):
                    declared, name = found.groups()
                    domain, boolean, table = types[declared]
                    if name not in names and table is not None:
                        names[name] = table[name] = index = len(variables)
                        introduced, path, shown = ending
                        declaration = name, domain, boolean, introduced, path
                        variables.append(record(Variable, declaration))
                        if shown:
                            builder.outputs.append(Output(name, (index,), None))
                        continue
                self._other(line, number)
            except _Declined:
                declined = True  # Under mypyc, a yield here would never end the exception.
            except InputError as error:
                raise InputError(error.cause, number) from None
            if declined and not self._respaced(line, number):
                yield number, line
            if builder.solved:
                break
        yield from lines

    def _respaced(self, line: str, number: int) -> bool:
        """Try again without indentation and tabs, which an editor may have added."""
        tidy = line.strip(" \t")
        if '"' not in tidy:
            tidy = re.sub(r"[ \t]+", " ", tidy)
        return tidy != line and not list(self.scan(iter([(number, tidy)])))

    def _other(self, line: str, number: int) -> None:
        """Take a line that is neither a plain constraint nor a new variable."""
        if found := _DECLARATION.fullmatch(line):
            length, variable, base, name, annotations, value = found.groups()
            size = integer(length) if length else None
            declared = self._types[base]._replace(variable=bool(variable), length=size)
            if variable and declared.base == "set":
                raise _Declined
            notes = self._annotations[annotations]
            self._builder.bind(declared, name, notes, self._argument(kind_of(declared), value))
        elif (found := _VARIABLE.match(line)) and line.endswith(";"):
            declared = self._types[found[1]]._replace(variable=True)
            notes = self._annotations[line[found.end() : -1]]
            self._builder.add(Declaration(declared, found[2], notes, None), number)
        elif line.startswith("constraint ") and line.endswith(";"):
            call, *notes = _annotations("::" + line[len("constraint ") : -1])
            if not isinstance(call, Call):
                raise _Declined
            self._builder.add(ConstraintItem(call, notes), number)
        elif found := _SOLVE.fullmatch(line):
            objective = _whole(found[3]) if found[3] else None
            item = SolveItem(_annotations(found[1]), found[2] or "satisfy", objective)
            self._builder.add(item, number)
        elif line and line[0] != "%" and not _PREDICATE.fullmatch(line):
            raise _Declined

    def _predicate(self, head: str) -> tuple[Any, ...]:
        """How to cut up and convert what follows `constraint name(`."""
        keyword, _, name = head.partition(" ")
        if name in FLOAT_SIGNATURES:
            return name, None, None, None
        if keyword != "constraint" or name not in SIGNATURES:
            raise _Declined
        kinds = SIGNATURES[name]
        literals = {"S": r"\{[^}]*\}|", **dict.fromkeys("BIK", r"\[[^]]*\]|")}
        ends = [","] * (len(kinds) - 1) + [r"\)"]
        pattern = "".join(
            f"({literals.get(kind, '')}[^{end}]*){end}"
            for kind, end in zip(kinds, ends, strict=True)
        )
        match = re.compile(pattern + r"(?::: defines_var\((\w+)\)|)(.*)").match
        return name, match, [self._arguments[kind] for kind in kinds], SHAPES.get(name)

    def _argument(self, kind: str, text: str) -> Any:
        if text[:1] == "[" and text[-1] == "]" and len(text) > 2 and kind in "BIKFR":
            element = self._arguments[kind.lower()].__getitem__
            return tuple(map(element, text[1:-1].split(",")))
        return self._builder.symbols.convert(kind, _whole(text))

    def _origin(self, ending: str) -> tuple[int, str, str]:
        if not ending.endswith(";"):
            raise _Declined
        return self._builder.origin(_annotations(ending[:-1]))

    def _variable_type(self, text: str) -> tuple[Any, ...]:
        """A new variable's domain, whether it is Boolean, and any table for its name."""
        base, domain = self._types[text][:2]
        if base == "set":
            raise _Declined
        if base == "bool":
            return BOOLEAN, True, self._arguments["b"]
        if base == "float":
            return domain, False, None
        return domain, False, self._arguments["i"]

    def _variable_ending(self, ending: str) -> tuple[bool, str, bool] | None:
        """Whether a variable is introduced, its path, and whether it is output; None for more."""
        try:
            notes = _annotations(ending[:-1])
        except _Declined:
            return None
        if not ending.endswith(";") or "output_array" in ending or notes.count("output_var") > 1:
            return None
        return "var_is_introduced" in notes, self._builder.origin(notes)[2], "output_var" in notes


def _type(text: str) -> Type:
    if text in ("bool", "int", "float", "set of int"):
        return Type(text.partition(" ")[0])
    found = _whole(text)
    if not isinstance(found, IntSet | FloatSet):
        raise _Declined
    return syntax.type_of(found)


def _annotations(text: str) -> list[Expression]:
    """The expressions of `:: a :: b`."""
    notes, place = [], 0
    text = text.strip(" ")
    while place < len(text):
        place += text.startswith(" ", place)
        if not text.startswith("::", place):
            raise _Declined
        note, place = _expression(text, place + 2, 0)
        notes.append(note)
    return notes


def _whole(text: str) -> Expression:
    """The one expression that `text` holds."""
    expression, end = _expression(text, 0, 0)
    if end < len(text):
        raise _Declined
    return expression


def _expression(text: str, place: int, depth: int) -> tuple[Expression, int]:
    """The expression that starts at `place`, and where it ends."""
    token = _TOKEN.match(text, place)
    # The piece may itself lie within a call and an array.
    if not token or depth >= MAX_NESTING - 2:
        raise _Declined
    low, high, truth, name, call, string, members, array = token.groups()
    if (
        low
        and text.startswith((".", "e", "E"), token.end())
        and (real := re.compile(_FLOATS).match(text, place))
    ):
        return syntax.float_set([real.groups()]) if real[2] else float(real[1]), real.end()
    place = token.end()
    if call or array:
        elements, place = _elements(text, place, depth + 1, ")" if call else "]")
        return Call(name, elements) if call else elements, place
    if low:
        return syntax.span(low, high) if high else integer(low), place
    if truth:
        return truth == "true", place
    if string:
        return syntax.string(string), place
    if name:
        return name, place
    try:
        return IntSet(domain_of(map(integer, members.split(",") if members else ()))), place
    except ValueError:
        raise _Declined from None


def _elements(text: str, place: int, depth: int, closing: str) -> tuple[list[Expression], int]:
    elements: list[Expression] = []
    if text.startswith(closing, place):
        return elements, place + 1
    while True:
        element, place = _expression(text, place, depth)
        elements.append(element)
        separator = _SEPARATOR.match(text, place)
        if not separator or separator[1] not in (",", closing):
            raise _Declined
        place = separator.end()
        if separator[1] == closing:
            return elements, place
