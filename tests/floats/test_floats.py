"""Floats that follow from integers, against exact fractions and through MiniZinc."""

import json
import math
from contextlib import suppress
from fractions import Fraction

import pytest

from fzn_bee.flatzinc.reader import parse_text
from fzn_bee.floats.numbers import intended
from fzn_bee.model.errors import BeeError
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds.floats import float_case, judge

PAIR = "var 0..6: a; var 0..6: b;\n"
WIDE = "var 0..900: a; var 0..900: b;\n"


@pytest.fixture
def solved(command, tmp_path):
    def solve(text, *flags):
        (tmp_path / "m.mzn").write_text(text)
        return command("minizinc", "--solver", "bee", *flags, tmp_path / "m.mzn")

    return solve


def test_random_expressions_agree_with_exact_fractions():
    once_wrong = "0/844 0/1245 0/1760 0/2168 9/656 9/3723 9/4982 10/636 10/2574 10/4931 10/5591"
    for seed in [*range(200), *once_wrong.split()]:
        case = float_case(seed)
        with suppress(UndecidedError):
            judge(case)


@pytest.mark.parametrize(
    ("literal", "meant"),
    [
        (0.1 + 0.2, Fraction(3, 10)),
        (1000.1 - 1000, Fraction(1, 10)),
        (0.1428571428571428, Fraction(1, 7)),
        (12345678901.23, Fraction(1234567890123, 100)),
        (math.sqrt(2), math.sqrt(2)),
    ],
)
def test_a_literal_is_read_as_it_was_meant(literal, meant):
    assert (intended(literal), type(intended(literal))) == (meant, type(meant))


@pytest.mark.parametrize(
    ("model", "count"),
    [
        (PAIR + "constraint a + b in 5..9 /\\ a >= 0.375 * (a + b);", 19),
        (PAIR + "constraint 0.1 * a + 0.2 * b = 0.3;", 2),
        (PAIR + "constraint sqrt(2) * a = sqrt(8) * b;", 4),
        (PAIR + "constraint a = 6 \\/ a / (b - 3) > 2;", 7 + 3 + 1),
        (PAIR + "constraint a = 0 \\/ sqrt(a - b) > 2.0;", 7 + 3),
        (PAIR + "constraint abs(0.5 * a - b) != 0.0 /\\ max(0.5 * a, 0.3) != 2.0;", 39),
        (PAIR + "var float: m; constraint m * (b + 1) = a /\\ m = 1.5;", 2),
        (
            PAIR
            + "var float: f; constraint (a < 3 -> f = 0.5) /\\ (a >= 3 -> f = b / 4) /\\ f < 0.6;",
            33,
        ),
        ("var {0.5, 1.25, 2.0}: d; var 1..2: n; constraint d * n <= 2.0;", 4),
        (PAIR + "var float: s :: add_to_output = (a + b) / 2;", 13),
        (WIDE + "constraint a / b = 0.37;", 9),
        (
            PAIR + "var float: x; var float: y;\n"
            "constraint x + y = a /\\ x - 0.5 * y = b /\\ y >= 2.0 /\\ abs(x) < 4.0;",
            9,
        ),
        (
            PAIR + "var float: x; var float: y;\n"
            "constraint x + y = a /\\ x - y = 1.0 /\\ 3 * x + y = b;",
            3,
        ),
        ("var 1..10000000: n; constraint 1000 * pow(1.05, n) <= 2000.0;", 14),
        ("var 1..5000: n; constraint pow(ln(n), 3) + pow(ln(n), 5) <= 20.0;", 5),
        ("var 1..10000000: n; constraint pow(0.5, n) >= 0.125;", 3),
        ("var 1..10000000: n; constraint n = 20 \\/ pow(2.0, n) < 1024.0;", 10),
        (
            'include "piecewise_linear.mzn";\n'
            + PAIR
            + "constraint piecewise_linear(a, [0.0, 2.0, 5.0], [0.0, 4.0, 5.5]) = b;",
            4,
        ),
    ],
)
def test_whole_solution_sets_through_minizinc(solved, model, count):
    done = solved(model + "\nsolve satisfy;", "-a", "--non-unique")
    assert (done.stdout.count("----------"), done.stdout[-11:]) == (count, "==========\n"), (
        done.stderr
    )


