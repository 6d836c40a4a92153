"""A network's lower bound, from moving costs between its tables without changing any total.

A sweep gathers at each variable what the edges behind it must cost, and shares that among the edges
ahead (TRW-S: Kolmogorov, 2006). No table goes below 0 on the values that are left, so what has
been moved out of them all is a bound. The arithmetic is exact, in fractions of a unit.
"""

from fzn_bee.model.network import Network
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64, inline
from fzn_bee.native.vectors import ENDLESS, Lists, lists_of, words_of, zeros

UNIT = declare(i64, 128)
"""So many fractions make a unit of cost."""

ARC = declare(i64, 4)
"""An arc's words: the other variable, its table, and what it has moved to this and to that one."""


@final
@cclass
class Consistency:
    """All that backtracking must restore is in `state`."""

    state: Words
    """The bound; each variable's count of values left, or 0 once settled; the unary costs; and for
    each arc and value, the cost that has moved from its table to that value."""
    size: i64
    count: i64
    limit: i64
    """Only totals up to this many fractions are wanted."""
    arcs: Lists
    values: Words
    """For each variable from `first` on, with those that are left at the front."""
    first: Words
    cheapest: Words
    """For each variable, its value that cost least when it was last visited."""
    steps: i64
    _tables: Words

    def __init__(self, network: Network) -> None:
        sizes = [len(costs) for costs in network.unary]
        self.count = len(sizes)
        self.values = words_of([value for size in sizes for value in range(size)])
        self.first = zeros(self.count)
        for x in range(self.count):
            self.first[x + 1] = self.first[x] + sizes[x]
        state = [0, *sizes, *[UNIT * cost for costs in network.unary for cost in costs]]
        self._tables = zeros(2 * sum([len(edge.costs) for edge in network.edges]))
        arcs: list[list[int]] = [[] for _ in sizes]
        table: i64 = 0
        for a, b, costs in network.edges:
            self._store(table, words_of(costs), sizes[a], sizes[b])
            arcs[a] += [b, table, len(state), len(state) + sizes[a]]
            arcs[b] += [a, table + len(costs), len(state) + sizes[a], len(state)]
            state += [0] * (sizes[a] + sizes[b])
            table += 2 * len(costs)
        self.arcs = lists_of(arcs)
        self.state = words_of(state)
        self.size = len(state)
        self.cheapest = zeros(self.count)
        self.limit = self.steps = 0

    @cfunc
    def _store(self, table: i64, costs: Words, rows: i64, columns: i64) -> None:
        """Row by row, and then column by column."""
        for a in range(rows):
            for b in range(columns):
                cost = UNIT * costs[a * columns + b]
                self._tables[table + a * columns + b] = cost
                self._tables[table + rows * columns + b * rows + a] = cost

    @cfunc
    @inline
    def left(self, x: i64) -> i64:
        return self.state[1 + x]

    @cfunc
    def assign(self, x: i64, value: i64) -> None:
        self._exchange(x, value, 0)
        self.state[1 + x] = 1
        self._settle(x)

    @cfunc
    def remove(self, x: i64, value: i64) -> None:
        self.state[1 + x] -= 1
        self._exchange(x, value, self.left(x))

    @cfunc
    def _exchange(self, x: i64, value: i64, place: i64) -> None:
        at = self.first[x]
        while self.values[at] != value:
            at += 1
        self.values[at] = self.values[self.first[x] + place]
        self.values[self.first[x] + place] = value

    @cfunc
    def sweep(self, step: i64) -> bool:
        """Forwards for a step of 1, and backwards for -1. False if the bound passes the limit."""
        x = 0 if step > 0 else self.count - 1
        while 0 <= x < self.count and self.state[0] <= self.limit:
            if self.left(x):
                self._visit(x, step)
            x += step
        return self.state[0] <= self.limit

    @cfunc
    def _visit(self, x: i64, step: i64) -> None:
        arcs = self.arcs
        behind: i64 = 0
        ahead: i64 = 0
        for arc in range(arcs.start[x], arcs.stop[x], ARC):
            if self.left(arcs.data[arc]):
                if (arcs.data[arc] - x) * step > 0:
                    ahead += 1
                else:
                    behind += 1
                    self._project(x, arc)
        self.steps += 10 + arcs.stop[x] - arcs.start[x]
        self._prune(x)
        if self.left(x) == 1:
            self._settle(x)
        elif ahead and self.left(x):
            self._extend(x, step, ahead, max(ahead, behind))

    @cfunc
    @inline
    def _project(self, x: i64, arc: i64) -> None:
        """Move each row's least cost to its value."""
        state = self.state
        values = self.values
        y = self.arcs.data[arc]
        mine = self.arcs.data[arc + 2]
        yours = self.arcs.data[arc + 3]
        width = self.first[y + 1] - self.first[y]
        for at in range(self.first[x], self.first[x] + self.left(x)):
            row = self.arcs.data[arc + 1] + values[at] * width
            least = ENDLESS
            for other in range(self.first[y], self.first[y] + self.left(y)):
                least = min(least, self._tables[row + values[other]] - state[yours + values[other]])
            state[self._unary(x) + values[at]] += least - state[mine + values[at]]
            state[mine + values[at]] = least
        self.steps += (3 + self.left(x)) * (3 + self.left(y))

    @cfunc
    @inline
    def _unary(self, x: i64) -> i64:
        return 1 + self.count + self.first[x]

    @cfunc
    def _prune(self, x: i64) -> None:
        """Move the least unary cost to the bound, and drop the values that then cost too much."""
        state = self.state
        values = self.values
        unary = self._unary(x)
        least = ENDLESS
        for at in range(self.first[x], self.first[x] + self.left(x)):
            if state[unary + values[at]] < least:
                least = state[unary + values[at]]
                self.cheapest[x] = values[at]
        state[0] += least
        for at in range(self.first[x] + self.left(x) - 1, self.first[x] - 1, -1):
            state[unary + values[at]] -= least
            if state[0] + state[unary + values[at]] > self.limit:
                self.remove(x, values[at])

    @cfunc
    def _extend(self, x: i64, step: i64, ahead: i64, shares: i64) -> None:
        """Give each edge ahead a share of the unary costs."""
        state = self.state
        arcs = self.arcs
        for at in range(self.first[x], self.first[x] + self.left(x)):
            value = self.values[at]
            share = state[self._unary(x) + value] // shares
            if share:
                state[self._unary(x) + value] -= ahead * share
                for arc in range(arcs.start[x], arcs.stop[x], ARC):
                    if (arcs.data[arc] - x) * step > 0 and self.left(arcs.data[arc]):
                        state[arcs.data[arc + 2] + value] -= share
        self.steps += self.left(x) * ahead

    @cfunc
    def _settle(self, x: i64) -> None:
        """With one value left, a variable hands all its costs on."""
        state = self.state
        arcs = self.arcs
        value = self.values[self.first[x]]
        state[0] += state[self._unary(x) + value]
        state[1 + x] = 0
        for arc in range(arcs.start[x], arcs.stop[x], ARC):
            y = arcs.data[arc]
            row = arcs.data[arc + 1] + value * (self.first[y + 1] - self.first[y])
            moved = state[arcs.data[arc + 2] + value]
            for at in range(self.first[y], self.first[y] + self.left(y)):
                other = self.values[at]
                rest = self._tables[row + other] - moved - state[arcs.data[arc + 3] + other]
                state[self._unary(y) + other] += rest
            self.steps += 3 + self.left(y)
