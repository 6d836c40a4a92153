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
from fzn_bee.model.records import Model
from fzn_bee.runs.portfolio import solve
from fzn_bee.sat.engines import Cadical
from fzn_bee.search.driver import run
from fzn_bee.search.events import Bound, Caution, Event, Solution, Status
from fzn_bee.search.scheduling.scheduler import Schedule
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.clock import Meter
from fzn_bee.search.state.incumbent import Ledger
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.lns.approach import Approach
from fzn_bee.search.strategies.lns.centre import Walk
from tests.fuzzing.printing import model_of


class StoppedError(Exception):
    """Ends a search that would go on for ever."""


class Log:
    """A link that keeps every event, and ends the search at a number of solutions or steps."""

    def __init__(self, solutions: int | None = None, steps: int = 200) -> None:
        self.events: list[Event] = []
        self._wanted, self._steps = solutions, steps

    def emit(self, event: Event) -> None:
        self.events.append(event)
        if len(self.of(Solution)) == self._wanted:
            raise StoppedError

    def poll(self) -> list[Solution | Bound]:
        self._steps -= 1
        if self._steps < 0:
            raise StoppedError
        return []

    def of(self, kind: type) -> list:
        return [event for event in self.events if isinstance(event, kind)]


def searched(model: Model, **options: object) -> tuple[Status, Log]:
    log = Log()
    return run(model, Options(**options), log), log


def assignment(size: int) -> Model:
    """A permutation of the least weighted sum."""
    weights = Random(0).sample(range(1, 30), size)
    xs = tuple(range(size))
    return model_of(
        [((1, size),)] * size + [((0, 30 * size * size),)],
        [("bee_all_different", xs), ("int_lin_eq", (*weights, -1), (*xs, size), 0)],
        objective=size,
    )


def one_machine(tasks: int) -> Model:
    """Tasks of length 7 that cannot overlap. The best order is the reverse of the given one."""
    starts = tuple(range(tasks))
    total, seven, one = tasks, tasks + 1, tasks + 2
    return model_of(
        [((0, 10 * tasks),)] * tasks + [((0, 10 * tasks**3),), 7, 1],
        [
            ("bee_cumulative", starts, (seven,) * tasks, (one,) * tasks, one),
            ("int_lin_eq", (*range(1, tasks + 1), -1), (*starts, total), 0),
        ],
        objective=total,
        defines={1: total},
    )


def makespan(tasks: int, constraint: str) -> Model:
    """Unit tasks on two machines, as a resource or as boxes."""
    starts, lanes = tuple(range(tasks)), tuple(range(tasks, 2 * tasks))
    end, one, two = range(2 * tasks, 2 * tasks + 3)
    ones = (one,) * tasks
    shared = {"bee_cumulative": (ones, ones, two), "bee_diffn": (lanes, ones, ones)}[constraint]
    return model_of(
        [((0, 3 * tasks),)] * tasks + [((1, 2),)] * tasks + [((0, 3 * tasks),), 1, 2],
        [(constraint, starts, *shared), *(("int_lt", start, end) for start in starts)],
        objective=end,
    )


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


def test_a_walk_drifts_among_equal_solutions_and_follows_a_better_one():
    ledger = Ledger(model_of([((0, 9),)] * 2, [], objective=0), Log(), Meter(None))
    ledger.offer([5, 0], "search")
    walk = Walk(ledger)
    walk.move([5, 1], "neighbourhoods")
    walk.begin_round()
    assert (walk.values, ledger.best, walk.failures) == ([5, 1], [5, 0], 1)
    ledger.offer([4, 0], "descent")
    walk.begin_round()
    assert (walk.values, walk.failures) == ([4, 0], 0)


def test_a_large_circuit_gets_a_tour_without_a_search():
    xs = tuple(range(90))
    model = model_of([((1, 90),)] * 90, [("bee_circuit", xs, 1)])
    log = Log(steps=1)
    assert run(model, Options(), log) is Status.SATISFIED
    assert not violation(model, log.of(Solution)[0].values)


def test_a_solution_outside_the_objectives_domain_is_improved_into_it_unreported():
    model = assignment(8)
    optimum = searched(model)[1].of(Solution)[-1].objective
    objective = model.variables[8]._replace(domain=((0, optimum + 10),))
    model, log = model._replace(variables=(*model.variables[:8], objective)), Log()
    formula = Formula(prepare(model, Options(), searching=True))
    bench = Workbench(formula, Ledger(model, log, Meter(None)), Random(0), 0)
    assert bench.ask(bench.explorer, [], 1000)
    approach = Approach(bench, values := bench.decode(bench.explorer))
    assert values[8] > optimum + 10
    for _ in range(100):
        if bench.ledger.best is None:
            approach.step(0.01)
    (solution,) = log.of(Solution)
    assert not violation(model, solution.values)


def test_a_strategy_that_becomes_promising_does_not_wait_out_its_old_weight():
    class Idle(Strategy):
        worth, turns = 1.0, 0

        def step(self, seconds):
            self.turns += 1
            self.meter.charge(steps=int(1e6 * seconds))

        def claim(self):
            return self.worth

        def weight(self, best_rate):
            return self.worth

    ledger, schedule = Ledger(assignment(2), Log(), Meter(None)), Schedule(None)
    steady, late = Idle(ledger), Idle(ledger)
    late.worth = 0.001
    schedule.admit(steady, 0)
    schedule.expect(late, 1)
    for turn in range(60):
        if turn == 20:
            assert late.turns == 1
            late.worth = 3
        schedule.take_turn(0.1, 0)
    assert 29 <= late.turns <= 32


def test_a_seed_repeats_a_run_and_another_seed_does_not():
    def history(seed: int) -> list[Event]:
        log = Log(steps=12)
        with pytest.raises(StoppedError):
            run(one_machine(12), Options(seed=seed), log)
        return log.events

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


