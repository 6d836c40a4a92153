"""Improving a first solution: the strategies take turns, by what has been paying."""

from fzn_bee.search.cores import Cores
from fzn_bee.search.descent import Descent
from fzn_bee.search.lns import AssumptionSearch
from fzn_bee.search.neighbourhoods import Neighbourhoods
from fzn_bee.search.strategy import Strategy
from fzn_bee.search.workbench import Workbench


def strategies_for(bench: Workbench) -> list[Strategy]:
    """The strategies that `--without` leaves. Descent always stays, as only it is complete."""
    strategies: list[Strategy] = [Descent(bench)]
    if Cores.name not in bench.without:
        strategies.append(Cores(bench))
    if AssumptionSearch.name not in bench.without:
        strategies.append(AssumptionSearch(bench, Neighbourhoods(bench.formula, bench.random)))
    return strategies


def optimise(bench: Workbench) -> None:
    """Search until the best solution is proved optimal."""
    ledger, meter = bench.ledger, bench.meter
    debts = dict.fromkeys(strategies_for(bench), 0.0)
    start = meter.now
    while not ledger.closed:
        strategy = min(debts, key=debts.__getitem__)
        before, upper = meter.now, ledger.upper
        strategy.step(min(0.7, 0.04 + (before - start) / 20))
        strategy.spent += meter.now - before
        if ledger.upper < upper:
            strategy.improved_at = strategy.spent
        if weight := strategy.weight():
            debts[strategy] += (meter.now - before + 1e-4) / weight
        else:
            del debts[strategy]
        ledger.exchange()
