"""The `fzn-bee` command, run as a user runs it."""

import os
import select
import signal
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import pytest

MONEY = Path(__file__).parents[2] / "examples" / "money.fzn"
PAIRS = """\
var 1..3: x :: output_var;
var 1..3: y :: output_var;
constraint int_lt(x, y);
solve {};
"""
END, COMPLETE = "----------\n", "==========\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and devices")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="a modèle.fzn"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def ruler(marks=16, goal="minimize m15"):
    """A Golomb ruler: quick to find, and far too slow to prove shortest or to enumerate."""
    pairs = list(combinations(range(marks), 2))
    lines = [f"var 0..600: m{i} :: output_var;" for i in range(marks)]
    lines += [f"var 1..600: d{i}_{j};" for i, j in pairs]
    lines += [f"constraint int_plus(m{i}, d{i}_{j}, m{j});" for i, j in pairs if j - i < 4]
    near = ",".join(f"d{i}_{j}" for i, j in pairs if j - i < 4)
    return "\n".join([*lines, f"constraint bee_all_different([{near}]);", f"solve {goal};"])


def started(*arguments, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
    return subprocess.Popen(["fzn-bee", *map(str, arguments)], text=True, **settings)


@pytest.mark.parametrize(
    ("flags", "count", "complete"),
    [
        ("", 1, False),
        ("-p 3 -f -r 18446744073709551615", 1, False),
        ("-n 2", 2, False),
        ("-a -n 2", 2, False),
        ("-n 0", 3, True),
        ("-a -p 2", 3, True),
    ],
)
def test_how_many_solutions(command, saved, flags, count, complete):
    done = command("fzn-bee", *flags.split(), saved(PAIRS.format("satisfy")))
    *solutions, tail = done.stdout.split(END)
    assert (len(solutions), len(set(solutions))) == (count, count)
    assert (tail, done.stderr, done.returncode) == (COMPLETE if complete else "", "", 0)


@pytest.mark.parametrize("flags", ["", "-p 2", "-t 60000"])
def test_an_optimum(command, saved, flags):
    done = command("fzn-bee", *flags.split(), saved(PAIRS.format("maximize x")))
    assert done.stdout == "x = 2;\ny = 3;\n" + END + COMPLETE


def test_every_optimal_solution(command, saved):
    *solutions, tail = command("fzn-bee", "-a-o", saved(PAIRS.format("minimize x"))).stdout.split(
        END
    )
    assert (sorted(solutions), tail) == (["x = 1;\ny = 2;\n", "x = 1;\ny = 3;\n"], COMPLETE)


def test_solving_without_fork(command):
    code = "import os; vars(os).pop('fork', 0); from fzn_bee.cli.main import main; main()"
    done = command(sys.executable, "-c", code, "-p", 2, MONEY)
    assert done.stdout.startswith("S = 9;\nE = 5;\n")


def test_the_values_that_the_ide_passes_for_off(command):
    off = ["--dimacs", "", "--int-limit", "0", "--max-clauses", "", "--without", "", "--sums", ""]
    assert command("fzn-bee", *off, MONEY).stdout.endswith("Y = 2;\n" + END)


@pytest.mark.parametrize(
    ("words", "code", "text"),
    [
        (["missing.fzn"], 1, "missing.fzn"),
        (["my model.mzn"], 1, "minizinc --solver bee 'my model.mzn'"),
        (["--dimacs", "no/such/folder", MONEY], 1, "cannot write no/such/folder"),
        (["--max-clauses", "5", "--dimacs", "out.cnf", MONEY], 1, "clauses"),
        (["-t", "soon", MONEY], 2, "'soon' is not a whole number"),
        (["-p", "100000", MONEY], 2, "at most 256"),
        (["--engine", "steam", MONEY], 2, "invalid choice"),
        (["--without", "cores,luck", MONEY], 2, "'luck' is not one of annotation, cores"),
        ([], 2, "FILE"),
    ],
)
def test_an_error_is_one_line(command, tmp_path, words, code, text):
    done = command("fzn-bee", *words, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1)
    assert text in done.stderr


def test_the_time_limit_covers_reading(command, saved):
    text = "".join(f"var\n1..3: x{i};\n" for i in range(300_000)) + "this is never reached"
    done = command("fzn-bee", "-t", 1, saved(text))
    assert (done.stdout, done.returncode) == ("", 0)
    assert done.stderr == "fzn-bee: warning: stopped before the file was read\n"


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("kill", ["kill", "killpg"])
def test_a_signal_prints_the_best_solution_and_leaves_no_process(saved, number, kill):
    with started("-v", "-p", 2, saved(ruler()), start_new_session=True) as process:
        assert any("objective" in line for line in process.stderr)
        getattr(os, kill)(process.pid, number)
        out, err = process.communicate(timeout=60)
    assert (out.count(END), out.endswith(END), process.returncode) == (1, True, 0)
    assert "error" not in err
    assert "warning" not in err
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


@posix
@pytest.mark.parametrize("flag", ["-a", "-f"])
def test_a_closed_pipe_ends_the_run_quietly_even_if_nothing_is_printed(saved, flag):
    with started(flag, saved(ruler())) as process:
        process.stdout.close()
        process.wait(timeout=60)
        assert process.stderr.read() == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk(command):
    with open("/dev/full", "w") as full:
        done = command("fzn-bee", MONEY, stdout=full)
    assert done.returncode == 1
    assert done.stderr == "fzn-bee: error: cannot write the answer: No space left on device\n"


@posix
def test_a_terminal_gets_one_live_line_which_is_erased(saved):
    screen, terminal = os.openpty()
    shown = b""
    with started(saved(ruler()), stderr=terminal) as process:
        while b"objective" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 4096)
        process.terminate()
        assert process.communicate(timeout=60)[0].endswith(END)
    shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"\n" not in shown
    assert shown.endswith(b" \r")


def test_dimacs_through_another_solver_and_back(command, tmp_path):
    formula = tmp_path / "money.cnf"
    statistics = command("fzn-bee", "-s", "--dimacs", formula, MONEY).stdout
    header, *clauses = formula.read_text().splitlines()
    _, _, variables, count = header.split()
    assert int(count) == len(clauses)
    assert f"satClauses={count}\n" in statistics
    assert f"satVariables={variables}\n" in statistics
    assert all(line.startswith("%") for line in statistics.splitlines())
    answer = command("cadical", formula).stdout
    decoded = command("fzn-bee", "decode", MONEY, "-", input=answer)
    assert decoded.stdout == command("fzn-bee", MONEY).stdout


def test_a_refuted_model_through_another_solver_and_back(command, saved, tmp_path):
    model = saved(PAIRS.format("satisfy").replace("(x, y)", "(x, x)"))
    command("fzn-bee", "--dimacs", tmp_path / "none.cnf", model)
    answer = saved(command("cadical", tmp_path / "none.cnf").stdout, "answer")
    assert command("fzn-bee", "decode", model, answer).stdout == "=====UNSATISFIABLE=====\n"


@pytest.mark.parametrize(
    ("answer", "text"),
    [
        ("s SATISFIABLE\nv 1 -2 0\n", "does not satisfy the formula"),
        ("c hello\np cnf 3 4\n", "line 2"),
        ("", "no SAT solver's answer"),
    ],
)
def test_decode_refuses_a_bad_answer(command, saved, answer, text):
    done = command("fzn-bee", "decode", MONEY, saved(answer, "answer"))
    assert (done.returncode, done.stdout) == (1, "")
    assert text in done.stderr
