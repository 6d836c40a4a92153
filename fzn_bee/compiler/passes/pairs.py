"""Pairs of starts that always keep a constant distance, in one order or the other."""

from collections import defaultdict
from collections.abc import Iterator

from fzn_bee.compiler.passes.machines import Gaps, disjunctions
from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.linear import AtMost
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.sums import Terms, negated


def paired_gaps(p: Problem) -> tuple[dict[int, Int], Gaps]:
    """The model's integers that may be starts, and their gaps, both by their roots' tags."""
    starts = {x.root.tag: x for x in reversed(p.declared) if x and x.scale == 1 and x.size > 2}
    return starts, disjunctions(_alternatives(p, starts))


def _alternatives(p: Problem, starts: dict[int, Int]) -> Iterator[tuple[Gaps, Gaps]]:
    """What each of two literals says of the starts, by tag, where one of the two is true."""
    implied: dict[int, Gaps] = defaultdict(dict)
    for literal, terms, bound in _conditional_pairs(p):
        (minus, second), (plus, first) = sorted(terms, key=lambda term: term[0])
        if plus == -minus == 1 and first.tag in starts and second.tag in starts:
            gap = starts[second.tag].offset - starts[first.tag].offset - bound
            if gap > 0:
                implied[literal][first.tag, second.tag] = gap
    pairs = [[literal, -literal] for literal in implied if literal > TRUE]
    pairs += [t.lits for t in p.templates if type(t) is Or and t.out == TRUE and len(t.lits) == 2]
    return ((implied[a], implied[b]) for a, b in pairs if a in implied and b in implied)


def _conditional_pairs(p: Problem) -> Iterator[tuple[int, Terms, int]]:
    """A literal, two terms, and their bound if it is true: by a reified row or a big-M one."""
    for t in p.templates:
        if type(t) is AtMost and len(t.terms) == 2 and t.when != TRUE:
            yield t.when, t.terms, t.bound
            if t.unless != FALSE:
                yield t.unless, negated(t.terms), -t.bound - 1
        elif type(t) is AtMost and len(t.terms) == 3 and t.when == TRUE:
            (weight, bit), *terms = sorted(t.terms, key=lambda term: term[1].width)
            if bit.tag in p.bits:
                yield (bit.tag if weight > 0 else -bit.tag), terms, t.bound - max(0, weight)
