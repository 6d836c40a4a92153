"""Variables, and the expressions that Python's operators make of them.

An expression is only a description: making one changes no model. `lowering` turns it into
constraints when it is posted, and `evaluation` finds its value in a solution.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex, TypeAlias, TypeVar, cast

from fzn_bee.api.habits import GLOBALS_POST

if TYPE_CHECKING:
    import numpy as np

    from fzn_bee.api.builder import Builder

_Made = TypeVar("_Made")
_Kind = TypeVar("_Kind", bound="Operation")

_HASHED_LEVELS = 3
"""Enough to tell `(x + y == 1) | b` from its like, without walking a deep expression."""


class IntExpr:
    """An integer that depends on variables. It takes `+ - * // % **`, `abs` and comparisons."""

    __slots__ = ("builder",)
    __array_priority__ = 100  # NumPy leaves `number == expression` to us.

    builder: Builder

    def __add__(self, other: IntLike) -> IntExpr:
        return _plus(self, other, 1)

    __radd__ = __add__

    def __sub__(self, other: IntLike) -> IntExpr:
        return _plus(self, other, -1)

    def __rsub__(self, other: IntLike) -> IntExpr:
        return _plus(_scaled(self, -1), other, 1)

    def __mul__(self, other: IntLike) -> IntExpr:
        if (factor := other if type(other) is int else as_operand(other)) is None:
            return _with_non_integer(other, self.__mul__)
        if isinstance(factor, int):
            return _scaled(self, factor)
        return Operation(_shared(self, factor), "mul", (self, factor))

    __rmul__ = __mul__

    def __floordiv__(self, other: IntLike) -> IntExpr:
        return _binary(Operation, "floordiv", self, other)

    def __rfloordiv__(self, other: IntLike) -> IntExpr:
        return _binary(Operation, "floordiv", self, other, reflected=True)

    def __mod__(self, other: IntLike) -> IntExpr:
        return _binary(Operation, "mod", self, other)

    def __rmod__(self, other: IntLike) -> IntExpr:
        return _binary(Operation, "mod", self, other, reflected=True)

    def __pow__(self, exponent: SupportsIndex) -> IntExpr:
        count = as_operand(exponent)
        if not isinstance(count, int) or count < 0:
            raise TypeError(f"an exponent must be a constant, 0 or more, not {exponent!r}")
        if count < 2:
            return self if count else self * 0 + 1
        half = self ** (count // 2)
        return half * half * self if count % 2 else half * half

    def __neg__(self) -> IntExpr:
        return _scaled(self, -1)

    def __pos__(self) -> IntExpr:
        return self

    def __abs__(self) -> IntExpr:
        return Operation(self.builder, "abs", (self,))

    def __eq__(self, other: object) -> BoolExpr:  # type: ignore[override]
        return _equation("eq", self, other)

    def __ne__(self, other: object) -> BoolExpr:  # type: ignore[override]
        return _equation("ne", self, other)

    def __le__(self, other: IntLike) -> BoolExpr:
        return _binary(Condition, "le", self, other)

    def __lt__(self, other: IntLike) -> BoolExpr:
        return _binary(Condition, "lt", self, other)

    def __ge__(self, other: IntLike) -> BoolExpr:
        return _binary(Condition, "ge", self, other)

    def __gt__(self, other: IntLike) -> BoolExpr:
        return _binary(Condition, "gt", self, other)

    def __hash__(self) -> int:
        return id(self)

    def __bool__(self) -> bool:
        raise TypeError(f"{self} has no value of its own: read it from a solution")

    def __repr__(self) -> str:
        from fzn_bee.api.evaluation import text

        return text(self)

    if not TYPE_CHECKING:  # These only explain a mistake, which a type checker should still see.

        def __truediv__(self, other: object) -> NoReturn:
            raise TypeError("/ gives fractions: use //, or multiply the other side instead")

        def __index__(self) -> NoReturn:
            raise TypeError(
                f"{self} is not a constant: for items[{self}], write model.element(items, {self})"
            )

        def __and__(self, other: object = None) -> NoReturn:
            raise _not_boolean(self)

        __rtruediv__ = __truediv__
        __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = __and__


class BoolExpr(IntExpr):
    """A constraint or literal. It takes `& | ^ ~`, and counts as 0 or 1 in arithmetic."""

    __slots__ = ()

    def __and__(self, other: BoolLike) -> BoolExpr:
        return _binary(Condition, "and", self, other)

    def __or__(self, other: BoolLike) -> BoolExpr:
        return _binary(Condition, "or", self, other)

    def __xor__(self, other: BoolLike) -> BoolExpr:
        return _binary(Condition, "xor", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> BoolExpr:
        return Condition(self.builder, "not", (self,))

    def __neg__(self) -> BoolExpr:
        return ~self

    def implies(self, other: BoolLike) -> BoolExpr:
        """The constraint that `other` holds whenever this does."""
        if other is None or isinstance(other, list | tuple):
            hint = GLOBALS_POST if other is None else "join a list with model.all_of"
            raise TypeError(f"implies takes one condition: {hint}")
        return ~self | other


class Handle(IntExpr):
    """A caller's reference to a variable."""

    __slots__ = ("index", "negated")

    def __init__(self, builder: Builder, index: int, negated: bool = False) -> None:
        self.builder, self.index, self.negated = builder, index, negated

    def __hash__(self) -> int:
        return 2 * self.index + self.negated

    def __repr__(self) -> str:
        return "-" * self.negated + self.builder.variables[self.index].name


