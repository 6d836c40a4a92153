"""The one way in which the search asks for a compilation: of the model, or of a part of it."""

from types import MappingProxyType
from typing import NamedTuple

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.mixing import Form
from fzn_bee.compiler.passes.unbounded import Assumed
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.constraints.problem import Problem
from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Model, Restrictions

PART_ORDER_VALUES = 2000
"""A part is searched only briefly, so its integers get binary digits sooner."""

PART_CLAUSE_LIMIT = 8
"""A part's formula is refused at this many times the size that was asked for."""


class Refuted(NamedTuple):
    """Simplification showed that there is no solution within the assumed ranges."""

    assumed: Assumed


class Request(NamedTuple):
    """What to compile. The same request always gives the same problem, with the same tags."""

    model: Model
    options: Options
    restrictions: Restrictions = MappingProxyType({})
    encoding: Form | None = None
    """In place of the options' encoding."""
    clauses: int | None = None
    """For a small part that is solved once: the size of formula to aim at."""
    open_objective: bool = True
    """Whether the formula may allow costs above `Objective.ceiling`, which the caller rules out."""

    def within(self, bounds: Restrictions) -> "Request":
        """The same with these bounds as well."""
        merged = dict(self.restrictions)
        for variable, (low, high) in bounds.items():
            old_low, old_high = merged.get(variable, (low, high))
            merged[variable] = max(low, old_low), min(high, old_high)
        return self._replace(restrictions=merged)

    def costing_at_most(self, cost: int) -> "Request":
        """The same for the solutions of at most this cost."""
        assert self.model.objective is not None
        bounds = (-cost, INFINITY) if self.model.maximize else (-INFINITY, cost)
        return self.within({self.model.objective: bounds})

    def blueprint(self) -> Blueprint:
        """Simplify the model, and estimate its formula."""
        options = self._options()
        searching = self.open_objective and options.engine == "cadical"
        return prepare(self.model, options, self.restrictions, searching, self._form())

    def prepare(self) -> "Prepared | Refuted":
        """The same, as the search takes it."""
        blueprint = self.blueprint()
        if blueprint.problem is None:
            return Refuted(blueprint.assumed)
        return Prepared(self, blueprint, blueprint.problem, blueprint.assumed)

    def _form(self) -> Form:
        form = self.encoding or self.options.encoding
        if self.options.engine != "cadical":
            return "eager"
        return "limited" if form == "auto" and self.options.max_clauses is not None else form

    def _options(self) -> Options:
        options = self.options
        if self.clauses is None:
            return options
        tuning = options.tuning._replace(
            comfortable_clauses=self.clauses,
            objective_clauses=self.clauses,
            order_values=PART_ORDER_VALUES,
        )
        return options._replace(
            tuning=tuning,
            simplify="rules",
            solutions=1,
            all_optimal=False,
            max_clauses=PART_CLAUSE_LIMIT * self.clauses,
        )


class Prepared(NamedTuple):
    """A simplified problem, ready to encode."""

    request: Request
    blueprint: Blueprint
    problem: Problem
    assumed: Assumed