def test_bounds_that_follow_need_no_warning():
    model = model_of(["int", 3, 9], [("int_le", 1, 0), ("int_le", 0, 2)], objective=0)
    status, log = searched(model)
    assert (status, log.of(Solution)[-1].objective) == (Status.COMPLETE, 3)
    assert not log.of(Caution)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("bounded", [True, False])
def test_an_optimum_is_claimed_only_in_the_inner_half(sign, bounded):
    maximize = (sign > 0) != bounded
    model = model_of(["int"], [("int_lin_le", (-sign,), (0,), -5)], objective=0, maximize=maximize)
    status, log = searched(model, int_limit=1000)
    assert status is (Status.COMPLETE if bounded else Status.SATISFIED)
    assert ("may be unbounded" in log.of(Caution)[-1].message) != bounded
    assert log.of(Solution)[-1].objective == sign * (5 if bounded else 1005)
    assert not log.of(Bound)


def test_a_refusal_names_the_costliest_constraints_first():
    model = assignment(12)
    lined = [c._replace(line=line) for line, c in enumerate(model.constraints, 7)]
    model = model._replace(constraints=tuple(lined), objective=None)
    pattern = r"is 50; the costliest constraints are all_different \d+ \(most on line 7\)"
    with pytest.raises(TooLargeError, match=pattern):
        searched(model, max_clauses=50)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(budget, "_memory", lambda: 2000 * budget.BYTES_PER_CLAUSE)


@pytest.mark.usefixtures("little_memory")
def test_a_model_too_large_to_encode_gets_a_solution():
    model = one_machine(30)._replace(objective=None)
    status, log = searched(model)
    (solution,) = log.of(Solution)
    assert (status, solution.strategy) == (Status.SATISFIED, "dive")
    assert all(abs(a - b) >= 7 for a, b in combinations(solution.values[:30], 2))


@pytest.mark.usefixtures("little_memory")
def test_a_model_too_large_to_encode_is_improved_in_slices():
    model, log = one_machine(30), Log(solutions=3)
    with pytest.raises(StoppedError):
        run(model, Options(), log)
    solutions = log.of(Solution)
    assert [solution.strategy for solution in solutions] == ["dive", "recompiling", "recompiling"]
    assert all(a.objective > b.objective for a, b in pairwise(solutions))
    assert not any(violation(model, solution.values) for solution in solutions)
    assert "only parts of it are searched" in log.of(Caution)[0].message


def loose_horizon(seed: int) -> tuple[Model, int]:
    """Tasks on two machines, with far too much time allowed, and the least makespan."""
    lengths = Random(seed).choices((1, 2, 3), k=10)
    starts, end, one, two, _ = tuple(range(10)), *range(10, 14)
    model = model_of(
        [((0, 4000),)] * 11 + [1, 2, 3],
        [
            ("bee_cumulative", starts, tuple(end + n for n in lengths), (one,) * 10, two),
            *(("int_lin_le", (1, -1), (i, end), -n) for i, n in enumerate(lengths)),
        ],
        objective=end,
    )
    loads = {sum(map(mul, lengths, picks)) for picks in product((0, 1), repeat=10)}
    return model, min(max(load, sum(lengths) - load) for load in loads)


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize("engine", ["cadical", "kissat"])
@pytest.mark.parametrize("seed", range(4))
def test_a_large_model_is_searched_whole_once_a_bound_makes_it_small(seed, engine):
    model, least = loose_horizon(seed)
    status, log = searched(model, engine=engine)
    solutions = log.of(Solution)
    assert (status, solutions[0].strategy) == (Status.COMPLETE, "dive")
    assert solutions[-1].objective == least
    assert not log.of(Caution)


@pytest.mark.usefixtures("little_memory")
def test_without_shrinking_a_large_model_stays_in_slices():
    log = Log(steps=1)
    with pytest.raises(StoppedError):
        run(loose_horizon(0)[0], Options(without=frozenset({"shrinking"})), log)
    assert "only parts of it are searched" in log.of(Caution)[0].message


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("without", [frozenset(), frozenset({"shrinking"})])
def test_a_bound_that_narrows_wide_integers_gives_a_new_formula(monkeypatch, seed, without):
    model, least = loose_horizon(seed)
    spans = []

    def recorded(blueprint):
        spans.append(blueprint.goal.widest)
        return Formula(blueprint)

    monkeypatch.setattr("fzn_bee.search.strategies.optimise.Formula", recorded)
    status, log = searched(model, without=without, tuning=Tuning(order_values=100))
    assert (status, log.of(Solution)[-1].objective) == (Status.COMPLETE, least)
    assert bool(spans) != bool(without)
    assert all(span < 100 for span in spans)


@pytest.mark.parametrize("machines", [1, 12])
def test_pairs_of_tasks_that_machines_share_are_estimated_once(machines):
    starts, length, one = tuple(range(12)), 12, 13
    uses = [tuple(range(14 + 12 * m, 26 + 12 * m)) for m in range(machines)]
    model = model_of(
        [((0, 50_000),)] * 12 + [700, 1] + [((0, 1),)] * (12 * machines),
        [("bee_cumulative", starts, (length,) * 12, on, one) for on in uses],
    )
    blueprint = prepare(model, Options())
    assert 0.5 < blueprint.estimate / len(Formula(blueprint).clauses) < 2


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize(
    "options", [{"max_clauses": 2000}, {"all_optimal": True}, {"without": {"recompiling"}}]
)
def test_a_model_too_large_to_encode_is_refused_where_slices_do_not_serve(options):
    with pytest.raises(TooLargeError, match="cumulative"):
        searched(one_machine(30), **options)
