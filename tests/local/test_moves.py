"""Moves keep tours whole, and lead to the optimum of small models."""

from itertools import pairwise, permutations
from random import Random

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.local import operations as ops
from fzn_bee.local.annealing import Annealing, Rates
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.solver import Solver
from tests.fuzzing.kinds.local import walk
from tests.local import models

MATRIX = models.distances(7)
TOURS = {
    ops.CIRCUIT: models.circuit(MATRIX),
    ops.SEQUENCE: models.sequence(MATRIX),
    ops.SUBCIRCUIT: models.subcircuit(MATRIX, 5000),
}


def shortest_tour(matrix):
    orders = permutations(range(1, len(matrix)))
    return min(sum(matrix[a][b] for a, b in pairwise((0, *order, 0))) for order in orders)


def costs(model, slices=30):
    """Of the solutions that local search gives, each of which is checked."""
    solver = Solver(model, 0)
    for _ in range(slices):
        solver.run(100_000)
        if (values := solver.solution()) is not None:
            assert not violation(model, values)
            yield values[model.objective]


@pytest.mark.parametrize("shape", TOURS)
def test_no_move_breaks_a_tour(shape):
    layout = Layout(TOURS[shape], relabel=False)
    assert [each.shape for each in layout.arrangements] == [shape]
    annealing, seen = Annealing(layout, 0), set()
    annealing.share_moves(repairing=False)
    # Nothing costs anything, so every move is taken.
    annealing.walker.set_rates(Rates(0.0, 1e9, 1000, 1.0, 0.0, 1.0, 1.0, 1.0, False))
    for _ in range(300):
        annealing.walker.run(200, False)
        assert not annealing.walker.violations()
        seen.add(tuple(annealing.walker.value(node) for node in layout.inputs[:-1]))
    assert len(seen) > 50
    assert walk(TOURS[shape], layout, Annealing(layout, 1))


@pytest.mark.parametrize("shape", TOURS)
def test_the_shortest_tour_is_found(shape):
    assert shortest_tour(MATRIX) in costs(TOURS[shape])


def test_the_first_packing_is_as_good_as_first_fit_decreasing():
    weights, loads = Random(0).choices(range(15, 66), k=40), []
    for weight in sorted(weights, reverse=True):
        place = next((i for i, load in enumerate(loads) if load + weight <= 100), len(loads))
        loads[place : place + 1] = [sum(loads[place : place + 1]) + weight]
    assert next(costs(models.packing(weights, 100))) <= len(loads)


def test_a_packing_that_first_fit_misses_is_found():
    # Six full bins. First fit decreasing needs seven.
    assert 6 in costs(models.packing([44, 33, 23] * 6, 100), slices=100)


def test_a_warm_start_cannot_put_a_decision_in_a_hole_of_its_domain():
    model = models.Builder()
    x = model.integer(0, 3)
    model.variables[x] = model.variables[x]._replace(domain=((0, 0), (3, 3)))
    hit = model.define("int_eq_reif", x, model.integer(2, 2), high=1)
    model = model.minimise([model.sum([-1], [hit], 1)])._replace(warm_start=((hit, 1),))
    assert list(costs(model, slices=3)) == [1]
