"""The evaluators mean what MiniZinc means."""

import json
import re
from itertools import combinations, product
from pathlib import Path
from random import Random

import pytest

from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.check.prepared import Prepared
from fzn_bee.check.solution import Checker, violation
from fzn_bee.model.records import Constraint, Model, Variable
from fzn_bee.model.signatures import SIGNATURES
from tests.fuzzing.cases import LARGE_SCALES, drafted, planted_case
from tests.fuzzing.cases import SMALL as SMALL_SCALE

BIT, SIZE, SMALL = (0, 1), (-1, 2), (0, 3)

# A constraint, the domains of x[0], x[1], ..., and its arguments in MiniZinc and here.
MEANINGS = {
    "int_div": ([(-5, 5)] * 3, "x[0], x[1], x[2]", (0, 1, 2)),
    "int_mod": ([(-5, 5)] * 3, "x[0], x[1], x[2]", (0, 1, 2)),
    "array_int_element": ([(-1, 4)] * 2, "x[0], [3, 1, 3], x[1]", (0, (3, 1, 3), 1)),
    "bee_all_different_except": ([SMALL] * 4, "x, {0, 2}", (range(4), ((0, 0), (2, 2)))),
    "bee_circuit": ([(0, 4)] * 5, "x", (range(5), 0)),
    "bee_subcircuit": ([(0, 4)] * 5, "x", (range(5), 0)),
    "bee_inverse": ([(0, 3)] * 4, "x[0..1], x[2..3]", ((0, 1), 1, (2, 3), 1)),
    "bee_lex_less": ([BIT] * 5, "x[0..1], x[2..4]", ((0, 1), (2, 3, 4))),
    "bee_lex_lesseq": ([BIT] * 5, "x[0..2], x[3..4]", ((0, 1, 2), (3, 4))),
    "bee_value_precede_chain": ([SMALL] * 4, "[2, 0, 3], x", ((2, 0, 3), range(4))),
    "bee_table": ([SMALL] * 2, "x[0..1], [|0, 1|2, 0|]", ((0, 1), (0, 1, 2, 0))),
    "bee_regular": (
        [SMALL] * 3,
        "x, 2, 2, [|1, 2|1, 0|], 1, {2}",
        (range(3), 1, 2, (1, 2, 1, 0), 1, ((2, 2),)),
    ),
    "bee_cumulative": (
        [(0, 2)] * 6 + [SIZE],
        "x[0..1], x[2..3], x[4..5], x[6]",
        ((0, 1), (2, 3), (4, 5), 6),
    ),
    **dict.fromkeys(
        ("bee_disjunctive", "bee_disjunctive_strict"),
        ([(0, 2)] * 3 + [SIZE] * 3, "x[0..2], x[3..5]", ((0, 1, 2), (3, 4, 5))),
    ),
    **dict.fromkeys(
        ("bee_diffn", "bee_diffn_nonstrict"),
        (
            [BIT] * 4 + [SIZE] * 4,
            "x[0..1], x[2..3], x[4..5], x[6..7]",
            ((0, 1), (2, 3), (4, 5), (6, 7)),
        ),
    ),
}


@pytest.mark.parametrize("name", MEANINGS)
def test_an_evaluator_agrees_with_the_standard_library(name: str, tmp_path: Path, command) -> None:
    ranges, arguments, args = MEANINGS[name]
    predicate = name.removeprefix("bee_").replace("all_different", "alldifferent")
    from_one = re.sub(r"x\[\d\.\.\d\]", r"array1d(\g<0>)", arguments)
    bounds = [f"constraint x[{i}] in {low}..{high};" for i, (low, high) in enumerate(ranges)]
    source = tmp_path / "meaning.mzn"
    source.write_text(
        f'include "globals.mzn"; array [0..{len(ranges) - 1}] of var -9..9: x; {" ".join(bounds)}'
        f"constraint {predicate}({from_one}); output [show([v | v in x])];"
    )
    lines = command("minizinc", "--solver", "gecode", "-G", "std", "-a", source).stdout.split("\n")
    expected = {tuple(json.loads(line)) for line in lines if line.startswith("[")}
    space = product(*(range(low, high + 1) for low, high in ranges))
    assert expected
    assert {values for values in space if EVALUATORS[name](values, *args)} == expected


def test_every_signature_has_an_evaluator() -> None:
    assert EVALUATORS.keys() == SIGNATURES.keys()


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_solution_made_by_construction_is_accepted(name: str) -> None:
    for seed, scale in product(range(4), LARGE_SCALES):
        draft = drafted(Random(seed), scale, [name])
        model = Model(tuple(draft.variables), tuple(draft.constraints))
        assert violation(model, draft.planted) is None


