"""Short sums and maxima, read as precedences between two integers."""

from typing import NamedTuple

from fzn_bee.compiler.passes.cases import LONGEST_SUM
from fzn_bee.constraints.extrema import Maximum
from fzn_bee.constraints.linear import Equal, Linear
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms, negated, normal_form


class Precedence(NamedTuple):
    """`first + terms + gap <= second`, for two roots."""

    first: Int
    terms: Terms
    gap: int
    second: Int


class Precedences:
    """Those that always hold, by the root at either end."""

    def __init__(self, p: Problem) -> None:
        self.leaving: dict[Int, list[Precedence]] = {}
        self.entering: dict[Int, list[Precedence]] = {}
        found: list[Precedence] = []
        for template in p.living():
            for terms, bound in inequalities(p, template):
                found += _within(terms, bound)
        for precedence in found:
            self.leaving.setdefault(precedence.first, []).append(precedence)
            self.entering.setdefault(precedence.second, []).append(precedence)


def inequalities(p: Problem, t: Template, longest: int = LONGEST_SUM) -> list[tuple[Terms, int]]:
    """The terms and the bound of each that always holds by a sum or a maximum."""
    if isinstance(t, Maximum):
        forms = [normal_form([(1, x), (-1, t.result)]) for x in t.xs]
        return [(terms, -constant) for terms, constant in forms]
    return _sides(p, t, longest) if isinstance(t, Linear) and t.when == TRUE else []


def stated_by(p: Problem, linear: Linear) -> list[Precedence]:
    """Those that hold whenever a sum's relation does."""
    sides = _sides(p, linear, LONGEST_SUM)
    return [precedence for terms, bound in sides for precedence in _within(terms, bound)]


def _sides(p: Problem, linear: Linear, longest: int) -> list[tuple[Terms, int]]:
    if len(linear.terms) > longest:
        return []
    linear.normalise(p)
    found = [(linear.terms, linear.bound)]
    if isinstance(linear, Equal):
        found.append((negated(linear.terms), -linear.bound))
    return found


def _within(terms: Terms, bound: int) -> list[Precedence]:
    """`terms <= bound`, as a precedence from each wide term to the one term that is subtracted."""
    wide = [term for term in terms if term[1].width > 2]
    subtracted = [term for term in wide if term[0] < 0]
    if not subtracted:
        return []
    sign, second = max(subtracted, key=lambda term: term[1].width)
    return [
        Precedence(first, [t for t in terms if t[1] not in (first, second)], -bound, second)
        for coefficient, first in wide
        if coefficient == -sign == 1
    ]
