"""A frozen problem that is ready to encode."""

from collections.abc import Sequence
from typing import NamedTuple

from fzn_bee.compiler.mixing import Rival
from fzn_bee.compiler.objective import Goal
from fzn_bee.compiler.passes.unbounded import Assumed
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model


class Blueprint(NamedTuple):
    """What the compiler knows before it emits a clause."""

    model: Model
    options: Options
    """With the thresholds that fit the budget."""
    assumed: Assumed
    problem: Problem | None = None
    """None if simplification refuted the model."""
    goal: Goal | None = None
    definitions: Sequence[tuple[Template, int]] = ()
    """Inputs before outputs, each with its output's tag if that must be recomputed, else 0."""
    estimate: int = 0
    """About how many clauses it takes."""
    lazy: frozenset[Template] | None = None
    """The templates that go to propagators; None if the formula is clauses alone."""
    rival: Rival | None = None
    uncompiled: bool = False
    """Whether propagators were wanted, and their compiled form is missing."""
