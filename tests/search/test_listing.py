"""Listing, counting and fixed search give the right solutions, in the right order."""

import os
from functools import partial
from itertools import permutations, product

import pytest

from fzn_bee.model.options import Options
from fzn_bee.model.records import Branching, Constraint, Model, Priority, Variable
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.complete import Listing
from fzn_bee.processes.jobs import LostError
from fzn_bee.runs import counting
from fzn_bee.runs.cubes.pool import RETRIES
from fzn_bee.runs.solve import solve
from fzn_bee.sat import engines
from fzn_bee.search.driver import run
from fzn_bee.search.events import Caution, Finished, Solution, Statistics, Status
from fzn_bee.search.listing.finder import Finder
from fzn_bee.search.strategies.exhaustion import Exhaustion
from tests.fuzzing.brute_force import UndecidedError, all_solutions
from tests.fuzzing.kinds.fixed import fixed_case, judge_fixed
from tests.fuzzing.kinds.listing import judge_backtracking, judge_listing, listing_case
from tests.fuzzing.printing import model_of
from tests.search.harness import Log, compiled, take_turns


def model_over(domains, *constraints, **fields):
    """Each domain is its ranges, or the two ends of one."""
    ranges = [(each,) if isinstance(each[0], int) else each for each in domains]
    variables = tuple(Variable(f"x{index}", each) for index, each in enumerate(ranges))
    fields.setdefault("outputs", tuple(range(len(variables))))
    posted = tuple(Constraint(each[0], each[1:]) for each in constraints)
    return Model(variables, posted, **fields)


def queens(size, **fields):
    apart = [
        ("int_lin_ne", (1, -1), (i, j), gap)
        for i in range(size)
        for j in range(i)
        for gap in (0, i - j, j - i)
    ]
    return model_over([(1, size)] * size, *apart, **fields)


def listed(model, listing=None, **options):
    log, settings = Log(steps=10_000), Settings(listing=listing or Listing())
    status = run(model, Options(**{"solutions": None, **options}, settings=settings), log)
    return status, [tuple(solution.values) for solution in log.of(Solution)], log


def in_order(model, *searches, **options):
    flat = tuple(search for search in searches if isinstance(search, Branching))
    model = model._replace(search=flat or (Branching(()),), nested_search=searches)
    return listed(model, search="fixed", **options)[1]


@pytest.mark.parametrize("seed", range(40))
def test_fixed_search_agrees_with_depth_first_search(seed):
    judge_fixed(fixed_case(seed))


@pytest.mark.parametrize("seed", range(15))
def test_listing_agrees_with_brute_force(seed):
    judge_listing(listing_case(seed))


def test_backtracking_agrees_with_brute_force():
    taken = 0
    for seed in range(100, 220):
        try:
            taken += judge_backtracking(listing_case(seed))
        except UndecidedError:
            continue
    assert taken >= 20


@pytest.mark.parametrize(
    ("choose", "order"),
    [
        ("indomain", [1, 2, 3, 7, 20]),
        ("indomain_max", [20, 7, 3, 2, 1]),
        ("indomain_median", [3, 2, 7, 1, 20]),
        ("indomain_middle", [7, 3, 2, 1, 20]),
        ("indomain_interval", [1, 2, 3, 7, 20]),
        ("indomain_reverse_split", [20, 7, 3, 2, 1]),
        ("outdomain_median", [20, 1, 7, 2, 3]),
        ("outdomain_min", [20, 7, 3, 2, 1]),
    ],
)
def test_a_choice_of_value(choose, order):
    model = model_over([((1, 3), (7, 7), (20, 20))])
    assert in_order(model, Branching((0,), "first_fail", choose)) == [(v,) for v in order]


@pytest.mark.parametrize(
    ("select", "slowest"),
    [
        ("input_order", 0),
        ("first_fail", 1),
        ("anti_first_fail", 2),
        ("smallest", 3),
        ("largest", 4),
        ("max_regret", 5),
        ("occurrence", 6),
        ("most_constrained", 6),
        ("dom_w_deg", 6),
    ],
)
def test_a_choice_of_variable(select, slowest):
    domains = [(3, 5), (3, 4), (3, 6), (0, 2), (20, 22), ((3, 3), (8, 9)), (3, 4), (30, 30)]
    model = model_over(domains, ("int_lt", 6, 7), ("int_ne", 6, 7))
    rows = in_order(model, Branching(tuple(range(7)), select, "indomain"))
    assert len(set(rows)) == len(rows) == 3 * 2 * 4 * 3 * 3 * 3 * 2
    column = [row[slowest] for row in rows]
    assert column == sorted(column)


