"""The best cost found and the best bound proved. A cost is the objective, negated if maximised."""

from fzn_bee.model.records import INFINITY, Model, Restrictions


class Costs:
    """The two ends of the gap, which only ever narrows."""

    def __init__(self, model: Model, best: int = INFINITY) -> None:
        self._objective = model.objective
        self.sign = -1 if model.maximize else 1
        """The factor from objective to cost, and back."""
        self.best = best
        self.bound = -INFINITY
        """No solution costs less."""

    @property
    def closed(self) -> bool:
        """Whether the best cost is proved optimal."""
        return self.bound >= self.best

    def improve(self, cost: int) -> bool:
        """Take a solution's cost, and return whether it is the best yet."""
        better = cost < self.best
        self.best = min(self.best, cost)
        return better

    def raise_bound(self, cost: int) -> bool:
        """Take it that no better solution costs less than this. Returns whether that is news."""
        cost = min(cost, self.best)
        if news := self.bound < cost < INFINITY:
            self.bound = cost
        return news

    def between(self, least: int, most: int) -> Restrictions:
        """The restriction to solutions with such a cost; none without an objective."""
        if self._objective is None:
            return {}
        return {self._objective: (least, most) if self.sign > 0 else (-most, -least)}

    def better(self) -> Restrictions:
        """The restriction to solutions that beat the best."""
        return self.between(-INFINITY, self.best - 1) if self.best < INFINITY else {}

    def tied(self) -> Restrictions:
        """The restriction to solutions that are as good as the best."""
        return self.between(self.best, self.best)
