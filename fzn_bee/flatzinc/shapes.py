"""What a constraint's arguments must satisfy beyond their types."""

from collections.abc import Callable
from typing import Any

from fzn_bee.floats.records import FLOAT_SIGNATURES
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import Domain
from fzn_bee.model.signatures import SIGNATURES

_Array = tuple[int, ...]


def _linear(coefficients: _Array, variables: _Array, *_: int) -> None:
    if len(coefficients) != len(variables):
        raise InputError(
            f"wrong length: {len(coefficients)} coefficients for {len(variables)} variables"
        )


def _parallel(*args: Any) -> None:
    lengths = [len(arg) for arg in args if isinstance(arg, tuple)]
    if len(set(lengths)) > 1:
        raise InputError(f"wrong length: the arrays must be equally long, not {lengths}")


def _extremum(_: int, variables: _Array) -> None:
    if not variables:
        raise InputError("wrong length: an empty array has no minimum or maximum")


def _ends(_: int, ends: tuple[float, ...], *_control: int) -> None:
    if len(ends) % 2 or list(ends) != sorted(ends):
        raise InputError("the ends of the ranges must come in pairs, and ascend")


def _table(variables: _Array, cells: _Array) -> None:
    if not variables or len(cells) % len(variables):
        raise InputError(f"wrong length: {len(cells)} values make no rows of {len(variables)}")


def _regular(
    _: _Array, _first: int, symbols: int, transitions: _Array, start: int, accepting: Domain
) -> None:
    if symbols < 1 or not transitions or len(transitions) % symbols:
        raise InputError(f"wrong length: {len(transitions)} transitions make no rows of {symbols}")
    states = len(transitions) // symbols
    if min(transitions) < 0 or max(transitions) > states:
        raise InputError(f"a transition leads outside the states 0..{states}")
    if not all(low >= 1 and high <= states for low, high in ((start, start), *accepting)):
        raise InputError(f"the start and the accepting states must be within 1..{states}")


def _packing(_: _Array, bins: _Array, weights: _Array, _first: int) -> None:
    _parallel(bins, weights)
    if min(weights, default=0) < 0:
        raise InputError("an item's weight is negative")


def _chain(values: _Array, _: _Array) -> None:
    if len(set(values)) < len(values):
        raise InputError("a precedence chain repeats a value")


SHAPES: dict[str, Callable[..., None]] = {
    **{name: _linear for name in (*SIGNATURES, *FLOAT_SIGNATURES) if "_lin_" in name},
    "array_int_minimum": _extremum,
    "array_int_maximum": _extremum,
    "array_float_minimum": _extremum,
    "array_float_maximum": _extremum,
    **{name: _ends for name in FLOAT_SIGNATURES if name.startswith("float_dom")},
    "bee_table": _table,
    "bee_regular": _regular,
    "bee_cumulative": _parallel,
    "bee_disjunctive": _parallel,
    "bee_disjunctive_strict": _parallel,
    "bee_diffn": _parallel,
    "bee_diffn_nonstrict": _parallel,
    "bee_bin_packing_load": _packing,
    "bee_value_precede_chain": _chain,
}
"""Checks that take a constraint's arguments and raise `InputError`."""
