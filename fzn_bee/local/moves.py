"""Moves on the inputs that belong to no ordering.

Besides changes and swaps there are ejection chains, which go on to repair what a move broke
(Glover, 1996), moves on runs of an array, as rosters need, and moves on all inputs with one value,
which open and close a site or a bin.
"""

from typing import Any

from fzn_bee.local.blame import Blame
from fzn_bee.local.evaluator import Evaluator
from fzn_bee.local.functions import Nodes
from fzn_bee.local.operations import FREE
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64, inline
from fzn_bee.native.randomness import Generator

_CHANGE = declare(i64, 0)
_TRADE = declare(i64, 1)
_CHANGE_AND_REPAIR = declare(i64, 2)
_TRADE_AND_REPAIR = declare(i64, 3)
_TRADE_RUNS = declare(i64, 4)
_FILL_RUN = declare(i64, 5)
REGROUP = declare(i64, 6)
_EXCHANGE_VALUES = declare(i64, 7)
FREE_MOVES = declare(i64, 8)

_FEW_VALUES = declare(i64, 16)
"""A wider domain is also searched in steps, and a greedy choice looks at this many values."""
_CHAIN_LENGTH = declare(i64, 3)
_REPAIR_TRIES = declare(i64, 4)
_RUN_LENGTH = declare(i64, 7)
"""A week of a roster."""
_LONGEST_MOVE = declare(i64, 3_000_000)
"""In steps. A regrouping gives up then: each of its trials may sweep a whole resource."""


