"""Constraint-based local search, on the model as read: see `fzn_bee.local`.

It needs no formula, finds first solutions as well as better ones, and proves nothing. It applies
only where its kernel is compiled, and retires if it declines the model. Where simplifying alone
takes long, as for a large tour or packing, it starts before that.
"""

from functools import cached_property
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from time import monotonic
from typing import TYPE_CHECKING

from fzn_bee.model.ranges import has_unbounded
from fzn_bee.model.records import INFINITY, Model, Restrictions
from fzn_bee.search.events import Phase
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.state.clock import preparing_seconds
from fzn_bee.search.state.context import Context
from fzn_bee.search.strategies.lns.head_start import head_start

if TYPE_CHECKING:
    from fzn_bee.local.solver import Solver

_BY_VALUE = {
    "bee_circuit": 0,
    "bee_subcircuit": 0,
    "bee_all_different": 0,
    "bee_bin_packing_load": 1,
}
"""Constraints whose simplification visits each value of each variable in this argument."""

_BY_PAIRS = ("bee_diffn", "bee_diffn_nonstrict")
"""Constraints for which it looks at each pair of boxes."""

_KEPT_WHOLE = ("bee_circuit", "bee_subcircuit", "bee_bin_packing_load")
"""Constraints on which its moves do far better than a SAT engine."""


def kernel_compiled() -> bool:
    """Uncompiled, it is some hundred times slower, and not worth a turn."""
    kernel = find_spec("fzn_bee.local.kernel")
    return bool(kernel and str(kernel.origin).endswith(tuple(EXTENSION_SUFFIXES)))


def _set_up_seconds(context: Context) -> float:
    model, settings = context.model, context.settings.local_search
    items = len(model.variables) + len(model.constraints)
    items += sum(len(c.args[0]) ** 2 // 4 for c in context.constraints(_BY_PAIRS))
    return settings.import_seconds + settings.item_seconds * items


def _restricted(model: Model, restrictions: Restrictions) -> Model:
    variables = list(model.variables)
    for index, (low, high) in restrictions.items():
        ranges = ((max(a, low), min(b, high)) for a, b in variables[index].domain)
        domain = tuple((a, b) for a, b in ranges if a <= b)
        variables[index] = variables[index]._replace(domain=domain)
    return model._replace(variables=tuple(variables))


def _solver(context: Context, *restrictions: Restrictions) -> "Solver":
    """The context's, which is set up within the restrictions when it is first asked for."""
    if context.local_search is None:
        from fzn_bee.local.solver import Solver

        model = context.model
        for each in restrictions:
            model = _restricted(model, each)
        context.local_search = Solver(model, context.random.getrandbits(32))
        context.local_search.run(0)
        context.clock.charge(seconds=_set_up_seconds(context))
    return context.local_search


def _take_turn(context: Context, solver: "Solver", seconds: float) -> None:
    """Searches from the best solution, whoever found it. A first solution ends the turn."""
    incumbent, clock = context.incumbent, context.clock
    step_seconds = context.settings.local_search.step_seconds
    if incumbent.best is not None:
        solver.adopt(incumbent.best)
    stop, first = clock.now + seconds, incumbent.best is None
    while not solver.declined and clock.now < stop and not (first and solver.improved):
        clock.charge(seconds=step_seconds * solver.run(1 + int(seconds / step_seconds / 8)))
    if (values := solver.solution()) is not None:
        incumbent.offer(values, LocalSearch.name)


def _simplifying_seconds(context: Context) -> float:
    model, values = context.model, 0
    for constraint in context.constraints(_BY_VALUE):
        array = constraint.args[_BY_VALUE[constraint.name]]
        widest = len(constraint.args[0])
        for domain in (model.variables[each].domain for each in array):
            values += min(widest, domain[-1][1] - domain[0][0]) if domain else 0
    return preparing_seconds(model) + context.settings.local_search.value_seconds * values


def search_before_simplifying(context: Context, restrictions: Restrictions) -> None:
    """Searches for a share of the time that simplifying will take, and on while that gains."""
    settings, clock, incumbent = context.settings.local_search, context.clock, context.incumbent
    wait = _simplifying_seconds(context)
    if wait < settings.early_ratio * _set_up_seconds(context) or not kernel_compiled():
        return
    if has_unbounded(context.model):
        return  # Only simplifying gives the ranges that solutions must keep to.
    context.link.emit(Phase("searching"))
    began, solver = monotonic(), _solver(context, restrictions)
    gained = clock.now
    while not (solver.declined or context.finished):
        share = settings.early_first_share if incumbent.best is None else settings.early_share
        too_late = incumbent.best is not None and clock.now + wait > (clock.limit or INFINITY)
        if clock.now - gained > share * wait and not too_late:
            break
        upper, scheduling = incumbent.upper, context.settings.scheduling
        _take_turn(context, solver, min(scheduling.longest_turn, share * wait / 2))
        if incumbent.upper < upper:
            gained = clock.now
            context.counters["localSearchImprovements"] += 1
        context.counters["localSearchRounds"] += 1
        context.counters["localSearchTime"] = monotonic() - began
        context.report_counters()
        incumbent.exchange()


class LocalSearch(Strategy):
    """Shares its solver with `search_before_simplifying`."""

    name = "local-search"
    needs, stage = Needs.MODEL, Stage.BOTH

    def applies(self) -> bool:
        return kernel_compiled()

    @cached_property
    def _has_moves(self) -> bool:
        return bool(self.context.constraints(_KEPT_WHOLE))

    @cached_property
    def _set_up_seconds(self) -> float:
        return _set_up_seconds(self.context)

    def wait(self) -> float:
        settings, compilation = self.settings.local_search, self.compilation
        if self.context.local_search:
            return 0.0
        unanswered = self.incumbent.best is None
        if self._has_moves or (unanswered and compilation.structure.sums_dominate):
            wait = settings.head_start * self._set_up_seconds
        elif unanswered and self.context.model.objective is not None:
            wait = settings.unanswered_start * self._set_up_seconds
        else:
            wait = max(settings.late_start * self._set_up_seconds, self.settings.scheduling.opening)
        return max(wait, head_start(compilation))

    def start(self) -> None:
        compilation = self.compilation
        self._solver = _solver(self.context, compilation.request.restrictions, compilation.assumed)

    def step(self, seconds: float) -> None:
        _take_turn(self.context, self._solver, seconds)

    def claim(self) -> float:
        settings, solver = self.settings.local_search, self.context.local_search
        if solver and solver.declined:
            return 0.0
        if self.incumbent.best is None:
            suited = self._has_moves or self.compilation.structure.sums_dominate
            share = 1.0 if suited else settings.unsuited_patience
            patience = max(settings.first_patience, share * self._set_up_seconds)
            fading = (1 + self.spent / patience) ** 2
            return max(settings.least_first_claim, settings.first_claim / fading)
        return settings.claim
