"""`--core` and assumptions."""

import re
import signal
import subprocess
from itertools import combinations, product
from random import Random

import pytest

import fzn_bee
from fzn_bee.check.solution import violation
from fzn_bee.cli.registration import library_directory
from fzn_bee.model.options import Options
from fzn_bee.model.records import BOOLEAN, Constraint, Model, Variable
from fzn_bee.runs.diagnosis.conflicts import find_conflict

UNSATISFIABLE = "=====UNSATISFIABLE=====\n"
VARIABLES = "var 0..10: a; var 0..10: b; var 0..10: c; var 0..10: d;\n"
CHAIN = """\
constraint :: "low" a >= 5;
constraint :: "high" c <= 5;
constraint :: "ab" a < b;
constraint :: "bc" b < c;
constraint :: "other" a != d;
"""


def members(output):
    return re.findall(r"(?m)^  (.*)", output.split("Domains")[0])


@pytest.fixture
def minizinc(command, tmp_path):
    def run(text, *flags):
        (tmp_path / "my model.mzn").write_text(text, encoding="utf-8")
        done = command("minizinc", *flags, tmp_path / "my model.mzn")
        assert done.stdout == UNSATISFIABLE
        return done.stderr

    return run


def test_a_cycle_is_named(minizinc):
    text = """
        constraint :: "ab" a < b; constraint :: "other" a != d;
        constraint :: "bc" b < c; constraint :: "ça" c < a;"""
    output = minizinc(VARIABLES + text, "--solver", "bee", "--core")
    assert sorted(members(output)) == ["'ab', on a, b", "'bc', on b, c", "'ça', on c, a"]
    assert output.startswith("A minimal conflict")


@pytest.mark.parametrize(
    "flags",
    [("--solver", "bee", "--core", "-g", "--keep-paths"), (library_directory() / "diagnose.mpc",)],
)
def test_bounds_are_named_with_their_lines(minizinc, flags):
    output = minizinc(VARIABLES + CHAIN, *flags)
    assert {member.split(",")[0] for member in members(output)} == {
        f"'{name}' at my model.mzn:{line}"
        for line, name in enumerate(["low", "high", "ab", "bc"], 2)
    }
    assert "--keep-paths" not in output


def test_hidden_bounds_show_as_domains_with_advice(minizinc):
    output = minizinc(VARIABLES + CHAIN, "--solver", "bee", "--core")
    assert len(members(output)) == 2
    assert "a in 5..10, b in 0..10, c in 0..5\n" in output
    assert "-g --keep-paths" in output and "diagnose.mpc" in output


def test_loops_are_narrowed_and_shared_expressions_blame_their_user(minizinc):
    text = """array[1..9] of var 1..30: x;
        constraint :: "first use" x[3] < x[5] \\/ x[1] = 7;
        constraint forall(i in 1..8)(x[i] < x[i + 1]);
        constraint :: "second use" x[3] < x[5] -> x[5] < x[4];"""
    found = sorted(members(minizinc(text, library_directory() / "diagnose.mpc")))
    assert len(found) == 2 and found[0].startswith("'second use' at my model.mzn:4")
    assert found[1] == "my model.mzn:3, for i=3; i=4"


def test_the_minizinc_package_gets_the_core(command):
    import minizinc

    command("minizinc", "--version")
    instance = minizinc.Instance(fzn_bee.minizinc_solver())
    instance.add_string(VARIABLES + CHAIN)
    statistics = instance.solve(core=True).statistics
    assert sorted(re.findall(r"'(\w+)'", statistics["core"])) == ["ab", "bc"]
    assert statistics["coreMinimal"] == 1


def test_the_api_tells_calls_on_one_line_apart():
    model = fzn_bee.Model()
    a, b, c = (model.new_int(0, 9, name=name) for name in "abc")
    for pair in (a, b), (a, c), (b, a):
        model.int_lt(*pair)
    assert "core" not in model.solve().statistics
    core = model.solve(core=True).statistics["core"]
    assert re.findall(r"'int_lt' at test_conflicts.py:\d+, on (.*)", core) == ["a, b", "b, a"]


