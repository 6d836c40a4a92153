"""Literals, the equations between them (paper §3.1.2), and the queue of rules that they wake."""

from collections import deque
from typing import Final

from mypy_extensions import mypyc_attr

TRUE: Final = 1
FALSE: Final = -1


class RefutedError(Exception):
    """The constraints have no solution."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Rule:
    """Something to run again when a literal or an integer that it watches changes."""

    __slots__ = ("alive", "queued")

    costly = False
    """Costly rules wait until the cheap ones have nothing left to do."""

    def __init__(self) -> None:
        self.alive = True
        self.queued = False


@mypyc_attr(allow_interpreted_subclasses=True)
class Literals:
    """A signed union-find over non-zero ints. A class's representative is its smallest."""

    def __init__(self, count: int = 1) -> None:
        self.parent = list(range(count + 1))
        self.watchers: dict[int, list[Rule]] = {}
        self.cheap: deque[Rule] = deque()
        self.costly: deque[Rule] = deque()
        self.changes = 0
        """Rises with every equation and every narrowing."""

    def new_literal(self) -> int:
        """A literal that nothing constrains."""
        literal = len(self.parent)
        self.parent.append(literal)
        return literal

    def find(self, literal: int) -> int:
        """The representative of a literal: TRUE or FALSE if it is fixed."""
        parent = self.parent
        variable = literal if literal > 0 else -literal
        top = parent[variable]
        if top == variable:
            return literal
        while (above := parent[top] if top > 0 else -parent[-top]) != top:
            top = above
        step, target = variable, top
        while (above := parent[step]) != target:
            parent[step] = target
            step, target = (above, target) if above > 0 else (-above, -target)
        return top if literal > 0 else -top

    def fix(self, literal: int) -> None:
        """Make a literal true."""
        self.equate(TRUE, literal)

    def equate(self, first: int, second: int) -> None:
        """Make two literals equal."""
        kept, gone = self.find(first), self.find(second)
        if kept == gone:
            return
        if kept == -gone:
            raise RefutedError
        if abs(kept) > abs(gone):
            kept, gone = gone, kept
        if gone < 0:
            kept, gone = -kept, -gone
        self.parent[gone] = kept
        self.changes += 1
        woken = self.watchers.pop(gone, None)
        if woken:
            self.wake(woken)
            if abs(kept) != TRUE:
                self.watchers.setdefault(abs(kept), []).extend(woken)
        self._merged(gone, kept)

    def _merged(self, variable: int, literal: int) -> None:
        """Called when `variable` has been made equal to the representative `literal`."""

    def wake(self, rules: list[Rule]) -> None:
        """Queue rules."""
        for rule in rules:
            if rule.alive and not rule.queued:
                rule.queued = True
                (self.costly if rule.costly else self.cheap).append(rule)
