"""Moves that keep a permutation or a circuit whole.

Every move exchanges two stretches of the order, either of which may be empty or turned round.
That covers swaps, 2-opt, or-opt, cross-exchange and the exchange of two routes' tails. A matrix of
arc costs, where the objective has one, gives candidate lists and a move's cost before it is made.
"""

from array import array
from typing import Any

from fzn_bee.local.evaluator import Evaluator
from fzn_bee.local.functions import filled
from fzn_bee.local.operations import CIRCUIT, SEQUENCE, SUBCIRCUIT
from fzn_bee.native import Reals, Words, cclass, cfunc, declare, final, i64, inline
from fzn_bee.native.randomness import Generator

_NEIGHBOURS = declare(i64, 24)
"""The length of a candidate list. Copies of a depot may take up much of it."""

_NUDGE_REACH = declare(i64, 15)

_SWAP = declare(i64, 0)
_PULL = declare(i64, 1)
_PUSH = declare(i64, 2)
_REVERSE = declare(i64, 3)
_CROSS = declare(i64, 4)
_ROTATE = declare(i64, 5)
_SPECIAL = declare(i64, 6)
"""Exchanges tails in a circuit, drops a visit of a subcircuit, and shifts a sequence's labels."""
_NUDGE = declare(i64, 7)
"""Any of the first four, between places that are close in the order, as time windows need."""
ORDERING_MOVES = declare(i64, 8)


