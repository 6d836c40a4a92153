"""Whole solution sets and optima of tiny models equal brute force."""

import pytest

from fzn_bee.model.options import Options, Tuning
from fzn_bee.model.signatures import SIGNATURES
from tests.fuzzing.building.motifs import MOTIFS
from tests.fuzzing.cases import CHOICES, HIGHEST, SMALL, Case, tiny_case
from tests.fuzzing.oracles import judge
from tests.fuzzing.printing import model_of


def agree(case: Case, **options: object) -> None:
    judge(case._replace(options=case.options._replace(**options)))


@pytest.mark.parametrize("name", [*SIGNATURES, *MOTIFS])
def test_each_constraint_has_exactly_its_solutions(name: str) -> None:
    for seed in range(4):
        case = tiny_case(f"{name}/{seed}", [name])
        case = case._replace(model=case.model._replace(objective=None, maximize=False))
        for simplify in ("none", "rules"):
            agree(case, simplify=simplify, solutions=None, all_optimal=False)


@pytest.mark.parametrize("name", [*SIGNATURES, *MOTIFS])
def test_each_constraint_works_among_others(name: str) -> None:
    for seed in range(3):
        agree(tiny_case(f"{name}/{seed}", ["view", name, "duplicate", "sum"]))


@pytest.mark.parametrize(
    ("field", "word"), [(field, word) for field, words in CHOICES.items() for word in words]
)
def test_networks_have_the_same_answer_under_each_option(field: str, word: str) -> None:
    for seed in range(15):
        agree(tiny_case(f"{word}/{seed}"), **{field: word})


@pytest.mark.parametrize("high", [False, True])
@pytest.mark.parametrize("field", Tuning._fields)
def test_answers_do_not_depend_on_a_threshold(field: str, high: bool) -> None:
    extreme = high if isinstance(Tuning._field_defaults[field], bool) else high * HIGHEST
    subjects = ("sum", "at_most_one", "clique", "int_times", "bee_cumulative", "bee_circuit")
    for name in (*subjects, "bee_disjunctive", "bee_subcircuit", "logic"):
        case = tiny_case(f"{field}/{name}", [name], SMALL)
        simplify = "sat" if field == "portion_clauses" else "rules"
        agree(case, simplify=simplify, tuning=Tuning(**{field: extreme}))


@pytest.mark.parametrize("name", ["int_div", "int_mod"])
@pytest.mark.parametrize(("factor", "offset"), [(3, 0), (-2, 0), (3, 1), (1, 0)])
def test_a_multiple_of_the_divisor_is_divided(name: str, factor: int, offset: int) -> None:
    domains = [((-3, 3),), ((-10, 10),), ((-10, 10),)]
    constraints = [("int_lin_eq", (factor, -1), (0, 1), -offset), (name, 1, 0, 2)]
    judge(Case(model_of(domains, constraints), Options(solutions=None)))
