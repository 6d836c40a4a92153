"""Order-encoded values, and the direct clauses that compare sums of two or three of them."""

from bisect import bisect_left, bisect_right
from itertools import repeat

from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.sink import Guard, Sink


class Ladder:
    """A value in the order encoding: `lits[i]` says that it is at least `values[i]`.

    `lits` starts with TRUE and has one more entry, FALSE, at its end. `step` is the
    distance between neighbouring values if that is constant, else 0.
    """

    __slots__ = ("_negated", "lits", "nots", "step", "values")

    def __init__(self, values: list[int], inner: list[int], step: int | None = None) -> None:
        self.values = values
        self.lits = [TRUE, *inner, FALSE]
        self.nots = [-literal for literal in self.lits]
        self.step = step_of(values) if step is None else step
        self._negated: Ladder | None = None

    def ge(self, value: int) -> int:
        """The literal for being at least `value`."""
        return self.lits[bisect_left(self.values, value)]

    def negated(self) -> "Ladder":
        """Minus this value, on the same literals."""
        if self._negated is None:
            values = [-value for value in reversed(self.values)]
            self._negated = Ladder(values, self.nots[-2:0:-1], self.step)
            self._negated._negated = self
        return self._negated

    def scaled(self, factor: int) -> "Ladder":
        """A multiple of this value, on the same literals."""
        if factor < 0:
            return self.negated().scaled(-factor)
        if factor == 1:
            return self
        return Ladder([factor * v for v in self.values], self.lits[1:-1], factor * self.step)


def weighted(literal: int, weight: int) -> Ladder:
    """A positive `weight` if the literal is true, else 0."""
    return Ladder([0, weight], [literal], weight)


ZERO = Ladder([0], [], 0)


def step_of(values: list[int]) -> int:
    """The constant distance between ascending values, or 0."""
    if len(values) < 2:
        return 0
    step = values[1] - values[0]
    if values[-1] - values[0] != step * (len(values) - 1):
        return 0
    return step if step == 1 or values == list(range(values[0], values[-1] + 1, step)) else 0


def pair_at_most(sink: Sink, guard: Guard, a: Ladder, b: Ladder, bound: int) -> None:
    """`a + b <= bound`, bounds consistent, in at most a clause for each value of the smaller."""
    if len(a.values) > len(b.values):
        a, b = b, a
    us, vs, clauses = a.values, b.values, sink.clauses
    first = bisect_right(us, bound - vs[-1])  # from here on, a limits b
    stop = bisect_right(us, bound - vs[0])  # from here on, a leaves b no value
    if stop < len(us):
        clauses.append((*guard, a.nots[stop]) if stop else guard or (FALSE,))
    if first >= stop:
        return
    top = bisect_right(vs, bound - us[first])
    clauses.append((*guard, a.nots[first], b.nots[top]) if first else (*guard, b.nots[top]))
    if a.step and a.step == b.step:
        limits = b.nots[top - 1 : 0 : -1]
        clauses += zip(*map(repeat, guard), a.nots[first + 1 : stop], limits, strict=False)
        return
    for i in range(first + 1, stop):
        limit = bisect_right(vs, bound - us[i], 0, top)
        if limit < top:
            top = limit
            clauses.append((*guard, a.nots[i], b.nots[top]))


def triple_at_most(sink: Sink, guard: Guard, a: Ladder, b: Ladder, c: Ladder, bound: int) -> None:
    """`a + b + c <= bound`, in at most a clause for each pair of values of the smaller two."""
    a, b, c = sorted((a, b, c), key=lambda ladder: len(ladder.values))
    values = a.values
    for i in range(bisect_right(values, bound - b.values[-1] - c.values[-1]), len(values)):
        pair_at_most(sink, (*guard, a.nots[i]) if i else guard, b, c, bound - values[i])
        if values[i] + b.values[0] + c.values[0] > bound:
            return
