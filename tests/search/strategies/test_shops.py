"""Annealing a shop: its kernel against brute force, and the strategy on models."""

from itertools import combinations, product
from random import Random

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.compiler.shops import read_shop
from fzn_bee.lazy.kernel import Sequencer
from fzn_bee.model.shop import Event, Mode, Shop
from fzn_bee.search.events import Solution
from fzn_bee.search.strategies.lns.shops import Shops
from tests.lazy.models import Sheet, job_shop, optimum, post_machine, project
from tests.search.harness import compiled, take_turns, with_a_solution

LATEST = 7
FORMS = ("global", "reified", "big-M", "chosen", "indexed")


def random_shop(rng):
    """Operations 2 and 0 are a job, in that order, and 1 is another. Event 3 follows both."""

    def mode(later):
        offset, length = rng.randint(-1, 1), rng.randint(1, 3)
        uses = [(m, offset, offset + length) for m in rng.sample(range(2), rng.choice((1, 1, 2)))]
        return Mode(uses, [(later, offset + length + rng.randint(1, 2))], rng.randint(0, 3))

    operations = [[mode(later) for _ in range(rng.randint(1, 2))] for later in (3, 3, 0)]
    windows = [(rng.choice((0, 0, 2)), rng.choice((LATEST, LATEST, 4))) for _ in range(3)]
    events = [Event(*window, rng.randint(0, 2)) for window in windows]
    return Shop(operations, [*events, Event(rng.randint(0, 6), 99, 2)], 2, [[2, 0], [1]])


def cost_of(shop, times, numbers):
    """None if the schedule is not allowed."""
    modes = [own[number] for own, number in zip(shop.operations, numbers, strict=True)]
    pairs = list(zip(times, modes, strict=True))
    lags = [(later, time + gap) for time, mode in pairs for later, gap in mode.lags]
    times = [*times, max(shop.events[3].earliest, *(time for later, time in lags if later == 3))]
    busy = [(m, time + t) for time, mode in pairs for m, *span in mode.uses for t in range(*span)]
    events = list(zip(shop.events, times, strict=True))
    if len(set(busy)) < len(busy) or any(times[later] < time for later, time in lags):
        return None
    if not all(event.earliest <= time <= event.latest for event, time in events):
        return None
    return sum(event.weight * time for event, time in events) + sum(mode.price for mode in modes)


def test_the_kernel_goes_from_the_worst_schedule_to_the_best():
    rng, tried = Random(0), 0
    for seed in range(40):
        shop = random_shop(rng)
        every = [
            (cost, list(times), list(modes))
            for times in product(range(LATEST + 1), repeat=3)
            for modes in product(*(range(len(own)) for own in shop.operations))
            if (cost := cost_of(shop, times, modes)) is not None
        ]
        if every:
            sequencer = Sequencer(shop, seed)
            sequencer.adopt(*max(every)[1:])
            sequencer.anneal(2000, 10.0, 3)
            assert sequencer.best() in every
            assert sequencer.best()[0] == min(every)[0]
            tried += 1
    assert tried > 25


def tardy_shop(seed, form, jobs=4, unit=1):
    """The sheet, its starts and its weighted tardiness. Each job has two operations."""
    rng, sheet, horizon = Random(seed), Sheet(), 100 * unit
    machines, starts, costs = [[], [], []], [], []
    for _ in range(jobs):
        end = None
        for machine in rng.sample(range(3), 2):
            starts.append(start := sheet.integer(rng.randint(0, 3), horizon))
            if end is not None:
                sheet.post("int_le", end, start)
            lengths = [unit * length for length in rng.sample(range(1, 12), 3)]
            if form in ("chosen", "indexed"):
                duration = post_options(sheet, start, lengths, machines, form)
            else:
                duration = sheet.add(lengths[0])
                machines[machine].append((start, lengths[0]))
            end = sheet.integer(0, horizon)
            sheet.post("int_lin_eq", (1, 1, -1), (start, duration, end), 0)
        costs.append((rng.randint(1, 4), tardiness := sheet.integer(0, horizon)))
        sheet.post("int_lin_le", (1, -1), (end, tardiness), unit * rng.randint(2, 6))
    for tasks in machines:
        if form in ("chosen", "indexed"):
            sheet.post("bee_cumulative", *zip(*tasks, strict=True), sheet.add(1))
        elif tasks:
            post_machine(sheet, *zip(*tasks, strict=True), form, horizon)
    cost, (weights, terms) = sheet.integer(0, 4 * jobs * horizon), zip(*costs, strict=True)
    sheet.post("int_lin_eq", (*weights, -1), (*terms, cost), 0)
    return sheet, starts, cost


