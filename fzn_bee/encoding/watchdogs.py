"""The polynomial watchdog (Bailleux, Boufkhad and Roussel), with Paxian's movable bound.

Each binary digit of the weights has a sorted bucket, and every second output of one bucket
carries into the next. Unlike adders, it sees an overflow as soon as the lower bounds show it.
"""

from collections.abc import Sequence
from itertools import pairwise

from fzn_bee.core.literals import FALSE
from fzn_bee.encoding import mergers
from fzn_bee.encoding.ladders import Ladder
from fzn_bee.encoding.sink import Sink
from fzn_bee.encoding.totalizers import Shape


def estimate(shapes: Sequence[Shape], room: int) -> int:
    """About the clauses of a watchdog for sums of up to `room` above the least."""
    runs: dict[int, int] = {}
    literals: dict[int, int] = {}
    for shape in shapes:
        regular = shape.span == shape.unit * (shape.size - 1)
        rise = min(room + 1, shape.span // (shape.size - 1) * (1 if regular else 2))
        count = min(shape.size - 1, room // rise + 1)
        for digit in range(rise.bit_length()):
            if not regular or rise >> digit & 1:
                runs[digit] = runs.get(digit, 0) + 1
                literals[digit] = literals.get(digit, 0) + (count if regular else count // 2 + 1)
    cost = carry = 0
    for digit in range(max(runs, default=-1) + 1):
        limit = (room >> digit) + 2
        own = min(literals.get(digit, 0), limit)
        cost += mergers.sort_cost(runs.get(digit, 0), literals.get(digit, 0), limit)
        cost += mergers.hybrid_cost(own, carry + 1, min(limit, own + carry + 1))
        carry = min(limit, own + carry + 1) // 2
    return cost


class Watchdog:
    """A sum that can be held to any bound up to `ceiling`, but to one at a time."""

    def __init__(self, sink: Sink, terms: list[Ladder], ceiling: int) -> None:
        self.least = sum(term.values[0] for term in terms)
        room = ceiling - self.least
        buckets: dict[int, list[list[int]]] = {}
        for term in terms:
            runs: dict[int, list[int]] = {}
            for (below, value), literal in zip(pairwise(term.values), term.lits[1:], strict=False):
                if below - term.values[0] > room:
                    break
                rise = min(value - below, room + 1)
                for digit in range(rise.bit_length()):
                    if rise >> digit & 1:
                        runs.setdefault(digit, []).append(literal)
            for digit, run in runs.items():
                buckets.setdefault(digit, []).append(run)
        self.top = max(buckets, default=0)
        self.tare = sink.many(self.top)
        """Digits of an amount that rounds the bound up to a whole unit of the top bucket."""
        units = (room >> self.top) + 1
        carries: list[int] = []
        for digit in range(self.top + 1):
            limit = units << (self.top - digit)
            own = mergers.sort(sink, buckets.get(digit, []), limit)
            carries = mergers.merge(sink, carries, self.tare[digit : digit + 1], limit, True, False)
            self.outputs = mergers.merge(sink, own, carries, limit, True, False)
            carries = self.outputs[1::2]

    def roughly_at_most(self, bound: int) -> int:
        """A literal that holds whenever `at_most` does, for this bound or a smaller one."""
        units = (bound - self.least) >> self.top
        return -(self.outputs[units] if units < len(self.outputs) else FALSE)

    def at_most(self, bound: int) -> list[int]:
        """Literals that together hold the sum to a bound that is not below its least value."""
        tare = ~(bound - self.least)
        digits = [literal if tare >> i & 1 else -literal for i, literal in enumerate(self.tare)]
        return [*digits, self.roughly_at_most(bound)]
