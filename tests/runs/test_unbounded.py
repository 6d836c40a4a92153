"""A status holds for 64-bit values, whatever range the first search gave unbounded integers."""

import json
import shutil
from pathlib import Path

import pytest

from fzn_bee.model.options import Options
from fzn_bee.model.ranges import LARGEST
from fzn_bee.runs import dimacs
from fzn_bee.runs.diagnosis.follow_up import with_conflict, with_proof
from fzn_bee.runs.solve import solve
from fzn_bee.search.events import Bound, Caution, Conflict, Finished, Phase, Solution, Status
from tests.fuzzing.kinds.unbounded import far_case, judge
from tests.runs.cube_models import counts, pigeons, solutions

CHECKPOINTS = Path(__file__).parent / "checkpoints"
BY_CASES = (CHECKPOINTS / "by-cases.fzn").read_text()
RUNAWAY = (CHECKPOINTS / "runaway.fzn").read_text()
TICK = """var int: tick :: output_var;
constraint int_lt(0, tick);
constraint int_mod(tick, 100000, 11);
constraint int_mod(tick, 99991, 20074);
solve satisfy;
"""
WAYS = pytest.mark.parametrize("way", [{}, {"workers": 2}, {"cubes": 3}], ids=str)


@pytest.fixture
def run(parsed):
    return lambda text, **options: list(solve(parsed(text), Options(**options)))


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("seed", range(25))
def test_answers_beyond_the_first_range_agree_with_brute_force(seed):
    judge(far_case(seed))


@WAYS
def test_a_solution_beyond_the_first_range_is_found(run, way):
    events = run(TICK, **way)
    assert events[-1] == Finished(Status.SATISFIED)
    assert [row[0] % (100000 * 99991) for row in solutions(events)] == [8000000011]
    (warning,) = of(Caution, events)
    assert "tick" in warning.message and "--int-limit" in warning.message
    assert counts(events)["assumedBounds"] == warning.message


@WAYS
@pytest.mark.parametrize(("goal", "optimum"), [("n", 100000), ("cost", 9000000000)])
def test_an_optimum_beyond_the_first_range_is_proved(run, way, goal, optimum):
    events = run(BY_CASES.replace("maximize n", f"maximize {goal}"), all_optimal=True, **way)
    assert (of(Solution, events)[-1].objective, events[-1].status) == (optimum, Status.COMPLETE)
    assert all(bound.value >= optimum for bound in of(Bound, events))


@WAYS
def test_an_explicit_limit_makes_the_status_relative(run, way):
    events = run(BY_CASES, int_limit=2**31 - 1, **way)
    assert (of(Solution, events)[-1].objective, events[-1].status) == (1000, Status.COMPLETE)
    assert "holds within that range" in of(Caution, events)[0].message
    assert run(TICK, int_limit=1000, **way)[-1] == Finished(Status.UNSATISFIABLE)


@WAYS
def test_a_count_includes_the_solutions_beyond_the_first_range(run, way):
    text = BY_CASES.replace("solve maximize n", "constraint set_in(n, {7, 60000});\nsolve satisfy")
    events = run(text, counting=True, solutions=None, **way)
    assert (counts(events)["solutions"], events[-1].status) == (2, Status.COMPLETE)


def test_bounds_that_follow_need_no_warning(run):
    events = run(RUNAWAY.replace("solve", "constraint int_le(3, x);\nsolve"))
    assert (of(Solution, events)[-1].objective, events[-1].status) == (3, Status.COMPLETE)
    assert not of(Caution, events)


def test_a_proof_that_a_slack_variable_cannot_touch_is_not_repeated(run):
    text = "var int: x;\nvar 0..9: y;\n" + pigeons(4).replace(
        "solve", "constraint int_le(y, x);\nsolve"
    )
    events = run(text)
    assert events[-1] == Finished(Status.UNSATISFIABLE)
    assert Phase("widening") not in events


def test_nothing_is_claimed_if_the_time_runs_out_beyond_the_first_range(run):
    """The pigeons must all fit only if `tick` has one of its far values."""
    *birds, _ = pigeons(16).splitlines()
    declarations = [line for line in birds if line.startswith("var")]
    clauses = [
        line.replace("bool_clause([", "bool_clause([near,")
        for line in birds
        if line not in declarations
    ]
    lines = ["var bool: near;", *declarations, *TICK.splitlines()[:-1], *clauses]
    lines += ["constraint int_le_reif(tick, 9, near);", "solve satisfy;"]
    events = run("\n".join(lines).replace("near,]", "near]"), time_limit=2)
    assert events[-1] == Finished(Status.UNKNOWN)


