"""The benchmarks find, check, score and resume as their page says."""

import json
import math
import sys
from pathlib import Path

import pytest

from benchmarks import compiling, generated, instances, planning, solvers
from benchmarks.challenge import report, scoring
from benchmarks.challenge.checking import check
from benchmarks.challenge.records import Journal, Outcome, Run, Settings
from benchmarks.command import BenchmarkError
from fzn_bee.flatzinc.reader import parse

SETTINGS = Settings(30)


def made(outcome, objective=None, seconds=1.0, **more):
    progress = [] if objective is None else [(seconds, objective)]
    return Run(
        "a", "0", "s", "1", SETTINGS, "maximize", Outcome(outcome), seconds, progress, **more
    )


@pytest.mark.parametrize(
    ("run", "rival", "expected"),
    [
        (made("optimal", 5, 0.9), made("optimal", 5, 2.5), (0.75, 0.25)),
        (made("optimal", 5, 9), made("solved", 5), (1, 0)),
        (made("solved", 5), made("solved", 4), (1, 0)),
        (made("solved", 5), made("solved", 5, 9), (0.5, 0.5)),
        (made("solved", -5), made("wrong", 9), (1, 0)),
        (made("unknown"), made("error"), (0, 0)),
    ],
)
def test_a_point_is_shared_by_the_rules(run, rival, expected):
    assert (scoring.points(run, rival), scoring.points(rival, run)) == expected


def test_a_solver_s_name_is_text_in_the_report():
    name = r"a$\nonsense$<b>"
    run = made("optimal", 5)
    run.solver = name
    page = report.html({name: [run]}, SETTINGS)
    assert (page.count("<img"), "<b>" in page) == (2, False)


def test_only_a_checked_solution_refutes_a_proof():
    proofs = [made("optimal", 4), made("unsatisfiable")]
    assert scoring.cross_check([*proofs, made("solved", 5)])[:2] == proofs
    judged = scoring.cross_check([*proofs, made("solved", 5, checked=True)])
    assert [run.outcome for run in judged] == ["wrong", "wrong", "solved"]


def test_the_journal_drops_a_torn_line_and_refuses_what_does_not_compare(tmp_path):
    path, run = tmp_path / "runs.jsonl", made("solved", 5)
    Journal(path, SETTINGS).add(run)
    whole = path.read_text()
    path.write_text(whole + whole[:20])
    assert Journal(path, SETTINGS).runs == {run.key: run}
    assert path.read_text() == whole
    with pytest.raises(BenchmarkError, match="--seconds 30"):
        Journal(path, Settings(5))
    path.write_text(whole.replace('"version": 1', '"version": 2'))
    with pytest.raises(BenchmarkError, match="version 2"):
        Journal(path, SETTINGS)


def test_a_folder_pairs_models_with_their_data(tmp_path):
    for name in "a/m.mzn", "a/part.mzn", "a/1.dzn", "a/data/2.json", "b/alone.mzn":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("% solve" if "part" in name else "solve satisfy;")
    found = {each.name: len(each.files) for each in instances.find([tmp_path])}
    assert found == {"a/1": 2, "a/data/2": 2, "b/alone": 1}


@pytest.mark.parametrize(
    ("values", "objective", "right"), [([1, 3], 4, True), ([3, 3], 6, False), ([1, 3], 5, False)]
)
def test_the_checker_judges_values_and_objective(command, tmp_path, values, objective, right):
    command("minizinc", "--version")
    model = tmp_path / "m.mzn"
    model.write_text("array[0..1] of var 1..3: x; constraint x[0] < x[1]; solve maximize sum(x);")
    run = made("solved", objective)
    check(run, instances.Instance("m", (model,)), {"x": values}, solvers.look_up("gecode -G std"))
    assert (run.checked, run.outcome) == (right, "solved" if right else "wrong")


def test_a_race_resumes_reports_and_fails_on_a_miss(command, tmp_path):
    command("minizinc", "--version")
    words = sys.executable, "-m", "benchmarks.challenge", "--only", "knapsack/12", "--out", tmp_path
    root = Path(__file__).parents[2]
    first = command(*words, cwd=root)
    assert first.returncode == 0, first.stdout + first.stderr
    assert (tmp_path / "report.html").read_text().count("<img") == 2
    again = command(*words, "--need", "gecode=100", cwd=root)
    assert again.returncode == 1
    assert "2 of 2 runs" in again.stdout


def test_compiling_reports_a_formula_or_the_cause(tmp_path):
    text, path = generated.timetable(8), tmp_path / "m.fzn"
    assert parse(text) == parse(text, scan=False)
    path.write_text(text)
    good = compiling.compile_file(path)
    assert good.clauses > 0
    path.write_text("constraint nonsense(1);\nsolve satisfy;\n")
    bad = compiling.compile_file(path)
    assert bad.seconds == math.inf
    assert "nonsense" in bad.note


def test_a_configuration_file_is_not_taken_for_a_registered_solver(command, monkeypatch, tmp_path):
    command("fzn-bee", "register", "--dir", str(tmp_path / "registered"))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path / "registered"))
    own = json.loads((tmp_path / "registered" / "bee.msc").read_text())
    (tmp_path / "bare").mkdir()
    (other := tmp_path / "other.msc").write_text(json.dumps(own | {"mznlib": "bare"}))
    model = tmp_path / "m.mzn"
    model.write_text('include "globals.mzn"; array[1..3] of var 1..3: x; constraint circuit(x);')
    (instance,) = instances.find([model], "")
    for solver, native in (("bee", True), (str(other), False)):
        with compiling.flattened(instance, solver) as path:
            assert ("bee_circuit" in path.read_text()) == native


@pytest.mark.parametrize("family", planning.FAMILIES, ids=lambda family: family.name)
def test_a_planning_model_is_flattened_once_and_solved(command, monkeypatch, tmp_path, family):
    command("minizinc", "--version")
    path = planning.flatzinc(family, 5, tmp_path)
    monkeypatch.delattr(planning, "flattened")
    assert planning.flatzinc(family, 5, tmp_path) == path
    assert planning.first_solution(path).objective > 0


def test_a_planning_run_without_a_solution_gives_the_cause(tmp_path):
    run = planning.first_solution(tmp_path / "missing.fzn")
    assert run.seconds == math.inf
    assert "missing.fzn" in run.note


def test_runs_without_a_formula_count_as_slowest():
    runs = [compiling.Compiled(0.1, 50)] * 8 + [compiling.Compiled(math.inf, 50)] * 2
    assert [holds for _, holds in compiling.instance_targets(runs)] == [True, False, True, True]
