"""Which templates become clauses, and which go to propagators.

Clauses propagate as well as the propagators do while integers are narrow, and a formula of clauses
alone gets the strongest SAT engine. So a formula is mixed only where clauses would be in binary,
which hardly propagates, or far too many.
"""

from typing import Literal, NamedTuple

from fzn_bee.compiler import budget
from fzn_bee.compiler.objective import Bounding
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import introduce_resources
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.model.options import Options

Form = Literal["eager", "lazy", "mixed", "auto", "limited"]
"""Clauses alone; propagators wherever there is one; only where they pay; the better of eager and
mixed; or that, unless the eager formula may pass `--max-clauses`, and so is to be refused."""

Costs = dict[Template, int]

ESTIMATE_ERROR = 4
"""A formula is seldom this many times larger than its estimate."""

FEW_VALUES = 8
"""A domain of no more values is small."""


class Rival(NamedTuple):
    """Another form of formula that may well do better."""

    form: Form
    estimate: int
    """Its clauses. Those among binary digits count extra, since they hardly propagate."""


class Mix(NamedTuple):
    """One way to encode a problem."""

    options: Options
    """With the thresholds that fit the budget."""
    estimate: int
    """About how many clauses it takes. A propagator counts as the clauses that cost as much."""
    lazy: frozenset[Template] | None = None
    """The templates that go to propagators; None if the formula is clauses alone."""
    rival: Rival | None = None
    uncompiled: bool = False
    """Whether propagators were wanted, and their compiled form is missing."""


def choose(p: Problem, form: Form, objective: Bounding) -> Mix:
    """The encoding of that form. An eager one adds the objective's clauses later."""
    options, tuning = p.options, p.options.tuning
    introduce_resources(p.templates)
    costs = {template: template.estimate(options) for template in p.templates}
    if form in ("lazy", "mixed"):
        lazy = _delegated(p, costs, everything=form == "lazy")
        return _mixed(p, costs, lazy)._replace(uncompiled=not _compiled())
    clauses = sum(costs.values()) + budget.literal_clauses(p.roots, options)
    burden = clauses + objective.oversize + tuning.binary_penalty * _binary_clauses(p, costs)
    refusable = form == "limited" and ESTIMATE_ERROR * clauses > budget.clause_limit(options)
    small = burden < tuning.mixing_clauses
    if form == "eager" or refusable or (small and not (form == "auto" and objective.in_digits)):
        return Mix(*budget.fit(p, costs, p.roots))
    mixed = _mixed(p, costs, _delegated(p, costs, everything=False))
    better, close = (
        burden >= n * mixed.estimate for n in (tuning.mixing_saving, tuning.rival_saving)
    )
    if better and _compiled():
        return mixed if small else mixed._replace(rival=Rival("eager", burden))
    rival = Rival("mixed", mixed.estimate) if close and not small and _compiled() else None
    return Mix(*budget.fit(p, costs, p.roots), rival=rival, uncompiled=better)


def _compiled() -> bool:
    from fzn_bee.lazy.kernel import COMPILED

    return COMPILED


def _binary_clauses(p: Problem, costs: Costs) -> int:
    """Those that tie two or more integers that are too wide for the order encoding."""
    limit = p.options.tuning.order_values
    wide = {x for x in p.roots if x.width > limit}
    if len(wide) < 2:
        return 0
    return sum(cost for t, cost in costs.items() if sum(x.root in wide for x in t.integers()) > 1)


def _wide(p: Problem) -> set[Int]:
    """The roots that would get order literals only on demand."""
    return {x for x in p.roots if x.width > p.options.tuning.lazy_values and not x.tested}


def _delegated(p: Problem, costs: Costs, everything: bool) -> Costs:
    """The templates on which a propagator pays, or all that have one, with their lazy costs."""
    wide, tuning = _wide(p), p.options.tuning
    delegated: Costs = {}
    for template, eager in costs.items():
        integers = template.integers()
        if everything or eager > tuning.lazy_clauses or any(x.root in wide for x in integers):
            saving = 0
        elif eager > tuning.lazy_saving and sum(x.size > FEW_VALUES for x in integers) > 1:
            saving = tuning.lazy_saving
        else:
            continue  # On Booleans and small domains, clauses learn more.
        if (lazy := template.lazy_cost()) and eager >= saving * lazy:
            delegated[template] = lazy
    return delegated


def _mixed(p: Problem, costs: Costs, lazy: Costs) -> Mix:
    rest, wide = {t: cost for t, cost in costs.items() if t not in lazy}, _wide(p)
    options, estimate = budget.fit(p, rest, [x for x in p.roots if x not in wide])
    return Mix(options, estimate + sum(lazy.values()), frozenset(lazy))
