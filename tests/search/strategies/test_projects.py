"""Justification: its kernel against brute force, and the strategy on models."""

from itertools import product
from random import Random

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.model.program import Project
from fzn_bee.search.events import Solution
from fzn_bee.search.strategies.lns.projects import Projects
from fzn_bee.sequencing.kernel import Justifier
from tests.lazy.models import Sheet, job_shop, optimum
from tests.search.harness import compiled, take_turns, with_a_solution

HORIZON = 9


def random_project(rng, count):
    """Event 0 is the goal. Tasks start a little before or after their events."""
    capacities, tasks, precedences = [rng.randint(2, 4) for _ in range(2)], [], []
    earliest = [0, -2 * HORIZON]
    for event in range(1, count + 1):
        offset, length = rng.randint(-1, 1), rng.randint(1, 3)
        earliest += [rng.choice((0, 0, 2)), -rng.choice((HORIZON, HORIZON, 3))]
        tasks += [(event, r, offset, length, rng.randint(1, 2)) for r in range(rng.randint(1, 2))]
        precedences.append((event, offset + length, 0))
        if event > 1 and rng.random() < 0.3:
            precedences.append((rng.randrange(1, event), rng.randint(-1, 3), event))
    return Project(earliest, precedences, tasks, capacities, 0)


def feasible(project, times):
    loads = {}
    for event, resource, offset, length, demand in project.tasks:
        for time in range(times[event] + offset, times[event] + offset + length):
            loads[resource, time] = loads.get((resource, time), 0) + demand
    bounds = zip(project.earliest[::2], times, project.earliest[1::2], strict=True)
    return (
        all(low <= time <= -high for low, time, high in bounds)
        and all(times[x] + gap <= times[y] for x, gap, y in project.precedences)
        and all(load <= project.capacities[resource] for (resource, _), load in loads.items())
    )


def may_overtake(project):
    """Whether a task may begin before one that is placed ahead of it. Then no order may be best."""
    begins = {event: offset for event, _, offset, _, _ in project.tasks}
    return any(y and gap + begins[y] < begins[x] for x, gap, y in project.precedences)


def test_the_kernel_goes_from_the_worst_schedule_to_the_best():
    rng, tried = Random(0), 0
    for _ in range(40):
        project = random_project(rng, 3)
        goal = [(x, gap) for x, gap, y in project.precedences if y == 0]
        every = [
            [max(0, *(starts[x - 1] + gap for x, gap in goal)), *starts]
            for starts in product(range(HORIZON + 1), repeat=3)
        ]
        if every := [times for times in every if feasible(project, times)]:
            justifier = Justifier(project, rng.getrandbits(30))
            justifier.adopt(max(every))
            justifier.search(100_000, 3, 4.0, 0.5)
            assert justifier.best() in every
            if not may_overtake(project):
                assert justifier.best()[0] == min(every)[0]
                tried += 1
    assert tried > 20


def plain_project(seed, count=10, stretchy=False):
    """The sheet, whose first variable is the makespan, and the starts."""
    rng, sheet = Random(seed), Sheet()
    makespan, starts, durations = sheet.integer(0, 999), [], []
    for task in range(count):
        length = rng.randint(1, 9)
        start, duration = sheet.integer(0, 999), sheet.integer(length, length + 2 * stretchy)
        sheet.post("int_lin_le", (1, -1), (start, makespan), -length - 2 * stretchy)
        if task and rng.random() < 0.3:
            sheet.post("int_lin_le", (1, -1), (rng.choice(starts), start), -3)
        starts.append(start)
        durations.append(duration)
    demands = [sheet.add(rng.randint(1, 3)) for _ in starts]
    sheet.post("bee_cumulative", starts, durations, demands, sheet.add(4))
    return sheet, starts


def spread_out(sheet, starts):
    """The model's formula, with a solution that runs one task at a time."""
    model = sheet.model(objective=0)
    values = [variable.domain[0][0] for variable in model.variables]
    values[0] = 20 * len(starts)
    for place, start in enumerate(starts):
        values[start] = 20 * place
    compilation = compiled(model, encoding="lazy")
    assert compilation.formula.theory
    compilation.context.incumbent.offer(values, "search")
    return compilation


@pytest.mark.parametrize("stretchy", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_short_schedule_and_claims_no_bound(seed, stretchy):
    compilation = spread_out(*plain_project(seed, 8, stretchy))
    model, incumbent = compilation.context.model, compilation.context.incumbent
    lower = incumbent.lower
    take_turns(compilation, Projects, turns=3)
    assert incumbent.upper <= optimum(model, encoding="lazy") + 2
    assert incumbent.lower == lower
    assert incumbent.link.of(Solution)[-1].strategy == "schedules"
    assert not violation(model, incumbent.best)


def test_it_retires_where_other_rules_refuse_its_schedules():
    sheet, starts = plain_project(0)
    sheet.post("int_lin_le", (-1,) * len(starts), starts, -900)
    compilation = spread_out(sheet, starts)
    take_turns(compilation, Projects)
    assert compilation.context.incumbent.upper == 200
    assert compilation.context.counters["schedulesImprovements"] == 0
    strategy = Projects(compilation)
    assert strategy.applies()
    for _ in range(compilation.context.settings.projects.refusals):
        strategy.run(0.01)
    assert not strategy.claim()


def test_it_declines_a_cycle_of_lags():
    sheet, starts = plain_project(0)
    sheet.post("int_lin_le", (1, -1), starts[:2], -1)
    sheet.post("int_lin_le", (-1, 1), starts[:2], 30)
    strategy = Projects(spread_out(sheet, starts))
    assert strategy.applies()
    strategy.run(0.01)
    assert (strategy.claim(), strategy.incumbent.upper) == (0, 200)


def test_it_leaves_machines_to_the_neighbourhoods():
    assert not Projects(with_a_solution(job_shop(0, 4), encoding="lazy")).applies()
