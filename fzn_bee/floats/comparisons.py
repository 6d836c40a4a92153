"""Comparisons of floats, as constraints on integers.

Sides that may be equal, for all that their rounding tells, count as equal. So rounding never
loses a solution of `=` or `<=`, and each comparison is the exact opposite of its negation.
"""

from fractions import Fraction
from math import ceil, floor, inf, log, prod

from fzn_bee.floats.forms import Form, Forms, exact_unit, smallest
from fzn_bee.floats.graph import Comparison, Graph, Node
from fzn_bee.floats.integers import Integers
from fzn_bee.floats.numbers import (
    FUNCTIONS,
    LEAST,
    NOISE,
    Number,
    divided,
    intended,
    is_exact,
    magnitude,
    times,
    total,
)
from fzn_bee.floats.records import TOLERANCE
from fzn_bee.model.records import INFINITY, Domain, domain_of, interval, union

JOINT_VALUES = 4096
"""A function of so few combinations of values is listed, in place of any rounding."""

_ROUNDING = TOLERANCE / 5
"""A comparison's own rounding counts twice, and its inputs may bring more."""

_INVERTED = 1e-3, 300
"""Between these magnitudes, logarithms and exponentials invert without overflow or loss."""


def simplified(graph: Graph, comparison: Comparison) -> Comparison:
    """The same, without any quotient or increasing function that is compared with a constant."""
    terms, constant, relation = comparison[:3]
    if constant and magnitude(constant) < LEAST:
        relation = "lt" if relation in ("le", "lt") and constant > 0 else relation
        constant = 0
    while len(terms) == 1:
        weight, node = terms[0][0], graph.nodes[terms[0][1]]
        function = FUNCTIONS.get(node.operation)
        if node.operation == "linear" and len(node.arguments) == 1 and node.data[0][0]:
            terms = ((weight * node.data[0][0], node.arguments[0]),)
            constant = total([constant, times(weight, node.data[1])])
        elif node.operation == "div" and (sign := _sign(*graph.nodes[node.arguments[1]].bounds)):
            terms = (sign * weight, node.arguments[0]), (sign * constant, node.arguments[1])
            constant = 0
        elif weight and (exponent := _logarithm(graph, node, divided(-constant, weight))):
            terms = (((1 if weight > 0 else -1) * exponent[0], node.arguments[1]),)
            constant = (-1 if weight > 0 else 1) * exponent[1]
        elif function and function.inverse:
            point = divided(-constant, weight)
            least, most = _INVERTED
            inside = node.bounds[0] < point < node.bounds[1] and least < magnitude(point) < most
            if not (point >= 0 if node.operation == "sqrt" else inside):
                break
            sign = 1 if weight > 0 else -1
            terms, constant = ((sign, node.arguments[0]),), -sign * function.inverse(point)
        else:
            break
    return comparison._replace(terms=terms, constant=constant, relation=relation)


def _logarithm(graph: Graph, node: Node, point: Number) -> tuple[float, float] | None:
    """For a constant to a power too wide to list: the logarithms of that and of the point."""
    if node.operation != "pow" or point <= 0:
        return None
    (base, same), (low, high) = (graph.nodes[each].bounds for each in node.arguments)
    wide = high - low > JOINT_VALUES or inf in node.bounds
    return (log(base), log(point)) if wide and 0 < base == same != 1 else None


def _sign(low: Number, high: Number) -> int:
    """Of a divisor, which is never 0; 0 if it is not known."""
    return 1 if low >= 0 else -1 if high <= 0 else 0


def is_implied(graph: Graph, comparison: Comparison) -> bool:
    """Whether a comparison that must hold follows from the bounds, as most float domains do."""
    terms, constant, relation, control = comparison[:4]
    if control is not None:
        return False
    low, high = graph.extent(terms, 0)
    slack: Number = 0
    if not (is_exact(constant) and is_exact(high) and (relation == "le" or is_exact(low))):
        size = max(magnitude(end) for end in (low, high, constant) if magnitude(end) != inf)
        slack = min(NOISE * size, _ROUNDING * max(1, magnitude(constant)))
    if relation == "le":
        return high + constant <= slack
    return relation != "eq" and (
        high + constant < -slack or (relation == "ne" and low + constant > slack)
    )


def post_comparison(integers: Integers, form: Form, comparison: Comparison) -> None:
    """Post a comparison, whose terms and constant add up to this form."""
    forms = Forms(integers)
    relation, control, half = comparison[2:5]
    numbers = list(forms.numbers([form], constants=False))
    unit = exact_unit(numbers)
    tables = any(isinstance(term, dict) for term in form.terms.values())
    if not unit and not tables and (factored := _without_factor(form)):
        form, numbers = factored, list(forms.numbers([factored], constants=False))
        unit = exact_unit(numbers)
    largest = max(map(magnitude, numbers), default=0)
    few = not unit and prod(map(integers.size, form.terms)) <= JOINT_VALUES
    if few or (tables and len(form.terms) == 1):
        index, rows = integers.joint(list(form.terms))
        least = NOISE * min(1, largest)
        allowed = domain_of(
            key
            for key, row in rows.items()
            if _holds(value := form.at(row), relation, form.error + least * (not is_exact(value)))
        )
        integers.require(((1, index),), allowed, control, half)
        return
    reference = max(magnitude(comparison.constant), min(1, smallest(numbers)))
    noise = (
        0 if unit and is_exact(form.constant) else NOISE * max(largest, magnitude(form.constant))
    )
    unit = unit or forms.unit_within(form, _ROUNDING * reference)
    terms, error = forms.scaled(form, unit)
    slack = Fraction(error + min(noise * forms.reach(form), _ROUNDING * reference))
    target = -Fraction(form.constant)
    equal = ceil((target - slack) / unit), floor((target + slack) / unit)
    integers.require(terms, _allowed(relation, *equal), control, half)


def _without_factor(form: Form) -> Form | None:
    """A linear form divided by its least coefficient, if that makes them all exact."""
    coefficients = {x: term for x, term in form.terms.items() if not isinstance(term, dict)}
    factor = min(map(magnitude, coefficients.values()))
    ratios = {x: intended(float(c / factor)) for x, c in coefficients.items()}
    if not exact_unit(ratios.values()):
        return None
    return Form(ratios, float(form.constant / factor), form.error / factor)


def _holds(value: Number, relation: str, slack: float) -> bool:
    equal = magnitude(value) <= slack
    if relation in ("eq", "ne"):
        return equal == (relation == "eq")
    return relation == "le" if equal else value < 0


def _allowed(relation: str, low: int, high: int) -> Domain:
    """The values of a sum that stand in the relation to its target, which `low..high` equal."""
    low, high = (min(max(end, -INFINITY), INFINITY) for end in (low, high))
    if relation == "eq":
        return interval(low, high)
    if relation == "ne":
        return union([(-INFINITY, low - 1), (high + 1, INFINITY)])
    return interval(-INFINITY, high if relation == "le" else low - 1)
