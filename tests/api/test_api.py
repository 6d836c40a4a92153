"""The Python API, as its users call it."""

import doctest
import re
import runpy
from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pytest
from pysat.solvers import Solver

import fzn_bee.api.model
from fzn_bee import Model, Status

ROOT = Path(__file__).parents[2]


@pytest.fixture
def model():
    return Model()


def test_reads_values_in_the_shape_that_they_are_asked_for(model):
    x, y, b = model.new_int(0, 5, name="x"), model.new_int([-3, 7]), model.new_bool()
    model.int_plus(x, y, 9)
    model.int_gt_reif(x, y, -b)
    result = model.solve()
    assert result[x] == 2
    assert result[b] is True and result[~b] is False
    assert result[{"row": (x, [y, 4])}] == {"row": [2, [7, 4]]}
    assert repr(result.solution) == "Solution(x=2, x1=7, b2=1)"
    assert "satClauses" in result.statistics


def test_an_unsatisfiable_model_gives_a_false_result(model):
    xs = [model.new_int(1, 2) for _ in range(3)]
    model.int_array_allDiff(xs)
    result = model.solve()
    assert not result and result.status is Status.UNSATISFIABLE
    assert list(model.solutions()) == []
    with pytest.raises(LookupError, match="unsatisfiable"):
        result[xs]


def test_optimises_both_ways_and_can_be_extended_afterwards(model):
    x, y = model.new_int(-6, 6), model.new_int(-6, 6)
    model.int_times(x, y, 12)
    assert model.minimize(x)[x, y] == [-6, -2]
    model.int_neq(y, 2)
    result = model.maximize(x)
    assert result[x, y] == [4, 3] and result.status is Status.COMPLETE


def test_hidden_variables_do_not_tell_solutions_apart(model):
    x, y = model.new_int(1, 3), model.new_int(1, 3, hidden=True)
    model.int_leq(x, y)
    assert sorted(solution[x] for solution in model.solutions()) == [1, 2, 3]


def test_enumeration_can_be_left_early_and_never_ends_silently(model):
    xs = [model.new_int(0, 9) for _ in range(30)]
    assert len({tuple(solution[xs]) for solution in islice(model.solutions(), 5)}) == 5
    with pytest.raises(TimeoutError):
        list(model.solutions(time_limit=0.05))


def test_a_compiled_formula_suits_any_solver(model):
    xs = [model.new_int(1, 5) for _ in range(3)]
    for x, y in combinations(xs, 2):
        model.int_lt(x, y)
    model.int_array_plus(xs, 11)
    cnf = model.compile()
    assert max(abs(literal) for clause in cnf.clauses for literal in clause) <= cnf.variable_count
    with Solver(bootstrap_with=cnf.clauses) as solver:
        assert solver.solve()
        assert cnf.decode(solver.get_model())[xs] == [2, 4, 5]


def test_literals_of_a_compiled_formula_can_be_assumed(model):
    x, y, b = model.new_int(0, 9), model.new_int(0, 9), model.new_bool()
    model.int_lt_reif(x, y, b)
    cnf = model.compile()
    assumptions = [-cnf.at_most(x, 7), cnf.at_most(-b, 0)]
    with Solver(bootstrap_with=cnf.clauses) as solver:
        assert solver.solve(assumptions)
        assert cnf.decode(solver.get_model())[x, y, b] == [8, 9, True]
    with pytest.raises(ValueError, match="not in the model"):
        cnf.at_most(model.new_bool(), 0)