def test_the_next_variable_is_chosen_after_propagation():
    model = model_over([(0, 1), (0, 2), (0, 3)], ("int_lin_le", (-2, 1), (0, 2), 1))
    rows = in_order(model, Branching((0, 1, 2), "first_fail"))
    first = [(0, y, z) for z, y in product(range(2), range(3))]
    assert rows == first + [(1, y, z) for y, z in product(range(3), range(4))]


def test_a_priority_search_finishes_one_search_before_the_next():
    model = model_over([(5, 6), (0, 1), (0, 1)])
    inner = (Branching((0,), choose="indomain_max"),), (Branching((1,)), Branching((2,)))
    rows = in_order(model, Priority((0, 1), inner, "smallest"))
    assert rows == [(x, y, z) for y, z, x in product((0, 1), (0, 1), (6, 5))]


@pytest.mark.parametrize("without", [frozenset(), frozenset({"backtracking"})])
def test_queens_come_in_lexicographic_order(without):
    early = Listing(trial_solutions=5)
    rows = in_order(queens(7), Branching(tuple(range(7))), listing=early, without=without)
    apart = [
        row
        for row in permutations(range(1, 8))
        if all(abs(row[i] - row[j]) != i - j for i in range(7) for j in range(i))
    ]
    assert rows == apart


@pytest.mark.parametrize("choose", ["indomain_min", "indomain_max", "indomain_median"])
def test_a_wide_domain_is_not_tried_value_by_value(choose):
    model = model_over([(0, 10**9), (0, 1000)], ("int_lin_eq", (1, -400_000_007), (0, 1), 12_345))
    rows = in_order(model, Branching((0,), "smallest", choose), without=frozenset({"backtracking"}))
    assert sorted(rows) == [(12_345 + 400_000_007 * y, y) for y in range(3)]
    assert choose == "indomain_median" or rows == sorted(rows, reverse=choose == "indomain_max")


def test_an_optimisation_reports_each_improvement_in_order():
    model = model_over([(0, 2), (0, 2), (0, 4)], ("int_plus", 0, 1, 2), objective=2, maximize=True)
    rows = in_order(model, Branching((0, 1)))
    assert rows == [(0, 0, 0), (0, 1, 1), (0, 2, 2), (1, 2, 3), (2, 2, 4)]


def test_unknown_choices_get_one_warning():
    search = Branching((0,), "afc_max"), Branching((1,), "afc_max", "indomain_best")
    _, rows, log = listed(model_over([(0, 1)] * 2, search=search), search="fixed")
    [warning] = log.of(Caution)
    assert warning.message.count("afc_max") == warning.message.count("indomain_best") == 1
    assert rows == list(product((0, 1), repeat=2))


def test_blocking_clauses_do_not_pile_up(monkeypatch):
    held, block = [], Finder.block
    monkeypatch.setattr(Finder, "block", lambda f, r: (block(f, r), held.append(len(f.blocked))))
    small = Listing(blocks=16, stale_blocks=50)
    _, rows, _ = listed(model_over([(0, 1)] * 12), small, without=frozenset({"backtracking"}))
    assert len(set(rows)) == len(rows) == 4096
    assert max(held) < 400


def test_a_sum_with_large_coefficients_is_listed_by_backtracking():
    model = model_over([(0, 3000)] * 4, ("int_lin_eq", (17, 43, 85, 120), (0, 1, 2, 3), 3000))
    status, rows, log = listed(model)
    rests = (3000 - 43 * b - 85 * c - 120 * d for b, c, d in product(*map(range, (70, 36, 26))))
    assert len(set(rows)) == len(rows) == sum(rest >= 0 and rest % 17 == 0 for rest in rests)
    assert status is Status.COMPLETE
    assert log.of(Solution)[-1].strategy == "backtracking"


