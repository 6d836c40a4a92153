"""Cython's pure-Python mode, typed for mypy. Here the names do nothing; `setup.py` gives each its
meaning in Cython.

A package's `kernel.py` and the modules that it imports from that package or this one compile into
one extension, which then stands in for `kernel.py`. So the rest of the program imports those
modules' names from `kernel`, and their top-level names must all differ. A `cclass` declares its
attributes in its body, and only compiled code can read them or call a `cfunc`. A local
variable with no annotation takes the C type of what is assigned to it, and so can overflow too.
A first line `# cython: ...` in `kernel.py` sets directives for that extension.
"""

from array import array
from typing import TYPE_CHECKING, TypeAlias, TypeVar, final

__all__ = [
    "Reals",
    "Words",
    "ccall",
    "cclass",
    "cfunc",
    "compiled",
    "declare",
    "final",
    "i64",
    "inline",
]

T = TypeVar("T")

compiled = False
"""True in compiled code."""

i64: TypeAlias = int
"""Compiled, a signed 64-bit integer, whose overflow is not checked."""

if TYPE_CHECKING:
    Words: TypeAlias = array[int]
    """An `array("q")`. Compiled, its indices are not checked, and cannot be negative."""
    Reals: TypeAlias = array[float]
    """The same for an `array("d")`."""
else:
    Words = Reals = array


def declare(kind: type[T], value: T) -> T:
    """A module's constant, held in C."""
    return value


def cclass(definition: T) -> T:
    """Marks an extension type, or as `cfunc`, `ccall` and `inline`, a C function."""
    return definition


cfunc = ccall = inline = cclass
