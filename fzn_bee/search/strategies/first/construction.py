"""First solutions of a mixed formula by greedy rules, with propagation after each decision.

Tasks are scheduled serially, the most urgent first (Kolisch, 1996). A task is urgent if it must
start early for every term of the cost to stay at its least, so one rule covers makespans and due
dates. The search annotation is another rule. The engine repairs a few conflicts, and no more.
"""

from collections.abc import Iterator

from fzn_bee.compiler.activities import activities
from fzn_bee.compiler.formula import Formula
from fzn_bee.encoding.theory import fits
from fzn_bee.model.program import IN_ORDER, LARGEST_FIRST, NARROWEST, SMALLEST, Decisions
from fzn_bee.search.scheduling.strategy import URGENT, Stage, Strategy
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.strategies.guide import DOWNWARD, NARROWEST_FIRST


class Construction(Strategy):
    """Each step tries one rule on a new engine."""

    name = "construction"
    stage = Stage.BOTH

    def applies(self) -> bool:
        return self.compilation.formula.theory is not None

    def ready(self) -> bool:
        """The later rounds are costly, and only for a first solution."""
        return not self.started or self.claim() > 0

    def start(self) -> None:
        formula, context = self.compilation.formula, self.context
        self._activities = activities(formula)
        guided = "annotation" not in context.options.without
        self._annotation = list(_annotation(formula)) if guided else []
        self._rules: list[float | None] = []
        """The urgency of each serial schedule; None for the annotation."""
        self._rules += self.settings.construction.urgencies if self._activities else ()
        self._rules += [None] if self._annotation else []
        self._tries = 0

    def step(self, seconds: float) -> None:
        if not self._rules:
            return
        compilation, incumbent = self.compilation, self.incumbent
        failures, place = divmod(self._tries + self.context.rank, len(self._rules))
        failures = min(failures, self.settings.construction.rounds - 1)
        self._tries += 1
        oracle = MixedOracle(self.context, compilation.formula, "quick")
        self._plan(oracle, self._rules[place], careful=failures > 0)
        bound = compilation.ceiling_if_missed()
        answer = oracle.ask(bound, self.settings.construction.conflicts * 10**failures)
        if answer.found:
            compilation.offer(answer.values, self.name)
        elif answer.refuted:
            incumbent.close()

    def _plan(self, oracle: MixedOracle, urgency: float | None, careful: bool) -> None:
        engine, theory = oracle.engine, self.compilation.formula.theory
        assert theory is not None
        engine.ordered_pairs, engine.least_steps = 0, self.settings.construction.steps
        engine.settle()
        engine.bridge.filter_resources(careful or urgency is None, careful)
        if urgency is None:
            engine.bridge.follow(self._annotation)
            return
        bounds = engine.bridge.ideal_bounds(theory.program.cheap)

        def priority(starts: list[int]) -> float:
            return min((1 - urgency) * bounds[s] - urgency * bounds[s ^ 1] for s in starts)

        engine.bridge.schedule(sorted(self._activities, key=priority))

    def claim(self) -> float:
        if self.incumbent.best is not None:
            return float(self._tries < len(self._rules))
        if self._tries < len(self._rules):
            return URGENT
        return float(self._tries < self.settings.construction.rounds * len(self._rules))


def _annotation(formula: Formula) -> Iterator[Decisions]:
    theory, p = formula.theory, formula.problem
    assert theory is not None
    for variables, select, choose in formula.blueprint.model.search:
        downward = choose in DOWNWARD
        xs = [p.integer(v).view(-1 if downward else 1, 0) for v in variables]
        views = []
        for x in xs:
            if not x.fixed and fits([(1, x)]):
                side, offset = theory.view(x.root)
                views.append((side ^ (x.scale < 0), x.offset + x.scale * offset))
        ends = {"smallest": SMALLEST, "largest": LARGEST_FIRST}
        if downward:
            ends = {"smallest": LARGEST_FIRST, "largest": SMALLEST}
        selection = NARROWEST if select in NARROWEST_FIRST else ends.get(select, IN_ORDER)
        yield Decisions(views, selection, halving="split" in choose)
