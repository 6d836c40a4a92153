"""Sharing effort among kinds of neighbourhood, each of which finds its own size."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar


class Arm:
    """One kind of neighbourhood, and how it has done lately."""

    def __init__(self, name: str, share: float) -> None:
        self.name = name
        self.share = share
        """The part of the decisions to set free."""
        self.rounds = 0
        self._reward, self._effort = 0.0, 0.0

    def resize(self, exhausted: bool) -> None:
        """Grow after a neighbourhood that was searched to the end, and shrink otherwise."""
        factor = 1.08 + 0.6 / (1 + self.rounds / 4)
        odds = self.share / (1 - self.share) * (factor if exhausted else 1 / factor)
        self.share = min(0.98, max(1e-4, odds / (1 + odds)))

    def record(self, gain: int, effort: float) -> None:
        """Note a round. The square root keeps one lucky gain from drowning all others."""
        self.rounds += 1
        self._reward = 0.95 * self._reward + min(gain, 1 << 60) ** 0.5
        self._effort = 0.95 * self._effort + effort + 1e-5

    @property
    def rate(self) -> float:
        """Recent reward for each second."""
        return self._reward / self._effort

    @property
    def cost(self) -> float:
        """Recent seconds for each round."""
        return self._effort * 0.05 / (1 - 0.95**self.rounds)


A = TypeVar("A", bound=Arm)


def pick(arms: Sequence[A], random: Random) -> A:
    """Each arm once; then time in proportion to reward, with a third shared out evenly."""
    for arm in arms:
        if not arm.rounds:
            return arm
    total = sum(arm.rate for arm in arms) or 1.0
    weights = [(arm.rate / total + 0.5 / len(arms)) / arm.cost for arm in arms]
    return random.choices(arms, weights)[0]
