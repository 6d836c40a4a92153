"""An equation of three terms names the sum of any two, which other constraints may repeat.

A duration that is written `next - start` is the usual case. Its task then ends at `next`, and
`start + 5 <= next` makes it at least 5. Bounds alone find neither, and move in small steps instead.
"""

from fzn_bee.constraints.linear import AtMost, Equal, Linear
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.sums import Terms, extent

Pair = tuple[int, int, int]
"""The tags of two roots in ascending order, and 1 for their sum or -1 for their difference."""


def share_pair_sums(p: Problem) -> None:
    """Equate the integers that name the same sum, and bound them by short inequalities on it.

    Only those of the same scale: an end that became a view of `due - end` would hide its shop.
    """
    if not p.rules:
        return
    short = [t for t in p.living() if isinstance(t, Linear) and _is_short(p, t)]
    names: dict[Pair, Int] = {}
    same: list[tuple[Int, Int]] = []
    for equation in short:
        if type(equation) is Equal and len(equation.terms) == 3:
            for pair, sign, rest in _splits(equation.terms):
                own = rest[0][1].view(-sign * rest[0][0], sign * equation.bound)
                if pair not in names:
                    names[pair] = own
                elif names[pair].scale == own.scale:
                    equation.alive = False
                    same.append((names[pair], own))
                    break
    for row in short if names else ():
        if type(row) is AtMost:
            for pair, sign, rest in _splits(row.terms):
                if pair in names:
                    p.at_most(names[pair].view(sign, 0), row.bound - extent(rest)[0])
    for x, y in same:
        p.unify(x, y)
    p.propagate()


def _is_short(p: Problem, linear: Linear) -> bool:
    if len(linear.terms) > 3:
        return False
    linear.normalise(p)
    return linear.when == TRUE and linear.unless == FALSE


def _splits(terms: Terms) -> list[tuple[Pair, int, Terms]]:
    """Each two terms with coefficients of 1 or -1, as a sign times a pair, and the other terms."""
    return [
        ((x.tag, y.tag, a * b), a, [term for term in terms if term[1] not in (x, y)])
        for a, x in terms
        for b, y in terms
        if x.tag < y.tag and abs(a) == abs(b) == 1
    ]
