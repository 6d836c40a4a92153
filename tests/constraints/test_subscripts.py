"""Equations that give an array's index, against brute force."""

from itertools import product
from random import Random

import pytest
from pysat.solvers import Solver

from fzn_bee.compiler.pipeline import compile_model
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model, Variable, domain_of
from tests.fuzzing.cases import Case
from tests.fuzzing.oracles import judge


def access(rng, sizes, strides):
    """The subscripts, then the index, then an entry of a random table. A few cells are barred."""
    cells = [1 + sum(map(int.__mul__, strides, way)) for way in product(*map(range, sizes))]
    table = tuple(rng.randrange(4) for _ in range(max(cells)))
    variables = [Variable(f"x{place}", ((0, size - 1),)) for place, size in enumerate(sizes)]
    variables.append(Variable("index", domain_of(c for c in cells if rng.random() < 0.9)))
    variables.append(Variable("entry", ((0, 3),)))
    index = len(sizes)
    constraints = (
        Constraint("int_lin_eq", ((*strides, -1), tuple(range(index + 1)), -1)),
        Constraint("array_int_element", (index, table, index + 1)),
    )
    return Model(tuple(variables), constraints, tuple(range(len(variables))))


@pytest.mark.parametrize("encoding", ["eager", "lazy"])
@pytest.mark.parametrize(
    ("sizes", "strides"),
    [
        ((3, 4), (4, 1)),
        ((3, 2, 3), (6, 3, 1)),
        ((3, 2, 3), (4, 2, 1)),  # some cells have two tuples
        ((2, 2, 2, 3), (12, 6, 3, 1)),
        ((3, 3, 2), (1, 20, 5)),
    ],
)
def test_an_access_has_exactly_its_solutions(sizes, strides, encoding):
    for seed in range(4):
        model = access(Random(seed), sizes, strides)
        options = Options(encoding=encoding, solutions=None)
        judge(Case(model, options))
        judge(Case(model._replace(objective=len(sizes), maximize=seed % 2 == 0), Options()))


def test_barring_the_cells_of_a_middle_subscript_rules_it_out_by_propagation():
    model = access(Random(1), (3, 3, 3), (9, 3, 1))
    formula = compile_model(model, Options())
    index, middle = formula.problem.integer(3), formula.problem.integer(1)
    eq = formula.encoder.eq
    barred = [-eq(index, cell) for cell in index.values() if (cell - 1) // 3 % 3 == 1]
    with Solver("minisat22", formula.clauses) as solver:
        consistent, implied = solver.propagate(barred)
    assert consistent
    assert -eq(middle, 1) in implied
