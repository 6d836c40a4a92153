"""Large neighbourhood search by compiling again, with most decisions fixed.

A round costs far more than one by assumptions, but equi-propagation leaves a small formula, on
narrow domains and with an objective of its own. It needs no formula for the whole model, so it
also serves models that are too large to encode. Nothing that is learnt outlasts a round.
"""

import gc

from fzn_bee.compiler.request import Request
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.records import Restrictions
from fzn_bee.model.settings.heuristics import Bandit
from fzn_bee.search.scheduling.strategy import Needs, Strategy
from fzn_bee.search.state.clock import SHORTEST
from fzn_bee.search.state.compilation import Compilation, compile_request
from fzn_bee.search.strategies.lns.bandit import Size, SizedArm, claim_of, pick
from fzn_bee.search.strategies.lns.decisions import decision_sets
from fzn_bee.search.strategies.lns.head_start import head_start
from fzn_bee.search.strategies.lns.selectors import DecisionSet
from fzn_bee.search.strategies.lns.steering import Steering, styles
from fzn_bee.search.strategies.lns.submodels import Submodel, Submodels
from fzn_bee.search.strategies.stride import Stride


class SubmodelArm(SizedArm):
    """How to choose the free decisions."""

    def __init__(
        self,
        settings: Bandit,
        size: Size,
        decisions: DecisionSet,
        selector: str,
        free_share: float | None = None,
    ) -> None:
        super().__init__(settings, size)
        self.decisions, self.selector = decisions, selector
        self.free_share = free_share
        """If given, this share is always free, and the arm's size is how far amounts may move."""


class Recompiling(Strategy):
    """Solves submodels around the current solution."""

    name = "recompiling"
    needs = Needs.PROBLEM

    def applies(self) -> bool:
        return self.compilation is self.context.compilations[0]

    def delay(self) -> float:
        return self.settings.recompiling.delay

    def wait(self) -> float:
        opening = self.settings.scheduling.opening if self.compilation.encoded else 0.0
        return 0.0 if self.started else max(opening, head_start(self.compilation))

    def start(self) -> None:
        self._settings = settings = self.settings.recompiling
        self._centre, model = self.context.centre, self.context.model
        self._domains = self.compilation.structure.domains
        self._submodels = Submodels(model, self._domains)
        self._make_arms()
        self._styles = styles(self.settings.bandit)
        self._quickest = float("inf")
        self._constraints = max(settings.constraints, settings.model_share * len(model.constraints))
        self._failures = self._conflicts = 0

    def _make_arms(self) -> None:
        settings, bandit = self._settings, self.settings.bandit
        sets = decision_sets(self.compilation)
        self._knows_formula = self.compilation.encoded
        self._arms: list[SubmodelArm] = []
        for selector, free_share, reach in settings.shifts if sets and sets[0].has_amounts else ():
            self._arms += [SubmodelArm(bandit, Size(bandit, reach), sets[0], selector, free_share)]
        for each in sets:
            share = each.share or min(settings.first_share, settings.first_decisions / len(each))
            size = Size(bandit, share)
            self._arms += [SubmodelArm(bandit, size, each, name) for name in each.selectors]

    @property
    def _effort(self) -> float:
        """The factor on all budgets."""
        return 1 + self._failures / self._settings.stall

    def step(self, seconds: float) -> None:
        if self.compilation.encoded and not self._knows_formula:  # which shows better decisions
            self._make_arms()
        clock, centre = self.clock, self._centre
        stop = clock.now + seconds
        while self._arms and not self.incumbent.closed and clock.now < stop:
            self.rounds += 1
            centre.begin_round()
            arm, before, cost = pick(self._arms, self.random), clock.now, centre.cost
            upper = self.incumbent.upper
            exhausted, took = self._round(arm), clock.now - before + SHORTEST
            self._resize(arm, exhausted, centre.cost < cost, took)
            arm.record(cost - centre.cost, took)
            self._failures = 0 if self.incumbent.upper < upper else self._failures + 1
        gc.collect(0)  # a part is full of cycles, and a worker otherwise collects only rarely

    def claim(self) -> float:
        return claim_of([arm for arm in self._arms if not arm.free_share], self.spent)

    def _resize(self, arm: SubmodelArm, exhausted: bool, gained: bool, took: float) -> None:
        settings = self._settings
        if exhausted:
            self._quickest = min(self._quickest, took)
        allowed = max(settings.seconds * self._effort, settings.overhead * self._quickest)
        easy = exhausted and took <= allowed
        if not (gained and exhausted):
            arm.resize(grow=easy)
        if easy and self._conflicts < settings.trivial * settings.conflicts:
            arm.resize(grow=True)

    def _round(self, arm: SubmodelArm) -> bool:
        """Whether the neighbourhood was searched to the end."""
        settings, decisions, values = self._settings, arm.decisions, self._centre.values
        chosen = sorted(decisions.select(arm.selector, arm.free_share or arm.share, values))
        free = [decisions.variables[i] for i in chosen]
        submodel = self._submodels.around(free, set(decisions.variables), values)
        if len(submodel.model.constraints) > self._constraints * self._effort:
            self.clock.charge(steps=len(submodel.model.constraints))
            return False
        clauses = int(settings.clauses * self._effort)
        ranges = self._ranges(arm, chosen) if arm.free_share else {}
        request = Request(submodel.model, self.context.options, ranges, clauses=clauses)
        part = compile_request(self.context, request.costing_at_most(self._centre.cost))
        if part is None:
            return True
        if part.estimate > settings.oversize * clauses:
            return False
        try:
            part.quick.load()
        except TooLargeError:
            return False
        return self._search(part, submodel, int(settings.conflicts * self._effort))

    def _ranges(self, arm: SubmodelArm, chosen: list[int]) -> Restrictions:
        """How far the free amounts may move, by their numbers in the submodel."""
        ranges = {}
        for number, position in enumerate(chosen):
            if position in arm.decisions.amounts:
                variable = arm.decisions.variables[position]
                domain, value = self._domains[variable], self._centre.values[variable]
                reach = max(1, int(arm.share * (domain[-1][1] - domain[0][0])))
                ranges[number] = value - reach, value + reach
        return ranges

    def _search(self, part: Compilation, submodel: Submodel, conflicts: int) -> bool:
        """Descend in a part; whether that ended in a refutation."""
        settings, centre = self._settings, self._centre
        oracle, objective = part.quick, part.objective
        whole, style = centre.values, pick(self._styles, self.random)
        near = self.random.random() < settings.near
        current = [whole[variable] for variable in submodel.variables] if near else []
        Steering(part).apply(style, part.formula.phases(current))
        start, first, lower, stride = self.clock.now, centre.cost, objective.floor, Stride()
        while lower < centre.cost and conflicts > 0:
            cost = centre.cost
            target = stride.target(cost, lower)
            answer = oracle.ask(objective.at_most(target), conflicts)
            if answer.found:
                centre.move(submodel.merged(whole, answer.values), self.name)
                stride.lengthen(settings.boldness * (cost - centre.cost))
            else:
                conflicts -= answer.conflicts if answer.refuted else conflicts
            if answer.refuted:
                lower = target + 1
                stride.shorten()
        if centre.values is whole and self._failures > settings.drift_after:
            answer = oracle.ask(objective.at_most(centre.cost), settings.drift_conflicts)
            if answer.found:
                centre.move(submodel.merged(whole, answer.values), self.name)
        self._conflicts = oracle.conflicts
        style.record(first - centre.cost, self.clock.now - start + settings.compiling)
        return lower >= centre.cost
