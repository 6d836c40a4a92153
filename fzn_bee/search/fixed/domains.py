"""The values that unit propagation leaves to the model's variables at a node of the search.

Propagation has an engine of its own, which never solves and so never learns. The domains are then
those of the constraints' encodings, and do not depend on the search so far.
"""

from collections.abc import Iterable, Mapping, Sequence

from fzn_bee.compiler.formula import Formula
from fzn_bee.core.integers import Int, intersect
from fzn_bee.model.records import INFINITY
from fzn_bee.sat.engines import Minisat

Edges = list[int]
"""A root's domain, as `Int.edges`."""

Limits = tuple[int, int, list[int]]
"""Where a range starts and stops, and some values that are not in it."""


class Remaining:
    """The values left to a variable, which is a view of a root."""

    __slots__ = ("_offset", "_ranges", "_step", "hi", "lo", "size")

    def __init__(self, x: Int, edges: Edges) -> None:
        if x.scale < 0:
            edges = [1 - edge for edge in reversed(edges)]
        self._step, self._offset = abs(x.scale), x.offset
        self._ranges = list(zip(edges[::2], edges[1::2], strict=True))
        self.size = sum(edges[1::2]) - sum(edges[::2])
        self.lo, self.hi = self._value(edges[0]), self._value(edges[-1] - 1)

    def _value(self, number: int) -> int:
        return self._step * number + self._offset

    def nth(self, rank: int) -> int:
        """The value that has this many below it."""
        for start, stop in self._ranges:
            if rank < stop - start:
                return self._value(start + rank)
            rank -= stop - start
        raise IndexError(rank)

    def count_up_to(self, value: int) -> int:
        """How many values are at most this."""
        end = (value - self._offset) // self._step + 1
        return sum(max(0, min(stop, end) - start) for start, stop in self._ranges)

    def first_interval_end(self) -> int:
        """The last value before the first gap."""
        return self.lo if self._step > 1 else self._value(self._ranges[0][1] - 1)


class _Meanings:
    """What each literal of a root says when it is true."""

    def __init__(
        self, order: Mapping[int, int], direct: Mapping[int, int], facts: set[int]
    ) -> None:
        self.count = len(order) + len(direct)
        # Where values share a literal, the strongest bound comes last.
        self.starts = {order[value]: value for value in sorted(order)}
        self.stops = {-order[value]: value for value in sorted(order, reverse=True)}
        self.equal = {literal: value for value, literal in direct.items()}
        self.unequal: dict[int, list[int]] = {}
        for value, literal in direct.items():
            self.unequal.setdefault(-literal, []).append(value)
        self._always: Limits = -INFINITY, INFINITY, []
        self._always = self.limits(facts, -INFINITY, INFINITY)

    def limits(self, true: set[int], start: int, stop: int) -> Limits:
        """What these literals and the facts leave of a range."""
        starts, stops, holes = [start, self._always[0]], [stop, self._always[1]], [*self._always[2]]
        starts += map(self.starts.__getitem__, self.starts.keys() & true)
        stops += map(self.stops.__getitem__, self.stops.keys() & true)
        if self.equal:
            for literal in self.equal.keys() & true:
                starts.append(self.equal[literal])
                stops.append(self.equal[literal] + 1)
            for literal in self.unequal.keys() & true:
                holes += self.unequal[literal]
        return max(starts), min(stops), holes


class Domains:
    """Propagates assumptions, and reads domains off the literals that follow."""

    def __init__(self, formula: Formula, variables: Iterable[int]) -> None:
        self._formula, encoder = formula, formula.encoder
        self.integers = {variable: formula.problem.integer(variable) for variable in variables}
        for x in self.integers.values():
            if not x.fixed:
                encoder.code(x.root)
        encoder.flush()
        self._mixed = formula.engine() if formula.theory else None
        self._engine, self._facts = self._mixed or Minisat(formula.clauses), _facts(formula)
        self._meanings: dict[Int, _Meanings] = {}
        self._true: set[int] = set()
        self._decided: Mapping[Int, Edges] = {}
        self._read: dict[int, Remaining] = {}
        self._last: dict[int, tuple[tuple[Edges, Limits], Remaining]] = {}

    @property
    def open_literals(self) -> int:
        """How many of the formula's variables the last propagation left unassigned."""
        return self._formula.variable_count - len(self._true) - len(self._facts)

    def refutes(self, assumptions: Sequence[int]) -> bool:
        """Whether propagation alone shows that the assumptions cannot hold."""
        return self._engine.consequences(assumptions) is None

    def propagate(self, assumptions: Sequence[int], decided: Mapping[Int, Edges]) -> bool:
        """Move to a node, where the decisions leave these domains. False on a conflict."""
        literals = self._engine.consequences(assumptions)
        self._true, self._decided, self._read = set(literals or ()), decided, {}
        return literals is not None

    def remaining(self, variable: int) -> Remaining:
        """A variable's values at the node. Most are the same as when they were last read."""
        known = self._read.get(variable)
        if known is None:
            x = self.integers[variable]
            decided = self._decided.get(x.root, x.root.edges)
            fixed = decided[-1] - decided[0] == 1
            reading = decided, (decided[0], decided[-1], []) if fixed else self._limits(x.root)
            last, known = self._last.get(variable, (None, None))
            if known is None or reading != last:
                # Propagation on digits can miss that nothing is left. The engines find that out.
                known = Remaining(x, intersect(decided, _without(*reading[1])) or decided)
                self._last[variable] = reading, known
            self._read[variable] = known
        return known

    def _limits(self, root: Int) -> Limits:
        coded = self._formula.encoder.code(root)
        start, stop = root.lo, root.hi + 1
        if self._mixed and (theory := self._formula.theory) and theory.holds(root):
            low, high = self._mixed.implied_bounds(theory.view(root))
            start, stop = low, high + 1
            if not coded.direct:
                return start, stop, []
        if coded.digits is not None:
            digits = list(enumerate(coded.digits))
            least = sum(1 << i for i, digit in digits if self._holds(digit))
            most = sum(1 << i for i, digit in digits if not self._holds(-digit))
            start, stop = max(start, coded.base + least), min(stop, coded.base + most + 1)
        meanings = self._meanings.get(root)
        if meanings is None or meanings.count != len(coded.order) + len(coded.direct):
            meanings = self._meanings[root] = _Meanings(coded.order, coded.direct, self._facts)
        return meanings.limits(self._true, start, stop)

    def _holds(self, literal: int) -> bool:
        return literal in self._true or literal in self._facts


def _without(start: int, stop: int, holes: list[int]) -> Edges:
    edges: Edges = []
    for end in (*sorted(hole for hole in holes if start <= hole < stop), stop):
        if start < end:
            edges += (start, end)
        start = end + 1
    return edges


def _facts(formula: Formula) -> set[int]:
    """The literals that need no assumption, which an engine does not report."""
    units = [clause[0] for clause in formula.clauses if len(clause) == 1]
    probe = Minisat([clause for clause in formula.clauses if len(clause) > 1])
    return set(probe.consequences(units) or ())
