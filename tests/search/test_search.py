"""What the whole search promises: repeatable runs, unbounded integers, and very large models."""

from itertools import combinations, pairwise, product
from operator import mul
from random import Random

import pytest

from benchmarks.generated import timetable
from fzn_bee.check.solution import violation
from fzn_bee.compiler import budget
from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.pipeline import compile_model, prepare, simplified
from fzn_bee.flatzinc.reader import parse
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options, Tuning
from fzn_bee.model.records import Constraint, Variable
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.control import Encoding
from fzn_bee.runs.solve import solve
from fzn_bee.sat.engines import Cadical
from fzn_bee.search.driver import run
from fzn_bee.search.events import Bound, Caution, Event, Solution, Statistics, Status
from tests.fuzzing.printing import model_of
from tests.search.harness import Log, StoppedError, searched
from tests.search.models import assignment, loose_horizon, makespan, one_machine


@pytest.mark.parametrize("constraint", ["bee_cumulative", "bee_diffn"])
def test_a_makespan_is_proved_by_counting_area(constraint):
    model = makespan(41, constraint)
    assert simplified(model, Options(), {model.objective: (0, 21)}) is not None
    assert simplified(model, Options(), {model.objective: (0, 20)}) is None
    status, log = searched(model)
    assert (status, log.of(Solution)[-1].objective) == (Status.COMPLETE, 21)


@pytest.mark.parametrize("seed", range(30))
def test_an_objective_serves_bounds_in_any_order(seed):
    rng = Random(seed)
    unit = rng.choice((1, 3, 10))
    weights = [unit * rng.choice((-7, -2, 1, 4, 9)) for _ in range(4)]
    model = model_of(
        [((-1, 1),)] * 4 + [((-400, 400),)],
        [("int_lin_eq", (*weights, -1), (0, 1, 2, 3, 4), 5)],
        objective=4,
        defines={0: 4},
    )
    tuning = Tuning(objective_clauses=rng.choice((0, 15, 40, 100, 10_000)))
    formula = compile_model(model, Options(tuning=tuning))
    engine = Cadical(formula.clauses)
    for bound in [rng.randint(-20 * unit, 20 * unit) for _ in range(6)]:
        for xs in product((-1, 0, 1), repeat=4):
            held = [literal for pair in enumerate(xs) for literal in formula.fixing(*pair)]
            fits = sum(map(mul, weights, xs)) - 5 <= bound
            assert engine.solve(held + formula.objective.at_most(bound)) == fits


def test_a_tight_budget_does_not_make_the_formula_larger():
    model, _ = parse(timetable(30))
    roomy, tight = (Options(tuning=Tuning(comfortable_clauses=n)) for n in (10**6, 5000))
    assert len(compile_model(model, tight).clauses) <= len(compile_model(model, roomy).clauses)


def test_a_large_circuit_gets_a_tour_without_a_search():
    xs = tuple(range(90))
    model = model_of([((1, 90),)] * 90, [("bee_circuit", xs, 1)])
    log = Log(steps=2)
    assert run(model, Options(), log) is Status.SATISFIED
    assert not violation(model, log.of(Solution)[0].values)


def test_a_seed_repeats_a_run_and_another_seed_does_not():
    def history(seed: int) -> list[Event]:
        log = Log(steps=12)
        options = Options(seed=seed, without=frozenset({"time-index"}))  # it would end the search
        with pytest.raises(StoppedError):
            run(one_machine(12), options, log)
        return [*log.of(Solution), *log.of(Bound), log.of(Statistics)[-1].values["propagations"]]

    first = history(1)
    assert history(1) == first
    assert history(2) != first


@pytest.mark.parametrize("workers", [1, 2])
def test_unbounded_integers_get_one_warning_and_small_values(workers):
    model = model_of(["int"] * 3, [("int_lin_eq", (3, 5, -7), (0, 1, 2), 4), ("int_lt", 0, 1)])
    events = list(solve(model, Options(workers=workers)))
    (warning,) = (event.message for event in events if isinstance(event, Caution))
    (solution,) = (event for event in events if isinstance(event, Solution))
    assert "x0" in warning
    assert "--int-limit" in warning
    assert max(map(abs, solution.values)) <= 16


def test_a_refusal_names_the_costliest_constraints_first():
    model = assignment(12)
    lined = [c._replace(line=line) for line, c in enumerate(model.constraints, 7)]
    model = model._replace(constraints=tuple(lined), objective=None)
    pattern = r"is 50; the costliest constraints are all_different \d+ \(most on line 7\)"
    with pytest.raises(TooLargeError, match=pattern):
        searched(model, max_clauses=50)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(budget, "memory_limit", lambda: 2000 * budget.BYTES_PER_CLAUSE)


@pytest.mark.usefixtures("little_memory")
def test_a_model_too_large_to_encode_gets_a_solution():
    model = one_machine(30)._replace(objective=None)
    status, log = searched(model, encoding="eager")
    (solution,) = log.of(Solution)
    assert (status, solution.strategy) == (Status.SATISFIED, "dive")
    assert all(abs(a - b) >= 7 for a, b in combinations(solution.values[:30], 2))


