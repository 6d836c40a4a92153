"""Lower bounds from cores (OLL), with strata, delayed relaxation and hardening."""

from collections.abc import Iterator

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE
from fzn_bee.encoding import mergers
from fzn_bee.encoding.sums import extent
from fzn_bee.sat.engines import Incremental
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Workbench

QUICK_CONFLICTS = 300
"""Most cores are easy, and go to an engine whose calls cost less. Past this, to the prover."""

SHRINKING_CONFLICTS = 30

WASTE = 0.35
"""The share of the time that may go on failed attempts to strengthen a core."""

SHRINKABLE = 80
"""A longer core is only trimmed: dropping its literals one by one takes too many calls."""


class Cores(Strategy):
    """Keeps the cost as `bound` plus the weights of whichever `costly` literals are true."""

    name = "cores"
    proves = waits = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.ledger)
        self.bench = bench
        goal = bench.formula.blueprint.goal
        assert goal is not None
        self.enc = bench.formula.encoder
        self.bound = extent(goal.parts)[0] + goal.parts_constant
        self.costly: dict[int, int] = {}
        self._terms: dict[int, list[tuple[Int, int]]] = {}
        """For a literal not yet in any core, the terms of which it is the next step up."""
        self._counters: dict[int, list[Iterator[tuple[int, int]]]] = {}
        self._waiting: list[tuple[list[int], int]] = []
        for coefficient, x in goal.parts:
            term = x.view(coefficient, 0)
            self._climb(term, term.lo)
        self.enc.flush()
        self.stratum = max(self.costly.values(), default=1) // 2 + 1
        self._pace = bench.pace()
        self._quick = bench.quick_engine()
        self._engine: Incremental = self._quick
        self._history = [(0.0, self.bound)]
        self._done = False
        self._began = self._wasted = 0.0

    def _add(self, literal: int, weight: int) -> None:
        self.costly[literal] = self.costly.get(literal, 0) + weight

    def _climb(self, term: Int, paid: int) -> None:
        """Make the step from a term's value `paid` to its next one costly."""
        if paid < term.hi:
            literal, value = self.enc.ge(term, paid + 1), _next_value(term, paid + 1)
            self._add(literal, value - paid)
            self._terms.setdefault(literal, []).append((term, value))

    def _count(self, counter: Iterator[tuple[int, int]]) -> None:
        for literal, weight in counter:
            self._add(literal, weight)
            self._counters.setdefault(literal, []).append(counter)
            return

    def _counter(self, literals: list[int], weight: int) -> Iterator[tuple[int, int]]:
        """Literals for two or more being true, three or more, and so on, made as needed."""
        outputs: list[int] = []
        for count in range(2, len(literals) + 1):
            if count > len(outputs):
                outputs = mergers.sort(self.enc, [[literal] for literal in literals], 2 * count)
            yield outputs[count - 1], weight

    def step(self, seconds: float) -> None:
        bench, ledger, meter = self.bench, self.ledger, self.meter
        start = self._began = meter.now
        while not ledger.closed and not self._done and meter.now < start + seconds:
            self.enc.flush()
            self._harden()
            softs = [lit for lit, weight in self.costly.items() if weight >= self.stratum]
            softs.sort(key=self.costly.__getitem__, reverse=True)
            before, quick = meter.now, self._engine is self._quick
            conflicts = (
                min(QUICK_CONFLICTS, self._pace.conflicts) if quick else self._pace.conflicts
            )
            answer = bench.ask(self._engine, [-lit for lit in softs], conflicts)
            easy = bench.conflicts < SHRINKING_CONFLICTS
            if answer is None:
                self._relax()
                self._engine = bench.prover
                if not quick:
                    self._pace.adjust(meter.now - before, seconds)
                    break
            elif answer:
                bench.harvest(self._engine, self.name)
                self._widen()
            else:
                self._pay(self._shrunk(self._core()))
            if answer is not None and easy:
                self._engine = self._quick
        self.enc.flush()
        self._history.append((self.spent + meter.now - start, self.bound))

    def _harden(self) -> None:
        gap = self.ledger.upper - self.bound
        for literal in [lit for lit, weight in self.costly.items() if weight >= gap]:
            self._learn([-literal])
            del self.costly[literal]

    def _relax(self) -> bool:
        waiting, self._waiting = self._waiting, []
        for core, weight in waiting:
            self._count(self._counter(core, weight))
        return bool(waiting)

    def _widen(self) -> None:
        """The stratum's literals can all be false, so bring in more."""
        if not self._relax():
            lighter = [weight for weight in self.costly.values() if weight < self.stratum]
            self._done = not lighter
            self.stratum = max(lighter, default=0) // 2 + 1

    def _glance(self, assumptions: list[int]) -> bool | None:
        """A short search, by the engine that found the last core, unless too many were in vain."""
        start = self.meter.now
        if self._wasted > 0.03 + WASTE * (self.spent + start - self._began):
            return None
        answer = self.bench.ask(self._engine, assumptions, SHRINKING_CONFLICTS)
        if answer is not False:
            self._wasted += self.meter.now - start
        return answer

    def _core(self) -> list[int]:
        return list(dict.fromkeys([-literal for literal in self._engine.core()]))

    def _shrunk(self, core: list[int]) -> list[int]:
        while len(core) > 1 and self._glance([-literal for literal in reversed(core)]) is False:
            size, core = len(core), self._core()
            if len(core) == size:
                break
        stop, misses = self.meter.now + 0.05, 0
        for literal in sorted(core, key=self.costly.__getitem__) if len(core) <= SHRINKABLE else ():
            if len(core) < 3 or self.meter.now > stop or misses > 3:
                break
            if literal in core:
                answer = self._glance([-other for other in core if other != literal])
                misses += answer is None
                if answer is False:
                    core = self._core()
        return core

    def _learn(self, clause: list[int]) -> None:
        """This holds in every solution that is better than the best."""
        for engine in (self._quick, self.bench.prover):
            engine.add(clause)

    def _pay(self, core: list[int]) -> None:
        """One of these literals must be true."""
        if not core:
            self.ledger.close()
            return
        weight = min(self.costly[literal] for literal in core)
        self.bound += weight
        self._learn(core)
        for literal in core:
            self.costly[literal] -= weight
            if not self.costly[literal]:
                del self.costly[literal]
            for term, value in self._terms.pop(literal, ()):
                self._climb(term, self._gallop(term, value) if len(core) == 1 else value)
            for counter in self._counters.pop(literal, ()):
                self._count(counter)
        if len(core) > 1:
            self._waiting.append((core, weight))
        self.ledger.raise_bound(self.bound)

    def _gallop(self, term: Int, least: int) -> int:
        """Raise a term's proved least value by doubling steps, while that is easy."""
        stride = abs(term.scale)
        while least < term.hi and stride >= abs(term.scale) and self.bound < self.ledger.upper:
            value = _next_value(term, min(least + stride, term.hi))
            literal = self.enc.ge(term, value)
            self.enc.flush()
            if literal == FALSE or self._glance([-literal]) is not False:
                break
            self.bound += value - least
            least, stride = value, 2 * stride
        return least

    def claim(self) -> float:
        """High if, at the rate of the later half of its work, the bound would soon be met."""
        if self._done:
            return 0.0
        when, then = next(entry for entry in reversed(self._history) if entry[0] <= self.spent / 2)
        rate = (self.bound - then) / max(self.spent - when, 1e-3)
        # Easy cores come at a steady rate. Hard ones each take longer than the one before.
        horizon = 2 + 12 * self.spent if self._engine is self._quick else 0.5 + 2.5 * self.spent
        promising = self.ledger.upper - self.bound <= rate * horizon
        return 2.5 if promising else 0.3 if rate > 0 else 0.12


def _next_value(term: Int, value: int) -> int:
    """The least value of a term that is not below this one."""
    sign, threshold = term.threshold(value)
    root = term.root.at_or_above(threshold) if sign > 0 else term.root.below(threshold)
    return term.scale * root + term.offset