@pytest.mark.parametrize(
    ("model", "best"),
    [
        (PAIR + "constraint a + b = 5; solve maximize sqrt(a) + sqrt(b);", 2**0.5 + 3**0.5),
        (PAIR + "solve minimize if a > 2 then 3.45 * a else 11.1 - b / 10 endif;", 10.35),
        (WIDE + "constraint a + 2 * b = 1000; solve maximize a / (b + 1);", 900 / 51),
    ],
)
def test_a_float_objective_is_proved_and_reported_in_its_own_unit(solved, model, best):
    done = solved(model, "--output-objective", "-s")
    assert "==========" in done.stdout, done.stderr
    assert float(done.stdout.split("_objective = ")[1].split(";")[0]) == pytest.approx(best, 1e-14)
    assert float(done.stdout.split("objective=")[-1].split()[0]) == pytest.approx(best)


def test_float_goals_are_ranked(solved):
    done = solved(
        'include "experimental.mzn";\n' + PAIR + "constraint a + b <= 7;\n"
        "solve :: goal_hierarchy([float_max_goal(min(a / 2, 1.5)), max_goal(0.1 * b)]) satisfy;"
    )
    assert done.stdout == "a = 3;\nb = 4;\n----------\n==========\n", done.stderr


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("var 0.0..9.0: level; constraint 2 * level + a >= 3.5;", "level"),
        (
            "array [1..2] of var 0.0..1.0: mix; constraint mix[1] = a / 9 /\\ mix[2] > mix[1];",
            "mix[2]",
        ),
        ("var float: x; var float: y; constraint x + y = a /\\ 2 * x + 2 * y = b;", "x"),
        ("var 0.0..9.0: f; constraint (a < 3 -> f = 0.5) /\\ (a > 3 -> f = 1.5);", "f"),
    ],
)
def test_a_continuous_decision_is_refused_by_name(solved, model, name):
    error = solved(PAIR + model + "\nsolve satisfy;").stderr
    assert f"the float {name} is a continuous decision" in error and "--solver highs" in error
    assert "line" not in error


def test_an_unprinted_array_is_named_by_its_paths(solved):
    text = (
        "array [3..4] of var 0.0..9.0: mix; var 0..3: n; constraint sum(mix) <= 2.5 * n;\n"
        'solve satisfy; output ["\\(n)"];'
    )
    assert "an array's float (--keep-paths names it) is a continuous" in solved(text).stderr
    assert "the float mix[3] is a continuous" in solved(text, "--keep-paths").stderr


def test_json_floats_are_read_and_printed(command, tmp_path):
    document = {
        "variables": {
            "n": {"type": "int", "domain": [[1, 9]]},
            "x": {"type": "float"},
            "cost": {"type": "float", "domain": [[0, 7], [20, 30]]},
        },
        "arrays": {"w": {"a": [3.45, -1]}, "both": {"a": ["cost", 2]}},
        "constraints": [
            {"id": "int2float", "args": ["n", "x"]},
            {"id": "float_lin_eq", "args": ["w", ["x", "cost"], 0]},
        ],
        "output": ["both"],
        "solve": {"method": "maximize", "objective": "cost"},
    }
    (tmp_path / "m.fzn.json").write_text(json.dumps(document))
    done = command("fzn-bee", tmp_path / "m.fzn.json")
    assert done.stdout == "both = array1d(1..2, [27.6, 2.0]);\n----------\n==========\n"


def test_values_that_miss_a_constraint_are_caught():
    text = "var 0..9: n;\nvar float: x;\nconstraint int2float(n,x);\nconstraint float_le(x,2.5);\n"
    found = parse_text(text + "solve satisfy;")
    assert found.floats.values([2])[0] == 2
    assert parse_text(text + "solve satisfy;", scan=False).model == found.model
    with pytest.raises(BeeError, match="miss float_le on line 4"):
        found.floats.values([3])
