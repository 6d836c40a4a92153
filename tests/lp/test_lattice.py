"""Reduced bases, against every solution of small equations, and the search on large ones."""

from itertools import product
from operator import mul
from random import Random

import numpy as np
import pytest

from fzn_bee.check.solution import violation
from fzn_bee.lp.lattice import solutions
from fzn_bee.model.options import Options
from fzn_bee.search.strategies.relaxation.lattice import LatticeSearch
from fzn_bee.search.strategies.table import strategies
from tests.fuzzing.printing import model_of
from tests.search.harness import compiled, take_turns


def test_the_basis_reaches_exactly_the_solutions_in_the_box():
    rng, solved = Random(0), 0
    for _ in range(60):
        box = [(low := rng.randint(-3, 3), low + rng.randint(1, 6)) for _ in range(4)]
        rows = [[rng.randint(-30, 30) or 1 for _ in box] for _ in range(rng.randint(1, 2))]
        points = np.array(list(product(*[range(low, high + 1) for low, high in box])))
        totals = (rows @ points[rng.randrange(len(points))] + rng.choice((0, 0, 1))).tolist()
        expected, reached = points[(points @ np.array(rows).T == totals).all(axis=1)], []
        if lattice := solutions(rows, totals, box):
            multiples = np.array(list(product(*[range(-m, m + 1) for m in lattice.limits])))
            found = lattice.origin + multiples @ lattice.basis
            lower, upper = np.array(box).T
            reached = found[((lower <= found) & (found <= upper)).all(axis=1)].tolist()
        assert sorted(reached) == expected.tolist()
        solved += bool(reached)
    assert solved > 30


@pytest.mark.parametrize(
    ("count", "top", "size", "equations"),
    [(22, 12, 10**17, 1), (24, 1, 10**7, 1), (20, 1, 100, 3), (70, 3, 10**4, 1)],
)
def test_large_coefficients_get_a_solution(count, top, size, equations, monkeypatch):
    monkeypatch.setattr("fzn_bee.compiler.linear.equations.VARIABLES", 26)
    rng, xs = Random(count), tuple(range(count))
    planted = [rng.randint(0, top) for _ in xs]
    rows = [tuple(rng.randrange(1, size) for _ in xs) for _ in range(equations)]
    constraints = [("int_lin_eq", row, xs, sum(map(mul, row, planted))) for row in rows]
    constraints.append(("int_lin_le", (1, 1, 1), xs[:3], sum(planted[:3])))
    model = model_of([((0, top),)] * count, constraints)
    compilation = compiled(model)
    take_turns(compilation, LatticeSearch)
    assert violation(model, compilation.context.incumbent.best) is None


@pytest.mark.parametrize("width", [0, 1, 500])
def test_two_inequalities_that_leave_little_room_count_as_an_equation(width):
    rng, xs = Random(width), tuple(range(18))
    row = tuple(rng.randrange(10**14) for _ in xs)
    total = sum(c * rng.randint(0, 9) for c in row)
    sides = [(row, xs, total + width), (tuple(-c for c in row), xs, -total)]
    model = model_of([((0, 9),)] * 18, [("int_lin_le", *side) for side in sides])
    compilation = compiled(model)
    take_turns(compilation, LatticeSearch)
    assert violation(model, compilation.context.incumbent.best) is None


def test_amounts_that_are_looked_up_count_as_coefficients():
    rng, choices = Random(0), range(10)
    tables = [tuple(rng.randrange(10**6) for _ in range(3)) for _ in choices]
    constraints = [("array_int_element", x, tables[x], 10 + x) for x in choices]
    constraints.append(("int_lin_eq", (1,) * 10, (*range(10, 20),), sum(map(rng.choice, tables))))
    model = model_of([((1, 3),)] * 10 + [((0, 10**6),)] * 10, constraints)
    compilation = compiled(model)
    take_turns(compilation, LatticeSearch)
    assert violation(model, compilation.context.incumbent.best) is None


def test_the_search_can_go_without_it():
    assert LatticeSearch in strategies(Options())
    assert LatticeSearch not in strategies(Options(without=frozenset({"lattice"})))


@pytest.mark.parametrize("top", [1, 9])
def test_a_sum_with_a_free_total_is_left_alone(top):
    total = ("int_lin_eq", (101, 203, 307, 409, -1), (0, 1, 2, 3, 4), 0)
    model = model_of([((0, top),)] * 4 + [((0, 9999),)], [total, ("int_ne", 4, 0)])
    assert not LatticeSearch(compiled(model)).applies()
