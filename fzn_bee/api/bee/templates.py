"""BEE's constraint templates, each lowered onto the constraints that FlatZinc uses too.

These are Table 2 of the paper and the further constraints of BumbleBEE files. Nothing here
simplifies or encodes: the auxiliary variables and equalities cost nothing once the core's
rules have run. A lowering makes its checks before it posts anything that constrains.
"""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from itertools import combinations
from typing import Any, NamedTuple, TypeVar, cast

from fzn_bee.api.arguments import convert, locate, suggestion
from fzn_bee.api.builder import Builder
from fzn_bee.api.lowering import Literal, Lowering
from fzn_bee.model.records import INFINITY, interval, union

Array = tuple[int, ...]
_Method = TypeVar("_Method", bound=Callable[..., None])


class Template(NamedTuple):
    """The kinds of a template's arguments, and the function that posts it on a builder."""

    kinds: str
    lower: Callable[..., None]


def lookup(name: str) -> Template:
    """The template of this name."""
    if name not in TEMPLATES:
        raise ValueError(f"unknown constraint {name}{suggestion(name, TEMPLATES)}")
    return TEMPLATES[name]


def post(builder: Builder, name: str, args: Sequence[Any], given: Template | None = None) -> None:
    """Post a template. Raises TypeError or ValueError, naming the argument at fault."""
    kinds, lower = given or lookup(name)
    if len(args) != len(kinds):
        plural = "s" * (len(kinds) != 1)
        raise TypeError(f"{name} takes {len(kinds)} argument{plural}, not {len(args)}")
    builder.begin(name)
    converted, needs = [], list[Literal]()
    for position, (kind, arg) in enumerate(zip(kinds, args, strict=True), 1):
        try:
            converted.append(convert(builder, kind, arg, needs))
        except (TypeError, ValueError) as error:
            error.args = (f"{error}, in argument {position} of {name}",)
            raise
    try:
        lower(builder, *converted)
    except ValueError as error:
        raise ValueError(f"{error}, in {name}") from None
    Lowering(builder).require(needs)


def template(declaration: _Method) -> _Method:
    """Give a method of `Model`, declared with no body, the template of its name."""

    @wraps(declaration)
    def method(self: Any, *args: Any, **named: Any) -> None:
        if named:
            from inspect import signature

            args = signature(declaration).bind(self, *args, **named).args[1:]
        locate(self._builder)
        post(self._builder, declaration.__name__, args)

    return cast(_Method, method)


def _core(name: str, kinds: str, *, swapped: bool = False) -> Template:
    """A template that is one of the core's constraints, perhaps with two arguments swapped."""
    if swapped:
        return Template(kinds, lambda m, x, y, *rest: m.add(name, y, x, *rest))
    return Template(kinds, lambda m, *args: m.add(name, *args))


def same_length(first: Sequence[Any], second: Sequence[Any]) -> None:
    """Refuse lists that do not pair up."""
    if len(first) != len(second):
        raise ValueError(f"the lists have different lengths, {len(first)} and {len(second)}")


def _holding(reified: Template) -> Template:
    """The plain form of a reified template."""
    return Template(
        reified.kinds[:-1], lambda m, *args: reified.lower(m, *args, m.constant(1, boolean=True))
    )


# Booleans


def _xor(m: Builder, xs: Array, result: int) -> None:
    m.add("array_bool_xor", (*xs, m.negation(result)))


def _iff(m: Builder, xs: Array, result: int) -> None:
    """A chain of equivalences holds when an even number of its members is false."""
    _xor(m, xs, result if len(xs) % 2 else m.negation(result))


def _comparator(m: Builder, x: int, y: int, greater: int, lesser: int) -> None:
    m.add("bool_or", x, y, greater)
    m.add("bool_and", x, y, lesser)


def _if_then_else(m: Builder, condition: int, then: int, otherwise: int, result: int) -> None:
    _element(m, condition, (otherwise, then), result)


def _element(m: Builder, index: int, xs: Array, result: int) -> None:
    """`xs[index] = result`, counting from 0."""
    if not xs:
        raise ValueError("the list is empty")
    position = m.integer(interval(1, len(xs)))
    m.add("int_plus", index, m.constant(1), position)
    m.add("array_var_bool_element", position, xs, result)


