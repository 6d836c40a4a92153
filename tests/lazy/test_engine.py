"""What one engine does between questions, and at the limits of 64 bits."""

import gc
import weakref

import pytest

from fzn_bee.model.options import Tuning
from fzn_bee.model.program import ALWAYS, IN_ORDER, Decisions, Program, Sum
from fzn_bee.model.records import Branching
from fzn_bee.sat.mixed import Mixed
from tests.fuzzing.printing import model_of
from tests.lazy.models import job_shop, mixed, optimum, project


@pytest.mark.parametrize("ergo", [True, False])
def test_trying_ideal_bounds_keeps_the_work_of_a_stalled_root(ergo):
    """`2x <= y < 2x` crawls, and at some widths stalls just as both are fixed."""
    for width in range(2, 12):
        program = Program()
        program.variables.extend((0, width, 0, 0, 2 * width, 0))
        program.records += [Sum([2, 1], [2, 5], 0, ALWAYS), Sum([1, 2], [4, 3], -1, ALWAYS)]
        tuning = Tuning(ergo=ergo, crawling_steps=0, ordered_pairs=0)
        engine = Mixed([(1,)], program, lambda: 1, tuning)
        engine.settle()
        engine.bridge.ideal_bounds([2])
        assert engine.solve((), 1000) is False


def test_work_between_questions_does_not_interrupt_the_next():
    formula = mixed(job_shop(0, 6, longest=99))
    engine, bound = formula.engine(), [formula.at_most(0, 1200)]
    engine.least_steps = 0
    engine.solve((), 1)
    assert all(engine.consequences(bound) is not None for _ in range(300))
    assert engine.solve(bound, 10_000)


@pytest.mark.parametrize("ergo", [True, False])
def test_a_question_ends_when_its_steps_run_out(monkeypatch, ergo):
    monkeypatch.setattr("fzn_bee.sat.mixed.STEPS_PER_CONFLICT", 1)
    engine = mixed(job_shop(0, 6, longest=99), tuning=Tuning(ergo=ergo)).engine()
    engine.least_steps = 0
    assert engine.solve((), 100) is None
    assert engine.solve((), 10**9)


@pytest.mark.parametrize("ergo", [True, False])
def test_values_that_fail_one_by_one_use_up_the_budget(ergo):
    """`x = y` by a sum, and yet they differ. CaDiCaL counts no conflict for a value of `x`."""
    model = model_of(
        [((0, 20_000),), ((0, 20_000),), ((0, 40_000),), "bool", "bool"],
        [
            ("int_le_reif", 0, 1, 3),
            ("int_le_reif", 1, 0, 4),
            ("bool_clause", (), (3, 4)),
            ("int_lin_eq", (1, 1, -1), (0, 1, 2), 0),
            ("int_lin_eq", (2, -1), (0, 2), 0),
        ],
    )
    formula = mixed(model, simplify="none", tuning=Tuning(ergo=ergo, lazy_values=0))
    engine, x = formula.engine(), formula.theory.view(formula.problem.integer(0))
    engine.settle()
    engine.bridge.follow([Decisions([x], IN_ORDER, halving=False)])
    engine.least_steps = 10**12
    assert engine.solve((), 20) is None
    assert engine.bridge.jumps() < 1000


def test_an_objective_too_large_for_a_propagator_binds_the_integers_of_an_annotation():
    weight = 2**40
    model = model_of(
        [((0, 10**6),), ((0, 10**6),), ((0, 2**62),)],
        [("int_lin_eq", (weight + 1, weight, -1), (0, 1, 2), 0)],
        objective=2,
        maximize=True,
        defines={0: 2},
        search=(Branching((0, 1), "input_order", "indomain_min"),),
    )
    formula, wanted = mixed(model), 1_500_000 * weight
    engine = formula.engine()
    assert engine.solve(formula.objective.at_most(-wanted), 10_000)
    assert formula.decode(engine.model())[2] >= wanted


@pytest.mark.parametrize(("bits", "lazy"), [(20, True), (28, True), (31, False)])
def test_a_product_that_could_overflow_is_eager_and_right(bits, lazy):
    high = 2**bits
    model = model_of(
        [((high - 200, high),), ((-high, 200 - high),), ((-high * high, 0),)],
        [("int_times", 0, 1, 2), ("int_lin_le", (1, -1), (0, 1), 2 * high - 399)],
        objective=2,
    )
    delegated = mixed(model, simplify="none").blueprint.lazy
    assert any(template.source == 0 for template in delegated) == lazy
    assert optimum(model, encoding="lazy") == -(high - 200) * (high - 199)


@pytest.mark.parametrize("ergo", [True, False])
def test_a_long_trail_is_freed_after_the_question(ergo):
    model, engines = job_shop(0, 10, longest=99), []
    for kept in 10**9, 300:
        engines.append(mixed(model, tuning=Tuning(ergo=ergo, kept_entries=kept)).engine())
        assert engines[-1].solve((), 1000)
    roomy, shrunk = engines
    assert shrunk.bridge.room() <= 300 < roomy.bridge.room()
    assert shrunk.model().integers == roomy.model().integers


@pytest.mark.parametrize("limit", [{"kept_clauses": 100}, {"kept_literals": 1000}])
def test_explanations_are_deleted_and_made_again(limit):
    """Under Glucose's policy, Ergo would keep them whatever the limit."""
    model = project(2, 12)
    best, made = optimum(model, encoding="lazy"), []
    for tuning in Tuning(), Tuning(**limit):
        formula = mixed(model, tuning=tuning)
        engine, answers = formula.engine(), []
        for cost in best - 1, best:
            while (answer := engine.solve(formula.objective.at_most(cost), 50)) is None:
                pass
            answers.append(answer)
        assert answers == [False, True]
        made.append(engine.bridge.explained()[0])
    assert made[0] < made[1]


@pytest.mark.parametrize("ergo", [True, False])
def test_a_dropped_engine_frees_its_solver(ergo):
    engine = mixed(job_shop(0, 4, longest=99), tuning=Tuning(ergo=ergo)).engine()
    assert engine.solve((), 1000)
    solver = weakref.ref(engine._solver)
    del engine
    gc.collect()
    assert solver() is None
