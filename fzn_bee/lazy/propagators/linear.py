"""A weighted sum is at most a bound, if a condition holds.

No term may rise by more than the slack, which is bounds consistent. An explanation spends its own
slack on leaving terms out, and then on weakening the rest.
"""

from fzn_bee.lazy.propagators.base import SLOW, Propagator, premise, premise_of
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Sum
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64
from fzn_bee.native.vectors import Vector, words_of, zeros

SHORT_SUM = declare(i64, 4)
"""A sum of no more terms may be a precedence with a variable gap, so it joins in finding cycles."""


@final
@cclass
class LinearPropagator(Propagator):
    """Keeps its slack up to date, and runs only when some term's range exceeds that."""

    count: i64
    weights: Words
    sides: Words
    spans: Words
    """Each term's first range, in descending order."""
    bound: i64
    condition: i64
    slack: i64
    _values: Words

    def __init__(self, trail: Trail, number: i64, record: Sum) -> None:
        Propagator.__init__(self, trail, number)
        terms = []
        self.bound = self.slack = record.bound
        side: i64
        for weight, side in zip(record.weights, record.sides, strict=True):
            terms.append((weight * (trail.ub(side) - trail.lb[side]), weight, side))
            self.slack -= weight * trail.lb[side]
        terms.sort(reverse=True)
        self.count = len(terms)
        self.spans = words_of([term[0] for term in terms])
        self.weights = words_of([term[1] for term in terms])
        self.sides = words_of([term[2] for term in terms])
        self.condition = record.condition
        self._values = zeros(self.count)
        if self.count > 4 * SHORT_SUM:
            self.priority = SLOW

    @cfunc
    def watched(self) -> list[int]:
        return [self.condition]

    @cfunc
    def advised(self) -> list[int]:
        return [self.sides[i] for i in range(self.count)]

    @cfunc
    def notice(self, place: i64, rise: i64) -> bool:
        self.slack -= self.weights[place] * rise
        return self.slack < 0 or (self.slack < self.spans[0] and self.trail.holds(self.condition))

    @cfunc
    def propagate(self) -> bool:
        trail = self.trail
        slack = self.slack
        if slack < 0:
            return trail.holds(self.condition ^ 1) or trail.push_condition(
                self.condition ^ 1, self.number, -1, 0
            )
        if not trail.holds(self.condition):
            return True
        for i in range(self.count):
            if self.spans[i] <= slack:
                break
            side = self.sides[i]
            trail.work += 1
            if self.weights[i] * (trail.ub(side) - trail.lb[side]) > slack:
                value = -(trail.lb[side] + slack // self.weights[i])
                if not trail.push_from(self._source(i), side ^ 1, value, self.number, i):
                    return False
        return True

    @cfunc
    def _source(self, term: i64) -> i64:
        """The side, of the same weight as a term's, that rose last; else the constant's."""
        source: i64 = 0
        for i in range(self.count if self.count <= SHORT_SUM else 0):
            if (
                i != term
                and self.weights[i] == self.weights[term]
                and self.trail.last[self.sides[i]] > self.trail.last[source]
            ):
                source = self.sides[i]
        return source

    @cfunc
    def explain(self, entry: i64, value: i64, premises: Vector) -> i64:
        trail = self.trail
        term = trail.data[entry]
        if term >= 0:
            premise_of(premises, self.condition)
        trail.work += 3 * self.count
        excess = -self.bound - 1
        for i in range(self.count):
            self._values[i] = 1 - value if i == term else trail.before(self.sides[i], entry)
            excess += self.weights[i] * self._values[i]
        for i in range(self.count - 1, -1, -1):
            least = trail.root[self.sides[i]]
            gain = self.weights[i] * (self._values[i] - least)
            if i != term and gain <= excess:
                excess -= gain
                self._values[i] = least
        for i in range(self.count):
            if i != term and self._values[i] > trail.root[self.sides[i]]:
                spare = excess // self.weights[i] if excess >= self.weights[i] else 0
                excess -= spare * self.weights[i]
                premise(premises, self.sides[i], self._values[i] - spare)
        return value

    @cfunc
    def explain_step(self, entry: i64, premises: Vector) -> None:
        trail = self.trail
        premise_of(premises, self.condition)
        for i in range(self.count):
            side = self.sides[i]
            if i != trail.data[entry] and side != trail.side[trail.parent[entry]]:
                premise(premises, side, trail.before(side, entry))
