"""Inputs that a model sets case by case follow from their cases, and no solution is lost."""

from random import Random

from fzn_bee.local import solver as solving
from fzn_bee.local.annealing import SLICE, Annealing
from fzn_bee.local.building.graph import Unsupported
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.solver import Solver
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.kinds.local import walk
from tests.local.models import Builder
from tests.local.test_moves import costs

CONDITIONS = "int_lin_le_reif", "int_lin_eq_reif"


def random_cases(rng):
    """Cases may overlap, leave gaps, and read one another in a cycle."""
    model = Builder()
    xs = [model.integer(0, rng.randint(2, 3)) for _ in range(4)]

    def compare(name):
        terms = rng.sample(xs, rng.randint(1, 2))
        weights = [rng.choice((1, 1, -1, 2)) for _ in terms]
        return model.define(name, weights, terms, rng.randint(0, 2), high=1)

    for _ in range(rng.randint(1, 4)):
        result = compare("int_lin_eq_reif")
        if rng.random() < 0.3:
            result = model.define("array_bool_and", (result, compare("int_lin_eq_reif")), high=1)
        model.post("bool_clause", (result,), (compare(rng.choice(CONDITIONS)),))
    return model.minimise(xs)


def test_every_solution_is_a_state_and_every_state_without_penalty_a_solution():
    derived = 0
    for seed in range(120):
        model = random_cases(Random(seed))
        layout = Layout(model, relabel=False)
        annealing = Annealing(layout, seed)
        for values in all_solutions(model):
            annealing.states.go_to(annealing.states.suggest(dict(enumerate(values))))
            assert not annealing.walker.violations()
            assert annealing.walker.value(layout.objective) <= values[model.objective]
        walk(model, layout, annealing, rounds=3)
        derived += bool(layout.graph.spares)
    assert derived > 50


def savings(weeks=12):
    """What is owed falls in a week of saving, and otherwise rises. Saving costs 3."""
    model, fees = Builder(), []
    owed = model.integer(500, 500)
    for _ in range(weeks):
        saves, later = model.integer(0, 1), model.integer(0, 1000)
        falls = model.define("int_lin_eq_reif", (1, -1), (owed, later), 17, high=1)
        rises = model.define("int_lin_eq_reif", (1, -1), (later, owed), 11, high=1)
        model.post("bool_clause", (falls,), (saves,))
        model.post("bool_clause", (rises, saves), ())
        owed = later
        fees += [saves] * 3
    return model.minimise([owed, *fees]), 500 - 14 * weeks


def test_a_state_that_each_step_sets_by_cases_follows_the_choices():
    model, least = savings()
    assert least in costs(model, slices=3)


def chosen_layouts(monkeypatch, model, refuse=False):
    """Whether the solver derives by cases, for each of some turns."""
    monkeypatch.setattr(solving, "LEAST_PATIENCE", SLICE)
    monkeypatch.setattr(solving, "STEPS_A_NODE", 0)
    solver, chosen = Solver(model, 0), []
    for _ in range(15):
        solver.run(SLICE)
        solver.solution()
        chosen.append(solver._by_cases)
        if refuse and len(chosen) == 1:
            with solver._recovering():
                raise Unsupported("its quantities feed one another")
    assert not solver.declined
    return chosen


def test_the_two_layouts_take_turns_once_nothing_is_gained(monkeypatch):
    chosen = chosen_layouts(monkeypatch, savings()[0])
    assert True in chosen[chosen.index(False) :]


def test_the_plain_layout_goes_on_if_the_other_fails(monkeypatch):
    assert not any(chosen_layouts(monkeypatch, savings()[0], refuse=True)[1:])


def test_a_model_without_cases_has_one_layout(monkeypatch):
    model = Builder()
    assert all(chosen_layouts(monkeypatch, model.minimise(model.integers(5, 0, 9))))
