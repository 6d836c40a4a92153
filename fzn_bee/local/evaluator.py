"""Keeps every node's value as inputs change, and takes changes back.

Only nodes whose sources changed are computed again, level by level. The objective's levels come
first, so that a move that costs too much is dropped before any penalty is computed. An `ELEMENT`
watches only the argument that it selects. That lets times along a route depend on one another
in a cycle of the graph, as long as the route itself has none.
"""

from array import array
from typing import Any

from fzn_bee.local.functions import Nodes, filled
from fzn_bee.local.operations import ELEMENT, INPUT
from fzn_bee.native import Reals, Words, cclass, cfunc, declare, final, i64, inline

_NESTING = declare(i64, 2)
"""A move may try out changes inside its own trial, but no deeper."""

_VISITS = declare(i64, 30)
"""Settling gives up after this many visits for each node: a cycle is feeding itself."""

_IDLE = declare(i64, -2)
"""In place of the next node in the queue, for a node that is not queued."""


@final
@cclass
class Evaluator:
    """`begin` opens a trial, and `undo` or `keep` closes it. Trials nest."""

    nodes: Nodes
    size: i64
    objective: i64
    objective_levels: i64
    levels: i64
    level: Words
    reader_start: Words
    readers: Words
    tally_start: Words
    tallies: Words

    weight: Reals
    """Positive for a penalty, else 0."""
    penalty: float
    """The weighted sum of the penalties."""
    violated: Words
    violations: i64
    worsened: bool
    """Set when any penalty rises."""
    place: Words
    """Where a penalty is in `violated`."""

    head: Words
    tail: Words
    behind: Words
    lowest: i64
    queued: i64

    watched: Words
    first_watcher: Words
    next_watcher: Words
    previous_watcher: Words

    trail: Words
    top: i64
    stamp: Words
    """The depth of the innermost trial that has saved each node."""
    depth: i64
    marks: Words
    marked_penalties: Reals

    def __init__(self, layout: Any) -> None:
        node: i64
        self.nodes = Nodes(layout)
        self.size = size = len(layout.low)
        self.objective, self.level = layout.objective, layout.level
        self.objective_levels, self.levels = layout.objective_levels, layout.levels
        self.reader_start, self.readers = layout.reader_start, layout.readers
        self.tally_start, self.tallies = layout.tally_start, layout.tallies
        self.weight = layout.unit[:]
        self.violated, self.place = filled(size), filled(size)
        self.head, self.tail = filled(self.levels, -1), filled(self.levels)
        self.behind = filled(size, _IDLE)
        self.watched, self.first_watcher = filled(size, -1), filled(size, -1)
        self.next_watcher, self.previous_watcher = filled(size), filled(size)
        self.trail, self.stamp = filled(4 * _NESTING * size), filled(size)
        self.marks, self.marked_penalties = filled(_NESTING), array("d", [0.0]) * _NESTING
        self.penalty, self.worsened = 0.0, False
        self.violations = self.lowest = self.queued = self.top = self.depth = 0
        # Every value starts at 0, and is right after the first `settle`.
        for node in range(self.size):
            self._count(node, 0, 1)
            if self.nodes.operation[node] != INPUT and self.level[node] >= 0:
                self._push(node, 0)

    @cfunc
    @inline
    def cost(self) -> i64:
        """The objective's value."""
        return self.nodes.value[self.objective]

    @cfunc
    @inline
    def _save(self, node: i64) -> i64:
        if self.stamp[node] != self.depth:
            self.trail[self.top] = node
            self.trail[self.top + 1] = self.nodes.value[node]
            self.trail[self.top + 2] = self.nodes.total[node]
            self.trail[self.top + 3] = self.stamp[node]
            self.stamp[node] = self.depth
            self.top += 4
        return 0

    @cfunc
    @inline
    def _push(self, node: i64, change: i64) -> i64:
        """Adds to a node's sum, and queues it."""
        self._save(node)
        self.nodes.total[node] += change
        if self.behind[node] == _IDLE:
            level: i64 = self.level[node]
            self.behind[node] = -1
            if self.head[level] < 0:
                self.head[level] = node
                self.lowest = min(self.lowest, level)
            else:
                self.behind[self.tail[level]] = node
            self.tail[level] = node
            self.queued += 1
        return 0

    @cfunc
    @inline
    def _count(self, node: i64, value: i64, sign: i64) -> i64:
        """Tells the `COUNT` nodes of a value that the node has taken or left it."""
        entry: i64 = self.tally_start[node]
        while entry < self.tally_start[node + 1]:
            offset: i64 = value - self.tallies[entry]
            if 0 <= offset < self.tallies[entry + 1]:
                target: i64 = self.nodes.pool[self.tallies[entry + 2] + offset]
                if target:
                    self._push(target, sign * self.tallies[entry + 3])
            self.nodes.work += 1
            entry += 4
        return 0

    @cfunc
    @inline
    def _store(self, node: i64, old: i64, value: i64) -> i64:
        self.nodes.value[node] = value
        if self.weight[node] > 0:
            self.penalty += self.weight[node] * (value - old)
            self.worsened |= value > old
            if old == 0:
                self.place[node] = self.violations
                self.violated[self.violations] = node
                self.violations += 1
            elif value == 0:
                self.violations -= 1
                last: i64 = self.violated[self.violations]
                self.violated[self.place[node]] = last
                self.place[last] = self.place[node]
        return 0

    @cfunc
    def assign(self, node: i64, value: i64) -> i64:
        """Gives a node a value, and queues those that read it."""
        old: i64 = self.nodes.value[node]
        if value == old:
            return 0
        self._save(node)
        self._store(node, old, value)
        edge: i64 = self.reader_start[node]
        end: i64 = self.reader_start[node + 1]
        self.nodes.work += 1 + ((end - edge) >> 1)
        while edge < end:
            self._push(self.readers[edge], self.readers[edge + 1] * (value - old))
            edge += 2
        if self.tally_start[node] < self.tally_start[node + 1]:
            self._count(node, old, -1)
            self._count(node, value, 1)
        watcher: i64 = self.first_watcher[node]
        while watcher >= 0:
            self._push(watcher, 0)
            self.nodes.work += 1
            watcher = self.next_watcher[watcher]
        return 0

    @cfunc
    def _watch(self, node: i64) -> i64:
        """Moves an `ELEMENT` to the watchers of the argument that it now selects."""
        source: i64 = self.nodes.selected(node)
        old: i64 = self.watched[node]
        if source == old:
            return 0
        after: i64 = self.next_watcher[node]
        before: i64 = self.previous_watcher[node]
        if old >= 0:
            if before < 0:
                self.first_watcher[old] = after
            else:
                self.next_watcher[before] = after
            if after >= 0:
                self.previous_watcher[after] = before
        after = self.first_watcher[source]
        self.watched[node], self.first_watcher[source] = source, node
        self.previous_watcher[node], self.next_watcher[node] = -1, after
        if after >= 0:
            self.previous_watcher[after] = node
        return 0

    @cfunc
    def settle(self, levels: i64) -> bool:
        """Computes the queued nodes of the first levels. False if that does not end."""
        visits: i64 = _VISITS * self.size
        while self.queued and self.lowest < levels:
            node: i64 = self.head[self.lowest]
            if node < 0:
                self.lowest += 1
                continue
            visits -= 1
            if visits < 0:
                return False
            self.head[self.lowest] = self.behind[node]
            self.behind[node] = _IDLE
            self.queued -= 1
            self.nodes.work += 2
            if self.nodes.operation[node] == ELEMENT:
                self._watch(node)
            value: i64 = self.nodes.compute(node)
            if value != self.nodes.value[node]:
                self.assign(node, value)
        return True

    @cfunc
    @inline
    def begin(self) -> i64:
        """Opens a trial. Nothing may be queued, unless the trial is sure to be kept."""
        self.marks[self.depth] = self.top
        self.marked_penalties[self.depth] = self.penalty
        self.depth += 1
        return 0

    @cfunc
    @inline
    def keep(self) -> i64:
        """Closes an outermost trial, whose changes stay. All levels must be settled."""
        self.depth = 0
        while self.top:
            self.top -= 4
            self.stamp[self.trail[self.top]] = 0
        return 0

    @cfunc
    def undo(self) -> i64:
        """Closes a trial, and restores what was before it."""
        self.depth -= 1
        mark: i64 = self.marks[self.depth]
        while self.top > mark:
            self.top -= 4
            node: i64 = self.trail[self.top]
            self.stamp[node] = self.trail[self.top + 3]
            if self.nodes.value[node] != self.trail[self.top + 1]:
                self._store(node, self.nodes.value[node], self.trail[self.top + 1])
            self.nodes.total[node] = self.trail[self.top + 2]
            if self.behind[node] != _IDLE:
                self.behind[node] = _IDLE
                self.head[self.level[node]] = -1
            if self.nodes.operation[node] == ELEMENT:
                self._watch(node)
        self.queued = 0
        self.lowest = self.levels
        self.penalty = self.marked_penalties[self.depth]
        return 0

    @cfunc
    def sum_penalties(self) -> i64:
        """Adds up `penalty` afresh, after weights have changed."""
        index: i64
        self.penalty = 0.0
        for index in range(self.violations):
            node: i64 = self.violated[index]
            self.penalty += self.weight[node] * self.nodes.value[node]
        self.nodes.work += self.violations
        return 0
