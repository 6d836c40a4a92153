"""Neighbourhoods of a schedule: free some activities, and keep the order of the rest.

The rest can still move in time, so a gain anywhere reaches the end (Godard, Laborie and Nuijten,
2005). Each round has an engine of its own, in which that order holds before any decision. That is
cheap while the formula has few clauses. Decisions other than those of tasks are always free.
"""

from collections.abc import Callable, Sequence

from fzn_bee.compiler.activities import activities
from fzn_bee.model.settings import Bandit
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.strategies.lns.bandit import Size, SizedArm, claim_of, pick
from fzn_bee.search.strategies.lns.partial_order import PartialOrder
from fzn_bee.search.strategies.stride import Stride

FEWEST_ACTIVITIES = 8


class Selector(SizedArm):
    """A way to choose so many activities, by their numbers."""

    def __init__(self, settings: Bandit, share: float, choose: Callable[[int], Sequence[int]]):
        super().__init__(settings, Size(settings, share))
        self.choose, self.stride = choose, Stride()


class Schedules(Strategy):
    """Frees a window of time, the work of some machines, some jobs, or random activities."""

    name = "schedules"

    def applies(self) -> bool:
        theory = self.compilation.formula.theory
        resources = theory.program.resources() if theory else []
        return sum(len(resource.tasks) for resource in resources) >= FEWEST_ACTIVITIES

    def delay(self) -> float:
        return self.settings.neighbourhoods.delay

    def start(self) -> None:
        self._formula, self._centre = self.compilation.formula, self.context.centre
        assert self._formula.theory is not None
        self._resources = self._formula.theory.program.resources()
        self._activities = activities(self._formula)
        self._numbers = {side: i for i, starts in enumerate(self._activities) for side in starts}
        self._values: Sequence[int] = ()
        share = min(0.5, self.settings.schedules.first_tasks / max(1, len(self._activities)))
        choosers = [self._window, self._jobs, self._scattered]
        choosers += [self._machines] if len(self._resources) > 2 else []
        self._arms = [Selector(self.settings.bandit, share, choose) for choose in choosers]
        if len(self._activities) < FEWEST_ACTIVITIES:
            self._arms = []

    def step(self, seconds: float) -> None:
        clock, centre = self.clock, self._centre
        stop = clock.now + seconds
        while self._arms and not self.incumbent.closed and clock.now < stop:
            self.rounds += 1
            centre.begin_round()
            arm, before, cost = pick(self._arms, self.random), clock.now, centre.cost
            if centre.values is not self._values:
                literals = self._formula.phases(centre.values)
                self._adopt(self._formula.integers(centre.values, literals), literals)
            self._round(arm)
            arm.record(cost - centre.cost, clock.now - before)

    def claim(self) -> float:
        return claim_of(self._arms, self.spent)

    def _adopt(self, integers: Sequence[int], literals: Sequence[int]) -> None:
        self._values, self._integers, self._literals = self._centre.values, integers, literals
        self._order = PartialOrder(self._resources, integers)
        starts = {
            self._numbers[each.task.start[0]]: each.start
            for placed in self._order.placed
            for each in placed
            if each.task.start[0] in self._numbers
        }
        count = len(self._activities)
        times = list(starts.values()) or [0]  # one that does not run may come in at any time
        times = [starts[i] if i in starts else self.random.choice(times) for i in range(count)]
        self._by_time = sorted(range(count), key=times.__getitem__)
        self.clock.charge(steps=8 * sum(len(each.tasks) for each in self._resources))

    def _round(self, arm: Selector) -> None:
        centre, settings = self._centre, self.settings.schedules
        count = max(2, round(arm.share * len(self._activities)))
        free = {side for number in arm.choose(count) for side in self._activities[number]}
        kept = self._order.differences(free)
        self.clock.charge(steps=len(kept))
        oracle = MixedOracle(self.context, self._formula, "quick")
        engine = oracle.engine
        engine.ordered_pairs = 0
        engine.require(kept)
        drifting = centre.failures > 3 and self.random.random() < settings.drifting
        if not drifting:
            engine.guide(self._integers, self._literals)
        conflicts = int(settings.conflicts * (1 + centre.failures / settings.stall))
        found, exhausted = None, False
        while oracle.conflicts < conflicts and not exhausted and not self.incumbent.closed:
            cost = centre.cost
            ceiling = cost if drifting and found is None else cost - 1
            bound = oracle.bound_cost(ceiling)
            target = arm.stride.target(cost, self.incumbent.lower) if ceiling < cost else cost
            if target < ceiling:
                bound = self.compilation.at_most(target)
            answer = oracle.ask(bound, (conflicts - oracle.conflicts) // (1 + (target < ceiling)))
            if answer.found:
                found = engine.bridge.solution(), answer.literals
                engine.guide(*found)
                centre.move(answer.values, self.name)
                if ceiling < cost:
                    arm.stride.lengthen(cost - centre.cost)
            elif target < ceiling:
                arm.stride.shorten(4)
            else:
                exhausted = answer.refuted
                break
        engine.close()
        arm.resize(grow=exhausted)
        if found:
            self._adopt(*found)

    def _run(self, order: Sequence[int], count: int) -> Sequence[int]:
        """A stretch of an order. One that would pass an end stays there, so ends are not rare."""
        first = self.random.randint(-count // 2, len(order) - count // 2)
        first = max(0, min(first, len(order) - count))
        return order[first : first + count]

    def _window(self, count: int) -> Sequence[int]:
        return self._run(self._by_time, count)

    def _scattered(self, count: int) -> Sequence[int]:
        near = self._run(self._by_time, count * self.random.choice((2, 4, 16)))
        return self.random.sample(near, min(count, len(near)))

    def _jobs(self, count: int) -> Sequence[int]:
        """Neighbours in the model's order, which tend to be one job's operations."""
        pieces, everything = self.random.randint(1, 4), range(len(self._activities))
        return [i for _ in range(pieces) for i in self._run(everything, count // pieces + 1)]

    def _machines(self, count: int) -> Sequence[int]:
        """The activities of as few resources as have so many in a wide window."""
        near = set(self._run(self._by_time, count * self.random.choice((2, 4, 16))))
        chosen: dict[int, None] = {}
        for placed in self.random.sample(self._order.placed, len(self._order.placed)):
            for each in placed if len(chosen) < count else ():
                if (number := self._numbers.get(each.task.start[0], -1)) in near:
                    chosen[number] = None
        return self._run(list(chosen), count)
