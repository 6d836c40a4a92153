"""Sharing effort among kinds of neighbourhood, each of which finds its own size."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

MEMORY = 0.9
"""How much of an arm's record is left after each of its rounds."""


class Size:
    """The odds that a decision is set free. Related arms share one, so that it is learnt fast."""

    def __init__(self, share: float) -> None:
        self.odds = share / (1 - share)
        self._changes = 0

    def change(self, direction: int) -> None:
        """Grow or shrink, by less as evidence gathers."""
        self._changes += 1
        factor = 1.06 + 0.8 / (1 + self._changes / 4)
        self.odds = min(30.0, max(1e-4, self.odds * factor**direction))


class Arm:
    """One kind of neighbourhood, and how it has done lately."""

    def __init__(self, name: str, size: Size | None = None) -> None:
        self.name, self.size = name, size or Size(0.5)
        self.rounds = 0
        self._bias = 1.0
        self._reward = self._effort = self._count = 0.0

    @property
    def share(self) -> float:
        """The part of the decisions to set free."""
        odds = self.size.odds * self._bias
        return odds / (1 + odds)

    def resize(self, grow: bool) -> None:
        """Grow after a neighbourhood that was easy, and shrink after one that was not."""
        self.size.change(1 if grow else -1)
        self._bias = min(8.0, max(0.125, self._bias * (1.06 if grow else 1 / 1.06)))

    def record(self, gain: int, effort: float) -> None:
        """Note a round. The square root keeps one lucky gain from drowning all others."""
        self.rounds += 1
        self._reward = MEMORY * self._reward + min(gain, 1 << 60) ** 0.5
        self._effort = MEMORY * self._effort + effort + 1e-5
        self._count = MEMORY * self._count + 1

    @property
    def rate(self) -> float:
        """Recent reward for each second."""
        return self._reward / self._effort

    @property
    def cost(self) -> float:
        """Recent seconds for each round."""
        return self._effort / self._count


A = TypeVar("A", bound=Arm)


def pick(arms: Sequence[A], random: Random) -> A:
    """Each arm once; then time in proportion to reward, with a third shared out evenly."""
    if untried := [arm for arm in arms if not arm.rounds]:
        return random.choice(untried)
    total = sum(arm.rate for arm in arms) or 1.0
    weights = [(arm.rate / total + 0.5 / len(arms)) / arm.cost for arm in arms]
    return random.choices(arms, weights)[0]


def small_parts_claim(arms: Sequence[Arm], spent: float) -> float:
    """A claim on the effort: low, for a while, if the parts are so large that a proof is near."""
    held = sum(1 - arm.share for arm in arms) / len(arms)
    return min(0.4, 0.6 * held + 0.12 * spent)
