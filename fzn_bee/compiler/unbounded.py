"""Ranges for the integers whose bounds the rules could not infer."""

from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.model.records import Model
from fzn_bee.model.signatures import SIGNATURES

Assumed = dict[int, tuple[int, int]]
"""The range given to each variable that needed one."""

ENORMOUS = 1 << 128
"""A bound beyond this was derived from a missing one."""


def is_unbounded(x: Int) -> bool:
    """Whether a bound is missing."""
    return x.lo < -ENORMOUS or x.hi > ENORMOUS


def assumed_limit(model: Model, int_limit: int) -> int:
    """The largest magnitude that is assumed: `int_limit` beyond the model's own numbers."""
    numbers = {end for variable in model.variables for part in variable.domain for end in part}
    for constraint in model.constraints:
        for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True):
            if kind == "k":
                numbers.add(arg)
            elif kind == "K":
                numbers.update(arg)
            elif kind == "S":
                numbers.update(end for part in arg for end in part)
    return int_limit + max((abs(n) for n in numbers if abs(n) < ENORMOUS), default=0)


def inner_half(low: int, high: int) -> tuple[int, int]:
    """The half of an assumed range that is nearest to 0, or to its one true bound."""
    centre = min(max(0, low), high)
    return (
        (low + centre) // 2 if -low >= high else low,
        (high + centre + 1) // 2 if high >= -low else high,
    )


def assume_ranges(p: Problem, model: Model, variables: list[int], assumed: Assumed) -> None:
    """Bound them one at a time, defined ones last, so that as many as possible are inferred."""
    variables = [v for v in variables if is_unbounded(p.integer(v))]
    if not variables:
        return
    limit = assumed_limit(model, p.options.int_limit)
    defined = {constraint.defines for constraint in model.constraints} | {model.objective}
    for variable in sorted(variables, key=lambda v: (v in defined, v == model.objective)):
        x = p.integer(variable)
        if is_unbounded(x):
            # An assumed end is further from 0 than a known one: that is how `inner_half` tells.
            known = [abs(end) for end in (x.lo, x.hi) if abs(end) < ENORMOUS]
            far = max([limit, *(end + p.options.int_limit for end in known)])
            low = x.lo if x.lo > -ENORMOUS else -far
            high = x.hi if x.hi < ENORMOUS else far
            assumed[variable] = low, high
            p.between(x, low, high)
            p.propagate()
