"""The whole search of one worker: simplify, let the strategies take turns, and conclude."""

from functools import partial

from fzn_bee.compiler.request import Prepared, Request
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Restrictions
from fzn_bee.search.events import (
    Caution,
    Link,
    Phase,
    Ranges,
    RefutedBySimplifying,
    Statistics,
    Status,
)
from fzn_bee.search.scheduling.scheduler import Scheduler
from fzn_bee.search.scheduling.strategy import Stage
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.state.context import Context
from fzn_bee.search.strategies.encoding import encode
from fzn_bee.search.strategies.local_search import LocalSearch, search_before_simplifying
from fzn_bee.search.strategies.table import strategies

UNCOMPILED = (
    "the propagators are not compiled, so wide integers and large constraints are slow; "
    "install a C compiler and then fzn-bee again (see fzn-bee doctor)"
)


def run(
    model: Model,
    options: Options,
    link: Link,
    rank: int = 0,
    restrictions: Restrictions | None = None,
    portfolio: int = 1,
) -> Status:
    """Search within the restrictions, as member `rank` of a portfolio of so many workers."""
    context = Context(model, options, link, rank, portfolio)
    request = Request(model, options, restrictions or {})
    if options.search == "fixed" and model.search:
        from fzn_bee.search.fixed.entry import search_in_order, with_branched_outputs

        feasible = begin(context, with_branched_outputs(request))
        return search_in_order(context.compilations[0]) if feasible else Status.UNSATISFIABLE
    if LocalSearch in strategies(options, Stage.FIRST) and options.max_clauses is None:
        search_before_simplifying(context, request.restrictions)
        if context.finished and model.objective is None and options.solutions == 1:
            return Status.SATISFIED
    if not begin(context, request):
        return Status.UNSATISFIABLE
    Scheduler(context, partial(strategies, options)).run()
    context.incumbent.flush()
    context.report_counters()
    return _conclude(context)


def begin(context: Context, request: Request) -> bool:
    """Give the context its first compilation; False if simplification refutes the model."""
    incumbent = context.incumbent
    context.link.emit(Phase("compiling"))
    began, prepared = context.clock.now, request.prepare()
    if prepared.assumed:
        context.link.emit(Ranges(prepared.assumed))
    if not isinstance(prepared, Prepared):
        context.link.emit(RefutedBySimplifying())
        context.link.emit(Statistics({"satVariables": 0, "satClauses": 1}))
        return False
    if prepared.blueprint.uncompiled:
        context.link.emit(Caution(UNCOMPILED))
    compilation = Compilation(context, prepared, context.clock.now - began)
    context.compilations.append(compilation)
    if context.model.objective is not None:
        incumbent.raise_bound(compilation.floor)
    if _may_be_refused(compilation):
        encode(compilation)
    return True


def _may_be_refused(compilation: Compilation) -> bool:
    """Whether the whole formula is needed and may not fit, which should be said at once."""
    model, options = compilation.context.model, compilation.context.options
    several = options.all_optimal or (model.objective is None and options.solutions != 1)
    needed = several or "recompiling" in options.without
    return options.max_clauses is not None or (needed and not compilation.affordable)


def _conclude(context: Context) -> Status:
    """List further solutions if they are wanted, and say how the search ended."""
    options, incumbent, compilation = context.options, context.incumbent, context.compilations[0]
    if incumbent.best is None:
        if incumbent.closed:
            return Status.UNSATISFIABLE
        assert context.refusal is not None
        raise context.refusal
    limit = options.solutions
    if context.model.objective is not None:
        if not incumbent.closed:
            return Status.SATISFIED
        if not options.all_optimal:
            return Status.COMPLETE
        limit = None
    if limit == 1:
        return Status.SATISFIED
    from fzn_bee.search.listing.entry import list_others

    complete = list_others(compilation, incumbent.best, limit)
    return Status.COMPLETE if complete else Status.SATISFIED
