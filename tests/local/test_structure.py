"""Orders that a model only implies are recovered, and searched to the optimum of brute force."""

import math
from itertools import combinations, pairwise, permutations, product
from random import Random

import pytest

from fzn_bee.local.annealing import SLICE, Annealing
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.solver import Solver
from fzn_bee.model.records import interval
from fzn_bee.model.signatures import SIGNATURES
from tests.fuzzing.cases import Case
from tests.fuzzing.kinds.local import judge, walk
from tests.local import models
from tests.local.test_moves import costs

TASKS = range(6)
STYLES = "disjunctive", "pairs", "big M", "two Booleans", "implied", "if ahead", "positions"
PARALLEL_STYLES = "clauses", "by number", "by rows", "demands", "lengths", "boxes"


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
    elif style == "implied":
        for i, j in combinations(TASKS, 2):
            model.post("bool_clause", (before(i, j),), (first := model.integer(0, 1),))
            model.post("bool_clause", (before(j, i), first), ())
    elif style == "if ahead":
        for i, j in permutations(TASKS, 2):
            ahead = model.define("int_le_reif", starts[i], starts[j], high=1)
            model.post("bool_clause", (before(i, j),), (ahead,))
    elif style != "positions":
        for i, j in combinations(TASKS, 2):
            first = model.integer(0, 1)
            second = first if style == "big M" else model.integer(0, 1)
            model.post("int_lin_le", (1, -1, 200), (starts[i], starts[j], first), 200 - gaps[i][j])
            model.post("int_lin_le", (1, -1, -200), (starts[j], starts[i], second), -gaps[j][i])
            if second != first:
                model.post("int_lin_le", (-1, 1), (first, second), 0)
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
        return math.inf if clash and style != "positions" else sum(times.values())

    return model.minimise(starts), min(map(cost, permutations(TASKS)))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(6))
def test_a_single_machine_is_searched_as_an_order(style, seed):
    model, least = one_machine(style, seed)
    layout = Layout(model, relabel=False)
    assert len(layout.successions) == 1
    walk(model, layout, Annealing(layout, seed))
    assert least in costs(model)


def parallel_machines(style, seed):
    """The least sum of ends of five tasks with releases, and that sum by brute force."""
    random, model, tasks = Random(seed), models.Builder(), range(5)
    numbers = range(1, 3 + seed % 2)
    table = [tuple(random.choices(range(1, 9), k=len(numbers))) for _ in tasks]
    releases = random.choices(range(6), k=5)
    starts = tuple(model.integer(release, 100) for release in releases)
    machines, one = model.integers(5, 1, numbers[-1]), model.integer(1, 1)
    lengths = tuple(model.define("array_int_element", machines[i], table[i]) for i in tasks)

    def before(i, j):
        terms = starts[i], lengths[i], starts[j]
        return model.define("int_lin_le_reif", (1, 1, -1), terms, 0, high=1)

    for i, j in combinations(tasks, 2) if style == "clauses" else ():
        differ = model.define("int_ne_reif", machines[i], machines[j], high=1)
        model.post("bool_clause", (differ, before(i, j), before(j, i)), ())
    orders = {pair: model.integer(0, 1) for pair in combinations(tasks, 2) if style == "by rows"}
    for k, number in enumerate(numbers) if style in ("by number", "by rows") else ():
        label = model.integer(number, number)
        here = tuple(model.define("int_eq_reif", each, label, high=1) for each in machines)
        for i, j in combinations(tasks, 2):
            ways = [((starts[a], starts[b]), table[a][k]) for a, b in ((i, j), (j, i))]
            if style == "by number":
                apart = [model.define("int_lin_le_reif", (1, -1), xs, -p, high=1) for xs, p in ways]
                model.post("bool_clause", tuple(apart), (here[i], here[j]))
                continue
            for (pair, length), big, total in zip(ways, (99, -99), (297, 198), strict=True):
                terms = *pair, orders[i, j], here[i], here[j]
                model.post("int_lin_le", (1, -1, big, 99, 99), terms, total - length)
    for number in numbers if style in ("demands", "lengths") else ():
        label = model.integer(number, number)
        here = tuple(model.define("int_eq_reif", each, label, high=1) for each in machines)
        if style == "demands":
            model.post("bee_cumulative", starts, lengths, here, one)
        else:
            own = tuple(model.sum([table[i][number - 1]], [here[i]]) for i in tasks)
            model.post("bee_disjunctive", starts, own)
    if style == "boxes":
        model.post("bee_diffn", starts, machines, lengths, (one,) * 5)

    def cost(order, chosen):
        free, total = [0] * len(numbers), 0
        for i, k in zip(order, chosen, strict=True):
            free[k] = max(free[k], releases[i]) + table[i][k]
            total += free[k]
        return total

    choices = [each for each in product(range(len(numbers)), repeat=5) if each == (*sorted(each),)]
    least = min(cost(order, chosen) for order in permutations(tasks) for chosen in choices)
    return model.minimise(starts + lengths), least


