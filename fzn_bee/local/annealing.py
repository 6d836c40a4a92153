"""The rounds of the search: at which rates the kernel runs, and for how long.

Until there is a solution, only violations count, and weights lead the search out of local minima.
Then rounds of simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) start from the best
solution, each longer than the last. No one temperature suits every model, so a round that gains
nothing is followed by one in another style. Work is counted in the kernel's steps.
"""

from array import array
from collections.abc import Iterator
from itertools import accumulate, count, cycle
from random import Random
from typing import NamedTuple

from fzn_bee.local.building.layout import Layout
from fzn_bee.local.kernel import Walker
from fzn_bee.local.states import States

SLICE = 100_000
"""Rates and the odds of moves stay the same for this many steps: about a millisecond."""

FIRST_ROUND = 1_000_000
STEPS_AN_INPUT = 10_000
"""The first round's length, and more for each input: about a hundred moves on it."""

ROUND_GROWTH = 1.4
LONGEST_ROUND = 100
"""In first rounds. Beyond that, more rounds do as well as longer ones."""

LONGEST_FIT = 3
"""In first rounds too: first fit may try every value of every input."""

PATIENCES = (600, 2000, 200, 50)
"""Moves without a gain before weights grow, in turn. Tight packings need many, clauses few."""

STYLES = ((0.1, 0.01), (0.03, 0.03), (0.3, 0.01), (0.1, 0.003), (0.01, 0.01), (0.05, 0.06))
"""A round's first temperature over a move's median rise in cost, and how fast weights grow."""

COLD = 0.03
"""A round's last temperature over a small rise in cost, at which next to nothing is accepted."""

DECAY = 0.01
FEASIBLE_DECAY = 0.2
"""How fast weights fall, over how fast they grow. They settle where few are violated at once."""

LEAST_SHARE = 0.05
"""The time of a kind of move that gains nothing, over that of the best kind."""

_ODDS = 1 << 20


class Rates(NamedTuple):
    """What the kernel runs at. Weights are in multiples of each penalty's unit weight."""

    cost_weight: float
    temperature: float
    period: int
    """Moves between updates of the weights."""
    growth: float
    bump: float
    """An update multiplies a violated penalty's weight by `growth`, and adds this."""
    decay: float
    feasible_decay: float
    """It multiplies all weights by one of these, down to `floor`."""
    floor: float
    depots_in_order: bool
    """Whether routes keep their places, as they must where each has its own vehicle."""


