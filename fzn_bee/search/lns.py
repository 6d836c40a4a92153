"""Large neighbourhood search by assumptions."""

import os
from collections.abc import Sequence
from typing import Literal

from fzn_bee.core.literals import TRUE
from fzn_bee.search.bandit import Arm, pick
from fzn_bee.search.neighbourhoods import Neighbourhoods
from fzn_bee.search.strategy import Strategy
from fzn_bee.search.workbench import Workbench

Grip = Literal["value", "order", "near"]
"""What a decision that is not free keeps: its value, its order among the others, or a range."""

Kept = dict[int, int]
"""Literals to assume, each with a decision that it holds."""

RELEASES = 6
"""How often a round may free some of the decisions in a core, and try again."""


class Move(Arm):
    """A selector and a grip."""

    def __init__(self, hoods: Neighbourhoods, selector: str, grip: Grip) -> None:
        super().__init__(f"{hoods.name}/{selector}/{grip}", 0.15)
        self.hoods, self.selector, self.grip = hoods, selector, grip
        self.gain = 1


class AssumptionSearch(Strategy):
    """Holds most decisions as they are in the current solution, and asks for a better one."""

    name = "neighbourhoods"

    def __init__(self, bench: Workbench, sets: list[Neighbourhoods]) -> None:
        super().__init__(bench.ledger)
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
        self.moves = [Move(hoods, name, "value") for hoods in sets for name in hoods.selectors]
        if 4 * len(self._ordered) > len(whole.roots):
            self.moves += [Move(whole, name, "order") for name in whole.selectors]
        if whole.has_amounts:
            self.moves += [Move(whole, name, "near") for name in whole.selectors]
        self.current: Sequence[int] = ()
        self._assignment: list[int] = []
        self._held: dict[int, list[int]] = {}
        """For each decision's variable, the literals that keep its current value."""
        self._failures = 0
        self._cheap = self._cheap_literals()

    def _cheap_literals(self) -> list[int]:
        """The literals that make the objective's terms small."""
        goal, found = self.bench.formula.blueprint.goal, list[int]()
        for coefficient, x in goal.parts if goal else ():
            coded = self.enc.code(x)
            literals = [*coded.order.values(), *(coded.digits or ())]
            found += [-lit if coefficient > 0 else lit for lit in literals if abs(lit) != TRUE]
        self.enc.flush()
        return found

    def _holding(self, variable: int) -> list[int]:
        if variable not in self._held:
            self._held[variable] = self.bench.formula.fixing(variable, self.current[variable])
        return self._held[variable]

    def _move_to(self, values: Sequence[int], assignment: list[int]) -> None:
        self._held = {v: lits for v, lits in self._held.items() if values[v] == self.current[v]}
        self.current, self._assignment = values, assignment
        mode = os.environ.get("PH", "1")
        if mode != "0":
            self.bench.explorer.prefer(
                assignment[: self.bench.core_variables] * (mode != "3")
                + self._cheap * (mode != "2")
            )

    def _catch_up(self) -> None:
        """Start from the best solution, if some other strategy or worker found it."""
        bench, best = self.bench, self.ledger.best
        if best is None or (self.current and self.ledger.cost(self.current) == self.ledger.upper):
            return
        self._move_to(best, bench.assignment if bench.values is best else self._assignment)
        if bench.values is not best:
            held = [literal for v in self.all.variables for literal in self._holding(v)]
            if bench.ask(bench.explorer, bench.at_most(self.ledger.upper) + held, 1000):
                self._move_to(best, bench.explorer.model())

    def step(self, seconds: float) -> None:
        stop = self.meter.now + seconds
        self._catch_up()
        while not self.ledger.closed and self.meter.now < stop:
            move, before, upper = pick(self.moves, self.random), self.meter.now, self.ledger.upper
            self._round(move)
            move.record(upper - self.ledger.upper, self.meter.now - before)
            self._failures = 0 if self.ledger.upper < upper else self._failures + 1

    def _round(self, move: Move) -> None:
        bench, ledger, engine = self.bench, self.ledger, self.bench.explorer
        free = move.hoods.select(move.selector, move.share, self.current)
        kept, upper = self._kept(move, free), ledger.upper
        conflicts = min(5000, 100 + 3 * self._failures)
        bench.hold(engine, upper)
        answer = self._improve(move, kept, conflicts)
        if not answer:
            move.resize(exhausted=answer is not None)
        for _ in range(RELEASES * (self.random.random() < 0.3)):
            if answer is not False or bench.conflicts > conflicts // 4:
                break
            blamed = [kept[literal] for literal in engine.core() if literal in kept]
            if not blamed:
                break
            free.update(self.random.sample(blamed, min(len(blamed), 1 + len(free) // 6)))
            kept = {literal: i for literal, i in kept.items() if i not in free}
            answer = self._improve(move, kept, conflicts)
        while answer and not ledger.closed:
            answer = self._improve(move, kept, conflicts)
        if ledger.upper < upper and bench.values is not None:
            self._move_to(bench.values, bench.assignment)
        elif self._failures > 5 and self.random.random() < 0.5 and not ledger.closed:
            self._drift(kept, move.hoods.variables[self.random.choice(sorted(free))], conflicts)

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

    def _improve(self, move: Move, kept: Kept, conflicts: int) -> bool | None:
        bench, ledger, engine = self.bench, self.ledger, self.bench.explorer
        gain = max(1, min(move.gain, (ledger.upper - ledger.lower) // 2))
        bound, upper = bench.at_most(ledger.upper - gain), ledger.upper
        answer = bench.ask(engine, [*kept, *bound], conflicts)
        if answer:
            bench.harvest(engine, self.name)
        elif answer is False and set(engine.core()) <= set(bound):
            ledger.raise_bound(upper - gain + 1)
        move.gain = max(2 * gain, upper - ledger.upper) if answer else gain // 4
        return answer

    def _drift(self, kept: Kept, variable: int, conflicts: int) -> None:
        """Move to a solution that is no worse, and differs in this variable."""
        bench, change = self.bench, -self.random.choice(self._holding(variable) or [TRUE])
        assumptions = [*kept, *bench.at_most(self.ledger.upper), change]
        if bench.ask(bench.explorer, assumptions, conflicts // 2):
            values = bench.decode(bench.explorer)
            self.ledger.offer(values, self.name)
            self._move_to(values, bench.assignment)

    def weight(self) -> float:
        return 0.4 + 2.5 * self.freshness
