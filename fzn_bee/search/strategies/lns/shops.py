"""Resequencing a whole shop, where a gain needs more changes than a neighbourhood allows."""

from collections.abc import Iterator
from math import ceil, sqrt
from statistics import fmean
from typing import TYPE_CHECKING

from fzn_bee.search.strategies.lns.schedules import Schedules
from fzn_bee.search.strategies.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.compiler.shops.reading import Reading
    from fzn_bee.sequencing.kernel import Sequencer


class Shops(Subproblem):
    """Anneals from the best solution again and again, each time for longer."""

    name = Schedules.name  # for `--without` and the statistics
    proves = False

    def claim(self) -> float:
        return 0.0 if self.done else self.settings.shops.claim

    def start(self) -> None:
        from fzn_bee.compiler.shops.reading import read_shop

        super().start()
        self._reading = read_shop(self.problem, self.context.model, self.terms)

    def search(self) -> Iterator[int]:
        if reading := self._reading:
            from fzn_bee.sequencing.kernel import COMPILED, Sequencer

            yield 100 * len(reading.starts)
            if COMPILED:
                sequencer = Sequencer(reading.shop, self.random.getrandbits(30))
                yield from self._improve(reading, sequencer)

    def _improve(self, reading: "Reading", sequencer: "Sequencer") -> Iterator[int]:
        settings, incumbent = self.settings.shops, self.incumbent
        batches, refusals = settings.first_batches, 0
        length = max(1, fmean(reading.shop.lengths()))
        weights = [event.weight for event in reading.shop.events if event.weight] or [1]
        unit = length * fmean(weights) * sqrt(len(weights))
        while refusals < settings.refusals:
            schedule = reading.schedule(incumbent.best or ())
            if schedule is None:
                return
            sequencer.adopt(*schedule)
            yield from self._cool(sequencer, schedule[0], length, unit, int(batches))
            self.rounds += 1
            batches = min(settings.most_batches, batches * settings.growth)
            if best := sequencer.best():
                cost, times, modes = best
                if (cost := cost + reading.constant + self.constant) < incumbent.upper:
                    found = self.complete(reading.assignment(times, modes), cost)
                    refusals = 0 if found else refusals + 1

    def _cool(
        self, sequencer: "Sequencer", times: list[int], length: float, unit: float, batches: int
    ) -> Iterator[int]:
        """The length is that of an average operation, and the unit about what its delay costs."""
        settings, count = self.settings.shops, len(times)
        at_once = count * length / (max(times) - min(times) + length)
        hottest = self.random.choice(settings.heats)
        reach = min(count, ceil(at_once * self.random.choice(settings.reaches)))
        for batch in range(batches):
            heat = hottest * settings.cooling ** (batch / (batches - 1))
            sequencer.anneal(settings.batch, unit * heat, reach)
            yield settings.batch // settings.per_clock_step
