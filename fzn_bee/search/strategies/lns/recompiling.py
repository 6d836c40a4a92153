"""Large neighbourhood search by compiling again, with most decisions fixed.

A round costs far more than one by assumptions, but equi-propagation leaves a small formula,
on narrow domains and with an objective of its own. It needs no formula for the whole model.
"""

from random import Random

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.records import INFINITY
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.lns.bandit import Arm, Size, pick, small_parts_claim
from fzn_bee.search.strategies.lns.centre import Walk
from fzn_bee.search.strategies.lns.selectors import Neighbourhoods
from fzn_bee.search.strategies.lns.steering import Steering
from fzn_bee.search.strategies.lns.submodels import Slice, Slicer

CLAUSES = 40_000
"""The comfortable size of a slice's formula, at first. It grows while nothing is found."""

CONSTRAINTS = 4000
"""A slice with more is not compiled at first, unless it is a small part of the model."""

CONFLICTS = 500

SECONDS = 0.06
"""A round is easy if it takes no more than this, or little more than the quickest one did."""


class Cut(Arm):
    """A selector of decisions to free. With a `part`, its size is how far they may move."""

    def __init__(
        self, hoods: Neighbourhoods, selector: str, size: Size, part: float | None = None
    ) -> None:
        super().__init__(f"{hoods.name}/{selector}/{part}", size)
        self.hoods, self.selector, self.part = hoods, selector, part


class Rebuild(Strategy):
    """Solves slices of the model around the current solution."""

    name = "recompiling"

    def __init__(
        self, blueprint: Blueprint, walk: Walk, sets: list[Neighbourhoods], random: Random
    ) -> None:
        super().__init__(walk.ledger)
        self.walk = walk
        self.options, self.random = blueprint.options, random
        assert blueprint.problem is not None
        self._domains = blueprint.problem.domains()
        self._slicer: Slicer | None = None
        self.cuts: list[Cut] = []
        if sets and sets[0].has_amounts:
            self.cuts += [Cut(sets[0], "random", Size(0.01), 1.0)]
            self.cuts += [Cut(sets[0], "graph", Size(0.03), 0.35)]
        for hoods in sets:
            size = Size(min(0.2, 12 / len(hoods.variables)))
            self.cuts += [Cut(hoods, selector, size) for selector in hoods.selectors]
        self._quickest = float("inf")
        self._constraints = max(CONSTRAINTS, len(blueprint.model.constraints) // 6)
        self._failures = self._conflicts = 0
        self._styles = [Arm("near"), Arm("greedy")]

    @property
    def _effort(self) -> float:
        """The factor on all budgets."""
        return 1 + self._failures / 15

    def step(self, seconds: float) -> None:
        walk, stop = self.walk, self.meter.now + seconds
        while not self.ledger.closed and self.meter.now < stop:
            walk.begin_round()
            cut, before, cost = pick(self.cuts, self.random), self.meter.now, walk.cost
            exhausted, took = self._round(cut), self.meter.now - before
            if exhausted:
                self._quickest = min(self._quickest, took)
            easy = exhausted and took <= max(SECONDS * self._effort, 3 * self._quickest)
            if walk.cost == cost or not exhausted:
                cut.resize(grow=easy)
            if easy and self._conflicts < CONFLICTS / 20:  # compiling was nearly all of it
                cut.resize(grow=True)
            cut.record(cost - walk.cost, took)
            self._failures = 0 if walk.cost < cost else self._failures + 1

    def _round(self, cut: Cut) -> bool:
        """Whether the neighbourhood was searched to the end."""
        model, hoods, values = self.ledger.model, cut.hoods, self.walk.values
        self._slicer = self._slicer or Slicer(model, self._domains)
        chosen = sorted(hoods.select(cut.selector, cut.part or cut.share, values))
        free = [hoods.variables[i] for i in chosen]
        part = self._slicer.cut(free, set(hoods.variables), values)
        if len(part.model.constraints) > self._constraints * self._effort:
            return False
        limits = {}
        for number, variable in enumerate(free if cut.part else ()):
            low, high = self._domains[variable][0][0], self._domains[variable][-1][1]
            reach = max(1, int(cut.share * (high - low)))
            if chosen[number] in hoods.amounts:
                limits[number] = values[variable] - reach, values[variable] + reach
        assert part.model.objective is not None
        best = self.ledger.sign * self.walk.cost
        limits[part.model.objective] = (best, INFINITY) if model.maximize else (-INFINITY, best)
        clauses = int(CLAUSES * self._effort)
        tuning = self.options.tuning._replace(
            comfortable_clauses=clauses, objective_clauses=clauses, order_values=2000
        )
        options = self.options._replace(
            tuning=tuning, simplify="rules", solutions=1, all_optimal=False, max_clauses=8 * clauses
        )
        blueprint = prepare(part.model, options, limits, searching=True)
        self.meter.charge(steps=30 * len(part.model.constraints) + 500)
        if blueprint.estimate > 5 * clauses:
            return False
        try:
            formula = Formula(blueprint)
        except TooLargeError:
            return False
        self.meter.charge(steps=2 * len(formula.clauses))
        return self._search(formula, part, int(CONFLICTS * self._effort))

    def _search(self, formula: Formula, part: Slice, conflicts: int) -> bool:
        walk, objective = self.walk, formula.objective
        if objective is None:
            return True
        bench = Workbench(formula, self.ledger, self.random, 0)
        engine, whole, lower, gain = bench.explorer, self.walk.values, objective.floor, 1
        engine.reserve(formula.variable_count)
        engine.load()
        steering, style = Steering(bench), pick(self._styles, self.random)
        near = [whole[variable] for variable in part.variables] * (self.random.random() < 0.6)
        steering.apply(style, formula.phases(near))
        start, first = self.meter.now, walk.cost
        while lower < walk.cost and conflicts > 0:
            cost = walk.cost
            target = cost - max(1, min(gain, (cost - lower) // 2))
            answer = bench.ask(engine, objective.at_most(target), conflicts)
            conflicts -= bench.conflicts * (not answer)
            if answer:
                walk.move(part.merged(whole, formula.decode(engine.model())), self.name)
                gain = 2 * max(gain, cost - walk.cost)
            elif answer is False:
                lower, gain = target + 1, gain // 2
        stalled = self.walk.values is whole and self._failures > 1
        if stalled and bench.ask(engine, objective.at_most(walk.cost), CONFLICTS // 4):
            walk.move(part.merged(whole, formula.decode(engine.model())), self.name)
        self._conflicts = engine.work()[0]
        style.record(first - walk.cost, self.meter.now - start + 0.02)
        return lower >= walk.cost

    def claim(self) -> float:
        return small_parts_claim([cut for cut in self.cuts if not cut.part], self.spent)
