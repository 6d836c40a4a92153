"""Circuit and subcircuit, by the check and prevent rules (Francis and Stuckey, 2014).

A path of chosen arcs may not close while a node outside it must be visited, and a closed one
leaves every other node its loop. This does not look for parts that cannot be reached.
"""

from fzn_bee.lazy.propagators.base import Propagator
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Tour
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.vectors import Vector, words_of, zeros


@final
@cclass
class TourPropagator(Propagator):
    """Follows the path through each newly chosen arc."""

    nodes: i64
    count: i64
    tails: Words
    heads: Words
    conditions: Words
    loops: Words
    """By node: the condition of its loop, which never holds if it has none."""
    _closing: dict[int, int]
    """The condition of each arc, by `tail * nodes + head`."""
    _leaving: Words
    _entering: Words
    """By node: a chosen arc, or -1. Clauses refute a second one, so it can be overlooked."""
    _chosen: Vector
    _path: Vector
    _visits: Words
    _visit: i64

    def __init__(self, trail: Trail, number: i64, record: Tour) -> None:
        Propagator.__init__(self, trail, number)
        self.nodes = record.nodes
        loops = {arc[0]: arc[2] for arc in record.arcs if arc[0] == arc[1]}
        self.loops = words_of([loops.get(node, 0) for node in range(self.nodes)])
        arcs = [arc for arc in record.arcs if arc[0] != arc[1]]
        self.count = len(arcs)
        self.tails = words_of([arc[0] for arc in arcs])
        self.heads = words_of([arc[1] for arc in arcs])
        self.conditions = words_of([arc[2] for arc in arcs])
        self._closing = {arc[0] * record.nodes + arc[1]: arc[2] for arc in arcs}
        self._leaving = words_of([-1] * record.nodes)
        self._entering = words_of([-1] * record.nodes)
        self._chosen = Vector()
        self._path = Vector()
        self._visits = zeros(self.nodes)
        self._visit = 0

    @cfunc
    def advised(self) -> list[int]:
        return [self.conditions[arc] for arc in range(self.count)]

    @cfunc
    def notice(self, place: i64, rise: i64) -> bool:
        tail = self.tails[place]
        head = self.heads[place]
        if rise > 0:
            self._chosen.append(place)
            if self._leaving[tail] < 0:
                self._leaving[tail] = place
            if self._entering[head] < 0:
                self._entering[head] = place
        else:
            if self._leaving[tail] == place:
                self._leaving[tail] = -1
            if self._entering[head] == place:
                self._entering[head] = -1
        return True

    @cfunc
    def notice_all(self) -> None:
        for arc in range(self.count):
            if self.trail.holds(self.conditions[arc]):
                self.notice(arc, 1)

    @cfunc
    def propagate(self) -> bool:
        first_visit = self._visit + 1
        while self._chosen.size:
            self._chosen.size -= 1
            arc = self._chosen.data[self._chosen.size]
            if (
                self.trail.holds(self.conditions[arc])
                and self._visits[self.tails[arc]] < first_visit
                and not self._follow(arc)
            ):
                return False
        return True

    @cfunc
    def _follow(self, arc: i64) -> bool:
        trail = self.trail
        self._visit += 1
        self._path.size = 0
        start = self.tails[arc]
        end = start
        self._visits[start] = self._visit
        while arc >= 0 and self._visits[self.heads[arc]] != self._visit:
            self._path.append(arc)
            end = self.heads[arc]
            self._visits[end] = self._visit
            arc = self._leaving[end]
        trail.work += 2 * self.nodes
        if arc >= 0:
            self._path.append(arc)
            return self.heads[arc] != start or self._close()
        arc = self._entering[start]
        while arc >= 0 and self._visits[self.tails[arc]] != self._visit:
            self._path.append(arc)
            start = self.tails[arc]
            self._visits[start] = self._visit
            arc = self._entering[start]
        closing: i64 = self._closing.get(end * self.nodes + start, 0)
        for node in range(0 if trail.holds(closing ^ 1) else self.nodes):
            if self._visits[node] != self._visit and trail.holds(self.loops[node] ^ 1):
                self._because_of_path()
                trail.because_of(self.loops[node] ^ 1)
                return trail.push_condition(closing ^ 1, self.number, 0, 0)
        return True

    @cfunc
    def _close(self) -> bool:
        for node in range(self.nodes):
            if self._visits[node] != self._visit and not self.trail.holds(self.loops[node]):
                self._because_of_path()
                if not self.trail.push_condition(self.loops[node], self.number, 0, 0):
                    return False
        return True

    @cfunc
    def _because_of_path(self) -> None:
        for at in range(self._path.size):
            self.trail.because_of(self.conditions[self._path.data[at]])
