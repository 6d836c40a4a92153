"""Finds an input that could change a node, by a random walk against the graph's edges."""

from fzn_bee.local.functions import Nodes
from fzn_bee.local.operations import (
    ABSOLUTE,
    AT_MOST_ZERO,
    CLAMP,
    COUNT,
    ELEMENT,
    EXCESS,
    INPUT,
    IS_ZERO,
    MAXIMUM,
    MINIMUM,
    STILL,
)
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64
from fzn_bee.native.randomness import Generator

_LONGEST_WALK = declare(i64, 200)
"""Ends a walk that goes round a route."""

_FAR = declare(i64, 1 << 60)


@final
@cclass
class Blame:
    """After `trace`, `wanted` is the change in the input that would help, or 0 if unknown."""

    nodes: Nodes
    random: Generator
    owner: Words
    wanted: i64

    def __init__(self, nodes: Nodes, random: Generator, owner: Words) -> None:
        self.nodes, self.random, self.owner = nodes, random, owner
        self.wanted = 0

    @cfunc
    def trace(self, node: i64, wanted: i64) -> i64:
        """An input that can move, or 0."""
        steps: i64 = _LONGEST_WALK
        self.wanted = wanted
        while node and self.nodes.operation[node] != INPUT:
            steps -= 1
            self.nodes.work += 4
            node = self._step(node) if steps else 0
        return node if self.owner[node] != STILL else 0

    @cfunc
    def _step(self, node: i64) -> i64:
        operation: i64 = self.nodes.operation[node]
        total: i64 = self.nodes.total[node]
        arguments: i64 = self.nodes.argument_count[node]
        if operation == COUNT:
            return self._counted(node, arguments)
        if operation == MAXIMUM or operation == MINIMUM:  # noqa: SIM109
            if self.wanted and (self.wanted < 0) == (operation == MAXIMUM):
                return self._holding(node, arguments, self.nodes.value[node])
            return self.nodes.argument(node, self.random.below(arguments))
        if operation == ELEMENT and self.random.below(2):
            return self.nodes.selected(node)
        if operation == AT_MOST_ZERO:
            self.wanted = -total if total > 0 else 1 - total
        elif operation == IS_ZERO:
            self.wanted = -total
        elif operation == ABSOLUTE:
            self.wanted = -self.wanted if total < 0 else self.wanted
        elif operation == EXCESS or operation == CLAMP:  # noqa: SIM109
            self.wanted += self.nodes.value[node] - total if self.wanted else 0
        elif operation > COUNT:
            self.wanted = 0
            terms: i64 = self.nodes.term_start[node + 1] - self.nodes.term_start[node]
            if arguments and operation != ELEMENT and (terms == 0 or self.random.below(2)):
                return self.nodes.argument(node, self.random.below(arguments))
        self.wanted = max(-_FAR, min(self.wanted, _FAR))
        return self._term(node)

    @cfunc
    def _counted(self, node: i64, arguments: i64) -> i64:
        if self.wanted < 0 or (self.wanted == 0 and self.nodes.value[node]):
            self.wanted = 0
            return self._holding(node, arguments, self.nodes.datum(node))
        source: i64 = self.nodes.argument(node, self.random.below(arguments))
        self.wanted = self.nodes.datum(node) - self.nodes.value[source]
        return source

    @cfunc
    def _holding(self, node: i64, arguments: i64, value: i64) -> i64:
        """An argument that has the value."""
        index: i64 = self.random.below(arguments)
        step: i64 = 2 * self.random.below(2) - 1
        tries: i64 = 0
        while tries < arguments and self.nodes.value[self.nodes.argument(node, index)] != value:
            tries += 1
            index += step
            index = 0 if index == arguments else arguments - 1 if index < 0 else index
        self.nodes.work += tries >> 2
        return self.nodes.argument(node, index) if tries < arguments else 0

    @cfunc
    def _term(self, node: i64) -> i64:
        """A term that is not yet at its bound in the direction wanted."""
        start: i64 = self.nodes.term_start[node]
        count: i64 = (self.nodes.term_start[node + 1] - start) >> 1
        index: i64 = self.random.below(count)
        step: i64 = 2 * self.random.below(2) - 1
        tries: i64
        for tries in range(count):
            source: i64 = self.nodes.terms[start + 2 * index]
            weight: i64 = self.nodes.terms[start + 2 * index + 1]
            rises: bool = (weight > 0) == (self.wanted > 0)
            bound: i64 = self.nodes.high[source] if rises else self.nodes.low[source]
            still: bool = self.owner[source] == STILL and self.nodes.operation[source] == INPUT
            if not still and (self.wanted == 0 or self.nodes.value[source] != bound):
                size: i64 = max(weight, -weight)
                amount: i64 = max(self.wanted, -self.wanted)
                amount = amount if size == 1 else (amount + size - 1) // size
                self.wanted = amount if rises else -amount
                self.nodes.work += tries >> 1
                return source
            index += step
            index = 0 if index == count else count - 1 if index < 0 else index
        self.nodes.work += count >> 1
        return 0
