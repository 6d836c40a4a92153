"""The invariant graph says what the checker says, and its incremental values are right."""

import pytest

from fzn_bee.local.annealing import Annealing
from fzn_bee.local.building.graph import Unsupported
from fzn_bee.local.building.layout import Layout
from fzn_bee.model.records import Constraint, Model, Variable, interval
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import SMALL, tiny_case
from tests.fuzzing.kinds.local import judge, make


@pytest.mark.parametrize("block", range(4))
def test_moves_leave_right_values_and_only_real_solutions(block):
    assert sum(judge(make(f"{block} {seed}")) for seed in range(25)) >= 15


def test_no_solution_has_a_penalty_or_loses_by_derived_values():
    accepted = 0
    for seed in range(150):
        model = tiny_case(seed, scale=SMALL).model
        # An implication is taken for an equivalence, which may lose solutions.
        if any(each.name.endswith("_imp") for each in model.constraints):
            continue
        try:
            layout = Layout(model, relabel=False)
        except Unsupported:
            continue
        annealing = Annealing(layout, 0)
        for solution in all_solutions(model)[:30]:
            annealing.states.go_to(annealing.states.suggest(dict(enumerate(solution))))
            assert not annealing.walker.violations(), seed
            if model.objective is not None:
                cost = solution[model.objective] * (-1 if model.maximize else 1)
                assert annealing.walker.value(layout.objective) <= cost, seed
            accepted += 1
    assert accepted > 300


@pytest.mark.parametrize(
    ("high", "constraint"),
    [
        (2**63 - 1, Constraint("int_le", (0, 1))),
        (2**40, Constraint("int_times", (0, 1, 2))),
        (2**40, Constraint("int_lin_le", ((2**30, 1), (0, 1), 5))),
        (100, Constraint("int_pow", (0, 1, 2))),
    ],
)
def test_a_model_that_could_overflow_is_declined(high, constraint):
    variables = tuple(Variable(name, interval(0, high)) for name in "xyz")
    with pytest.raises(Unsupported, match="60 bits"):
        Layout(Model(variables, (constraint,)), relabel=True)
