"""Which templates become clauses, and which go to propagators.

Clauses propagate as well as the propagators do while integers are narrow, and a formula of clauses
alone gets the strongest SAT engine. So a formula is mixed only where clauses would be in binary,
which hardly propagates, or far too many.
"""

import os
from typing import NamedTuple

from fzn_bee.compiler import budget
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.model.options import Options


class Mix(NamedTuple):
    """One way to encode a problem."""

    options: Options
    """With the thresholds that fit the budget."""
    estimate: int
    """About how many clauses it takes. A propagator counts as the clauses that cost as much."""
    lazy: frozenset[Template] | None = None


def eager(p: Problem) -> Mix:
    """Clauses alone."""
    return Mix(*budget.fit(p, p.templates, p.roots))


def mixed(p: Problem, everything: bool) -> Mix:
    """Propagators for the templates that have wide integers or many clauses, or for all."""
    options, tuning = p.options, p.options.tuning

    def wide(x: Int) -> bool:
        return x.root.width > tuning.lazy_values and not x.tested

    lazy = {
        template: cost
        for template in p.templates
        if (cost := template.lazy_cost())
        and (
            everything
            or any(map(wide, template.integers()))
            or template.estimate(options) > max(tuning.lazy_clauses, cost)
        )
    }
    rest = [template for template in p.templates if template not in lazy]
    options, estimate = budget.fit(p, rest, [x for x in p.roots if not wide(x)])
    return Mix(options, estimate + sum(lazy.values()), frozenset(lazy))


def choose(p: Problem) -> Mix:
    """The encoding that the options ask for, or the better one."""
    if p.options.encoding == "lazy":
        return mixed(p, True)
    if p.options.encoding == "auto" and os.environ.get("MIX"):
        return mixed(p, False)
    return eager(p)