def test_decoding_refuses_what_is_no_model_of_the_formula(model):
    model.bool_array_or([model.new_bool() for _ in range(3)])
    with pytest.raises(ValueError, match="do not satisfy"):
        model.compile().decode([])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda m, x, b: m.int_plus(x, x), TypeError, "int_plus takes 3 arguments, not 2"),
        (lambda m, x, b: m.bool_eq(b, x), TypeError, "a Boolean, not x, in argument 2 of bool_eq"),
        (lambda m, x, b: m.bool_eq(b, 2), TypeError, "expected a Boolean, not 2"),
        (lambda m, x, b: m.int_eq(x, 1.5), TypeError, "expected an integer, not 1.5"),
        (lambda m, x, b: m.int_eq(x, 2**70), ValueError, "64 bits"),
        (lambda m, x, b: m.int_array_plus(x, 3), TypeError, "a list of integers, not x"),
        (lambda m, x, b: m.int_array_lin_eq([x], [x], 3), TypeError, "an integer constant"),
        (lambda m, x, b: m.int_array_lin_eq([1, 2], [x], 3), ValueError, "different lengths"),
        (lambda m, x, b: m.int_array_sum_modK([x], 0, x), ValueError, "must be positive"),
        (lambda m, x, b: m.int_array_max([], x), ValueError, "the list is empty"),
        (lambda m, x, b: m.int_array_times([2**60] * 3, x), ValueError, "128 bits"),
        (lambda m, x, b: m.int_eq(x, Model().new_int(1, 2)), ValueError, "another model"),
        (lambda m, x, b: m.int_array_alldiff([x]), AttributeError, "mean int_array_allDiff"),
        (lambda m, x, b: m.new_int(3, 2), ValueError, "empty domain"),
        (lambda m, x, b: m.new_int(3), TypeError, "two bounds or one list"),
        (lambda m, x, b: m.new_bool(name=3), TypeError, "a name must be"),
        (lambda m, x, b: m.minimize("x"), TypeError, "expected an integer"),
        (lambda m, x, b: m.solve(timelimit=3), TypeError, "did you mean time_limit"),
        (lambda m, x, b: m.solve(time_limit="3"), TypeError, "must be of type float"),
        (lambda m, x, b: m.solve(workers=0), ValueError, "at least 1"),
        (lambda m, x, b: m.solve(without=["cores", "luck"]), ValueError, "not 'luck'"),
        (lambda m, x, b: m.solutions(sums="adder"), ValueError, "one of 'hybrid'"),
        (lambda m, x, b: m.solve()[m.new_bool(hidden=True)], KeyError, "not a variable of"),
        (lambda m, x, b: not b, TypeError, "read it from a solution"),
    ],
)
def test_a_wrong_call_raises_at_once_and_changes_nothing(model, call, error, message):
    x, b = model.new_int(1, 3, name="x"), model.new_bool()
    with pytest.raises(error, match=message):
        call(model, x, b)
    assert len(list(model.solutions())) == 6


def test_the_labelling_example_prints_a_magic_labelling():
    scope = runpy.run_path(str(ROOT / "examples" / "vmtl.py"))
    label = scope["model"].solve()[scope["label"]]
    assert sorted(label.values()) == list(range(1, 9))
    assert {sum(label[part] for part in label if v in part) for v in range(1, 5)} == {14}


def test_the_documented_examples_run():
    assert doctest.testmod(fzn_bee.api.model).failed == 0
    page = (ROOT / "docs" / "python.md").read_text()
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(sessions, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


def test_equations_are_literals(model):
    x, y = model.new_int(1, 6), model.new_int(3, 5)
    model.bool_array_or([x == 3, x == 5])
    model.bool_array_or([x != y])
    assert sorted(s[x, y] for s in model.solutions()) == [[3, 4], [3, 5], [5, 3], [5, 4]]


def test_as_a_truth_value_an_equation_is_identity(model):
    x, y, b = model.new_int(1, 6), model.new_int(1, 6), model.new_bool()
    stranger, twice_negated = Model().new_int(1, 6), ~-b
    assert x == x and x != y and x != 3 and x != stranger and b != ~b and b == twice_negated
    assert not (x == y or x == 3 or x == 1.5 or x == "x0" or x != x)
    assert x in [0, None, stranger, y, x] and x not in [0, 2**80, np.float64(1), y, b]
    assert {0: "zero", stranger: "stranger", x: "x", ~b: "not b"}[x] == "x"
    assert {b: 1, ~b: 2}[-b] == 2
