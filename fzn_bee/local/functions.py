"""The graph's arrays, and each node's value as a function of its sum and arguments."""

from array import array
from typing import Any

from fzn_bee.local.operations import (
    ABSOLUTE,
    AT_MOST_ZERO,
    CLAMP,
    COUNT,
    DISTANCE,
    ELEMENT,
    EXCESS,
    IS_ZERO,
    LOOKUP,
    MAXIMUM,
    MINIMUM,
    MISMATCHES,
    OVERLOAD,
    PRODUCT,
    QUOTIENT,
)
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline


def filled(size: int, value: int = 0) -> Any:
    """An array of words, never empty."""
    return array("q", [value]) * (size + 1)


@final
@cclass
class Nodes:
    """See `layout.Layout` for the arrays. An input's data are the ranges of its domain."""

    operation: Words
    low: Words
    high: Words
    value: Words
    total: Words
    argument_start: Words
    argument_count: Words
    data_start: Words
    data_count: Words
    term_start: Words
    terms: Words
    constant: Words
    pool: Words
    scratch: Words
    work: i64
    """Counts steps of a few nanoseconds."""

    def __init__(self, layout: Any) -> None:
        self.operation, self.low, self.high = layout.operation, layout.low, layout.high
        self.argument_start, self.argument_count = layout.argument_start, layout.argument_count
        self.data_start, self.data_count = layout.data_start, layout.data_count
        self.term_start, self.terms = layout.term_start, layout.terms
        self.constant, self.pool = layout.constant, layout.pool
        self.value = filled(len(layout.low))
        self.total = layout.constant[:]
        self.scratch = filled(2 * max(layout.argument_count))
        self.work = 0

    @cfunc
    @inline
    def argument(self, node: i64, position: i64) -> i64:
        """The node that is an argument."""
        return self.pool[self.argument_start[node] + position]

    @cfunc
    @inline
    def selected(self, node: i64) -> i64:
        """The argument that an `ELEMENT` reads."""
        return self.argument(node, max(0, min(self.total[node], self.argument_count[node] - 1)))

    @cfunc
    @inline
    def compute(self, node: i64) -> i64:
        """The value that a node should have."""
        operation: i64 = self.operation[node]
        total: i64 = self.total[node]
        if operation <= COUNT:
            return total
        if operation == EXCESS:
            return max(0, total)
        if operation == AT_MOST_ZERO:
            return 1 if total <= 0 else 0
        if operation == LOOKUP:
            return self.pool[self.data_start[node] + max(0, min(total, self.data_count[node] - 1))]
        if operation == CLAMP:
            return max(self.low[node], min(total, self.high[node]))
        if operation == ELEMENT:
            return self.value[self.selected(node)]
        if operation == ABSOLUTE:
            return max(total, -total)
        if operation == IS_ZERO:
            return 1 if total == 0 else 0
        return self._compute_rare(node, operation, total)

    @cfunc
    def compute_afresh(self, node: i64) -> i64:
        """Sets a node whose sum is not kept."""
        entry: i64
        total: i64 = self.constant[node]
        for entry in range(self.term_start[node], self.term_start[node + 1], 2):
            total += self.value[self.terms[entry]] * self.terms[entry + 1]
        if self.operation[node] == COUNT:
            total = 1 if self.value[self.argument(node, 0)] == self.datum(node) else 0
        self.total[node] = total
        self.value[node] = self.compute(node)
        return 0

    @cfunc
    @inline
    def datum(self, node: i64) -> i64:
        """The value that a `COUNT` counts."""
        return self.pool[self.data_start[node]]

    @cfunc
    @inline
    def allows(self, node: i64, value: i64) -> bool:
        """Whether a value is in an input's domain."""
        if value < self.low[node] or value > self.high[node]:
            return False
        return self.data_count[node] == 2 or self.distance(node, value) == 0

    @cfunc
    def _compute_rare(self, node: i64, operation: i64, total: i64) -> i64:
        position: i64
        if operation == DISTANCE:
            return self.distance(node, total)
        count: i64 = self.argument_count[node]
        first: i64 = self.value[self.argument(node, 0)] if count else 0
        self.work += count >> 2
        if operation == PRODUCT:
            return total * first
        if operation == QUOTIENT:
            if first == 0:
                return 0
            size: i64 = max(total, -total) // max(first, -first)
            return size if (total < 0) == (first < 0) else -size
        if operation == MAXIMUM:
            for position in range(1, count):
                first = max(first, self.value[self.argument(node, position)])
            return first
        if operation == MINIMUM:
            for position in range(1, count):
                first = min(first, self.value[self.argument(node, position)])
            return first
        if operation == MISMATCHES:
            return self._mismatches(node, count)
        if operation == OVERLOAD:
            return self._overload(node, count // 3, max(0, total))
        return self._off_cycle(node, count, total)

    @cfunc
    def distance(self, node: i64, value: i64) -> i64:
        """From a value to the nearest of the ranges in a node's data."""
        start: i64 = self.data_start[node]
        left: i64 = 0
        right: i64 = (self.data_count[node] >> 1) - 1
        while left < right:
            middle: i64 = (left + right) >> 1
            if self.pool[start + 2 * middle + 1] < value:
                left = middle + 1
            else:
                right = middle
        start += 2 * left
        if value >= self.pool[start]:
            return max(0, value - self.pool[start + 1])
        if left == 0:
            return self.pool[start] - value
        return min(self.pool[start] - value, value - self.pool[start - 1])

    @cfunc
    def _mismatches(self, node: i64, width: i64) -> i64:
        fewest: i64 = width
        row: i64 = self.data_start[node]
        end: i64 = row + self.data_count[node]
        while row < end and fewest:
            misses: i64 = 0
            column: i64 = 0
            while column < width and misses < fewest:
                if self.pool[row + column] != self.value[self.argument(node, column)]:
                    misses += 1
                column += 1
            self.work += 1 + (column >> 2)
            fewest = misses
            row += width
        return fewest

    @cfunc
    def _overload(self, node: i64, tasks: i64, capacity: i64) -> i64:
        """Sweeps the starts and ends, which a Shell sort puts in order."""
        task: i64
        event: i64
        size: i64 = 0
        for task in range(tasks):
            start: i64 = self.value[self.argument(node, task)]
            duration: i64 = self.value[self.argument(node, tasks + task)]
            demand: i64 = self.value[self.argument(node, 2 * tasks + task)]
            if duration > 0 and demand > 0:
                self.scratch[size], self.scratch[size + 1] = start, demand
                self.scratch[size + 2], self.scratch[size + 3] = start + duration, -demand
                size += 4
        gap: i64 = size >> 1
        while gap > 1:
            gap = (gap // 3) | 1
            self.work += size
            for event in range(gap, size >> 1):
                place: i64 = 2 * event
                time: i64 = self.scratch[place]
                change: i64 = self.scratch[place + 1]
                while place >= 2 * gap and self.scratch[place - 2 * gap] > time:
                    self.scratch[place] = self.scratch[place - 2 * gap]
                    self.scratch[place + 1] = self.scratch[place - 2 * gap + 1]
                    place -= 2 * gap
                self.scratch[place], self.scratch[place + 1] = time, change
        energy: i64 = 0
        above: i64 = -capacity
        for event in range((size >> 1) - 1):
            above += self.scratch[2 * event + 1]
            if above > 0:
                energy += above * (self.scratch[2 * event + 2] - self.scratch[2 * event])
        return energy

    @cfunc
    def _off_cycle(self, node: i64, size: i64, first: i64) -> i64:
        """Exact for a permutation, which other penalties ask for."""
        member: i64
        start: i64 = -1
        moving: i64 = 0
        for member in range(size):
            if self.value[self.argument(node, member)] - first != member:
                moving += 1
                start = member
        member = start
        self.work += size
        while moving:
            moving -= 1
            member = self.value[self.argument(node, member)] - first
            if member == start or member < 0 or member >= size:
                break
        return moving
