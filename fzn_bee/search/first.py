"""The first solution: several engines take turns, since each is quick on other models."""

from fzn_bee.sat.engines import Cadical
from fzn_bee.search.guide import guided_engine
from fzn_bee.search.workbench import Pace, Workbench

SMALL_RANGES = (1 << 4, 1 << 10, 1 << 20)
"""Unbounded integers are first tried this near to 0."""


def find_first(bench: Workbench) -> None:
    """Search until there is a solution, from here or from another worker, or there is none."""
    ledger, meter = bench.ledger, bench.meter
    bound: list[int] = []
    if _try_small_values(bench):
        return
    guided = None if "annotation" in bench.without or bench.rank % 2 else guided_engine(bench)
    spent = {"annotation": 0.0} if guided else {}
    spent |= {"search": 0.0, "restarts": 0.5}
    paces = {name: Pace(300) for name in spent}
    start = meter.now
    while ledger.best is None:
        name = min(spent, key=spent.__getitem__)
        engine = guided if name == "annotation" and guided else _unguided(bench, name)
        engine.reserve(bench.formula.variable_count)
        engine.load()
        before = meter.now
        answer = bench.ask(engine, bound, paces[name].conflicts)
        if answer is None:
            paces[name].adjust(meter.now - before, 0.05 + min(1.0, (meter.now - start) / 10))
            spent[name] += (meter.now - before) / _share(name, meter.now - start)
        elif not answer:
            ledger.close()
            return
        elif ceiling := _offer(bench, engine, name):
            bound = ceiling
            spent.pop("annotation", None)
        ledger.exchange()


def _unguided(bench: Workbench, name: str) -> Cadical:
    return bench.prover if name == "search" else bench.explorer


def _share(name: str, elapsed: float) -> float:
    if name == "annotation":
        return max(0.15, 1 / (1 + elapsed))
    return 1.0 if name == "search" else 0.5


def _offer(bench: Workbench, engine: Cadical, strategy: str) -> list[int]:
    """Offer a solution. If it is outside the objective's domain, return the bound instead."""
    values, objective = bench.decode(engine), bench.formula.objective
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
        if bench.ask(bench.explorer, near, 2000) and not _offer(bench, bench.explorer, "search"):
            return True
    return False
