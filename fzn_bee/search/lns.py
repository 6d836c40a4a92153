"""Large neighbourhood search by assumptions."""

from collections.abc import Sequence
from typing import Literal

from fzn_bee.core.literals import TRUE
from fzn_bee.search.bandit import Arm, pick
from fzn_bee.search.neighbourhoods import Neighbourhoods
from fzn_bee.search.strategy import Strategy
from fzn_bee.search.workbench import Workbench

Grip = Literal["value", "order", "near"]
"""What a decision that is not free keeps: its value, its order among the others, or a range."""

RELEASES = 6
"""How often a round may free the decisions in a core, and try again."""


class Move(Arm):
    """A selector and a grip."""

    def __init__(self, selector: str, grip: Grip) -> None:
        super().__init__(f"{selector}/{grip}", 0.15)
        self.selector, self.grip = selector, grip
        self.gain = 1


class AssumptionSearch(Strategy):
    """Holds most decisions as they are in the current solution, and asks for a better one."""

    name = "neighbourhoods"

    def __init__(self, bench: Workbench, neighbourhoods: Neighbourhoods) -> None:
        super().__init__(bench)
        self.hoods, self.random, self.enc = neighbourhoods, bench.random, bench.formula.encoder
        xs, deciding = neighbourhoods.integers, neighbourhoods.deciding
        self._orderings = [
            (literal, ends)
            for literal, x, y in self.enc.orderings
            if (first := deciding(x)) and (second := deciding(y)) and (ends := {*first, *second})
        ]
        self._ordered = {i for _, ends in self._orderings for i in ends if not xs[i].tested}
        self._amounts = {i for i, x in enumerate(xs) if x.size > 8 and not x.tested}
        grips: list[Grip] = ["value"]
        grips += ["order"] * (4 * len(self._ordered) > len(xs))
        grips += ["near"] * (4 * len(self._amounts) > len(xs))
        self.moves = [Move(name, grip) for name in neighbourhoods.selectors for grip in grips]
        self.current: Sequence[int] = ()
        self._cost: int | None = None
        self._assignment: list[int] = []
        self._held: list[list[int]] = [[] for _ in xs]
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

    def _move_to(self, values: Sequence[int], assignment: list[int]) -> None:
        formula = self.bench.formula
        for i, variable in enumerate(self.hoods.variables):
            if not self.current or self.current[variable] != values[variable]:
                self._held[i] = formula.fixing(variable, values[variable])
        self.current, self._cost, self._assignment = values, self.ledger.cost(values), assignment
        self.bench.explorer.prefer(assignment[: self.bench.core_variables] + self._cheap)

    def _catch_up(self) -> None:
        """Start from the best solution, if some other strategy or worker found it."""
        bench, best = self.bench, self.ledger.best
        if best is None or self._cost == self.ledger.upper:
            return
        assignment = bench.assignment
        if bench.values is not best:
            held = [lit for v in self.hoods.variables for lit in bench.formula.fixing(v, best[v])]
            found = bench.ask(bench.explorer, bench.at_most(self.ledger.upper) + held, 1000)
            assignment = bench.explorer.model() if found else self._assignment or assignment
        self._move_to(best, assignment)

    def step(self, seconds: float) -> None:
        if not self.hoods.variables:
            return
        stop = self.meter.now + seconds
        self._catch_up()
        while not self.ledger.closed and self.meter.now < stop:
            move, before, upper = pick(self.moves, self.random), self.meter.now, self.ledger.upper
            self._round(move)
            move.record(min(upper - self.ledger.upper, 1 << 60) ** 0.5, self.meter.now - before)
            self._failures = 0 if self.ledger.upper < upper else self._failures + 1

    def _round(self, move: Move) -> None:
        bench, ledger, engine, count = self.bench, self.ledger, self.bench.explorer, len(self._held)
        free = self.hoods.selectors[move.selector](max(1, round(move.share * count)), self.current)
        kept = self._kept(move.grip, free)
        conflicts = min(5000, 100 + 3 * self._failures)
        bench.hold(engine, ledger.upper)
        answer, improved = self._improve(move, list(kept), conflicts), False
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
            answer = self._improve(move, list(kept), conflicts)
        while answer and not ledger.closed:
            improved, answer = True, self._improve(move, list(kept), conflicts)
        if improved and bench.values is not None:
            self._move_to(bench.values, bench.assignment)
        elif self._failures > 5 and self.random.random() < 0.5 and not ledger.closed:
            self._drift(list(kept), free, conflicts)

    def _kept(self, grip: Grip, free: set[int]) -> dict[int, int]:
        """The literals to assume, each with a decision that it holds."""
        kept: dict[int, int] = {}
        loose = {"value": set(), "order": self._ordered, "near": self._amounts}[grip]
        slack = self.random.choice((0.01, 0.03, 0.1))
        for i, literals in enumerate(self._held):
            if i in free:
                continue
            if i in loose:
                literals = self._near(i, slack) if grip == "near" else []
            for literal in literals:
                kept[literal] = i
        if grip == "order":
            assignment = self.bench.formula.padded(self._assignment)
            for literal, ends in self._orderings:
                if assignment[abs(literal) - 1] == literal and ends.isdisjoint(free):
                    kept[literal] = self.random.choice(tuple(ends))
        self.meter.charge(steps=len(kept))
        return kept

    def _near(self, i: int, slack: float) -> list[int]:
        x = self.hoods.integers[i]
        coded, value = self.enc.code(x.root), self.current[self.hoods.variables[i]]
        reach = max(abs(x.scale), int(slack * (x.hi - x.lo)))
        if coded.complete:
            return [self.enc.ge(x, value - reach), self.enc.le(x, value + reach)]
        return self._held[i][reach.bit_length() + 1 :] if coded.digits else self._held[i]

    def _improve(self, move: Move, kept: list[int], conflicts: int) -> bool | None:
        bench, ledger, engine = self.bench, self.ledger, self.bench.explorer
        gain = max(1, min(move.gain, (ledger.upper - ledger.lower) // 2))
        bound, upper = bench.at_most(ledger.upper - gain), ledger.upper
        answer = bench.ask(engine, kept + bound, conflicts)
        if answer:
            bench.harvest(engine, self.name)
        elif answer is False and set(engine.core()) <= set(bound):
            ledger.raise_bound(upper - gain + 1)
        move.gain = max(2 * gain, upper - ledger.upper) if answer else gain // 4
        return answer

    def _drift(self, kept: list[int], free: set[int], conflicts: int) -> None:
        """Move to another solution that is no worse."""
        bench, held = self.bench, self._held[self.random.choice(sorted(free))]
        if held:
            change = -self.random.choice(held)
            assumptions = [*kept, *bench.at_most(self.ledger.upper), change]
            if bench.ask(bench.explorer, assumptions, conflicts // 2):
                values = bench.decode(bench.explorer)
                self.ledger.offer(values, self.name)
                self._move_to(values, bench.assignment)

    def weight(self) -> float:
        return 0.4 + 2.5 * self.freshness if self.hoods.variables else 0.0
