"""Improving a first solution: the strategies take turns, by what has been paying."""

from collections.abc import Callable
from functools import partial

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.formula import Formula
from fzn_bee.search.scheduling.scheduler import Schedule
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.cores import Cores
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.lns.centre import Walk
from fzn_bee.search.strategies.lns.decisions import decision_sets, independent
from fzn_bee.search.strategies.lns.neighbourhoods import AssumptionSearch
from fzn_bee.search.strategies.lns.recompiling import Rebuild
from fzn_bee.search.strategies.relaxation.relaxed import Relaxed

SHRINKING = "shrinking"
"""The name, for `--without`, of compiling again under a better bound."""

SIZEABLE = 200_000
"""With fewer clauses, only narrower integers are worth another compilation."""

SMALLER = 4
"""A formula must be this many times smaller to make up for the loss of what was learnt."""


def optimise(bench: Workbench, bounded: Callable[[int], Blueprint]) -> None:
    """Search until the best solution is proved optimal.

    `bounded` prepares the model again for solutions of at most a given cost. That may give
    a smaller formula, or, once the best cost has stood for a while, refute any better one.
    """
    ledger, meter = bench.ledger, bench.meter
    start = meter.now
    schedule: Schedule | None = None
    considered, next_look = None, 0.0
    preparing = 30 * len(bench.model.constraints) + 5000
    stable, next_probe = ledger.upper, float("inf")
    while not ledger.closed:
        if ledger.upper < stable or schedule is None:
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
                bench, schedule = smaller, None
            meter.charge(steps=preparing)
            next_look = meter.now + 10 * (meter.now - before) + (meter.now - start) / 3
        schedule = schedule or _schedule(bench)
        schedule.take_turn(min(0.7, 0.04 + (meter.now - start) / 20), meter.now - start)
        ledger.exchange()


def _schedule(bench: Workbench) -> Schedule:
    """The strategies that `--without` leaves. Descent stays: only it is sure to end."""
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
    schedule = Schedule(bench.rank % 2 == 1 if blueprint.options.workers > 1 else None)
    for strategy, debt in debts.items():
        strategy.patience += 1e-6 * len(bench.formula.clauses)
        schedule.admit(strategy, debt)
    if Relaxed.name not in bench.without:
        relaxed = Relaxed(bench)
        schedule.expect(relaxed, bench.meter.now + relaxed.delay())
    return schedule


def _recompiles(bench: Workbench) -> bool:
    """Assumed ranges depend on the bounds, so they would differ in a second compilation."""
    return SHRINKING not in bench.without and not bench.formula.assumed


def _worth_a_look(bench: Workbench, considered: int | None) -> bool:
    """Whether the formula is sizeable, and the range of costs has halved since the last look."""
    formula, upper = bench.formula, bench.ledger.upper
    assert formula.objective is not None and formula.blueprint.goal is not None
    floor, ceiling = formula.objective.floor, formula.objective.ceiling
    if not _recompiles(bench):
        return False
    span = min(
        formula.blueprint.goal.widest, (ceiling if considered is None else considered) - floor
    )
    tightens = 2 * (upper - floor) <= span
    return tightens and (formula.blueprint.estimate > SIZEABLE or _wide(formula.blueprint) > 0)


def _wide(blueprint: Blueprint) -> int:
    """How many integers are too wide for the order encoding."""
    limit = blueprint.options.tuning.order_values
    return sum(x.width > limit for x in blueprint.problem.roots) if blueprint.problem else 0


def _shrunk(bench: Workbench, blueprint: Blueprint) -> Workbench | None:
    """A new workbench, if its formula is so much better that it pays to forget what was learnt."""
    old = bench.formula.blueprint
    if blueprint.goal is None or (
        SMALLER * blueprint.estimate > old.estimate and 2 * _wide(blueprint) >= _wide(old)
    ):
        return None
    formula = Formula(blueprint)
    assert formula.objective is not None
    bench.meter.charge(steps=2 * len(formula.clauses))
    bench.ledger.raise_bound(formula.objective.floor)
    return Workbench(formula, bench.ledger, bench.random, bench.rank)
