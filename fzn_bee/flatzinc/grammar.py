"""The complete FlatZinc grammar, in free layout. It is slow, so the scanner goes first."""

from collections.abc import Callable, Iterator
from typing import Any

import pyparsing as pp

from fzn_bee.flatzinc import syntax
from fzn_bee.flatzinc.syntax import (
    Access,
    Call,
    ConstraintItem,
    Declaration,
    FloatSet,
    IntSet,
    Item,
    SolveItem,
    Type,
)
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import domain_of
from fzn_bee.model.text import excerpt, integer


def _node(element: pp.ParserElement, build: Callable[..., Any]) -> pp.ParserElement:
    """`element`, giving the one value that `build` makes of its tokens."""

    def action(text: str, place: int, tokens: pp.ParseResults) -> list[Any]:
        try:
            return [build(*tokens)]
        except InputError as error:
            raise pp.ParseFatalException(text, place, error.cause) from None

    return element.copy().add_parse_action(action)


def _mark(text: str) -> pp.ParserElement:
    return pp.Suppress(text).set_name(repr(text))


def _word(text: str) -> pp.ParserElement:
    return pp.Keyword(text).suppress().set_name(repr(text))


def _listed(opening: str, element: pp.ParserElement, closing: str) -> pp.ParserElement:
    elements = pp.Opt(pp.DelimitedList(element, allow_trailing_delim=True))
    return pp.Group(_mark(opening) - elements - _mark(closing), aslist=True)


def _array_type(indices: IntSet, element: Type) -> Type:
    if indices.domain and indices.domain[0][0] != 1:
        raise InputError("an array's indices must start at 1")
    return element._replace(length=indices.domain[0][1] if indices.domain else 0)


def _members(found: list[Any]) -> IntSet | FloatSet:
    if float in map(type, found):
        return syntax.float_set(zip(found, found, strict=True))
    return IntSet(domain_of(found))


def _file() -> pp.ParserElement:
    name = pp.Regex(f"{syntax.NAME}|{syntax.QUOTED_NAME}").set_name("a name")
    whole = _node(pp.Regex(syntax.INTEGER), integer).set_name("an integer")
    real = _node(pp.Regex(syntax.FLOAT), float)
    low, high = pp.Regex(f"{syntax.INTEGER}|-infinity"), pp.Regex(f"{syntax.INTEGER}|infinity")
    span = _node(low + _mark("..") - high.set_name("an integer"), syntax.span).set_name("a range")
    real_span = _node(
        real + _mark("..") - (real | pp.Literal("infinity"))
        | pp.Literal("-infinity") + _mark("..") + real,
        lambda *ends: syntax.float_set([ends]),
    )
    members = _node(_listed("{", real | whole, "}"), _members)
    any_set = real_span | span | members

    expression = pp.Forward()
    call = _node(name + _listed("(", expression, ")"), lambda head, args: Call(head, list(args)))
    expression <<= (
        any_set
        | real
        | whole
        | _node(pp.Keyword("true") | pp.Keyword("false"), lambda word: word == "true")
        | _node(pp.Regex(syntax.STRING), syntax.string)
        | _listed("[", expression, "]")
        | call
        | _node(name + _mark("[") - whole - _mark("]"), Access)
        | name
    ).set_name("a value")
    annotations = pp.Group(pp.ZeroOrMore(_mark("::") - expression), aslist=True)

    simple = _node(pp.one_of("bool int float", as_keyword=True), Type) | _node(
        any_set,
        syntax.type_of,
    )
    of_set = _node(_word("set") - _word("of") - simple, lambda _: Type("set"))
    base = (simple | of_set).set_name("a type")
    of_variable = _node(_word("var") - base, lambda found: found._replace(variable=True))
    scalar = (of_variable | base).set_name("a type")
    array = _node(
        _word("array") - _mark("[") - span - _mark("]") - _word("of") - scalar, _array_type
    )

    indices = _listed("[", _word("int") | span, "]")
    parameter = pp.Opt(_word("array") - indices - _word("of")) + scalar - _mark(":") - name
    predicate = _word("predicate") - name - _listed("(", parameter - annotations, ")")
    declaration = _node(
        (array | scalar) - _mark(":") - name - annotations - pp.Opt(_mark("=") - expression),
        lambda declared, head, notes, value=None: Declaration(declared, head, notes, value),
    )
    constraint = _node(_word("constraint") - call.set_name("a call") - annotations, ConstraintItem)
    goal = pp.Keyword("satisfy") | pp.one_of("minimize maximize", as_keyword=True) - expression
    solve = _node(
        _word("solve") - annotations - goal.set_name("satisfy, minimize or maximize"), SolveItem
    )
    item = (constraint | solve | declaration).add_parse_action(
        lambda _text, place, tokens: [(place, tokens[0])]
    )
    items = pp.ZeroOrMore((predicate.suppress() | item) - _mark(";"))
    end = pp.StringEnd().set_name("a declaration, a constraint or the solve item")
    return (items + end).ignore(pp.Regex(syntax.COMMENT)).parse_with_tabs()


_FILE = _file()


def parse(text: str, first_line: int) -> Iterator[tuple[int, Item]]:
    """The items of `text`, each with the line on which it starts. Predicates are left out."""
    try:
        found = _FILE.parse_string(text)
    except pp.ParseBaseException as error:
        raise _fault(error, first_line) from None
    line, counted = first_line, 0
    for place, item in found:
        line += text.count("\n", counted, place)
        counted = place
        yield line, item


def _fault(error: pp.ParseBaseException, first_line: int) -> InputError:
    cause, rest = error.msg, error.pstr[error.loc :].strip()
    if cause.startswith("Expected "):
        found = excerpt(rest.partition("\n")[0]) if rest else "the end of the file"
        cause = f"syntax error at column {error.column}: e{cause[1:]} but found {found}"
    return InputError(cause, first_line + error.lineno - 1)
