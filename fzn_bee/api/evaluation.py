"""What an expression means: its value in a solution, and its text in a message."""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from fzn_bee.api.expressions import Condition, Handle, IntExpr, Operand, Operation, Sum, parts


def _element(index: int, *items: Any) -> Any:
    return items[index] if 0 <= index < len(items) else IndexError(f"there is no item {index}")


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")},
    **{name: getattr(operator, name) for name in ("mul", "floordiv", "mod", "abs", "xor")},
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "minimum": lambda *values: min(values),
    "maximum": lambda *values: max(values),
    "element": _element,
}
_SYMBOLS = {
    **{"eq": "==", "ne": "!=", "le": "<=", "lt": "<", "ge": ">=", "gt": ">"},
    **{"mul": "*", "floordiv": "//", "mod": "%", "and": "&", "or": "|", "xor": "^"},
}
_SHOWN_LEVELS, _SHOWN_PARTS = 4, 6
"""A message shows no more of an expression than this."""


def bottom_up(
    root: Operand,
    is_done: Callable[[Any], bool],
    parts_of: Callable[[Any], Iterable[Operand]] = parts,
) -> Iterator[Sum | Operation]:
    """Each compound that is not done, after its parts. A loop can nest them to any depth."""
    stack = [(root, False)]
    while stack:
        node, ready = stack.pop()
        if isinstance(node, Sum | Operation) and not is_done(node):
            if ready:
                yield node
            else:
                stack.append((node, True))
                stack += [(part, False) for part in parts_of(node) if not isinstance(part, Handle)]


def evaluate(expression: IntExpr, read: Callable[[Handle], int]) -> int:
    """The value of a compound. Raises ZeroDivisionError or IndexError if it has none."""
    known: dict[int, Any] = {}

    def value(node: Operand) -> Any:
        if isinstance(node, Handle):
            return read(node)
        return known[id(node)] if isinstance(node, IntExpr) else node

    for node in bottom_up(expression, lambda node: id(node) in known):
        result = _apply(node, [value(part) for part in parts(node)])
        if isinstance(node, Condition):
            known[id(node)] = not isinstance(result, Exception) and bool(result)
        else:
            known[id(node)] = result if isinstance(result, Exception) else int(result)
    outcome: int | Exception = known[id(expression)]
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _apply(node: Sum | Operation, values: list[Any]) -> Any:
    """An exception stands for no value. Only an element can do without some of its operands."""
    needed = values[:1] if isinstance(node, Operation) and node.name == "element" else values
    for value in needed:
        if isinstance(value, Exception):
            return value
    if isinstance(node, Sum):
        return node.constant + sum(w * v for (w, _), v in zip(node.terms, values, strict=False))
    try:
        return FUNCTIONS[node.name](*values)
    except ZeroDivisionError as error:
        return error


def text(node: Operand, levels: int = _SHOWN_LEVELS) -> str:
    """An expression much as it was written, cut short if it is large."""
    if not isinstance(node, Sum | Operation):
        return repr(node)
    if not levels:
        return "..."
    operands = parts(node)
    words = [_part_text(part, node, levels - 1) for part in operands[:_SHOWN_PARTS]]
    more = ["..."] * (len(operands) > _SHOWN_PARTS)
    if isinstance(node, Sum):
        pairs = zip(node.terms, words, strict=False)
        signed = [(w, word if abs(w) == 1 else f"{abs(w)}*{word}") for (w, _), word in pairs]
        signed += [(1, "...")] * len(more) + [(node.constant, str(abs(node.constant)))] * bool(
            node.constant
        )
        line = "".join(f" {'-' if weight < 0 else '+'} {word}" for weight, word in signed)
        return line[3:] if signed[0][0] >= 0 else "0" + line
    if node.name in _SYMBOLS:
        return f" {_SYMBOLS[node.name]} ".join(words + more) or str(node.name == "and")
    if node.name == "element":
        return f"[{', '.join(words[1:] + more)}][{words[0]}]"
    return f"~{words[0]}" if node.name == "not" else f"{node.name}({', '.join(words + more)})"


def _part_text(part: Operand, whole: Sum | Operation, levels: int) -> str:
    infix = isinstance(part, Sum) or (isinstance(part, Operation) and part.name in _SYMBOLS)
    if isinstance(whole, Operation) and whole.name not in (*_SYMBOLS, "not"):
        infix = False
    elif isinstance(whole, Condition):
        infix = infix and isinstance(part, Condition)
    return f"({text(part, levels)})" if infix else text(part, levels)
