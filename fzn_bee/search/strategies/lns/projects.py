"""Reordering a whole project at once, where a neighbourhood is too small to move its end.

The kernel in `sequencing/justification.py` sees only precedences and resources, with each task in
the mode that the best solution gives it. An engine then completes its schedule, or refuses it.
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from fzn_bee.model.program import ALWAYS, LARGEST, UNKNOWN, Program, Project
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.strategies.lns.head_start import FEWEST_ACTIVITIES
from fzn_bee.search.strategies.lns.partial_order import PartialOrder
from fzn_bee.search.strategies.lns.schedules import Schedules

if TYPE_CHECKING:
    from fzn_bee.sequencing.kernel import Justifier


class Projects(Strategy):
    """Applies if the cost is one time, and some resource runs several tasks at once."""

    name = Schedules.name  # for `--without` and the statistics

    def applies(self) -> bool:
        theory = self.compilation.formula.theory
        if theory is None or self.compilation.tasks < FEWEST_ACTIVITIES:
            return False
        self._program = program = theory.program
        one_time = len(program.cheap) == len(self.compilation.objective.goal.terms) == 1
        return one_time and not all(resource.unary for resource in program.resources())

    def start(self) -> None:
        self._settings = self.settings.projects
        self._justifier: Justifier | None = None
        self._values: Sequence[int] | None = None
        self._refusals = 0

    def step(self, seconds: float) -> None:
        settings, random = self._settings, self.random
        if self._values is not self.incumbent.best:
            self._catch_up()
        if self._justifier is None:
            return
        before, stop = self._justifier.best(), self.clock.now + seconds
        while self.clock.now < stop:
            self.rounds += 1
            steps = self._justifier.search(
                settings.steps,
                random.choice(settings.moved),
                random.choice(settings.reaches),
                random.choice(settings.heats),
            )
            self.clock.charge(seconds=steps * settings.step_seconds)
        if (times := self._justifier.best()) != before:
            self._complete(times)

    def claim(self) -> float:
        return self._settings.claim / 2**self._refusals if self._justifier else 0.0

    def _catch_up(self) -> None:
        from fzn_bee.sequencing.kernel import Justifier

        formula, self._values = self.compilation.formula, self.incumbent.best
        assert self._values is not None
        integers = formula.integers(self._values, formula.phases(self._values))
        self._order = PartialOrder(self._program, integers)
        self._sides, project = project_of(self._program, self._order, integers)
        self._justifier = project and Justifier(project, self.random.getrandbits(30))
        if self._justifier:
            self._justifier.adopt([integers[side >> 1] for side in self._sides])
        self.clock.charge(steps=20 * self.compilation.tasks)

    def _complete(self, times: list[int]) -> None:
        program = self._order.timed(dict(zip(self._sides, times, strict=True)))
        oracle = MixedOracle(self.context, self.compilation.formula, "quick", program)
        oracle.engine.ordered_pairs = 0
        oracle.engine.bridge.filter_resources(False, False)
        bound = oracle.bound_cost(self.incumbent.upper - 1)
        answer = oracle.ask(bound, self.settings.schedules.conflicts)
        if answer.found:
            self.incumbent.offer(answer.values, self.name)
            self._values, self._refusals = answer.values, 0
            return
        self._values, self._refusals = None, self._refusals + 1
        if self._refusals >= self._settings.refusals:
            self._justifier = None


def project_of(
    program: Program, order: PartialOrder, integers: Sequence[int]
) -> tuple[list[int], Project | None]:
    """The side of each event, and a solution's project. None if it has a cycle, or may overflow."""
    events = {program.cheap[0]: 0}
    tasks: list[tuple[int, int, int, int, int]] = []
    links: list[tuple[int, int, int]] = []
    capacities = [order.value(resource.capacity) for resource in program.resources()]
    for resource, placed in enumerate(order.placed):
        for start, end, demand, ((first, offset), _, (last, _), _) in placed:
            event = events.setdefault(first, len(events))
            tasks.append((event, resource, offset, end - start, demand))
            if last != first:
                links.append((first, order.value((last, 0)) - order.value((first, 0)), last))
    words = iter(program.differences)
    for earlier, gap, later, condition in zip(words, words, words, words, strict=True):
        if condition == ALWAYS and (earlier ^ later) & 1 == 0:
            links.append((later ^ 1, gap, earlier ^ 1) if later & 1 else (earlier, gap, later))
    sorter = TopologicalSorter[int]()
    for earlier, _, later in links:
        sorter.add(events.setdefault(later, len(events)), events.setdefault(earlier, len(events)))
    try:
        sorter.prepare()
    except CycleError:
        return [], None
    if not tasks or any(side & 1 or integers[side >> 1] == UNKNOWN for side in events):
        return [], None
    if sum(task[3] for task in tasks) + sum(abs(gap) for _, gap, _ in links) > LARGEST:
        return [], None
    bounds = program.variables
    earliest = [n for s in events for n in (bounds[3 * (s >> 1)], -bounds[3 * (s >> 1) + 1])]
    precedences = [(events[earlier], gap, events[later]) for earlier, gap, later in links]
    return list(events), Project(earliest, precedences, tasks, capacities, 0)
