"""Cubes on this machine: the answers, the splitting, checkpoints and the front ends."""

import json
import os
from contextlib import closing
from functools import partial
from pathlib import Path
from random import Random

import pytest

import fzn_bee
from fzn_bee.model.errors import BeeError
from fzn_bee.model.options import Options, Tuning
from fzn_bee.model.records import INFINITY, domain_of
from fzn_bee.runs.cubes.cube import Cube, CubeTask
from fzn_bee.runs.cubes.pool import RETRIES
from fzn_bee.runs.cubes.splitting import Splitter, cut
from fzn_bee.runs.cubes.work import settle
from fzn_bee.runs.solve import solve
from fzn_bee.search.events import Bound, Caution, Finished, Solution, Status
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import tiny_case
from tests.runs.cube_models import counts, pigeons, queens, solutions

EXAMPLES = Path(__file__).parents[2] / "examples"
HASTY = Tuning(cube_slices=0)


def interrupted(model, options, after):
    """The first events of a run that is then dropped."""
    with closing(solve(model, options)) as events:
        return [event for _, event in zip(range(after), events, strict=False)]


@pytest.mark.parametrize("seed", range(60))
def test_an_interrupted_and_resumed_run_agrees_with_brute_force(seed, tmp_path):
    rng, (model, options, _) = Random(seed), tiny_case(f"cubes {seed}")
    options = options._replace(
        cubes=rng.choice((1, 3, 8)),
        workers=rng.choice((1, 2)),
        checkpoint=str(tmp_path / "run.json"),
        tuning=rng.choice((HASTY, Tuning())),
    )
    interrupted(model, options, rng.choice((0, rng.randrange(16))))
    *events, (status,) = solve(model, options)
    expected, found, wanted = all_solutions(model), solutions(events), options.solutions
    assert set(found) <= set(expected)
    if expected and model.objective is not None:
        sign = -1 if model.maximize else 1
        best = min(sign * row[model.objective] for row in expected)
        assert all(sign * event.value <= best for event in events if isinstance(event, Bound))
        expected, found = (
            [row for row in rows if sign * row[model.objective] == best]
            for rows in (expected, found)
        )
        wanted = None if options.all_optimal else 1
    listed, possible = (
        [tuple(row[v] for v in model.outputs) for row in rows] for rows in (found, expected)
    )
    total = len(set(possible))
    assert len(set(listed)) == len(listed) == min(total, wanted or total)
    if not expected:
        assert status is Status.UNSATISFIABLE
    elif model.objective is None and wanted == len(listed):
        assert status is Status.SATISFIED
    else:
        assert status is Status.COMPLETE


@pytest.mark.parametrize("count", [1, 2, 3, 7, 50])
def test_a_domain_is_cut_into_even_disjoint_ranges(count):
    values = [-9, -8, 0, 3, 4, 5, 20]
    pieces = [
        [v for v in values if low <= v <= high] for low, high in cut(domain_of(values), count)
    ]
    assert [value for piece in pieces for value in piece] == values
    assert len(pieces) == min(count, len(values))
    assert max(map(len, pieces)) - min(map(len, pieces)) <= 1


def test_the_variable_that_settles_most_is_chosen(parsed):
    lines = [f"var bool: {name} :: output_var;" for name in ("busy", "key", *"abcdefgh")]
    lines += [f"constraint bool_clause([busy,{x},{y}],[]);" for x in "abcd" for y in "efgh"]
    lines += [f"constraint bool_clause([{x},key],[]);" for x in "abcd"]
    lines += [f"constraint bool_clause([{x}],[key]);" for x in "efgh"]
    model = parsed("\n".join([*lines, "solve satisfy;"]))
    cubes = Splitter(model, CubeTask(Options(), {}, False), {}).split(Cube({}), 2)
    assert [cube.bounds for cube in cubes] == [{1: (0, 0)}, {1: (1, 1)}]