@pytest.mark.parametrize("fields", [{}, {"objective": 0}, {"objective": 0, "maximize": True}])
def test_backtracking_settles_a_small_model_alone(fields):
    model = model_over([(2, 40), (2, 40), (391, 392)], ("int_times", 0, 1, 2), **fields)
    compilation = compiled(model, simplify="none")
    take_turns(compilation, Exhaustion)
    incumbent, expected = compilation.context.incumbent, all_solutions(model)
    assert not compilation.encoded
    assert tuple(incumbent.best) in expected
    assert incumbent.upper == min(map(incumbent.cost, expected))
    assert incumbent.closed or not fields


def counted(model, **options):
    events = list(solve(model, Options(**{"solutions": None, **options}, counting=True)))
    totals = [e.values.get("solutions") for e in events if isinstance(e, Statistics)]
    assert isinstance(events[-1], Finished)
    assert model.objective is not None or not any(isinstance(e, Solution) for e in events)
    return [total for total in totals if total is not None][-1], events[-1].status


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"cubes": 5}, {"split": ("x3",)}])
def test_counting_adds_up_the_cubes(options, monkeypatch):
    monkeypatch.setattr("fzn_bee.runs.counting.WHOLE_SECONDS", 0.01)
    assert counted(queens(7), **options) == (40, Status.COMPLETE)


@pytest.mark.parametrize("outputs", [(), (0,)])
def test_a_cut_on_a_hidden_variable_counts_nothing_twice(outputs):
    model = model_over([(0, 2), (0, 5)], outputs=outputs)
    assert counted(model, split=("x1",), cubes=3) == (3 if outputs else 1, Status.COMPLETE)


def test_counting_with_a_limit_a_checkpoint_an_objective_or_no_solution(tmp_path):
    assert counted(queens(7), solutions=9, cubes=3) == (9, Status.SATISFIED)
    for _ in range(2):
        assert counted(queens(6), cubes=2, checkpoint=str(tmp_path / "run")) == (4, Status.COMPLETE)
    assert counted(queens(7, objective=0), all_optimal=True) == (4, Status.COMPLETE)
    assert counted(queens(3)) == (0, Status.UNSATISFIABLE)


def test_a_count_that_runs_out_of_time_is_not_final():
    assert counted(model_over([(0, 1)] * 60), time_limit=0.3)[1] is not Status.COMPLETE


def count_and_die(marks, deaths, count, *arguments):
    """Counts a cube, and then dies until that has happened often enough."""
    count(*arguments)
    if len(earlier := list(marks.iterdir())) < deaths:
        (marks / str(len(earlier))).touch()
        os._exit(9)


@pytest.mark.parametrize(("cubes", "deaths"), [(4, 2), (1, RETRIES), (1, RETRIES + 1)])
def test_a_killed_workers_cube_is_counted_again_a_few_times(monkeypatch, tmp_path, cubes, deaths):
    dying = partial(count_and_die, tmp_path, deaths, counting._count)
    monkeypatch.setattr(counting, "_count", dying)
    if deaths > RETRIES:
        with pytest.raises(LostError):
            counted(queens(7), cubes=cubes)
    else:
        assert counted(queens(7), cubes=cubes) == (40, Status.COMPLETE)


def test_listing_gives_minisat_no_budget_where_a_long_is_narrow(monkeypatch):
    monkeypatch.setattr(engines, "calcsize", lambda _: 4)
    monkeypatch.delattr("pysat.solvers.Minisat22")
    log = Log(steps=10_000)
    assert run(queens(6), Options(solutions=None), log) is Status.COMPLETE
    assert len(log.of(Solution)) == 4


@pytest.mark.parametrize("choose", ["indomain_random", "indomain_median", "indomain_middle"])
def test_fixed_search_finds_a_few_values_that_lie_far_apart(choose):
    step = 10**12
    model = model_of(
        [((0, 3 * step + 3),), ((0, 3),), ((0, 3),)],
        [("int_lin_eq", (-1, step, 1), (0, 1, 2), 0)],
        search=(Branching((0,), "first_fail", choose), Branching((1, 2))),
    )
    rows = listed(model, search="fixed", encoding="eager", without=frozenset({"backtracking"}))[1]
    assert sorted(map(tuple, rows)) == [(step * a + b, a, b) for a in range(4) for b in range(4)]
