"""The part of a model that a search within assumed ranges has left out."""

from collections.abc import Container

from fzn_bee.model.ranges import LARGEST, is_bounded, reach
from fzn_bee.model.records import BOOLEAN, Constraint, Model, Restrictions, Variable, interval
from fzn_bee.model.signatures import scope
from fzn_bee.runs.unbounded.comparisons import Comparison, comparison


def doubtful(model: Model, ranges: Restrictions, significant: Container[int]) -> Restrictions:
    """The ranges that may have cut off an answer.

    A variable that is only compared with sums of bounded ones changes no comparison once it is
    large enough. If its range reaches that far, a solution beyond the range stays one when the
    variable is moved to the range's end. That settles slack variables and definitions by cases,
    unless the variable's own value is `significant`.
    """
    found = {variable for variable in ranges if variable in significant}
    for constraint in model.constraints:
        if assumed := [variable for variable in scope(constraint) if variable in ranges]:
            linear = comparison(constraint)
            found.update(
                variable
                for variable in assumed
                if not (linear and _settled_within(model, linear, variable, ranges[variable]))
            )
    return {v: ends for v, ends in ranges.items() if v in found and reach(ends) < LARGEST}


def _settled_within(model: Model, linear: Comparison, variable: int, ends: tuple[int, int]) -> bool:
    """Whether the variable outweighs the rest of a comparison at the end of its range."""
    rest = abs(linear.bound)
    for other, coefficient in linear.terms.items():
        domain = model.variables[other].domain
        if other != variable and domain:
            if not is_bounded(domain):
                return False
            rest += abs(coefficient) * reach((domain[0][0], domain[-1][1]))
    return abs(linear.terms[variable]) * reach(ends) > rest


def outside(model: Model, ranges: Restrictions) -> Model:
    """The model in which some variable must leave its range. New Booleans follow its variables."""
    first = len(model.variables)
    inside = tuple(range(first, first + len(ranges)))
    tests = [
        Constraint("set_in_reif", (variable, interval(*ends), test), defines=test)
        for test, (variable, ends) in zip(inside, ranges.items(), strict=True)
    ]
    return model._replace(
        variables=(
            *model.variables,
            *(Variable(f"{model.variables[v].name} in range", BOOLEAN, True, True) for v in ranges),
        ),
        constraints=(*model.constraints, *tests, Constraint("bool_clause", ((), inside))),
    )
