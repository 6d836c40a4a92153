"""The strategy that searches by a linear relaxation, as far as that is tight."""

import os
from typing import TYPE_CHECKING

from fzn_bee.search.scheduling.strategy import Stage, Strategy
from fzn_bee.search.state.compilation import Compilation

if TYPE_CHECKING:
    from fzn_bee.search.strategies.relaxation.branching import Branching

LOADING = 0.15
"""Seconds that importing NumPy and HiGHS takes. Most searches end without them."""

WIDEST = 200_000
"""A tree with more open nodes is given up, since they would fill the memory in a long run."""


class Relaxed(Strategy):
    """Makes the relaxation at its first step."""

    name = "relaxation"
    stage = Stage.BOTH
    proves = True

    def __init__(self, compilation: Compilation) -> None:
        super().__init__(compilation)
        self.setup = LOADING + 4e-5 * len(compilation.formula.problem.templates)
        """About how long the first step takes."""
        self._search: Branching | None = None
        self._history: list[tuple[float, float]] = []
        self._due = 0.0

    def applies(self) -> bool:
        if self.context.model.objective is None:
            return False
        return self.incumbent.best is not None or self.compilation.structure.sums_dominate

    def delay(self) -> float:
        if self.incumbent.best is None:
            return self.setup
        self._due = self.clock.now + self._wait()
        return 0.0

    def ready(self) -> bool:
        return self.started or self.clock.now >= self._due

    def _wait(self) -> float:
        """Seconds to leave to the others first. A bound on one term, as a makespan, is loose."""
        if self.compilation.structure.sums_dominate:
            return 1.5 * self.setup
        return self.setup * (4 if len(self.compilation.objective.goal.parts) > 3 else 10)

    def step(self, seconds: float) -> None:
        self._search = self._search or self._opened()
        if self._search:
            self._search.search(seconds)
            if (tree := self._search.tree).estimate > -float("inf"):
                self._history.append((tree.spent, tree.estimate))

    def _opened(self) -> "Branching | None":
        from fzn_bee.compiler.relaxation import linearise

        self.clock.charge(steps=int(1e6 * self.setup))
        relaxation = linearise(self.compilation.formula.blueprint)
        if relaxation is None:
            return None
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts a thread a core
        try:
            from fzn_bee.search.strategies.relaxation.branching import Branching
        except ImportError:  # highspy does not load beside OR-Tools, which has its own HiGHS
            return None
        return Branching(self.compilation, relaxation)

    def weight(self, best_rate: float) -> float:
        """Early gains come easily to any strategy, so its own count only with a good bound."""
        return min(12.0, self.claim() * (1 + 4 * self.rate / (best_rate or 1)))

    def claim(self) -> float:
        """High while the relaxation is tight, or a few doublings of its time would end the tree."""
        if self._search is None or self._search.tree.width > WIDEST:
            return 0.0
        if self.incumbent.best is None:
            return 1 / (0.5 + self.spent)
        trial = 1 / (1 + (self.spent / (self.setup + 0.3)) ** 2)
        if len(self._history) < 2:
            return 0.04 + trial
        incumbent, objective = self.incumbent, self.compilation.objective
        (began, _), (now, estimate) = self._history[0], self._history[-1]
        then = next(e for when, e in reversed(self._history) if when <= (began + now) / 2)
        gap = max(0.0, incumbent.upper - 1 - estimate)
        doublings = (gap + 1e-6) / max(estimate - then, 1e-9)
        closed = max(0.0, 1 - gap / max(1, incumbent.upper - objective.floor))
        if self._search.tree.nodes and not self._search.tree.branches:  # it misses what is hard
            closed *= 0.8
        hope = 8 * trial * closed**4 + 3 * closed**16 / (1 + self.idle)
        if not self._search.attempts and estimate > then:  # it has yet to dive for a solution
            hope = max(hope, 2 / (1 + self.spent**2))
        return 0.06 + max(hope, min(2 + 16 / (2 + self.spent**2), 40 * 0.5**doublings))
