"""Reads a FlatZinc file, as text or as JSON."""

import gc
import os
import re
from collections.abc import Iterator
from itertools import chain

from fzn_bee.flatzinc import syntax
from fzn_bee.flatzinc.builder import Builder
from fzn_bee.flatzinc.outputs import FlatZinc, Output
from fzn_bee.flatzinc.scanner import Scanner
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import Model
from fzn_bee.model.text import check_nesting, read_text


def read(path: str | os.PathLike[str]) -> tuple[Model, tuple[Output, ...]]:
    """The model in a file, and how to print its solutions. Raises `BeeError`."""
    return load(path)[:2]


def load(path: str | os.PathLike[str], listing: bool = True) -> FlatZinc:
    """As `read`, with what computes a solution's floats. `listing` is as in `Builder.finish`."""
    text = read_text(path)
    # Reading makes millions of tuples and no garbage, so the collector would only slow it.
    collecting = gc.isenabled()
    gc.disable()
    try:
        if re.match(r'\s*\{\s*"', text):
            from fzn_bee.flatzinc.json_form import parse_json

            return parse_json(text, listing)
        return parse_text(text, listing)
    except InputError as error:
        raise InputError(error.cause, error.line, os.fspath(path)) from None
    finally:
        if collecting:
            gc.enable()


def parse(text: str, scan: bool = True) -> tuple[Model, tuple[Output, ...]]:
    """The model in FlatZinc text. Without `scan`, the grammar reads all of it."""
    return parse_text(text, scan=scan)[:2]


def parse_text(text: str, listing: bool = True, scan: bool = True) -> FlatZinc:
    """As `parse`, with what computes a solution's floats."""
    builder = Builder()
    lines = enumerate(text.split("\n"), 1)
    for number, line in Scanner(builder).scan(lines) if scan else lines:
        if line.lstrip(" \t")[:1] not in ("", "%"):
            _add_items(builder, _statement(number, line, lines), number)
    try:
        return builder.finish(listing)
    except InputError as error:
        raise InputError(error.cause, text.rstrip().count("\n") + 1) from None


def _statement(first: int, line: str, rest: Iterator[tuple[int, str]]) -> str:
    """This line, and as many more as it takes to end one with a whole item."""
    opaque = re.compile(f'{syntax.STRING}|{syntax.QUOTED_NAME}|{syntax.COMMENT}|".*')
    lines, code = [], []
    for _, text in chain([(first, line)], rest):
        lines.append(text)
        code.append(opaque.sub("", text).rstrip())
        if code[-1].endswith(";"):
            break
    check_nesting("\n".join(code), first)
    return "\n".join(lines).rstrip()


def _add_items(builder: Builder, text: str, first_line: int) -> None:
    from fzn_bee.flatzinc import grammar

    for line, item in grammar.parse(text, first_line):
        try:
            builder.add(item, line)
        except InputError as error:
            raise InputError(error.cause, line) from None
