"""Reaching the objective's domain from a solution that satisfies everything but that."""

from collections.abc import Sequence
from functools import partial

from fzn_bee.search.state.incumbent import Ledger
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.lns.centre import Walk
from fzn_bee.search.strategies.lns.decisions import decision_sets, independent
from fzn_bee.search.strategies.lns.neighbourhoods import AssumptionSearch


class _Scratch(Ledger):
    """Reports nothing."""

    def flush(self) -> None:
        pass


class Approach:
    """Searches neighbourhoods on a workbench of its own, whose solutions do not count yet."""

    def __init__(self, bench: Workbench, values: Sequence[int]) -> None:
        self._ledger, formula = bench.ledger, bench.formula
        assert formula.objective is not None
        self._ceiling = formula.objective.ceiling
        self._scratch = scratch = _Scratch(bench.model, bench.ledger.link, bench.meter)
        scratch.offer(values, "")
        scratch.raise_bound(formula.objective.floor)
        own = Workbench(formula, scratch, bench.random, bench.rank)
        sets = decision_sets(formula.blueprint, bench.random, partial(independent, own))
        self._search = AssumptionSearch(own, Walk(scratch), sets) if sets else None

    def step(self, seconds: float) -> bool:
        """Work for about this long; whether there is any point in going on."""
        scratch = self._scratch
        if self._search:
            self._search.run(seconds)
        if scratch.best is not None and scratch.upper <= self._ceiling:
            self._ledger.offer(scratch.best, AssumptionSearch.name)
        return self._search is not None and not scratch.closed
