"""Improving a first solution: the strategies take turns, by what has been paying."""

from collections.abc import Callable, Iterable
from functools import partial

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.formula import Formula
from fzn_bee.search.cores import Cores
from fzn_bee.search.decisions import decision_sets, independent
from fzn_bee.search.descent import Descent
from fzn_bee.search.lns import AssumptionSearch
from fzn_bee.search.rebuild import Rebuild
from fzn_bee.search.relaxed import Relaxed
from fzn_bee.search.strategy import Strategy
from fzn_bee.search.walk import Walk
from fzn_bee.search.workbench import Workbench

SHRINKING = "shrinking"
"""The name, for `--without`, of compiling again under a better bound."""

UNRIPE = 0.4
"""The factor on a prover's share of the effort while no proof is near."""

SPECIALITY = 4
"""In a portfolio, odd ranks favour proving by this factor, and even ones neighbourhoods."""


def optimise(bench: Workbench, bounded: Callable[[int], Blueprint]) -> None:
    """Search until the best solution is proved optimal.

    `bounded` prepares the model again for solutions of at most a given cost. That may give
    a smaller formula, or, once the best cost has stood for a while, refute any better one.
    """
    ledger, meter = bench.ledger, bench.meter
    start, debts = meter.now, dict[Strategy, float]()
    relaxed: Relaxed | None = None
    considered, next_look = None, 0.0
    preparing = 30 * len(bench.model.constraints) + 5000
    stable, next_probe = ledger.upper, float("inf")
    while not ledger.closed:
        if ledger.upper < stable or not debts:
            stable = ledger.upper
            next_probe = meter.now + 1e-5 * preparing + (meter.now - start) / 4
        if meter.now >= next_probe and _recompiles(bench):
            next_probe = float("inf")
            meter.charge(steps=preparing)
            if bounded(ledger.upper - 1).problem is None:
                ledger.close()
                return
        if meter.now >= next_look and _worth_a_look(bench, considered):
            before, considered = meter.now, ledger.upper
            if smaller := _shrunk(bench, bounded(ledger.upper)):
                bench, debts = smaller, {}
            meter.charge(steps=preparing)
            next_look = meter.now + 10 * (meter.now - before) + (meter.now - start) / 3
        if not debts:
            debts = _strategies(bench)
            relaxed = None if Relaxed.name in bench.without else Relaxed(bench)
        if relaxed and meter.now >= relaxed.due:
            debts[relaxed], relaxed = min(debts.values()) - 0.03, None
        strategy = min(debts, key=debts.__getitem__)
        took = strategy.run(min(0.7, 0.04 + (meter.now - start) / 20))
        if strategy.claim():
            weight = strategy.weight(max(other.rate for other in debts))
            if bench.formula.blueprint.options.workers > 1 and strategy.proves == bench.rank % 2:
                weight *= SPECIALITY
            if strategy.waits and strategy.idle > 0 and _improving(debts, meter.now - start):
                weight *= UNRIPE
            debts[strategy] += took / weight
        else:
            del debts[strategy]
        ledger.exchange()


def _improving(strategies: Iterable[Strategy], elapsed: float) -> bool:
    """Whether neighbourhoods have lately found better solutions, so that no proof is near."""
    return any(not s.proves and s.idle < 0.1 * elapsed and s.rate for s in strategies)


def _strategies(bench: Workbench) -> dict[Strategy, float]:
    """Those that `--without` leaves, each with its debt. Descent stays: only it is complete."""
    blueprint, debts = bench.formula.blueprint, dict[Strategy, float]()
    loading = 5e-7 * len(bench.formula.clauses) * ("prover" not in vars(bench))
    if Cores.name not in bench.without:
        debts[Cores(bench)] = loading / 3
    debts[Descent(bench)] = loading + 0.02
    sets = decision_sets(blueprint, bench.random, partial(independent, bench))
    walk = Walk(bench.ledger)
    if sets and AssumptionSearch.name not in bench.without:
        debts[AssumptionSearch(bench, walk, sets)] = 0.02
    if sets and Rebuild.name not in bench.without:
        debts[Rebuild(blueprint, walk, sets, bench.random)] = 0.03
    for strategy in debts:
        strategy.patience += 1e-6 * len(bench.formula.clauses)
    return debts


def _recompiles(bench: Workbench) -> bool:
    """Assumed ranges depend on the bounds, so they would differ in a second compilation."""
    return SHRINKING not in bench.without and not bench.formula.assumed


def _worth_a_look(bench: Workbench, considered: int | None) -> bool:
    """Whether the formula is sizeable, and the range of costs has lost a third since the last look."""
    formula, upper = bench.formula, bench.ledger.upper
    assert formula.objective is not None and formula.blueprint.goal is not None
    floor, ceiling = formula.objective.floor, formula.objective.ceiling
    if not _recompiles(bench):
        return False
    widest = max((abs(c) * (x.hi - x.lo) for c, x in formula.blueprint.goal.terms), default=0)
    span = min(widest, (ceiling if considered is None else considered) - floor)
    tightens = 3 * (upper - floor) <= 2 * span
    return tightens and (formula.blueprint.estimate > 30_000 or _wide(formula.blueprint) > 0)


def _wide(blueprint: Blueprint) -> int:
    """How many integers are too wide for the order encoding."""
    limit = blueprint.options.tuning.order_values
    return sum(x.width > limit for x in blueprint.problem.roots) if blueprint.problem else 0


def _shrunk(bench: Workbench, blueprint: Blueprint) -> Workbench | None:
    """A new workbench, if its formula is so much better that it pays to forget what was learnt."""
    old = bench.formula.blueprint
    if blueprint.goal is None or (
        5 * blueprint.estimate > 3 * old.estimate and 2 * _wide(blueprint) >= _wide(old)
    ):
        return None
    formula = Formula(blueprint)
    assert formula.objective is not None
    bench.meter.charge(steps=2 * len(formula.clauses))
    bench.ledger.raise_bound(formula.objective.floor)
    return Workbench(formula, bench.ledger, bench.random, bench.rank)
