"""Floats as expressions over the integers, with their bounds and their values in a solution."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any, NamedTuple

from fzn_bee.floats.numbers import FUNCTIONS, Number, applied, divided, times, total
from fzn_bee.floats.records import TOLERANCE
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import INFINITY, Constraint, Domain

Terms = tuple[tuple[Number, int], ...]
"""Pairs of a coefficient and what it multiplies."""

Bounds = tuple[Number, Number]

NOWHERE = Constraint("", ())
"""The origin of what no constraint asked for."""


class Comparison(NamedTuple):
    """`sum of terms + constant` stands in the relation to 0."""

    terms: Terms
    constant: Number
    relation: str
    control: int | None = None
    """The Boolean that says whether it holds; None if it must."""
    half: bool = False
    """Whether the Boolean only implies it."""
    origin: Constraint = NOWHERE


class Node(NamedTuple):
    """An operation on earlier nodes."""

    operation: str
    """`integer`, `linear`, or a name that `numbers.applied` takes."""
    arguments: tuple[int, ...]
    bounds: Bounds
    data: Any = None
    """An integer's variable, or the coefficients and the constant of a linear node."""
    origin: Constraint = NOWHERE


class Graph:
    """Nodes in an order in which they can be evaluated. A constant is a linear node."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def integer(self, variable: int, domain: Domain) -> int:
        """The node of an integer variable."""
        low, high = (domain[0][0], domain[-1][1]) if domain else (0, 0)
        bounds = -inf if low == -INFINITY else low, inf if high == INFINITY else high
        return self._add(Node("integer", (), bounds, variable))

    def linear(self, terms: Terms, constant: Number, origin: Constraint = NOWHERE) -> int:
        """The node of a sum."""
        if len(terms) == 1 and terms[0][0] == 1 and not constant:
            return terms[0][1]
        data = tuple(coefficient for coefficient, _ in terms), constant
        arguments = tuple(node for _, node in terms)
        return self._add(Node("linear", arguments, self.extent(terms, constant), data, origin))

    def call(self, name: str, arguments: Sequence[int], origin: Constraint) -> int:
        """The node of a function's value. An element's first argument is its index."""
        bounds = _image(name, [self.nodes[node].bounds for node in arguments])
        if name == "times" and arguments[0] == arguments[1]:
            bounds = max(bounds[0], 0), bounds[1]
        return self._add(Node(name, tuple(arguments), bounds, None, origin))

    def extent(self, terms: Terms, constant: Number) -> Bounds:
        """The bounds of a sum."""
        ends = [sorted(times(c, end) for end in self.nodes[node].bounds) for c, node in terms]
        return (
            total([constant, *(low for low, _ in ends)]),
            total([constant, *(high for _, high in ends)]),
        )

    def below(self, roots: Iterable[int], known: Any = ()) -> list[int]:
        """These nodes and all that they depend on, in order, but for those that are `known`."""
        found, waiting = set(), list(roots)
        while waiting:
            if (node := waiting.pop()) not in found and node not in known:
                found.add(node)
                waiting += self.nodes[node].arguments
        return sorted(found)

    def values(self, integers: Sequence[int]) -> list[Number]:
        """Each node's value in a solution."""
        values: list[Number] = []
        for operation, arguments, _, data, _ in self.nodes:
            inputs = [values[node] for node in arguments]
            if operation == "integer":
                values.append(integers[data])
            elif operation == "linear":
                values.append(total([data[1], *map(times, data[0], inputs)]) if inputs else data[1])
            elif (value := applied(operation, inputs, TOLERANCE)) is not None:
                values.append(value)
            else:
                raise BeeError(f"{operation} has no value as a float in the solution found")
        return values


def _image(name: str, arguments: list[Bounds]) -> Bounds:
    """Bounds on a function's values, given those of its arguments."""
    low, high = arguments[0]
    match name:
        case "element":
            entries = arguments[int(max(low, 1)) : int(min(max(high, 0), len(arguments))) + 1]
            return min((b[0] for b in entries), default=0), max((b[1] for b in entries), default=0)
        case "min" | "max":
            pick = min if name == "min" else max
            return pick(each[0] for each in arguments), pick(each[1] for each in arguments)
        case "abs":
            return max(low, -high, 0), max(-low, high)
        case "times":
            return _product(arguments[0], arguments[1])
        case "div":
            return _product(arguments[0], _reciprocal(*arguments[1]))
        case "pow":
            return _powers(arguments[0], arguments[1])
    function = FUNCTIONS[name]
    if function.image:
        return function.image
    least, most = applied(name, [low], inf), applied(name, [high], inf)
    return -inf if least is None or least == inf else least, inf if most is None else most


def _product(first: Bounds, second: Bounds) -> Bounds:
    corners = [times(x, y) for x in first for y in second]
    return min(corners), max(corners)


def _reciprocal(low: Number, high: Number) -> Bounds:
    if low < 0 < high or low == high == 0:
        return -inf, inf
    return divided(1, high) if high else -inf, divided(1, low) if low else inf


def _powers(base: Bounds, exponent: Bounds) -> Bounds:
    """A power of a positive base is monotone in each argument. So is one of a base's magnitude."""
    if exponent[0] == exponent[1] and exponent[0] % 2 == 0:
        base = _image("abs", [base])
    if base[0] < 0 or inf in (base[1], -exponent[0], exponent[1]):
        return 0 if base[0] >= 0 else -inf, inf
    corners = [applied("pow", [x, y]) for x in base for y in exponent]
    known = [corner for corner in corners if corner is not None]
    return (min(known), max(known)) if len(known) == len(corners) else (0, inf)
