"""The paper's experiments at small sizes, and the checks that judge their answers."""

from itertools import islice

import pytest

from benchmarks.paper import bibd, dna, kakuro, published, quasigroups, vmtl
from benchmarks.paper.__main__ import main
from benchmarks.paper.experiments import variables_left
from benchmarks.paper.measure import WrongAnswerError, size_only, solve, solve_outside

FANO = bibd.Design(7, 7, 3, 3, 1)
SMALL = {
    "kakuro": lambda: kakuro.instance("Kakuro", kakuro.generate(6, 0)),
    "quasigroup": lambda: quasigroups.instance(8, 30, 0),
    "t-parts": lambda: dna.instance("t", 6),
    "m-parts": lambda: dna.instance("m", 4),
    "labelling": lambda: vmtl.instance(5, 40),
    "plane": lambda: bibd.instance(FANO),
    "design": lambda: bibd.instance(bibd.Design(6, 10, 5, 3, 2)),
}
CHOICES = [
    {"sums": "merger"},
    {"sums": "totalizer"},
    {"all_different": "order"},
    {"engine": "kissat"},
    {"engine": "cryptominisat"},
    {"simplify": "none"},
    {"simplify": "bdd"},
]


@pytest.mark.parametrize("name", SMALL)
def test_each_of_the_papers_choices_gives_a_correct_answer(name):
    instance = SMALL[name]()
    for options in CHOICES:
        assert instance.is_correct(solve(instance, None, **options).answer), options
    for preprocess in (False, True):
        assert instance.is_correct(solve_outside(instance, 1000, preprocess=preprocess).answer)


@pytest.mark.parametrize("name", SMALL)
def test_each_check_refuses_a_spoilt_answer(name):
    instance = SMALL[name]()
    answer = solve(instance, None).answer
    first, second = islice(answer if isinstance(answer, dict) else range(2), 2)
    answer[first] = answer[second]
    assert not instance.is_correct(answer)


def test_a_false_refutation_is_a_wrong_answer():
    with pytest.raises(WrongAnswerError, match="unsatisfiable"):
        solve(vmtl.instance(5, 10), None)


@pytest.mark.parametrize("seed", range(4))
def test_kakuro_is_unique_and_coarser_portions_leave_less(seed):
    blocks = kakuro.generate(6, seed)
    assert len(list(kakuro.instance("Kakuro", blocks).model.solutions())) == 1
    left = variables_left(blocks)
    assert variables_left(blocks, "bdd") == left
    for one, two, three, rules in zip(*left, strict=True):
        assert three <= two <= one and two <= rules


def test_formulas_are_no_larger_than_the_originals():
    assert size_only(dna.instance("t", 14)).clauses <= published.DNA_CLAUSES
    assert size_only(vmtl.instance(8, 138)).clauses <= published.VMTL_CLAUSES[8]


def test_the_command_finds_and_refutes_the_dna_parts(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["paper", "--only", "dna"])
    assert main() == 0
    output = capsys.readouterr().out
    assert output.count("| found |") == output.count("| refuted |") == 2
    assert "met: the parts combine into 112 valid words" in output
