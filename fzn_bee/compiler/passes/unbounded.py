"""Ranges for the integers whose bounds the rules could not infer.

The formula then holds only the solutions within them. `runs/unbounded` accounts for the rest.
"""

from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.model.ranges import ENORMOUS, FIRST_LIMIT, LARGEST
from fzn_bee.model.records import Model
from fzn_bee.model.signatures import SIGNATURES

Assumed = dict[int, tuple[int, int]]
"""The range given to each variable that needed one."""


def is_unbounded(x: Int) -> bool:
    """Whether a bound is missing."""
    return x.lo < -ENORMOUS or x.hi > ENORMOUS


def assume_ranges(p: Problem, model: Model, variables: list[int], assumed: Assumed) -> None:
    """Bound them one at a time, defined ones last, so that as many as possible are inferred."""
    variables = [v for v in variables if is_unbounded(p.integer(v))]
    if not variables:
        return
    margin, own = p.options.int_limit or FIRST_LIMIT, _largest_number(model)
    furthest, printed = max(LARGEST, margin, own), {*model.outputs, model.objective}
    defined = {constraint.defines for constraint in model.constraints} | {model.objective}
    for variable in sorted(variables, key=lambda v: (v in defined, v == model.objective)):
        x = p.integer(variable)
        if is_unbounded(x):
            # An assumed end is further from 0 than a true one: that is how `inner_half` tells.
            known = [abs(end) for end in (x.lo, x.hi) if abs(end) < ENORMOUS]
            far = max([own, *known]) + margin
            far = far if max(known, default=0) > furthest else min(far, furthest)
            ends = x.lo if x.lo > -ENORMOUS else -far, x.hi if x.hi < ENORMOUS else far
        elif variable in printed and max(-x.lo, x.hi) > furthest:  # MiniZinc could not read it.
            ends = max(x.lo, -furthest), min(x.hi, furthest)
        else:
            continue
        assumed[variable] = ends
        p.between(x, *ends)
        p.propagate()


def _largest_number(model: Model) -> int:
    """The largest magnitude among the model's own numbers."""
    numbers = {end for variable in model.variables for part in variable.domain for end in part}
    numbers.update(value for _, value in model.warm_start)
    for constraint in model.constraints:
        for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True):
            if kind == "k":
                numbers.add(arg)
            elif kind == "K":
                numbers.update(arg)
            elif kind == "S":
                numbers.update(end for part in arg for end in part)
    return max((abs(n) for n in numbers if abs(n) < ENORMOUS), default=0)
