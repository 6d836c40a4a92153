"""Which literals the quick oracle decides first in a neighbourhood, and which way.

Phases from the current solution find a similar one fast, and phases that lower the cost make it a
better one. Deciding the cost's terms first gains more where they are easy to lower.
"""

from collections.abc import Sequence
from itertools import chain

from fzn_bee.model.settings.heuristics import Bandit
from fzn_bee.search.scheduling.strategy import LARGEST_WEIGHT
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.guide import cheap_literals, lowering
from fzn_bee.search.strategies.lns.bandit import Arm

PHASES_A_STEP = 20
"""How many phases an engine takes in one step of the clock."""


class Style(Arm):
    """Whether to decide the cost's terms first."""

    def __init__(self, settings: Bandit, greedy: bool) -> None:
        super().__init__(settings)
        self.greedy = greedy


def styles(settings: Bandit) -> list[Style]:
    """The arms for a bandit to choose from."""
    return [Style(settings, False), Style(settings, True)]


class Steering:
    """The literals of one formula's cost."""

    def __init__(self, compilation: Compilation) -> None:
        self._compilation, formula = compilation, compilation.formula
        self._settings = compilation.context.settings.neighbourhoods
        self._terms: list[tuple[int, list[int]]] = []
        for coefficient, x in compilation.objective.goal.parts:
            literals = [literal for _, literal in lowering(formula, x.view(coefficient, 0))]
            stride = len(literals) // self._settings.steering_steps + 1
            self._terms.append((min(abs(coefficient), LARGEST_WEIGHT), literals[::stride]))
        self._cheap = cheap_literals(formula)

    def apply(self, style: Style, current: Sequence[int]) -> None:
        """Steer the next question, given the literals of the current solution."""
        oracle, context = self._compilation.quick, self._compilation.context
        oracle.prefer(current)
        oracle.prefer(self._cheap)
        if style.greedy:
            terms = sorted(self._terms, key=lambda term: -term[0] * context.random.random())
            order = list(chain.from_iterable(literals for _, literals in terms))
            oracle.steer(order, self._settings.steering_conflicts)
        context.clock.charge(steps=len(current) // PHASES_A_STEP + len(self._terms))
