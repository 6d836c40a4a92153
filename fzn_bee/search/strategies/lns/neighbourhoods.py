"""Large neighbourhood search by assumptions (Shaw, 1998).

Hold most decisions as they are in the current solution, and ask for a cheaper one. The free set
grows after a refutation and shrinks after a time-out. A round compiles nothing and keeps what the
engine learns, but it propagates the whole formula, so rounds are slow on a large one.
"""

from collections.abc import Sequence
from typing import Literal

from fzn_bee.core.literals import TRUE
from fzn_bee.model.settings.heuristics import Bandit
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.clock import SHORTEST
from fzn_bee.search.state.oracle import Answer
from fzn_bee.search.strategies.lns.bandit import Size, SizedArm, claim_of, mean_share, pick
from fzn_bee.search.strategies.lns.decisions import decision_sets
from fzn_bee.search.strategies.lns.head_start import head_start
from fzn_bee.search.strategies.lns.selectors import DecisionSet
from fzn_bee.search.strategies.lns.steering import Steering, Style, styles
from fzn_bee.search.strategies.stride import Stride

Keeps = Literal["value", "order", "near"]
"""What a decision that is not free keeps: its value, its order among the others, or a range."""

Kept = dict[int, int]
"""Literals to assume, each with the position of a decision that it holds."""


class AssumptionArm(SizedArm):
    """How to choose the free decisions, and what the others keep."""

    def __init__(
        self, settings: Bandit, size: Size, decisions: DecisionSet, selector: str, keeps: Keeps
    ) -> None:
        super().__init__(settings, size)
        self.decisions, self.selector, self.keeps = decisions, selector, keeps
        self.stride = Stride()


