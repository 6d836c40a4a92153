"""Lexicographic order and value precedence, as chains of literals."""

from collections.abc import Sequence
from itertools import pairwise

from fzn_bee.constraints.booleans import all_of, any_of, imply, tie
from fzn_bee.constraints.linear import at_most
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE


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
    for earlier, later in pairwise(values):
        seen = FALSE
        for x in xs:
            imply(p, p.eq(x, later), seen)
            seen = any_of(p, (seen, p.eq(x, earlier)))
