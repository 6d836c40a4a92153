"""A network's rows: each drops the values whose load no longer fits."""

from fzn_bee.model.network import Row
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.vectors import ENDLESS, Lists, lists_of, words_of
from fzn_bee.wcsp.consistency import Consistency


@final
@cclass
class Capacities:
    """It has no state for backtracking to restore."""

    _node: Consistency
    _count: i64
    _terms: Lists
    """By row: a variable, and where its values' loads begin."""
    _loads: Words
    _capacities: Words

    def __init__(self, node: Consistency, rows: list[Row]) -> None:
        self._node = node
        self._count = len(rows)
        self._capacities = words_of([row.capacity for row in rows])
        loads: list[int] = []
        terms: list[list[int]] = []
        for row in rows:
            terms.append([])
            for x, own in row.loads.items():
                terms[len(terms) - 1] += [x, len(loads)]
                loads += own
        self._terms = lists_of(terms)
        self._loads = words_of(loads)

    @cfunc
    def propagate(self) -> i64:
        """How many values it dropped, or -1 if a row cannot hold."""
        terms = self._terms
        dropped: i64 = 0
        for row in range(self._count):
            room = self._capacities[row]
            for term in range(terms.start[row], terms.stop[row], 2):
                room -= self._least(terms.data[term], terms.data[term + 1])
            if room < 0:
                return -1
            for term in range(terms.start[row], terms.stop[row], 2):
                dropped += self._fit(terms.data[term], terms.data[term + 1], room)
        return dropped

    @cfunc
    def _least(self, x: i64, loads: i64) -> i64:
        node = self._node
        least = ENDLESS
        for at in range(node.first[x], node.first[x] + max(1, node.left(x))):
            least = min(least, self._loads[loads + node.values[at]])
        node.steps += 3 + node.left(x)
        return least

    @cfunc
    def _fit(self, x: i64, loads: i64, room: i64) -> i64:
        node = self._node
        before = node.left(x)
        most = self._least(x, loads) + room
        for at in range(node.first[x] + before - 1, node.first[x] - 1, -1):
            if self._loads[loads + node.values[at]] > most:
                node.remove(x, node.values[at])
        return before - node.left(x)
