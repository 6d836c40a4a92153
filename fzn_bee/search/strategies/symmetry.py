"""Finds symmetries, so that a proof need not go through every mirror image of a case.

Their clauses bind only under `Compilation.canonical`. So nothing that the prover learns from them
reaches the cores, the linear program or another worker, each of which may keep another image.
"""

from fzn_bee.search.scheduling.strategy import Stage, Strategy


class Symmetry(Strategy):
    """Works once a search has lasted a while, and has stopped improving."""

    name = "symmetry"
    stage, searches = Stage.BOTH, False

    def wait(self) -> float:
        settings = self.settings.symmetry
        return settings.wait + settings.wait_per_constraint * len(self.context.model.constraints)

    def ready(self) -> bool:
        return self.incumbent.stalled(self.settings.symmetry.stalled)

    def start(self) -> None:
        from fzn_bee.compiler.symmetry.breaking import Breaker

        compilation = self.compilation
        self._breaker = Breaker(
            compilation.formula, compilation.structure, self.incumbent.best or ()
        )
        self._generators = self._breaker.search.generators()
        self._activation = compilation.formula.encoder.new()
        self._clauses_left = self.settings.symmetry.clauses + len(compilation.formula.clauses)
        self.clock.charge(steps=len(self._breaker.graph.edges))

    def step(self, seconds: float) -> None:
        compilation, search = self.compilation, self._breaker.search
        stop, work = self.clock.now + seconds, search.work
        for image in self._generators:
            if image is not None:
                self.rounds += 1
                for clause in self._breaker.clauses(image, self._activation):
                    compilation.canonical = [self._activation]
                    compilation.prover.add(clause)
                    self._clauses_left -= 1
            self.clock.charge(seconds=self.settings.symmetry.edge_seconds * (search.work - work))
            work = search.work
            if self.clock.now >= stop or self._clauses_left <= 0:
                return
        self._clauses_left = 0

    def claim(self) -> float:
        settings = self.settings.symmetry
        return 1 / (1 + self.spent / settings.seconds) if self._clauses_left > 0 else 0.0

    def bonus(self, best_rate: float) -> float:
        return 0.0
