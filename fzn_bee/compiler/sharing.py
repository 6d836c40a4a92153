"""Equal inputs give equal outputs."""

from collections.abc import Hashable

from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE

WORTH_REPEATING = 0.02
"""Another pass follows one that merged this share of the templates."""


def merge_duplicates(p: Problem) -> None:
    """Keep one of each set of templates with the same signature, and equate their results."""
    while p.rules:
        templates, merged = p.living(), 0
        results: dict[tuple[type, Hashable], int | Int] = {}
        for template in templates:
            if merged:
                template.normalise(p)
            signature = template.signature()
            if signature is None:
                continue
            key, result = (type(template), signature[0]), signature[1]
            if key in results:
                _equate(p, results[key], result)
                template.alive = False
                merged += 1
                continue
            results[key] = result
            if type(template) is Or and result == TRUE and len(template.lits) == 2:
                a, b = template.lits
                if results.get((Or, frozenset((-a, -b)))) == TRUE:
                    p.equate(a, -b)
        p.propagate()
        if merged <= WORTH_REPEATING * len(templates):
            return


def _equate(p: Problem, first: int | Int, second: int | Int) -> None:
    if isinstance(first, Int) and isinstance(second, Int):
        p.unify(first, second)
    elif isinstance(first, int) and isinstance(second, int):
        p.equate(first, second)