@pytest.mark.parametrize("style", PARALLEL_STYLES)
@pytest.mark.parametrize("seed", range(4))
def test_parallel_machines_are_searched_as_routes(style, seed):
    model, least = parallel_machines(style, seed)
    layout = Layout(model, relabel=False)
    assert len(layout.successions) == 1
    walk(model, layout, Annealing(layout, seed))
    assert least in costs(model)


@pytest.mark.parametrize("style", STYLES + PARALLEL_STYLES)
def test_a_solution_from_elsewhere_gives_the_order(style):
    model, _ = (one_machine if style in STYLES else parallel_machines)(style, 1)
    solver, annealing = Solver(model, 1), Annealing(layout := Layout(model, relabel=False), 2)
    for _ in range(5):
        solver.run(SLICE)
    values = solver.solution()
    annealing.states.go_to(annealing.states.suggest(dict(enumerate(values))))
    assert not annealing.walker.violations()
    assert annealing.walker.value(layout.objective) == values[model.objective]


def altered(model, random):
    """With a few domains, constants or variables changed, so that the structure nearly holds."""
    variables, constraints = list(model.variables), list(model.constraints)
    for _ in range(random.randint(1, 3)):
        if random.random() < 0.4:
            index = random.randrange(len(variables))
            low = variables[index].domain[0][0] + random.randint(0, 2)
            high = min(variables[index].domain[-1][1], low + random.choice((0, 1, 30)))
            variables[index] = variables[index]._replace(domain=interval(min(low, high), high))
            continue
        index = random.randrange(len(constraints))
        name, args = constraints[index].name, list(constraints[index].args)
        place = random.randrange(len(args))
        items = list(args[place]) if isinstance(args[place], tuple) else [args[place]]
        if items and SIGNATURES[name][place] in "kK":
            items[random.randrange(len(items))] += random.choice((-9, -2, -1, 1))
        elif items:
            items[random.randrange(len(items))] = random.choice(items)
        args[place] = tuple(items) if isinstance(args[place], tuple) else items[0]
        constraints[index] = constraints[index]._replace(args=tuple(args))
    return model._replace(variables=tuple(variables), constraints=tuple(constraints))


@pytest.mark.parametrize("style", STYLES + PARALLEL_STYLES)
def test_a_structure_that_nearly_holds_gives_no_wrong_solution(style, seeds=20):
    plain = [(one_machine if style in STYLES else parallel_machines)(style, k)[0] for k in (0, 1)]
    assert sum(judge(Case(altered(plain[k % 2], Random(k)))) for k in range(seeds)) > seeds / 2


def test_a_task_that_gains_by_waiting_keeps_its_start_free():
    model, _ = one_machine("disjunctive", 0)
    assert not Layout(model._replace(maximize=True), relabel=False).successions


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("form", ["if", "product"])
def test_a_conditional_cost_of_lateness_is_no_gain_by_waiting(form, sign):
    model, lateness = models.Builder(), []
    starts, zero = model.integers(5, 0, 50), model.integer(0, 0)
    model.post("bee_disjunctive", starts, (model.integer(3, 3),) * 5)
    for due, start in enumerate(starts, 4):
        excess = model.sum([sign], [start], -sign * due, low=-50)
        late = model.define("int_lt_reif", zero, excess, high=1)
        if form == "if":
            branch = model.sum([1], [late], 1)
            lateness.append(model.define("array_var_int_element", branch, (zero, excess)))
        else:
            lateness.append(model.define("int_times", late, excess))
    assert len(Layout(model.minimise(lateness), relabel=False).successions) == (sign > 0)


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


def test_the_first_order_meets_deadlines_that_allow_no_other():
    model, deadlines = models.Builder(), tuple(Random(0).sample(range(1, 31), 30))
    order = model.integers(30, 1, 30)
    model.post("bee_all_different", order)
    for place, task in enumerate(order, 1):
        model.post(
            "int_le",
            model.integer(place, place),
            model.define("array_int_element", task, deadlines),
        )
    layout = Layout(model.minimise(order[:1]), relabel=False)
    assert not Annealing(layout, 0).walker.violations()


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
