"""Tours and deliveries, as people write them, are searched as orders to brute force's optimum."""

from itertools import pairwise, permutations
from random import Random

import pytest

from fzn_bee.local.annealing import Annealing
from fzn_bee.local.building.layout import Layout
from tests.fuzzing.cases import Case
from tests.fuzzing.kinds.local import judge, walk
from tests.local import models
from tests.local.test_moves import costs, shortest_tour
from tests.local.test_structure import altered

SIZE = 6
DEMANDS, CAPACITY = (0, 4, 3, 5, 2, 3), 10


def lifted_rows(matrix):
    """A Boolean for each arc, with Desrochers and Laporte's rows."""
    model, places = models.Builder(), range(SIZE)
    arcs = {arc: model.integer(0, 1) for arc in permutations(places, 2)}
    ranks = model.integers(SIZE, 1, SIZE)
    for side in (0, 1):
        for place in places:
            own = tuple(x for arc, x in arcs.items() if arc[side] == place)
            model.post("int_lin_eq", (1,) * len(own), own, 1)
    for i, j in permutations(places[1:], 2):
        terms = ranks[i], ranks[j], arcs[i, j], arcs[j, i]
        model.post("int_lin_le", (1, -1, SIZE, SIZE - 2), terms, SIZE - 1)
    length = model.sum([matrix[i][j] for i, j in arcs], [*arcs.values()])
    return model.minimise([length]), shortest_tour(matrix)


def shortest_deliveries(matrix):
    """By two vehicles."""
    return min(
        sum(matrix[a][b] for a, b in pairwise((0, *order[:cut], 0, *order[cut:], 0)))
        for order in permutations(range(1, SIZE))
        for cut in range(SIZE)
        if max(sum(DEMANDS[i] for i in part) for part in (order[:cut], order[cut:])) <= CAPACITY
    )


def conditional_loads(matrix):
    """A circuit with two copies of the depot, whose loads rise where `next[i] > 2`."""
    model, places = models.Builder(), (0, *range(SIZE))
    successors, two = model.integers(len(places), 1, len(places)), model.integer(2, 2)
    loads = tuple(model.integer(0, CAPACITY if place else 0) for place in places)
    model.post("bee_circuit", successors, 1)
    lengths = []
    for place, successor, load in zip(places, successors, loads, strict=True):
        after = model.define("array_var_int_element", successor, loads)
        demand = model.define("array_int_element", successor, tuple(DEMANDS[i] for i in places))
        rises = model.define("int_lin_eq_reif", (1, -1, -1), (after, load, demand), 0, high=1)
        model.post("bool_clause", (model.define("int_le_reif", successor, two, high=1), rises), ())
        row = tuple(matrix[place][i] for i in places)
        lengths.append(model.define("array_int_element", successor, row))
    return model.minimise(lengths), shortest_deliveries(matrix)


def one_array(matrix):
    """The visits in order, with a return to the depot among them."""
    model, cells = models.Builder(), sum(matrix, ())
    depot, visits = model.integer(1, 1), model.integers(SIZE, 1, SIZE)
    for place in range(2, SIZE + 1):
        label = model.integer(place, place)
        here = tuple(model.define("int_eq_reif", each, label, high=1) for each in visits)
        model.post("int_lin_eq", (1,) * SIZE, here, 1)
    load = model.integer(0, 0)
    for visit in visits:
        total = model.sum((1, 1), (load, model.define("array_int_element", visit, DEMANDS)))
        away = model.define("int_ne_reif", visit, depot, high=1)
        load = model.define("int_times", total, away, high=CAPACITY)
    arcs = pairwise((depot, *visits, depot))
    indices = [model.sum((SIZE, 1), arc, -SIZE, 1, len(cells)) for arc in arcs]
    lengths = [model.define("array_int_element", each, cells) for each in indices]
    return model.minimise(lengths), shortest_deliveries(matrix)


STYLES = lifted_rows, conditional_loads, one_array


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(3))
def test_the_order_decides_everything_else(style, seed):
    model, least = style(models.distances(SIZE, seed))
    layout = Layout(model, relabel=False)
    assert len(layout.arrangements) == 1
    assert not layout.free[:-1]
    walk(model, layout, Annealing(layout, seed))
    assert least in costs(model)


def test_lifted_rows_may_lack_some_arcs():
    model, _ = lifted_rows(models.distances(SIZE))
    variables = list(model.variables)
    for arc in (7, 16, 17):
        variables[arc] = variables[arc]._replace(domain=((0, 0),))
    model = model._replace(variables=tuple(variables))
    layout = Layout(model, relabel=False)
    assert not layout.free[:-1]
    assert walk(model, layout, Annealing(layout, 1), rounds=30)


@pytest.mark.parametrize("style", STYLES)
def test_a_route_that_nearly_holds_gives_no_wrong_solution(style, seeds=20):
    model, _ = style(models.distances(SIZE))
    assert sum(judge(Case(altered(model, Random(k)))) for k in range(seeds)) > seeds / 4