class Int(Handle):
    """An integer variable, made by `Model.new_int`."""

    __slots__ = ()


class Bool(Handle, BoolExpr):
    """A literal: a Boolean made by `Model.new_bool`, or its negation `-b` or `~b`."""

    __slots__ = ()

    def __invert__(self) -> Bool:
        return Bool(self.builder, self.index, not self.negated)

    __neg__ = __invert__


class Sum(IntExpr):
    """A constant plus the first `count` of `terms`, none of which is a sum.

    A longer sum appends to the same list if nothing else has, so `sum` takes linear time.
    """

    __slots__ = ("constant", "count", "terms")

    def __init__(self, builder: Builder, terms: list[tuple[int, IntExpr]], constant: int) -> None:
        self.builder, self.terms, self.count, self.constant = builder, terms, len(terms), constant

    def merged(self, factor: int = 1) -> list[tuple[int, IntExpr]]:
        """A multiple of the terms, each object once, so that `e + e` cannot double for ever."""
        if self.count == 1:
            weight, term = self.terms[0]
            return [(factor * weight, term)]
        found: dict[int, tuple[int, IntExpr]] = {}
        for weight, term in self.terms[: self.count]:
            found[id(term)] = found.get(id(term), (0,))[0] + factor * weight, term
        return list(found.values())


class Operation(IntExpr):
    """A function of some operands. `evaluation.FUNCTIONS` says what each name means."""

    __slots__ = ("lowered", "name", "operands")

    def __init__(self, builder: Builder, name: str, operands: Sequence[Operand]) -> None:
        self.builder, self.name, self.operands = builder, name, operands
        self.lowered: tuple[object, Any] = None, None
        """The table of definitions that it was last lowered into, and what it became."""


class Condition(Operation, BoolExpr):
    """An operation whose value is true or false."""

    __slots__ = ()

    def __hash__(self) -> int:
        return _digest(self, _HASHED_LEVELS)

    def __bool__(self) -> bool:
        """Only `==` and `!=` have a truth value, which `in` and dictionaries ask for."""
        if self.name in ("eq", "ne") and (
            not any(isinstance(side, Sum | Operation) for side in self.operands)
            or all(isinstance(side, BoolExpr) for side in self.operands)
        ):
            return _identical(*self.operands) == (self.name == "eq")
        raise TypeError(
            f"Python asked whether {self} is true, which only a solution can tell. Write"
            " (a < b) & (b < c) for a < b < c; &, | and ~ for and, or and not; and the model's"
            " all_of, any_of, minimum, maximum and if_then_else for all, any, min, max and if"
        )


Operand: TypeAlias = IntExpr | int
IntLike: TypeAlias = IntExpr | SupportsIndex
if TYPE_CHECKING:
    BoolLike: TypeAlias = BoolExpr | int | np.bool_
else:
    BoolLike = BoolExpr | int
Bools: TypeAlias = Iterable[BoolLike]
Ints: TypeAlias = Iterable[IntLike]
Constants: TypeAlias = Iterable[SupportsIndex]
Conditions: TypeAlias = BoolLike | Iterable[BoolLike | Iterable[Any]]
"""A constraint, or lists of them to any depth."""


def as_operand(value: Any) -> Operand | None:
    """An expression, or a Python or NumPy integer or Boolean as Python's; None for all else."""
    if isinstance(value, IntExpr | int):
        return value
    try:
        return operator.index(value)
    except TypeError:
        return bool(value) if is_numpy_boolean(value) and not value.ndim else None


