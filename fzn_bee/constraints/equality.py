"""Clauses for equations and disequations, value by value where that propagates more."""

from math import prod

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms
from fzn_bee.encoding.theory import Theory
from fzn_bee.lp.rows import Rows, Term

FEW_VALUES = 40
"""A reified equality between integers with no more values is encoded on direct literals."""

MOST_SUBSCRIPTS = 4
"""An equation with more terms besides its widest is taken for a sum, and not for an index."""


def sides(terms: Terms, bound: int) -> tuple[Int, Int]:
    """Two integers that are equal when two terms add up to the bound."""
    (a, x), (b, y) = terms
    return x.view(a, 0), y.view(-b, bound)


def shared_values(x: Int, y: Int) -> list[int]:
    """The values that both can take."""
    few, many = (x, y) if x.size <= y.size else (y, x)
    if many.dense:
        low, high = many.lo, many.hi
        return [value for value in few.values() if low <= value <= high]
    return [value for value in few.values() if value in many]


def encode(enc: Encoder, terms: Terms, bound: int, when: int, unless: int) -> None:
    """`when` implies that the sum equals the bound, and `unless` that it does not."""
    if when == unless == FALSE:
        return
    if len(terms) == 2 and _by_value(enc, terms[0][1], terms[1][1], unless):
        _encode_by_value(enc, *sides(terms, bound), when, unless)
    elif (when, unless) == (TRUE, FALSE) and _is_index(terms):
        _encode_index(enc, terms, bound)
    else:
        if when != FALSE:
            sums.bounded(enc, terms, (when, bound), (when, bound))
        if unless != FALSE:
            under, over = enc.many(2)
            enc.add(-unless, under, over)
            sums.bounded(enc, terms, (under, bound - 1), (over, bound + 1))


def is_by_value(terms: Terms) -> bool:
    """Whether an equation is among the names of things, of which bounds say little."""
    if len(terms) == 2:
        return all(x.tested and x.width > 2 for _, x in terms)
    return _is_index(terms)


def delegate(theory: Theory, terms: Terms, bound: int, when: int, unless: int) -> None:
    """What `encode` says, on bounds."""
    enc, below = theory.enc, sums.negated(terms)
    theory.at_most(when, terms, bound)
    theory.at_most(when, below, -bound)
    if unless != FALSE:
        under = enc.new()
        over = -under if unless == TRUE else enc.new()
        if unless != TRUE:
            enc.clauses += ((-unless, under, over), (unless, -under), (unless, -over))
        theory.at_most(under, terms, bound - 1)
        theory.at_most(over, below, -bound - 1)


def linearise(rows: Rows, terms: Terms, bound: int, when: int, unless: int) -> None:
    """Rows for what `encode` says."""
    if when == TRUE:
        rows.equal(terms, bound)
        if len(terms) == 3 and _is_index(terms):
            _linearise_index(rows, terms, bound)
    elif when != FALSE:
        rows.at_most(terms, bound, when)
        rows.at_most(sums.negated(terms), -bound, when)
    if unless == TRUE and len(terms) == 2 and max(x.width for _, x in terms) <= FEW_VALUES:
        x, y = sides(terms, bound)
        for value in shared_values(x, y):
            rows.clause((-rows.eq(x, value), -rows.eq(y, value)))


def _by_value(enc: Encoder, x: Int, y: Int, unless: int) -> bool:
    few, many = sorted((x.width, y.width))
    if many > enc.tuning.order_values:
        return few <= min(8, enc.tuning.order_values)
    return unless != FALSE or (x.tested and y.tested)


def _encode_by_value(enc: Encoder, x: Int, y: Int, when: int, unless: int) -> None:
    shared = shared_values(x, y)
    paper_order = enc.options.all_different == "order"
    if when == FALSE and (paper_order or not (len(shared) <= FEW_VALUES or x.tested or y.tested)):
        for v in shared:
            enc.add(-unless, -enc.ge(x, v), -enc.le(x, v), -enc.ge(y, v), -enc.le(y, v))
        return
    pairs = [(enc.eq(x, value), enc.eq(y, value)) for value in shared]
    if unless != FALSE:
        head = () if unless == TRUE else (-unless,)
        enc.clauses += [(*head, -a, -b) for a, b in pairs]
    if when != FALSE:
        for a, b in pairs:
            enc.clauses += ((-when, -a, b), (-when, a, -b))
        for side, own in ((x, [a for a, _ in pairs]), (y, [b for _, b in pairs])):
            if side.size > 3 * len(shared):
                enc.add(-when, *own)
            elif side.size > len(shared):
                for value in sorted(set(side.values()).difference(shared)):
                    enc.add(-when, -enc.eq(side, value))


def _is_index(terms: Terms) -> bool:
    """Whether the widest term is tested, and has about a value for each tuple of the others'."""
    if not 2 < len(terms) <= MOST_SUBSCRIPTS + 1:
        return False
    *subscripts, z = sorted([x for _, x in terms], key=lambda x: x.width)
    return z.tested and z.width > 4 and prod([x.width for x in subscripts]) <= 2 * z.width


def _encode_index(enc: Encoder, terms: Terms, bound: int) -> None:
    """Domain consistent: what an array access with several subscripts needs."""
    *subscripts, (c, z) = sorted(terms, key=lambda term: term[1].width)
    rest = z.view(-c, bound)
    tuples: list[tuple[int, list[int]]] = [(0, [])]
    for a, x in subscripts:
        parts = [(a * value, enc.eq(x, value)) for value in x.values()]
        tuples = [(s + part, [*way, literal]) for s, way in tuples for part, literal in parts]
    ways: dict[int, list[list[int]]] = {value: [] for value in rest.values()}
    supports: dict[int, list[int]] = {}
    for total, way in tuples:
        cell = enc.eq(rest, total)
        enc.add(*[-literal for literal in way], cell)
        if cell != FALSE:
            ways[total].append(way)
        for literal in way:
            supports.setdefault(literal, []).append(cell)
    for value, own in ways.items():
        cell = enc.eq(rest, value)
        for place in range(len(subscripts)):
            enc.add(-cell, *[way[place] for way in own])
    for literal, cells in supports.items():
        enc.add(-literal, *cells)
    wider = z.width > subscripts[-1][1].width  # so that no two integers rely on each other
    if wider and all(len(own) <= 1 for own in ways.values()):
        enc.code(z.root).imply_exclusion()


def _linearise_index(rows: Rows, terms: Terms, bound: int) -> None:
    """If each cell has one pair of subscripts, a subscript's literal is the sum of its cells'."""
    (a, x), (b, y), (c, z) = sorted(terms, key=lambda term: term[1].width)
    rest = z.view(-c, bound)
    cells = [(u, v, a * u + b * v) for u in x.values() for v in y.values() if a * u + b * v in rest]
    if len({total for _, _, total in cells}) == len(cells):
        for place, subscript in enumerate((x, y)):
            lines: dict[int, list[Term]] = {
                value: [(-1, rows.eq(subscript, value))] for value in subscript.values()
            }
            for cell in cells:
                lines[cell[place]].append((1, rows.eq(rest, cell[2])))
            for line in lines.values():
                rows.equal(line, 0)
