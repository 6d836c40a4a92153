"""Lexicographic order and value precedence, as chains of literals."""

from collections.abc import Sequence
from itertools import pairwise

from fzn_bee.constraints.booleans import all_of, any_of, imply, tie
from fzn_bee.constraints.extrema import Maximum
from fzn_bee.constraints.linear import AtMost, at_most
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.model.records import interval


def post_lex(
    p: Problem, xs: list[Int], ys: list[Int], strict: bool, when: int, unless: int
) -> None:
    """Post that `when` puts `xs` before `ys`, and `unless` does not.

    Each suffix is in order if its first pair is, and either strictly or with the rest in
    order. That is bounds consistent, and the gates' rules equate as far as a prefix is forced.
    """
    ordered = TRUE if len(xs) + strict <= len(ys) else FALSE
    for x, y in reversed(list(zip(xs, ys, strict=False))):
        ordered = all_of(p, (at_most(p, x, y), any_of(p, (at_most(p, x, y, 1), ordered))))
    tie(p, when, unless, ordered)


def post_value_precede_chain(p: Problem, values: Sequence[int], xs: list[Int]) -> None:
    """Post that each value occurs only after the one before it has."""
    if (
        len(values) * len(xs) > p.options.tuning.decomposed_pairs
        and all(earlier + 1 == later for earlier, later in pairwise(values))
        and all(x.hi <= values[-1] for x in xs)
    ):
        _post_running_maximum(p, values[0], xs)
        return
    for earlier, later in pairwise(values):
        seen = FALSE
        for x in xs:
            imply(p, p.eq(x, later), seen)
            seen = any_of(p, (seen, p.eq(x, earlier)))


def _post_running_maximum(p: Problem, first: int, xs: list[Int]) -> None:
    """A chain of consecutive values: each integer is at most 1 above all before it."""
    highest = p.constant(first - 1)
    for x in xs:
        p.post(AtMost([(1, x), (-1, highest)], 1))
        before, highest = highest, p.new_int(interval(highest.lo, max(highest.hi, x.hi)))
        p.post(Maximum([before, x], highest))
