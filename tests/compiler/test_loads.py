"""A resource's load keeps every solution, and gives the bounds that counting gives."""

from itertools import combinations
from random import Random

import pytest

from fzn_bee.compiler.linear.relaxation import linearise
from fzn_bee.compiler.pipeline import prepare, simplified
from fzn_bee.lp.root import Root
from fzn_bee.model.options import Options
from tests.fuzzing import brute_force
from tests.fuzzing.oracles import probe_formula
from tests.lazy.models import Sheet

FORMS = ("durations", "options", "implied", "boxes", "same", "each")


def defined(sheet, domain, name, *args):
    result = sheet.add(domain)
    sheet.post(name, *args, result)
    return result


def end_of(sheet, start, length, horizon):
    end = sheet.integer(0, horizon)
    sheet.post("int_lin_eq", (1, 1, -1), (start, length, end), 0)
    return end


def close(sheet, ends, tails, horizon, aim):
    """The model, whose cost is the makespan, that with another term, or nothing."""
    makespan = sheet.integer(0, horizon)
    for end, tail in zip(ends, tails, strict=True):
        sheet.post("int_lin_le", (1, -1), (end, makespan), -tail)
    if aim != "sum":
        return sheet.model(objective=makespan if aim == "makespan" else None)
    sheet.post("int_lin_eq", (3, 1, -1), (makespan, 0, cost := sheet.integer(0, 9999)), 0)
    return sheet.model(objective=cost)


def shop(form, times, heads, tails, horizon, chained=(), aim="makespan"):
    """Each task has a time for each machine, or 0 where it cannot run."""
    sheet, tasks, machines = Sheet(), [], range(1, len(times[0]) + 1)
    for i, row in enumerate(times):
        machine = sheet.add(tuple((k, k) for k in machines if row[k - 1]))
        on = [defined(sheet, "bool", "int_eq_reif", machine, sheet.add(k)) for k in machines]
        length = sheet.integer(1, max(row))
        if form == "options":
            sheet.post("int_lin_eq", (*row, -1), (*on, length), 0)
        elif form == "implied":
            for literal, time in zip(on, row, strict=True):
                lasts = defined(sheet, "bool", "int_eq_reif", length, sheet.add(time))
                sheet.post("bool_clause", (lasts,), (literal,))
        else:
            sheet.post("array_int_element", machine, tuple(row), length)
        start = sheet.integer(heads[i], horizon)
        end = end_of(sheet, start, length, horizon)
        if i in chained:
            sheet.post("int_le", tasks[-1][3], start)
        for other in tasks if form in ("same", "each") else ():
            keep_apart(sheet, form, other, (machine, start, length, end, on))
        tasks.append((machine, start, length, end, on))
    places, starts, lengths, ends, ons = zip(*tasks, strict=True)
    if form == "boxes":
        sheet.post("bee_diffn", starts, places, lengths, [sheet.add(1)] * len(tasks))
    for k in range(len(machines)) if form in FORMS[:3] else ():
        own = lengths if form == "durations" else [sheet.add(row[k]) for row in times]
        sheet.post("bee_cumulative", starts, own, [on[k] for on in ons], sheet.add(1))
    return close(sheet, ends, tails, horizon, aim)


def keep_apart(sheet, form, first, second):
    pairs = (first, second), (second, first)
    if form == "same":
        orders = [defined(sheet, "bool", "int_le_reif", a[3], b[1]) for a, b in pairs]
        same = defined(sheet, "bool", "int_eq_reif", first[0], second[0])
        sheet.post("bool_clause", orders, (same,))
        return
    orders = [
        defined(sheet, "bool", "int_lin_le_reif", (1, 1, -1), (a[1], a[2], b[1]), 0)
        for a, b in pairs
    ]
    for both in zip(first[4], second[4], strict=True):
        sheet.post("bool_clause", orders, both)


def random_shop(form, rng):
    count = rng.choice((2, 2, 3))
    times = [[rng.choice((0, 1, 2, 2, 3)) for _ in range(count)] for _ in range(rng.randint(4, 5))]
    times = [row if any(row) else [1] * count for row in times]
    heads, tails = ([rng.choice((0, 1, 1)) for _ in times] for _ in range(2))
    chained = [i for i in range(1, len(times)) if rng.random() < 0.3]
    aim = rng.choice(("makespan", "makespan", "sum", "none"))
    return shop(form, times, heads, tails, 7 - count + len(chained), chained, aim)


