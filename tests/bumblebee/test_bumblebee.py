"""BumbleBEE files, and the command that solves them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from fzn_bee.bumblebee.reader import read, read_program
from fzn_bee.model.errors import InputError

ROOT = Path(__file__).parents[2]
FIGURE_19 = ROOT / "examples" / "vmtl.bee"


def bumblebee(*words):
    command = [sys.executable, "-m", "fzn_bee.cli.bumblebee", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def answers(output):
    """The solutions, and what follows the last."""
    *blocks, end = output.split("----------\n")
    return [dict(re.findall(r"^(\S+) = (\S+)$", block, re.MULTILINE)) for block in blocks], end


@pytest.fixture
def solve(tmp_path):
    def run(text, *flags):
        (tmp_path / "model.bee").write_text(text)
        done = bumblebee(tmp_path / "model.bee", *flags)
        assert (done.returncode, done.stderr) == (0, "")
        return answers(done.stdout)

    return run


def assert_magic(label):
    assert list(label) == ["V1", "V2", "V3", "V4", "E1", "E2", "E3", "E4"]
    assert sorted(map(int, label.values())) == list(range(1, 9))
    for names in ("V1 E1 E2", "V2 E1 E3", "V3 E2 E3 E4", "V4 E4"):
        assert sum(int(label[name]) for name in names.split()) == 14


def test_figure_19_prints_a_labelling_and_both_closing_lines():
    (label,), end = answers(bumblebee(FIGURE_19).stdout)
    assert_magic(label)
    assert end == "==========\n"


def test_figure_19_is_no_larger_than_in_the_paper():
    statistics = dict(re.findall(r"stat: (\w+)=(\d+)", bumblebee("-s", FIGURE_19).stdout))
    assert int(statistics["satClauses"]) <= 301
    assert int(statistics["satVariables"]) <= 48


@pytest.mark.parametrize(
    ("goal", "flags", "count"),
    [
        ("satisfy", [], 1),
        ("satisfy(3)", [], 3),
        ("satisfy(9)", [], 5),
        ("satisfy(0)", [], 5),
        ("satisfy(-1)", [], 5),
        ("satisfy", ["-a"], 5),
        ("satisfy(0)", ["-n", 2], 2),
    ],
)
def test_satisfaction_goals(solve, goal, flags, count):
    found, end = solve(f"new_int(x, 1, 5)\nnew_temp_bool(b)\nsolve {goal}\n", *flags)
    assert len(found) == len({solution["x"] for solution in found}) == count
    assert end == "==========\n"


@pytest.mark.parametrize(
    ("goal", "best"),
    [("minimize(x)", 2), ("minimize x", 2), ("maximize(x)", 6), ("maximize x", 6)],
)
def test_optimisation_goals_print_improving_solutions(solve, goal, best):
    found, end = solve(f"new_int(x,0,9)\nnew_int(y,0,9)\nint_times(x,y,12)\nsolve {goal}")
    distances = [abs(int(solution["x"]) - best) for solution in found]
    assert distances == sorted(set(distances), reverse=True) and distances[-1] == 0
    assert end == "==========\n"


def test_the_ruler_example_has_length_11():
    found, _ = answers(bumblebee(ROOT / "examples" / "ruler.bee").stdout)
    assert found[-1]["mark[4]"] == "11"


@pytest.mark.parametrize("text", ["bool_eq(a, -a)", "new_int(x, 3, 2)"])
def test_unsatisfiable(solve, text):
    assert solve(text + "\nsolve satisfy") == ([], "=====UNSATISFIABLE=====\n")


def test_the_originals_syntax(solve):
    found, _ = solve(
        """% a comment (with brackets

        new_int( q[1] , [(-7)-(-5), -3--2, 1, 3-5] ).  anything may follow
        new_int_dual(Y,-9,9),
        new_temp_int_direct(t,0,9)
        new_int_plusK(p,q[1],-2)
        new_int_mulK(m,q[1],-2)
        new_int_divK(d,q[1],4)
        channel_int2direct(Y)
        int_lt_reif(q[1],-6,unseen)
        bool_array_and([unseen,true,-false,1,-late])
        bool_array_or_reif([-1,0],late)
        new_bool(late)
        bool2int(-late,one)
        int_array_sum_eq([q[1],
                          one], Y)
        int_direct2bool_array(t,[false,true])
        direct_eq(t,one)
        solve satisfy(0) % all of them
        """
    )
    expected = {"q[1]": -7, "Y": -6, "p": -9, "m": 14, "d": -1, "late": "false", "one": 1}
    assert found == [{name: str(value) for name, value in expected.items()}]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_files_as_people_save_them(tmp_path, encoding):
    text = FIGURE_19.read_text().replace("%", "% é").replace("\n", "\r\n").replace(", ", ",\t")
    path = tmp_path / "mon modèle.bee"
    path.write_bytes(text.rstrip().encode(encoding))
    assert read(str(path)) == read(str(FIGURE_19))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("int_array_alldif([x])", "unknown constraint int_array_alldif; did you mean int_array_a"),
        ("new_itn(y, 1, 2)", "did you mean new_int?"),
        ("int_eq(x)", "int_eq takes 2 arguments, not 1"),
        ("new_int(y, 1)", "new_int takes 3 arguments, not 2"),
        ("int_eq(x, xx)", "xx is not declared; did you mean x?"),
        ("int_eq(x, -x)", "only a Boolean can be negated"),
        ("bool_eq(x, true)", "expected a Boolean, not x, in argument 1 of bool_eq"),
        ("int_eq(x, [1])", "expected an integer, not [1]"),
        ("int_eq(x, 1-3)", "the range 1-3"),
        ("new_bool(x)", "x is declared twice"),
        ("new_bool(true)", "expected a name to declare"),
        ("new_int(y, x, 3)", "expected an integer constant, not x"),
        ("new_int_divK(y, x, 0)", "the divisor must be positive"),
        ("int_eq(x, 1", "expected ',' or ')'"),
        ("int_array_plus([x, 1, 3)", "expected ',' or ']'"),
        ("int_eq(x, 1.5)", "expected ',' or ')', but found '.5)'"),
        ("int_eq(x, )", "expected a name, a number or a list"),
        ("int_eq", "expected '('"),
        ("= 3", "expected a constraint or a solve goal"),
        ("int_eq(x, 1) int_eq(x, 2)", "a line of its own"),
        ("solve quickly", "expected satisfy, minimize or maximize"),
        pytest.param(f"int_eq(x, {'9' * 5000})", "digits", id="long number"),
        pytest.param(f"int_eq(x, {'[' * 5000})", "expected ',' or ']'", id="deep list"),
    ],
)
def test_an_error_gives_the_line_and_the_cause(line, cause):
    with pytest.raises(InputError) as caught:
        read_program(f"new_int(x, 1, 3)\n% comment\n{line}\n\nsolve satisfy\n")
    assert cause in caught.value.cause
    assert caught.value.line == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "solve goal, but the file ends"),
        ("new_bool(b)\n", "solve goal, but the file ends"),
        ("solve satisfy\nnew_bool(b)", "the end of the file after the goal"),
        ("solve minimize(cost)", "cost is not declared"),
    ],
)
def test_the_goal_must_come_last(text, cause):
    with pytest.raises(InputError, match=cause):
        read_program(text)


@pytest.mark.parametrize("flags", [[], ["-check"]])
def test_the_command_reports_an_error_in_one_line(tmp_path, flags):
    path = tmp_path / "bad.bee"
    path.write_text("new_bool(b)\nbool_eg(b, b)\nsolve satisfy")
    done = bumblebee(path, *flags)
    assert (done.returncode, done.stdout) == (1, "")
    cause = "unknown constraint bool_eg; did you mean bool_eq?"
    assert done.stderr == f"bumblebee: error: {cause} ({path}, line 2)\n"


def test_check_only_reads():
    done = bumblebee(FIGURE_19, "-check")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_the_map_decodes_another_solvers_answer(tmp_path):
    cnf, map_path = tmp_path / "out.cnf", tmp_path / "out.map"
    done = bumblebee(FIGURE_19, "-dimacs", cnf, map_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    with Solver(bootstrap_with=CNF(from_file=str(cnf))) as solver:
        assert solver.solve()
        true = {"0", *map(str, solver.get_model())}
    header, *lines = map_path.read_text().splitlines()
    assert header == "bumblebee-map 1"
    taken = [words[:2] for words in map(str.split, lines) if true.issuperset(words[2:])]
    assert len(taken) == 8
    assert_magic(dict(taken))
