"""The global constraints, and the expressions that Python has no operator for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, SupportsIndex, overload

from fzn_bee.api.arguments import conditions, constant, items, locate, operand
from fzn_bee.api.bee.templates import Array, Template, post, same_length
from fzn_bee.api.builder import Builder
from fzn_bee.api.expressions import (
    BoolExpr,
    BoolLike,
    Condition,
    Conditions,
    IntExpr,
    IntLike,
    Operand,
    Operation,
)
from fzn_bee.model.records import domain_of, interval

Transitions = Iterable[Iterable[Any]] | Mapping[tuple[Any, Any], Any]


class Globals:
    """The part of `Model` that states global constraints. Positions count from 0."""

    _builder: Builder

    def all_different(self, xs: Iterable[IntLike], *, exempt: Iterable[SupportsIndex] = ()) -> None:
        """No two take the same value, unless it is one of the `exempt` values."""
        self._post("all_different", "IK", _all_different, xs, exempt)

    def cumulative(
        self,
        starts: Iterable[IntLike],
        durations: Iterable[IntLike],
        demands: Iterable[IntLike],
        capacity: IntLike,
    ) -> None:
        """The tasks that run at any one time demand no more than the capacity between them."""
        self._post("cumulative", "IIIi", _cumulative, starts, durations, demands, capacity)

    def no_overlap(self, starts: Iterable[IntLike], durations: Iterable[IntLike]) -> None:
        """Of any two tasks, one ends by the time that the other starts."""
        self._post("no_overlap", "II", partial(_apart, "bee_disjunctive_strict"), starts, durations)

    def diffn(
        self,
        xs: Iterable[IntLike],
        ys: Iterable[IntLike],
        widths: Iterable[IntLike],
        heights: Iterable[IntLike],
    ) -> None:
        """No two rectangles overlap. Each has its lower left corner at `x, y`."""
        self._post("diffn", "IIII", partial(_apart, "bee_diffn"), xs, ys, widths, heights)

    def circuit(self, successors: Iterable[IntLike]) -> None:
        """Going from each node `i` to `successors[i]` makes one tour of all the nodes."""
        self._post("circuit", "I", lambda m, xs: m.add("bee_circuit", xs, 0), successors)

    def table(self, xs: Iterable[IntLike], rows: Iterable[Iterable[SupportsIndex]]) -> None:
        """The values of `xs` are one of the rows."""
        self._post("table", "IT", _table, xs, rows)

    def regular(
        self,
        xs: Iterable[IntLike],
        transitions: Transitions,
        start: Hashable,
        accepting: Iterable[Hashable],
    ) -> None:
        """An automaton that reads the values of `xs` from `start` ends in an accepting state.

        `transitions` holds triples `(state, value, next_state)`, or maps `(state, value)` to the
        next state. A missing one rejects. States may be numbers, names or any other keys.
        """
        if isinstance(accepting, str) or not isinstance(accepting, Iterable):
            raise TypeError(f"accepting must be a list of states, not {accepting!r}")
        self._post("regular", "I", partial(_regular, _moves(transitions), start, accepting), xs)

    def inverse(self, forward: Iterable[IntLike], backward: Iterable[IntLike]) -> None:
        """`forward[i] == j` exactly when `backward[j] == i`."""
        self._post("inverse", "II", _inverse, forward, backward)

    @overload
    def element(self, xs: Iterable[BoolExpr], index: IntLike) -> BoolExpr: ...

    @overload
    def element(self, xs: Iterable[IntLike], index: IntLike) -> IntExpr: ...

    @overload
    def element(self, xs: Iterable[Iterable[Any]], index: tuple[IntLike, ...]) -> IntExpr: ...

    def element(self, xs: Iterable[Any], index: IntLike | tuple[IntLike, ...]) -> IntExpr:
        """The expression `xs[index]`, or `xs[i][j]` for the index `(i, j)`.

        It has no value unless each subscript is from 0 to the last position.
        """
        return element(self._builder, xs, index if isinstance(index, tuple) else (index,))

    @overload
    def if_then_else(
        self, condition: BoolLike, then: BoolExpr, otherwise: BoolExpr
    ) -> BoolExpr: ...

    @overload
    def if_then_else(self, condition: BoolLike, then: IntLike, otherwise: IntLike) -> IntExpr: ...

    def if_then_else(self, condition: BoolLike, then: IntLike, otherwise: IntLike) -> IntExpr:
        """The expression `then if condition else otherwise`."""
        branches = _members(self._builder, "if_then_else", (otherwise, then))
        return _choice(self._builder, operand(self._builder, "b", condition), branches)

    def minimum(self, *xs: IntLike | Iterable[IntLike]) -> IntExpr:
        """The least of a list, or of several arguments, as an expression."""
        return extreme(self._builder, "minimum", xs[0] if len(xs) == 1 else xs)

    def maximum(self, *xs: IntLike | Iterable[IntLike]) -> IntExpr:
        """The greatest of a list, or of several arguments, as an expression."""
        return extreme(self._builder, "maximum", xs[0] if len(xs) == 1 else xs)

    def all_of(self, *constraints: Conditions) -> BoolExpr:
        """The condition that all of these hold. Python's own `all` cannot be used."""
        return Condition(self._builder, "and", conditions(self._builder, constraints))

    def any_of(self, *constraints: Conditions) -> BoolExpr:
        """The condition that at least one of these holds. Python's own `any` cannot be used."""
        return Condition(self._builder, "or", conditions(self._builder, constraints))

    def _post(self, name: str, kinds: str, lower: Callable[..., None], *args: Any) -> None:
        locate(self._builder, 2)
        post(self._builder, name, args, Template(kinds, lower))


