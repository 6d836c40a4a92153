"""The strategy that searches by a linear relaxation, as far as that is tight."""

import os
from typing import TYPE_CHECKING

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.constraints.linear import Linear
from fzn_bee.core.literals import TRUE
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Workbench

if TYPE_CHECKING:
    from fzn_bee.search.strategies.relaxation.branching import Branching

LOADING = 0.15
"""Seconds that importing NumPy and HiGHS takes. Most searches end without them."""

WIDEST = 200_000
"""A tree with more open nodes is given up, since they would fill the memory in a long run."""


def sums_dominate(blueprint: Blueprint) -> bool:
    """Whether long sums make most of the formula, as where a relaxation is likely to pay."""
    assert blueprint.problem is not None
    sums = sum(
        template.estimate(blueprint.options)
        for template in blueprint.problem.templates
        if isinstance(template, Linear) and len(template.terms) > 5 and template.when == TRUE
    )
    return 2 * sums > blueprint.estimate


class Relaxed(Strategy):
    """Makes the relaxation at its first step."""

    name = "relaxation"
    proves = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.ledger)
        self.bench = bench
        self.setup = LOADING + 4e-5 * len(bench.formula.problem.templates)
        """About how long the first step takes."""
        self._search: Branching | None = None
        self._history: list[tuple[float, float]] = []

    @property
    def available(self) -> bool:
        """Whether a step has made the relaxation."""
        return self._search is not None

    def delay(self) -> float:
        """Seconds to leave to the others first. A bound on one term, as a makespan, is loose."""
        blueprint = self.bench.formula.blueprint
        assert blueprint.goal is not None
        if sums_dominate(blueprint):
            return 1.5 * self.setup
        return self.setup * (4 if len(blueprint.goal.parts) > 3 else 10)

    def step(self, seconds: float) -> None:
        self._search = self._search or self._opened()
        if self._search:
            self._search.search(seconds)
            if (tree := self._search.tree).estimate > -float("inf"):
                self._history.append((tree.spent, tree.estimate))

    def _opened(self) -> "Branching | None":
        from fzn_bee.compiler.relaxation import linearise

        self.meter.charge(steps=int(1e6 * self.setup))
        relaxation = linearise(self.bench.formula.blueprint)
        if relaxation is None:
            return None
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts a thread a core
        try:
            from fzn_bee.search.strategies.relaxation.branching import Branching
        except ImportError:  # highspy does not load beside OR-Tools, which has its own HiGHS
            return None
        return Branching(self.bench, relaxation)

    def weight(self, best_rate: float) -> float:
        """Early gains come easily to any strategy, so its own count only with a good bound."""
        return min(12.0, self.claim() * (1 + 4 * self.rate / (best_rate or 1)))

    def claim(self) -> float:
        """High while the relaxation is tight, or a few doublings of its time would end the tree."""
        if self._search is None or self._search.tree.width > WIDEST:
            return 0.0
        trial = 1 / (1 + (self.spent / (self.setup + 0.3)) ** 2)
        if len(self._history) < 2:
            return 0.04 + trial
        ledger, objective = self.ledger, self.bench.formula.objective
        assert objective is not None
        (began, _), (now, estimate) = self._history[0], self._history[-1]
        then = next(e for when, e in reversed(self._history) if when <= (began + now) / 2)
        gap = max(0.0, ledger.upper - 1 - estimate)
        doublings = (gap + 1e-6) / max(estimate - then, 1e-9)
        closed = max(0.0, 1 - gap / max(1, ledger.upper - objective.floor))
        if self._search.tree.nodes and not self._search.tree.branches:  # it misses what is hard
            closed *= 0.8
        hope = 8 * trial * closed**4 + 3 * closed**16 / (1 + self.idle)
        if not self._search.attempts and estimate > then:  # it has yet to dive for a solution
            hope = max(hope, 2 / (1 + self.spent**2))
        return 0.06 + max(hope, min(2 + 16 / (2 + self.spent**2), 40 * 0.5**doublings))
