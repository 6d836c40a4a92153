"""An operation's modes: the values of the few variables that settle its durations and demands."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fzn_bee.compiler.passes.cases import Case
from fzn_bee.constraints.booleans import AtMostOne
from fzn_bee.constraints.element import Lookup
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int

MOST_MODES = 64

EFFORT = 3000
"""For one case. A literal that puts a task on a machine may be in a clause with each other task."""

Switch = Int | int
"""A root, or the variable of a literal. A bit counts as the latter."""


class Option(NamedTuple):
    """A mode, as the model has it."""

    choices: list[tuple[int, int]]
    """The model's variables and values that choose it."""
    case: Case


def value_in(case: Case, switch: Switch) -> int | None:
    """None unless the case settles it. A literal is 1 if true."""
    if isinstance(switch, int):
        return 1 if case.holds(switch) else 0 if case.holds(-switch) else None
    low, high = case.bounds(switch)
    return low if low == high else None


class Modes:
    """Finds them for one operation after another, and keeps whose each switch is."""

    def __init__(self, p: Problem) -> None:
        self._p = p
        self._owners: dict[Switch, int] = {}
        self._variables: dict[Switch, tuple[int, int, int]] = {}
        """One of the model's, as a multiple of the switch plus a constant."""
        for variable, x in enumerate(p.declared):
            if x is None:
                literal = p.find(p.literal(variable))
                scale, offset = (1, 0) if literal > 0 else (-1, 1)
                self._variables[abs(literal)] = variable, scale, offset
            elif 1 < x.size <= MOST_MODES:
                self._variables[self.switch(x.root)] = variable, x.scale, x.offset

    def switch(self, root: Int) -> Switch:
        """The one that stands for a root."""
        return root.tag if root.tag in self._p.bits else root

    def owner(self, root: Int) -> int | None:
        """The operation whose mode has a say in a root."""
        related = self._with_sources([self.switch(root)])
        return next((self._owners[each] for each in related if each in self._owners), None)

    def options(self, operation: int, needed: list[Switch]) -> list[Option]:
        """Branches until what is needed is settled. Empty if that takes too many."""
        related = self._with_sources(needed)
        self._owners |= dict.fromkeys(related, operation)
        switches = [each for each in related if each in self._variables]
        found: list[Option] = []
        paths: list[list[tuple[Switch, int]]] = [[]]
        while paths and len(found) + len(paths) <= MOST_MODES:
            case = self._case(path := paths.pop())
            free = [each for each in switches if value_in(case, each) is None]
            if free and any(value_in(case, each) is None for each in needed):
                paths += [[*path, (free[0], value)] for value in _values(case, free[0])]
            else:
                found.append(Option([self._choice(*step) for step in path], case))
        return [] if paths else found

    def _case(self, path: list[tuple[Switch, int]]) -> Case:
        case = Case(self._p, effort=EFFORT)
        for switch, value in path:
            if isinstance(switch, int):
                case.assume([switch if value else -switch])
            else:
                case.fix(switch, value)
        return case

    def _choice(self, switch: Switch, value: int) -> tuple[int, int]:
        variable, scale, offset = self._variables[switch]
        return variable, scale * value + offset

    def _with_sources(self, switches: list[Switch]) -> list[Switch]:
        """Those that settle most come first: other integers, then literals, then these integers."""
        sources = [source for each in switches for source in self._sources(each)]
        integers = [each for each in sources if isinstance(each, Int)]
        integers.sort(key=lambda root: -root.size)
        literals = [each for each in (*sources, *switches) if isinstance(each, int)]
        return [*dict.fromkeys([*integers, *literals, *switches])]

    def _sources(self, switch: Switch) -> Iterator[Switch]:
        """Indices that give its value, integers that share its literals, and alternatives."""
        p = self._p
        root = p.bits.get(switch) if isinstance(switch, int) else switch
        if root and root.size > MOST_MODES:
            return
        for t in root.watchers if root else ():
            if type(t) is Lookup and t.alive and t.result.root is root:
                yield self.switch(t.index.root)
        for literal in [switch] if isinstance(switch, int) else switch.order.values():
            variable = abs(p.find(literal))
            for x, *_ in p.meanings.get(variable, ()):
                if x.root is x and x is not root and x.size <= MOST_MODES:
                    yield self.switch(x)
            for t in p.watchers.get(variable, ()):
                if type(t) is AtMostOne and t.alive and t.exact:
                    yield from (abs(p.find(member)) for member in t.lits)


def _values(case: Case, switch: Switch) -> Iterable[int]:
    if isinstance(switch, int):
        return 0, 1
    low, high = case.bounds(switch)
    return [value for value in switch.values() if low <= value <= high]
