"""Constraint-based local search, on the model as read: see `fzn_bee.local`.

It needs no formula, finds first solutions as well as better ones, and proves nothing. It applies
only where its kernel is compiled, and retires if it declines the model.
"""

from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec

from fzn_bee.model.records import Model
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.state.compilation import Compilation


class LocalSearch(Strategy):
    """Goes on from the best solution, whoever found it."""

    name = "local-search"
    needs, stage = Needs.MODEL, Stage.BOTH

    def __init__(self, compilation: Compilation) -> None:
        super().__init__(compilation)
        self._settings = self.settings.local_search
        self._known = self.incumbent.upper
        self._declined = False

    def applies(self) -> bool:
        kernel = find_spec("fzn_bee.local.kernel")
        return bool(kernel and str(kernel.origin).endswith(tuple(EXTENSION_SUFFIXES)))

    @property
    def _set_up_seconds(self) -> float:
        model, settings = self.context.model, self._settings
        return settings.import_seconds + settings.item_seconds * (
            len(model.variables) + len(model.constraints)
        )

    def delay(self) -> float:
        return 0.0 if self.started else self._settings.head_start * self._set_up_seconds

    def _restricted(self) -> Model:
        """The model within a cube's restrictions and the assumed ranges."""
        model, compilation = self.context.model, self.compilation
        variables = list(model.variables)
        for index in {*compilation.request.restrictions, *compilation.assumed}:
            variables[index] = variables[index]._replace(
                domain=compilation.structure.domains[index]
            )
        return model._replace(variables=tuple(variables))

    def start(self) -> None:
        from fzn_bee.local.solver import Solver

        self._solver = Solver(self._restricted(), self.random.getrandbits(32))
        self._solver.run(0)
        self.clock.charge(seconds=self._set_up_seconds)

    def step(self, seconds: float) -> None:
        solver, incumbent, clock = self._solver, self.incumbent, self.clock
        step_seconds = self._settings.step_seconds
        if incumbent.best is not None and incumbent.upper != self._known:
            solver.adopt(incumbent.best)
        stop, first = clock.now + seconds, incumbent.best is None
        while not solver.declined and clock.now < stop and not (first and solver.improved):
            self.rounds += 1
            clock.charge(seconds=step_seconds * solver.run(int(seconds / step_seconds / 8)))
        if (values := solver.solution()) is not None:
            incumbent.offer(values, self.name)
        self._known, self._declined = incumbent.upper, bool(solver.declined)

    def claim(self) -> float:
        settings = self._settings
        if self._declined:
            return 0.0
        if self.incumbent.best is None:
            return max(
                settings.claim, settings.first_claim / (1 + self.spent / settings.first_patience)
            )
        return settings.claim