@final
@cclass
class Ordering:
    """`order` lists indices of labels. In a subcircuit, those after the index `size` stay out."""

    evaluator: Evaluator
    random: Generator
    shape: i64
    size: i64
    length: i64
    members: Words
    labels: Words
    holders: Words
    forbidden: i64
    order: Words
    position: Words
    held: Words
    """The index of each member's label."""
    depot: Words
    """1 for a member without a choice, 2 for the one whose label it holds."""
    links: Words
    """The members with just one value, which lead from the end of a route to the next start."""

    priced: bool
    symmetric: bool
    costs: Reals
    neighbours: Words
    listed: Words

    # The move: [a, b) and [c, d) change places.
    a: i64
    b: i64
    c: i64
    d: i64
    turn_first: bool
    turn_second: bool
    dual: bool
    """Whether the move is on `position` in place of `order`."""
    written: Words
    writes: i64
    outside: i64
    scratch: Words

    def __init__(self, evaluator: Evaluator, random: Generator, plan: Any, costs: Any) -> None:
        member: i64
        label: i64
        self.evaluator, self.random, self.shape = evaluator, random, plan.shape
        self.size = size = len(plan.members)
        self.length = size + (plan.shape == SUBCIRCUIT)
        self.members, self.labels = array("q", plan.members), array("q", plan.labels)
        self.holders = array("q", [plan.holders.get(each, -1) for each in plan.labels])
        self.forbidden = plan.forbidden
        self.order, self.position, self.held = filled(size), filled(size), filled(size)
        self.depot, self.listed, self.scratch = filled(size), filled(size), filled(size)
        self.written = filled(2 * size)
        self.priced, self.costs = len(costs) > 0, array("d", costs or [0])
        self.neighbours = filled(size * _NEIGHBOURS)
        links = []
        for member in range(self.size if self.shape != SEQUENCE else 0):
            node: i64 = self.members[member]
            if node < 0:
                self.depot[member] = 1
            elif evaluator.nodes.low[node] == evaluator.nodes.high[node]:
                self.depot[member] |= 1
                links.append(member)
                for label in range(self.size):
                    if self._allows(member, label):
                        self.depot[label] |= 2
        self.links = array("q", [*links, 0])
        self.symmetric = self.priced
        for member in range(self.size if self.priced else 0):
            self._list_neighbours(member)

    @cfunc
    @inline
    def _cost(self, before: i64, after: i64) -> float:
        return self.costs[before * self.size + after]

    @cfunc
    @inline
    def _allows(self, member: i64, label: i64) -> bool:
        node: i64 = self.members[member]
        return node < 0 or self.evaluator.nodes.allows(node, self.labels[label])

    @cfunc
    def _list_neighbours(self, member: i64) -> i64:
        label: i64
        start: i64 = member * _NEIGHBOURS
        count: i64 = 0
        for label in range(self.size):
            cost: float = self._cost(member, label)
            if cost != self._cost(label, member):
                self.symmetric = False
            if label == member or self.depot[label] & 2:
                continue
            if self.shape != SEQUENCE and not self._allows(member, label):
                continue
            if count and self.labels[label] == self.labels[label - 1] and label:
                continue
            place: i64 = count
            while place and cost < self._cost(member, self.neighbours[start + place - 1]):
                if place < _NEIGHBOURS:
                    self.neighbours[start + place] = self.neighbours[start + place - 1]
                place -= 1
            if place < _NEIGHBOURS:
                self.neighbours[start + place] = label
                count = min(count + 1, _NEIGHBOURS)
        self.listed[member] = count
        self.evaluator.nodes.work += self.size
        return 0

    def construct(self) -> list[int]:
        """An order that always goes on to the nearest label allowed."""
        label: i64
        place: i64
        used: Words = filled(self.size)
        first: i64 = 0
        last: i64 = -1
        order = []
        for place in range(self.size):
            best: i64 = -1
            least: float = 0.0
            member: i64 = place if self.shape == SEQUENCE else last
            offset: i64 = self.random.below(self.size) if self.shape == SEQUENCE else 0
            for label in range(offset, offset + self.size):
                index: i64 = label if label < self.size else label - self.size
                if used[index] or (self.shape == SUBCIRCUIT and self._allows(index, index)):
                    continue
                cost: float = self._cost(last, index) if self.priced and last >= 0 else 0.0
                if member < 0:
                    cost = -1.0 * (self.depot[index] & 2)
                elif not self._allows(member, index):
                    cost = 2e300
                elif self.depot[index] & 2 and not self.depot[member] & 1:
                    cost = 1e300
                elif self.depot[index] == 1 and self.members[index] >= 0:
                    # The member that must lead back to the first comes last.
                    cost = 1e299 if self._allows(index, first) else cost
                if best < 0 or cost < least:
                    best, least = index, cost
            if best >= 0:
                used[best], last = 1, best
                first = best if place == 0 else first
                order.append(best)
        self.evaluator.nodes.work += self.size * self.size
        if self.shape == SUBCIRCUIT:
            order.append(self.size)
        return order + [each for each in range(self.size) if not used[each]]

    def load(self, order: list[int]) -> None:
        """Takes an order, and assigns its inputs."""
        place: i64
        for place in range(self.length):
            self.order[place] = order[place]
            self.position[self.order[place]] = place
            self.held[place] = -1
        self._choose(0, 0, False, 0, 0, False)
        self.a = self.b = self.c = self.d = self.writes = self.outside = 0
        if self.shape == SUBCIRCUIT:
            self._write_subcircuit()
        else:
            for place in range(self.size):
                self._write_place(place)
        self.evaluator.assign(self.forbidden, self.outside)
        self.commit()

    @cfunc
    @inline
    def _at(self, place: i64) -> i64:
        """What the move brings to a place."""
        if self.a <= place < self.d:
            offset: i64 = place - self.a
            second: i64 = self.d - self.c
            if offset < second:
                place = self.d - 1 - offset if self.turn_second else self.c + offset
            elif offset < second + self.c - self.b:
                place = self.b + offset - second
            else:
                offset -= self.d - self.b
                place = self.b - 1 - offset if self.turn_first else self.a + offset
        elif place == self.length:
            place = 0
        return self.position[place] if self.dual else self.order[place]

    @cfunc
    def _choose(self, a: i64, b: i64, first: bool, c: i64, d: i64, second: bool) -> bool:
        """Takes two stretches for the move. False if they do not fit."""
        if c < a or (c == a and d < b):
            a, b, first, c, d, second = c, d, second, a, b, first
        self.a, self.b, self.c, self.d = a, b, c, d
        self.turn_first, self.turn_second, self.dual = first, second, False
        if a < (1 if self.shape == CIRCUIT else 0) or b > c or d > self.length:
            return False
        return (a < b and (b < d or first)) or (c < d and (a < c or second))

    @cfunc
    def _route_end(self, place: i64) -> i64:
        while place < self.size and not self.depot[self.order[place]]:
            place += 1
        return place

    @cfunc
    def propose(self, kind: i64, slot: i64, wanted: i64) -> bool:
        """Picks a move near an input. `wanted` is a change in its value, or 0 for any."""
        member: i64 = slot
        if slot == -1:
            member = self.random.below(self.size)
            tries: i64 = self.size
            while tries and self._allows(member, self.held[member]):
                member, tries = self.random.below(self.size), tries - 1
            self.evaluator.nodes.work += self.size - tries
        elif slot < 0:
            member = self.position[-2 - slot] if self.shape == SEQUENCE else -2 - slot
        p: i64 = member if self.shape == SEQUENCE else self.position[member]
        item: i64 = self.order[p]
        q: i64 = self.random.below(self.length)
        if kind == _NUDGE:
            kind = self.random.below(_CROSS)
            q = p + self.random.scale_free(_NUDGE_REACH) * (2 * self.random.below(2) - 1)
            if q < 0 or q >= self.length:
                return False
        elif self.listed[item] and self.random.below(8):
            near: i64 = self.neighbours[item * _NEIGHBOURS + self.random.early(self.listed[item])]
            if self.members[near] >= 0 or self.shape != CIRCUIT:
                q = self.position[near]
        elif self.shape == SEQUENCE and self.random.below(2):
            q = p + self.random.scale_free(self.size) * (2 * self.random.below(2) - 1)
            if q < 0 or q >= self.size:
                return False
        if slot >= 0 and wanted and kind == _SWAP and self.shape == SEQUENCE:
            q = self.position[max(0, min(self.held[member] + wanted, self.size - 1))]
        return self._shape_move(kind, p, q)

    @cfunc
    def _shape_move(self, kind: i64, p: i64, q: i64) -> bool:
        """Most moves bring what is at `q` to just after what is at `p`."""
        span: i64 = 1 if self.random.below(2) else 2 + self.random.early(4)
        turn: bool = span > 1 and self.random.below(2) == 0
        if kind == _SWAP:
            p += 0 if self.shape == SEQUENCE else self.random.below(2)
            return self._choose(p, p + 1, False, q, q + 1, False)
        if kind == _PULL:
            q = q + 1 - span if turn else q
            return self._choose(p + 1, p + 1, False, q, q + span, turn)
        if kind == _PUSH:
            p = p if turn else p + 1 - span
            q = self.size if q == 0 and self.shape == CIRCUIT else q
            return self._choose(p, p + span, turn, q, q, False)
        if kind == _REVERSE:
            shift: i64 = self.random.below(2)
            end: i64 = max(p, q) + shift
            return self._choose(min(p, q) + shift, end, True, end, end, False)
        if kind == _CROSS:
            return self._choose(p + 1, p + 2 + self.random.early(5), False, q, q + span, False)
        if kind == _ROTATE:
            return self._choose(
                p + 1, p + 1, False, q, q + self.random.scale_free(self.size), False
            )
        if self.shape == CIRCUIT:
            return self._choose(p + 1, self._route_end(p + 1), False, q, self._route_end(q), False)
        if self.shape == SUBCIRCUIT:
            return self._choose(p, p + span, False, self.length, self.length, False)
        p, q = self.order[p], self.order[q]
        fits: bool = self._choose(p, p + span, turn, q, q, False)
        self.dual = True
        return fits

    @cfunc
    def reorders_depots(self) -> bool:
        """Whether the move would carry one of `links` past another."""
        index: i64
        stretches: i64 = 0
        for index in range(len(self.links) - 1):
            place: i64 = self.position[self.links[index]]
            if self.a <= place < self.d:
                stretches |= 1 if place < self.b else 2 if place < self.c else 4
        self.evaluator.nodes.work += len(self.links) >> 1
        return stretches & (stretches - 1) != 0

    @cfunc
    def estimable(self) -> bool:
        """Whether `estimate` covers the move."""
        if not self.priced or self.dual or self.shape == SUBCIRCUIT:
            return False
        return self.shape == CIRCUIT or (self.a > 0 and self.d < self.size)

    @cfunc
    def estimate(self) -> float:
        """The change in the cost of the arcs."""
        a: i64 = self.a
        b: i64 = self.b
        c: i64 = self.c
        d: i64 = self.d
        last: i64 = self.order[a - 1]
        after: i64 = self.order[d if d < self.size else 0]
        change: float = -self._cost(self.order[d - 1], after)
        if c < d:
            change += self._estimate_stretch(last, c, d, self.turn_second)
            last = self.order[c if self.turn_second else d - 1]
        if b < c:
            change += self._estimate_stretch(last, b, c, False)
            last = self.order[c - 1]
        if a < b:
            change += self._estimate_stretch(last, a, b, self.turn_first)
            last = self.order[a if self.turn_first else b - 1]
        return change + self._cost(last, after)

    @cfunc
    @inline
    def _estimate_stretch(self, last: i64, start: i64, end: i64, turn: bool) -> float:
        place: i64
        change: float = self._cost(last, self.order[end - 1 if turn else start])
        change -= self._cost(self.order[start - 1], self.order[start])
        if turn and not self.symmetric:
            self.evaluator.nodes.work += (end - start) >> 1
            for place in range(start + 1, end):
                change += self._cost(self.order[place], self.order[place - 1])
                change -= self._cost(self.order[place - 1], self.order[place])
        return change

    @cfunc
    def _write(self, member: i64, label: i64) -> i64:
        old: i64 = self.held[member]
        if old == label:
            return 0
        self.written[self.writes], self.written[self.writes + 1] = member, label
        self.writes += 2
        self.evaluator.nodes.work += 3
        node: i64 = self.members[member]
        if node >= 0:
            if not self._allows(member, label):
                self.outside += 1
            if old >= 0 and not self._allows(member, old):
                self.outside -= 1
            value: i64 = min(self.labels[label], self.evaluator.nodes.high[node])
            self.evaluator.assign(node, max(value, self.evaluator.nodes.low[node]))
        if self.holders[label] >= 0:
            self.evaluator.assign(self.holders[label], member)
        return 0

    @cfunc
    @inline
    def _write_place(self, place: i64) -> i64:
        """In a circuit, the arc that leaves the place."""
        if self.shape == CIRCUIT:
            return self._write(self._at(place), self._at(place + 1))
        if self.dual:
            return self._write(self._at(place), place)
        return self._write(place, self._at(place))

    @cfunc
    def _write_subcircuit(self) -> i64:
        place: i64
        inside: bool = True
        for place in range(self.length):
            member: i64 = self._at(place)
            if member == self.size:
                inside = False
            elif inside:
                following: i64 = self._at(place + 1)
                self._write(member, self._at(0) if following == self.size else following)
            else:
                self._write(member, member)
        self.evaluator.nodes.work += self.size
        return 0

    @cfunc
    def apply(self) -> bool:
        """Assigns the move's inputs. False if more members would then be outside their domains."""
        before: i64 = self.evaluator.nodes.value[self.forbidden]
        self.writes, self.outside = 0, before
        middle: i64 = self.a + self.d - self.c
        last: i64 = middle + self.c - self.b
        place: i64 = self.a - 1 if self.shape == CIRCUIT else self.a
        if self.shape == SUBCIRCUIT:
            self._write_subcircuit()
            place = self.d
        while place < self.d and (before or not self.outside):
            self._write_place(place)
            place += 1
            if self.shape == SEQUENCE:
                place = last if place == middle == self.b else place
            # Arcs inside a stretch that is not turned stay as they are.
            elif place < middle:
                place = place if self.turn_second else middle - 1
            elif place < last:
                place = last - 1
            elif place < self.d and not self.turn_first:
                place = self.d - 1
        self.evaluator.assign(self.forbidden, self.outside)
        return self.outside <= before

    @cfunc
    def commit(self) -> i64:
        """Makes the move that was applied part of the order."""
        place: i64
        for place in range(self.writes >> 1):
            self.held[self.written[2 * place]] = self.written[2 * place + 1]
        for place in range(self.a, self.d):
            self.scratch[place] = self._at(place)
        for place in range(self.a, self.d):
            item: i64 = self.scratch[place]
            if self.dual:
                self.position[place], self.order[item] = item, place
            else:
                self.order[place], self.position[item] = item, place
        self.evaluator.nodes.work += (self.d - self.a) >> 1
        return 0
