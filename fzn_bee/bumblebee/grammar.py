"""The syntax of a BumbleBEE file: calls, one to a line, and then the goal."""

import re
from bisect import bisect_right
from typing import Any, NamedTuple

import pyparsing as pp

from fzn_bee.model.errors import InputError
from fzn_bee.model.text import excerpt, integer

_LIST_DEPTH = 2
"""No constraint takes more than a list of lists."""

_NAME = r"[^\W\d]\w*(?:\[\d+\])*"
_NUMBER = r"-?[0-9]+|\(\s*-?[0-9]+\s*\)"
_ATOM = (
    rf"(?P<minus>-\s*)?(?P<name>{_NAME})|(?P<low>{_NUMBER})(?:\s*-\s*(?P<high>{_NUMBER}))?(?!\w)"
)
_SECOND_CALL = re.compile(r"[\s,;.]*(?:(?:new|bool|int|direct)_\w+\s*\(|solve\s+(?:sat|min|max))")


class Name(NamedTuple):
    """A variable's name, `true` or `false`, perhaps negated."""

    text: str
    negated: bool

    def __repr__(self) -> str:
        return "-" * self.negated + self.text


class Span(NamedTuple):
    """`low-high`, in a domain."""

    low: int
    high: int

    def __repr__(self) -> str:
        return f"{self.low}-{self.high}"


class Call(NamedTuple):
    """A declaration, constraint or goal. Arguments are ints, names, spans and lists."""

    name: str
    args: list[Any]
    line: int


def parse(text: str) -> tuple[list[Call], Call]:
    """The calls of a file, and its goal: `satisfy`, `minimize` or `maximize`."""
    starts = [0, *(match.end() for match in re.finditer("\n", text))]
    try:
        *calls, goal = _grammar(starts).parse_string(text)
    except pp.ParseBaseException as error:
        raise _explained(error, text, starts) from None
    return calls, goal


def _grammar(line_starts: list[int]) -> pp.ParserElement:
    def located(_: str, position: int, tokens: pp.ParseResults) -> Call:
        return Call(tokens[0], list(tokens[1:]), bisect_right(line_starts, position))

    def closing(bracket: str) -> pp.ParserElement:
        return pp.Suppress(bracket).set_name(f"',' or '{bracket}'")

    def separated(item: pp.ParserElement) -> pp.ParserElement:
        return pp.Opt(item + pp.ZeroOrMore(pp.Suppress(",") - item))

    atom = pp.Regex(_ATOM, as_match=True).set_parse_action(_atom).set_name("a name or a number")
    argument: pp.ParserElement = atom
    for _ in range(_LIST_DEPTH):
        items = pp.Group(pp.Suppress("[") - separated(argument) - closing("]"), aslist=True)
        argument = (atom | items).set_name("a name, a number or a list")

    comments = pp.Suppress(pp.Regex(r"(?:%[^\n]*\s*)*"))
    rest = pp.Regex(r"[^\n]*").leave_whitespace().set_parse_action(_remark)
    solve = pp.Keyword("solve")
    opening = pp.Suppress("(").set_name("'('")
    call = ~solve + pp.Regex(r"[^\W\d]\w*") - opening - separated(argument) - closing(")")

    bracketed = opening - atom - pp.Suppress(")").set_name("')'")
    objective = (bracketed | atom).set_name("the name of an integer")
    goal = pp.Keyword("satisfy") + pp.Opt(bracketed) | (
        (pp.Keyword("minimize") | pp.Keyword("maximize")) - objective
    )
    goal.set_name("satisfy, minimize or maximize").set_parse_action(located)
    return (
        comments
        + pp.ZeroOrMore(call.set_parse_action(located) - rest - comments)
        + pp.Suppress(solve).set_name("a constraint or a solve goal")
        - goal
        - pp.Suppress(pp.Opt(pp.one_of(". ;")))
        - comments
        - pp.StringEnd().set_name("the end of the file after the goal")
    ).parse_with_tabs()


def _atom(text: str, position: int, tokens: pp.ParseResults) -> list[Name | Span | int]:
    match = tokens[0]
    if match["name"]:
        return [Name(match["name"], bool(match["minus"]))]
    try:
        numbers = [integer(part.strip("()").strip()) for part in match.group("low", "high") if part]
    except InputError as error:
        raise pp.ParseFatalException(text, position, error.cause) from None
    return [Span(*numbers) if match["high"] else numbers[0]]


def _remark(text: str, position: int, tokens: pp.ParseResults) -> list[str]:
    """Skip what follows a call on its line, as the original does, unless it is another call."""
    if _SECOND_CALL.match(tokens[0]):
        raise pp.ParseFatalException(text, position, "each constraint needs a line of its own")
    return []


def _explained(error: pp.ParseBaseException, text: str, line_starts: list[int]) -> InputError:
    cause, position = error.msg, error.loc
    if cause.startswith("Expected "):
        found = text[position:].split(maxsplit=1)
        unfinished = not found or cause.endswith(("')'", "']'", "'('"))
        cause = f"expected {cause.removeprefix('Expected ')}, but " + (
            f"found {excerpt(found[0])}" if found else "the file ends"
        )
        if unfinished:  # What is missing belongs to the line of the last word that was read.
            position = max(len(text[:position].rstrip()) - 1, 0)
    return InputError(cause, bisect_right(line_starts, position))
