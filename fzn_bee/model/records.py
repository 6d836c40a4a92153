"""The model as read. Nothing changes it, so it can be compiled many times and pickled.

A variable is its index in `Model.variables`. Booleans take the values 0 and 1, and a
constant in a variable's position is a variable with one value.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Domain = tuple[tuple[int, int], ...]
"""Inclusive ranges: ascending, none empty, no two touching."""

Restrictions = Mapping[int, tuple[int, int]]
"""Further inclusive bounds, by variable."""

INFINITY = 1 << 256
"""Stands for a missing bound. No product of 64-bit values in a model comes near it."""

UNBOUNDED: Domain = ((-INFINITY, INFINITY),)
BOOLEAN: Domain = ((0, 1),)


def interval(low: int, high: int) -> Domain:
    """The domain `low..high`, which may be empty."""
    return ((low, high),) if low <= high else ()


def domain_of(values: Iterable[int]) -> Domain:
    """The domain that holds exactly these values."""
    return union((value, value) for value in values)


def size_of(domain: Domain) -> int:
    """The number of a domain's values."""
    return sum(high - low + 1 for low, high in domain)


def values_of(domain: Domain) -> list[int]:
    """A small domain's values, ascending."""
    return [value for low, high in domain for value in range(low, high + 1)]


def union(ranges: Iterable[tuple[int, int]]) -> Domain:
    """The domain that covers these ranges, which may overlap or be empty."""
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if low > high:
            continue
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return tuple(merged)


class Variable(NamedTuple):
    """A Boolean or integer variable. Constants have no name."""

    name: str
    domain: Domain
    boolean: bool = False
    introduced: bool = False
    """Made by flattening or by a front end, rather than declared by the modeller."""
    path: str = ""
    """Its place in the MiniZinc source, as MiniZinc's `mzn_path` annotation has it."""


class Constraint(NamedTuple):
    """A call of one of `signatures.SIGNATURES`, and where it came from."""

    name: str
    args: tuple[Any, ...]
    line: int = 0
    """Its line in the file that was read."""
    defines: int = -1
    """The variable that it is said to define, if any. Only ever a hint."""
    label: str = ""
    """The name that the modeller gave it."""
    path: str = ""
    """Its place in the MiniZinc source, as MiniZinc's `mzn_path` annotation has it."""


class Branching(NamedTuple):
    """One `int_search` or `bool_search`, in MiniZinc's words."""

    variables: tuple[int, ...]
    select: str = "input_order"
    choose: str = "indomain_min"


class Priority(NamedTuple):
    """A `priority_search`: `select` picks among the variables, and that one's search is finished
    before the next is picked."""

    variables: tuple[int, ...]
    searches: tuple[tuple["Branching | Priority", ...], ...]
    """A sequence of searches for each variable."""
    select: str = "input_order"


class Reconstruction(NamedTuple):
    """A `relax_and_reconstruct`: a neighbourhood that keeps each variable's value by chance."""

    variables: tuple[int, ...]
    kept: int
    """The chance, in per cent."""


class Goal(NamedTuple):
    """One of several ranked objectives."""

    variable: int
    maximize: bool = False
    scale: int = 1
    """As `Model.objective_scale`."""


class Model(NamedTuple):
    """A whole problem."""

    variables: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    outputs: tuple[int, ...] = ()
    """Two solutions are the same if they agree on these."""
    objective: int | None = None
    maximize: bool = False
    search: tuple[Branching, ...] = ()
    """The search annotation as one sequence, with each `priority_search` in input order."""
    warm_start: tuple[tuple[int, int], ...] = ()
    """Pairs of a variable and its suggested value."""
    split: tuple[int, ...] = ()
    """Variables on which to split into cubes."""
    portions: tuple[tuple[int, ...], ...] = ()
    """Groups of constraints, by index, that complete equi-propagation takes together."""
    nested_search: tuple[Branching | Priority, ...] = ()
    """The search annotation as written, if it has a `priority_search`."""
    reconstructions: tuple[Reconstruction, ...] = ()
    ignored: tuple[str, ...] = ()
    """The names of the solve annotations that no other field records."""
    objective_scale: int = 1
    """The modeller's objective is the variable's value divided by this."""
    later_goals: tuple[Goal, ...] = ()
    """What to optimise after `objective`, in order. Only `runs.goals` reads them."""

    def cost(self, values: Sequence[int]) -> int:
        """A solution's objective, negated if that is maximised; 0 if there is none."""
        if self.objective is None:
            return 0
        return -values[self.objective] if self.maximize else values[self.objective]

    def shown(self, values: Sequence[int]) -> tuple[int, ...]:
        """A solution's outputs, by which it differs from another."""
        return tuple([values[variable] for variable in self.outputs])
