"""Constraints by which the objective only bounds some integers from above: `minimize max(xs)`.

They tell values apart, yet no solution suffers if its names are given out again in the order of
their first use. So the graph may leave them out.
"""

from collections.abc import Sequence

from fzn_bee.model.records import Constraint, Domain, Model
from fzn_bee.model.signatures import scope


def caps(model: Model, domains: Sequence[Domain]) -> tuple[list[Constraint], set[int]]:
    """All the constraints on the objective and the integers that they cap, or else nothing."""
    if (objective := model.objective) is None or model.maximize:
        return [], set()
    own = [each for each in model.constraints if objective in scope(each)]
    if len(own) == 1 and own[0].name == "array_int_maximum":
        result, xs = own[0].args
        declared = model.variables[objective].domain
        least = max((domains[x][0][0] for x in xs), default=None)
        free = len(declared) == 1 and domains[objective][0][0] == least
        return (own, set(xs)) if free and result == objective not in xs else ([], set())
    found = [_capped(each, objective) for each in own]
    if None in found or len({each[1] for each in found if each}) != 1:
        return [], set()
    return own, {each[0] for each in found if each}


def _capped(constraint: Constraint, objective: int) -> tuple[int, int] | None:
    """`x` and `c`, if it says `x <= objective + c`."""
    name, args = constraint[:2]
    if name == "int_le":
        name, args = "int_lin_le", ((1, -1), args, 0)
    if name != "int_lin_le" or sorted(args[0]) != [-1, 1]:
        return None
    x, limit = args[1][:: args[0][0]]
    return (x, args[2]) if limit == objective != x else None
