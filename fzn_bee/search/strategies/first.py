"""The first solution: several ways of looking take turns, since each is quick on other models."""

from collections.abc import Callable
from functools import cache

from fzn_bee.sat.engines import Incremental
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.guide import preferred, tours
from fzn_bee.search.strategies.lns.approach import Approach
from fzn_bee.search.strategies.lns.neighbourhoods import AssumptionSearch
from fzn_bee.search.strategies.relaxation.relaxed import Relaxed, sums_dominate

SMALL_RANGES = (1 << 4, 1 << 10, 1 << 20)
"""Unbounded integers are first tried this near to 0."""

GUIDED_CONFLICTS = 800
"""A fixed order that has found nothing by then seldom does."""

Turn = Callable[[float], float | None]
"""Works for about so many seconds. Returns the time to put down to it, or None to drop out."""


def find_first(bench: Workbench) -> None:
    """Search until there is a solution, from here or from another worker, or there is none."""
    if not _try_small_values(bench):
        _Search(bench).run()


class _Search:
    """The turn goes to whichever has the least time put down to it."""

    def __init__(self, bench: Workbench) -> None:
        self.bench, self.meter, formula = bench, bench.meter, bench.formula
        unguided = "annotation" in bench.without or bench.rank % 2
        self._guide = [] if unguided else list(preferred(formula))
        self._tours = list(tours(formula, bench.random))
        self._bound: list[int] = []
        loading = 2e-6 * len(formula.clauses)
        self._quick = self._asking(lambda: bench.explorer, 1)
        steady = self._asking(lambda: bench.prover, 1)
        restless = self._asking(lambda: bench.engine(stabilizeonly=bench.rank % 2), 1.5)
        self._debts = {self._quick: 0.0, steady: 0.05 + loading / 2, restless: 1.5 + 2 * loading}
        if formula.objective and Relaxed.name not in bench.without:
            relaxed = Relaxed(bench)
            self._debts[lambda seconds: self._relax(relaxed, seconds)] = relaxed.setup

    def run(self) -> None:
        bench, ledger, debts, start = self.bench, self.bench.ledger, self._debts, self.meter.now
        bench.explorer.reserve(bench.formula.variable_count)
        bench.explorer.steer(self._guide or self._tours, GUIDED_CONFLICTS)
        while ledger.best is None and not ledger.closed:
            turn = min(debts, key=debts.__getitem__)
            took = turn(0.04 + min(1.0, (self.meter.now - start) / 15))
            if took is None:
                del debts[turn]
            else:
                debts[turn] += took * (min(6, 1 + debts[turn]) if turn is self._quick else 1)
            ledger.exchange()

    def _asking(self, opener: Callable[[], Incremental], price: float) -> Turn:
        """An engine's turn. It is opened when it is first needed."""
        bench, opened, pace = self.bench, cache(opener), self.bench.pace()

        def turn(seconds: float) -> float:
            engine = opened()
            engine.reserve(bench.formula.variable_count)
            engine.load()
            before = self.meter.now
            answer = bench.ask(engine, self._bound, pace.conflicts)
            took = self.meter.now - before
            if answer is None:
                pace.adjust(took, seconds)
                if engine is bench.explorer and self._guide and self._tours:
                    bench.explorer.steer(self._tours, GUIDED_CONFLICTS)
                    self._guide = []
                    return 0.0
            elif answer:
                guided = engine is bench.explorer and engine.work()[0] < GUIDED_CONFLICTS
                self._found(engine, "annotation" if guided and self._guide else "search")
            else:
                bench.ledger.close()
            return price * took

        return turn

    def _found(self, engine: Incremental, strategy: str) -> None:
        bench = self.bench
        values = bench.decode(engine)
        self._bound = _offer(bench, strategy)
        if self._bound and AssumptionSearch.name not in bench.without:
            approach = Approach(bench, values)

            def turn(seconds: float) -> float | None:
                before = self.meter.now
                return 0.7 * (self.meter.now - before) if approach.step(seconds) else None

            self._debts[turn] = min(self._debts.values()) + 0.02

    def _relax(self, relaxed: Relaxed, seconds: float) -> float | None:
        if not relaxed.spent and not sums_dominate(self.bench.formula.blueprint):
            return None
        took = relaxed.run(seconds)
        return took * (0.5 + relaxed.spent) if relaxed.available else None


def _offer(bench: Workbench, strategy: str) -> list[int]:
    """Offer the last solution. If it is outside the objective's domain, return the bound."""
    values, objective = bench.values, bench.formula.objective
    assert values is not None
    if objective is not None and bench.ledger.cost(values) > objective.ceiling:
        return objective.at_most(objective.ceiling)
    bench.ledger.offer(values, strategy)
    return []


def _try_small_values(bench: Workbench) -> bool:
    formula = bench.formula
    for size in SMALL_RANGES if formula.assumed else ():
        near = []
        for variable, (low, high) in formula.assumed.items():
            centre = min(max(0, low), high)
            near += [formula.at_most(variable, centre + size)]
            near += [-formula.at_most(variable, centre - size - 1)]
        if bench.ask(bench.explorer, near, 2000):
            bench.decode(bench.explorer)
            if not _offer(bench, "search"):
                return True
    return False