class Annealing:
    """Owns the kernel's state."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._layout, self._random = layout, Random(seed)
        kinds = Walker.kinds()[-1].stop
        self._thresholds, self._tried, self._spent = (array("q", [0] * kinds) for _ in range(3))
        self._gained, self._rises = array("d", [0] * kinds), array("d", [0] * 1000)
        counters = self._thresholds, self._tried, self._spent, self._gained, self._rises
        self.walker = Walker(layout, seed, counters)
        self.states = States(layout, self.walker)
        self._first_round = FIRST_ROUND + STEPS_AN_INPUT * len(layout.movable)

    def rounds(self) -> Iterator[None]:
        """Searches for ever, and yields after each slice."""
        walker = self.walker
        if self._layout.goals.amounts and not self.states.known:
            yield from self._first_fit()
        for attempt in count():
            if self.states.known:
                break
            yield from self._repair(2 * self._length(attempt), attempt)
            yield
        yield from self._anneal(self._first_round // 4, 0.0, 0.03, True)
        styles = cycle(STYLES)
        style, gains = next(styles), [1.0, 1.0]
        for number in count():
            if self._layout.goals.amounts:
                record = walker.record()
                length = int(4 * self._length(number) * min(1, gains[0] / gains[1]))
                yield from self._pursue_goals(length, number)
                gains[0] += 3 * (walker.record() != record)
            record = walker.record()
            length = int(self._length(number) * min(1, gains[1] / gains[0]))
            yield from self._anneal(length, *style, number % 4 < 3)
            if walker.record() == record:
                style = next(styles)
            elif self._layout.goals.amounts:
                gains[1] += 3

    def _length(self, number: int) -> int:
        return int(self._first_round * min(ROUND_GROWTH ** min(number, 100), LONGEST_ROUND))

    def _first_fit(self) -> Iterator[None]:
        """First fit decreasing, for any model in which few values should be used."""
        walker, free = self.walker, self._layout.free[:-1]
        end, reliefs = walker.work() + LONGEST_FIT * self._first_round, {}
        for node in free:
            if walker.work() > end:
                return
            reliefs[node] = round(walker.relief(node), 6)
            yield
        for node in sorted(free, key=lambda each: -reliefs[each]):
            if walker.work() > end or not walker.violations():
                return
            walker.first_fit(node, len(free), FIRST_ROUND)
            yield

    def _repair(self, work: int, attempt: int) -> Iterator[None]:
        """Looks for a state without violations."""
        walker = self.walker
        end, patience = walker.work() + work, PATIENCES[attempt % len(PATIENCES)]
        rates = Rates(0.0, 0.0, patience, 1.0, 1.0, 0.999, 1.0, 1.0, attempt % 3 < 2)
        walker.reset_weights(1.0)
        while True:
            self._slice(rates)
            if not walker.violations() or walker.work() >= end or self.states.overtaken:
                return
            yield

    def _pursue_goals(self, work: int, attempt: int) -> Iterator[None]:
        """Tightens the goals for as long as each is met within the work."""
        self.states.restart()
        while self.states.tighten(attempt, self._random):
            yield from self._repair(work, attempt)
            yield
            if self.states.overtaken:
                self.states.restart()
            elif self.walker.violations():
                return

    def _anneal(self, work: int, heat: float, growth: float, in_order: bool) -> Iterator[None]:
        self.states.restart()
        rises = sorted(filter(None, self._rises)) or [1.0]
        median, small = rises[len(rises) // 2], rises[len(rises) // 20]
        hot = max(heat * median, COLD * small)
        cold = min(hot / 10, COLD * small)
        self.walker.reset_weights(median)
        slices, period = max(2, work // SLICE), max(20, len(self._layout.movable) // 2)
        decays = 1 - growth * DECAY, 1 - growth * FEASIBLE_DECAY
        for index in range(slices):
            temperature = hot * (cold / hot) ** (index / (slices - 1))
            floor = temperature / 10
            self._slice(Rates(1.0, temperature, period, 1 + growth, 0.0, *decays, floor, in_order))
            yield

    def _slice(self, rates: Rates) -> None:
        self.share_moves(repairing=not rates.cost_weight)
        self.walker.set_rates(rates)
        if self.walker.run(SLICE, not rates.cost_weight):
            self.states.improved()

    def share_moves(self, repairing: bool) -> None:
        """Gives each kind of move time by how much it has changed the score lately.

        Moves on whole values would only take violations to where weights are still low.
        """
        free, whole, ordering = Walker.kinds()
        tried, spent, gained = self._tried, self._spent, self._gained
        for kinds in (free, ordering):
            idle = whole if repairing else ()
            rates = [0.0 if k in idle else gained[k] / (spent[k] + 1) for k in kinds]
            best = max(rates) or 1.0  # Old gains fade until a product of theirs would underflow.
            odds = [
                (rate / best + LEAST_SHARE * (LEAST_SHARE if k in idle else 1))
                * (tried[k] + 1)
                / (spent[k] + 100)
                for k, rate in zip(kinds, rates, strict=True)
            ]
            totals = list(accumulate(odds))
            for kind, total in zip(kinds, totals, strict=True):
                self._thresholds[kind] = int(_ODDS * total / totals[-1]) + 1
                if tried[kind] > 10:
                    tried[kind], spent[kind] = tried[kind] * 9 // 10, spent[kind] * 9 // 10
                gained[kind] *= 0.9
