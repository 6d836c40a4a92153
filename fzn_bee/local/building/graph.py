"""The invariant graph while it is built: inputs, nodes that follow from them, and penalties.

A penalty is a node that is 0 where its constraint holds, and grows with the violation (Van
Hentenryck and Michel, Constraint-Based Local Search, 2005). Every node has bounds that hold for
any inputs, feasible or not, and these prove that no 64-bit sum overflows.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.model.records import Domain

Linear = tuple[dict[int, int], int]
"""Coefficients by node, and a constant. Never changed once made."""

LARGEST = 1 << 60
"""Leaves room in 64 bits for the difference of two sums, and for a move's step."""

INDEXED_VALUES = 10_000
"""A node with more values has no table from each value to the nodes that count it."""


class Unsupported(Exception):
    """Local search declines this model."""


class Tally(NamedTuple):
    """`COUNT` nodes over the same sources, for consecutive values."""

    sources: Sequence[int]
    weights: Sequence[int]
    first: int
    targets: Sequence[int]


def fixed(value: int) -> Linear:
    """A constant."""
    return {}, value


def term(node: int) -> Linear:
    """A node's value."""
    return {node: 1}, 0


def combine(parts: Iterable[tuple[int, Linear]], constant: int = 0) -> Linear:
    """A weighted sum."""
    terms: dict[int, int] = {}
    for weight, (inner, offset) in parts:
        constant += weight * offset
        for node, coefficient in inner.items():
            terms[node] = terms.get(node, 0) + weight * coefficient
    if 0 in terms.values():
        terms = {node: coefficient for node, coefficient in terms.items() if coefficient}
    return terms, constant


def minus(left: Linear, right: Linear, constant: int = 0) -> Linear:
    """`left - right + constant`."""
    return combine(((1, left), (-1, right)), constant)


def scaled(linear: Linear, weight: int, constant: int = 0) -> Linear:
    """`weight * linear + constant`."""
    return combine(((weight, linear),), constant)