def extreme(builder: Builder, name: str, xs: Any) -> IntExpr:
    """The "minimum" or "maximum" of a list."""
    return Operation(builder, name, _members(builder, name, items("I", xs)))


def element(builder: Builder, xs: Any, subscripts: Sequence[Any]) -> IntExpr:
    """An item of nested lists. Several subscripts become one, into the items in one row."""
    if getattr(xs, "ndim", len(subscripts)) != len(subscripts):
        raise ValueError(f"the array has {xs.ndim} axes, and needs a subscript for each")
    index, *others = (operand(builder, "i", subscript) for subscript in subscripts)
    members = list(items("I", xs, flat=False))
    for subscript in others:
        rows = [list(items("I", row, flat=False)) for row in members]
        for row in rows:
            same_length(rows[0], row)
        members, width = list(chain(*rows)), len(rows[0]) if rows else 0
        inside = Condition(builder, "and", (subscript >= 0, subscript < width))
        index = _choice(builder, inside, [-1, index * width + subscript])
    return _choice(builder, index, _members(builder, "element", members))


def _members(builder: Builder, name: str, xs: Iterable[Any]) -> list[Operand]:
    if not (members := [operand(builder, "i", x) for x in xs]):
        raise ValueError(f"the list is empty, in {name}")
    return members


def _choice(builder: Builder, index: Operand, members: list[Operand]) -> IntExpr:
    boolean = all(isinstance(member, BoolExpr | bool) for member in members)
    return (Condition if boolean else Operation)(builder, "element", (index, *members))


def _all_different(m: Builder, xs: Array, exempt: Array) -> None:
    if exempt:
        m.add("bee_all_different_except", xs, domain_of(exempt))
    else:
        m.add("bee_all_different", xs)


def _cumulative(m: Builder, starts: Array, durations: Array, demands: Array, capacity: int) -> None:
    same_length(starts, durations)
    same_length(starts, demands)
    m.add("bee_cumulative", starts, durations, demands, capacity)


def _apart(name: str, m: Builder, *columns: Array) -> None:
    for column in columns:
        same_length(columns[0], column)
    m.add(name, *columns)


def _table(m: Builder, xs: Array, rows: tuple[Array, ...]) -> None:
    if not xs:
        raise ValueError("the list is empty")
    for row in rows:
        same_length(xs, row)
    m.add("bee_table", xs, tuple(chain(*rows)))


def _inverse(m: Builder, forward: Array, backward: Array) -> None:
    same_length(forward, backward)
    m.add("bee_inverse", forward, 0, backward, 0)


def _moves(transitions: Transitions) -> dict[tuple[Hashable, int], Hashable]:
    if isinstance(transitions, Mapping):
        transitions = [(*key, state) for key, state in transitions.items()]
    moves: dict[tuple[Hashable, int], Hashable] = {}
    for transition in transitions:
        if not isinstance(transition, Iterable) or len(triple := tuple(transition)) != 3:
            raise TypeError(f"a transition is (state, value, next_state), not {transition!r}")
        state, value, following = triple
        if moves.setdefault((state, constant(value)), following) != following:
            raise ValueError(f"state {state!r} has two transitions for the value {value}")
    return moves


def _regular(
    moves: dict[tuple[Hashable, int], Hashable],
    start: Hashable,
    accepting: Iterable[Hashable],
    m: Builder,
    xs: Array,
) -> None:
    states = dict.fromkeys([start, *(state for state, _ in moves), *moves.values()])
    numbers = {state: number for number, state in enumerate(states, 1)}
    symbols = sorted({value for _, value in moves}) or [0]
    first = symbols[0]
    if symbols[-1] - first >= len(symbols):  # The core wants symbols with no gaps between them.
        first, pairs = 0, tuple(chain(*enumerate(symbols)))
        codes = tuple(m.integer(interval(0, len(symbols) - 1)) for _ in xs)
        for pair in zip(codes, xs, strict=True):
            m.add("bee_table", pair, pairs)
        xs = codes
    cells = (numbers[moves[s, v]] if (s, v) in moves else 0 for s in states for v in symbols)
    final = domain_of(numbers[state] for state in accepting if state in numbers)
    m.add("bee_regular", xs, first, len(symbols), tuple(cells), 1, final)
