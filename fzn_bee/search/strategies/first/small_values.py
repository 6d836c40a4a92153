"""A first solution near 0 for integers that have no bounds, where an engine would pick any."""

from fzn_bee.search.scheduling.strategy import Stage, Strategy


class SmallValues(Strategy):
    """Tries a few ranges, each far wider than the last, in one step."""

    name = "search"
    stage = Stage.FIRST

    def applies(self) -> bool:
        return bool(self.compilation.assumed)

    def step(self, seconds: float) -> None:
        compilation, formula = self.compilation, self.compilation.formula
        widest = max(high - low for low, high in compilation.assumed.values())
        for size in self.settings.first.small_ranges:
            if size >= widest:
                return
            near = []
            for variable, (low, high) in compilation.assumed.items():
                centre = min(max(0, low), high)
                near += [formula.at_most(variable, centre + size)]
                near += [-formula.at_most(variable, centre - size - 1)]
            answer = compilation.quick.ask(near, self.settings.first.small_conflicts)
            if answer.found:
                compilation.offer(answer.values, self.name)
            if self.incumbent.best is not None:
                return

    def claim(self) -> float:
        return 0.0