def post_options(sheet, start, lengths, machines, form):
    """A choice among the machines, by a bit for each or by an index. Returns the duration."""
    duration, bits = sheet.integer(0, max(lengths)), [sheet.integer(0, 1) for _ in lengths]
    if form == "chosen":
        sheet.post("int_lin_eq", (1, 1, 1), bits, 1)
        sheet.post("int_lin_eq", (*lengths, -1), (*bits, duration), 0)
    else:
        sheet.post("array_int_element", index := sheet.integer(1, 3), lengths, duration)
        for number, bit in enumerate(bits, 1):
            sheet.post("int_eq_reif", index, sheet.add(number), same := sheet.add("bool"))
            sheet.post("bool2int", same, bit)
    for tasks, length, bit in zip(machines, lengths, bits, strict=True):
        tasks.append((start, sheet.add(length) if form == "chosen" else duration, bit))
    return duration


def waited(model, encoding):
    """With a first solution, and late enough for the strategy to start."""
    compilation = with_a_solution(model, encoding=encoding)
    compilation.context.clock.charge(seconds=1)
    return compilation


def reading_of(model):
    prepared = compiled(model).prepared
    return read_shop(prepared.problem, prepared.blueprint.goal.parts)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("seed", "unit", "encoding"), [(0, 1, "eager"), (1, 50, "lazy")])
def test_it_alone_reaches_the_least_tardiness(form, seed, unit, encoding):
    sheet, _, cost = tardy_shop(seed, form, jobs=5, unit=unit)
    model = sheet.model(objective=cost)
    compilation = waited(model, encoding=encoding)
    first = compilation.context.incumbent.upper
    take_turns(compilation, Shops, turns=5)
    solutions = compilation.context.link.of(Solution)
    assert all(violation(model, each.values) is None for each in solutions)
    assert first > solutions[-1].objective == optimum(model, encoding="lazy")


@pytest.mark.parametrize("form", ["chosen", "indexed"])
def test_each_mode_delays_what_follows_by_its_own_length(form):
    sheet, _, cost = tardy_shop(2, form)
    for modes in reading_of(sheet.model(objective=cost)).shop.operations:
        assert len(modes) == 3
        assert len({mode.lags[0][1] - mode.uses[0][2] for mode in modes}) == 1


def test_it_gives_up_where_the_model_has_rules_that_the_shop_lacks():
    sheet, starts, cost = tardy_shop(0, "global")
    for pair in combinations(starts, 2):
        sheet.post("int_lin_le", (-1, -1), pair, -60)
    compilation = waited(model := sheet.model(objective=cost), encoding="lazy")
    shops = Shops(compilation)
    for _ in range(20):
        shops.run(0.1)
    assert shops.claim() == 0
    assert violation(model, compilation.context.incumbent.best) is None


def test_other_schedules_are_no_shops():
    sheet, starts, cost = tardy_shop(0, "global")
    assert reading_of(sheet.model(objective=cost))
    assert reading_of(sheet.model(objective=cost, maximize=True)) is None
    assert reading_of(project(0, 10)) is None
    sheet.post("int_lin_le", (1, -1), (starts[1], starts[0]), 20)  # a cycle of lags
    assert reading_of(sheet.model(objective=cost)) is None
    sheet, _, cost = tardy_shop(0, "global", unit=2**52)
    assert reading_of(sheet.model(objective=cost)) is None


def test_a_job_shop_s_makespan_is_left_to_the_neighbourhoods():
    shops = Shops(waited(job_shop(0, 4), encoding="lazy"))
    shops.run(0.1)
    assert (shops.claim(), shops.rounds) == (0, 0)
