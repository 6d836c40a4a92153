"""A table's column that follows from the others is computed, and is no decision."""

from itertools import product
from random import Random

import pytest

from fzn_bee.local.annealing import Annealing
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.building.tables import Tables
from tests.fuzzing.printing import model_of


@pytest.mark.parametrize("missing", [0, 3])
@pytest.mark.parametrize("column", range(3))
def test_exactly_the_rows_have_no_penalty_and_each_has_its_cost(column, missing):
    rng = Random(column)
    pairs = rng.sample([*product(range(-1, 2), range(2, 6))], 12 - missing)
    costs = {pair: rng.randint(0, 50) for pair in pairs}
    cells = [n for pair, cost in costs.items() for n in (*pair[:column], cost, *pair[column:])]
    xs = (*(0, 1)[:column], 2, *(0, 1)[column:])
    model = model_of([((-2, 2),), ((1, 6),), ((0, 40),)], [("bee_table", xs, cells)], objective=2)
    layout = Layout(model, relabel=False)
    annealing = Annealing(layout, 0)
    for pair in product(range(-2, 3), range(1, 7)):
        annealing.states.go_to(annealing.states.suggest(dict(enumerate(pair))))
        allowed = costs.get(pair, 99) <= 40
        assert (not annealing.walker.violations()) == allowed
        assert not allowed or annealing.walker.value(layout.objective) == costs[pair]


@pytest.mark.parametrize("cells", [(), (0, 0, 0, 1, 1, 0), (0, 0, 90, 50)], ids=str)
def test_an_empty_table_a_relation_and_a_sparse_function_have_none(cells):
    model = model_of(["int", "int"], [("bee_table", (0, 1), cells)])
    assert Tables().function(model.constraints[0]) is None
