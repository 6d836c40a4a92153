"""Branch and bound on the linear relaxation. The SAT engine propagates, rounds and refutes."""

from heapq import heappop, heappush
from math import floor
from typing import NamedTuple

import numpy as np

from fzn_bee.lp.program import Certificate, Integers, Reals
from fzn_bee.lp.pseudocosts import Pseudocosts
from fzn_bee.search.strategies.relaxation.bounding import Bounder
from fzn_bee.search.strategies.relaxation.columns import Box

NAME = "relaxation"

CONFLICTS = 60

TRIALS = 6
"""How many columns a node may try before it branches, if nothing is known of them yet."""

ROUNDING = 0.15
"""The share of the time that may go in vain on rounding fractional solutions."""

PROPAGATING = 0.15
"""The share of the time that may go on propagation that closes no node."""


class Node(NamedTuple):
    """A part of a tree's box."""

    estimate: float
    """The relaxation's least cost here, or until that is known, in the parent."""
    bound: int
    """No solution here that is better than the best costs less."""
    path: tuple[tuple[int, int, bool], ...] = ()
    """For each branch: a column, a value, and whether it is at least that, or else below it."""
    moved: float = 0.0
    """How far the last branch moves its column from the parent's solution; 0 once solved."""
    visits: int = 0


class Tree:
    """Plunges from the open node of the least cost until one is closed."""

    def __init__(self, bounder: Bounder, costs: Pseudocosts, box: Box | None = None) -> None:
        """With a box, it searches only that, and for a solution rather than for a proof."""
        self.bounder, self.costs, self._box = bounder, costs, box
        self.compilation, self.incumbent, self.clock = (
            bounder.compilation,
            bounder.incumbent,
            bounder.clock,
        )
        self._open: list[Node] = []
        self._next: Node | None = Node(-float("inf"), self.incumbent.lower)
        self.spent = self._rounding = self._propagating = 0.0
        self.nodes = self.branches = 0
        self.cutting = False
        """Whether the root is still being cut."""

    @property
    def exhausted(self) -> bool:
        """Whether its box has no better solution."""
        return self._next is None and not self._open

    @property
    def width(self) -> int:
        """How many nodes wait."""
        return len(self._open)

    @property
    def estimate(self) -> float:
        """The least cost of any open node."""
        nodes = (*self._open[:1], self._next)
        return min((node.estimate for node in nodes if node), default=float("inf"))

    @property
    def bound(self) -> int:
        """No better solution in its box costs less."""
        nodes = (*self._open, self._next)
        return min((node.bound for node in nodes if node), default=self.incumbent.upper)

    def restart(self) -> None:
        """Forget the branches, and begin again with cuts."""
        self._open, self._next, self.cutting = [], Node(self.estimate, self.bound), True

    def step(self) -> None:
        """Close a node, or put it or its children back."""
        node = self._next or (heappop(self._open) if self._box is None else self._open.pop())
        before, self._next = self.clock.now, None
        if node.bound <= self.bounder.target:
            self._visit(node)
        self.spent += self.clock.now - before

    def _keep(self, node: Node) -> None:
        if self._box is None:
            heappush(self._open, node)
        else:
            self._open.append(node)

    def _visit(self, node: Node) -> None:
        bounder = self.bounder
        box = self._box_of(node)
        if box is None:
            return
        bound, estimate, certificate, settled = bounder.judge(box)
        fractional = bounder.fractional()
        node = node._replace(bound=max(node.bound, bound))
        if not settled and not (certificate and node.path and len(fractional)):
            self._next = node if node.path else node._replace(estimate=max(estimate, node.estimate))
            return
        self.nodes += 1
        if node.moved and estimate > -float("inf") and self.incumbent.best is not None:
            column, _, up = node.path[-1]
            self.costs.note(column, up, max(0.0, estimate - node.estimate) / node.moved)
        node = node._replace(estimate=max(estimate, node.estimate), moved=0.0)
        if node.bound > bounder.target:
            return
        if certificate and not node.path and self._box is None:
            bounder.take_root(certificate, box)
            self.cutting = self.cutting and bounder.cut(estimate)
            if self.cutting:
                self._next = node
                return
        splits = certificate is not None and len(fractional) > 0
        rounds = not splits or self._rounding <= ROUNDING * self.spent
        answer = self._round(node, certificate, box) if rounds else None
        if answer:
            self._next = node
        elif answer is None and splits:
            self._branch(node, fractional)
        elif answer is None:
            self._keep(node._replace(visits=node.visits + 1))

    def _assumptions(self, node: Node) -> list[int]:
        columns = self.bounder.columns
        inside = [] if self._box is None else columns.literals(self._box, self.bounder.box)
        return inside + [(1 if up else -1) * columns.at_least(i, v) for i, v, up in node.path]

    def _box_of(self, node: Node) -> Box | None:
        """None if it is empty."""
        bounder, oracle, before = self.bounder, self.compilation.quick, self.clock.now
        bounder.narrow()
        lower, upper = self._box or bounder.box
        lower, upper = box = np.maximum(lower, bounder.box[0]), np.minimum(upper, bounder.box[1])
        for column, value, up in node.path:
            if up:
                lower[column] = max(lower[column], value)
            else:
                upper[column] = min(upper[column], value - 1)
        if self._propagating <= PROPAGATING * self.spent:
            assumptions = self._assumptions(node)
            implied = oracle.consequences(assumptions)
            if implied is None:
                self._propagating -= 4 * (self.clock.now - before)
                return None
            bounder.columns.narrow(box, implied)
            self.clock.charge(propagations=len(implied), steps=50)
            self._propagating += self.clock.now - before
        return box if (lower <= upper).all() else None

    def _round(self, node: Node, certificate: Certificate | None, box: Box) -> bool | None:
        """Ask the engine for a better solution in the node, near the program's."""
        bounder, compilation, before = self.bounder, self.compilation, self.clock.now
        columns, oracle, random = bounder.columns, compilation.quick, compilation.context.random
        box = bounder.by_reduced_costs(certificate, box) if certificate else box
        assumptions = compilation.at_most(bounder.target) + self._assumptions(node)
        assumptions += columns.literals(box, columns.whole)
        nearest = columns.rounding(random.choice((0.01, 0.3)), random.getrandbits(30))
        oracle.steer(nearest, 30)
        self.clock.charge(steps=len(nearest))
        answer = oracle.ask(assumptions, CONFLICTS * (1 + node.visits))
        if answer.found:
            self.incumbent.offer(answer.values, NAME)
        else:
            self._rounding += (self.clock.now - before) * (1 if answer.timed_out else 0.3)
        return answer.status

    def _best(self, node: Node, fractional: Integers, values: Reals) -> int:
        """The place of the column to branch on."""
        costs, program, parts = self.costs, self.bounder.program, values - np.floor(values)
        box = program.lower, program.upper
        for place in costs.ranked(fractional, parts)[:TRIALS]:
            column, part = int(fractional[place]), float(parts[place])
            for up in (False, True) if costs.untried(column) else ():
                lower, upper = box[0].copy(), box[1].copy()
                (lower if up else upper)[column] = floor(values[place]) + up
                gain = max(0.0, self.bounder.glance((lower, upper)) - node.estimate)
                costs.note(column, up, gain / (1 - part if up else part))
        return int(costs.ranked(fractional, parts)[0])

    def _branch(self, node: Node, fractional: Integers) -> None:
        values = self.bounder.program.values[fractional]
        parts = values - np.floor(values)
        # Rounding up decides more than rounding down, so it reaches a solution sooner.
        best = self._best(node, fractional, values) if self._box is None else np.argmax(parts)
        column, value, part = int(fractional[best]), floor(values[best]) + 1, float(parts[best])
        down, up = (
            Node(node.estimate, node.bound, (*node.path, (column, value, side)), moved)
            for side, moved in ((False, part), (True, 1 - part))
        )
        self._next, later = (up, down) if part > 0.5 or self._box is not None else (down, up)
        self._keep(later)
        self.branches += 1
