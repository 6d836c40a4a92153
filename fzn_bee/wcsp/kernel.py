# cython: cdivision=True
"""The compiled unit: depth-first branch and bound, which can be left and resumed."""

from array import array

from fzn_bee.model.network import Network
from fzn_bee.native import Reals, Words, cclass, cfunc, compiled, declare, final, i64
from fzn_bee.native.vectors import ENDLESS, words_of, zeros
from fzn_bee.wcsp.capacities import Capacities
from fzn_bee.wcsp.consistency import ARC, UNIT, Consistency

COMPILED = compiled

PATIENCE = declare(i64, 4)
"""Sweeps go on while so many more like the last two would close the gap."""

ROOT_PATIENCE = declare(i64, 300)


@final
@cclass
class Tree:
    """A variable takes its cheapest value first, and then loses that value and its like."""

    _node: Consistency
    _capacities: Capacities
    _saved: Words
    """The state before each decision."""
    _decisions: Words
    """A variable and a value for each."""
    _depth: i64
    """Negative once the tree is exhausted."""
    _open: Reals
    """By depth: the share of the whole tree that is still to be searched there."""
    _failed: i64
    """The variable of the last decision that was undone."""
    _bound: i64
    _classes: Words
    _uses: Words
    """By value: how many of the decisions give it to a variable."""

    def __init__(self, network: Network) -> None:
        node = self._node = Consistency(network)
        node.limit = UNIT * (network.top - 1)
        self._capacities = Capacities(node, network.rows)
        self._saved = zeros(node.count * node.size)
        self._decisions = zeros(2 * node.count)
        self._open = array("d", [1.0] * (node.count + 1))
        widest = max([len(costs) for costs in network.unary], default=0)
        self._classes = words_of(network.classes or range(widest))
        self._uses = zeros(widest)
        self._depth = self._bound = self._failed = 0

    def exhausted(self) -> bool:
        """Whether no assignment is cheaper than the last one found, or than the last `below`."""
        return self._depth < 0

    def bound(self) -> int:
        """No such assignment costs less."""
        return (self._bound + UNIT - 1) // UNIT

    def progress(self) -> float:
        """About the share of the tree that is searched."""
        rest: float = 0.0
        for depth in range(self._depth + 1):
            rest += self._open[depth]
        return 1 - rest

    def search(self, steps: i64, below: int) -> tuple[int, list[int]] | None:
        """Go on for about so many steps. The best assignment met that costs less, with its cost."""
        node = self._node
        node.limit = min(node.limit, UNIT * (below - 1))
        node.steps = 0
        found = None
        while self._depth >= 0 and node.steps < steps:
            if not self._tighten():
                self._backtrack()
            elif (x := self._choose()) >= 0:
                self._decide(x)
            else:
                values = [node.values[node.first[y]] for y in range(node.count)]
                found = node.state[0] // UNIT, values
                node.limit = node.state[0] - UNIT
        return found

    @cfunc
    def _tighten(self) -> bool:
        node = self._node
        patience = PATIENCE if self._depth else ROOT_PATIENCE
        again = self._capacities.propagate() >= 0
        if not again:
            return False
        while again:
            before = node.state[0]
            if not (node.sweep(1) and node.sweep(-1)):
                return False
            dropped = self._capacities.propagate()
            if dropped < 0:
                return False
            again = dropped > 0 or (node.state[0] - before) * patience > node.limit - node.state[0]
        if not self._depth:
            self._bound = node.state[0]
        return True

    @cfunc
    def _choose(self) -> i64:
        """The variable that failed last, or one with few values and many neighbours. -1 if none."""
        node = self._node
        arcs = node.arcs
        if node.left(self._failed):
            return self._failed
        chosen: i64 = -1
        best: float = 0.0
        for x in range(node.count):
            if node.left(x):
                score: float = 1.0
                for arc in range(arcs.start[x], arcs.stop[x], ARC):
                    score += node.left(arcs.data[arc]) > 0
                if score > best * node.left(x):
                    best = score / node.left(x)
                    chosen = x
        return chosen

    @cfunc
    def _decide(self, x: i64) -> None:
        node = self._node
        depth = self._depth
        for at in range(node.size):
            self._saved[depth * node.size + at] = node.state[at]
        node.steps += node.size
        self._decisions[2 * depth] = x
        self._decisions[2 * depth + 1] = node.cheapest[x]
        self._open[depth + 1] = self._open[depth] * self._like(x, node.cheapest[x]) / node.left(x)
        self._uses[node.cheapest[x]] += 1
        self._open[depth] -= self._open[depth + 1]
        self._depth += 1
        node.assign(x, node.cheapest[x])

    @cfunc
    def _backtrack(self) -> None:
        node = self._node
        self._depth -= 1
        depth = self._depth
        if depth >= 0:
            for at in range(node.size):
                node.state[at] = self._saved[depth * node.size + at]
            self._failed = self._decisions[2 * depth]
            self._refute(self._failed, self._decisions[2 * depth + 1])

    @cfunc
    def _refute(self, x: i64, value: i64) -> None:
        """Drop the value and those like it, or end the node if no other is left."""
        node = self._node
        self._uses[value] -= 1
        if self._like(x, value) == node.left(x):
            node.state[0] = ENDLESS
            return
        for at in range(node.first[x] + node.left(x) - 1, node.first[x] - 1, -1):
            if self._alike(node.values[at], value):
                node.remove(x, node.values[at])

    @cfunc
    def _like(self, x: i64, value: i64) -> i64:
        """How many of a variable's values are like this one, which is among them."""
        node = self._node
        count: i64 = 0
        for at in range(node.first[x], node.first[x] + node.left(x)):
            count += self._alike(node.values[at], value)
        return count

    @cfunc
    def _alike(self, a: i64, b: i64) -> bool:
        """Values of one class can change places until a decision uses either."""
        unused = self._uses[a] + self._uses[b] == 0
        return a == b or (unused and self._classes[a] == self._classes[b])