@pytest.mark.usefixtures("little_memory")
def test_a_model_too_large_to_encode_is_improved_in_slices():
    model, log = one_machine(30), Log(solutions=3)
    with pytest.raises(StoppedError):
        run(model, Options(encoding="eager", without=frozenset({"local-search"})), log)
    solutions = log.of(Solution)
    assert [solution.strategy for solution in solutions] == ["dive", "recompiling", "recompiling"]
    assert all(a.objective > b.objective for a, b in pairwise(solutions))
    assert not any(violation(model, solution.values) for solution in solutions)
    assert "only parts of it are searched" in log.of(Caution)[0].message


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize("engine", ["cadical", "kissat"])
@pytest.mark.parametrize("seed", range(4))
def test_a_large_model_is_searched_whole_once_a_bound_makes_it_small(seed, engine):
    model, least = loose_horizon(seed)
    status, log = searched(model, encoding="eager", engine=engine)
    solutions = log.of(Solution)
    assert (status, solutions[0].strategy) == (Status.COMPLETE, "dive")
    assert solutions[-1].objective == least
    assert not log.of(Caution)


@pytest.mark.usefixtures("little_memory")
def test_without_shrinking_a_large_model_stays_in_slices():
    log = Log(steps=1)
    with pytest.raises(StoppedError):
        run(loose_horizon(0)[0], Options(encoding="eager", without=frozenset({"shrinking"})), log)
    assert "only parts of it are searched" in log.of(Caution)[0].message


def crowded_machine():
    """Too large for `little_memory`, and with no solution, which only a search can show."""
    model = one_machine(30)._replace(objective=None)
    rim, hub = range(33, 40), 40  # an odd wheel, which three colours do not suit
    edges = [*pairwise([*rim, rim[0]]), *((node, hub) for node in rim)]
    clashes = [Constraint("int_ne", edge) for edge in edges]
    nodes = [Variable(f"node{node}", ((1, 3),)) for node in (*rim, hub)]
    return model._replace(
        variables=(*model.variables, *nodes), constraints=(*model.constraints, *clashes)
    )


@pytest.mark.usefixtures("little_memory")
def test_local_search_only_delays_a_refusal():
    settings = Settings(encoding=Encoding(after_refusal=0.1))
    with pytest.raises(TooLargeError, match="cumulative"):
        run(crowded_machine(), Options(encoding="eager", settings=settings), Log(steps=40))


@pytest.mark.usefixtures("little_memory")
def test_under_a_time_limit_a_refusal_is_a_warning_at_once():
    class UntilWarned(Log):
        def poll(self):
            if self.of(Caution):
                raise StoppedError
            return super().poll()

    log = UntilWarned(steps=40)
    with pytest.raises(StoppedError):
        run(crowded_machine(), Options(encoding="eager", time_limit=1000), log)
    (warning,) = log.of(Caution)
    assert "the costliest constraints are cumulative" in warning.message


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("without", [frozenset(), frozenset({"shrinking"})])
def test_a_bound_that_narrows_wide_integers_gives_a_new_formula(monkeypatch, seed, without):
    model, least = loose_horizon(seed)
    spans = []

    def recorded(blueprint):
        if blueprint.model is model:
            spans.append(blueprint.goal.widest)
        return Formula(blueprint)

    monkeypatch.setattr("fzn_bee.search.state.compilation.Formula", recorded)
    # Eager, since propagators take in a bound without a new formula.
    status, log = searched(
        model, encoding="eager", without=without | {"local-search"}, tuning=Tuning(order_values=100)
    )
    assert (status, log.of(Solution)[-1].objective) == (Status.COMPLETE, least)
    assert bool(spans[1:]) != bool(without)
    assert all(span < 100 for span in spans[1:])


@pytest.mark.parametrize("machines", [1, 12])
def test_pairs_of_tasks_that_machines_share_are_estimated_once(machines):
    starts, length, one = tuple(range(12)), 12, 13
    uses = [tuple(range(14 + 12 * m, 26 + 12 * m)) for m in range(machines)]
    model = model_of(
        [((0, 50_000),)] * 12 + [700, 1] + [((0, 1),)] * (12 * machines),
        [("bee_cumulative", starts, (length,) * 12, on, one) for on in uses],
    )
    blueprint = prepare(model, Options(encoding="eager"))
    assert 0.5 < blueprint.estimate / len(Formula(blueprint).clauses) < 2


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize(
    "options", [{"max_clauses": 2000}, {"all_optimal": True}, {"without": {"recompiling"}}]
)
def test_a_model_too_large_to_encode_is_refused_where_slices_do_not_serve(options):
    with pytest.raises(TooLargeError, match="cumulative"):
        searched(one_machine(30), encoding="eager", **options)
