"""Penalties for the global constraints, and notes of those that moves can keep whole."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from fzn_bee.local import operations as ops
from fzn_bee.local.building.graph import (
    Graph,
    Linear,
    Unsupported,
    combine,
    fixed,
    minus,
    scaled,
    term,
)
from fzn_bee.model.records import Constraint, Domain

_PAIRS = 50_000
"""The most penalties for pairs in one model. Beyond it, set-up would dwarf the model's size."""

_VALUES_A_VARIABLE = 30
"""An all-different with more values for each variable compares pairs, and counts no values."""


Axes = list[tuple[list[Linear], list[Linear]]]
"""For each dimension, the boxes' starts and sizes."""


@dataclass
class Distinct:
    """Nodes whose values differ, and the penalties that say so."""

    members: list[int]
    penalties: list[int]
    shape: int = ops.SEQUENCE
    first: int = 0
    """In a circuit, the value that stands for the first member."""
    repeated: int | None = None
    """A value that any number of members may have."""
    exact: bool = False
    """Whether each other value must be taken."""


class Globals:
    """Adds global constraints to a graph."""

    def __init__(self, graph: Graph, relabel: bool) -> None:
        self._graph = graph
        self._relabel = relabel
        self._pairs = 0
        self._chains: dict[tuple[int, ...], tuple[list[int], list[Linear]]] = {}
        self.distinct: list[Distinct] = []
        self.boxes: list[tuple[Axes, set[int]]] = []
        """Each `diffn`, with its penalties."""
        self.precedence: tuple[Sequence[int], Sequence[int]] = (), ()
        """Values and variables of a precedence that has no penalty: relabelling must meet it."""

    def post(self, constraint: Constraint, args: list[Any]) -> None:
        """Adds one constraint, whose variables `args` gives as expressions."""
        match name := constraint.name.removeprefix("bee_"):
            case "all_different":
                self._all_different(args[0], ())
            case "all_different_except":
                self._all_different(*args)
            case "circuit" | "subcircuit":
                self.circuit(args[0], args[1], name == "circuit")
            case "inverse":
                self._inverse(*args)
            case "table":
                self._table(*args)
            case "regular":
                self._regular(*args)
            case "cumulative":
                self._cumulative(*args)
            case "disjunctive" | "disjunctive_strict":
                self._disjunctive(args[0], args[1], name != "disjunctive")
            case "diffn" | "diffn_nonstrict":
                axes = [(args[0], args[2]), (args[1], args[3])]
                self.boxes.append((axes, self._apart(axes, name == "diffn")))
            case "value_precede_chain":
                self._note_chain(list(args[0]), constraint.args[1], args[1])
            case "assume":
                for flag in args[0]:
                    self._graph.require(scaled(flag, -1, 1))
            case _:
                raise Unsupported(f"it has no penalty for {constraint.name}")

    def finish(self) -> None:
        """Leaves the longest precedence to relabelling, if that is wanted, and adds the others."""
        if self._relabel and self._chains:
            variables = max(self._chains, key=len)
            self.precedence = self._chains.pop(variables)[0], variables
        for values, linears in self._chains.values():
            self._precede(values, linears)

    def lex_violation(self, left: list[Linear], right: list[Linear], strict: bool) -> Linear:
        """Positive if `left` comes after `right`, or equals it where that is not allowed."""
        graph = self._graph
        after = fixed(int(len(left) + strict > len(right)))
        for x, y in reversed(list(zip(left, right, strict=False))):
            after = scaled(graph.at_most_zero(combine(((1, x), (-1, y), (1, after)))), -1, 1)
        return after

    def _count_pairs(self, size: int) -> None:
        self._pairs += size * (size - 1) // 2
        if self._pairs > _PAIRS:
            raise Unsupported("too many pairs")

    def _all_different(self, linears: list[Linear], exempt: Domain) -> Distinct:
        graph = self._graph
        nodes = graph.nodes(linears)
        low = min((graph.low[node] for node in nodes), default=0)
        high = max((graph.high[node] for node in nodes), default=0)
        note = Distinct(nodes, [])
        if high - low > _VALUES_A_VARIABLE * len(nodes):
            self._count_pairs(len(nodes))
            excused = [graph.at_most_zero(graph.distance(each, exempt)) for each in linears]
            for (x, excuse), (y, _) in combinations(zip(linears, excused, strict=True), 2):
                graph.require(minus(graph.is_zero(minus(x, y)), excuse))
            return note
        values = range(low, high + 1)
        free = {value for a, b in exempt for value in range(max(a, low), min(b, high) + 1)}
        for value, count in zip(values, graph.tally(nodes, [1] * len(nodes), values), strict=True):
            if value not in free:
                note.penalties.append(graph.require(({count: 1}, -1)))
        if len(free) <= 1:
            note.repeated = min(free, default=None)
            self.distinct.append(note)
        return note

    def _permutation(self, linears: list[Linear], first: int) -> Distinct:
        for each in linears:
            self._graph.require_within(each, ((first, first + len(linears) - 1),))
        return self._all_different(linears, ())

    def circuit(self, successors: list[Linear], first: int, whole: bool) -> None:
        """Adds a circuit, or unless `whole` a subcircuit."""
        graph = self._graph
        if not successors:
            return
        note = self._permutation(successors, first)
        note.shape, note.first = ops.CIRCUIT if whole else ops.SUBCIRCUIT, first
        graph.bounds(fixed(first))
        stray = graph.add(ops.OFF_CYCLE, fixed(first), 0, len(successors), note.members)
        note.penalties.append(graph.require(term(stray)))
        for node, successor in enumerate(successors if whole else (), first):
            loop = graph.require(graph.is_zero(scaled(successor, 1, -node)))
            if len(successors) > 1:
                note.penalties.append(loop)

    def _inverse(
        self, forward: list[Linear], first: int, backward: list[Linear], other: int
    ) -> None:
        graph = self._graph
        if len(forward) != len(backward):
            raise Unsupported("an inverse of another length")
        self._permutation(forward, other)
        nodes = graph.nodes(backward)
        for index, value in enumerate(forward, first):
            graph.require_zero(scaled(graph.element(scaled(value, 1, -other), nodes), 1, -index))

    def _table(self, linears: list[Linear], cells: Sequence[int]) -> None:
        graph = self._graph
        graph.bounds(fixed(max(map(abs, cells), default=0)))
        nodes = graph.nodes(linears)
        graph.require(term(graph.add(ops.MISMATCHES, fixed(0), 0, len(nodes), nodes, cells)))

    def _regular(
        self,
        word: list[Linear],
        first: int,
        symbols: int,
        transitions: Sequence[int],
        start: int,
        accepting: Domain,
    ) -> None:
        """A symbol that is refused has a penalty, and leads where it most often does."""
        graph = self._graph
        if not start or not transitions:
            raise Unsupported("an empty automaton")
        usual = [
            max(counts := Counter(filter(None, transitions[symbol::symbols])), default=start,
                key=counts.__getitem__)
            for symbol in range(symbols)
        ]  # fmt: skip
        following = [to or usual[cell % symbols] for cell, to in enumerate(transitions)]
        refused = [int(not to) for to in transitions]
        state = fixed(start)
        for symbol in word:
            graph.require_within(symbol, ((first, first + symbols - 1),))
            cell = combine(((symbols, state), (1, symbol)), -symbols - first)
            graph.require(graph.lookup(cell, refused))
            state = graph.lookup(cell, following)
        graph.require(scaled(graph.at_most_zero(graph.distance(state, accepting)), -1, 1))

    def _cumulative(
        self, starts: list[Linear], durations: list[Linear], demands: list[Linear], limit: Linear
    ) -> None:
        graph = self._graph
        for each in (*durations, *demands, limit):
            graph.require(scaled(each, -1))
        nodes = graph.nodes((*starts, *durations, *demands))
        longest = sum(max(0, graph.bounds(each)[1]) for each in durations)
        tallest = sum(max(0, graph.bounds(each)[1]) for each in demands)
        energy = max(1, longest) * max(1, tallest)
        graph.require(term(graph.add(ops.OVERLOAD, limit, 0, energy, nodes)))

    def _disjunctive(self, starts: list[Linear], durations: list[Linear], strict: bool) -> None:
        if strict and any(self._graph.bounds(each)[0] <= 0 for each in durations):
            for each in durations:
                self._graph.require(scaled(each, -1))
            self._apart([(starts, durations)], strict)
        else:
            self._cumulative(starts, durations, [fixed(1)] * len(starts), fixed(1))

    def _apart(self, axes: Axes, strict: bool) -> set[int]:
        """Penalises each pair of boxes by the least shift that would part them."""
        graph, boxes = self._graph, len(axes[0][0])
        self._count_pairs(boxes)
        penalties = set()
        spans = [
            [(graph.bounds(x)[0], graph.bounds(x)[1] + graph.bounds(d)[1]) for x, d in sides]
            for sides in (zip(*axis, strict=True) for axis in axes)
        ]
        for i, j in combinations(range(boxes), 2):
            if any(span[i][1] <= span[j][0] or span[j][1] <= span[i][0] for span in spans):
                continue
            depths = []
            for starts, sizes in axes:
                for a, b in ((i, j), (j, i)):
                    depths.append(combine(((1, starts[a]), (1, sizes[a]), (-1, starts[b]))))
                    if not strict and graph.bounds(sizes[a])[0] <= 0:
                        depths.append(graph.absolute(sizes[a]))
            penalties.add(graph.require(graph.minimum(depths)))
        return penalties

    def _note_chain(
        self, values: list[int], variables: tuple[int, ...], linears: list[Linear]
    ) -> None:
        """Joins precedences over the same variables where one goes on from another."""
        chain = self._chains.setdefault(variables, (values, linears))[0]
        if chain is values:
            return
        if chain and chain[-1:] == values[:1] and set(chain).isdisjoint(values[1:]):
            chain += values[1:]
        else:
            self._precede(values, linears)

    def _precede(self, values: list[int], linears: list[Linear]) -> None:
        """No variable's rank in the chain passes the highest before it by more than one."""
        graph = self._graph
        if not values:
            return
        low, high = min(values) - 1, max(values) + 1
        if high - low > _PAIRS:
            raise Unsupported("a precedence of far-flung values")
        ranks = [0] * (high - low + 1)
        for rank, value in enumerate(values, 1):
            ranks[value - low] = rank
        highest = fixed(0)
        for each in linears:
            own = graph.lookup(scaled(each, 1, -low), ranks)
            graph.require(minus(own, highest, -1))
            highest = graph.maximum([highest, own])
