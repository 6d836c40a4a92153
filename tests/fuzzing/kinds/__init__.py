"""The kinds of case that the fuzzer draws. Each module here defines one, as its `KIND`."""

from collections.abc import Callable, Iterator
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, NamedTuple


class Kind(NamedTuple):
    """How to make, judge, shrink and print a case. Cases and `judge` must be picklable."""

    make: Callable[[str], Any]
    """The case for a seed."""
    judge: Callable[[Any], object]
    """Fails with `assert ..., "kind of fault: details"`, or raises `UndecidedError`."""
    share: float = 1
    """Of the time, relative to the other kinds."""
    simpler: Callable[[Any], Iterator[Any]] = lambda _: iter(())
    """Smaller forms of a case, the boldest first."""
    show: Callable[[Any], str] = repr


def all_kinds() -> dict[str, Kind]:
    """By the names of their modules, which `--only` takes."""
    names = [module.name for module in iter_modules(__path__)]
    return {name: import_module(f"{__name__}.{name}").KIND for name in names}
