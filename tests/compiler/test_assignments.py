"""Machines that are written as pairs or as boxes become resources, with the same solutions."""

from collections import Counter
from random import Random

import pytest

from fzn_bee.compiler.pipeline import simplified
from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint
from fzn_bee.search.events import Solution
from tests.compiler.test_loads import shop
from tests.fuzzing import brute_force
from tests.search.harness import searched

FORMS = ("boxes", "same", "each")


def templates(model):
    problem = simplified(model, Options())
    return Counter(map(type, problem.living() if problem else ()))


def disturbed(model, rng):
    """One constraint goes or says a little more or less, so a machine may not say it all."""
    constraints = list(model.constraints)
    at = rng.choice([i for i, each in enumerate(constraints) if each.name != "int_eq_reif"])
    name, args = constraints[at][:2]
    if name == "bool_clause":
        del constraints[at]
    elif name == "int_le_reif":
        constraints[at] = Constraint(rng.choice(("int_lt_reif", "int_le_imp")), args)
    elif name == "int_lin_le_reif":
        constraints[at] = Constraint(name, (*args[:2], rng.choice((-1, 1)), args[3]))
    elif name == "int_lin_eq":
        constraints[at] = Constraint("int_lin_le", args)
    return model._replace(constraints=tuple(constraints))


@pytest.mark.parametrize("form", FORMS)
def test_the_solutions_are_the_same(form, monkeypatch):
    monkeypatch.setattr(brute_force, "MOST_STEPS", 10**7)
    rng, recovered = Random(0), 0
    for _ in range(50):
        times = [[rng.randint(1, 2), rng.choice((0, 1, 2, 2))] for _ in range(4)]
        model = shop(form, times, [0] * 4, [0] * 4, 4, rng.choice(((), (), (2,))), "none")
        model = disturbed(model, rng) if rng.random() < 0.7 else model
        recovered += bool(templates(model)[Cumulative])
        log = searched(model, solutions=None)[1]
        found = sorted(tuple(each.values) for each in log.of(Solution))
        assert found == brute_force.all_solutions(model)
    assert recovered > 12


@pytest.mark.parametrize("form", FORMS)
def test_machines_replace_the_clauses_of_their_pairs(form):
    times = [[10, 20, 30], [10, 0, 30], [20, 10, 0], [0, 0, 10], [30, 0, 10]] * 3
    found = templates(shop(form, times, [0] * 15, [0] * 15, 400, chained=(1, 3)))
    assert found[Cumulative] == 3 and found[Or] < 15**2 / 4
