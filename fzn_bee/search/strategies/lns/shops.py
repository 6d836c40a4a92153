"""Resequencing a whole shop, where a gain needs more changes than a neighbourhood allows."""

from collections.abc import Iterator
from statistics import fmean
from typing import TYPE_CHECKING

from fzn_bee.model.shop import Shop
from fzn_bee.search.strategies.lns.schedules import Schedules
from fzn_bee.search.strategies.relaxation.subproblem import Subproblem

if TYPE_CHECKING:
    from fzn_bee.compiler.shops import Reading
    from fzn_bee.lazy.kernel import Sequencer


class Shops(Subproblem):
    """Anneals from the best solution again and again, each time for longer."""

    name = Schedules.name  # for `--without` and the statistics
    proves = False

    def claim(self) -> float:
        return 0.0 if self.done else self.settings.shops.claim

    def search(self) -> Iterator[int]:
        from fzn_bee.compiler.shops import read_shop

        reading = read_shop(self.problem, self.terms)
        # Where only the makespan counts and no machine is chosen, few moves change the cost.
        if reading and (len(self.terms) > 1 or any(reading.choices)):
            from fzn_bee.lazy.kernel import COMPILED, Sequencer

            yield 100 * len(reading.starts)
            if COMPILED:
                sequencer = Sequencer(reading.shop, self.random.getrandbits(30))
                yield from self._improve(reading, sequencer)

    def _improve(self, reading: "Reading", sequencer: "Sequencer") -> Iterator[int]:
        settings, incumbent = self.settings.shops, self.incumbent
        batches, refusals = settings.first_batches, 0
        while refusals < settings.refusals:
            schedule = reading.schedule(incumbent.best or ())
            if schedule is None:
                return
            sequencer.adopt(*schedule)
            yield from self._cool(reading.shop, sequencer, int(batches))
            self.rounds += 1
            batches = min(settings.most_batches, batches * settings.growth)
            cost, times, modes = sequencer.best()
            if (cost := cost + self.constant) < incumbent.upper:
                found = self.complete(reading.assignment(times, modes), cost)
                refusals = 0 if found else refusals + 1

    def _cool(self, shop: Shop, sequencer: "Sequencer", batches: int) -> Iterator[int]:
        settings, count = self.settings.shops, len(shop.operations)
        lengths = [end - start for own in shop.operations for _, start, end in own[0].uses]
        weights = [event.weight for event in shop.events if event.weight]
        unit = fmean(lengths or [1]) * fmean(weights or [1])
        hottest = self.random.choice(settings.heats)
        reach = min(count, shop.machines * self.random.choice(settings.reaches))
        moves = 1 + settings.batch // count
        for batch in range(batches):
            heat = hottest * (settings.coldest / hottest) ** (batch / (batches - 1))
            sequencer.anneal(moves, unit * heat, reach)
            yield settings.batch // settings.placements_per_step
