"""Whose turn it is: each strategy gets time in proportion to its weight."""

from fzn_bee.search.scheduling.strategy import Strategy

UNRIPE = 0.4
"""The factor on a prover's share of the effort while no proof is near."""

SPECIALITY = 4
"""In a portfolio, some members favour proving by this factor, and the others neighbourhoods."""


class Schedule:
    """The turn goes to the least debt: the sum of each step's time over the weight then.

    A strategy's last step is priced at its present weight, so one that has become promising
    does not wait out an old judgement.
    """

    def __init__(self, favours_proofs: bool | None) -> None:
        self._favours_proofs = favours_proofs
        self._debts: dict[Strategy, float] = {}
        self._last_steps: dict[Strategy, float] = {}
        self._expected: dict[Strategy, float] = {}
        self._now = 0.0

    def admit(self, strategy: Strategy, delay: float) -> None:
        """Let a strategy in, with a debt above the others'."""
        self._debts[strategy], self._last_steps[strategy] = self._now + delay, 0.0

    def expect(self, strategy: Strategy, when: float) -> None:
        """Let a strategy in at a later time, and give it the next turn then."""
        self._expected[strategy] = when

    def take_turn(self, seconds: float, elapsed: float) -> None:
        """Run one strategy for about so many seconds."""
        for late in [s for s, when in self._expected.items() if s.meter.now >= when]:
            del self._expected[late]
            self.admit(late, -0.01)
        debts, steps = self._debts, self._last_steps
        best_rate = max(strategy.rate for strategy in debts)
        improving = any(not s.proves and s.idle < 0.1 * elapsed and s.rate for s in debts)
        due = {
            s: debt + (steps[s] and steps[s] / self._weight(s, best_rate, improving))
            for s, debt in debts.items()
        }
        strategy = min(due, key=due.__getitem__)
        debts[strategy] = self._now = max(self._now, due[strategy])
        steps[strategy] = strategy.run(seconds)
        if not strategy.claim():
            del debts[strategy]

    def _weight(self, strategy: Strategy, best_rate: float, improving: bool) -> float:
        weight = strategy.weight(best_rate)
        if strategy.proves is self._favours_proofs:
            weight *= SPECIALITY
        return weight * UNRIPE if strategy.waits and strategy.idle > 0 and improving else weight
