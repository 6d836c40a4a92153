"""Each way to a first solution, alone, and the hints that they follow."""

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.compiler import budget
from fzn_bee.model.records import Branching
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.complete import First
from fzn_bee.model.settings.control import Engines
from fzn_bee.search.events import Solution
from fzn_bee.search.state.oracle import Oracle
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.first.approach import Approach
from fzn_bee.search.strategies.first.dive import Dive
from fzn_bee.search.strategies.first.search import QuickSearch, SecondSearch, StrongSearch
from fzn_bee.search.strategies.first.small_values import SmallValues
from fzn_bee.search.strategies.first.warm_start import WarmStart
from tests.fuzzing.printing import model_of
from tests.search.harness import compiled, searched, take_turns, with_a_solution
from tests.search.models import assignment, one_machine


def permutations(size, values=None):
    return model_of([((1, values or size),)] * size, [("bee_all_different", tuple(range(size)))])


def first(model, rank=0, **options):
    return tuple(with_a_solution(model, rank, **options).context.incumbent.best)


@pytest.mark.parametrize("kind", [QuickSearch, StrongSearch, SecondSearch])
def test_each_oracle_solves_and_refutes(kind):
    pairs = [(i, j) for i in range(4) for j in range(i)]
    rows = [("int_lin_ne", (1, -1), pair, k) for pair in pairs for k in (-1, 0, 1)]
    for top, possible in ((7, True), (6, False)):
        compilation = compiled(model_of([((1, top),)] * 4, rows), simplify="none")
        take_turns(compilation, Encoding, kind)
        incumbent = compilation.context.incumbent
        assert (incumbent.best is not None, incumbent.closed) == (possible, not possible)


@pytest.mark.parametrize("choose", ["indomain_min", "indomain_max"])
def test_the_first_solution_follows_the_annotation(choose):
    order = (3, 0, 5, 1, 4, 2)
    model = permutations(6)._replace(search=(Branching(order, "input_order", choose),))
    values = first(model)
    assert [values[v] for v in order] == sorted(range(1, 7), reverse=choose == "indomain_max")
    assert first(model, without=frozenset({"annotation"})) != values


@pytest.mark.parametrize(("top", "possible"), [(14, True), (13, False)])
def test_a_slow_first_search_keeps_going_back_to_the_annotation(monkeypatch, top, possible):
    pairs = [(i, j) for i in range(7) for j in range(i)]
    rows = [("int_lin_ne", (1, -1), pair, k) for pair in pairs for k in (-1, 0, 1)]
    rows += [("int_lin_le", (-1, 1), (0, 6), 0)]
    model = model_of([((2, top),)] * 7, rows)
    model = model._replace(search=(Branching(tuple(range(7)), "input_order", "indomain_min"),))
    steered, steer = [], Oracle.steer
    monkeypatch.setattr(Oracle, "steer", lambda *args: steered.append(steer(*args)))
    settings = Settings(
        first=First(guided_conflicts=2, quick_seconds=1e-9), engines=Engines(first_conflicts=1)
    )
    compilation = compiled(model, simplify="none", encoding="eager", settings=settings)
    take_turns(compilation, Encoding, QuickSearch, turns=1000)
    incumbent = compilation.context.incumbent
    assert (incumbent.best is not None, incumbent.closed) == (possible, not possible)
    assert len(steered) > 1
    assert [s.strategy for s in compilation.context.link.of(Solution)] == ["annotation"] * possible


def test_seeds_and_workers_differ_in_an_easy_first_solution():
    model = permutations(12)
    assert len({first(model, seed=seed) for seed in range(6)}) == 6
    assert len({first(model, rank) for rank in range(6)}) == 6


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(budget, "memory_limit", lambda: 6000 * budget.BYTES_PER_CLAUSE)


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize("given", [30, 28])
def test_a_warm_start_is_completed_without_the_whole_formula(given):
    hint = tuple((task, 8 * (29 - task) + 1) for task in range(given))
    compilation = compiled(one_machine(30)._replace(warm_start=hint), encoding="eager")
    take_turns(compilation, Dive, Encoding, WarmStart, turns=1)
    (solution,) = compilation.context.link.of(Solution)
    assert tuple(enumerate(solution.values[:given])) == hint
    assert not compilation.encoded


@pytest.mark.parametrize("engine", ["cadical", "kissat"])
def test_a_warm_start_is_the_first_solution_and_a_wrong_one_is_harmless(engine):
    model = assignment(4)
    optimum = searched(model)[1].of(Solution)[-1].objective
    for values in ((2, 4, 1, 3), (2, 2, 9, 3)):
        hinted = model._replace(warm_start=tuple(enumerate(values)))
        solutions = searched(hinted, engine=engine)[1].of(Solution)
        assert (tuple(solutions[0].values[:4]) == values) == (9 not in values)
        assert solutions[-1].objective == optimum


@pytest.mark.usefixtures("little_memory")
def test_a_dive_places_tasks_as_early_as_they_fit():
    compilation = compiled(one_machine(30), encoding="eager")
    take_turns(compilation, Dive)
    assert list(compilation.context.incumbent.best[:30]) == list(range(0, 210, 7))


def test_unbounded_integers_start_small():
    model = model_of(["int"] * 3, [("int_lin_eq", (3, 5, -7), (0, 1, 2), 4), ("int_lt", 0, 1)])
    compilation = compiled(model)
    take_turns(compilation, Encoding, SmallValues)
    assert max(map(abs, compilation.context.incumbent.best)) <= 16


def test_a_near_miss_is_improved_into_the_objectives_domain_unreported():
    model = assignment(8)
    ceiling = searched(model)[1].of(Solution)[-1].objective + 10
    objective = model.variables[8]._replace(domain=((0, ceiling),))
    model = model._replace(variables=(*model.variables[:8], objective))
    compilation = compiled(model)
    compilation.offer(compilation.quick.ask([], 1000).values, "search")
    assert compilation.near_miss[8] > ceiling
    take_turns(compilation, Approach)
    (solution,) = compilation.context.link.of(Solution)
    assert not violation(model, solution.values)
