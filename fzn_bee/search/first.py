"""The first solution: several engines take turns, since each is quick on other models."""

from collections.abc import Callable
from functools import cache

from fzn_bee.sat.engines import Incremental
from fzn_bee.search.guide import preferred
from fzn_bee.search.relaxed import Relaxed, sums_dominate
from fzn_bee.search.workbench import Workbench

SMALL_RANGES = (1 << 4, 1 << 10, 1 << 20)
"""Unbounded integers are first tried this near to 0."""

GUIDED_CONFLICTS = 800
"""A fixed order that has found nothing by then seldom does."""


class _Turn:
    """An engine, opened when it is first needed, and the time put down to it."""

    def __init__(self, bench: Workbench, engine: Callable[[], Incremental], debt: float) -> None:
        self.engine, self.debt, self.pace = cache(engine), debt, bench.pace()


def find_first(bench: Workbench) -> None:
    """Search until there is a solution, from here or from another worker, or there is none."""
    ledger, meter, formula = bench.ledger, bench.meter, bench.formula
    if _try_small_values(bench):
        return
    unguided = "annotation" in bench.without or bench.rank % 2
    literals = [] if unguided else list(preferred(formula))
    loading = 2e-6 * len(formula.clauses)
    quick = _Turn(bench, lambda: bench.explorer, 0.0)
    steady = _Turn(bench, lambda: bench.prover, 0.05 + loading / 2)
    restless = _Turn(bench, lambda: bench.engine(stabilizeonly=bench.rank % 2), 1.5 + 2 * loading)
    bench.explorer.reserve(formula.variable_count)
    bench.explorer.steer(literals, GUIDED_CONFLICTS)
    start, bound = meter.now, list[int]()
    relaxed = Relaxed(bench) if formula.objective and Relaxed.name not in bench.without else None
    while ledger.best is None and not ledger.closed:
        if relaxed and meter.now - start > 2 * relaxed.setup + relaxed.spent * (2 + relaxed.spent):
            if relaxed.spent or sums_dominate(formula.blueprint):
                relaxed.run(0.1)
            relaxed = relaxed if relaxed.available else None
            continue
        turn = min(quick, steady, restless, key=lambda turn: turn.debt)
        engine = turn.engine()
        engine.reserve(formula.variable_count)
        engine.load()
        before = meter.now
        answer = bench.ask(engine, bound, turn.pace.conflicts)
        if answer is None:
            took = meter.now - before
            turn.pace.adjust(took, 0.04 + min(1.0, (meter.now - start) / 15))
            turn.debt += took * {quick: min(6, 1 + quick.debt), steady: 1, restless: 1.5}[turn]
        elif answer:
            bench.decode(engine)
            guided = literals and turn is quick and engine.work()[0] < GUIDED_CONFLICTS
            bound = _offer(bench, "annotation" if guided else "search")
        else:
            ledger.close()
        ledger.exchange()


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
