"""Sharing time between one tree that proves, and small ones that look for solutions."""

import numpy as np

from fzn_bee.compiler.relaxation import Relaxation
from fzn_bee.lp.pseudocosts import Pseudocosts
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.relaxation.bounding import Bounder
from fzn_bee.search.strategies.relaxation.columns import INTEGRAL, Box
from fzn_bee.search.strategies.relaxation.tree import Tree

NODES = 60
"""A small tree is dropped after this many nodes, and two for each fractional column."""

SECONDS = 0.25
"""Or after this long, and a quarter of the main tree's time."""

UNCUT = 0.03
"""Seconds before the main tree begins again with cuts. Many end sooner."""


class Branching:
    """A small tree searches between the relaxation's solution and the best one, or dives."""

    def __init__(self, compilation: Compilation, relaxation: Relaxation) -> None:
        self.compilation, self.incumbent = compilation, compilation.context.incumbent
        self.bounder = bounder = Bounder(compilation, relaxation)
        self._costs = Pseudocosts(bounder.box[1] - bounder.box[0])
        self.tree = Tree(bounder, self._costs)
        self._small: Tree | None = None
        self._steps_left = self._debt = 0.0
        self._failures = 0
        self._restart_at = UNCUT
        self.attempts = 0
        """How many small trees have ended."""

    def search(self, seconds: float) -> None:
        """Work for about this long."""
        incumbent, clock, tree = self.incumbent, self.compilation.context.clock, self.tree
        stop = clock.now + seconds
        while not (incumbent.closed or tree.exhausted) and clock.now < stop:
            if self._small:
                self._probe(self._small)
                continue
            if tree.spent > self._restart_at and incumbent.best is not None:
                self._restart_at = float("inf")
                tree.restart()
            nodes = tree.nodes
            tree.step()
            if tree.nodes > nodes and not tree.cutting and tree.spent >= self._debt:
                self._small = Tree(self.bounder, self._costs, self._neighbourhood())
                self._steps_left = NODES + 2 * len(self.bounder.fractional())
        incumbent.raise_bound(tree.bound)

    def _probe(self, small: Tree) -> None:
        upper = self.incumbent.upper
        small.step()
        self._steps_left -= 1
        if self.incumbent.upper < upper:
            self._failures, self._steps_left = -1, min(self._steps_left, NODES / 2)
        if small.exhausted or self._steps_left <= 0 or small.spent > SECONDS + self.tree.spent / 4:
            self._failures, self.attempts = self._failures + 1, self.attempts + 1
            self._debt = self.tree.spent + small.spent * min(6, 0.3 + 0.4 * self._failures)
            self._small = None

    def _neighbourhood(self) -> Box:
        """The columns may lie anywhere between the two solutions. Some may be left free."""
        bounder, best, random = self.bounder, self.incumbent.best, self.compilation.context.random
        if best is None or self.attempts % 3 == 0:
            return bounder.box
        whole, values = bounder.columns.whole, bounder.program.values
        lower, upper = whole[0].copy(), whole[1].copy()
        bounder.columns.narrow((lower, upper), self.compilation.formula.phases(best))
        self.compilation.context.clock.charge(steps=len(best))
        lower = np.minimum(lower, np.floor(values + INTEGRAL).astype(np.int64))
        upper = np.maximum(upper, np.ceil(values - INTEGRAL).astype(np.int64))
        draws = np.random.default_rng(random.getrandbits(30)).random(len(values))
        free = draws < random.choice((0, 0.1, 0.3, 0.6))
        return np.where(free, whole[0], lower), np.where(free, whole[1], upper)
