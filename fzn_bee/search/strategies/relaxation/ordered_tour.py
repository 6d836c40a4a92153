"""Bounds and solutions of a tour that is written as an order, from the same tour on arcs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fzn_bee.encoding.sums import extent
from fzn_bee.lp.rows import LARGEST
from fzn_bee.search.scheduling.strategy import Needs
from fzn_bee.search.strategies.first.completion import open_search, remainder
from fzn_bee.search.strategies.relaxation.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.compiler.linear.orders import Costs, Order


class OrderedTour(Subproblem):
    """The tour knows nothing of the other constraints, so those may keep its bound from closing."""

    name = "tour"
    needs = Needs.MODEL

    def applies(self) -> bool:
        return bool(self.context.constraints(["array_int_element"]))

    def search(self) -> Iterator[int]:
        from fzn_bee.compiler.linear.orders import longest_order

        problem = self.compilation.prepared.problem
        if order := longest_order(problem, self.terms):
            roots, costs = order.roots, order.costs()
            base = self.constant + extent([term for term in self.terms if term[1] not in roots])[0]
            yield order.size**3 // 4
            if sum(map(abs, costs.values())) <= LARGEST:
                yield from self._solve(order, costs, base)
        yield len(problem.templates) // 4

    def _solve(self, order: "Order", costs: "Costs", base: int) -> Iterator[int]:
        """`base` is the least that the cost's other terms come to."""
        try:
            from fzn_bee.lp.tours import ShortestTour
        except ImportError:  # see `linear_model`
            return
        self.clock.charge(seconds=self.settings.relaxation.loading)
        incumbent, tour = self.incumbent, ShortestTour(order.size, costs, LARGEST, self.random)
        while not (tour.tree.exhausted or tour.tree.stuck):
            tour.target = min(tour.target, incumbent.upper - 1 - base)
            yield tour.step()
            incumbent.raise_bound(base + min(tour.tree.bound, tour.target + 1))
        if tour.successors and not incumbent.closed:
            self._complete(order.placed(tour.successors))

    def _complete(self, values: Iterator[tuple[int, int]]) -> None:
        if (rest := remainder(self.compilation, values)) and open_search(rest):
            answer = rest.quick.ask([], self.settings.subproblems.conflicts)
            if answer.found:
                self.incumbent.offer(answer.values, self.name)
