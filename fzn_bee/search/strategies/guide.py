"""Hints as literals for an oracle to decide in order: the annotation, tours, and a low cost."""

from collections.abc import Callable, Iterator
from random import Random

from fzn_bee.compiler.formula import Formula
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.routing.circuit import OneCycle
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.model.records import Branching

DOWNWARD = ("indomain_max", "indomain_reverse_split", "outdomain_min")
NARROWEST_FIRST = ("first_fail", "most_constrained", "dom_w_deg")
CENTRAL = ("indomain_median", "indomain_middle")


def preferred(formula: Formula) -> Iterator[int]:
    """Literals to try, first to last."""
    model, p = formula.blueprint.model, formula.problem
    for variable, value in model.warm_start:
        yield from formula.fixing(variable, value)
    for branching in model.search:
        yield from _branch(formula, branching, [p.integer(v) for v in in_order(p, branching)])


def tours(formula: Formula, random: Random) -> Iterator[int]:
    """A walk through each circuit's nodes. Deciding them one by one would keep closing cycles."""
    for template in formula.problem.templates:
        if isinstance(template, OneCycle):
            xs, node = template.xs, 0
            unvisited = set(range(1, len(xs)))
            while unvisited:
                onward = [v for v in xs[node].values() if v in unvisited]
                following = min(onward or unvisited, key=lambda v: xs[v].size + random.random())
                if onward and not xs[node].fixed:
                    yield formula.encoder.eq(xs[node], following)
                unvisited.remove(node := following)


def cheap_literals(formula: Formula) -> list[int]:
    """The literals that make the cost's terms small."""
    goal, found = formula.blueprint.goal, list[int]()
    for coefficient, x in goal.parts if goal else ():
        coded = formula.encoder.code(x)
        literals = [*coded.order.values(), *(coded.digits or ())]
        found += [-lit if coefficient > 0 else lit for lit in literals if abs(lit) != TRUE]
    return found


def in_order(p: Problem, branching: Branching) -> list[int]:
    """The variables as the annotation would rank them now."""
    keys: dict[str, Callable[[Int], int]] = {
        **dict.fromkeys(NARROWEST_FIRST, lambda x: x.size),
        "smallest": lambda x: x.lo,
        "largest": lambda x: -x.hi,
    }
    key = keys.get(branching.select, lambda _: 0)
    return sorted(branching.variables, key=lambda variable: key(p.integer(variable)))


def _branch(formula: Formula, branching: Branching, xs: list[Int]) -> Iterator[int]:
    coded = formula.encoder.coded
    xs = [x for x in xs if not x.fixed and (x.size == 2 or x.root in coded)]
    downward = branching.choose in DOWNWARD
    steps = [lowering(formula, x.view(-1, 0) if downward else x) for x in xs]
    if branching.select == ("largest" if downward else "smallest"):
        # Whichever variable can still take the most extreme value goes next.
        merged = sorted((step for own in steps for step in own), key=lambda step: step[0])
        yield from (literal for _, literal in merged)
        return
    for x, own in zip(xs, steps, strict=True):
        if branching.choose in CENTRAL:
            middle = x.root.at_or_above((x.root.lo + x.root.hi) // 2)
            yield from formula.holding(x.root, middle)
        yield from (literal for _, literal in own)


def lowering(formula: Formula, x: Int) -> list[tuple[int, int]]:
    """Literals that in turn make `x` as small as it can be, each with the value that it tries."""
    coded, sign = formula.encoder.code(x.root), 1 if x.scale > 0 else -1
    formula.encoder.flush()
    if coded.digits is not None and not coded.complete:
        return [(x.lo, -sign * digit) for digit in reversed(coded.digits)]
    mostly_direct = len(coded.order) < len(coded.direct) + 1 == x.root.width - 1
    if mostly_direct:
        return [(value, formula.encoder.eq(x, value)) for value in x.values()]
    order = sorted(coded.order.items(), reverse=sign < 0)
    return [(x.scale * (v - (sign > 0)) + x.offset, -sign * literal) for v, literal in order]
