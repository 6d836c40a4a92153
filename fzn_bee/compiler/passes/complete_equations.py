"""All the equations between literals that a small formula implies (paper §3.3).

Literals that have agreed in every model so far form a class. Each question either proves two
members equal or gives a model that splits classes, so n literals take O(n) questions. A SAT
solver or a BDD answers them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from fzn_bee.core.literals import TRUE, RefutedError
from fzn_bee.encoding.sink import Clause
from fzn_bee.model.errors import BeeError
from fzn_bee.sat.engines import Cadical

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction

Oracle = Callable[[Sequence[int]], set[int] | None]
"""Given literals to assume, the true literals of a model; None if there is none."""

NODES_PER_CLAUSE = 50
"""A diagram may take this many nodes for each clause of the budget."""
VISITS_PER_CLAUSE = 100
"""And building it may visit this many: each conjunction can walk the whole diagram."""
MOST_NODES = 1 << 26
"""A diagram's limit without a budget: about 2 GB."""


class OverBudgetError(Exception):
    """A portion is too large or too hard."""


def equations(variables: Sequence[int], oracle: Oracle) -> Iterator[tuple[int, int]]:
    """Pairs of equal literals, from which every equation on these variables follows."""
    model = oracle(())
    if model is None:
        raise RefutedError
    classes = [[TRUE, *(v if v in model else -v for v in variables if v != TRUE)]]
    while classes := [members for members in classes if len(members) > 1]:
        first, second = classes[0][:2]
        model = oracle((first, -second))
        if model is None and first != TRUE:
            model = oracle((-first, second))
        if model is None:
            yield first, classes[0].pop(1)
        else:
            classes = [
                [literal for literal in members if (literal in model) == side]
                for members in classes
                for side in (True, False)
            ]


class SatOracles:
    """Answers by one incremental SAT solver for each formula, within the budget in conflicts."""

    def __init__(self, budget: int) -> None:
        self._conflicts = budget

    def open(self, clauses: list[Clause], variables: Sequence[int]) -> Oracle:
        """The oracle of a formula, for questions on these variables."""
        engine = Cadical(clauses)
        engine.reserve(max([TRUE, *variables]))
        return partial(self._ask, engine)

    def _ask(self, engine: Cadical, assumptions: Sequence[int]) -> set[int] | None:
        left = self._conflicts - engine.work()[0] if self._conflicts else None
        answer = engine.solve(assumptions, left)
        if answer is None:
            raise OverBudgetError
        return set(engine.model()) if answer else None


class BddOracles:
    """Answers by a BDD for each formula, from which auxiliary variables are projected early."""

    def __init__(self, budget: int) -> None:
        try:
            from oxidd.bdd import BDDManager
        except ImportError:
            raise BeeError("--simplify bdd needs OxiDD: run pip install oxidd") from None
        nodes = min(budget * NODES_PER_CLAUSE or MOST_NODES, MOST_NODES)
        self._manager = BDDManager(nodes, min(nodes, 1 << 18), 1)
        self._visits = budget * VISITS_PER_CLAUSE

    def open(self, clauses: list[Clause], variables: Sequence[int]) -> Oracle:
        """The oracle of a formula, for questions on these variables."""
        last_use = {abs(literal): at for at, clause in enumerate(clauses) for literal in clause}
        count = max([*last_use, *variables]) + 1
        self._manager.add_vars(max(0, count - self._manager.num_vars()))
        for variable in (TRUE, *variables):
            last_use.pop(variable, None)
        diagram, visits = self._manager.true(), 0
        for at, clause in enumerate(clauses):
            finished = [abs(literal) for literal in clause if last_use.get(abs(literal)) == at]
            diagram = self._within_budget(partial(self._conjoin, diagram, clause, finished))
            if self._visits and (visits := visits + diagram.node_count()) > self._visits:
                raise OverBudgetError
        return partial(self._ask, diagram, [TRUE, *variables])

    def _conjoin(self, diagram: "BDDFunction", clause: Clause, gone: list[int]) -> "BDDFunction":
        diagram &= ~self._cube([-literal for literal in clause])
        return diagram.exists(self._cube(gone)) if gone else diagram

    def _ask(
        self, diagram: "BDDFunction", variables: list[int], assumptions: Sequence[int]
    ) -> set[int] | None:
        cube = self._within_budget(lambda: diagram & self._cube(assumptions)).pick_cube()
        return None if cube is None else {v if cube[v] else -v for v in variables}

    def _cube(self, literals: Sequence[int]) -> "BDDFunction":
        manager = self._manager
        cube = manager.true()
        for literal in literals:
            cube &= manager.var(literal) if literal > 0 else manager.not_var(-literal)
        return cube

    def _within_budget(self, operation: Callable[[], "BDDFunction"]) -> "BDDFunction":
        """Dead nodes count until they are collected, so an operation gets a second try."""
        from oxidd.util import DDMemoryError

        for _ in range(2):
            try:
                return operation()
            except DDMemoryError:
                self._manager.gc()
        raise OverBudgetError
