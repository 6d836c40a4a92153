"""Sharing rounds among kinds of neighbourhood, each of which finds its own size.

Each kind is an arm of a bandit, chosen by its recent gain for each second, as in adaptive large
neighbourhood search (Ropke and Pisinger, 2006). Its size grows after a neighbourhood that was
searched to the end and shrinks after a time-out, so that about half end each way.
"""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from fzn_bee.model.settings.heuristics import Bandit
from fzn_bee.search.scheduling.strategy import LARGEST_WEIGHT


class Size:
    """The odds that a decision is set free. Related arms share one, so that it is learnt fast."""

    def __init__(self, settings: Bandit, share: float) -> None:
        self._settings, self._changes = settings, 0
        self.odds = self._clamped(share / max(1 - share, 1e-9))

    def change(self, direction: int) -> None:
        """Grow or shrink, by less as evidence gathers."""
        settings = self._settings
        self._changes += 1
        factor = settings.step + settings.first_step / (1 + self._changes / settings.settling)
        self.odds = self._clamped(self.odds * factor**direction)

    def _clamped(self, odds: float) -> float:
        least, greatest = self._settings.odds
        return min(greatest, max(least, odds))


class Arm:
    """One choice, and how it has done lately."""

    def __init__(self, settings: Bandit) -> None:
        self.settings = settings
        self.rounds = 0
        self._reward = self._effort = self._count = 0.0

    def record(self, gain: int, effort: float) -> None:
        """Note a round. The square root keeps one lucky gain from drowning all others."""
        memory = self.settings.memory
        self.rounds += 1
        self._reward = memory * self._reward + min(gain, LARGEST_WEIGHT) ** 0.5
        self._effort = memory * self._effort + effort + 1e-5
        self._count = memory * self._count + 1

    @property
    def rate(self) -> float:
        """Recent reward for each second."""
        return self._reward / self._effort

    @property
    def seconds_per_round(self) -> float:
        """How long its recent rounds took."""
        return self._effort / self._count


class SizedArm(Arm):
    """A kind of neighbourhood, whose size may stray somewhat from that of its family."""

    def __init__(self, settings: Bandit, size: Size) -> None:
        super().__init__(settings)
        self._size, self._deviation = size, 1.0

    @property
    def share(self) -> float:
        """The part of the decisions to set free."""
        odds = self._size.odds * self._deviation
        return odds / (1 + odds)

    def resize(self, grow: bool) -> None:
        """Grow after a neighbourhood that was easy, and shrink after one that was not."""
        direction, most = 1 if grow else -1, self.settings.deviation
        self._size.change(direction)
        self._deviation = min(most, max(1 / most, self._deviation * self.settings.step**direction))


A = TypeVar("A", bound=Arm)


def pick(arms: Sequence[A], random: Random) -> A:
    """Each arm once; then time in proportion to reward, with some shared out evenly."""
    if untried := [arm for arm in arms if not arm.rounds]:
        return random.choice(untried)
    total, even = sum(arm.rate for arm in arms) or 1.0, arms[0].settings.exploration / len(arms)
    weights = [(arm.rate / total + even) / arm.seconds_per_round for arm in arms]
    return random.choices(arms, weights)[0]


def mean_share(arms: Sequence[SizedArm]) -> float:
    """The share of the decisions that these arms free."""
    return sum(arm.share for arm in arms) / max(1, len(arms))


def claim_of(arms: Sequence[SizedArm], spent: float) -> float:
    """A search's claim: low, for a while, if its neighbourhoods are nearly the whole problem."""
    if not arms:
        return 0.0
    settings, held = arms[0].settings, 1 - mean_share(arms)
    return min(settings.claim, settings.claim_when_held * held + settings.claim_per_second * spent)