def _elements(m: Builder, index: int, arrays: tuple[Array, ...], results: Array) -> None:
    same_length(arrays, results)
    if not all(arrays):
        raise ValueError("a list is empty")
    for xs, result in zip(arrays, results, strict=True):
        _element(m, index, xs, result)


def _all_equal(m: Builder, xs: Array, result: int) -> None:
    _arrays_equal("bool_eq", m, xs[:-1], xs[1:], result)


def _arrays_equal(equal: str, m: Builder, xs: Array, ys: Array, result: int) -> None:
    same_length(xs, ys)
    pairs = zip(xs, ys, strict=True)
    m.add("array_bool_and", tuple(m.defined(equal + "_reif", x, y) for x, y in pairs), result)


def _arrays_differ(equal: str, m: Builder, xs: Array, ys: Array, result: int) -> None:
    _arrays_equal(equal, m, xs, ys, m.negation(result))


# Integers


def _product(m: Builder, xs: Array, result: int) -> None:
    product = m.constant(1)
    for x in xs:
        corners = [a * b for a in m.bounds(product) for b in m.bounds(x)]
        if max(map(abs, corners)) ** 2 >= INFINITY:
            raise ValueError("a partial product may not fit 128 bits")
        product, previous = m.spanning(corners), product
        m.add("int_times", previous, x, product)
    m.add("int_eq", product, result)


def _extreme(name: str, m: Builder, xs: Array, result: int) -> None:
    if not xs:
        raise ValueError("the list is empty")
    m.add(name, result, xs)


def _between(m: Builder, x: int, low: int, high: int) -> None:
    m.add("set_in", x, interval(low, high))


def _not_between(m: Builder, x: int, low: int, high: int) -> None:
    m.add("set_in_reif", x, interval(low, high), m.constant(0, boolean=True))


def _all_different(m: Builder, xs: Array, result: int) -> None:
    pairs = combinations(xs, 2)
    m.add("array_bool_and", tuple(m.defined("int_ne_reif", x, y) for x, y in pairs), result)


def _different_if(m: Builder, xs: Array, conditions: Array) -> None:
    """The integers whose conditions hold differ. The others stand in as one spare value."""
    same_length(xs, conditions)
    spare = min((m.bounds(x)[0] for x in xs), default=0) - 1
    absent = interval(spare, spare)
    members = tuple(m.integer(union(absent + m.variables[x].domain)) for x in xs)
    for member, x, condition in zip(members, xs, conditions, strict=True):
        m.add("int_eq_imp", member, x, condition)
        m.add("int_ne_reif", member, m.constant(spare), condition)
    m.add("bee_all_different_except", members, absent)


def _bits(comparison: str, first: int, m: Builder, x: int, bits: Array, base: int) -> None:
    """Each bit is the comparison with `x` of one value, from `base + first` upwards."""
    for value, bit in enumerate(bits, base + first):
        m.add(comparison, m.constant(value), x, bit)


# Sums

_LINEAR = {
    "eq": ("int_lin_eq", 1, 0),
    "leq": ("int_lin_le", 1, 0),
    "lt": ("int_lin_le", 1, -1),
    "geq": ("int_lin_le", -1, 0),
    "gt": ("int_lin_le", -1, -1),
}
"""For each relation: the constraint, sign and constant that compare `sum - total`."""


def _linear(relation: str, m: Builder, weights: Array, xs: Array, total: int) -> None:
    same_length(weights, xs)
    name, sign, bound = _LINEAR[relation]
    m.add(name, (*(sign * weight for weight in weights), -sign), (*xs, total), bound)


def _sum(relation: str, m: Builder, xs: Array, total: int) -> None:
    _linear(relation, m, (1,) * len(xs), xs, total)


def _sum_if(relation: str, m: Builder, conditions: Array, xs: Array, total: int) -> None:
    same_length(conditions, xs)
    terms = tuple(m.spanning((0, *m.bounds(x))) for x in xs)
    for condition, x, term in zip(conditions, xs, terms, strict=True):
        m.add("int_times", condition, x, term)
    _sum(relation, m, terms, total)


def _sum_divided(names: Sequence[str], m: Builder, xs: Array, divisor: int, *results: int) -> None:
    """The quotient or remainder of a sum, or both."""
    if divisor <= 0:
        raise ValueError(f"the divisor must be positive, not {divisor}")
    total = m.spanning(sum(m.bounds(x)[end] for x in xs) for end in (0, 1))
    _sum("eq", m, xs, total)
    for name, result in zip(names, results, strict=True):
        m.add(name, total, m.constant(divisor), result)


