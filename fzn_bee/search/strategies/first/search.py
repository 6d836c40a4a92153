"""Plain SAT search for a first solution, by three oracles that are each quick on other models.

The quick one starts along the search annotation, which is only a hint: a dynamic order such as
`first_fail` is ranked once, and conflicts soon overrule it. If a solution is slow to come, that
oracle keeps going back to the annotation, with what it has learnt. Any can refute the model.
"""

from math import exp

from fzn_bee.search.scheduling.strategy import Stage, Strategy
from fzn_bee.search.state.oracle import Answer, Oracle
from fzn_bee.search.strategies.guide import preferred, tours


class _FirstSearch(Strategy):
    """Asks one oracle one question a step."""

    name = "search"
    stage = Stage.FIRST

    def _open(self) -> Oracle:
        raise NotImplementedError

    def _source(self) -> str:
        """The name under which its solution is reported."""
        return self.name

    def start(self) -> None:
        self._oracle, self._budget = self._open(), self.compilation.budget()
        self._oracle.load()

    def step(self, seconds: float) -> None:
        self._ask(seconds)

    def _ask(self, seconds: float) -> Answer:
        compilation = self.compilation
        bound = compilation.ceiling_if_missed()
        if self._oracle is compilation.prover:
            bound = [*compilation.canonical, *bound]
        self._oracle.load()
        before = self.clock.now
        answer = self._oracle.ask(bound, self._budget.steps)
        if answer.found:
            compilation.offer(answer.values, self._source())
        elif answer.refuted:
            self.incumbent.close()
        else:
            self._budget.adjust(self.clock.now - before, seconds)
        return answer


class QuickSearch(_FirstSearch):
    """Follows the annotation, then a walk through the circuits, then its own conflicts."""

    def _open(self) -> Oracle:
        context, formula, oracle = self.context, self.compilation.formula, self.compilation.quick
        # Other workers would only repeat the first one's search.
        guided = "annotation" not in context.options.without and context.rank == 0
        self._guide = list(preferred(formula)) if guided else []
        self._tours = list(tours(formula, self.random))
        if self._guide or self._tours:
            oracle.steer(self._guide or self._tours, self.settings.first.guided_conflicts)
        elif context.options.seed or context.rank:
            oracle.steer(self._random_decisions(), 0)
        return oracle

    def _random_decisions(self) -> list[int]:
        """A few literals to decide first, so that another seed gives another solution."""
        count = self.compilation.formula.variable_count
        chosen = self.random.sample(range(1, count + 1), min(count, self.settings.engines.shuffled))
        # False means a small value, which tends to make a cheap solution.
        signs = (1, -1) if self.context.model.objective is None else (-1,)
        return [self.random.choice(signs) * variable for variable in chosen]

    def _source(self) -> str:
        fresh = self._oracle.conflicts < self.settings.first.guided_conflicts
        return "annotation" if self._guide and (fresh or self._persisting) else self.name

    @property
    def _persisting(self) -> bool:
        """Not after a near miss: what is hard then is the cost, which the annotation ignores."""
        slow = self.spent > self.settings.first.quick_seconds
        return slow and bool(self._guide) and self.compilation.near_miss is None

    def step(self, seconds: float) -> None:
        if self._persisting:
            self._follow_guide(seconds)
        elif self._ask(seconds).timed_out and self._guide and self._tours:
            self._guide = []
            self._oracle.steer(self._tours, self.settings.first.guided_conflicts)
            self._ask(seconds)

    def _follow_guide(self, seconds: float) -> None:
        """Steer again whenever the conflicts would have overruled the guide."""
        stop, conflicts = self.clock.now + seconds, self.settings.first.guided_conflicts
        while self.clock.now < stop:
            self._oracle.steer(self._guide, conflicts)
            self.clock.charge(steps=len(self._guide))
            self._budget.steps = min(self._budget.steps, conflicts)
            if not self._ask(seconds).timed_out:
                return

    def claim(self) -> float:
        settings = self.settings.first
        if self._persisting:
            guided = settings.guided_claim / (1 + self.spent / settings.guided_seconds)
            return max(settings.quick_claim, guided)
        return max(settings.quick_claim, exp(-self.spent / settings.quick_seconds))


class StrongSearch(_FirstSearch):
    """Uses the prover, which keeps what it learns here for the proof."""

    def _open(self) -> Oracle:
        return self.compilation.prover

    def delay(self) -> float:
        settings = self.settings.first
        return settings.strong_delay + settings.strong_loads * self.compilation.loading_seconds

    def claim(self) -> float:
        return 1.0


class SecondSearch(_FirstSearch):
    """Uses an alternating oracle if the prover is stable, and the reverse."""

    def _open(self) -> Oracle:
        stable = self.context.role.prover == "stable"
        return self.compilation.oracle("alternating" if stable else "stable")

    def delay(self) -> float:
        settings = self.settings.first
        return settings.second_delay + settings.second_loads * self.compilation.loading_seconds

    def claim(self) -> float:
        return self.settings.first.second_claim