@final
@cclass
class Moves:
    """Makes a move inside a trial that the caller has opened."""

    evaluator: Evaluator
    nodes: Nodes
    random: Generator
    blame: Blame
    cost_weight: float
    owner: Words
    slot: Words
    free: Words
    kin_start: Words
    kin_end: Words
    ranked_start: Words
    ranked: Words
    rank_start: Words

    def __init__(self, evaluator: Evaluator, random: Generator, layout: Any) -> None:
        self.evaluator, self.nodes, self.random = evaluator, evaluator.nodes, random
        self.owner, self.slot, self.free = layout.owner, layout.slot, layout.free
        self.kin_start, self.kin_end = layout.kin_start, layout.kin_end
        self.ranked_start, self.ranked = layout.ranked_start, layout.ranked
        self.rank_start = layout.rank_start
        self.blame = Blame(self.nodes, random, self.owner)
        self.cost_weight = 0.0

    @cfunc
    @inline
    def change_since(self, cost: i64, penalty: float) -> float:
        """How much worse the state is than one with this cost and penalty."""
        return self.cost_weight * (self.evaluator.cost() - cost) + self.evaluator.penalty - penalty

    @cfunc
    def within(self, cost: i64, penalty: float, allowance: float) -> bool:
        """Settles the state, unless it proves worse than that by more than the allowance."""
        if not self.evaluator.settle(self.evaluator.objective_levels):
            return False
        if self.cost_weight * (self.evaluator.cost() - cost) - penalty > allowance:
            return False
        settled: bool = self.evaluator.settle(self.evaluator.levels)
        return settled and self.change_since(cost, penalty) <= allowance

    @cfunc
    @inline
    def _kin(self, node: i64) -> i64:
        """Any input of the same array."""
        start: i64 = self.kin_start[self.slot[node]]
        return self.free[start + self.random.below(self.kin_end[self.slot[node]] - start)]

    @cfunc
    def _candidate(self, node: i64, wanted: i64) -> i64:
        """Another value for an input, or its own if none turns up."""
        low: i64 = self.nodes.low[node]
        high: i64 = self.nodes.high[node]
        old: i64 = self.nodes.value[node]
        if high - low == 1:
            return low + high - old
        start: i64 = self.ranked_start[self.slot[node]]
        ranked: i64 = self.ranked_start[self.slot[node] + 1] - start
        value: i64
        tries: i64 = 6
        while tries:
            tries -= 1
            way: i64 = self.random.below(8)
            if wanted and tries == 5 and way:
                value = max(low, min(old + wanted, high))
            elif ranked and way > 1:
                value = self.ranked[start + self.random.scale_free(ranked) - 1]
            elif high - low < _FEW_VALUES or way < 3:
                value = low + self.random.below(high - low + 1)
            elif way < 6:
                value = self.nodes.value[self._kin(node)]
            else:
                step: i64 = self.random.scale_free(high - low)
                value = max(low, min(old + step if way == 6 else old - step, high))
            if value != old and self.nodes.allows(node, value):
                return value
        ends: i64 = self.nodes.data_count[node]
        return self.nodes.pool[self.nodes.data_start[node] + self.random.below(ends)]

    @cfunc
    def _holder(self, node: i64, value: i64) -> i64:
        """An input of the same array that has the value, or else any."""
        start: i64 = self.kin_start[self.slot[node]]
        end: i64 = self.kin_end[self.slot[node]]
        index: i64 = start + self.random.below(end - start)
        step: i64 = 2 * self.random.below(2) - 1
        tries: i64 = 0
        while tries < end - start and self.nodes.value[self.free[index]] != value:
            tries += 1
            index += step
            index = start if index == end else end - 1 if index < start else index
        self.nodes.work += tries >> 2
        return self.free[index]

    @cfunc
    def _partner(self, node: i64, value: i64) -> i64:
        """An input that could make up for this one's change, in some node that reads both."""
        reader: i64 = node
        change: i64 = value - self.nodes.value[node]
        steps: i64 = 4
        while steps:
            steps -= 1
            start: i64 = self.evaluator.reader_start[reader]
            count: i64 = (self.evaluator.reader_start[reader + 1] - start) >> 1
            entry: i64 = self.evaluator.tally_start[reader]
            tallies: i64 = (self.evaluator.tally_start[reader + 1] - entry) >> 2
            if count + tallies == 0:
                break
            pick: i64 = self.random.below(count + tallies)
            if pick < count:
                change = (
                    1 if (change > 0) == (self.evaluator.readers[start + 2 * pick + 1] > 0) else -1
                )
                reader = self.evaluator.readers[start + 2 * pick]
            else:
                entry += 4 * (pick - count)
                offset: i64 = self.nodes.value[reader] - self.evaluator.tallies[entry]
                if offset < 0 or offset >= self.evaluator.tallies[entry + 1]:
                    break
                reader, change = self.nodes.pool[self.evaluator.tallies[entry + 2] + offset], -1
            terms: i64 = (self.nodes.term_start[reader + 1] - self.nodes.term_start[reader]) >> 1
            if terms + self.nodes.argument_count[reader] > 1:
                other: i64 = self.blame.trace(reader, -change)
                if other != node and self.owner[other] == FREE:
                    return other
                break
        return self._kin(node)

    @cfunc
    @inline
    def _swap(self, node: i64, other: i64) -> bool:
        mine: i64 = self.nodes.value[node]
        theirs: i64 = self.nodes.value[other]
        if mine == theirs or not self.nodes.allows(node, theirs):
            return False
        if not self.nodes.allows(other, mine):
            return False
        self.evaluator.assign(node, theirs)
        self.evaluator.assign(other, mine)
        return True

    @cfunc
    def make(self, kind: i64, node: i64, wanted: i64, allowance: float) -> bool:
        """False if there was no such move."""
        cost: i64 = self.evaluator.cost()
        penalty: float = self.evaluator.penalty
        old: i64 = self.nodes.value[node]
        value: i64 = self._candidate(node, wanted)
        if value == old:
            return False
        if kind == _TRADE_RUNS:
            return self._trade_runs(node, self._partner(node, value))
        if kind == _FILL_RUN:
            return self._fill_run(node, value)
        if kind == REGROUP:
            return self._regroup(node, value)
        if kind == _EXCHANGE_VALUES:
            return self._exchange_values(node, value)
        if kind == _CHANGE or kind == _CHANGE_AND_REPAIR:  # noqa: SIM109
            self.evaluator.assign(node, value)
        elif self.random.below(4):
            if not self._swap(node, self._holder(node, value)):
                return False
        elif not self._swap(node, self._partner(node, value)):
            return False
        if kind < _CHANGE_AND_REPAIR:
            return True
        links: i64 = _CHAIN_LENGTH
        while links:
            links -= 1
            if not self.evaluator.settle(self.evaluator.levels):
                return False
            if self.evaluator.penalty <= penalty or self.change_since(cost, penalty) <= allowance:
                break
            if not self._repair(node, old):
                return False
        return True

    @cfunc
    def trial(self, node: i64, value: i64, bound: float) -> float:
        """What a change would cost, if that is less than the bound. Else the bound."""
        cost: i64 = self.evaluator.cost()
        penalty: float = self.evaluator.penalty
        self.evaluator.begin()
        self.evaluator.assign(node, value)
        if self.within(cost, penalty, bound):
            bound = self.change_since(cost, penalty)
        self.evaluator.undo()
        self.nodes.work += 8
        return bound

    @cfunc
    def _repair(self, moved: i64, vacated: i64) -> bool:
        """Makes the best of a few changes aimed at one of the latest violations."""
        count: i64 = self.evaluator.violations
        if count == 0:
            return False
        broken: i64 = self.evaluator.violated[count - 1 - self.random.early(min(count, 2))]
        best: float = 1e300
        best_node: i64 = 0
        best_value: i64 = 0
        tries: i64 = _REPAIR_TRIES
        while tries:
            tries -= 1
            node: i64 = self.blame.trace(broken, -self.nodes.value[broken])
            if self.owner[node] != FREE or node == moved:
                continue
            value: i64 = vacated
            if self.blame.wanted or self.random.below(2) or not self.nodes.allows(node, value):
                value = self._candidate(node, self.blame.wanted)
            if value != self.nodes.value[node]:
                change: float = self.trial(node, value, best)
                if change < best:
                    best, best_node, best_value = change, node, value
        if best_node:
            self.evaluator.assign(best_node, best_value)
        return best_node != 0

    @cfunc
    def _trade_runs(self, node: i64, other: i64) -> bool:
        offset: i64
        mine: i64 = self.slot[node]
        theirs: i64 = self.slot[other]
        length: i64 = min(2 + self.random.early(_RUN_LENGTH), max(mine - theirs, theirs - mine))
        before: i64 = min(self.random.below(length), mine, theirs)
        changed: bool = False
        for offset in range(-before, length - before):
            if mine + offset < self.kin_end[mine] and theirs + offset < self.kin_end[theirs]:
                changed |= self._swap(self.free[mine + offset], self.free[theirs + offset])
        return changed

    @cfunc
    def _fill_run(self, node: i64, value: i64) -> bool:
        """Gives a run the value, or turns it by one place."""
        index: i64
        slot: i64 = self.slot[node]
        length: i64 = 2 + self.random.early(_RUN_LENGTH - 2)
        start: i64 = max(self.kin_start[slot], slot - self.random.below(length))
        end: i64 = min(self.kin_end[slot], start + length)
        way: i64 = self.random.below(4)
        changed: bool = way > 1
        for index in range(start, end):
            if way > 1:
                if self.nodes.allows(self.free[index], value):
                    self.evaluator.assign(self.free[index], value)
            elif index > start:
                changed |= self._swap(self.free[index], self.free[index - 1 if way else start])
        return changed

    @cfunc
    def _exchange_values(self, node: i64, value: i64) -> bool:
        index: i64
        old: i64 = self.nodes.value[node]
        if self.nodes.high[node] - self.nodes.low[node] < 2:
            return False
        for index in range(self.kin_start[self.slot[node]], self.kin_end[self.slot[node]]):
            other: i64 = self.free[index]
            own: i64 = self.nodes.value[other]
            if (own == old or own == value) and self.nodes.allows(other, old + value - own):  # noqa: SIM109
                self.evaluator.assign(other, old + value - own)
        self.nodes.work += (self.kin_end[self.slot[node]] - self.kin_start[self.slot[node]]) >> 1
        return True

    @cfunc
    def _regroup(self, node: i64, value: i64) -> bool:
        """Closes the input's old value, opens the new one, or does both."""
        index: i64
        other: i64
        old: i64 = self.nodes.value[node]
        start: i64 = self.kin_start[self.slot[node]]
        count: i64 = self.kin_end[self.slot[node]] - start
        offset: i64 = self.random.below(count)
        way: i64 = self.random.below(3)
        if self.nodes.high[node] - self.nodes.low[node] < 2:
            return False
        self.nodes.work += 2 * count
        limit: i64 = self.nodes.work + _LONGEST_MOVE
        if way:
            self.evaluator.assign(node, value)
        for index in range(count if way < 2 else 0):
            other = self.free[start + (index + offset) % count]
            if self.nodes.work > limit:
                return False
            if self.nodes.value[other] == old and not self._reassign(other, value):
                return False
        for index in range(count if way else 0):
            other = self.free[start + (index + offset) % count]
            if self.nodes.work <= limit and self._prefers(other, value):
                if not self.evaluator.settle(self.evaluator.levels):
                    return False
                if self.trial(other, value, 0.0) < 0:
                    self.evaluator.assign(other, value)
        return True

    @cfunc
    def _prefers(self, node: i64, value: i64) -> bool:
        slot: i64 = self.slot[node]
        if self.ranked_start[slot] == self.ranked_start[slot + 1]:
            return False
        ranks: i64 = self.rank_start[slot] - self.nodes.low[node]
        return self.nodes.allows(node, value) and (
            self.nodes.pool[ranks + value] < self.nodes.pool[ranks + self.nodes.value[node]]
        )

    @cfunc
    def _reassign(self, node: i64, offered: i64) -> bool:
        """Gives an input the best of some other values."""
        index: i64
        if not self.evaluator.settle(self.evaluator.levels):
            return False
        old: i64 = self.nodes.value[node]
        start: i64 = self.ranked_start[self.slot[node]]
        ranked: i64 = self.ranked_start[self.slot[node] + 1] - start
        span: i64 = self.nodes.high[node] - self.nodes.low[node] + 1
        best: float = 1e300
        choice: i64 = old
        for index in range(-1, min(span, _FEW_VALUES)):
            value: i64 = self.nodes.low[node] + index
            if index < 0:
                value = offered
            elif index < ranked:
                value = self.ranked[start + index]
            elif span > _FEW_VALUES:
                value = self.nodes.value[self._kin(node)]
            if value != old and self.nodes.allows(node, value):
                change: float = self.trial(node, value, best)
                if change < best:
                    best, choice = change, value
        self.evaluator.assign(node, choice)
        return choice != old