def test_named_variables_are_fixed_and_refuted_cubes_are_counted(parsed, tmp_path):
    file = tmp_path / "run.json"
    options = Options(solutions=None, split=("q2", "q0"), checkpoint=str(file))
    events = list(solve(parsed(queens(6)), options))
    assert len(solutions(events)) == 4
    closed = json.loads(file.read_text())["state"]["closed"]
    assert all(low == high for cube in closed for _, low, high in cube)
    assert len({variable for cube in closed for variable, _, _ in cube}) == 2
    assert 0 < counts(events)["cubesRefuted"] <= counts(events)["cubes"] - 4


def test_an_unknown_name_is_refused(parsed):
    with pytest.raises(BeeError, match=r"called 'q\[1\]'.*bee_split"):
        list(solve(parsed(queens(4)), Options(split=("q[1]",))))


def test_nothing_is_claimed_while_a_cube_is_open(parsed):
    events = list(solve(parsed(pigeons(16)), Options(cubes=2, time_limit=0.3)))
    assert events[-1] == Finished(Status.UNKNOWN)
    assert counts(events)["cubesClosed"] < counts(events)["cubes"]


def test_a_running_cube_takes_up_a_shared_bound(parsed, monkeypatch):
    class Parent:
        """Says that another cube has reached 0, which leaves this one nothing to prove."""

        def emit(self, event):
            assert not isinstance(event, Solution)

        def poll(self):
            return [0]

    monkeypatch.setattr("fzn_bee.runs.cubes.work.RESTART_RATIO", 0)
    model = parsed("var 0..9: c;\n" + pigeons(16).replace("satisfy", "minimize c"))
    outcome = settle(CubeTask(Options(), {}, True), Cube({}, budget=3), INFINITY, model, Parent())
    assert (outcome.left, outcome.refuted) == ([], 1)


@pytest.mark.parametrize("turns", [0, 10**9])
def test_a_cube_s_budget_changes_the_cubes_but_not_the_answers(parsed, turns):
    options = Options(solutions=None, cubes=2, tuning=Tuning(cube_slices=turns))
    listing = list(solve(parsed(queens(6)), options))
    refutation = list(solve(parsed(pigeons(7)), options))
    assert (len(solutions(listing)), listing[-1]) == (4, Finished(Status.COMPLETE))
    assert refutation[-1] == Finished(Status.UNSATISFIABLE)
    assert (counts(refutation)["cubes"] == 2) == (turns == 10**9)


def die_at_first(marks, deaths, *arguments):
    """A cube's job, whose process dies until that has happened often enough."""
    if arguments[1].budget is not None and len(earlier := list(marks.iterdir())) < deaths:
        (marks / str(len(earlier))).touch()
        os._exit(9)
    return settle(*arguments)


@pytest.mark.parametrize("deaths", [RETRIES, RETRIES + 1])
def test_a_killed_worker_s_cube_runs_again_a_few_times(parsed, tmp_path, monkeypatch, deaths):
    (marks := tmp_path / "marks").mkdir()
    monkeypatch.setattr("fzn_bee.runs.cubes.work.settle", partial(die_at_first, marks, deaths))
    run = solve(parsed(queens(6)), Options(solutions=None, cubes=1))
    if deaths > RETRIES:
        with pytest.raises(BeeError, match="a worker exited with code 9"):
            list(run)
        return
    events = list(run)
    assert (len(solutions(events)), events[-1]) == (4, Finished(Status.COMPLETE))
    assert ["runs again" in each.message for each in events if isinstance(each, Caution)] == [True]


def test_a_checkpoint_that_is_a_symbolic_link_stays_one(parsed, tmp_path):
    link, target = tmp_path / "link.json", tmp_path / "kept.json"
    link.symlink_to(target.name)
    list(solve(parsed(queens(4)), Options(checkpoint=str(link))))
    assert link.is_symlink()
    assert json.loads(target.read_text())["state"]["solutions"]


