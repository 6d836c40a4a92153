"""Parts of a model that have a far tighter program than their own rows, solved on that program.

It knows nothing of the other constraints, so those may keep its bound from closing.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TYPE_CHECKING

from fzn_bee.core.integers import Int
from fzn_bee.encoding.sums import extent
from fzn_bee.lp.rows import LARGEST
from fzn_bee.search.strategies.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.lp.matrix import IntegerProgram

Values = Iterable[tuple[Int, int]]


class _Textbook(Subproblem):
    """Branch and cut on columns that are 0 or 1."""

    def branch(
        self,
        program: "IntegerProgram",
        roots: Collection[Int],
        values: Callable[[list[int]], Values],
    ) -> Iterator[int]:
        """The program bounds the cost's terms on `roots`. `values` reads the chosen columns."""
        from fzn_bee.lp.optimiser import Optimiser

        base = self.constant + extent([term for term in self.terms if term[1] not in roots])[0]
        incumbent, optimiser = self.incumbent, Optimiser(program, self.random)
        self.clock.charge(steps=len(program.matrix.value))
        while not (optimiser.tree.exhausted or optimiser.tree.stuck):
            optimiser.target = target = min(optimiser.target, incumbent.upper - 1 - base)
            steps = optimiser.step()
            if optimiser.target < target:
                fixed = self._assignment(values(optimiser.chosen))
                self.complete(fixed, base + optimiser.target + 1)
            incumbent.raise_bound(base + min(optimiser.tree.bound, optimiser.target + 1))
            yield steps

    def _assignment(self, values: Values) -> list[tuple[int, int]]:
        """The same for the model's variables."""
        owns = {x.root: (value - x.offset) // x.scale for x, value in values if not x.fixed}
        return [
            (variable, x.scale * owns[x.root] + x.offset)
            for variable, x in enumerate(self.problem.declared)
            if x and x.root in owns
        ]


class OrderedTour(_Textbook):
    """A tour that is written as an order, on its arcs."""

    name = "tour"

    def search(self) -> Iterator[int]:
        from fzn_bee.compiler.linear.orders import longest_order

        if order := longest_order(self.problem, self.terms):
            costs = order.costs()
            yield order.size**3 // 4
            if sum(map(abs, costs.values())) <= LARGEST and self.has_highs:
                from fzn_bee.lp.textbook import tour_program

                arcs = list(costs)
                yield from self.branch(
                    tour_program(order.size, costs),
                    order.roots,
                    lambda chosen: order.placed(dict(arcs[column] for column in chosen)),
                )


class TimeIndex(_Textbook):
    """Tasks on one resource, on a column for each task and start."""

    name = "time-index"

    def search(self) -> Iterator[int]:
        from fzn_bee.compiler.linear.starts import timetable

        if found := timetable(self.problem, self.terms):
            starts, shapes, capacity, costs, roots = found
            yield 4 * sum(x.size for x in starts)
            numbers = [*costs.values(), *(demand * len(costs) for _, demand in shapes)]
            if capacity + sum(map(abs, numbers)) <= LARGEST and self.has_highs:
                from fzn_bee.lp.textbook import time_indexed_program

                columns = [(starts[task], time) for task, time in costs]
                yield from self.branch(
                    time_indexed_program(shapes, capacity, costs),
                    roots,
                    lambda chosen: [columns[column] for column in chosen],
                )
