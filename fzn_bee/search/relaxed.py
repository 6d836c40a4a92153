"""The strategy that searches by a linear relaxation, as far as that is tight."""

import os
from typing import TYPE_CHECKING

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.constraints.linear import Linear
from fzn_bee.search.strategy import Strategy
from fzn_bee.search.workbench import Workbench

if TYPE_CHECKING:
    from fzn_bee.search.branching import Branching

LOADING = 0.15
"""Seconds that importing NumPy and HiGHS takes. Most searches end without them."""


def sums_dominate(blueprint: Blueprint) -> bool:
    """Whether long sums make most of the formula, as where a relaxation is likely to pay."""
    assert blueprint.problem is not None and blueprint.goal is not None
    sums = sum(
        template.estimate(blueprint.options)
        for template in blueprint.problem.templates
        if isinstance(template, Linear) and len(template.terms) > 2
    )
    return 2 * sums + 200 * len(blueprint.goal.terms) > blueprint.estimate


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

    def step(self, seconds: float) -> None:
        self._search = self._search or self._opened()
        if self._search:
            self._search.search(seconds)
            if (tree := self._search.tree).nodes:
                self._history.append((tree.spent, tree.estimate))

    def _opened(self) -> "Branching | None":
        from fzn_bee.compiler.relaxation import linearise

        self.meter.charge(steps=int(1e6 * self.setup))
        relaxation = linearise(self.bench.formula.blueprint)
        if relaxation is None:
            return None
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts a thread a core
        try:
            from fzn_bee.search.branching import Branching
        except ImportError:  # highspy does not load beside OR-Tools, which has its own HiGHS
            return None
        return Branching(self.bench, relaxation)

    def claim(self) -> float:
        """High while the relaxation is tight, or a few doublings of its time would end the tree."""
        if self._search is None:
            return 0.0
        if not self._history:
            return 0.05 + 0.5 / (1 + (self.spent / (self.setup + 0.2)) ** 2)
        ledger, (began, _), (now, estimate) = self.ledger, self._history[0], self._history[-1]
        then = next(e for when, e in reversed(self._history) if when <= (began + now) / 2)
        gap = ledger.upper - estimate
        if gap <= 1 + 5 * (estimate - then):
            return 4.0
        assert self.bench.formula.objective is not None
        closed = max(0.0, 1 - gap / (ledger.upper - self.bench.formula.objective.floor))
        if self._search.attempts < 2 and closed > 0.2:
            return 4.0 / (1 + (2 * self._search.tree.spent) ** 2)
        return 0.04 + 4 * closed**8 / (1 + self.idle)
