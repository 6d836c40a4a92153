"""A planted solution survives every stage, on models too large for brute force."""

from contextlib import suppress

import pytest

from fzn_bee.model.signatures import PLAIN
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.building.motifs import MOTIFS
from tests.fuzzing.cases import Case, planted_case
from tests.fuzzing.oracles import judge


def judged(cases: list[Case]) -> int:
    """How many of these were small enough to judge. A wrong answer raises."""
    count = 0
    for case in cases:
        with suppress(UndecidedError):
            judge(case)
            count += 1
    return count


@pytest.mark.parametrize("name", [*PLAIN, *MOTIFS])
def test_a_planted_solution_survives_each_constraint(name: str) -> None:
    assert judged([planted_case(f"{name}/{seed}", [name, "sum"]) for seed in range(2)]) > 0


def test_a_planted_solution_survives_networks() -> None:
    assert judged([planted_case(seed) for seed in range(12)]) == 12
