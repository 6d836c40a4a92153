"""Orders that a model only implies are recovered, and searched to the optimum of brute force."""

import math
from itertools import combinations, pairwise, permutations
from random import Random

import pytest

from fzn_bee.local.annealing import SLICE, Annealing
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.solver import Solver
from fzn_bee.model.records import interval
from tests.fuzzing.kinds.local import walk
from tests.local import models
from tests.local.test_moves import costs

TASKS = range(6)
STYLES = "disjunctive", "pairs", "positions"


def one_machine(style, seed):
    """The least sum of starts, with releases and set-ups.

    Also that sum by brute force, over the schedules in which a task waits only for its neighbour.
    """
    random, model = Random(seed), models.Builder()
    lengths, releases = random.choices(range(1, 9), k=6), random.choices(range(15), k=6)
    set_up = 1 if style == "disjunctive" else random.choice((2, 20))
    gaps = [[length + random.randrange(set_up) for _ in TASKS] for length in lengths]
    starts = tuple(model.integer(release, 200) for release in releases)

    def before(i, j):
        return model.define("int_lin_le_reif", (1, -1), (starts[i], starts[j]), -gaps[i][j], high=1)

    if style == "disjunctive":
        model.post("bee_disjunctive", starts, tuple(model.integer(each, each) for each in lengths))
    elif style == "pairs":
        for i, j in combinations(TASKS, 2):
            model.post("bool_clause", (before(i, j), before(j, i)), ())
    else:
        places = model.integers(6, 1, 6)
        model.post("bee_all_different", places)
        for i, j in permutations(TASKS, 2):
            follows = model.define("int_lin_eq_reif", (1, -1), (places[j], places[i]), 1, high=1)
            model.post("bool_clause", (before(i, j),), (follows,))

    def cost(order):
        times = {order[0]: releases[order[0]]}
        for i, j in pairwise(order):
            times[j] = max(releases[j], times[i] + gaps[i][j])
        clash = any(times[i] + gaps[i][j] > times[j] for i, j in combinations(order, 2))
        return math.inf if clash and style == "pairs" else sum(times.values())

    return model.minimise(starts), min(map(cost, permutations(TASKS)))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(6))
def test_a_single_machine_is_searched_as_an_order(style, seed):
    model, least = one_machine(style, seed)
    layout = Layout(model, relabel=False)
    assert len(layout.successions) == 1
    walk(model, layout, Annealing(layout, seed))
    assert least in costs(model)


@pytest.mark.parametrize("style", STYLES)
def test_a_solution_from_elsewhere_gives_the_order(style):
    model, _ = one_machine(style, 0)
    solver, annealing = Solver(model, 1), Annealing(layout := Layout(model, relabel=False), 2)
    for _ in range(5):
        solver.run(SLICE)
    values = solver.solution()
    annealing.states.go_to(annealing.states.suggest(dict(enumerate(values))))
    assert not annealing.walker.violations()
    assert annealing.walker.value(layout.objective) == values[model.objective]


def test_a_task_that_gains_by_waiting_keeps_its_start_free():
    model, _ = one_machine("disjunctive", 0)
    assert not Layout(model._replace(maximize=True), relabel=False).successions


def test_pickups_come_before_their_deliveries():
    matrix, model = models.distances(7), models.Builder()
    successors = model.integers(7, 1, 7)
    times = model.integer(0, 0), *model.integers(6, 0, 10**6)
    arrivals = model.integer(0, 10**6), *times[1:]
    model.post("bee_circuit", successors, 1)
    legs = [
        model.define("array_int_element", *each) for each in zip(successors, matrix, strict=True)
    ]
    for successor, time, leg in zip(successors, times, legs, strict=True):
        arrival = model.define("array_var_int_element", successor, arrivals)
        model.post("int_lin_le", (1, 1, -1), (time, leg, arrival), 0)
    jobs = (6, 1), (2, 5), (4, 3)
    for pickup, delivery in jobs:
        model.post("int_lt", times[pickup], times[delivery])
    orders = (o for o in permutations(range(1, 7)) if all(o.index(a) < o.index(b) for a, b in jobs))
    least = min(sum(matrix[a][b] for a, b in pairwise((0, *order, 0))) for order in orders)
    assert least in costs(model.minimise(legs))


def test_the_bounds_that_a_precedence_implies_do_not_spoil_first_fit():
    plain = models.packing(Random(1).choices(range(15, 66), k=60), 100)
    bins = [x._replace(domain=interval(1, i)) for i, x in enumerate(plain.variables[:60], 1)]
    bounded = plain._replace(variables=(*bins, *plain.variables[60:]))
    assert next(costs(bounded)) <= next(costs(plain)) + 1


def test_no_slice_runs_long_on_a_large_resource():
    model = models.Builder()
    starts, ones = model.integers(800, 0, 2000), (model.integer(1, 1),) * 800
    model.post("bee_cumulative", starts, ones, ones, model.integer(3, 3))
    solver = Solver(model.minimise(starts), 0)
    assert max(solver.run(1) for _ in range(300)) < 50 * SLICE