class Neighbourhoods(Strategy):
    """Asks the quick oracle."""

    name = "neighbourhoods"

    def delay(self) -> float:
        return self.settings.neighbourhoods.delay

    def wait(self) -> float:
        return head_start(self.compilation)

    def start(self) -> None:
        self._settings = settings = self.settings.neighbourhoods
        compilation, self._centre = self.compilation, self.context.centre
        self._formula, self._oracle = compilation.formula, compilation.quick
        self._arms: list[AssumptionArm] = []
        if sets := decision_sets(compilation):
            self._find_orderings(sets[0])
            self._add_arms(sets)
        self._steering, self._styles = Steering(compilation), styles(self.settings.bandit)
        self._values: Sequence[int] = ()
        self._literals: Sequence[int] = ()
        """The current solution, in the model's terms and the formula's."""
        self._held: dict[int, list[int]] = {}
        """For each decision's variable, the literals that keep its current value."""
        self._conflicts = 2.0 * settings.fewest_conflicts
        self._seconds = settings.seconds
        self._seconds += settings.seconds_per_variable * compilation.original_variables

    def _find_orderings(self, whole: DecisionSet) -> None:
        """The literals that say which of two tasks comes first, with the decisions behind them."""
        orderings = self._formula.encoder.orderings
        tags = {root.tag for _, *roots in orderings for root in roots}
        deciding = {tag: whole.deciding(tag) for tag in tags}
        self._orderings = [
            (literal, (*deciding[x.tag], *deciding[y.tag]))
            for literal, x, y in orderings
            if deciding[x.tag] and deciding[y.tag]
        ]
        ends = {i for _, positions in self._orderings for i in positions}
        self._ordered = {i for i in ends if not whole.decisions[i].named}

    def _add_arms(self, sets: list[DecisionSet]) -> None:
        whole, bandit = sets[0], self.settings.bandit
        families: list[tuple[DecisionSet, Keeps]] = [(each, "value") for each in sets]
        if len(self._ordered) > self.settings.selectors.notable * len(whole):
            families.append((whole, "order"))
        if whole.has_amounts:
            families.append((whole, "near"))
        for each, keeps in families:
            size = Size(bandit, each.share or self._settings.first_share)
            self._arms += [AssumptionArm(bandit, size, each, s, keeps) for s in each.selectors]

    def step(self, seconds: float) -> None:
        clock, centre = self.clock, self._centre
        stop = clock.now + seconds
        while self._arms and not self.incumbent.closed and clock.now < stop:
            self.rounds += 1
            centre.begin_round()
            self._catch_up()
            arm, style = pick(self._arms, self.random), pick(self._styles, self.random)
            before, cost = clock.now, centre.cost
            if (bound := centre.uphill_bound()) is not None:
                self._perturb(arm, min(bound, self.compilation.ceiling))
                continue
            self._round(arm, style)
            for chosen in arm, style:
                chosen.record(cost - centre.cost, clock.now - before)

    def claim(self) -> float:
        return claim_of(self._arms, self.spent)

    def reach(self) -> float:
        return mean_share([arm for arm in self._arms if arm.decisions is self._arms[0].decisions])

    def _catch_up(self) -> None:
        """Find the literals of the centre, if it has moved."""
        values = self._centre.values
        if values is self._values:
            return
        self._held = {v: lits for v, lits in self._held.items() if values[v] == self._values[v]}
        self._values = values
        for answer in (self._oracle.latest, self.compilation.prover.latest):
            if answer is not None and answer.values is values:
                self._literals = answer.literals
                return
        activation = self._oracle.activation(self._formula.phases(values))
        answer = self._oracle.ask([activation], self._settings.catch_up_conflicts)
        self._literals = answer.literals or self._literals
        self._oracle.release(activation)

    def _round(self, arm: AssumptionArm, style: Style) -> None:
        settings, centre, random = self._settings, self._centre, self.random
        free = arm.decisions.select(arm.selector, arm.share, self._values)
        kept, cost = self._kept(arm, free), centre.cost
        conflicts = int(self._conflicts * (1 + centre.failures / settings.stall))
        releasing = random.random() < settings.releasing
        activation = self._oracle.activation(self._released(kept, free) if releasing else kept)
        self._steering.apply(style, self._literals[: self.compilation.original_variables])
        before = self.clock.now
        answer = self._improve(arm, activation, conflicts)
        if answer.timed_out:
            self._adjust_budget(conflicts, self.clock.now - before)
        if not answer.found and not releasing:
            arm.resize(grow=answer.refuted)
        while answer.found and not self.incumbent.closed:
            answer = self._improve(arm, activation, conflicts)
        stalled = centre.cost == cost and centre.failures > settings.drift_after
        if stalled and random.random() < settings.drifting:
            self._change(activation, arm, free, centre.cost, conflicts // 2)
        self._oracle.release(activation)

    def _adjust_budget(self, conflicts: int, took: float) -> None:
        affordable = self._seconds * conflicts / (took + SHORTEST)
        memory = self._settings.pace_memory
        self._conflicts = memory * self._conflicts + (1 - memory) * affordable
        self._conflicts = max(self._settings.fewest_conflicts, self._conflicts)

    def _kept(self, arm: AssumptionArm, free: set[int]) -> Kept:
        kept: Kept = {}
        skipped = free | self._ordered if arm.keeps == "order" else free
        loose = arm.decisions.amounts if arm.keeps == "near" else ()
        slack = self.random.choice(self._settings.slacks)
        for i, variable in enumerate(arm.decisions.variables):
            if i not in skipped:
                for lit in self._near(variable, slack) if i in loose else self._holding(variable):
                    kept[lit] = i
        if arm.keeps == "order":
            literals = self._formula.padded(list(self._literals))
            for literal, ends in self._orderings:
                if literals[abs(literal) - 1] == literal and free.isdisjoint(ends):
                    kept[literal] = ends[literal % len(ends)]  # blame either task
        self.clock.charge(steps=len(kept))
        return kept

    def _holding(self, variable: int) -> list[int]:
        if variable not in self._held:
            self._held[variable] = self._formula.fixing(variable, self._values[variable])
        return self._held[variable]

    def _near(self, variable: int, slack: float) -> list[int]:
        """Literals that keep a variable within a share of its range: bounds, or its high digits."""
        encoder, x = self._formula.encoder, self._formula.problem.integer(variable)
        value, reach = self._values[variable], max(abs(x.scale), int(slack * (x.hi - x.lo)))
        if encoder.code(x.root).complete:
            return [encoder.ge(x, value - reach), encoder.le(x, value + reach)]
        held = self._holding(variable)
        return held[reach.bit_length() + 1 :] if len(held) > 2 else held

    def _released(self, kept: Kept, free: set[int]) -> Kept:
        """Also free some of the decisions that rule out a better solution at once."""
        settings, bound = self._settings, self.compilation.at_most(self._centre.cost - 1)
        for _ in range(settings.releases):
            answer = self._oracle.ask([*bound, *kept], settings.release_conflicts)
            if not answer.refuted:
                break
            blamed = [kept[literal] for literal in answer.core if literal in kept]
            count = min(len(blamed), 1 + len(free) // settings.releases)
            free.update(self.random.sample(blamed, count))
            kept = {literal: i for literal, i in kept.items() if i not in free}
        return kept

    def _improve(self, arm: AssumptionArm, activation: int, conflicts: int) -> Answer:
        cost = self._centre.cost
        target = arm.stride.target(cost, self.incumbent.lower)
        bound = self.compilation.at_most(target)
        answer = self._move([activation, *bound], conflicts)
        if answer.refuted and set(answer.core) <= set(bound):
            self.incumbent.raise_bound(target + 1)
        if answer.found:
            arm.stride.lengthen(cost - self._centre.cost)
        else:
            arm.stride.shorten(self._settings.retreat)
        return answer

    def _perturb(self, arm: AssumptionArm, cost: int) -> None:
        """Move to another solution in a neighbourhood, even a worse one up to this cost."""
        free = arm.decisions.select(arm.selector, arm.share, self._values)
        activation = self._oracle.activation(self._kept(arm, free))
        self._change(activation, arm, free, cost, int(self._conflicts))
        self._oracle.release(activation)

    def _change(
        self, activation: int, arm: AssumptionArm, free: set[int], cost: int, conflicts: int
    ) -> None:
        """Move to a solution of at most this cost in which one free decision differs."""
        variable = arm.decisions.variables[self.random.choice(sorted(free))]
        change = -self.random.choice(self._holding(variable) or [TRUE])
        self._move([activation, *self.compilation.at_most(cost), change], conflicts)

    def _move(self, assumptions: list[int], conflicts: int) -> Answer:
        """Move the centre to a solution under these assumptions, if one is found."""
        answer = self._oracle.ask(assumptions, conflicts)
        if answer.found:
            self._centre.move(answer.values, self.name)
        return answer
