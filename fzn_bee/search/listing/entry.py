"""What the driver calls: a fixed search from start to end, and the listing of further solutions."""

from collections.abc import Sequence

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model, Restrictions
from fzn_bee.search.events import Caution, Link, Phase, Ranges, Refuted, Statistics, Status
from fzn_bee.search.listing.blocking import Found, Lister
from fzn_bee.search.listing.choices import static_order, unfollowed
from fzn_bee.search.listing.finder import Finder
from fzn_bee.search.listing.fixed import FixedSearch, agenda_of, searched
from fzn_bee.search.listing.reporter import Reporter

Order = Sequence[tuple[int, bool]]


def list_others(formula: Formula, link: Link, first: Sequence[int], limit: int | None) -> bool:
    """Report the other solutions that are as good as the first; whether that was all of them."""
    model, options = formula.blueprint.model, formula.blueprint.options
    reporter, finder = (
        Reporter(model, link, limit, options.counting),
        Finder(formula, options.engine),
    )
    reporter.count, region = 1, []
    if formula.objective and model.objective is not None:
        best = first[model.objective]
        region = formula.objective.at_most(-best if model.maximize else best)
    found = Lister(finder, model.outputs).solutions(region, [first])
    return _report_all(found, finder, reporter, [first], ())


def search_in_order(model: Model, options: Options, link: Link, limits: Restrictions) -> Status:
    """Follow the annotation, within the limits."""
    if warning := unfollowed(agenda_of(model)):
        link.emit(Caution(warning))
    link.emit(Phase("compiling"))
    # As for listing, so that no solution is lost and the formula determines what is branched on.
    exposed = model._replace(outputs=(*model.outputs, *searched(model)))
    blueprint = prepare(exposed, options._replace(solutions=None, all_optimal=True), limits)
    if blueprint.assumed:
        link.emit(Ranges(blueprint.assumed))
    formula = Formula(blueprint)
    link.emit(Statistics(formula.statistics()))
    if formula.refuted:
        link.emit(Refuted())
        return Status.UNSATISFIABLE
    link.emit(Phase("searching"))
    finder = Finder(formula, options.engine)
    search, order = FixedSearch(model, finder), static_order(agenda_of(model))
    if model.objective is None:
        reporter = Reporter(model, link, options.solutions, options.counting)
        if not _report_all(search.solutions(), finder, reporter, [], order):
            return Status.SATISFIED
        return Status.COMPLETE if reporter.count else Status.UNSATISFIABLE
    reporter, best = Reporter(model, link, None, False), None
    for values in search.improvements():
        if values is None:
            link.poll()
        else:
            reporter.report([best := values])
    if best is None:
        return Status.UNSATISFIABLE
    if options.all_optimal:
        shown = _shown(model, best)
        ties = search.solutions(search.cost(best))
        others = (values for values in ties if values is None or _shown(model, values) != shown)
        _report_all(others, finder, reporter, [best], order)
    return Status.COMPLETE


def _shown(model: Model, values: Sequence[int]) -> tuple[int, ...]:
    return tuple([values[variable] for variable in model.outputs])


def _report_all(
    found: Found,
    finder: Finder,
    reporter: Reporter,
    known: list[Sequence[int]],
    order: Order | None,
) -> bool:
    """Report up to the limit; whether the solutions ran out first.

    `known` are those reported before. Backtracking may take over if it has an order to keep.
    """
    settings, polled = finder.settings, 0
    for values in found:
        if values is None:
            reporter.flush()
            if finder.conflicts >= polled + settings.slice:
                polled = finder.conflicts
                reporter.link.poll()
        else:
            reporter.add(values)
            if reporter.full:
                reporter.flush()
                return False
        if order is None:
            continue
        known += [values] if values is not None else []
        if len(known) >= settings.trial_solutions or finder.conflicts >= settings.trial_conflicts:
            reporter.flush()
            if _backtrack(finder, reporter, known, order):
                return not reporter.full
            order = None
    reporter.flush()
    return True


def _backtrack(
    finder: Finder, reporter: Reporter, known: list[Sequence[int]], order: Order
) -> bool:
    """Report the remaining solutions by backtracking, if that promises to be quicker."""
    from fzn_bee.search.listing.backtracking import Backtracking, without
    from fzn_bee.search.listing.plan import UnsuitedError

    model, settings = reporter.model, finder.settings
    if model.objective is not None:
        tie = Constraint("int_lin_eq", ((1,), (model.objective,), known[0][model.objective]))
        model = model._replace(constraints=(*model.constraints, tie))
    try:
        search = Backtracking(model, finder.formula.problem, order, settings)
    except UnsuitedError:
        return False
    work, solutions = search.estimate()
    price = settings.solution_work + settings.conflict_work * finder.conflicts / max(1, len(known))
    wanted = min(solutions, reporter.limit - reporter.count)
    if work > min(settings.most_work, settings.free_work + price * wanted):
        return False
    reporter.strategy = "backtracking"
    for rows in without(search.solutions(reporter.link.poll), known):
        reporter.report(rows)
        if reporter.full:
            break
    return True
