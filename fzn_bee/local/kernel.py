# cython: legacy_implicit_noexcept=True, cdivision=True
"""The compiled loop: picks moves, accepts them as simulated annealing does, and adapts weights.

A state's score is its cost plus its weighted penalties. A penalty's weight grows while it is
violated, and all weights decay (Morris, The breakout method, 1993). `annealing.py` sets the rates.
"""

from typing import Any

from fzn_bee.local.evaluator import Evaluator
from fzn_bee.local.functions import Nodes, filled
from fzn_bee.local.moves import FREE_MOVES, REGROUP, Moves
from fzn_bee.local.operations import FREE
from fzn_bee.local.orderings import ORDERING_MOVES, Ordering
from fzn_bee.native import Reals, Words, cclass, cfunc, declare, final, i64
from fzn_bee.native.randomness import Generator

_TRUSTED = declare(i64, 200)
"""An ordering's estimates filter moves once this many in a row were not too high."""

_HEAVIEST = declare(float, 1e20)
"""No cost is as large, so a weight gains nothing beyond it."""

_ODDS = declare(i64, 1 << 20)


@final
@cclass
class Walker:
    """One state, and the best solution that it has passed."""

    evaluator: Evaluator
    nodes: Nodes
    random: Generator
    moves: Moves
    orderings: list[Ordering]
    trust: Words
    inputs: Words
    movable: Words
    idle: Words
    penalties: Words
    unit: Reals

    temperature: float
    period: i64
    growth: float
    bump: float
    decay: float
    feasible_decay: float
    floor: float
    depots_in_order: bool
    pending_decay: float
    waited: i64
    """Moves since the weights were updated, halved by each gain while there is no cost."""

    thresholds: Words
    """For each kind of move, the odds that it or an earlier one is picked."""
    tried: Words
    spent: Words
    gained: Reals
    rises: Reals
    """The latest rises in cost that moves would have brought."""
    risen: i64

    best: Words
    best_cost: i64
    solved: bool

    def __init__(self, layout: Any, seed: int, counters: Any) -> None:
        self.evaluator, self.random = Evaluator(layout), Generator(seed)
        self.nodes = self.evaluator.nodes
        self.moves = Moves(self.evaluator, self.random, layout)
        self.orderings = [
            Ordering(self.evaluator, self.random, plan, costs)
            for plan, costs in zip(layout.arrangements, layout.arc_costs, strict=True)
        ]
        self.trust = filled(len(self.orderings))
        self.inputs, self.movable, self.idle = layout.inputs, layout.movable, layout.idle
        self.penalties, self.unit = layout.penalties, layout.unit
        self.thresholds, self.tried, self.spent, self.gained, self.rises = counters
        self.best = filled(len(layout.inputs))
        self.best_cost = self.waited = self.risen = 0
        self.pending_decay, self.solved = 1.0, False

    @staticmethod
    def kinds() -> tuple[range, range, range]:
        """The kinds of move on free inputs, those of them on whole values, and the orderings'."""
        ordering = range(FREE_MOVES, FREE_MOVES + ORDERING_MOVES)
        return range(FREE_MOVES), range(REGROUP, FREE_MOVES), ordering

    def work(self) -> int:
        """The steps so far."""
        return self.nodes.work

    def violations(self) -> int:
        """How many penalties are positive."""
        return self.evaluator.violations

    def value(self, node: i64) -> int:
        """That of an input, or of a node that the search needs."""
        return self.nodes.value[node]

    def record(self) -> int | None:
        """The cost to beat."""
        return self.best_cost if self.solved else None

    def set_record(self, cost: int | None) -> None:
        """From now on, keeps only solutions that cost less."""
        self.solved, self.best_cost = cost is not None, cost or 0

    def best_inputs(self) -> dict[int, int]:
        """The inputs of the last solution kept."""
        index: i64
        inputs = {}
        for index in range(len(self.inputs) - 1):
            inputs[self.inputs[index]] = self.best[index]
        return inputs

    def construct(self) -> list[list[int]]:
        """A first order for each ordering."""
        return [ordering.construct() for ordering in self.orderings]

    def load(self, inputs: dict[int, int], orders: list[list[int]]) -> bool:
        """Jumps to a state. Without orders, they stay. False if it does not settle."""
        self.evaluator.begin()
        for node, value in inputs.items():
            self.evaluator.assign(node, value)
        for ordering, order in zip(self.orderings, orders, strict=False):
            ordering.load(order)
        settled: bool = self.evaluator.settle(self.evaluator.levels)
        self.evaluator.keep()
        self.evaluator.sum_penalties()
        return settled

    def evaluate(self, inputs: dict[int, int]) -> list[int] | None:
        """Every node's value under these inputs, if they are a solution. The state stays."""
        index: i64
        values = None
        self.evaluator.begin()
        for node, value in inputs.items():
            self.evaluator.assign(node, value)
        if self.evaluator.settle(self.evaluator.levels) and not self.evaluator.violations:
            for index in range(len(self.idle) - 1):
                self.nodes.compute_afresh(self.idle[index])
            values = []
            for index in range(self.evaluator.size):
                values.append(self.nodes.value[index])
        self.evaluator.undo()
        self.nodes.work += 10 * self.evaluator.size
        return values

    def relief(self, node: i64) -> float:
        """How much the penalties would fall if a free input took its highest value."""
        return -self.moves.trial(node, self.nodes.high[node], 1e300)

    def first_fit(self, node: i64, most: i64, work: i64) -> None:
        """Gives a free input its lowest other value that worsens no penalty, if that helps any.

        It tries at most so many values, for at most so many steps.
        """
        value: i64
        low: i64 = self.nodes.low[node]
        limit: i64 = self.nodes.work + work
        for value in range(low, min(self.nodes.high[node], low + most) + 1):
            if self.nodes.work > limit:
                return
            if value == self.nodes.value[node] or not self.nodes.allows(node, value):
                continue
            penalty: float = self.evaluator.penalty
            self.evaluator.begin()
            self.evaluator.worsened = False
            self.evaluator.assign(node, value)
            fits: bool = (
                self.evaluator.settle(self.evaluator.levels) and not self.evaluator.worsened
            )
            if fits and self.evaluator.penalty < penalty:
                self.evaluator.keep()
            else:
                self.evaluator.undo()
            if fits:
                return

    def set_rates(self, rates: Any) -> None:
        """Takes an `annealing.Rates`."""
        self.moves.cost_weight, self.temperature = rates.cost_weight, rates.temperature
        self.period, self.growth, self.bump = rates.period, rates.growth, rates.bump
        self.decay, self.feasible_decay, self.floor = rates.decay, rates.feasible_decay, rates.floor
        self.depots_in_order = rates.depots_in_order

    def reset_weights(self, factor: float) -> None:
        """Gives each penalty this multiple of its unit weight."""
        index: i64
        for index in range(len(self.penalties) - 1):
            self.evaluator.weight[self.penalties[index]] = factor * self.unit[self.penalties[index]]
        self.evaluator.sum_penalties()

    def run(self, work: i64, stop_at_solution: bool) -> bool:
        """Makes moves for this many steps. True if it kept a solution."""
        index: i64
        limit: i64 = self.nodes.work + work
        improved: bool = False
        while True:
            feasible: bool = self.evaluator.violations == 0
            if feasible and (not self.solved or self.evaluator.cost() < self.best_cost):
                self.solved = improved = True
                self.best_cost = self.evaluator.cost()
                for index in range(len(self.inputs) - 1):
                    self.best[index] = self.nodes.value[self.inputs[index]]
                self.nodes.work += len(self.inputs) >> 2
            if self.nodes.work >= limit or (feasible and stop_at_solution):
                return improved
            self.waited += 1
            if self.waited > self.period:
                self._update_weights()
            self._step()

    @cfunc
    def _update_weights(self) -> i64:
        index: i64
        node: i64
        for index in range(self.evaluator.violations):
            node = self.evaluator.violated[index]
            weight: float = self.evaluator.weight[node] * self.growth + self.bump * self.unit[node]
            self.evaluator.weight[node] = min(weight, _HEAVIEST)
        self.pending_decay *= self.decay if self.evaluator.violations else self.feasible_decay
        if not 0.97 < self.pending_decay < 1.03:
            for index in range(len(self.penalties) - 1):
                node = self.penalties[index]
                weight = min(self.evaluator.weight[node] * self.pending_decay, _HEAVIEST)
                self.evaluator.weight[node] = max(weight, self.floor * self.unit[node])
            self.pending_decay = 1.0
            self.nodes.work += len(self.penalties) >> 1
        self.evaluator.sum_penalties()
        self.waited = 0
        return 0

    @cfunc
    def _step(self) -> i64:
        start: i64 = self.nodes.work
        self.nodes.work += 12
        node: i64 = 0
        wanted: i64 = 0
        if self.evaluator.violations and self.random.below(4 if self.moves.cost_weight else 8) > 1:
            broken: i64 = self.evaluator.violated[self.random.below(self.evaluator.violations)]
            node = self.moves.blame.trace(broken, -self.nodes.value[broken])
            wanted = self.moves.blame.wanted
        if node == 0:
            node, wanted = self.movable[self.random.below(len(self.movable) - 1)], 0
            if node == 0:
                return 0
        owner: i64 = self.moves.owner[node]
        kind: i64 = 0 if owner == FREE else FREE_MOVES
        odds: i64 = self.random.below(_ODDS)
        while odds >= self.thresholds[kind]:
            kind += 1
        cost: i64 = self.evaluator.cost()
        penalty: float = self.evaluator.penalty
        allowance: float = self.temperature * self.random.exponential() + 1e-9
        taken: bool
        if owner == FREE:
            self.evaluator.begin()
            taken = self.moves.make(kind, node, wanted, allowance)
            taken = self._decide(taken, cost, penalty, allowance)
        else:
            taken = self._reorder(owner, kind - FREE_MOVES, node, wanted, allowance)
        if taken:
            # Moves that only dodge the latest weights earn nothing while there is a cost.
            change: float = self.evaluator.penalty - penalty
            if self.moves.cost_weight:
                change = self.evaluator.cost() - cost
            elif change < -1e-9:
                self.waited >>= 1
            self.gained[kind] += max(change, -change)
        self.tried[kind] += 1
        self.spent[kind] += self.nodes.work - start
        return 0

    @cfunc
    def _decide(self, made: bool, cost: i64, penalty: float, allowance: float) -> bool:
        """Closes the trial of a move."""
        taken: bool = made and self.moves.within(cost, penalty, allowance)
        if made and self.evaluator.cost() > cost:
            self._note_rise(self.evaluator.cost() - cost)
        if taken:
            self.evaluator.keep()
        else:
            self.evaluator.undo()
        return taken

    @cfunc
    def _note_rise(self, rise: float) -> i64:
        self.risen = self.risen + 1 if self.risen + 1 < len(self.rises) else 0
        self.rises[self.risen] = rise
        return 0

    @cfunc
    def _reorder(self, owner: i64, kind: i64, node: i64, wanted: i64, allowance: float) -> bool:
        ordering: Ordering = self.orderings[owner]
        if not ordering.propose(kind, self.moves.slot[node], wanted):
            return False
        cost: i64 = self.evaluator.cost()
        penalty: float = self.evaluator.penalty
        estimated: bool = self.trust[owner] >= 0 and ordering.estimable()
        estimate: float = ordering.estimate() if estimated else 0.0
        if (
            self.trust[owner] >= _TRUSTED
            and self.moves.cost_weight * estimate - penalty > allowance
        ):
            self._note_rise(estimate)
            return False
        if self.depots_in_order and ordering.reorders_depots():
            return False
        self.evaluator.begin()
        made: bool = ordering.apply() and self.evaluator.settle(self.evaluator.objective_levels)
        if made and estimated and ordering.outside == 0 == penalty:
            too_high: bool = estimate > self.evaluator.cost() - cost + 0.5
            self.trust[owner] = -1 if too_high else self.trust[owner] + 1
        if not self._decide(made, cost, penalty, allowance):
            return False
        ordering.commit()
        return True
