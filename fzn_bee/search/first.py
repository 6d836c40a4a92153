"""The first solution: several engines take turns, since each is quick on other models."""

from fzn_bee.search.guide import Guide, preferred
from fzn_bee.search.workbench import Workbench

SMALL_RANGES = (1 << 4, 1 << 10, 1 << 20)
"""Unbounded integers are first tried this near to 0."""

GUIDED_SECONDS = 1.5
"""A fixed order that has found nothing by then seldom does."""


def find_first(bench: Workbench) -> None:
    """Search until there is a solution, from here or from another worker, or there is none."""
    ledger, meter = bench.ledger, bench.meter
    if _try_small_values(bench):
        return
    unguided = "annotation" in bench.without or bench.rank % 2
    literals = [] if unguided else list(dict.fromkeys(preferred(bench.formula)))
    guide = Guide(bench, literals) if literals else None
    spent, paces = [0.0 if guide else 0.3, 0.02], [bench.pace(), bench.pace()]
    bound: list[int] = []
    while ledger.best is None and not ledger.closed:
        turn = int(spent[1] < spent[0])
        engine = bench.prover if turn else bench.explorer
        engine.reserve(bench.formula.variable_count)
        engine.load()
        steering = [guide.switch] if guide and not turn else []
        before = meter.now
        answer = bench.ask(engine, steering + bound, paces[turn].conflicts)
        if answer is None:
            paces[turn].adjust(meter.now - before, 0.04 + min(1.0, sum(spent) / 10))
            spent[turn] += (meter.now - before) * (1 if turn else min(5, 1.5 + spent[0] / 5))
        elif answer:
            bench.decode(engine)
        else:
            ledger.close()
        if guide and (answer is not None or spent[0] > GUIDED_SECONDS):
            guide.retire()
            guide = None
        if answer:
            bound = _offer(bench, "annotation" if steering else "search")
        ledger.exchange()
    if guide:
        guide.retire()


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
