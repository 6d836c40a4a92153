"""Local search as a strategy: alone, after others, and before the model is simplified."""

import pytest

from fzn_bee.model.options import Options
from fzn_bee.model.records import INFINITY, Constraint, Model, Variable, interval
from fzn_bee.search.driver import run
from fzn_bee.search.events import Phase, Solution, Status
from fzn_bee.search.strategies import local_search
from fzn_bee.search.strategies.local_search import LocalSearch
from tests.local import models
from tests.search.harness import Log, StoppedError, compiled, take_turns, with_a_solution

LARGE_TOUR = models.circuit(models.distances(90))


@pytest.fixture(autouse=True)
def _whether_compiled_or_not(monkeypatch):
    monkeypatch.setattr(local_search, "kernel_compiled", lambda: True)


def events_to_first_solution(model, restrictions=None, **options):
    log = Log(solutions=1)
    with pytest.raises(StoppedError):
        run(model, Options(**options), log, 0, restrictions)
    return log.events


def alone(seed):
    compilation = compiled(models.circuit(models.distances(15)), seed=seed)
    take_turns(compilation, LocalSearch, turns=4)
    return compilation.context


def test_alone_it_finds_and_improves_solutions_and_proves_nothing():
    context = alone(1)
    found = context.link.of(Solution)
    assert {each.strategy for each in found} == {"local-search"}
    assert found[-1].objective < found[0].objective
    assert not context.incumbent.closed


def test_a_seed_repeats_a_run():
    assert alone(2).link.of(Solution) == alone(2).link.of(Solution)


def test_it_improves_the_solution_of_another_strategy():
    compilation = with_a_solution(models.circuit(models.distances(12)))
    before = compilation.context.incumbent.upper
    take_turns(compilation, LocalSearch, turns=2)
    assert compilation.context.incumbent.upper < before


def test_it_retires_from_a_model_that_it_declines():
    variables = tuple(Variable(name, interval(0, 2**40)) for name in "xyz")
    compilation = compiled(Model(variables, (Constraint("int_times", (0, 1, 2)),)))
    take_turns(compilation, LocalSearch)
    assert "60 bits" in compilation.context.local_search.declined
    assert compilation.context.counters["localSearchRounds"] == 1


def test_a_large_tour_has_a_solution_before_it_is_simplified():
    assert Phase("compiling") not in events_to_first_solution(LARGE_TOUR)


def test_an_early_solution_keeps_to_the_restrictions():
    events = events_to_first_solution(LARGE_TOUR, {0: (7, 7), 1: (40, 42)})
    assert Phase("compiling") not in events
    assert events[-1].values[0] == 7
    assert 40 <= events[-1].values[1] <= 42


def test_an_early_solution_answers_a_model_without_an_objective():
    log = Log()
    assert run(LARGE_TOUR._replace(objective=None), Options(), log) == Status.SATISFIED
    assert len(log.of(Solution)) == 1
    assert Phase("compiling") not in log.events


def test_a_small_or_unbounded_model_is_simplified_first():
    unbounded = *LARGE_TOUR.variables, Variable("free", interval(0, INFINITY))
    for model in models.circuit(models.distances(8)), LARGE_TOUR._replace(variables=unbounded):
        assert events_to_first_solution(model)[0] == Phase("compiling")