@WAYS
@pytest.mark.parametrize(("limit", "status"), [(None, Status.UNBOUNDED), (100, Status.SATISFIED)])
def test_a_ray_proves_a_linear_objective_unbounded(run, way, limit, status):
    events = run(RUNAWAY, int_limit=limit, all_optimal=True, **way)
    assert events[-1] == Finished(status)
    assert counts(events)["possiblyUnbounded"].startswith("the model may be unbounded: x reaches")
    assert abs(of(Solution, events)[-1].objective) < 2**32


@pytest.mark.parametrize(
    "definition", ["int_abs(x, z)", "int_div(x, 1000, z)", "int_max(x, 7, z)", "int_times(x, x, z)"]
)
def test_an_objective_that_runs_away_without_a_ray_gets_a_warning(run, definition):
    events = run(f"var int: x;\nvar int: z;\nconstraint {definition};\nsolve maximize z;")
    assert events[-1] == Finished(Status.SATISFIED)
    assert "may be unbounded" in of(Caution, events)[-1].message
    assert of(Solution, events)[-1].objective <= LARGEST


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_an_assumed_end_is_doubted_even_if_the_other_end_is_further_out(run, goal):
    factor = -1 if goal == "maximize" else 1
    text = f"var int: x;\nvar int: y;\nconstraint int_lin_le([3, {factor}], [x, y], 0);\n"
    assert run(f"{text}solve {goal} y;", int_limit=1000)[-1] == Finished(Status.SATISFIED)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("bounded", [True, False])
def test_within_a_limit_an_optimum_is_claimed_only_in_the_inner_half(run, sign, bounded):
    goal = "maximize" if (sign > 0) != bounded else "minimize"
    text = f"var int: x;\nconstraint int_lin_le([{-sign}], [x], -5);\nsolve {goal} x;"
    events = run(text, int_limit=1000)
    assert events[-1].status is (Status.COMPLETE if bounded else Status.SATISFIED)
    assert ("may be unbounded" in of(Caution, events)[-1].message) != bounded
    assert of(Solution, events)[-1].objective == sign * (5 if bounded else 1005)
    assert not of(Bound, events)


def test_ties_are_listed_when_the_optimum_is_in_the_inner_half(run):
    events = run(RUNAWAY.replace("minimize x", "minimize y"), int_limit=5, all_optimal=True)
    assert sorted(x for x, y, *_ in solutions(events) if y == 0) == list(range(-14, 1))
    assert events[-1] == Finished(Status.COMPLETE)


def test_a_conflict_holds_beyond_the_first_range(parsed):
    model = parsed(TICK.replace("solve", "constraint int_mod(tick, 2, 0);\nsolve"))
    options = Options()
    events = list(with_conflict(solve(model, options), model, options, True))
    assert events[-1] == Finished(Status.UNSATISFIABLE)
    assert [3] in of(Conflict, events)[-1].statements


def test_the_formulas_for_other_solvers_and_for_proofs_cover_64_bits(parsed, tmp_path):
    from pysat.formula import CNF
    from pysat.solvers import Cadical195

    list(dimacs.export(parsed(TICK), Options(), path := str(tmp_path / "tick.cnf")))
    assert Cadical195(bootstrap_with=CNF(from_file=path).clauses).solve()
    model = parsed(BY_CASES.replace("maximize n", "maximize cost"))
    events = with_proof(solve(model, Options()), model, Options(), str(tmp_path / "proof"))
    assert list(events)[-1] == Finished(Status.COMPLETE)


@pytest.mark.parametrize(
    ("name", "wanted", "status", "count"),
    [("sums", None, Status.COMPLETE, 21), ("runaway", 1, Status.UNBOUNDED, 1)],
)
def test_a_checkpoint_of_the_first_release_resumes(run, tmp_path, name, wanted, status, count):
    file = shutil.copy(CHECKPOINTS / f"{name}.json", tmp_path)
    events = run((CHECKPOINTS / f"{name}.fzn").read_text(), solutions=wanted, checkpoint=file)
    assert of(Solution, events)[0].strategy == "checkpoint"
    assert len(set(solutions(events))) == len(solutions(events)) == count
    assert events[-1] == Finished(status)


def test_closed_cubes_count_only_within_their_stored_range(run, tmp_path):
    file = shutil.copy(CHECKPOINTS / "by-cases.json", tmp_path)
    assert not json.loads(Path(file).read_text())["state"]["open"]
    for _ in "widened", "resumed":
        events = run(BY_CASES, cubes=2, checkpoint=file)
        assert (of(Solution, events)[-1].objective, events[-1].status) == (100000, Status.COMPLETE)
    assert {each.strategy for each in of(Solution, events)} == {"checkpoint"}
