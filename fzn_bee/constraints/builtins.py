"""The one table from a model's constraints to templates.

Each entry gets the problem and the constraint's arguments: literals for Booleans, and
`Int`s for integers. A relation also gets `when`, which implies it, and `unless`, which
implies its negation.
"""

from collections.abc import Callable, Sequence
from typing import Any

from fzn_bee.constraints.all_different import AllDifferent, AllDifferentExcept, post_inverse
from fzn_bee.constraints.arithmetic import Division, Power, Times
from fzn_bee.constraints.booleans import Odd, Or, all_of, any_of, tie
from fzn_bee.constraints.element import post_element, post_lookup, post_member
from fzn_bee.constraints.extension import post_regular, post_table
from fzn_bee.constraints.extrema import Maximum, post_absolute, post_minimum
from fzn_bee.constraints.linear import AtMost, Equal
from fzn_bee.constraints.ordering import post_lex, post_value_precede_chain
from fzn_bee.constraints.problem import FIRST, Problem
from fzn_bee.constraints.routing.bin_packing import post_bin_packing
from fzn_bee.constraints.routing.circuit import post_circuit
from fzn_bee.constraints.scheduling.cumulative import post_cumulative
from fzn_bee.constraints.scheduling.packing import post_diffn, post_disjunctive
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.model.records import Constraint
from fzn_bee.model.signatures import GATES, REIFIABLE, SIGNATURES

Poster = Callable[..., None]


def _equal(p: Problem, x: Int, y: Int, when: int, unless: int) -> None:
    if y.lo == y.hi and p.rules:
        tie(p, when, unless, p.eq(x, y.lo, when * (when == -unless)))
    else:
        p.post(Equal([(1, x), (-1, y)], 0, when, unless))


def _at_most(p: Problem, x: Int, y: Int, gap: int, when: int, unless: int) -> None:
    spare = when * (when == -unless)
    if y.lo == y.hi and p.rules:
        tie(p, when, unless, p.le(x, y.lo - gap, spare))
    elif x.lo == x.hi and p.rules:
        tie(p, when, unless, p.ge(y, x.lo + gap, spare))
    else:
        p.post(AtMost([(1, x), (-1, y)], -gap, when, unless))


def _terms(coefficients: Sequence[int], xs: list[Int]) -> list[tuple[int, Int]]:
    return list(zip(coefficients, xs))  # noqa: B905 (the reader has compared the lengths)


def _clause(p: Problem, literals: list[int], when: int, unless: int) -> None:
    if when == -unless:
        p.post(Or(literals, when))
    elif unless == FALSE:
        p.post(Or([*literals, -when]))
    else:
        tie(p, when, unless, any_of(p, literals))


def _same(p: Problem, a: int, b: int, when: int, unless: int) -> None:
    same = when if when == -unless else p.new_literal()
    p.post(Odd([a, b, same]))
    if when != -unless:
        tie(p, when, unless, same)


def _bits(p: Problem, literals: list[int]) -> list[Int]:
    return [p.bit(literal) for literal in literals]


def _numbered(items: Sequence[Any]) -> dict[int, Any]:
    return dict(enumerate(items, 1))


def _bool_element(p: Problem, index: Int, literals: list[int], result: int) -> None:
    post_element(p, index, _numbered(_bits(p, literals)), p.bit(result))


RELATIONS: dict[str, Poster] = {
    "int_eq": _equal,
    "int_ne": lambda p, x, y, when, unless: _equal(p, x, y, unless, when),
    "int_le": lambda p, x, y, *how: _at_most(p, x, y, 0, *how),
    "int_lt": lambda p, x, y, *how: _at_most(p, x, y, 1, *how),
    "int_lin_eq": lambda p, cs, xs, k, w, u: p.post(Equal(_terms(cs, xs), k, w, u, p.defined)),
    "int_lin_ne": lambda p, cs, xs, k, w, u: p.post(Equal(_terms(cs, xs), k, u, w)),
    "int_lin_le": lambda p, cs, xs, k, *how: p.post(AtMost(_terms(cs, xs), k, *how)),
    "bool_eq": _same,
    "bool_le": lambda p, a, b, *how: _clause(p, [-a, b], *how),
    "bool_lt": lambda p, a, b, when, unless: _clause(p, [a, -b], unless, when),
    "bool_clause": lambda p, yes, no, *how: _clause(p, yes + [-lit for lit in no], *how),
    "set_in": post_member,
    "bee_lex_less": lambda p, xs, ys, *how: post_lex(p, xs, ys, True, *how),
    "bee_lex_lesseq": lambda p, xs, ys, *how: post_lex(p, xs, ys, False, *how),
    "bool_and": lambda p, a, b, when, unless: _clause(p, [-a, -b], unless, when),
    "bool_or": lambda p, a, b, *how: _clause(p, [a, b], *how),
    "bool_xor": lambda p, a, b, *how: _same(p, a, -b, *how),
    "array_bool_and": lambda p, lits, w, u: _clause(p, [-lit for lit in lits], u, w),
    "array_bool_or": _clause,
}

