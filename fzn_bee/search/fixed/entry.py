"""What the driver calls: a fixed search from start to end."""

from fzn_bee.compiler.request import Request
from fzn_bee.search.events import Caution, Phase, Statistics, Status
from fzn_bee.search.fixed.choices import static_order, unfollowed
from fzn_bee.search.fixed.depth_first import FixedSearch, agenda_of, searched
from fzn_bee.search.listing.entry import Listing
from fzn_bee.search.listing.finder import Finder
from fzn_bee.search.listing.reporter import Reporter
from fzn_bee.search.state.compilation import Compilation


def with_branched_outputs(request: Request) -> Request:
    """As for listing: no solution is lost, and the formula determines what is branched on."""
    model = request.model
    return request._replace(
        model=model._replace(outputs=(*model.outputs, *searched(model))),
        options=request.options._replace(solutions=None, all_optimal=True),
        open_objective=False,
    )


def search_in_order(compilation: Compilation) -> Status:
    """Follow the annotation. The compilation's request must come from `with_branched_outputs`."""
    status = _follow(compilation)
    compilation.context.report_counters()
    return status


def _follow(compilation: Compilation) -> Status:
    context = compilation.context
    model, options, link = context.model, context.options, context.link
    if warning := unfollowed(agenda_of(model)):
        link.emit(Caution(warning))
    order = static_order(agenda_of(model))
    if model.objective is None:
        reporter = Reporter(model, link, options.solutions, options.counting)
        listing = Listing(compilation, reporter, [], order)
        if not listing.backtrack_at_once():
            search, finder = _opened(compilation)
            listing.report(search.solutions(), finder)
        if reporter.full:
            return Status.SATISFIED
        return Status.COMPLETE if reporter.count else Status.UNSATISFIABLE
    (search, finder), reporter, best = _opened(compilation), Reporter(model, link), None
    for values in search.improvements():
        if values is None:
            link.poll()
        else:
            reporter.report([best := values])
        context.report_counters()
    if best is None:
        return Status.UNSATISFIABLE
    if options.all_optimal:
        shown = model.shown(best)
        ties = search.solutions(model.cost(best))
        others = (values for values in ties if values is None or model.shown(values) != shown)
        Listing(compilation, reporter, [best], order).report(others, finder)
    return Status.COMPLETE


def _opened(compilation: Compilation) -> tuple[FixedSearch, Finder]:
    context, formula = compilation.context, compilation.formula
    context.link.emit(Statistics(formula.statistics()))
    context.link.emit(Phase("searching"))
    finder = Finder(context, formula)
    return FixedSearch(context.model, finder), finder
