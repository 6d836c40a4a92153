"""Which templates become clauses, and which go to propagators.

Clauses propagate as well as the propagators do while integers are narrow, and a formula of clauses
alone gets the strongest SAT engine. So a formula is mixed only where clauses would be in binary,
which hardly propagates, or far too many.
"""

from typing import Literal, NamedTuple

from fzn_bee.compiler import budget
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.model.options import Options

Form = Literal["eager", "lazy", "mixed", "auto", "limited"]
"""Clauses alone; propagators wherever there is one; only where they pay; the better of eager and
mixed; or that, unless the eager formula may pass `--max-clauses`, and so is to be refused."""

ESTIMATE_ERROR = 4
"""A formula is seldom this many times larger than its estimate."""


class Mix(NamedTuple):
    """One way to encode a problem."""

    options: Options
    """With the thresholds that fit the budget."""
    estimate: int
    """About how many clauses it takes. A propagator counts as the clauses that cost as much."""
    lazy: frozenset[Template] | None = None
    """The templates that go to propagators; None if the formula is clauses alone."""
    rival: Form | None = None
    """Another form that may well do better."""
    uncompiled: bool = False
    """Whether propagators were wanted, and their compiled form is missing."""


def choose(p: Problem, form: Form) -> Mix:
    """The encoding of that form."""
    if form == "eager":
        return _eager(p)
    if form in ("lazy", "mixed"):
        return _mixed(p, everything=form == "lazy")._replace(uncompiled=not _compiled())
    eager, tuning = _eager(p), p.options.tuning
    if form == "limited" and ESTIMATE_ERROR * eager.estimate > budget.clause_limit(p.options):
        return eager
    burden = eager.estimate + tuning.binary_penalty * _binary_clauses(p, eager.options)
    if burden < tuning.mixing_clauses:
        return eager
    mixed = _mixed(p, everything=False)
    if not mixed.lazy or burden < tuning.rival_saving * mixed.estimate:
        return eager
    better = burden >= tuning.mixing_saving * mixed.estimate
    if not _compiled():
        return eager._replace(uncompiled=better)
    return mixed._replace(rival="eager") if better else eager._replace(rival="mixed")


def _compiled() -> bool:
    from fzn_bee.lazy.kernel import COMPILED

    return COMPILED


def _eager(p: Problem) -> Mix:
    return Mix(*budget.fit(p, p.templates, p.roots))


def _binary_clauses(p: Problem, options: Options) -> int:
    """Those that tie two or more integers that are too wide for the order encoding."""
    limit = options.tuning.order_values
    if sum(x.width > limit for x in p.roots) < 2:
        return 0
    return sum(
        template.estimate(options)
        for template in p.templates
        if sum(x.size > limit for x in template.integers()) > 1
    )


def _mixed(p: Problem, everything: bool) -> Mix:
    """Propagators for the templates that have wide integers or many clauses, or for all."""
    options, tuning = p.options, p.options.tuning

    def wide(x: Int) -> bool:
        return x.root.width > tuning.lazy_values and not x.tested

    def pays(template: Template, cost: int) -> bool:
        if everything or any(map(wide, template.integers())):
            return True
        return template.estimate(options) > max(tuning.lazy_clauses, cost)

    lazy = {t: cost for t in p.templates if (cost := t.lazy_cost()) and pays(t, cost)}
    rest = [template for template in p.templates if template not in lazy]
    options, estimate = budget.fit(p, rest, [x for x in p.roots if not wide(x)])
    return Mix(options, estimate + sum(lazy.values()), frozenset(lazy))
