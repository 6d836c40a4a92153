"""The annealer of shops against brute force."""

from collections import Counter
from itertools import combinations, product
from random import Random

import pytest

from fzn_bee.model.shop import Event, Mode, Shop, Supply
from fzn_bee.sequencing.kernel import Sequencer

LATEST = 7


def random_shop(rng, feature):
    """Operations 2 and 0 are a job, in that order, and 1 is another. Event 3 follows both."""
    wide = "calendars" in feature
    resources = [Supply(1 + wide, []), Supply(1, [(2, 3, 1)] * wide)]

    def mode(later):
        offset, length = rng.randint(-1, 1), rng.randint(1, 3)
        chosen = rng.sample(range(2), rng.choice((0, 0, 1) if "gaps" in feature else (1, 1, 2)))
        uses = [(r, offset, offset + length, rng.randint(1, resources[r].capacity)) for r in chosen]
        lags = [(later, offset + length + rng.randint(1, 2))]
        dues = [(rng.randint(1, 6), rng.randint(1, 4))] * ("dues" in feature)
        return Mode(uses, lags, rng.randint(0, 3), dues, [(0, rng.randint(0, 3))])

    operations = [[mode(later) for _ in range(rng.randint(1, 2))] for later in (3, 3, 0)]
    windows = [(rng.choice((0, 0, 2)), rng.choice((LATEST, LATEST, 4))) for _ in range(3)]
    events = [Event(*window, rng.randint(0, 2)) for window in windows]
    owners = [number for number, own in enumerate(operations) for _ in own]
    gaps = {}
    for a, b in combinations(range(len(owners)), 2) if "gaps" in feature else ():
        if owners[a] != owners[b] and rng.random() < 0.7:
            gaps[a, b], gaps[b, a] = rng.randint(2, 4), rng.randint(2, 4)
    budget, groups = 4 if "budget" in feature else 9, [[*range(len(owners))]] * bool(gaps)
    events.append(Event(rng.randint(0, 6), 99, 2))
    return Shop(operations, events, resources, [budget], gaps, groups, [[2, 0], [1]])


def cost_of(shop, times, numbers):
    """None if the schedule is not allowed."""
    modes = [own[number] for own, number in zip(shop.operations, numbers, strict=True)]
    pairs = list(zip(times, modes, strict=True))
    tasks = [(r, time + a, time + b, n) for time, mode in pairs for r, a, b, n in mode.uses]
    tasks += [(r, *task) for r, supply in enumerate(shop.resources) for task in supply.booked]
    busy = Counter((r, time) for r, a, b, n in tasks for time in [*range(a, b)] * n)
    starts = {sum(map(len, shop.operations[:i])) + numbers[i]: times[i] for i in range(3)}
    lags = [(later, time + gap) for time, mode in pairs for later, gap in mode.lags]
    times = [*times, max(shop.events[3].earliest, *(time for later, time in lags if later == 3))]
    events = list(zip(shop.events, times, strict=True))
    if (
        any(use > shop.resources[r].capacity for (r, _), use in busy.items())
        or any(times[later] < time for later, time in lags)
        or any(not event.earliest <= time <= event.latest for event, time in events)
        or sum(mode.spends[0][1] for mode in modes) > shop.budgets[0]
        or any(
            0 <= starts[b] - starts[a] < gap
            for (a, b), gap in shop.gaps.items()
            if a in starts and b in starts
        )
    ):
        return None
    early = sum(weight * max(0, due - time) for time, mode in pairs for due, weight in mode.dues)
    return early + sum(event.weight * time for event, time in events) + sum(m.price for m in modes)


def annealed(feature):
    """For some shops: what annealing makes of the worst schedule, and all the schedules."""
    rng, results = Random(0), []
    for seed in range(30):
        shop = random_shop(rng, feature)
        every = [
            (cost, list(times), list(modes))
            for times in product(range(LATEST + 1), repeat=3)
            for modes in product(*(range(len(own)) for own in shop.operations))
            if (cost := cost_of(shop, times, modes)) is not None
        ]
        if every:
            sequencer = Sequencer(shop, seed)
            sequencer.adopt(*max(every)[1:])
            sequencer.anneal(100_000, 10.0, 3)
            results.append((sequencer.best(), every))
    assert len(results) > 10
    return results


@pytest.mark.parametrize("feature", ["machines", "calendars", "gaps", "budget", "calendars, gaps"])
def test_it_goes_from_the_worst_schedule_to_the_best(feature):
    for best, every in annealed(feature):
        assert best in every
        assert best[0] == min(every)[0]


@pytest.mark.parametrize("feature", ["dues", "dues, calendars", "dues, gaps"])
def test_with_costs_of_being_early_its_schedules_are_right_and_mostly_best(feature):
    results = annealed(feature)
    assert all(best in every for best, every in results)
    assert sum(best[0] == min(every)[0] for best, every in results) > len(results) / 2
