"""The whole search with the engine that `--engine` names: a solution, then ever better ones.

Such an engine may keep nothing from one question to the next, so each question runs to its end,
however long the turn.
"""

from fzn_bee.search.scheduling.strategy import URGENT, Stage, Strategy
from fzn_bee.search.state.oracle import chosen_engine
from fzn_bee.search.strategies.stride import Stride


class EngineDescent(Strategy):
    """Asks one question a step."""

    name = "search"
    stage = Stage.BOTH
    proves = True

    def start(self) -> None:
        self._engine = chosen_engine(self.compilation.formula, self.context.options)
        self._stride = Stride()

    def step(self, seconds: float) -> None:
        formula, incumbent = self.compilation.formula, self.incumbent
        target = incumbent.upper - 1
        if incumbent.best is not None:
            target = self._stride.target(incumbent.upper, incumbent.lower)
        bound = formula.objective.at_most(target) if formula.objective else []
        conflicts = self.settings.engines.long_conflicts if self._engine.resumable else None
        while (satisfiable := self._engine.solve(bound, conflicts)) is None:
            incumbent.exchange()
        if not satisfiable:
            incumbent.raise_bound(target + 1)
            self._stride.shorten()
        else:
            incumbent.offer(formula.decode(self._engine.model()), self.name)
            self._stride.lengthen(0)

    def claim(self) -> float:
        return URGENT