@pytest.mark.parametrize(
    ("clauses", "core"),
    [
        ("bool_clause([], [p, r])", "%%%mzn-core: [p, r]\n" + UNSATISFIABLE),
        ("bool_not(q, q)", "%%%mzn-core: []\n" + UNSATISFIABLE),
        ("bool_clause([p], [r])", "----------\n"),
    ],
)
def test_assumptions_are_blamed_without_a_flag(command, tmp_path, clauses, core):
    (tmp_path / "m.fzn").write_text(
        "var bool: p; var bool: q; var bool: r;"
        f"constraint bee_assume([p, q, r]); constraint {clauses}; solve satisfy;"
    )
    assert command("fzn-bee", tmp_path / "m.fzn").stdout == core


def test_an_empty_domain_is_the_whole_conflict(command, tmp_path):
    (tmp_path / "m.fzn").write_text("var 2..1: x; constraint int_le(x, 3); solve satisfy;")
    output = command("fzn-bee", "--core", tmp_path / "m.fzn").stderr
    assert "No constraint is to blame" in output and "x in {}" in output


@pytest.fixture
def endless(tmp_path):
    """Plainly unsatisfiable, but without "together" a pigeonhole problem that never ends."""
    lines = ["var bool: p; var bool: q;", *(f"var 1..19: x{i};" for i in range(20))]
    calls = [("either", "bool_clause([p, q], [])"), ("together", "int_eq(x0, x1)")]
    for (i, j), b in product(combinations(range(20), 2), "pq"):
        calls.append(("apart", f"int_ne_imp(x{i}, x{j}, {b})"))
    lines += [f'constraint {call} :: mzn_constraint_name("{name}");' for name, call in calls]
    (tmp_path / "m.fzn").write_text("\n".join([*lines, "solve satisfy;"]))
    return tmp_path / "m.fzn"


def test_a_time_limit_gives_the_smallest_set_so_far(command, endless):
    done = command("fzn-bee", "--core", "-s", "-t", 4000, endless)
    assert "may not be minimal" in done.stderr and len(members(done.stderr)) == 3
    assert "coreMinimal=0" in done.stdout and UNSATISFIABLE in done.stdout


def test_an_interrupt_keeps_the_answer(endless):
    words = ["fzn-bee", "--core", "-v", endless]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert any("finding a conflict" in line for line in run.stderr)
        run.send_signal(signal.SIGINT)
        assert run.stdout.read().endswith(UNSATISFIABLE)


class Recorder(list):
    emit = list.append

    def poll(self):
        return []


def random_model(random):
    integers, booleans = range(3), range(3, 5)
    variables = [Variable(f"x{v}", ((0, 2),)) for v in integers]
    variables += [Variable(f"b{v}", BOOLEAN, True) for v in booleans]
    constraints = []
    for _ in range(7):
        name = random.choice(["int_lt", "int_ne", "int_eq", "int_le"])
        args, defines = tuple(random.sample(integers, 2)), -1
        if random.random() < 0.5:
            name, args = name + "_reif", (*args, random.choice(booleans))
            defines = random.choice([-1, args[-1]])
        constraints.append(Constraint(name, args, defines=defines))
    return Model(tuple(variables), tuple(constraints))


def satisfiable(model, indices):
    part = model._replace(constraints=[model.constraints[index] for index in indices])
    ranges = (range(low, high + 1) for variable in model.variables for low, high in variable.domain)
    return any(violation(part, values) is None for values in product(*ranges))


def test_conflicts_are_unsatisfiable_and_minimal_by_brute_force():
    random, tried = Random(7), 0
    while tried < 60:
        model = random_model(random)
        if satisfiable(model, range(7)):
            continue
        tried += 1
        find_conflict(model, Options(), True, conflicts := Recorder())
        for conflict in conflicts:
            blamed = {index for statement in conflict.statements for index in statement}
            given = {i for i, c in enumerate(model.constraints) if c.defines in conflict.variables}
            assert not satisfiable(model, blamed | given)
        assert conflict.minimal
        assert all(satisfiable(model, blamed - {index}) for index in blamed)
