"""Turns a BumbleBEE file into a model, through the templates that the API posts too."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fzn_bee.api.arguments import constant, convert, element_kind, suggestion
from fzn_bee.api.bee.templates import TEMPLATES, post
from fzn_bee.api.builder import Builder
from fzn_bee.api.expressions import Bool, Int
from fzn_bee.bumblebee.grammar import Call, Name, Span, parse
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import BOOLEAN, Domain, Model, interval, union
from fzn_bee.model.text import read_text

_TRUTH = {"true": True, "false": False}
_BIT_VIEWS = ("int_order2bool_array", "int_direct2bool_array")


class Program(NamedTuple):
    """A model, and how many solutions its goal asks for: None for all."""

    model: Model
    solutions: int | None


def read(path: str) -> Program:
    """Read a file. Raises InputError."""
    try:
        return read_program(read_text(path))
    except InputError as error:
        raise InputError(error.cause, error.line, path) from None


def read_program(text: str) -> Program:
    """Read the text of a file. Raises InputError."""
    calls, goal = parse(text)
    reader = _Reader()
    try:
        for call in calls:
            reader.apply(call)
        return reader.finish(goal)
    except (TypeError, ValueError) as error:
        cause = re.sub(r"(\S{60})\S+", r"\1...", str(error))  # names may be of any length
        raise InputError(cause, reader.builder.line) from None


class _Reader:
    """The names declared so far, and the model that they belong to."""

    def __init__(self) -> None:
        self.builder = Builder()
        self._names: dict[str, Bool | Int] = {}
        self._undeclared: set[str] = set()
        self._declarations: dict[str, Callable[[Call], None]] = {
            "bool2int": self._bool2int,
            "channel_int2direct": self._channel,
            "channel_direct2int": self._channel,
            "new_int_mulK": partial(self._view, "int_times", lambda x, k: x * k),
            "new_int_divK": partial(self._view, "int_div", _quotient),
        }
        for prefix, hidden in (("new", False), ("new_temp", True)):
            self._declarations[f"{prefix}_bool"] = partial(self._new_bool, hidden)
            for sort in ("int", "int_direct", "int_dual"):
                self._declarations[f"{prefix}_{sort}"] = partial(self._new_int, hidden)
        shifted = partial(self._view, "int_plus", lambda x, k: x + k)
        for sort in ("int", "int_direct", "int_dual"):
            self._declarations[f"new_{sort}_plusK"] = shifted

    def apply(self, call: Call) -> None:
        """Declare a variable or post a constraint."""
        self.builder.line = call.line
        if call.name in self._declarations:
            self._declarations[call.name](call)
        elif call.name in TEMPLATES:
            self._post(call)
        else:
            nearest = suggestion(call.name, [*self._declarations, *TEMPLATES])
            raise ValueError(f"unknown constraint {call.name}{nearest}")

    def finish(self, goal: Call) -> Program:
        """The whole program."""
        self.builder.line = goal.line
        if goal.name == "satisfy":
            count = constant(goal.args[0]) if goal.args else 1
            return Program(self.builder.model(), count if count > 0 else None)
        objective = self._integer(goal.args[0])
        return Program(self.builder.model(objective, maximize=goal.name == "maximize"), 1)

    def _post(self, call: Call) -> None:
        kinds, args = TEMPLATES[call.name].kinds, call.args
        if call.name in _BIT_VIEWS and len(args) == 2:
            args = [*args, self.builder.bounds(self._integer(args[0]))[0]]
        if len(args) == len(kinds):
            args = [self._resolve(kind, arg) for kind, arg in zip(kinds, args, strict=True)]
        post(self.builder, call.name, args)

    def _resolve(self, kind: str, arg: Any) -> Any:
        """An argument as the API takes it. What has the wrong shape is left for it to refuse."""
        if isinstance(arg, list):
            return [self._resolve(element_kind(kind), item) for item in arg]
        if isinstance(arg, Span):
            raise TypeError(f"the range {arg} can stand only in the domain of a new integer")
        if not isinstance(arg, Name):
            return False if kind == "b" and arg == -1 else arg
        if arg.text in _TRUTH:
            return _TRUTH[arg.text] != arg.negated
        if arg.text not in self._names:
            if kind != "b":
                raise ValueError(f"{arg.text} is not declared{suggestion(arg.text, self._names)}")
            self._declare(Name(arg.text, False), BOOLEAN, hidden=True, boolean=True)
            self._undeclared.add(arg.text)
        variable = self._names[arg.text]
        if not arg.negated:
            return variable
        if isinstance(variable, Int):
            raise TypeError(f"only a Boolean can be negated, and {variable} is an integer")
        return -variable

    def _integer(self, arg: Any) -> int:
        index: int = convert(self.builder, "i", self._resolve("i", arg))
        return index

    def _declare(self, name: Any, domain: Domain, *, hidden: bool, boolean: bool = False) -> None:
        if not isinstance(name, Name) or name.negated or name.text in _TRUTH:
            raise TypeError(f"expected a name to declare, not {name}")
        if name.text in self._undeclared:
            raise ValueError(f"{name} is declared after its use as a Boolean")
        if name.text in self._names:
            raise ValueError(f"{name} is declared twice")
        index = self.builder.declare(name.text, domain, boolean=boolean, hidden=hidden)
        self._names[name.text] = (Bool if boolean else Int)(self.builder, index)

    def _new_bool(self, hidden: bool, call: Call) -> None:
        (name,) = _arguments(call, 1)
        if isinstance(name, Name) and not name.negated and name.text in self._undeclared:
            self._undeclared.remove(name.text)
            if not hidden:
                self.builder.outputs.append(self._names[name.text].index)
        else:
            self._declare(name, BOOLEAN, hidden=hidden, boolean=True)

    def _new_int(self, hidden: bool, call: Call) -> None:
        if len(call.args) == 2 and isinstance(call.args[1], list):
            name, items = call.args
            ranges = [item if isinstance(item, Span) else (item, item) for item in items]
        else:
            name, low, high = _arguments(call, 3)
            ranges = [(low, high)]
        domain = union((constant(low), constant(high)) for low, high in ranges)
        self._declare(name, domain, hidden=hidden)

    def _view(self, template: str, image: Callable[[int, int], int], call: Call) -> None:
        """Declare `new = old op k`, where the operation is monotone."""
        new, old, k = _arguments(call, 3)
        ends = [image(end, constant(k)) for end in self.builder.bounds(self._integer(old))]
        self._declare(new, interval(constant(min(ends)), constant(max(ends))), hidden=False)
        self._post(Call(template, [old, k, new], call.line))

    def _bool2int(self, call: Call) -> None:
        _, integer = _arguments(call, 2)
        if isinstance(integer, Name) and integer.text not in self._names:
            self._declare(integer, BOOLEAN, hidden=False)
        self._post(call)

    def _channel(self, call: Call) -> None:
        """Every integer has order and direct literals on demand, so only check the argument."""
        self._integer(*_arguments(call, 1))


def _arguments(call: Call, count: int) -> list[Any]:
    if len(call.args) != count:
        plural = "s" * (count != 1)
        raise TypeError(f"{call.name} takes {count} argument{plural}, not {len(call.args)}")
    return call.args


def _quotient(dividend: int, divisor: int) -> int:
    """Division towards zero, as `int_div` has it."""
    if divisor <= 0:
        raise ValueError(f"the divisor must be positive, not {divisor}")
    return dividend // divisor if dividend >= 0 else -(-dividend // divisor)
