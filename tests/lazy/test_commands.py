"""The `fzn-bee` command on a mixed formula."""

import re
from itertools import combinations, product

import pytest

LENGTHS = (300_000, 200_000, 100_001)
TASKS = """\
var 0..{last}: a :: output_var; var 0..{last}: b :: output_var; var 0..{last}: c :: output_var;
var 0..{end}: end;
constraint bee_disjunctive([a, b, c], [300000, 200000, 100001]) :: mzn_constraint_name("machine");
constraint int_lin_le([1, -1], [a, end], -300000) :: mzn_constraint_name("a ends");
constraint int_lin_le([1, -1], [b, end], -200000) :: mzn_constraint_name("b ends");
constraint int_lin_le([1, -1], [c, end], -100001) :: mzn_constraint_name("c ends");
constraint int_lin_le([1, -1], [a, c], 900000) :: mzn_constraint_name("harmless");
solve {goal};
"""
SHORTEST = sum(LENGTHS)
COMPLETE = "==========\n"


@pytest.fixture
def run(command, tmp_path):
    def run(*flags, end=10**6, goal="minimize end"):
        (tmp_path / "m.fzn").write_text(TASKS.format(last=10**6, end=end, goal=goal))
        return command("fzn-bee", *flags, tmp_path / "m.fzn")

    return run


def statistic(done, name):
    return int(re.findall(rf"{name}=(\d+)", done.stdout)[-1])


def schedules(done):
    return [
        tuple(map(int, row))
        for row in re.findall(r"a = (\d+);\nb = (\d+);\nc = (\d+)", done.stdout)
    ]


def makespan(done):
    assert COMPLETE in done.stdout, done.stderr
    return max(map(sum, zip(schedules(done)[-1], LENGTHS, strict=True)))


def test_each_encoding_is_explained_and_proves_the_optimum(run):
    eager, lazy = (run("--explain", "--encoding", form) for form in ("eager", "lazy"))
    assert makespan(eager) == makespan(lazy) == SHORTEST
    assert "Encoding: eager, so every constraint is clauses." in eager.stderr
    assert "Encoding: lazy for 3 int_lin_le, 1 disjunctive, and eager" in lazy.stderr
    assert "bounds in propagators" in lazy.stderr
    assert "bounds in propagators" not in eager.stderr


def test_a_limit_on_clauses_refuses_the_eager_formula_unless_lazy_is_asked_for(run):
    refused = run("--max-clauses", 100)
    assert refused.returncode and "clauses" in refused.stderr and not schedules(refused)
    assert makespan(run("--max-clauses", 100, "--encoding", "lazy")) == SHORTEST


def test_cubes_prove_the_optimum(run):
    assert makespan(run("--encoding", "lazy", "--cubes", 4)) == SHORTEST


@pytest.mark.parametrize("flags", ["", "--cubes 3"])
def test_listing_gives_every_schedule_once(run, flags):
    words = "-a", "--encoding", "lazy", "--without", "backtracking", *flags.split()
    done = run(*words, end=SHORTEST + 1, goal="satisfy")
    loads = {sum(some) for count in range(3) for some in combinations(LENGTHS, count)}
    expected = [
        starts
        for starts in product({load + idle for load in loads for idle in (0, 1)}, repeat=3)
        for tasks in [sorted((s, s + n) for s, n in zip(starts, LENGTHS, strict=True))]
        if tasks[0][1] <= tasks[1][0] and tasks[1][1] <= tasks[2][0] and tasks[2][1] <= SHORTEST + 1
    ]
    assert len(expected) == 24
    assert sorted(schedules(done)) == sorted(expected)
    assert done.stdout.endswith(COMPLETE)


def test_a_core_names_the_conflict(run):
    done = run("--core", "--encoding", "lazy", end=SHORTEST - 1, goal="satisfy")
    assert "=====UNSATISFIABLE=====" in done.stdout
    assert re.findall(r"(?m)^  '(.*?)'", done.stderr) == ["machine", "a ends", "b ends", "c ends"]


@pytest.mark.parametrize(("flag", "suffix"), [("--dimacs", ""), ("--proof", ".cnf")])
def test_a_written_formula_is_the_eager_one(run, tmp_path, flag, suffix):
    texts = []
    for form in "eager", "lazy":
        assert run("--encoding", form, flag, tmp_path / form).returncode == 0
        lines = (tmp_path / (form + suffix)).read_text().splitlines()
        texts.append([line for line in lines if not line.startswith("c")])
    assert texts[0] == texts[1]
    assert len(texts[0]) > 100


def test_kissat_gets_the_eager_formula(run):
    done = run("--engine", "kissat", "--encoding", "lazy", "-s")
    assert makespan(done) == SHORTEST
    assert statistic(done, "satClauses") > 100
