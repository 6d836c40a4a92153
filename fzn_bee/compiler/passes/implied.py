"""Equations that a permutation implies together with the sums over its members.

The members of a permutation have a known total. Adding up the equations among them, and
taking that total away, can cancel most terms: Killer Sudoku's "rule of 45". Resolution finds
such counting arguments only in exponential time, so a short result is worth posting.
"""

from collections import Counter, defaultdict

from fzn_bee.constraints.all_different import COUNTED_VALUES, AllDifferent
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE


def post_remainders(p: Problem) -> None:
    """Post each permutation's remainder, if it is no longer than an equation that it comes from."""
    if not (p.rules and p.options.tuning.recover):
        return
    templates = p.living()
    permutations = [t for t in templates if type(t) is AllDifferent]
    by_first_term: dict[Int, list[Equal]] = defaultdict(list)
    for t in templates if permutations else ():
        if type(t) is Equal and t.when == TRUE:
            t.normalise(p)
            if t.terms:
                by_first_term[t.terms[0][1]].append(t)
    for permutation in permutations:
        roots = dict.fromkeys(x.root for x in permutation.xs)
        inside = [
            equation
            for root in roots
            for equation in by_first_term.get(root, ())
            if all(x in roots for _, x in equation.terms)
        ]
        if inside and (remainder := _remainder(permutation.xs, inside)):
            p.source = permutation.source
            p.post(remainder)
    p.propagate()


def _remainder(members: list[Int], equations: list[Equal]) -> Equal | None:
    """The equations' sum, less the multiple of the members' total that cancels most terms."""
    if sum(x.size for x in members) > COUNTED_VALUES:
        return None
    values = {value for x in members for value in x.values()}
    if len(values) != len(members):
        return None
    terms, bound = [], 0
    for equation in equations:
        sign = 1 if equation.terms[0][0] > 0 else -1
        terms += [(sign * coefficient, x) for coefficient, x in equation.terms]
        bound += sign * equation.bound
    weights = Counter(coefficient for coefficient, _ in Equal(terms, bound).terms)
    if not weights:
        return None
    ((times, _),) = weights.most_common(1)
    remainder = Equal(terms + [(-times, x) for x in members], bound - times * sum(values))
    longest = max(len(equation.terms) for equation in equations)
    return remainder if len(remainder.terms) <= longest else None
