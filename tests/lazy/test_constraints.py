"""Whole models on propagators, against brute force and against the eager formula."""

from random import Random

import pytest

from fzn_bee.compiler.request import Request
from fzn_bee.model.options import Options, Tuning
from tests.fuzzing.cases import SMALL, tiny_case
from tests.fuzzing.explanations import random_tuning
from tests.fuzzing.oracles import judge
from tests.lazy.models import MACHINE_FORMS, job_shop, optimum, project

DELEGATED = (
    "int_lin_le", "int_lin_le_reif", "int_lin_eq", "int_lin_eq_reif", "int_le_reif", "int_times",
    "int_div", "int_abs", "array_int_maximum", "array_int_minimum", "array_var_int_element",
    "bee_all_different", "bee_cumulative", "bee_disjunctive", "bee_disjunctive_strict",
    "bee_diffn", "bee_diffn_nonstrict", "bee_circuit", "bee_subcircuit",
)  # fmt: skip
SCALES = (SMALL._replace(spread=3, room=2000), SMALL._replace(magnitude=40, spread=9, longest=3))

both_engines = pytest.mark.parametrize("ergo", [True, False])


def cases_with_propagators(name, ergo, count):
    """Simplification and the clauses for narrow integers leave many tiny models with none."""
    for seed in range(300):
        rng = Random(f"{name}/{seed}")
        case = tiny_case(f"{name}/{seed}", ["view"] * (seed % 2) + [name], rng.choice(SCALES))
        model = case.model._replace(objective=None, maximize=False, search=())
        tuning = random_tuning(rng)._replace(
            ergo=ergo, lazy_values=rng.choice((0, 64)), paired_boxes=0, order_values=2
        )
        simplify = rng.choice(("none", "rules"))
        options = Options(solutions=None, simplify=simplify, encoding="lazy", tuning=tuning)
        options = options._replace(without=frozenset({"backtracking", "local-search"}))
        own = {i for i, constraint in enumerate(model.constraints) if constraint.name == name}
        if any(t.source in own for t in Request(model, options).blueprint().lazy or ()):
            yield case._replace(model=model, options=options)
            if not (count := count - 1):
                return
    pytest.fail(f"too few models give {name} to a propagator")


@both_engines
@pytest.mark.parametrize("name", DELEGATED)
def test_each_constraint_has_exactly_its_solutions(name, ergo):
    for case in cases_with_propagators(name, ergo, 3):
        judge(case)


@both_engines
@pytest.mark.parametrize("form", MACHINE_FORMS)
def test_a_job_shop_has_the_optimum_of_its_eager_formula(form, ergo):
    model, tuning = job_shop(1, 4, form=form), Tuning(ergo=ergo, literal_heat=1)
    assert optimum(model, encoding="lazy", tuning=tuning) == optimum(job_shop(1, 4))


@both_engines
@pytest.mark.parametrize("seed", range(3))
def test_so_has_a_project_with_optional_tasks_and_zero_durations(seed, ergo):
    model, tuning = project(seed, 6), Tuning(ergo=ergo, lazy_values=0)
    assert optimum(model, encoding="lazy", tuning=tuning) == optimum(model)
