"""Searching a model whose whole formula would take too long to make, or too much memory."""

from random import Random

from fzn_bee.compiler import budget
from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.pipeline import prepare, prepare_bounded
from fzn_bee.model.options import Options
from fzn_bee.model.records import Restrictions
from fzn_bee.search.events import Caution, Phase, Statistics
from fzn_bee.search.state.incumbent import Ledger
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.dive import dive
from fzn_bee.search.strategies.lns.centre import Walk
from fzn_bee.search.strategies.lns.decisions import decision_sets
from fzn_bee.search.strategies.lns.recompiling import Rebuild
from fzn_bee.search.strategies.optimise import SHRINKING

CLAUSES_PER_SECOND = 200_000
"""With more for each second of the time limit, making and loading them takes most of it."""

CONFLICTS = 20_000


def is_large(blueprint: Blueprint, options: Options) -> bool:
    """Whether to search the model in slices. A limit that the user set still refuses it."""
    several = options.all_optimal or (blueprint.goal is None and options.solutions != 1)
    if several or options.max_clauses is not None or Rebuild.name in options.without:
        return False
    return blueprint.estimate > _affordable(options)


def _affordable(options: Options, spent: float = 0.0) -> float:
    limit = budget.clause_limit(options)
    if options.time_limit is None:
        return limit
    return min(limit, CLAUSES_PER_SECOND * (max(options.time_limit, 10) - spent))


def search_in_slices(
    blueprint: Blueprint, options: Options, limits: Restrictions, ledger: Ledger, random: Random
) -> Blueprint | None:
    """Use up the blueprint. Returns another if the search must go on with the whole formula."""
    model, goal = blueprint.model, blueprint.goal
    ledger.link.emit(Phase("diving"))
    sets = decision_sets(blueprint, random)
    for hoods in sets:
        hoods.detach()
    rebuild = Rebuild(blueprint, Walk(ledger), sets, random)
    shrinks = SHRINKING not in options.without and not blueprint.assumed
    floor, span = (goal.cost.lo, goal.widest if shrinks else -1) if goal else (0, -1)
    _complete(dive(blueprint, sets[0].variables if sets else []), options, limits, ledger, random)
    if ledger.best is None:
        return prepare(model, options, limits, options.engine == "cadical")
    warning = f"the model needs about {blueprint.estimate:,} clauses"
    while goal and not ledger.closed:
        if 2 * (ledger.upper - floor) <= span:
            span = ledger.upper - floor
            smaller = prepare_bounded(model, options, limits, ledger.upper)
            if smaller.estimate <= _affordable(options, ledger.meter.now):
                return smaller
        if warning:
            ledger.link.emit(Caution(f"{warning}, so only parts of it are searched"))
            ledger.link.emit(Phase("improving"))
            warning = ""
        if not rebuild.cuts:
            break
        rebuild.step(0.2)
        ledger.exchange()
    return None


def _complete(
    chosen: list[tuple[int, int]],
    options: Options,
    limits: Restrictions,
    ledger: Ledger,
    random: Random,
) -> None:
    """Look for a solution with the dive's values, then with ever fewer of them."""
    while chosen and ledger.best is None:
        fixed = {variable: (value, value) for variable, value in chosen}
        rest = prepare(ledger.model, options, {**limits, **fixed})
        if rest.estimate > _affordable(options):
            return
        formula = Formula(rest)
        bench = Workbench(formula, ledger, random, 0)
        if not formula.refuted and bench.ask(bench.explorer, (), CONFLICTS):
            ledger.link.emit(Statistics(formula.statistics()))
            bench.harvest(bench.explorer, "dive")
        del chosen[len(chosen) // 2 :]
