"""The whole search, in this process."""

from functools import partial
from random import Random

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.pipeline import prepare, prepare_bounded
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Restrictions
from fzn_bee.sat.engines import Engine, open_engine
from fzn_bee.search import plain, ranges
from fzn_bee.search.events import Link, Phase, Statistics, Status
from fzn_bee.search.state.clock import Meter
from fzn_bee.search.state.incumbent import Ledger
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies import large
from fzn_bee.search.strategies.first import find_first
from fzn_bee.search.strategies.optimise import optimise


def run(
    model: Model,
    options: Options,
    link: Link,
    rank: int = 0,
    restrictions: Restrictions | None = None,
) -> Status:
    """Search within the restrictions, as the portfolio's member `rank`."""
    ledger, limits = Ledger(model, link, Meter(options.time_limit)), restrictions or {}
    random, searching = Random(f"{options.seed} {rank}"), options.engine == "cadical"
    link.emit(Phase("compiling"))
    blueprint = prepare(model, options, limits, searching)
    if blueprint.assumed:
        ranges.announce(blueprint.assumed, ledger)
    ledger.reports_bounds = blueprint.goal is not None and not blueprint.assumed
    if blueprint.goal:
        ledger.raise_bound(blueprint.goal.cost.lo)
    if large.is_large(blueprint, options):
        whole = large.search_in_slices(blueprint, options, limits, ledger, random)
        if whole is None:
            ledger.flush()
            proved = ledger.closed and ledger.reports_bounds
            return Status.COMPLETE if proved else Status.SATISFIED
        blueprint = whole
    formula = Formula(blueprint)
    link.emit(Statistics(formula.statistics()))
    if formula.refuted:
        return Status.UNSATISFIABLE
    link.emit(Phase("searching"))
    if searching:
        bench = Workbench(formula, ledger, random, rank)
        if ledger.best is None:
            find_first(bench)
        if formula.objective and not ledger.closed:
            link.emit(Phase("improving"))
            optimise(bench, partial(prepare_bounded, model, options, limits))
    else:
        plain.bisect(formula, _engine(formula, options), ledger)
    ledger.flush()
    return _conclude(formula, options, ledger)


def _engine(formula: Formula, options: Options) -> Engine:
    return open_engine(options.engine, formula.clauses, formula.xors, options.seed)


def _conclude(formula: Formula, options: Options, ledger: Ledger) -> Status:
    """List further solutions if they are wanted, and say how the search ended."""
    if ledger.best is None:
        return Status.UNSATISFIABLE
    limit = options.solutions
    if formula.objective:
        if formula.assumed and not ranges.trust_optimum(formula, _engine(formula, options), ledger):
            return Status.SATISFIED
        if not options.all_optimal:
            return Status.COMPLETE
        limit = None
    if limit != 1 and plain.list_others(formula, _engine(formula, options), ledger, limit):
        return Status.COMPLETE
    return Status.SATISFIED