def is_numpy_boolean(value: Any) -> bool:
    """Whether this is a NumPy truth value, or an array of them."""
    return getattr(getattr(value, "dtype", None), "kind", "") == "b"


def is_boolean(value: Operand) -> bool:
    """Whether an operand can stand for a truth value."""
    return isinstance(value, BoolExpr) or (isinstance(value, int) and value in (0, 1))


def parts(node: object) -> Sequence[Operand]:
    """What an expression is made of."""
    if isinstance(node, Sum):
        return [term for _, term in node.terms[: node.count]]
    return node.operands if isinstance(node, Operation) else ()


def _shared(left: IntExpr, right: Operand) -> Builder:
    if isinstance(right, IntExpr) and right.builder is not left.builder:
        raise ValueError(f"{right} belongs to another model than {left}")
    return left.builder


def _scaled(expression: IntExpr, factor: int) -> Sum:
    if type(expression) is Sum:
        return Sum(expression.builder, expression.merged(factor), factor * expression.constant)
    return Sum(expression.builder, [(factor, expression)], 0)


def _plus(left: IntExpr, other: Any, sign: int) -> IntExpr:
    right = other if isinstance(other, IntExpr) else as_operand(other)
    if right is None:
        return _with_non_integer(other, lambda item: _plus(left, item, sign))
    builder = _shared(left, right)
    if type(left) is Sum:
        terms = left.terms if len(left.terms) == left.count else left.merged()
        constant = left.constant
    else:
        terms, constant = [(1, left)], 0
    if type(right) is Sum:
        if sign > 0 and right.count > len(terms):
            return _plus(right, left, 1)
        terms += right.merged(sign)
        constant += sign * right.constant
    elif isinstance(right, int):
        constant += sign * right
    else:
        terms.append((sign, right))
    return Sum(builder, terms, constant)


def _binary(
    kind: type[_Kind], name: str, left: IntExpr, other: Any, *, reflected: bool = False
) -> _Kind:
    if (right := as_operand(other)) is None:
        return _with_non_integer(
            other, lambda item: _binary(kind, name, left, item, reflected=reflected)
        )
    if name in ("and", "or", "xor") and not is_boolean(right):
        raise _not_boolean(right)
    if kind is Operation and not reflected and isinstance(right, int) and right == 0:
        raise ZeroDivisionError(f"{left} is divided by zero")
    return kind(_shared(left, right), name, (right, left) if reflected else (left, right))


def _equation(name: str, left: IntExpr, other: Any) -> Condition:
    """Raises nothing, since `in` compares all sorts of things. Posting it checks the sides."""
    right: Any = other if isinstance(other, Number) else None
    if (operand := as_operand(other)) is not None:
        right = operand
    if right is None:
        return _with_non_integer(other, lambda item: _equation(name, left, item))
    return Condition(left.builder, name, (left, right))


def _with_non_integer(other: Any, apply: Callable[[Any], _Made]) -> _Made:
    """An operator's answer: an array for an array, and otherwise a refusal."""
    if isinstance(other, Number):
        raise TypeError(
            f"expected an integer, not {other!r}: scale the numbers until all are whole"
        )
    if getattr(other, "ndim", 0):
        from fzn_bee.api.arrays import mapped

        return cast(_Made, mapped(apply, other))
    return cast(_Made, NotImplemented)


def _not_boolean(value: Operand) -> TypeError:
    return TypeError(
        f"&, |, ^ and ~ take Booleans, not {value}: put each comparison in parentheses,"
        " as in (x <= 3) | (y <= 3)"
    )


def _label(node: object) -> object:
    """All that tells two expressions apart but for their parts."""
    if isinstance(node, Handle):
        return node.builder, node.index, node.negated
    if isinstance(node, Sum):
        return node.constant, tuple(weight for weight, _ in node.terms[: node.count])
    return (node.name, len(node.operands)) if isinstance(node, Operation) else node


def _digest(node: object, levels: int) -> int:
    below = parts(node) if levels else ()
    return hash((_label(node), *(_digest(part, levels - 1) for part in below)))


def _identical(first: object, second: object) -> bool:
    """Whether two expressions are written alike, over the same variables."""
    pairs = [(first, second)]
    while pairs:
        first, second = pairs.pop()
        if first is not second:
            alike = isinstance(first, IntExpr) == isinstance(second, IntExpr)
            if not alike or _label(first) != _label(second):
                return False
            pairs += zip(parts(first), parts(second), strict=True)
    return True
