"""Bounds and solutions of a bin packing within the model, from the ways to fill a bin."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from fzn_bee.encoding.sums import extent
from fzn_bee.lp.rows import LARGEST
from fzn_bee.model.records import INFINITY
from fzn_bee.search.scheduling.strategy import Stage
from fzn_bee.search.strategies.relaxation.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.compiler.linear.prices import Prices
    from fzn_bee.lp.packing import Packing


class PatternSearch(Subproblem):
    """Loads HiGHS only if the packing, taken alone, may settle the question."""

    name = "patterns"
    stage = Stage.BOTH

    _sleeps_above = INFINITY
    """It has nothing to do while the best cost is greater."""

    def applies(self) -> bool:
        return self.compilation is self.context.compilations[0]

    def ready(self) -> bool:
        return super().ready() and self.incumbent.upper <= self._sleeps_above

    def search(self) -> Iterator[int]:
        self._base = self.constant + extent(self.terms)[0]
        """The cost if no bin is paid for."""
        prices = yield from self._read()
        if prices is None:
            return
        packing, incumbent = prices.packing, self.incumbent
        greedy = packing.first_fit()
        yield len(packing.items) * len(greedy.filled)
        if not greedy.items and self._base + greedy.cost < incumbent.upper:
            if not packing.dearest:
                return
            self._place(prices, greedy)
            self._sleeps_above = self._base + greedy.cost  # the rest of the model is what costs
            yield 0
        capacity = max(kind.capacity for kind in packing.bins)
        if packing.items.total() * capacity <= self.settings.subproblems.cells:
            yield from self._generate(prices)

    def _read(self) -> Generator[int, None, "Prices | None"]:
        from fzn_bee.compiler.linear.bins import tightest_dimension
        from fzn_bee.compiler.linear.prices import Prices, steps_of

        formula, (least, greatest) = self.compilation.formula, extent(self.terms)
        dimension = tightest_dimension(formula)
        yield len(formula.problem.templates) + len(formula.problem.parent)
        if dimension is None:
            return None
        most = self.settings.subproblems.steps_per_bin * len(dimension.bins)
        priced = sum(x.size - 1 for _, x in self.terms) <= most and greatest - least <= LARGEST
        if not priced and self.incumbent.best is not None:
            return None
        prices = Prices(formula.encoder, dimension)
        for step in steps_of(formula.encoder, self.terms) if priced else []:
            spared = self.compilation.quick.consequences([-step.literal])
            if spared is None:
                self._base += step.price
            else:
                prices.note(step, {-step.literal, *spared})
            yield len(dimension.bins) + len(spared or ()) // 4
        return prices

    def _generate(self, prices: "Prices") -> Iterator[int]:
        from fzn_bee.lp.packing import Packing

        try:
            from fzn_bee.lp.patterns import Patterns
        except ImportError:  # see `linear_model`
            return
        packing, incumbent = prices.packing, self.incumbent
        patterns = Patterns(packing)
        self.clock.charge(seconds=self.settings.relaxation.loading)
        for steps in patterns.solve(packing):
            if patterns.bound > packing.dearest:
                incumbent.close()
            elif self.terms:
                incumbent.raise_bound(self._base + patterns.bound)
            yield steps
        for _ in range(self.settings.subproblems.dives):
            rest = Packing(packing.items, packing.bins)
            yield from patterns.dive(rest, self.random)
            self.rounds += 1
            better = not rest.items and self._base + rest.cost < incumbent.upper
            if better and not self._place(prices, rest):
                return
            if incumbent.best is not None and rest.cost <= patterns.bound and not rest.items:
                return

    def _place(self, prices: "Prices", packed: "Packing") -> bool:
        """Steer the oracle to a packing; whether the rest of the model let it cost no more."""
        compilation, conflicts = self.compilation, self.settings.subproblems.conflicts
        cost = min(self._base + packed.cost, compilation.ceiling)
        bound = [] if self.incumbent.best is None else compilation.at_most(cost)
        for literals in prices.placements(packed):
            compilation.quick.steer(literals, conflicts)
            answer = compilation.quick.ask(bound, conflicts)
            if answer.found:
                compilation.offer(answer.values, self.name)
                return True
        return False
