"""Large neighbourhood search by assumptions."""

from collections.abc import Iterable, Sequence
from typing import Literal

from fzn_bee.core.literals import TRUE
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.lns.bandit import Arm, Size, pick, small_parts_claim
from fzn_bee.search.strategies.lns.centre import Walk
from fzn_bee.search.strategies.lns.selectors import Neighbourhoods
from fzn_bee.search.strategies.lns.steering import Steering

Grip = Literal["value", "order", "near"]
"""What a decision that is not free keeps: its value, its order among the others, or a range."""

Kept = dict[int, int]
"""Literals to assume, each with a decision that it holds."""

FEWEST_CONFLICTS = 100

RELEASES = 6
"""How often a round may free some of the decisions in a core, and try again."""


class Move(Arm):
    """A selector and a grip."""

    def __init__(self, hoods: Neighbourhoods, selector: str, grip: Grip, size: Size) -> None:
        super().__init__(f"{hoods.name}/{selector}/{grip}", size)
        self.hoods, self.selector, self.grip = hoods, selector, grip
        self.gain = 1


class AssumptionSearch(Strategy):
    """Holds most decisions as they are in the current solution, and asks for a better one."""

    name = "neighbourhoods"

    def __init__(self, bench: Workbench, walk: Walk, sets: list[Neighbourhoods]) -> None:
        super().__init__(bench.ledger)
        self.walk = walk
        self.bench, self.random, self.enc = bench, bench.random, bench.formula.encoder
        self.all = whole = sets[0]
        deciding = {
            root: whole.deciding(root) for root in {r for _, *rs in self.enc.orderings for r in rs}
        }
        self._orderings = [
            (literal, (*deciding[x], *deciding[y]))
            for literal, x, y in self.enc.orderings
            if deciding[x] and deciding[y]
        ]
        self._ordered = {
            i for _, ends in self._orderings for i in ends if not whole.roots[i].tested
        }
        families: list[tuple[Neighbourhoods, Grip]] = [(hoods, "value") for hoods in sets]
        families += [(whole, "order")] * (4 * len(self._ordered) > len(whole.roots))
        families += [(whole, "near")] * whole.has_amounts
        self.moves: list[Move] = []
        for hoods, grip in families:
            size = Size(0.1)
            self.moves += [Move(hoods, selector, grip, size) for selector in hoods.selectors]
        self.current: Sequence[int] = ()
        self._assignment: list[int] = []
        self._held: dict[int, list[int]] = {}
        """For each decision's variable, the literals that keep its current value."""
        self._conflicts = 2.0 * FEWEST_CONFLICTS
        self._seconds = 0.01 + 4e-7 * bench.core_variables
        """How long a call should take: a few times as long as finding any solution must."""
        self._phases: list[int] = []
        self.steering = Steering(bench)

    def _holding(self, variable: int) -> list[int]:
        if variable not in self._held:
            self._held[variable] = self.bench.formula.fixing(variable, self.current[variable])
        return self._held[variable]

    def _move_to(self, values: Sequence[int], assignment: list[int]) -> None:
        self._held = {v: lits for v, lits in self._held.items() if values[v] == self.current[v]}
        self.current, self._assignment = values, assignment
        self._phases = assignment[: self.bench.core_variables]

    def _catch_up(self) -> None:
        """Go to where the walk is, if some other strategy or worker took it there."""
        bench, values = self.bench, self.walk.values
        if values is self.current:
            return
        self._move_to(values, bench.assignment if bench.values is values else self._assignment)
        if bench.values is not values:
            switch = self._switch(bench.formula.phases(values))
            if bench.ask(bench.explorer, [switch], 1000):
                self._move_to(values, bench.explorer.model())
            bench.explorer.add((-switch,))

    def _switch(self, literals: Iterable[int]) -> int:
        """A new literal that implies these. On one level, they keep learnt clauses short."""
        switch, engine = self.enc.new(), self.bench.explorer
        engine.reserve(switch)
        for literal in literals:
            engine.add((-switch, literal))
        return switch

    def step(self, seconds: float) -> None:
        stop, walk = self.meter.now + seconds, self.walk
        while not self.ledger.closed and self.meter.now < stop:
            walk.begin_round()
            self._catch_up()
            move, before, cost = pick(self.moves, self.random), self.meter.now, walk.cost
            style = pick(self.steering.styles, self.random)
            self._round(move, style)
            for arm in move, style:
                arm.record(cost - walk.cost, self.meter.now - before)

    def _round(self, move: Move, style: Arm) -> None:
        ledger, walk = self.ledger, self.walk
        free = move.hoods.select(move.selector, move.share, self.current)
        kept, cost = self._kept(move, free), walk.cost
        conflicts = int(self._conflicts * (1 + walk.failures / 30))
        releasing = self.random.random() < 0.25
        if releasing:
            kept = self._released(kept, free)
        switch = self._switch(kept)
        self.steering.apply(style, self._phases)
        before = self.meter.now
        answer = self._improve(move, switch, conflicts)
        if answer is None:
            affordable = self._seconds * conflicts / (self.meter.now - before + 1e-4)
            self._conflicts = max(FEWEST_CONFLICTS, 0.8 * self._conflicts + 0.2 * affordable)
        if not answer and not releasing:
            move.resize(grow=answer is not None)
        while answer and not ledger.closed:
            answer = self._improve(move, switch, conflicts)
        if walk.cost == cost and walk.failures > 3 and self.random.random() < 0.5:
            self._drift(switch, move.hoods.variables[self.random.choice(sorted(free))], conflicts)
        self.bench.explorer.add((-switch,))

    def _step_to(self, assumptions: list[int], conflicts: int) -> bool | None:
        """Move to a solution under these assumptions, if one is found."""
        bench = self.bench
        answer = bench.ask(bench.explorer, assumptions, conflicts)
        if answer:
            self.walk.move(bench.decode(bench.explorer), self.name)
        return answer

    def _released(self, kept: Kept, free: set[int]) -> Kept:
        """Also free some of the decisions that rule out a better solution at once."""
        bench, bound = self.bench, self.bench.at_most(self.walk.cost - 1)
        for _ in range(RELEASES):
            if bench.ask(bench.explorer, [*bound, *kept], 5) is not False:
                break
            blamed = [kept[literal] for literal in bench.explorer.core() if literal in kept]
            free.update(self.random.sample(blamed, min(len(blamed), 1 + len(free) // 6)))
            kept = {literal: i for literal, i in kept.items() if i not in free}
        return kept

    def _kept(self, move: Move, free: set[int]) -> Kept:
        kept: Kept = {}
        loose = {"value": set(), "order": self._ordered, "near": self.all.amounts}[move.grip]
        slack = self.random.choice((0.003, 0.01, 0.03, 0.1))
        for i, variable in enumerate(move.hoods.variables):
            if i in free or (i in loose and move.grip == "order"):
                continue
            for literal in self._near(variable, slack) if i in loose else self._holding(variable):
                kept[literal] = i
        if move.grip == "order":
            assignment = self.bench.formula.padded(self._assignment)
            for literal, ends in self._orderings:
                if assignment[abs(literal) - 1] == literal and free.isdisjoint(ends):
                    kept[literal] = ends[literal % len(ends)]
        self.meter.charge(steps=len(kept))
        return kept

    def _near(self, variable: int, slack: float) -> list[int]:
        x, value = self.bench.formula.problem.integer(variable), self.current[variable]
        reach = max(abs(x.scale), int(slack * (x.hi - x.lo)))
        if self.enc.code(x.root).complete:
            return [self.enc.ge(x, value - reach), self.enc.le(x, value + reach)]
        held = self._holding(variable)
        return held[reach.bit_length() + 1 :] if len(held) > 2 else held

    def _improve(self, move: Move, switch: int, conflicts: int) -> bool | None:
        cost = self.walk.cost
        gain = max(1, min(move.gain, (cost - self.ledger.lower) // 2))
        bound = self.bench.at_most(cost - gain)
        answer = self._step_to([switch, *bound], conflicts)
        if answer is False and set(self.bench.explorer.core()) <= set(bound):
            self.ledger.raise_bound(cost - gain + 1)
        move.gain = max(2 * gain, cost - self.walk.cost) if answer else gain // 4
        return answer

    def _drift(self, switch: int, variable: int, conflicts: int) -> None:
        """Move to a solution that is no worse, and differs in this variable."""
        change = -self.random.choice(self._holding(variable) or [TRUE])
        self._step_to([switch, *self.bench.at_most(self.walk.cost), change], conflicts // 2)

    def claim(self) -> float:
        return small_parts_claim(self.moves, self.spent)
