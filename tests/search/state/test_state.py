"""Oracles, compilations and the centre."""

import pytest

from fzn_bee.model.options import Options
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.heuristics import Excursions
from fzn_bee.search.state.context import Context
from tests.fuzzing.printing import model_of
from tests.search.harness import Log, compiled
from tests.search.models import assignment, one_machine


def test_an_oracle_answers_with_values_or_a_core():
    compilation = compiled(assignment(4))
    fixing, oracle = compilation.formula.fixing, compilation.quick
    answer = oracle.ask(fixing(0, 3), 1000)
    assert answer.found
    assert (answer.values[0], sorted(answer.values[:4])) == (3, [1, 2, 3, 4])
    clash = fixing(0, 3) + fixing(1, 3)
    answer = oracle.ask(fixing(2, 1) + clash, 1000)
    assert answer.refuted
    assert set(answer.core) == set(clash)


@pytest.mark.parametrize("kind", ["quick", "stable", "alternating"])
def test_an_oracle_refutes_with_no_assumptions_in_any_sequence(kind):
    compilation = compiled(assignment(4))
    oracle, fixing = compilation.oracle(kind), compilation.formula.fixing
    for literal in fixing(0, 3) + fixing(1, 3):
        oracle.add((literal,))
    answer = oracle.ask((), 1000)
    assert (answer.refuted, answer.core) == (True, [])


def test_a_problem_that_was_taken_and_changed_is_made_again():
    compilation = compiled(one_machine(6))
    problem = compilation.take().problem
    before = compilation.structure.decisions
    problem.between(problem.integer(0), 5, 5)
    assert compilation.quick.ask(compilation.formula.fixing(0, 0), 1000).found
    assert compilation.structure.decisions == before


def started_centre(**excursions):
    options = Options(settings=Settings(excursions=Excursions(**excursions)))
    context = Context(model_of([((0, 9),)] * 2, [], objective=0), options, Log())
    context.incumbent.offer([5, 0], "search")
    context.centre.begin_round()
    return context.centre, context.incumbent


def test_the_centre_drifts_among_equal_solutions_and_follows_a_better_one():
    centre, incumbent = started_centre()
    centre.move([5, 1], "neighbourhoods")
    centre.begin_round()
    assert (centre.values, incumbent.best, centre.failures) == ([5, 1], [5, 0], 1)
    incumbent.offer([4, 0], "descent")
    centre.begin_round()
    assert (centre.values, centre.failures) == ([4, 0], 0)


def test_a_stalled_centre_goes_uphill_and_returns_if_that_brings_nothing():
    centre, incumbent = started_centre(after=2, moves=1, patience=3)
    centre.begin_round()
    assert centre.uphill_bound() is None
    centre.begin_round()
    assert centre.uphill_bound() > 5
    centre.move([6, 1], "neighbourhoods")
    for _ in range(3):
        centre.begin_round()
        assert (centre.values, incumbent.best, centre.uphill_bound()) == ([6, 1], [5, 0], None)
    centre.begin_round()
    assert (centre.values, centre.failures, centre.uphill_bound()) == ([5, 0], 2, None)


def test_excursions_that_keep_failing_grow_bolder_now_and_then():
    centre, _ = started_centre(after=1, moves=1, patience=9, climbs=(1,), boldest=4)
    climbs = []
    for _ in range(72):
        centre.begin_round()
        if (bound := centre.uphill_bound()) is not None:
            climbs.append(bound - 5)
    assert climbs == [size for size in (1, 2, 1, 4, 1, 2, 1, 4) for _ in range(size)]


def test_an_excursion_may_climb_by_a_share_of_the_gap():
    centre, incumbent = started_centre(after=1, moves=1, patience=1, climbs=(1,), boldest=1)
    incumbent.raise_bound(-995)
    climbs = []
    for _ in range(50):
        centre.begin_round()
        climbs.append(centre.uphill_bound(10) - 5)
    assert 1 <= min(climbs) < 20 < 80 < max(climbs) <= 100