def random_project(rng):
    """One resource, with durations and demands that are fixed, free or follow from a mode."""
    sheet, tasks, horizon = Sheet(), [], rng.randint(4, 5)
    for _ in range(rng.randint(4, 5)):
        length, demand = sheet.add(rng.randint(1, 3)), sheet.add(rng.randint(1, 2))
        if (kind := rng.randrange(5)) == 0:
            mode = sheet.integer(1, 2)
            tables = rng.sample(range(4), 2), rng.sample(range(4), 2)
            length, demand = (
                defined(sheet, ((0, 3),), "array_int_element", mode, t) for t in tables
            )
        elif kind == 1:
            length = sheet.integer(rng.randint(0, 1), 2)
            demand = sheet.integer(rng.randint(0, 2), 2)
        start = sheet.integer(rng.choice((0, 1, 2)), horizon)
        tasks.append((start, length, demand, end_of(sheet, start, length, horizon)))
    starts, lengths, demands, ends = zip(*tasks, strict=True)
    sheet.post("bee_cumulative", starts, lengths, demands, sheet.integer(rng.choice((2, 3)), 3))
    tails = [rng.choice((0, 1)) for _ in ends]
    return close(sheet, ends, tails, horizon, rng.choice(("makespan", "makespan", "none")))


@pytest.mark.parametrize("form", [*FORMS, "project"])
def test_every_solution_is_kept(form, monkeypatch):
    monkeypatch.setattr(brute_force, "MOST_STEPS", 150_000)
    rng, judged = Random(0), 0
    while judged < 12:
        model = random_project(rng) if form == "project" else random_shop(form, rng)
        try:
            solutions = brute_force.all_solutions(model)
        except brute_force.UndecidedError:
            continue
        if not solutions:
            continue
        judged += 1
        probe_formula(model, Options(), solutions)
        relaxation = linearise(prepare(model, Options()))
        for point in map(relaxation.point, solutions):
            for terms, bound, _ in relaxation.rows.rows:
                if terms.keys() <= point.keys():
                    assert sum(weight * point[tag] for tag, weight in terms.items()) <= bound


def relaxed_bound(model):
    relaxation = linearise(prepare(model, Options()))
    root = Root(relaxation.program, Random(0), rounds=0)
    while root.cutting:
        root.step(10**6)
    return root.bound * relaxation.unit + relaxation.constant


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("machines", [2, 3])
def test_the_relaxation_shares_the_work_among_machines(form, machines):
    """Twelve tasks, of which some are in chains, between a head of 5 and a tail of 7."""
    times = [[10, 20, 20][:machines]] * 12
    model = shop(form, times, [5] * 12, [7] * 12, 400, chained=(1, 3))
    assert relaxed_bound(model) == 5 + {2: 80, 3: 60}[machines] + 7


def test_a_wide_resource_idles_until_enough_tasks_are_released():
    sheet, heads = Sheet(), [0, 10, 10, 10, 10, 10]
    starts, length = [sheet.integer(head, 200) for head in heads], sheet.add(20)
    sheet.post("bee_cumulative", starts, [length] * 6, [sheet.add(1)] * 6, sheet.add(2))
    model = close(sheet, starts, [20] * 6, 300, "makespan")
    assert simplified(model, Options()).integer(model.objective).lo == (10 + 6 * 20) // 2


def test_optional_tasks_fill_no_more_than_their_window():
    sheet, count = Sheet(), 9
    starts, runs = ([sheet.integer(0, high) for _ in range(count)] for high in (30, 1))
    sheet.post("bee_cumulative", starts, [sheet.add(10)] * count, runs, sheet.add(1))
    sheet.post("int_lin_eq", (*[1] * count, 1), (*runs, cost := sheet.integer(-count, 0)), 0)
    assert relaxed_bound(sheet.model(objective=cost)) == -4


def test_pairs_that_need_not_be_apart_are_no_machine():
    sheet = Sheet()
    starts, runs = [sheet.integer(0, 50) for _ in range(4)], [sheet.add("bool") for _ in range(4)]
    sheet.post("int_lin_le", (-1,) * 4, runs, -3)
    for i, j in list(combinations(range(4), 2))[1:]:
        orders = [
            defined(sheet, "bool", "int_lin_le_reif", (1, -1), (starts[a], starts[b]), -10)
            for a, b in ((i, j), (j, i))
        ]
        sheet.post("bool_clause", orders, (runs[i], runs[j]))
    assert relaxed_bound(close(sheet, starts, [10] * 4, 60, "makespan")) <= 20
