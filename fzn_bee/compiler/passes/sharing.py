"""Equal inputs give equal outputs."""

from collections.abc import Hashable

from fzn_bee.constraints.booleans import AtMostOne, Or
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


def merge_exclusions(p: Problem) -> None:
    """Two literals that exclude each other, and whose negations do too, are opposite.

    `merge_duplicates` sees that in two binary clauses. This sees it in at-most-ones as well.
    """
    groups = []
    for template in p.living():
        if type(template) is AtMostOne:
            groups.append([p.find(literal) for literal in template.lits])
        elif type(template) is Or and template.out == TRUE and len(template.lits) == 2:
            groups.append([-p.find(literal) for literal in template.lits])
    holders: dict[int, list[int]] = {}
    for index, group in enumerate(groups):
        for literal in group:
            holders.setdefault(literal, []).append(index)
    for group in groups:
        opposed: dict[int, int] = {}
        for literal in group:
            for other in holders.get(-literal, ()):
                if (first := opposed.setdefault(other, literal)) != literal:
                    p.equate(first, -literal)
    p.propagate()


def _equate(p: Problem, first: int | Int, second: int | Int) -> None:
    if isinstance(first, Int) and isinstance(second, Int):
        p.unify(first, second)
    elif isinstance(first, int) and isinstance(second, int):
        p.equate(first, second)
