"""The ranges that unbounded integers are given, as the compiler and the runs both see them."""

from fzn_bee.model.options import Options
from fzn_bee.model.records import Domain, Model, Restrictions, union

FIRST_LIMIT = 2**31 - 1
"""How far beyond the model's own numbers the first search looks. Few answers lie further out,
and twice the digits make a sum twice as large, and a product four times."""

LARGEST = 2**63 - 1
"""The magnitude up to which a status holds: the largest that MiniZinc computes with."""

ENORMOUS = 1 << 128
"""A bound beyond this was derived from a missing one."""


def is_bounded(domain: Domain) -> bool:
    """Whether neither end is missing."""
    return not domain or (domain[0][0] >= -ENORMOUS and domain[-1][1] <= ENORMOUS)


def has_unbounded(model: Model) -> bool:
    """Whether some variable is declared without a bound. The compiler may still infer it."""
    return not all(is_bounded(variable.domain) for variable in model.variables)


def widest(options: Options) -> Options:
    """The options under which one search covers all that its status must hold for."""
    return options._replace(int_limit=options.int_limit or LARGEST)


def reach(ends: tuple[int, int]) -> int:
    """The magnitude of a range's assumed end, which is always further from 0 than a true one."""
    return max(-ends[0], ends[1])


def inner_half(low: int, high: int) -> tuple[int, int]:
    """The half of an assumed range that is nearest to 0, or to its one true bound."""
    centre = min(max(0, low), high)
    return (
        (low + centre) // 2 if -low >= high else low,
        (high + centre + 1) // 2 if high >= -low else high,
    )


def confined(model: Model, restrictions: Restrictions) -> Model:
    """The model with these bounds in its variables' domains."""
    variables = list(model.variables)
    for index, (low, high) in restrictions.items():
        parts = ((max(low, start), min(high, end)) for start, end in variables[index].domain)
        variables[index] = variables[index]._replace(domain=union(parts))
    return model._replace(variables=tuple(variables))
