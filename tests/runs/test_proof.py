"""`--proof`, judged by a checker that shares no code with the solver."""

from itertools import combinations, product
from random import Random

import pytest

from fzn_bee.sat import proofs
from tests.runs import drat


def pigeons(count, holes, goal="satisfy"):
    """Integers that differ in either of two cases, which the rules do not see through."""
    lines = [f"var 1..{holes}: x{i} :: output_var;" for i in range(count)]
    lines += ["var 1..99: top :: output_var;", "var bool: p;", "var bool: q;"]
    lines += ["constraint bool_clause([p, q], []);"]
    for i, j in combinations(range(count), 2):
        lines += [f"constraint int_ne_imp(x{i}, x{j}, {b});" for b in "pq"]
    for i in range(count):
        lines += [f"constraint int_le({f'top, x{i}' if 'max' in goal else f'x{i}, top'});"]
    return "\n".join([*lines, f"solve {goal};"])


@pytest.fixture
def prove(command, tmp_path):
    """Runs a model, and returns the run with the formula's text and the proof's."""

    def run(text, *flags):
        (tmp_path / "m.fzn").write_text(text)
        done = command("fzn-bee", "--proof", "p", *flags, "m.fzn", cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        files = tmp_path / "p.cnf", tmp_path / "p"
        return done, *(file.read_text() if file.exists() else None for file in files)

    return run


def test_a_proof_passes_and_damaged_ones_fail(prove):
    done, formula, proof = prove(pigeons(6, 5))
    assert (done.stdout, done.stderr) == ("=====UNSATISFIABLE=====\n", "")
    assert drat.fault(formula, proof) is None
    lines = proof.splitlines()
    assert "never" in drat.fault(formula, "\n".join(lines[:-1]))
    assert "not follow" in drat.fault(formula, "\n".join(lines[len(lines) // 2 :]))
    assert "not follow" in drat.fault(formula, "-1 0\n" + proof)
    weaker = [line for line in formula.splitlines() if len(line.split()) != 3]
    assert "not follow" in drat.fault("\n".join(weaker), proof)


@pytest.mark.parametrize(("goal", "best"), [("minimize top", 5), ("maximize top", 4)])
def test_an_optimum_has_a_proof(prove, goal, best):
    done, formula, proof = prove(pigeons(5, 8, goal))
    assert f"top = {best};" in done.stdout and done.stdout.endswith("==========\n")
    assert drat.fault(formula, proof) is None
    assert drat.fault(formula, "0") is not None


def test_what_simplification_refutes_is_proved_without_it(prove):
    cycle = "var 1..9: x; var 1..9: y; constraint int_lt(x, y); constraint int_lt(y, x);"
    done, formula, proof = prove(cycle + "solve satisfy;")
    assert not done.stderr and formula.count("\n") > 10
    assert drat.fault(formula, proof) is None


def test_an_empty_proof_is_called_so(prove):
    done, formula, proof = prove("var 1..9: x; solve minimize x;")
    assert "certifies nothing" in done.stderr
    assert drat.fault(formula, proof) is None


def test_a_solution_leaves_no_older_proof(prove, tmp_path):
    (tmp_path / "p").write_text("0\n")
    done, _, proof = prove(pigeons(3, 3))
    assert proof == "" and "p is empty" in done.stderr and done.stdout.endswith("----------\n")


@pytest.mark.parametrize(("path", "answer"), [("no/p", ""), ("p", "=====UNSATISFIABLE=====\n")])
def test_a_file_that_cannot_be_written_loses_no_answer(command, tmp_path, path, answer):
    (tmp_path / "m.fzn").write_text(pigeons(3, 2))
    (tmp_path / "p.cnf").mkdir()
    done = command("fzn-bee", "--proof", path, "m.fzn", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, answer)
    assert done.stderr.startswith(f"fzn-bee: error: cannot write {path}")


def test_the_checker_accepts_exactly_the_unsatisfiable(monkeypatch):
    monkeypatch.setattr(proofs, "_BLOCK_BYTES", 3)
    random, variables, verdicts = Random(1), (1, 2, 63, 64, 200, 9000), set()
    worlds = [set(world) for world in product(*((v, -v) for v in variables))]
    for _ in range(60):
        clauses = [[random.choice((v, -v)) for v in random.sample(variables, 3)] for _ in range(32)]
        formula = "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
        satisfiable = any(not any(map(world.isdisjoint, clauses)) for world in worlds)
        verdicts.add(satisfiable)
        if satisfiable:
            guesses = [f"{random.choice((v, -v))} 0" for v in variables]
            assert drat.fault(formula, "\n".join([*guesses, "0"])) is not None
        else:
            engine = proofs.TracingCadical(clauses)
            assert engine.solve() is False
            assert drat.fault(formula, "".join(engine.proof())) is None
    assert verdicts == {True, False}
