"""Lists solutions by blocking clauses, or by backtracking where that is quicker."""

from collections.abc import Sequence

from fzn_bee.model.records import Constraint
from fzn_bee.search.events import Phase, Statistics
from fzn_bee.search.listing.blocking import Found, Lister
from fzn_bee.search.listing.finder import Finder
from fzn_bee.search.listing.reporter import Reporter
from fzn_bee.search.state.compilation import Compilation

Order = Sequence[tuple[int, bool]]


def list_others(compilation: Compilation, first: Sequence[int], limit: int | None) -> bool:
    """Report the other solutions that are as good as the first; whether that was all of them."""
    context = compilation.context
    reporter = Reporter(context.model, context.link, limit, context.options.counting)
    reporter.count = 1
    listing = Listing(compilation, reporter, [first], ())
    if not listing.backtrack_at_once():
        context.link.emit(Statistics(compilation.formula.statistics()))
        finder, region = Finder(context, compilation.formula), []
        if context.model.objective is not None:
            region = compilation.objective.at_most(context.incumbent.cost(first))
        listing.report(Lister(finder, context.model.outputs).solutions(region, [first]), finder)
    context.report_counters()
    return not reporter.full


class Listing:
    """Reports solutions up to the limit, and lets backtracking take over where that is quicker."""

    def __init__(
        self,
        compilation: Compilation,
        reporter: Reporter,
        known: list[Sequence[int]],
        order: Order | None,
    ) -> None:
        """`known` have been reported. Backtracking must keep `order`, and None rules it out."""
        self._compilation, self._reporter, self._known = compilation, reporter, known
        options = compilation.context.options
        self._order = None if "backtracking" in options.without else order
        self._settings = options.settings.listing

    def backtrack_at_once(self) -> bool:
        """Whether backtracking has done it all, in place of a formula that is slow to make."""
        compilation, settings = self._compilation, self._settings
        if compilation.encoded or compilation.encoding_seconds < settings.planning_seconds:
            return False
        return self._backtrack(compilation.encoding_seconds / settings.work_seconds, 0)

    def report(self, found: Found, finder: Finder) -> None:
        """Take the engine's solutions, until a trial shows what each of them costs."""
        reporter, known, settings = self._reporter, self._known, self._settings
        on_trial = True
        for values in found:
            if values is None:
                reporter.flush()
                self._compilation.context.report_counters()
                reporter.link.poll()
            else:
                reporter.add(values)
                if reporter.full:
                    break
                if on_trial:
                    known.append(values)
            tried = len(known) >= settings.trial_solutions
            if on_trial and (tried or finder.conflicts >= settings.trial_conflicts):
                on_trial = False
                reporter.flush()
                if self._backtrack(0, finder.conflicts / max(1, len(known))):
                    break
        reporter.flush()

    def _backtrack(self, saved: float, conflicts: float) -> bool:
        """Report the rest if that promises less work than `saved` and these conflicts for each."""
        if self._order is None:
            return False
        from fzn_bee.search.listing.backtracking import Backtracking, without
        from fzn_bee.search.listing.plan import UnsuitedError

        reporter, settings, model = self._reporter, self._settings, self._reporter.model
        if model.objective is not None:
            best = self._known[0][model.objective]
            tie = Constraint("int_lin_eq", ((1,), (model.objective,), best))
            model = model._replace(constraints=(*model.constraints, tie))
        try:
            search = Backtracking(model, self._compilation.prepared.problem, self._order, settings)
        except UnsuitedError:
            self._order = None
            return False
        work, solutions = search.estimate()
        price = settings.solution_work + settings.conflict_work * conflicts
        wanted = min(solutions, reporter.limit - reporter.count)
        if work > min(settings.most_work, settings.free_work + saved + price * wanted):
            return False
        reporter.strategy = "backtracking"
        reporter.link.emit(Phase("searching"))
        for rows in without(search.solutions(reporter.link.poll), self._known):
            reporter.report(rows)
            if reporter.full:
                break
        return True
