"""The solution around which neighbourhoods are searched.

It follows the best solution, and drifts among its equals. When that has long brought no gain, it
makes excursions: a few moves to worse solutions, and a descent from there, which is kept only if it
ends no worse than the best (iterated local search: Lourenço, Martin and Stützle, 2003).
"""

from collections import deque
from collections.abc import Sequence
from random import Random

from fzn_bee.model.settings.heuristics import Excursions
from fzn_bee.search.state.incumbent import Incumbent


class Centre:
    """Each round of a neighbourhood search calls `begin_round`, then perhaps `move`."""

    def __init__(self, incumbent: Incumbent, settings: Excursions, random: Random) -> None:
        self._incumbent, self._settings, self._random = incumbent, settings, random
        self.values: Sequence[int] = incumbent.best or ()
        self.cost = incumbent.upper
        self.failures = 0
        """Rounds since the cost last fell. An excursion's rounds are counted apart."""
        self._home, self._home_cost, self._home_failures = self.values, self.cost, 0
        """Where an excursion returns to."""
        self._gains: deque[int] = deque(maxlen=settings.gains)
        self._leave_at = settings.after
        self._moves_left = self._allowed = self._excursions = 0

    @property
    def away(self) -> bool:
        """Whether it is worse than the best."""
        return self.cost > self._home_cost

    def begin_round(self) -> None:
        """Go to the best solution, if that is new or an excursion has failed."""
        incumbent = self._incumbent
        self.failures += 1
        if incumbent.upper < self._home_cost and incumbent.best is not None:
            self.move(incumbent.best, "")
        elif self.failures > self._settings.patience and not self._moves_left:
            self.return_home()

    def return_home(self) -> None:
        """End an excursion, if there is one."""
        if self.away:
            self.move(self._home, "")

    def uphill_bound(self, percent: int = 0) -> int | None:
        """The cost up to which this round should force a change, if an excursion is starting.

        A new one climbs by some recent gains, or by up to so many percent of the gap if more.
        """
        if not self._moves_left and not self.away and self.failures >= self._leave_at:
            self._excursions += 1
            boldness = min(self._excursions & -self._excursions, self._settings.boldest)
            self._leave_at = self.failures + self._settings.patience
            self._moves_left = self._settings.moves * boldness
            gain = boldness * self._random.choice(self._gains or [1])
            climb = gain * self._random.choice(self._settings.climbs)
            if most := boldness * percent * (self._home_cost - self._incumbent.lower) // 100:
                climb = max(climb, self._random.randint(0, most))
            self._allowed = self._home_cost + climb
        if not self._moves_left:
            return None
        self._moves_left -= 1
        return self._allowed

    def move(self, values: Sequence[int], strategy: str) -> None:
        """Go to a solution, and offer it to the incumbent."""
        cost = self._incumbent.cost(values)
        if cost < self._home_cost:
            if self._home:
                self._gains.append(self._home_cost - cost)
            self.failures, self._leave_at, self._moves_left = 0, self._settings.after, 0
            self._excursions = 0
        elif cost == self._home_cost and self.away:
            self.failures = self._home_failures
        elif cost != self.cost:
            if not self.away:
                self._home_failures = self.failures
            self.failures = 0
        if cost <= self._home_cost:
            self._home, self._home_cost = values, cost
        self._incumbent.offer(values, strategy)
        self.values, self.cost = values, cost
