"""The constraints that propagators take, as plain data.

Variable `x` has two *sides*: `2x` stands for `x` and `2x + 1` for `-x`, so every fact is a lower
bound on a side, and `side ^ 1` is its mirror. Variable 0 is the constant zero. A *condition* is
a side of a 0/1 variable, and holds when that side has its greater value.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

ALWAYS = 1
NEVER = 0
"""The constant conditions."""

LARGEST = 1 << 60
"""No bound, and no sum that a propagator forms, may pass this magnitude."""

UNKNOWN = 2 * LARGEST
"""In place of a value that a guide does not give."""

View = tuple[int, int]
"""A side and an offset to add to it."""


class Sum(NamedTuple):
    """`condition` implies that the weighted sides add up to at most `bound`."""

    weights: Sequence[int]
    """Positive."""
    sides: Sequence[int]
    """Of distinct variables."""
    bound: int
    condition: int


class Choice(NamedTuple):
    """`floor` is at most one of the options whose condition holds."""

    floor: View
    options: Sequence[View]
    conditions: Sequence[int]


class Product(NamedTuple):
    """`x * y = result`, on sides."""

    x: int
    y: int
    result: int


class Usage(NamedTuple):
    """A task on a resource. Other constraints make `end` equal `start + duration`."""

    start: View
    duration: View
    end: View
    demand: View


class Resource(NamedTuple):
    """The tasks that run at any time demand at most `capacity`."""

    tasks: Sequence[Usage]
    capacity: View
    unary: bool
    """If so, the capacity is 1, and each demand is a condition that implies a positive duration."""
    implied: bool = False
    """Whether other constraints already order each two of its tasks."""


class Boxes(NamedTuple):
    """Any two boxes lie apart along some axis."""

    starts: Sequence[Sequence[View]]
    """By box and axis."""
    ends: Sequence[Sequence[View]]
    conditions: Sequence[int]
    """A box counts only if its condition holds."""


class Tour(NamedTuple):
    """The chosen arcs form one cycle and any loops. Clauses choose one to and from each node."""

    arcs: Sequence[tuple[int, int, int]]
    """A tail, a head and a condition."""
    nodes: int


class Decisions(NamedTuple):
    """Views to branch on, in the manner of a search annotation."""

    views: Sequence[View]
    """Each is made small."""
    selection: int
    """One of the constants below."""
    halving: bool


class Project(NamedTuple):
    """Events to be given times, so that the goal comes early."""

    earliest: Sequence[int]
    """For each event: its earliest time, and its latest negated."""
    precedences: Sequence[tuple[int, int, int]]
    """An event, a gap and a later event. They form no cycle."""
    tasks: Sequence[tuple[int, int, int, int, int]]
    """An event, a resource, the start's offset from the event, a length and a demand."""
    capacities: Sequence[int]
    goal: int


IN_ORDER, NARROWEST, SMALLEST, LARGEST_FIRST = range(4)

Record = Sum | Choice | Product | Resource | Boxes | Tour


class Assignment(list[int]):
    """The true literal of each variable of a mixed formula."""

    integers: list[int]
    """The value of each of the program's variables."""


class Program:
    """All that the propagators are to enforce. Once an engine has it, only `atoms` grows."""

    def __init__(self) -> None:
        self.variables = array("q", (0, 0, 0))
        """For each: its bounds, and 1 if clauses chain all its order literals."""
        self.atoms = array("q")
        """For each order literal: a side, its least value if the literal is true, its greatest
        if false, and the literal."""
        self.differences = array("q")
        """For each: `x`, `gap`, `y` and a condition that implies `x + gap <= y`."""
        self.records: list[Record] = []
        self.cheap: list[int] = []
        """Sides that the objective wants low."""

    def steps(self) -> int:
        """About how many steps of Python an engine takes to load it."""
        sizes = [len(each[0]) if isinstance(each[0], Sequence) else 1 for each in self.records]
        return 100 + len(self.atoms) // 8 + len(self.differences) // 64 + 2 * sum(sizes)

    def resources(self) -> list[Resource]:
        """Those among the records."""
        return [record for record in self.records if isinstance(record, Resource)]