def test_a_checkpoint_survives_a_new_order_of_constraints(parsed, tmp_path):
    options = Options(solutions=None, cubes=8, checkpoint=str(tmp_path / "run.json"))
    *lines, goal = queens(7).splitlines()
    lines += ["constraint int_ne(q0, 70);", "constraint int_ne(q1, 71);"]
    before = interrupted(parsed("\n".join([*lines, goal])), options, 25)
    events = list(solve(parsed("\n".join([*lines[:7], *lines[:6:-1], goal])), options))
    assert 0 < counts(before)["cubesClosed"] == counts(events[:1])["cubesClosed"] < 8
    assert len(solutions(events)) == len(set(solutions(events))) == 40
    assert events[-1] == Finished(Status.COMPLETE)


def test_a_finished_listing_does_not_make_a_shorter_one_complete(parsed, tmp_path):
    options = Options(solutions=None, cubes=2, checkpoint=str(tmp_path / "run.json"))
    list(solve(parsed(queens(5)), options))
    events = list(solve(parsed(queens(5)), options._replace(solutions=3)))
    assert (len(solutions(events)), events[-1]) == (3, Finished(Status.SATISFIED))


@pytest.mark.parametrize(
    ("change", "size", "wanted", "cause"),
    [
        (str, 5, None, "another model"),
        (str, 4, 1, "another model, goal"),
        (lambda text: text[:-9], 4, None, "not a checkpoint"),
        (lambda text: text.replace('"version":1', '"version":2'), 4, None, "not version 1"),
        (lambda text: text.replace('"stage":0', '"stage":2'), 4, None, "is damaged"),
    ],
)
def test_another_file_is_refused_and_left_alone(parsed, tmp_path, change, size, wanted, cause):
    file = tmp_path / "run.json"
    options = Options(solutions=None, cubes=2, checkpoint=str(file))
    list(solve(parsed(queens(4)), options))
    file.write_text(text := change(file.read_text()))
    with pytest.raises(BeeError, match=cause):
        list(solve(parsed(queens(size)), options._replace(solutions=wanted)))
    assert file.read_text() == text


def test_a_checkpoint_that_cannot_be_written_fails_before_the_search(parsed, tmp_path):
    with pytest.raises(BeeError, match="cannot write"):
        next(solve(parsed(queens(4)), Options(checkpoint=str(tmp_path / "none" / "run.json"))))


def test_the_api(start_method, tmp_path):
    model = fzn_bee.Model()
    x, y = model.new_int(0, 9), model.new_int(0, 9)
    model.int_times(x, y, 12)
    assert sorted(each[x] for each in model.solutions(split=[y], workers=2)) == [2, 3, 4, 6]
    result = model.maximize(x, cubes=2, checkpoint=tmp_path / "run.json")
    assert (result.status, result[x]) == (Status.COMPLETE, 6)
    assert result.statistics["cubesClosed"] == result.statistics["cubes"]
    with pytest.raises(TypeError, match="list of variables"):
        model.solve(split=[3])


def test_minizinc_splits_on_the_annotation_and_shows_progress(command, tmp_path):
    text = (EXAMPLES / "queens.mzn").read_text().replace("n = 8", "n = 6")
    (tmp_path / "queens.mzn").write_text(text.replace("solve", "solve :: bee_split([row[2]])"))
    flags = "-a", "--verbose-solving", "--checkpoint", tmp_path / "run.json"
    for _ in "first", "resumed":
        done = command("minizinc", "--solver", "bee", *flags, tmp_path / "queens.mzn")
        assert (done.stdout.count("-" * 10), done.stdout.count("=" * 10)) == (4, 1)
        assert "cubes 6 of 6 closed" in done.stderr


def test_bumblebee_splits_on_names(command, tmp_path):
    text = "new_int(q[1], 1, 3)\nnew_int(y, 1, 2)\nint_neq(q[1], y)\nsolve satisfy(0)\n"
    (tmp_path / "model.bee").write_text(text)
    done = command("bumblebee", "--split", "q[1],y", "-s", tmp_path / "model.bee")
    assert (done.stdout.count("-" * 10), done.stdout.count("=" * 10)) == (4, 1)
    assert "cubesClosed=4" in done.stdout
