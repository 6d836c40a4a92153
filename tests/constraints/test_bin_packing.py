"""Packings, whole and decomposed, against brute force."""

import pytest

from fzn_bee.compiler.pipeline import simplified
from fzn_bee.model.options import Options, Tuning
from fzn_bee.model.records import Constraint, Model, Variable
from tests.fuzzing.cases import HIGHEST, tiny_case
from tests.fuzzing.oracles import judge


@pytest.mark.parametrize("pairs", [0, HIGHEST])
@pytest.mark.parametrize("name", ["bee_bin_packing_load", "bee_value_precede_chain"])
def test_both_forms_have_exactly_their_solutions(name, pairs):
    for seed in range(20):
        case = tiny_case(f"{pairs}/{seed}", [name])
        options = case.options._replace(tuning=Tuning(decomposed_pairs=pairs))
        judge(case._replace(options=options))


def test_a_large_packing_is_simplified_without_a_literal_for_each_pair():
    items, bins = range(400), range(400, 660)
    variables = [Variable(f"bin{i}", ((1, len(bins)),)) for i in items]
    variables += [Variable(f"load{b}", ((0, 150),)) for b in bins]
    weights = tuple(20 + i % 80 for i in items)
    constraints = (
        Constraint("bee_bin_packing_load", (tuple(bins), tuple(items), weights, 1)),
        Constraint("bee_value_precede_chain", (tuple(range(1, len(bins) + 1)), tuple(items))),
    )
    problem = simplified(Model(tuple(variables), constraints), Options())
    assert len(problem.parent) < 4 * len(variables)
