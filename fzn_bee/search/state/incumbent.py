"""The best solution and bound so far, and their reporting. Costs are always minimised."""

from collections.abc import Sequence

from fzn_bee.check.solution import Checker
from fzn_bee.model.records import INFINITY, Model
from fzn_bee.processes.jobs import InternalError
from fzn_bee.search.events import Bound, Link, Narrowed, Solution
from fzn_bee.search.state.clock import Clock

REPORT_SPACING = 2e-5
"""Seconds between reports for each variable and constraint: several times what a report costs."""


class Incumbent:
    """Takes solutions as fast as they come, and checks and reports as many as is cheap."""

    def __init__(self, model: Model, link: Link, clock: Clock) -> None:
        self.model, self.link, self.clock = model, link, clock
        self.sign = -1 if model.maximize else 1
        self.best: Sequence[int] | None = None
        self.upper = INFINITY
        """The best solution's cost."""
        self.lower = -INFINITY
        """No solution costs less."""
        self.improvements = 0
        """How many times this worker has found a best solution."""
        self.narrowings: list[Narrowed] = []
        """From other workers, until `Fixings` takes them."""
        self._checker = Checker(model)
        self._size = len(model.variables) + len(model.constraints)
        self._found_at = 0.0
        self._unreported: str | None = None
        self._reported_at = -float("inf")
        self._reported_lower = self.lower

    @property
    def closed(self) -> bool:
        """Whether nothing better can be found: the best is optimal, or there is no solution."""
        return self.lower >= self.upper

    def stalled(self, share: float) -> bool:
        """Whether the last such share of the time so far has brought no better solution."""
        return self._found_at <= (1 - share) * self.clock.now

    def cost(self, values: Sequence[int]) -> int:
        """A solution's cost; 0 if there is no objective."""
        return 0 if self.model.objective is None else self.sign * values[self.model.objective]

    def offer(self, values: Sequence[int], strategy: str) -> bool:
        """Take a solution if it is the best yet. The caller must not change the values later."""
        if self.cost(values) >= self.upper:
            return False
        self.best, self.upper, self._unreported = values, self.cost(values), strategy
        self.improvements += 1
        self._found_at = self.clock.now
        if self.clock.now - self._reported_at >= REPORT_SPACING * self._size:
            self.flush()
        return True

    def raise_bound(self, cost: int) -> None:
        """No solution that is better than the best costs less than this."""
        self.lower = max(self.lower, min(cost, self.upper))

    def close(self) -> None:
        """No solution is better than the best."""
        self.lower = self.upper

    def report(self, values: Sequence[int], strategy: str) -> None:
        """Check a solution and send it out."""
        if fault := self._checker.violation(values):
            raise InternalError(f"internal error: a solution found by {strategy} is wrong: {fault}")
        objective = self.model.objective
        self.link.emit(Solution(values, None if objective is None else values[objective], strategy))
        self.clock.charge(steps=self._size)
        self._reported_at = self.clock.now

    def flush(self) -> None:
        """Report whatever has been held back."""
        if self._unreported is not None and self.best is not None:
            self.report(self.best, self._unreported)
            self._unreported = None
        if self.model.objective is not None and self._reported_lower < self.lower < INFINITY:
            self._reported_lower = self.lower
            self.link.emit(Bound(self.sign * self.lower))

    def exchange(self) -> None:
        """Report, and take in what other workers have found."""
        self.flush()
        for news in self.link.poll():
            if isinstance(news, Bound):
                self.raise_bound(self.sign * news.value)
            elif isinstance(news, Narrowed):
                self.narrowings.append(news)
            elif self.cost(news.values) < self.upper:
                self.best, self.upper = news.values, self.cost(news.values)
                self._found_at = self.clock.now
