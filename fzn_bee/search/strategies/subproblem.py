"""What the strategies share that solve one textbook problem, if the model contains it."""

from collections.abc import Iterator
from functools import cached_property

from fzn_bee.search.scheduling.strategy import Needs, Strategy
from fzn_bee.search.strategies.first.completion import open_search, remainder
from fzn_bee.search.strategies.relaxation.base import highs_loads


class Subproblem(Strategy):
    """Its work is one generator, which ends at once on most models."""

    needs, proves = Needs.MODEL, True

    def ready(self) -> bool:
        settings, size = self.settings.subproblems, len(self.context.model.constraints)
        return self.clock.now >= settings.wait + settings.wait_per_constraint * size

    def start(self) -> None:
        self.problem = self.compilation.prepared.problem
        goal = self.compilation.prepared.blueprint.goal
        self.terms, self.constant = (goal.parts, goal.parts_constant) if goal else ([], 0)
        """The cost."""
        self._work, self.done = self.search(), False
        self.clock.charge(steps=len(self.problem.templates))

    def search(self) -> Iterator[int]:
        """Yields the clock's steps after each piece of work."""
        raise NotImplementedError

    @cached_property
    def has_highs(self) -> bool:
        """Whether HiGHS can be used. Asking loads it."""
        self.clock.charge(seconds=self.settings.relaxation.loading)
        return highs_loads()

    def complete(self, fixed: list[tuple[int, int]], least: int) -> bool:
        """Whether these variables' values lead to a solution: at the least cost, or any better."""
        if (rest := remainder(self.compilation, fixed)) and open_search(rest):
            for cost in (least, self.incumbent.upper - 1):
                answer = rest.quick.ask(rest.at_most(cost), self.settings.subproblems.conflicts)
                if answer.found:
                    self.incumbent.offer(answer.values, self.name)
                    return True
        return False

    def step(self, seconds: float) -> None:
        stop = self.clock.now + seconds
        for steps in self._work:
            self.clock.charge(steps=steps)
            if self.clock.now >= stop or self.context.finished or not self.ready():
                return
        self.done = True

    def claim(self) -> float:
        settings = self.settings.subproblems
        return 0.0 if self.done else settings.weight / (1 + self.spent / settings.seconds)
