"""What the portfolio makes of its workers' reports. The workers here follow scripts."""

import os
from functools import partial

import pytest

from fzn_bee.model.errors import BeeError, TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Variable
from fzn_bee.runs import portfolio
from fzn_bee.runs.solve import solve as solve_model
from fzn_bee.search.events import Bound, Caution, Finished, Narrowed, Solution, Statistics, Status

pytestmark = pytest.mark.usefixtures("start_method")

SATISFY = Model((Variable("x", ((0, 9),)),), (), (0,))
MINIMIZE = SATISFY._replace(objective=0)
MAXIMIZE = MINIMIZE._replace(maximize=True)
HEAR, DIE = "wait for another worker's news", "die"


def found(value):
    return Solution([value], value, "script")


def follow(scripts, model, options, rank, link):
    for step in scripts[rank]:
        if isinstance(step, Status):
            return step
        if isinstance(step, Exception):
            raise step
        if step == DIE:
            os._exit(1)
        link.receive() if step == HEAR else link.emit(step)
    while True:
        link.receive()


@pytest.fixture
def solve(monkeypatch):
    def run(model, *scripts, **options):
        monkeypatch.setattr(portfolio, "_search", partial(follow, scripts))
        options = Options(**{"workers": len(scripts), "time_limit": 60, **options})
        return list(solve_model(model, options))

    return run


@pytest.mark.parametrize(("model", "sign"), [(MINIMIZE, 1), (MAXIMIZE, -1)])
def test_only_improvements_pass_and_a_shared_bound_concludes(solve, model, sign):
    first = [found(5 * sign), HEAR, Bound(1 * sign), Bound(0), Bound(3 * sign)]
    second = [HEAR, found(7 * sign), found(5 * sign), found(3 * sign)]
    assert solve(model, first, second) == [
        *(found(5 * sign), found(3 * sign), Bound(1 * sign), Bound(3 * sign)),
        Finished(Status.COMPLETE),
    ]


def test_narrowed_bounds_go_to_the_other_workers_alone(solve):
    first, second = [Narrowed({0: (3, 4)}, 5)], [HEAR, found(3), Status.COMPLETE]
    assert solve(MINIMIZE, first, second) == [found(3), Finished(Status.COMPLETE)]


def test_a_warning_is_given_once_and_does_not_change_the_conclusion(solve):
    caution = Caution("the model is too large to encode")
    first, second = [caution, Bound(3)], [HEAR, caution, found(3)]
    assert solve(MINIMIZE, first, second) == [
        *(caution, Bound(3), found(3)),
        Finished(Status.COMPLETE),
    ]


def test_the_first_solution_of_a_satisfaction_problem_stops_the_rest(solve):
    script = [Solution([1], None, "script"), Status.SATISFIED]
    assert solve(SATISFY, script, [], script) == [script[0], Finished(Status.SATISFIED)]


def test_the_workers_counters_are_added_up(solve):
    first = [Statistics({"nodes": 1}), Statistics({"nodes": 5}), found(4)]
    second = [HEAR, Statistics({"nodes": 2}), Status.COMPLETE]
    assert solve(MINIMIZE, first, second)[-2] == Statistics({"nodes": 7})


def test_one_refutation_is_enough(solve):
    assert solve(SATISFY, [], [Status.UNSATISFIABLE]) == [Finished(Status.UNSATISFIABLE)]


def test_a_refutation_that_contradicts_a_solution_is_an_error(solve):
    with pytest.raises(BeeError, match="contradicts"):
        solve(MINIMIZE, [found(4)], [HEAR, Status.UNSATISFIABLE])


def test_all_optimal_runs_one_worker_and_keeps_ties(solve):
    events = [found(4), Bound(4), found(4)]
    assert solve(MINIMIZE, [*events, Status.COMPLETE], [found(0)], all_optimal=True) == [
        *events,
        Finished(Status.COMPLETE),
    ]


def test_a_dead_worker_costs_only_its_own_work(solve):
    *events, last = solve(MINIMIZE, [found(4), DIE], [HEAR, found(2), DIE])
    assert [event for event in events if isinstance(event, Solution)] == [found(4), found(2)]
    assert sum(isinstance(event, Caution) for event in events) == 2
    assert last == Finished(Status.SATISFIED)


def test_a_failure_with_nothing_found_is_raised(solve):
    with pytest.raises(TooLargeError, match="too large"):
        solve(SATISFY, [TooLargeError("too large")])


def test_a_defect_is_raised_even_after_a_solution(solve):
    with pytest.raises(BeeError, match="internal error"):
        solve(MINIMIZE, [found(4), AssertionError()])


def test_a_defect_is_raised_even_while_others_work(solve):
    with pytest.raises(BeeError, match="internal error"):
        solve(MINIMIZE, [Bound(4), AssertionError()], [], time_limit=2)


def tell_workers(model, options, rank, link):
    link.emit(Statistics({"workers": options.workers}))
    return Status.UNSATISFIABLE


@pytest.mark.parametrize(("solutions", "workers"), [(1, 2), (None, 1)])
def test_a_lone_worker_has_all_the_memory(monkeypatch, solutions, workers):
    monkeypatch.setattr(portfolio, "_search", tell_workers)
    first, *_ = solve_model(SATISFY, Options(workers=2, solutions=solutions))
    assert first == Statistics({"workers": workers})


def test_the_time_limit_ends_a_silent_search(solve):
    assert solve(SATISFY, [], time_limit=0.1) == [Finished(Status.UNKNOWN)]