OTHERS: dict[str, Poster] = {
    "bool_not": lambda p, a, b: p.post(Odd([a, b])),
    "bool2int": lambda p, a, x: p.unify(p.bit(a), x),
    "bool_lin_eq": lambda p, cs, lits, x: p.post(
        Equal([*_terms(cs, _bits(p, lits)), (-1, x)], 0, defines=x)
    ),
    "bool_lin_le": lambda p, cs, lits, k: p.post(AtMost(_terms(cs, _bits(p, lits)), k)),
    "array_bool_xor": lambda p, lits: p.post(Odd(lits)),
    "int_plus": lambda p, x, y, z: p.post(Equal([(1, x), (1, y), (-1, z)], 0, defines=z)),
    "int_times": lambda p, x, y, z: p.post(Times(x, y, z)),
    "int_div": lambda p, x, y, z: p.post(Division(x, y, z, modulo=False)),
    "int_mod": lambda p, x, y, z: p.post(Division(x, y, z, modulo=True)),
    "int_pow": lambda p, x, y, z: p.post(Power(x, y, z)),
    "int_abs": post_absolute,
    "int_min": lambda p, x, y, z: post_minimum(p, [x, y], z),
    "int_max": lambda p, x, y, z: p.post(Maximum([x, y], z)),
    "array_int_minimum": lambda p, z, xs: post_minimum(p, xs, z),
    "array_int_maximum": lambda p, z, xs: p.post(Maximum(xs, z)),
    "array_int_element": lambda p, i, table, z: post_lookup(p, i, _numbered(table), z),
    "array_bool_element": _bool_element,
    "array_var_int_element": lambda p, i, xs, z: post_element(p, i, _numbered(xs), z),
    "array_var_bool_element": _bool_element,
    "bee_all_different": lambda p, xs: p.post(AllDifferent(xs)),
    "bee_all_different_except": lambda p, xs, free: p.post(AllDifferentExcept(xs, free)),
    "bee_table": post_table,
    "bee_regular": post_regular,
    "bee_circuit": lambda p, xs, first: post_circuit(p, xs, first, complete=True),
    "bee_subcircuit": lambda p, xs, first: post_circuit(p, xs, first, complete=False),
    "bee_inverse": post_inverse,
    "bee_cumulative": post_cumulative,
    "bee_disjunctive": lambda p, s, d: post_disjunctive(p, s, d, strict=False),
    "bee_disjunctive_strict": lambda p, s, d: post_disjunctive(p, s, d, strict=True),
    "bee_diffn": lambda p, x, y, dx, dy: post_diffn(p, x, y, dx, dy, strict=True),
    "bee_diffn_nonstrict": lambda p, x, y, dx, dy: post_diffn(p, x, y, dx, dy, strict=False),
    "bee_bin_packing_load": post_bin_packing,
    "bee_value_precede_chain": post_value_precede_chain,
    "bee_assume": lambda p, lits: p.fix(all_of(p, lits)),
}


def _forms() -> dict[str, tuple[Poster, str]]:
    """For each name, its poster and what follows the arguments."""
    forms = {name: (poster, "") for name, poster in OTHERS.items()}
    for name in REIFIABLE:
        forms[name], forms[name + "_reif"] = (RELATIONS[name], "true"), (RELATIONS[name], "reif")
    forms |= {name: (RELATIONS[name], "reif") for name in GATES}
    return forms | {name + "_imp": (poster, "imp") for name, poster in RELATIONS.items()}


FORMS = _forms()
GOLDEN_RATIO = (1 + 5**0.5) / 2
EARLY = {
    "bool_not",
    "bool_eq",
    "int_eq",
    "int_eq_reif",
    "int_ne_reif",
    "int_le_reif",
    "int_lt_reif",
}


def post_all(p: Problem, constraints: Sequence[Constraint]) -> None:
    """Post a model's constraints; first those that are only equations between two things."""
    declared, aliases, early, later = p.declared, [], [], []
    for index, constraint in enumerate(constraints):
        if constraint.name == "bool2int" and declared[constraint.args[1]] is None:
            p.equate(constraint.args[0] + FIRST, constraint.args[1] + FIRST)
        elif constraint.name == "int_lin_eq" and len(constraint.args[1]) == 2:
            aliases.append(index)
        elif constraint.name in EARLY:
            early.append(index)
        else:
            later.append(index)
    p.settle()
    # Each alias can narrow all that were joined before it. Scattered, a chain joins in halves.
    aliases.sort(key=lambda index: index * GOLDEN_RATIO % 1)
    for p.source in aliases + early + later:
        post(p, constraints[p.source])


def post(p: Problem, constraint: Constraint) -> None:
    """Post one of the model's constraints."""
    name, declared = constraint.name, p.declared
    args: list[Any] = []
    for kind, arg in zip(SIGNATURES[name], constraint.args):  # noqa: B905 (mypyc inlines this form)
        if kind == "b":
            args.append(arg + FIRST)
        elif kind == "i":
            args.append(declared[arg] or p.integer(arg))
        elif kind == "B":
            args.append([variable + FIRST for variable in arg])
        elif kind == "I":
            args.append([declared[variable] or p.integer(variable) for variable in arg])
        else:
            args.append(arg)
    poster, form = FORMS[name]
    if form == "true":
        p.defined = declared[constraint.defines] if constraint.defines >= 0 else None
        poster(p, *args, TRUE, FALSE)
    elif form:
        poster(p, *args, -args[-1] if form == "reif" else FALSE)
    else:
        poster(p, *args)
