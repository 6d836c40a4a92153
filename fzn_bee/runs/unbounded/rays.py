"""Proves an objective unbounded, by a ray: a step that improves a solution and can be repeated.

The step moves only variables that have no bound in its direction and occur only in linear
comparisons, and never moves a sum towards its bound. Finding one is itself a small linear
problem, whose solution is checked in exact arithmetic. An objective that runs away through a
product, a maximum or any other function has no such ray.
"""

from collections.abc import Sequence

from fzn_bee.check.solution import violation
from fzn_bee.compiler.pipeline import compile_model
from fzn_bee.model.options import Options
from fzn_bee.model.ranges import ENORMOUS, confined
from fzn_bee.model.records import INFINITY, Constraint, Domain, Model, Variable, interval
from fzn_bee.model.signatures import scope
from fzn_bee.runs.costs import Costs
from fzn_bee.runs.unbounded.comparisons import comparison
from fzn_bee.sat.engines import Cadical
from fzn_bee.search.events import Link

STEP_LIMIT = 1000
"""How far beyond the coefficients a step may go. Few digits keep the question easy."""
CONFLICTS = 20_000
"""A second or so: without a ray the run still ends rightly, with a warning."""


def has_ray(model: Model, solution: Sequence[int], _: Link) -> bool:
    """Whether a ray from this solution was found."""
    steps = _steps(model, solution)
    formula = compile_model(steps, Options(int_limit=STEP_LIMIT))
    if formula.refuted:
        return False
    engine = Cadical(formula.clauses)
    found = engine.solve((), CONFLICTS)
    return bool(found) and violation(steps, formula.decode(engine.model())) is None


def _steps(model: Model, solution: Sequence[int]) -> Model:
    """The model whose solutions are the rays: each variable stands for its own change."""
    domains = [_directions(v.domain, x) for v, x in zip(model.variables, solution, strict=True)]
    constraints = []
    for constraint in model.constraints:
        linear = comparison(constraint)
        if linear is None:
            for variable in scope(constraint):
                domains[variable] = interval(0, 0)
        elif not constraint.name.endswith("_imp") or solution[constraint.args[-1]]:
            excess = sum(c * solution[v] for v, c in linear.terms.items()) - linear.bound
            name = "int_lin_le" if excess or linear.inequality else "int_lin_eq"
            coefficients = tuple(-c if excess > 0 else c for c in linear.terms.values())
            args = coefficients, tuple(linear.terms), 0
            constraints.append(Constraint(name, args, defines=constraint.defines))
    steps = Model(tuple(Variable("step", domain) for domain in domains), tuple(constraints))
    return confined(steps, Costs(model, best=0).better())


def _directions(domain: Domain, value: int) -> Domain:
    """The steps that never take this value out of its domain."""
    falls = domain[0][0] < -ENORMOUS and value <= domain[0][1]
    rises = domain[-1][1] > ENORMOUS and value >= domain[-1][0]
    return interval(-INFINITY * falls, INFINITY * rises)
