"""Ranked goals and early stops."""

from contextlib import suppress

import pytest

from fzn_bee.model.options import Options
from fzn_bee.model.records import Goal, Model, Variable
from fzn_bee.runs.goals import optimise
from fzn_bee.search.events import Bound, Finished, Solution, Statistics, Status
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds.goals import judge, ranked_case

PAIR = Model((Variable("x", ((0, 200),)), Variable("y", ((0, 200),))), (), (0, 1), objective=0)
RANKED = """
include "experimental.mzn";
var 0..10: late; var 0..100: cost; var bool: spare;
constraint 10 * late + cost >= 60 + 5 * spare;
solve :: goal_hierarchy([{}]) {};
"""


def test_ranked_goals_agree_with_brute_force():
    for seed in range(80):
        with suppress(UndecidedError):
            judge(ranked_case(seed))


@pytest.mark.parametrize(
    ("options", "scale", "last", "status"),
    [
        (Options(gap=0.2), 1, 125, Status.SATISFIED),
        (Options(gap=0.19), 1, 110, Status.SATISFIED),
        (Options(gap=0.01), 1, 100, Status.COMPLETE),
        (Options(absolute_gap=10), 1, 110, Status.SATISFIED),
        (Options(absolute_gap=0.25), 100, 125, Status.SATISFIED),
        (Options(stop_after=1), 1, 200, Status.SATISFIED),
        (Options(stop_after=5), 1, 100, Status.COMPLETE),
    ],
)
def test_a_run_stops_as_soon_as_it_may(options, scale, last, status):
    def search(*_, sequel):
        yield Bound(100)
        yield from (Solution((value, 0), value, "") for value in (200, 125, 110, 100))
        yield Finished(Status.COMPLETE)

    events = list(optimise(PAIR._replace(objective_scale=scale), options, search))
    assert [e.objective for e in events if isinstance(e, Solution)][-1] == last
    assert events[-1] == Finished(status)


def test_an_unproved_goal_leaves_time_to_the_next_and_no_claim():
    calls = []

    def search(model, options, sequel):
        calls.append((model.variables[0].domain, options.time_limit))
        yield Solution((50, 9 - len(calls)), 0, "")
        yield Finished(Status.COMPLETE if model.objective else Status.SATISFIED)

    *_, best, end = optimise(PAIR._replace(later_goals=(Goal(1),)), Options(time_limit=100), search)
    assert (best.values, best.objective, end.status) == ((50, 7), 50, Status.SATISFIED)
    assert calls[0][1] <= 90 and calls[1][0] == ((0, 50),)


@pytest.mark.parametrize("ending", [Status.COMPLETE, Status.SATISFIED])
def test_ties_are_counted_only_if_the_earlier_goals_are_proved(ending):
    def search(model, options, sequel):
        yield Solution((50, 7), 0, "")
        if options.counting or options.all_optimal:
            yield Statistics({"solutions": 3})
        yield Finished(Status.COMPLETE if sequel else ending)

    options = Options(counting=True, all_optimal=True)
    events = optimise(PAIR._replace(later_goals=(Goal(1),)), options, search)
    totals = [event.values["solutions"] for event in events if isinstance(event, Statistics)]
    assert max(totals, default=0) == (3 if ending is Status.COMPLETE else 0)


@pytest.mark.parametrize(
    ("goals", "method", "answer"),
    [
        ("int_min_goal(late), sat_goal(spare), min_goal(cost)", "satisfy", (0, 65, "true")),
        ("max_goal(late), sat_goal(not spare)", "minimize cost", (10, 0, "false")),
    ],
)
def test_minizinc_prints_the_best_point_as_proved(command, tmp_path, goals, method, answer):
    (tmp_path / "m.mzn").write_text(RANKED.format(goals, method))
    done = command("minizinc", "--solver", "bee", tmp_path / "m.mzn")
    point = "late = {};\ncost = {};\nspare = {};\n".format(*answer)
    assert done.stdout == point + "----------\n==========\n"


def test_every_goal_resumes_from_the_checkpoint(command, tmp_path):
    (tmp_path / "m.fzn").write_text(
        "var 0..5: x :: output_var;\nvar 0..9: y :: output_var;\n"
        "constraint int_lin_le([-1,-1],[x,y],-6);\n"
        "solve :: goal_hierarchy([min_goal(x),min_goal(y)]) satisfy;\n"
    )
    for _ in range(2):
        done = command("fzn-bee", "--checkpoint", tmp_path / "saved", tmp_path / "m.fzn")
        assert done.stdout == "x = 0;\ny = 6;\n----------\n==========\n", done.stderr
