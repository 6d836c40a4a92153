"""Turns a caller's keyword arguments into checked options."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, Literal, get_args, get_origin, get_type_hints

from fzn_bee.api.arguments import suggestion
from fzn_bee.api.expressions import Handle
from fzn_bee.api.habits import advice
from fzn_bee.model.options import MOST_WORKERS, TECHNIQUES, Options

_SET_BY_METHOD = ("solutions", "all_optimal", "counting")
_OF_SESSIONS = (
    *("time_limit", "seed", "simplify", "portions", "sums", "all_different", "max_clauses"),
    "tuning",
)
_LEAST = {
    **dict.fromkeys(("time_limit", "seed", "gap", "absolute_gap"), 0),
    **dict.fromkeys(("workers", "int_limit", "max_clauses", "cubes", "stop_after"), 1),
}
_FOR_EVER = 1e9
"""Seconds: some thirty years. A longer limit, such as infinity, is none."""
_TYPES = get_type_hints(Options)


def checked_options(given: Mapping[str, Any], **more: Any) -> Options:
    """The options with these values. Raises TypeError or ValueError for a wrong one."""
    given = {name: _plain(name, value) for name, value in {**given, **more}.items()}
    known = [name for name in _TYPES if name not in _SET_BY_METHOD]
    for name, value in given.items():
        if name not in known:
            raise TypeError(f"unknown option {name}{advice(name) or suggestion(name, known)}")
        _check(name, value, _TYPES[name])
        if name in _LEAST and value is not None and not value >= _LEAST[name]:
            raise ValueError(f"{name} must be at least {_LEAST[name]}, not {value!r}")
    options = Options(**given)
    if options.workers > MOST_WORKERS:
        raise ValueError(f"workers must be at most {MOST_WORKERS}, not {options.workers}")
    return options._replace(time_limit=None) if (options.time_limit or 0) > _FOR_EVER else options


def session_options(given: Mapping[str, Any]) -> Options:
    """As `checked_options`, for one incremental engine on a whole formula."""
    options = checked_options(given)
    for name in given:
        if name not in _OF_SESSIONS and getattr(options, name) != Options._field_defaults[name]:
            raise TypeError(f"incremental solving does not take the option {name}")
    return options


def _plain(name: str, value: Any) -> Any:
    """Options hold names, where a caller may give variables or a path."""
    if name == "split":
        variables = list(value) if isinstance(value, Iterable) else [value]
        if not all(isinstance(variable, Handle) for variable in variables):
            raise TypeError(f"split must be a list of variables, not {value!r}")
        return tuple(each.builder.variables[each.index].name for each in variables)
    if name == "without":
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else [*value]
        for technique in names:
            _check_choice(name, technique, TECHNIQUES)
        return frozenset(names)
    if isinstance(value, Real) and not isinstance(value, int | float):  # NumPy's, for one.
        return int(value) if isinstance(value, Integral) else float(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def _check(name: str, value: Any, expected: Any) -> None:
    if get_origin(expected) is Literal:
        _check_choice(name, value, get_args(expected))
        return
    alternatives = get_args(expected) if type(None) in get_args(expected) else (expected,)
    classes: tuple[Any, ...] = tuple(get_origin(each) or each for each in alternatives)
    if not isinstance(value, (*classes, int) if float in classes else classes):
        raise TypeError(f"{name} must be of type {classes[0].__name__}, not {value!r}")
