"""Proofs where the cost sums terms on pairs of decisions, by branch and bound on their tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fzn_bee.search.strategies.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.compiler.networks.reading import Reading
    from fzn_bee.wcsp.kernel import Tree


class CostNetwork(Subproblem):
    """The constraints that it leaves out may keep its bound from closing."""

    name = "cost-network"

    _progress = 1.0
    _refused = False

    def claim(self) -> float:
        settings = self.settings.network
        hope = min(1.0, self._progress * settings.horizon / self.spent)
        hope *= settings.refused if self._refused else 1.0
        claim = hope * max(settings.claim, super().claim())
        return 0.0 if self.done else max(settings.least_claim, claim)

    def search(self) -> Iterator[int]:
        from fzn_bee.compiler.networks.scopes import Scopes
        from fzn_bee.compiler.networks.sorting import sorted_by_scope

        scopes = Scopes(self.context.model, self.compilation.structure.domains)
        if parts := sorted_by_scope(scopes):
            from fzn_bee.compiler.networks.reading import read_network
            from fzn_bee.wcsp.kernel import COMPILED, Tree

            if COMPILED and (reading := read_network(scopes, parts)):
                self.clock.charge(steps=sum(100 + len(e.costs) for e in reading.network.edges))
                yield from self._branch(reading, Tree(reading.network))

    def _branch(self, reading: "Reading", tree: "Tree") -> Iterator[int]:
        settings, incumbent = self.settings.network, self.incumbent
        least = reading.constant + reading.network.top
        while not tree.exhausted():
            least = min(least, incumbent.upper)
            if found := tree.search(settings.batch, max(0, least - reading.constant)):
                least = reading.constant + found[0]
                if not self._refused:
                    self.complete(reading.assignment(found[1]), least)
                    self._refused = incumbent.upper > least
            self.rounds += 1
            self._progress = tree.progress()
            incumbent.raise_bound(min(least, reading.constant + tree.bound()))
            yield settings.batch // settings.per_clock_step
        incumbent.raise_bound(least)
