"""Bounds and solutions of a bin packing within the model, from the ways to fill a bin.

The cost may be on the bins in use. Or it may limit their capacity, as a makespan does, and then
each better solution is a packing into smaller bins.
"""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from fzn_bee.encoding.sums import extent
from fzn_bee.lp.rows import LARGEST
from fzn_bee.model.records import INFINITY
from fzn_bee.search.scheduling.strategy import Needs, Stage
from fzn_bee.search.state.compilation import compile_request
from fzn_bee.search.strategies.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.compiler.linear.bins import Dimension
    from fzn_bee.compiler.linear.prices import Prices
    from fzn_bee.lp.packing import Packing


class PatternSearch(Subproblem):
    """Loads HiGHS only if the packing, taken alone, may settle the question."""

    name = "patterns"
    needs, stage = Needs.FORMULA, Stage.BOTH

    _sleeps_above = INFINITY
    """It has nothing to do while the best cost is greater."""
    _stall = 0.0
    """Or until this share of the time has brought no gain."""

    def applies(self) -> bool:
        return self.compilation is self.context.compilations[0]

    def ready(self) -> bool:
        incumbent = self.incumbent
        awake = incumbent.upper <= self._sleeps_above and incumbent.stalled(self._stall)
        return awake and super().ready()

    def search(self) -> Iterator[int]:
        from fzn_bee.compiler.linear.bins import tightest_dimension

        dimension = tightest_dimension(self.compilation.formula)
        yield len(self.problem.parent)
        if dimension is None:
            return
        prices, base = yield from self._prices(dimension)
        if prices.packing.dearest or self.incumbent.best is None:
            yield from self._pack(prices, base)
        squeezed = 0 < len(self.terms) <= self.settings.subproblems.capacity_terms
        if squeezed and not prices.packing.dearest and all(each.rooms for each in dimension.bins):
            yield from self._squeeze(dimension)

    def _prices(self, dimension: "Dimension") -> Generator[int, None, tuple["Prices", int]]:
        """Those of the bins, and the cost if none is paid."""
        from fzn_bee.compiler.linear.prices import Prices, steps_of

        enc, (least, greatest) = self.compilation.formula.encoder, extent(self.terms)
        most = self.settings.subproblems.steps_per_bin * len(dimension.bins)
        few = sum(x.size - 1 for _, x in self.terms) <= most and greatest - least <= LARGEST
        prices, base = Prices(enc, dimension), self.constant + least
        for step in steps_of(enc, self.terms) if few else []:
            spared = self.compilation.quick.consequences([-step.literal])
            if spared is None:
                base += step.price
            else:
                prices.note(step, {-step.literal, *spared})
            yield len(dimension.bins) + len(spared or ()) // 4
        return prices, base

    def _squeeze(self, dimension: "Dimension") -> Iterator[int]:
        from fzn_bee.compiler.linear.prices import Prices

        compilation, incumbent = self.compilation, self.incumbent
        self._sleeps_above, self._stall = INFINITY - 1, self.settings.subproblems.stalled
        while True:
            yield 0
            target, request = incumbent.upper - 1, compilation.request.within(compilation.assumed)
            better = compile_request(self.context, request.costing_at_most(target))
            if better is None:
                incumbent.close()
                return
            narrower = dimension.within(self.problem, better.structure.domains)
            if narrower.bins == dimension.bins:
                return
            stall, self._stall = self._stall, 0.0
            yield from self._pack(Prices(compilation.formula.encoder, narrower), target)
            self._sleeps_above, self._stall = target, stall * (incumbent.upper > target)

    def _pack(self, prices: "Prices", base: int) -> Iterator[int]:
        """A packing would give a solution that costs `base` more than its bins."""
        packing = prices.packing
        greedy = packing.first_fit()
        yield len(packing.items) * len(greedy.filled)
        if not greedy.items:
            if base + greedy.cost < self.incumbent.upper:
                self._place(prices, greedy, base)
            if not packing.dearest:
                return
            self._sleeps_above = base + greedy.cost  # until then, the rest is what costs
            yield 0
        cells = packing.items.total() * max(kind.capacity for kind in packing.bins)
        if cells <= self.settings.subproblems.cells and self.has_highs:
            yield from self._generate(prices, base)

    def _generate(self, prices: "Prices", base: int) -> Iterator[int]:
        from fzn_bee.lp.packing import Packing
        from fzn_bee.lp.patterns import Patterns

        packing, incumbent = prices.packing, self.incumbent
        patterns = Patterns(packing)
        for steps in patterns.solve(packing):
            if patterns.bound > packing.dearest:
                incumbent.close()
            elif packing.dearest:
                incumbent.raise_bound(base + patterns.bound)
            yield steps
        for _ in range(self.settings.subproblems.dives):
            if base + patterns.bound >= incumbent.upper:
                return
            rest = Packing(packing.items, packing.bins)
            yield from patterns.dive(rest, self.random)
            self.rounds += 1
            better = not rest.items and base + rest.cost < incumbent.upper
            if better and (not self._place(prices, rest, base) or rest.cost <= patterns.bound):
                return

    def _place(self, prices: "Prices", packed: "Packing", base: int) -> bool:
        """Steer the oracle to a packing; whether the rest of the model let it cost no more."""
        compilation, conflicts = self.compilation, self.settings.subproblems.conflicts
        cost = min(base + packed.cost, compilation.ceiling)
        bound = [] if self.incumbent.best is None else compilation.at_most(cost)
        for literals in prices.placements(packed):
            compilation.quick.steer(literals, conflicts)
            answer = compilation.quick.ask(bound, conflicts)
            if answer.found:
                compilation.offer(answer.values, self.name)
                return True
        return False
