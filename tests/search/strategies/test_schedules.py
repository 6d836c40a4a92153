"""The strategies of a mixed formula, each alone."""

from array import array
from itertools import islice
from random import Random

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.model.options import MOST_WORKERS, Tuning
from fzn_bee.model.records import Branching
from fzn_bee.search.events import Solution
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.first.construction import Construction
from fzn_bee.search.strategies.first.search import QuickSearch
from fzn_bee.search.strategies.lns.partial_order import PartialOrder
from fzn_bee.search.strategies.lns.schedules import Schedules
from fzn_bee.search.strategies.second_formula import SecondFormula
from tests.fuzzing.printing import model_of
from tests.fuzzing.programs import programs, solutions, value
from tests.lazy.models import MACHINE_FORMS, Sheet, job_shop, optimum, post_machine, project
from tests.search.harness import compiled, take_turns, with_a_solution
from tests.search.models import one_machine

both_engines = pytest.mark.parametrize(
    "tuning", [Tuning(), Tuning(ergo=False)], ids=["ergo", "cadical"]
)
EAGER_TO_MIX = Tuning(mixing_clauses=0, mixing_saving=1, rival_saving=1)


def constructed(model, turns=2, **options):
    compilation = compiled(model, encoding="lazy", **options)
    take_turns(compilation, Encoding, turns=1)
    take_turns(compilation, Construction, turns=turns)
    return compilation.context


def test_construction_takes_no_later_round_once_there_is_a_solution():
    compilation = compiled(job_shop(0, 5, 99), encoding="lazy")
    take_turns(compilation, Encoding, turns=1)
    construction = Construction(compilation)
    for _ in construction.settings.construction.urgencies:
        assert construction.ready()
        construction.run(0.1)
    assert construction.incumbent.best is not None
    assert not construction.ready()


@both_engines
@pytest.mark.parametrize("form", MACHINE_FORMS)
def test_construction_schedules_a_job_shop_without_a_conflict(form, tuning):
    model = job_shop(0, 5, 99, form)
    context = constructed(model, turns=1, tuning=tuning)
    assert not violation(model, context.incumbent.best)
    assert context.counters["failures"] == 0
    assert context.incumbent.upper < 2 * optimum(job_shop(0, 5, 99), encoding="lazy")


@both_engines
def test_construction_places_optional_and_empty_tasks(tuning):
    for seed in range(5):
        incumbent = constructed(model := project(seed, 12), tuning=tuning).incumbent
        assert not violation(model, incumbent.best)
        assert not incumbent.closed


@pytest.mark.parametrize(("choice", "first"), [("min", [0, 1, 999]), ("max", [999, 1, 0])])
def test_construction_follows_an_annotation(choice, first):
    search = (Branching((0, 1, 2), "input_order", f"indomain_{choice}"),)
    model = model_of([((0, 999),)] * 3, [("int_lin_eq", (1, 1, 1), (0, 1, 2), 1000)], search=search)
    assert list(constructed(model).incumbent.best) == first


@pytest.mark.parametrize("rank", [0, 7, MOST_WORKERS - 1])
def test_construction_has_a_small_budget_on_every_worker(rank, monkeypatch):
    budgets, ask = [], MixedOracle.ask

    def noted(oracle, assumptions, conflicts):
        budgets.append(conflicts)
        return ask(oracle, assumptions, conflicts)

    monkeypatch.setattr(MixedOracle, "ask", noted)
    settings = constructed(job_shop(0, 3), rank=rank).settings.construction
    assert max(budgets) < settings.conflicts * 10**settings.rounds


def test_construction_refutes_an_overloaded_machine():
    sheet = Sheet()
    post_machine(sheet, [sheet.integer(0, 299) for _ in range(4)], [100] * 4, "reified", 0)
    incumbent = constructed(sheet.model(), turns=9).incumbent
    assert incumbent.closed and incumbent.best is None


@both_engines
@pytest.mark.parametrize("model", [job_shop(2, 5), project(1, 9), one_machine(9)], ids=range(3))
def test_neighbourhoods_improve_a_schedule_and_claim_no_bound(model, tuning):
    compilation = with_a_solution(model, encoding="lazy", tuning=tuning)
    incumbent = compilation.context.incumbent
    lower, upper = incumbent.lower, incumbent.upper
    take_turns(compilation, Schedules, turns=2)
    assert lower == incumbent.lower < incumbent.upper < upper
    assert incumbent.link.of(Solution)[-1].strategy == "schedules"
    assert not any(violation(model, each.values) for each in incumbent.link.of(Solution))


def test_neighbourhoods_leave_the_whole_formula_as_it_was():
    compilation = with_a_solution(job_shop(2, 4), encoding="lazy")
    program = compilation.formula.theory.program
    before = array("q", program.differences), list(program.records)
    take_turns(compilation, Schedules, turns=1)
    assert (program.differences, program.records) == before
    take_turns(compilation, Descent)
    incumbent = compilation.context.incumbent
    assert incumbent.lower == incumbent.upper == optimum(job_shop(2, 4))


@pytest.mark.parametrize("name", ["cumulative", "disjunctive"])
def test_a_partial_order_keeps_its_schedule_and_allows_only_solutions(name):
    rng, narrowed = Random(name), 0
    for program in islice(programs(rng, [name]), 15):
        every = solutions(program)
        tasks = program.resources()[0].tasks
        starts = [task.start[0] for task in tasks]
        for centre in rng.sample(every, min(2, len(every))):
            free = set(rng.sample(starts, rng.randrange(len(starts))))
            near = solutions(PartialOrder(program, centre).relaxed(free, rng.choice((0, 1))))
            assert set(near) <= set(every)
            idle = any(value(centre, *task.demand) == 0 for task in tasks)
            assert centre in near or (idle and name == "cumulative")  # such a task is confined too
            narrowed += 1 < len(near) < len(every)
    assert narrowed > 5


@pytest.mark.parametrize("mixed_first", [True, False])
def test_the_second_formula_comes_once_the_first_has_stalled(mixed_first):
    tuning = EAGER_TO_MIX if mixed_first else EAGER_TO_MIX._replace(mixing_saving=10**9)
    first = compiled(model := job_shop(0, 4, 30), tuning=tuning)
    context, second = first.context, SecondFormula(first)
    take_turns(first, Encoding, QuickSearch)
    assert not second.ready()
    context.clock.charge(seconds=100)
    assert second.ready()
    second.run(0.1)
    assert [each.mixed for each in context.compilations] == [mixed_first, not mixed_first]
    assert not second.claim()
    take_turns(first, Encoding, Descent)
    assert context.incumbent.lower == context.incumbent.upper == optimum(model)


def test_one_worker_of_four_takes_the_second_formula_at_once():
    forms = []
    for rank in range(4):
        first = compiled(job_shop(0, 4, 30), rank, 4, tuning=EAGER_TO_MIX)
        take_turns(first, SecondFormula)
        forms += [each.mixed for each in first.context.compilations]
    assert forms == [True, True, True, False]


@pytest.mark.parametrize("encoding", ["eager", "lazy"])
def test_a_chosen_encoding_has_no_second_formula(encoding):
    first = compiled(job_shop(0, 4, 30), encoding=encoding, tuning=EAGER_TO_MIX)
    first.context.clock.charge(seconds=100)
    assert not SecondFormula(first).ready()
