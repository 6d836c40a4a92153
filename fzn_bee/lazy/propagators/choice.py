"""A floor is at most one of some options: the hard half of maximum, absolute value and element.

The floor stays below the greatest option that can still be chosen. When only one option can reach
it, that option is raised. The other half of those constraints is a set of differences.
"""

from fzn_bee.lazy.propagators.base import Propagator, premise, premise_of
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Choice
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.vectors import ENDLESS, Vector, words_of


@final
@cclass
class ChoicePropagator(Propagator):
    """Remembers two options that can reach the floor, so most runs look at no other."""

    floor: i64
    count: i64
    sides: Words
    offsets: Words
    """Less the floor's own."""
    conditions: Words
    _greatest: i64
    _second: i64

    def __init__(self, trail: Trail, number: i64, record: Choice) -> None:
        Propagator.__init__(self, trail, number)
        self.floor, offset = record.floor
        self.count = len(record.options)
        self.sides = words_of([option[0] for option in record.options])
        self.offsets = words_of([option[1] - offset for option in record.options])
        self.conditions = words_of(record.conditions)
        self._greatest = self._second = 0

    @cfunc
    def watched(self) -> list[int]:
        sides = [self.sides[i] ^ 1 for i in range(self.count)]
        return [self.floor, *sides, *[self.conditions[i] ^ 1 for i in range(self.count)]]

    @cfunc
    @inline
    def _reach(self, option: i64) -> i64:
        if self.trail.holds(self.conditions[option] ^ 1):
            return -ENDLESS
        return self.trail.ub(self.sides[option]) + self.offsets[option]

    @cfunc
    def propagate(self) -> bool:
        trail = self.trail
        least = trail.lb[self.floor]
        if (
            self._greatest != self._second
            and self._reach(self._greatest) >= trail.ub(self.floor)
            and self._reach(self._second) >= least
        ):
            return True
        highest = runner_up = -ENDLESS
        trail.work += 2 * self.count
        for i in range(self.count):
            reach = self._reach(i)
            if reach > highest:
                runner_up = highest
                self._second = self._greatest
                highest = reach
                self._greatest = i
            elif reach > runner_up:
                runner_up = reach
                self._second = i
        if highest < trail.ub(self.floor) and not trail.push(
            self.floor ^ 1, -max(highest, least - 1), self.number, -1, 0
        ):
            return False
        only = self._greatest
        if runner_up < least and least - self.offsets[only] > trail.lb[self.sides[only]]:
            return trail.push(self.sides[only], least - self.offsets[only], self.number, only, 0)
        return True

    @cfunc
    def explain(self, entry: i64, value: i64, premises: Vector) -> i64:
        trail = self.trail
        only = trail.data[entry]
        ceiling = -value
        if only >= 0:
            value = trail.value[entry]
            ceiling = value + self.offsets[only] - 1
            premise(premises, self.floor, ceiling + 1)
        trail.work += 2 * self.count
        for i in range(self.count):
            mirror = self.sides[i] ^ 1
            if i == only or trail.root[mirror] >= self.offsets[i] - ceiling:
                continue
            if trail.held_before(self.conditions[i] ^ 1, entry):
                premise_of(premises, self.conditions[i] ^ 1)
            else:
                premise(premises, mirror, self.offsets[i] - ceiling)
        return value
