"""Big-M rows that make every integer point of a template's linear rows one of its solutions.

They hardly raise a bound, and they cost new literals, so a model gets them only if all its
templates can have them. It is then an integer program in full.
"""

from fzn_bee.constraints import equality
from fzn_bee.constraints.all_different import AllDifferent
from fzn_bee.constraints.arithmetic import Times
from fzn_bee.constraints.booleans import Odd
from fzn_bee.constraints.extension import FLOW_EDGES, Diagram
from fzn_bee.constraints.extrema import Maximum
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.template import Template
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.sums import negated
from fzn_bee.lp.rows import Rows, Term

FACTOR_VALUES = 32
"""A product is split by the values of its narrower factor, at two rows each, up to this many."""


def possible(template: Template) -> bool:
    """Whether `linearise` and `add` together say all that a template says."""
    if isinstance(template, Times):
        return min(template.x.size, template.y.size) <= FACTOR_VALUES
    if isinstance(template, Diagram):
        return (
            sum(len(edges) for layer in template.layers for edges in layer.values()) <= FLOW_EDGES
        )
    return type(template).linearise is not Template.linearise or type(template) is AllDifferent


def add(template: Template, rows: Rows) -> None:
    """Add what `linearise` leaves out."""
    if isinstance(template, Equal):
        if template.sides is None and template.unless != FALSE:
            _differ(template, rows)
    elif isinstance(template, Maximum) and template.floor is not None:
        first = rows.new()
        reaching = [first, -first] if len(template.xs) == 2 else [rows.new() for _ in template.xs]
        rows.clause(reaching)
        for x, literal in zip(template.xs, reaching, strict=True):
            rows.at_most([(1, template.floor), (-1, x)], 0, literal)
    elif isinstance(template, Times):
        x, y = sorted((template.x, template.y), key=lambda factor: factor.size)
        for value in x.values() if x.size > 2 else ():
            for sign in (1, -1):
                rows.at_most([(sign * value, y), (-sign, template.result)], 0, rows.eq(x, value))
    elif isinstance(template, Odd) and len(template.lits) != 3:
        pairs: list[Term] = [(-2 << i, rows.new()) for i in range(len(template.lits).bit_length())]
        rows.equal([*[(1, literal) for literal in template.lits], *pairs], 1)


def _differ(equation: Equal, rows: Rows) -> None:
    terms, bound, unless = equation.terms, equation.bound, equation.unless
    if len(terms) == 2 and max(x.width for _, x in terms) <= equality.FEW_VALUES:
        x, y = equality.sides(terms, bound)
        for value in equality.shared_values(x, y) if unless != TRUE else ():
            rows.clause((-unless, -rows.eq(x, value), -rows.eq(y, value)))
        return
    below, above = rows.new(), rows.new()
    rows.equal([(1, below), (1, above), (-1, unless)], 0)
    rows.at_most(terms, bound - 1, below)
    rows.at_most(negated(terms), -bound - 1, above)
