"""Each propagator against its constraint's meaning, by brute force."""

from itertools import islice
from random import Random

import pytest

from tests.fuzzing.explanations import (
    judge_explanations,
    judge_listing,
    judge_questions,
    random_tuning,
)
from tests.fuzzing.programs import SKETCHES, programs


@pytest.mark.parametrize("name", SKETCHES)
def test_every_explanation_follows_from_its_constraint(name):
    rng = Random(name)
    checked = sum(judge_explanations(rng, each) for each in islice(programs(rng, [name]), 40))
    assert checked > 500


@pytest.mark.parametrize("ergo", [True, False])
@pytest.mark.parametrize("name", SKETCHES)
def test_both_engines_list_exactly_the_solutions(name, ergo):
    rng = Random(f"{name} {ergo}")
    for program in islice(programs(rng, [name]), 25):
        judge_listing(rng, program, random_tuning(rng)._replace(ergo=ergo))


@pytest.mark.parametrize("ergo", [True, False])
@pytest.mark.parametrize("name", SKETCHES)
def test_answers_cores_and_consequences_under_assumptions_are_true(name, ergo):
    rng = Random(f"questions {name} {ergo}")
    for program in islice(programs(rng, [name]), 4):
        judge_questions(rng, program, random_tuning(rng)._replace(ergo=ergo))