class Graph:
    """Nodes by number. Node 0 is the constant 0."""

    def __init__(self) -> None:
        self.operation: list[int] = []
        self.sum: list[Linear] = []
        self.arguments: list[Sequence[int]] = []
        self.data: list[Sequence[int]] = []
        self.low: list[int] = []
        self.high: list[int] = []
        self.domains: dict[int, Domain] = {}
        """Those of the inputs."""
        self.reserved: set[int] = set()
        """The inputs that an ordering or a goal sets."""
        self.relabelled: set[int] = set()
        """Those that are a table of such an input, as predecessors are beside successors."""
        self.penalties: dict[int, None] = {}
        self.indicators: dict[int, dict[int, int]] = {}
        """For a node and a value, the `COUNT` node that says whether it has that value."""
        self.tallies: list[Tally] = []
        self._sums: dict[tuple[tuple[tuple[int, int], ...], int], int] = {}
        self._extremes: dict[int, tuple[int, int, Sequence[int]]] = {}
        self.add(ops.SUM, fixed(0), 0, 0)

    def add(
        self,
        operation: int,
        linear: Linear,
        low: int,
        high: int,
        arguments: Sequence[int] = (),
        data: Sequence[int] = (),
    ) -> int:
        """A new node. `bounds` must have seen its sum."""
        if low < -LARGEST or high > LARGEST:
            raise Unsupported("a value may pass 60 bits")
        self.operation.append(operation)
        self.sum.append(linear)
        self.arguments.append(arguments)
        self.data.append(data)
        self.low.append(low)
        self.high.append(high)
        return len(self.low) - 1

    def input(self, domain: Domain) -> int:
        """A new decision."""
        node = self.add(ops.INPUT, fixed(0), domain[0][0], domain[-1][1])
        self.domains[node] = domain
        return node

    def bounds(self, linear: Linear) -> tuple[int, int]:
        """The least and greatest value. Every partial sum is checked to fit."""
        terms, low = linear
        high, size, lows, highs = low, abs(low), self.low, self.high
        for node, coefficient in terms.items():
            least, most = coefficient * lows[node], coefficient * highs[node]
            if coefficient < 0:
                least, most = most, least
            low += least
            high += most
            size += (most if most > -least else -least) or abs(coefficient)
        if size > LARGEST:
            raise Unsupported("a sum may pass 60 bits")
        return low, high

    def node(self, linear: Linear) -> int:
        """A node with this value."""
        terms, constant = linear
        if not constant and len(terms) <= 1:
            node, coefficient = next(iter(terms.items()), (0, 1))
            if coefficient == 1:
                return node
        key = tuple(terms.items()), constant
        if key not in self._sums:
            self._sums[key] = self.add(ops.SUM, linear, *self.bounds(linear))
        return self._sums[key]

    def nodes(self, linears: Iterable[Linear]) -> list[int]:
        """A node for each."""
        return [self.node(linear) for linear in linears]

    def value(self, node: int) -> Linear:
        """A node's value, as a constant if it has only one."""
        return fixed(self.low[node]) if self.low[node] == self.high[node] else term(node)

    def excess(self, linear: Linear) -> Linear:
        """`max(0, linear)`."""
        low, high = self.bounds(linear)
        if low >= 0:
            return linear
        return term(self.add(ops.EXCESS, linear, 0, high)) if high > 0 else fixed(0)

    def absolute(self, linear: Linear) -> Linear:
        """`abs(linear)`."""
        low, high = self.bounds(linear)
        if low >= 0 or high <= 0:
            return linear if low >= 0 else scaled(linear, -1)
        return term(self.add(ops.ABSOLUTE, linear, 0, max(high, -low)))

    def at_most_zero(self, linear: Linear) -> Linear:
        """1 if `linear <= 0`, else 0."""
        low, high = self.bounds(linear)
        if high <= 0 or low > 0:
            return fixed(int(high <= 0))
        if high - low == 1:
            return scaled(linear, -1, 1)
        return term(self.add(ops.AT_MOST_ZERO, linear, 0, 1))

    def is_zero(self, linear: Linear) -> Linear:
        """1 if `linear == 0`, else 0."""
        low, high = self.bounds(linear)
        if high < 0 or low > 0 or low == high:
            return fixed(int(low == high == 0))
        if high - low == 1:
            return scaled(linear, -1 if high else 1, 1)
        if len(linear[0]) == 1 and high - low < INDEXED_VALUES:
            [(node, coefficient)] = linear[0].items()
            value, rest = divmod(-linear[1], coefficient)
            return fixed(0) if rest else term(self.indicator(node, value))
        return term(self.add(ops.IS_ZERO, linear, 0, 1))

    def indicator(self, node: int, value: int) -> int:
        """The node that is 1 if this one has the value, else 0."""
        known = self.indicators.setdefault(node, {})
        if value not in known:
            known[value] = self.add(ops.COUNT, fixed(0), 0, 1, (node,), (value,))
        return known[value]

    def indicated(self, node: int) -> tuple[int, int] | None:
        """The node and value of which this is the indicator, if it is one."""
        if self.operation[node] != ops.COUNT:
            return None
        source, value = self.arguments[node][0], self.data[node][0]
        return (source, value) if self.indicators.get(source, {}).get(value) == node else None

    def tally(self, sources: Sequence[int], weights: Sequence[int], values: range) -> list[int]:
        """For each value, the node with the total weight of the sources that have it."""
        low, high = sum(min(0, each) for each in weights), sum(max(0, each) for each in weights)
        targets = [self.add(ops.COUNT, fixed(0), low, high, sources, (each,)) for each in values]
        self.tallies.append(Tally(sources, weights, values.start, targets))
        return targets

    def clamp(self, linear: Linear, low: int, high: int) -> Linear:
        """The nearest value in `low..high`."""
        self.bounds(linear)
        return term(self.add(ops.CLAMP, linear, low, high))

    def lookup(self, index: Linear, table: Sequence[int]) -> Linear:
        """The entry at an index from 0, or the nearest one."""
        self.bounds(index)
        if id(table) not in self._extremes:
            self._extremes[id(table)] = min(table), max(table), table
        low, high, _ = self._extremes[id(table)]
        return self.value(self.add(ops.LOOKUP, index, low, high, data=table))

    def element(self, index: Linear, nodes: Sequence[int]) -> Linear:
        """The node at an index from 0, or the nearest one."""
        self.bounds(index)
        if not index[0]:
            return self.value(nodes[max(0, min(index[1], len(nodes) - 1))])
        lows, highs = [*map(self.low.__getitem__, nodes)], [*map(self.high.__getitem__, nodes)]
        if lows == highs:
            return self.lookup(index, lows)
        return term(self.add(ops.ELEMENT, index, min(lows), max(highs), nodes))

    def maximum(self, linears: Sequence[Linear]) -> Linear:
        """The greatest of at least one."""
        if len(linears) == 1:
            return linears[0]
        if len(linears) == 2 and not (linears[0][0] and linears[1][0]):
            floor, other = sorted(linears, key=lambda linear: len(linear[0]))
            return scaled(self.excess(minus(other, floor)), 1, floor[1])
        nodes = self.nodes(linears)
        low, high = max(self.low[each] for each in nodes), max(self.high[each] for each in nodes)
        return term(self.add(ops.MAXIMUM, fixed(0), low, high, nodes))

    def minimum(self, linears: Sequence[Linear]) -> Linear:
        """The least of at least one."""
        nodes = self.nodes(linears)
        low, high = min(self.low[each] for each in nodes), min(self.high[each] for each in nodes)
        return term(self.add(ops.MINIMUM, fixed(0), low, high, nodes))

    def product(self, left: Linear, right: Linear) -> Linear:
        """`left * right`."""
        if not (left[0] and right[0]):
            return scaled(right, left[1]) if right[0] else scaled(left, right[1])
        corners = [x * y for x in self.bounds(left) for y in self.bounds(right)]
        return term(self.add(ops.PRODUCT, left, min(corners), max(corners), (self.node(right),)))

    def quotient(self, dividend: Linear, divisor: Linear) -> Linear:
        """Rounded towards zero; 0 for a divisor of 0."""
        (low, high), (least, _) = self.bounds(dividend), self.bounds(divisor)
        size = max(-low, high) // max(1, least)
        low = 0 if low >= 0 and least >= 0 else -size
        return term(self.add(ops.QUOTIENT, dividend, low, size, (self.node(divisor),)))

    def distance(self, linear: Linear, domain: Domain) -> Linear:
        """How far the value is from a domain."""
        low, high = self.bounds(linear)
        ranges = [(max(a, low), min(b, high)) for a, b in domain if a <= high and b >= low]
        if not ranges or ranges[0] == (low, high):
            return fixed(int(not ranges))
        ends = [end for pair in ranges for end in pair]
        return term(self.add(ops.DISTANCE, linear, 0, high - low, data=ends))

    def require(self, linear: Linear) -> int:
        """Penalises `linear > 0`. Gives the penalty, or 0 if none is needed."""
        high = self.bounds(linear)[1]
        if high <= 0:
            return 0
        node = self.add(ops.EXCESS, linear, 0, high)
        self.penalties[node] = None
        return node

    def require_zero(self, linear: Linear) -> None:
        """Penalises `linear != 0`."""
        low, high = self.bounds(linear)
        if low >= 0 or high <= 0:
            self.require(linear if low >= 0 else scaled(linear, -1))
        else:
            self.penalties[self.add(ops.ABSOLUTE, linear, 0, max(high, -low))] = None

    def require_within(self, linear: Linear, domain: Domain) -> None:
        """Penalises values outside a domain."""
        if len(domain) != 1:
            self.require(self.distance(linear, domain))
            return
        low, high = self.bounds(linear)
        if low < domain[0][0]:
            self.require(scaled(linear, -1, domain[0][0]))
        if high > domain[0][1]:
            self.require(scaled(linear, 1, -domain[0][1]))

    def drop(self, penalty: int) -> None:
        """Removes a penalty that others, or the moves, make needless."""
        if penalty in self.penalties:
            del self.penalties[penalty]
            self.operation[penalty], self.sum[penalty] = ops.SUM, fixed(0)

    def derive(self, node: int, linear: Linear) -> None:
        """Makes an input follow an expression, as far as its bounds allow."""
        self.bounds(linear)
        self.require_within(term(node), self.domains.pop(node))
        self.operation[node], self.sum[node] = ops.CLAMP, linear

    def free(self, node: int) -> bool:
        """Whether this is an input that moves may set on its own."""
        return node in self.domains and node not in self.reserved

    def wide(self, node: int) -> bool:
        """Whether a node's bounds leave more than two values."""
        return self.high[node] - self.low[node] > 1

    def ordered(self, node: int) -> bool:
        """Whether this is an `ELEMENT` whose index an ordering sets."""
        return self.operation[node] == ops.ELEMENT and all(
            index in self.reserved or index in self.relabelled for index in self.sum[node][0]
        )

    def sources(self, routes: bool) -> list[list[int]]:
        """What each node reads. Each shared array is one more entry, after the nodes.

        Without `routes`, the arrays of `ordered` nodes are left out, and no cycle may remain.
        """
        sources = [list(terms) for terms, _ in self.sum]
        shared: dict[int, int] = {}
        for node, arguments in enumerate(self.arguments):
            if len(arguments) == 1:
                sources[node] += arguments
            elif arguments and (routes or not self.ordered(node)):
                if id(arguments) not in shared:
                    shared[id(arguments)] = len(sources)
                    sources.append(list(arguments))
                sources[node].append(shared[id(arguments)])
        return sources


def depths(sources: list[list[int]]) -> list[int]:
    """The longest path to each node; -1 for one that is on a cycle or comes after one."""
    readers = transposed(sources)
    waiting = [len(each) for each in sources]
    depth = [-1] * len(sources)
    ready, level = [node for node, count in enumerate(waiting) if not count], 0
    while ready:
        following = []
        for node in ready:
            depth[node] = level
            for reader in readers[node]:
                waiting[reader] -= 1
                if not waiting[reader]:
                    following.append(reader)
        ready, level = following, level + 1
    return depth


def transposed(sources: list[list[int]]) -> list[list[int]]:
    """The same edges, the other way round."""
    readers: list[list[int]] = [[] for _ in sources]
    for node, each in enumerate(sources):
        for source in each:
            readers[source].append(node)
    return readers
