"""Which literals the explorer decides first in a neighbourhood, and which way."""

from itertools import chain

from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.guide import lowering
from fzn_bee.search.strategies.lns.bandit import Arm

STEPS = 24
"""A term with more values is lowered in larger steps."""

CONFLICTS = 30
"""After about this many, the engine goes by its own conflicts."""


class Steering:
    """Styles: stay near the current solution, or lower the cost's terms."""

    def __init__(self, bench: Workbench) -> None:
        self.bench, formula = bench, bench.formula
        assert formula.blueprint.goal is not None
        self._terms: list[tuple[int, list[int]]] = []
        for coefficient, x in formula.blueprint.goal.parts:
            literals = [literal for _, literal in lowering(formula, x.view(coefficient, 0))]
            self._terms.append((abs(coefficient), literals[:: len(literals) // STEPS + 1]))
        self._cheap = bench.cheap_literals()
        self.styles = [Arm("near"), Arm("greedy")]

    def apply(self, style: Arm, current: list[int]) -> None:
        """Steer the next question, given the literals of the current solution."""
        engine, random = self.bench.explorer, self.bench.random
        engine.prefer(current)
        engine.prefer(self._cheap)
        if style.name == "greedy":
            terms = sorted(self._terms, key=lambda term: -min(term[0], 1 << 60) * random.random())
            engine.steer(list(chain.from_iterable(literals for _, literals in terms)), CONFLICTS)
        self.bench.meter.charge(steps=len(current) // 20 + len(self._terms))
