"""The equations that a permutation implies together with sums."""

from itertools import permutations
from random import Random

import pytest

from fzn_bee import Model


def test_the_rule_of_45_fixes_the_cell_outside_the_cages():
    model = Model()
    row = [model.new_int(1, 9) for _ in range(9)]
    model.int_array_allDiff(row)
    model.int_array_plus(row[:4], 21)
    model.int_array_plus(row[4:8], 19)
    cnf = model.compile()
    assert (cnf.at_most(row[8], 4), cnf.at_most(row[8], 5)) == (-1, 1)


@pytest.mark.parametrize("seed", range(30))
def test_no_solution_is_lost(seed):
    random, model = Random(seed), Model()
    values = random.sample(range(-3, 6), 5 + (seed % 5 == 0))
    xs = [model.new_int(values) for _ in range(5)]
    model.int_array_allDiff(xs)
    expected = list(permutations(values, 5))
    planted = random.choice(expected)
    for _ in range(random.randint(1, 3)):
        weights = [random.choice([0, 1, 1, 1, -1, 2]) for _ in xs]
        total = sum(map(int.__mul__, weights, planted))
        model.int_array_lin_eq(weights, xs, total)
        expected = [row for row in expected if sum(map(int.__mul__, weights, row)) == total]
    assert sorted(tuple(solution[xs]) for solution in model.solutions()) == sorted(expected)