@pytest.mark.parametrize(
    ("base", "exponent", "results"),
    [
        (0, 0, [1]),
        (0, 2, [0]),
        (0, -1, []),
        (-1, -3, [-1]),
        (-1, 2**62, [1]),
        (2, -1, [0]),
        (-2, 3, [-8]),
        (2, 2**62, []),
    ],
)
def test_powers(base: int, exponent: int, results: list[int]) -> None:
    holds = EVALUATORS["int_pow"]
    assert [z for z in range(-9, 10) if holds((base, exponent, z), 0, 1, 2)] == results


@pytest.mark.parametrize(("length", "holds"), [(0, True), (1, False)])
def test_the_shortest_circuits(length: int, holds: bool) -> None:
    assert EVALUATORS["bee_circuit"]([1] * length, range(length), 1) is holds
    assert EVALUATORS["bee_subcircuit"]([1] * length, range(length), 1)


def test_sweeping_boxes_equals_comparing_every_pair() -> None:
    rng, answers = Random(0), set()
    for _ in range(1000):
        boxes = [[rng.randint(-1, top) for top in (6, 6, 4, 4)] for _ in range(5)]
        apart = all(
            x + w <= u or u + s <= x or y + h <= v or v + t <= y
            for (x, y, w, h), (u, v, s, t) in combinations(boxes, 2)
        )
        columns = [range(side, 20, 4) for side in range(4)]
        assert EVALUATORS["bee_diffn"]([n for box in boxes for n in box], *columns) == apart
        answers.add(apart)
    assert answers == {True, False}


def test_a_resource_over_a_huge_horizon_is_checked() -> None:
    count = 5000
    values = [task * 10**12 for task in range(count)] + [3 * 10**12, 1, 3, 2]
    tasks = range(count), [count] * count, [count + 1] * count
    assert EVALUATORS["bee_cumulative"](values, *tasks, count + 2)
    assert not EVALUATORS["bee_cumulative"](values, *tasks, count + 3)


def test_a_violation_names_its_cause() -> None:
    variables = Variable("x", ((0, 1), (5, 6))), Variable("y", ((0, 9),))
    model = Model(variables, (Constraint("int_lt", (0, 1), line=7),))
    assert violation(model, [5, 6]) is None
    assert violation(model, [3, 6]) == "x = 3 is outside its domain"
    assert violation(model, [5, 5]) == "int_lt on line 7 does not hold"
    assert violation(model, [5]) == "1 values for 2 variables"


@pytest.mark.parametrize("name", SIGNATURES)
def test_arrays_agree_with_the_plain_evaluators(name: str) -> None:
    rng = Random(name)
    for scale in (SMALL_SCALE, SMALL_SCALE._replace(spread=1), *LARGE_SCALES):
        draft = drafted(rng, scale, [name] * 2)
        model = Model(tuple(draft.variables), tuple(draft.constraints))
        prepared, values, good = Prepared(model), list(draft.planted), []
        for _ in range(25 if values else 0):
            values[rng.randrange(len(values))] += rng.randint(-1, 1)
            holds, accepted = violation(model, values) is None, prepared.accepts([values])
            assert accepted == holds or (holds and scale.magnitude > 1000)
            if accepted:
                good.append(list(values))
            assert prepared.accepts([*good, values, *good]) == accepted
            if not holds:
                values = list(draft.planted)


def test_arrays_do_not_overflow() -> None:
    variables = (Variable("x", ((0, 2**70),)),) * 3
    for constraint in ("int_times", (0, 1, 2)), ("int_lin_eq", ((2**32,), (0,), 0)):
        prepared = Prepared(Model(variables, (Constraint(*constraint),)))
        assert prepared.accepts([[0, 0, 0]])
        assert not prepared.accepts([[2**32, 2**32, 0]])
        assert not prepared.accepts([[2**64, 1, 0]])


def test_a_checker_names_the_same_cause_once_it_uses_arrays(monkeypatch) -> None:
    monkeypatch.setattr("fzn_bee.check.solution.PLAIN_STEPS", 0)
    monkeypatch.setattr("fzn_bee.check.solution.ARRAY_STEPS", 0)
    rng, verdicts = Random(0), set()
    for seed in range(30):
        model, _, planted = planted_case(seed)
        checker, values = Checker(model), list(planted)
        for _ in range(40):
            variable, step = rng.randrange(len(values)), rng.randint(-1, 1)
            values[variable] += step
            fault = checker.violation(values)
            assert fault == violation(model, values)
            verdicts.add(fault is None)
            if fault and rng.random() < 0.8:
                values = list(planted)
    assert verdicts == {True, False}
