"""The constraints that a model may hold, with one letter for each argument.

| letter | argument           | held as            |
|--------|--------------------|--------------------|
| b, i   | Boolean, integer   | a variable's index |
| B, I   | an array of them   | a tuple of indices |
| k, K   | constant, an array | an int, a tuple    |
| S      | a constant set     | a `Domain`         |

A Boolean variable may stand in an integer's position. The builtins mean what they mean in
FlatZinc; the `bee_` globals are the MiniZinc globals of those names, except as noted below.
"""

from collections.abc import Callable, Iterator

from fzn_bee.model.records import Constraint

# Each of these also has the forms `_reif` (b <-> it) and `_imp` (b -> it), with b last.
REIFIABLE: dict[str, str] = {
    "int_eq": "ii",
    "int_ne": "ii",
    "int_le": "ii",
    "int_lt": "ii",
    "int_lin_eq": "KIk",
    "int_lin_ne": "KIk",
    "int_lin_le": "KIk",
    "bool_eq": "bb",
    "bool_le": "bb",
    "bool_lt": "bb",
    "bool_clause": "BB",
    "set_in": "iS",
    "bee_lex_less": "II",
    "bee_lex_lesseq": "II",
}

# The last argument of these is their result; in the form `_imp` it only implies the rest.
GATES: dict[str, str] = {
    "bool_and": "bbb",
    "bool_or": "bbb",
    "bool_xor": "bbb",
    "array_bool_and": "Bb",
    "array_bool_or": "Bb",
}

PLAIN: dict[str, str] = {
    "bool_not": "bb",
    "bool2int": "bi",
    "bool_lin_eq": "KBi",
    "bool_lin_le": "KBk",
    "array_bool_xor": "B",
    "int_plus": "iii",
    "int_times": "iii",
    "int_div": "iii",
    "int_mod": "iii",
    "int_pow": "iii",
    "int_abs": "ii",
    "int_min": "iii",
    "int_max": "iii",
    "array_int_minimum": "iI",
    "array_int_maximum": "iI",
    "array_int_element": "iKi",
    "array_bool_element": "iBb",
    "array_var_int_element": "iIi",
    "array_var_bool_element": "iBb",
    "bee_all_different": "I",
    "bee_all_different_except": "IS",
    # Variables (at least one), and the rows one after another.
    "bee_table": "IK",
    # Variables, the first symbol, the number of symbols, the transitions row by row, the
    # start state and the accepting states. States count from 1, and 0 rejects.
    "bee_regular": "IkkKkS",
    # Successors, and the number of the first node.
    "bee_circuit": "Ik",
    "bee_subcircuit": "Ik",
    # Each array is followed by its own first index.
    "bee_inverse": "IkIk",
    # Starts, durations, demands, capacity. The last three cannot be negative.
    "bee_cumulative": "IIIi",
    # Starts and durations. Durations cannot be negative.
    "bee_disjunctive": "II",
    "bee_disjunctive_strict": "II",
    # x, y, widths, heights.
    "bee_diffn": "IIII",
    "bee_diffn_nonstrict": "IIII",
    # Loads, each item's bin, the weights, which cannot be negative, and the first bin's number.
    "bee_bin_packing_load": "IIKk",
    # Distinct values in their order, and the variables.
    "bee_value_precede_chain": "KI",
    # Booleans that must all be true, and that a conflict may name.
    "bee_assume": "B",
}

SIGNATURES: dict[str, str] = {
    **REIFIABLE,
    **{name + form: kinds + "b" for name, kinds in REIFIABLE.items() for form in ("_reif", "_imp")},
    **GATES,
    **{name + "_imp": kinds for name, kinds in GATES.items()},
    **PLAIN,
}

_RESULT_LAST = (
    "bool2int", "bool_not", "bool_lin_eq", "int_plus", "int_times", "int_div", "int_mod", "int_pow",
    "int_abs", "int_min", "int_max", "array_int_element", "array_bool_element",
    "array_var_int_element", "array_var_bool_element",
)  # fmt: skip

OPERATIONS: dict[str, int] = {
    **{name: len(PLAIN[name]) - 1 for name in _RESULT_LAST},
    "array_int_minimum": 0,
    "array_int_maximum": 0,
}
"""For arithmetic and lookups, which argument is the result."""

RESULTS: dict[str, int] = {
    **OPERATIONS,
    **{name: len(kinds) - 1 for name, kinds in GATES.items()},
    **{name + "_reif": len(kinds) for name, kinds in REIFIABLE.items()},
}
"""Likewise for every function. It settles its result, whether or not the model says so."""


def scope(constraint: Constraint) -> Iterator[int]:
    """The variables of a constraint, constants and repeats included."""
    for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True):
        if kind in "bi":
            yield arg
        elif kind in "BI":
            yield from arg


def renumbered(constraint: Constraint, number: Callable[[int], int]) -> Constraint:
    """The same constraint, on variables that have other indices."""
    args = tuple(
        number(arg) if kind in "bi" else tuple(map(number, arg)) if kind in "BI" else arg
        for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True)
    )
    defines = constraint.defines
    return constraint._replace(args=args, defines=defines if defines < 0 else number(defines))
