"""Neighbourhoods of a schedule: free some activities, and keep the order of the rest.

The rest can still move in time, so a gain anywhere reaches the end (Godard, Laborie and Nuijten,
2005). Each round has an engine of its own, in which that order holds before any decision. That is
cheap while the formula has few clauses. Decisions other than those of tasks are always free.
"""

from collections.abc import Callable, Sequence

from fzn_bee.compiler.activities import activities
from fzn_bee.model.settings.heuristics import Bandit
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.state.oracle import Answer
from fzn_bee.search.strategies.lns.bandit import Size, SizedArm, claim_of, mean_share, pick
from fzn_bee.search.strategies.lns.head_start import FEWEST_ACTIVITIES
from fzn_bee.search.strategies.lns.partial_order import PartialOrder
from fzn_bee.search.strategies.stride import Stride


class ScheduleArm(SizedArm):
    """A way to choose so many activities, by their numbers."""

    def __init__(self, settings: Bandit, share: float, choose: Callable[[int], Sequence[int]]):
        super().__init__(settings, Size(settings, share))
        self.choose, self.stride = choose, Stride()


class Schedules(Strategy):
    """Frees a window of time, the work of some machines, some jobs, or random activities."""

    name = "schedules"

    def applies(self) -> bool:
        return self.compilation.tasks >= FEWEST_ACTIVITIES

    def delay(self) -> float:
        return self.settings.neighbourhoods.delay

    def start(self) -> None:
        self._formula, self._centre = self.compilation.formula, self.context.centre
        assert self._formula.theory is not None
        self._program = self._formula.theory.program
        resources = self._program.resources()
        self._tasks = self.compilation.tasks
        self._activities = activities(self._formula)
        self._numbers = {side: i for i, starts in enumerate(self._activities) for side in starts}
        self._values: Sequence[int] = ()
        self._literals: Sequence[int] = ()
        self._integers: Sequence[int] = ()
        """The centre in the model's terms, the formula's and the propagators'."""
        self._latest: Answer | None = None
        self._settings = settings = self.settings.schedules
        share = min(settings.first_share, settings.first_tasks / max(1, len(self._activities)))
        choosers = [self._window, self._jobs, self._scattered]
        choosers += [self._machines] if len(resources) > settings.few_resources else []
        self._arms = [ScheduleArm(self.settings.bandit, share, choose) for choose in choosers]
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
                self._catch_up(centre.values)
            self._round(arm)
            arm.record(max(0, cost - centre.cost), clock.now - before)

    def claim(self) -> float:
        return claim_of(self._arms, self.spent)

    def reach(self) -> float:
        return mean_share(self._arms)

    def _catch_up(self, values: Sequence[int]) -> None:
        """Read the order off the centre, which has moved."""
        self._values = values
        if self._latest is None or self._latest.values is not values:
            self._literals = self._formula.phases(values)
            self._integers = self._formula.integers(values, self._literals)
            self._latest = None
        self._order = PartialOrder(self._program, self._integers)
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
        self.clock.charge(steps=4 * self._tasks)

    def _round(self, arm: ScheduleArm) -> None:
        centre, settings, random = self._centre, self._settings, self.random
        count = max(2, round(arm.share * len(self._activities)))
        free = {side for number in arm.choose(count) for side in self._activities[number]}
        program = self._order.relaxed(free, random.choice(settings.margins))
        self.clock.charge(steps=self._tasks)
        oracle = MixedOracle(self.context, self._formula, "quick", program)
        engine = oracle.engine
        engine.ordered_pairs, engine.least_steps = 0, settings.steps
        engine.bridge.branch_on_pairs(random.random() < settings.pairing)
        conflicts = int(settings.conflicts * (1 + centre.failures / settings.stall))
        if (uphill := centre.uphill_bound(settings.climb)) is not None:
            self._move(oracle, oracle.bound_cost(min(uphill, self.compilation.ceiling)), conflicts)
        elif centre.failures > settings.drift_after and random.random() < settings.drifting:
            moved = self._move(oracle, oracle.bound_cost(centre.cost), conflicts).found
            arm.resize(grow=moved and self._descend(oracle, arm.stride, conflicts))
        else:
            engine.guide(self._integers, self._literals)
            arm.resize(grow=self._descend(oracle, arm.stride, conflicts))

    def _descend(self, oracle: MixedOracle, stride: Stride, conflicts: int) -> bool:
        """Whether the neighbourhood was searched to the end."""
        while oracle.conflicts < conflicts and not self.incumbent.closed:
            cost, left = self._centre.cost, conflicts - oracle.conflicts
            bound, target = oracle.bound_cost(cost - 1), stride.target(cost, self.incumbent.lower)
            if target < cost - 1:
                bound, left = self.compilation.at_most(target), left // 2
            answer = self._move(oracle, bound, left)
            if answer.found:
                stride.lengthen(cost - self._centre.cost)
            elif target < cost - 1:
                stride.shorten(self.settings.neighbourhoods.retreat)
            else:
                return answer.refuted
        return False

    def _move(self, oracle: MixedOracle, bound: list[int], conflicts: int) -> Answer:
        answer = oracle.ask(bound, conflicts)
        if answer.found:
            self._latest, self._integers = answer, oracle.engine.bridge.solution()
            self._literals = answer.literals
            oracle.engine.guide(self._integers, self._literals)
            self._centre.move(answer.values, self.name)
        return answer

    def _run(self, order: Sequence[int], count: int) -> Sequence[int]:
        """A stretch of an order. One that would pass an end stays there, so ends are not rare."""
        first = self.random.randint(-count // 2, len(order) - count // 2)
        first = max(0, min(first, len(order) - count))
        return order[first : first + count]

    def _window(self, count: int) -> Sequence[int]:
        if self.random.random() < self.settings.selectors.last_run:
            return self._by_time[-count:]
        return self._run(self._by_time, count)

    def _scattered(self, count: int) -> Sequence[int]:
        near = self._run(self._by_time, count * self.random.choice(self._settings.windows))
        return self.random.sample(near, min(count, len(near)))

    def _jobs(self, count: int) -> Sequence[int]:
        """Neighbours in the model's order, which tend to be one job's operations."""
        pieces = self.random.randint(1, self.settings.selectors.stretches)
        everything = range(len(self._activities))
        return [i for _ in range(pieces) for i in self._run(everything, count // pieces + 1)]

    def _machines(self, count: int) -> Sequence[int]:
        """The activities of as few resources as have so many in a wide window."""
        near = set(self._run(self._by_time, count * self.random.choice(self._settings.windows)))
        chosen: dict[int, None] = {}
        for placed in self.random.sample(self._order.placed, len(self._order.placed)):
            for each in placed if len(chosen) < count else ():
                if (number := self._numbers.get(each.task.start[0], -1)) in near:
                    chosen[number] = None
        return self._run(list(chosen), count)
