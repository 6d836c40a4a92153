"""The keywords of solving, and what `help` and a type checker see."""

import inspect

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from fzn_bee import Model, Result, Session, Solution, Status
from fzn_bee.api.bee.templates import TEMPLATES
from tests.api import typed_program


@pytest.fixture
def model():
    return Model()


def ruler(model, count):
    marks = [model.new_int(0, count * count) for _ in range(count)]
    model.add(marks[at] < marks[at + 1] for at in range(count - 1))
    model.all_different(b - a for at, a in enumerate(marks) for b in marks[at + 1 :])
    return marks


def test_the_statistics_have_the_objective_and_its_bound(model):
    x = model.new_int(2, 9)
    result = model.maximize(3 - 2 * x, time_limit=float("inf"))
    assert result.objective == result.statistics["objective"] == -1
    assert result.statistics["objectiveBound"] == -1
    assert model.solve().objective is None and "objective" not in model.solve().statistics


def test_an_objective_leaves_no_trace(model):
    x = model.new_int(-3, 3)
    result = model.minimize(6 // x)
    assert result[x] == -1 and len(list(model.solutions())) == 7
    with pytest.raises(KeyError):
        result[model.new_int(0, 1)]


def test_objectives_are_optimised_in_rank_order(model):
    x, y = model.new_int(0, 9), model.new_int(0, 9)
    model.add(x + y >= 7)
    result = model.minimize([x + y, abs(x - y), -y])
    assert result[x, y] == [3, 4] and result.status is Status.COMPLETE and result.objective == 7
    assert model.maximize((x // 4, y - x))[x, y] == [8, 9]


def test_counting(model):
    xs = [model.new_int(1, 4) for _ in range(4)]
    model.all_different(xs)
    model.add(model.new_int(0, 9, hidden=True) > xs[0])
    assert model.count() == 24
    model.add(sum(xs) == 11)
    assert model.count() == 0
    with pytest.raises(TimeoutError):
        model.count(time_limit=0)


def test_a_hint_is_the_first_solution(model):
    marks, b = ruler(model, 4), model.new_bool()
    hinted = model.solve(hint={**dict(zip(marks, [2, 5, 11, 16], strict=True)), ~b: False})
    assert hinted[marks, b] == [[2, 5, 11, 16], True]
    seen = []
    assert model.minimize(marks[-1], hint=hinted, on_solution=seen.append).objective == 6
    assert seen[0][marks] == [2, 5, 11, 16]
    lengths = [solution.objective for solution in seen]
    assert lengths == sorted(set(lengths), reverse=True)
    assert model.solve(hint={marks[0]: 99, marks[1]: 0})


def test_a_callback_or_a_gap_ends_the_search_with_no_claim(model):
    marks = ruler(model, 7)
    result = model.minimize(marks[-1], on_solution=lambda solution: solution[marks[-1]] <= 49)
    assert result.status is Status.SATISFIED and result.statistics["solutions"] == 1
    result = model.minimize(marks[-1] + 10_000, gap=0.05)
    assert result.status is Status.SATISFIED
    assert 10_000 <= result.statistics["objectiveBound"] < result.objective


def test_a_proof_comes_with_its_formula(model, tmp_path):
    marks = ruler(model, 5)
    assert model.minimize(marks[-1], proof=tmp_path / "p.drat").objective == 11
    assert (tmp_path / "p.drat").read_text().split()[-1] == "0"
    with Solver(bootstrap_with=CNF(str(tmp_path / "p.drat.cnf"))) as solver:
        assert not solver.solve()


def test_a_conflict_names_the_lines_of_the_program(model):
    x, y = model.new_int(0, 9), model.new_int(0, 9)
    line = inspect.currentframe().f_lineno
    model.add(abs(x - y) >= 3)
    model.add(x != 4)
    model.table([x, y], [(1, 2), (5, 5)])
    blamed = model.solve(core=True).statistics["core"].splitlines()
    assert len(blamed) == 2 and str(line + 1) in blamed[0] and str(line + 3) in blamed[1]


def test_progress_is_one_line_that_ends_with_the_outcome(model, capsys):
    model.minimize(ruler(model, 4)[-1], progress=True)
    out, err = capsys.readouterr()
    last = err.rpartition("\r")[2]
    assert not out and err.count("\n") == 1
    assert "complete" in last and "objective 6  bound 6" in last


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"workers": 100_000}, ValueError, "at most 256"),
        ({"time_limit": float("nan")}, ValueError, "at least 0"),
        ({"gap": -0.1}, ValueError, "at least 0"),
        ({"hint": {"x": 1}}, TypeError, "a hint gives variables integer values"),
        ({"hint": {Model().new_bool(): 1}}, ValueError, "another model"),
        ({"on_solution": 3}, TypeError, "must be a function"),
    ],
)
def test_a_wrong_keyword_is_refused(model, options, error, message):
    with pytest.raises(error, match=message):
        model.minimize(model.new_bool(), **options)


def test_every_method_has_a_signature_and_a_docstring(model):
    for kind in (Model, Session, Result, Solution):
        for name, method in inspect.getmembers(kind, inspect.isfunction):
            if not name.startswith("_"):
                assert method.__doc__ and "args" not in inspect.signature(method).parameters, name
    for name, template in TEMPLATES.items():
        assert len(inspect.signature(getattr(model, name)).parameters) == len(template.kinds)
    x = model.new_int(0, 9)
    model.int_plus(x, z=9, y=2)
    assert model.solve()[x] == 7


def test_the_typed_program_runs():
    assert typed_program.program().status is Status.COMPLETE