# The table

_COMPARISONS = {
    "eq": ("int_eq", False),
    "neq": ("int_ne", False),
    "leq": ("int_le", False),
    "lt": ("int_lt", False),
    "geq": ("int_le", True),
    "gt": ("int_lt", True),
}
_LEX = {"lex": "bee_lex_lesseq", "lexLt": "bee_lex_less"}
_DIVISIONS = {"modK": ("int_mod",), "divK": ("int_div",), "divModK": ("int_div", "int_mod")}
_ARRAYS = {"bool": "B", "int": "I"}

_REIFIED = {
    "bool_array_or": _core("array_bool_or", "Bb"),
    "bool_array_and": _core("array_bool_and", "Bb"),
    "bool_array_xor": Template("Bb", _xor),
    "bool_array_iff": Template("Bb", _iff),
    "bool_ite": Template("bbbb", _if_then_else),
    **{
        f"{sort}_arrays_{relation}": Template(kind * 2 + "b", partial(lower, f"{sort}_eq"))
        for sort, kind in _ARRAYS.items()
        for relation, lower in (("eq", _arrays_equal), ("neq", _arrays_differ))
    },
}

TEMPLATES: dict[str, Template] = {
    **{name + "_reif": template for name, template in _REIFIED.items()},
    **{name: _holding(template) for name, template in _REIFIED.items()},
    "bool2int": _core("bool2int", "bi"),
    "bool_eq": _core("bool_eq", "bb"),
    **{f"bool_{op}_reif": _core(f"bool_{op}", "bbb") for op in ("or", "and", "xor")},
    "bool_iff_reif": _core("bool_eq_reif", "bbb"),
    "bool_array_eq_reif": Template("Bb", _all_equal),
    "comparator": Template("bbbb", _comparator),
    "bool_array_element": Template("iBb", _element),
    "bool_arrays_elements": Template("iMB", _elements),
    **{
        f"{sort}_{relation}{form}": _core(name + form, kinds, swapped=swapped)
        for sort in ("int", "direct")
        for relation, (name, swapped) in _COMPARISONS.items()
        for form, kinds in (("", "ii"), ("_reif", "iib"))
    },
    "int_between": Template("ikk", _between),
    "int_not_between": Template("ikk", _not_between),
    "int_array_allDiff": _core("bee_all_different", "I"),
    "direct_array_allDiff": _core("bee_all_different", "I"),
    "int_array_allDiff_reif": Template("Ib", _all_different),
    "int_array_allDiffCond": Template("IB", _different_if),
    "int_abs": _core("int_abs", "ii"),
    **{
        f"int_{op}": _core(f"int_{op}", "iii")
        for op in ("plus", "times", "div", "mod", "max", "min")
    },
    "int_array_plus": Template("Ii", partial(_sum, "eq")),
    "int_array_times": Template("Ii", _product),
    "int_array_max": Template("Ii", partial(_extreme, "array_int_maximum")),
    "int_array_min": Template("Ii", partial(_extreme, "array_int_minimum")),
    **{
        f"{name}_{relation}": Template(kinds, partial(lower, relation))
        for name, kinds, lower in (
            ("bool_array_sum", "Bi", _sum),
            ("int_array_sum", "Ii", _sum),
            ("bool_array_pb", "KBi", _linear),
            ("int_array_lin", "KIi", _linear),
            ("int_array_sumCond", "BIi", _sum_if),
        )
        for relation in _LINEAR
    },
    **{
        f"{sort}_array_sum_{op}": Template(
            kind + "k" + "i" * len(names), partial(_sum_divided, names)
        )
        for sort, kind in _ARRAYS.items()
        for op, names in _DIVISIONS.items()
    },
    **{
        f"{sort}_arrays_{order}{form}": _core(name + form, kind * 2 + result)
        for sort, kind in _ARRAYS.items()
        for order, name in _LEX.items()
        for form, result in (("", ""), ("_reif", "b"))
    },
    **{f"int_arrays_{order}_implied": _core(name + "_imp", "IIb") for order, name in _LEX.items()},
    "int_order2bool_array": Template("iBk", partial(_bits, "int_le_reif", 1)),
    "int_direct2bool_array": Template("iBk", partial(_bits, "int_eq_reif", 0)),
}
