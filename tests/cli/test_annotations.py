"""Solve annotations, other solvers' libraries, and the flags that stop a run early."""

import re

import pytest

from fzn_bee.flatzinc.reader import parse
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import Branching, Priority, Reconstruction
from tests.cli.test_cli import ruler

TWO = "var 1..3: x :: output_var;\nvar 1..3: y :: output_var;\nsolve {} satisfy;\n"


@pytest.fixture
def solved(command, tmp_path):
    def solve(text, *flags):
        (tmp_path / "m.fzn").write_text(text)
        return command("fzn-bee", *flags, tmp_path / "m.fzn")

    return solve


def test_nested_searches_and_neighbourhoods_are_kept():
    model, _ = parse(
        TWO.format(
            ":: priority_search([y,x],[int_search([x],random,indomain_max,complete),"
            "seq_search([int_search([y],input_order,indomain_min,complete)])],smallest,complete)"
            ":: relax_and_reconstruct([x,y],80,[3,1]) :: restart_luby(9) :: mystery"
        )
    )
    first, second = Branching((0,), "random", "indomain_max"), Branching((1,))
    assert model.search == (first, second)
    assert model.nested_search == (Priority((1, 0), ((first,), (second,)), "smallest"),)
    assert model.reconstructions == (Reconstruction((0, 1), 80),)
    assert (model.warm_start, model.ignored) == (((0, 3), (1, 1)), ("restart_luby", "mystery"))


@pytest.mark.parametrize(
    ("note", "cause"),
    [
        ("goal_hierarchy([best(x)])", "'best' is not a goal"),
        ("priority_search([x],[],smallest,complete)", "1 variables for 0 searches"),
    ],
)
def test_a_malformed_annotation_is_refused(note, cause):
    with pytest.raises(InputError, match=cause):
        parse(TWO.format(f":: {note}"))


@pytest.mark.parametrize(
    ("search", "warning"),
    [
        ("free", "ignoring the unknown solve annotation odd"),
        ("fixed", "--search fixed does not follow the annotations odd, restart_luby"),
    ],
)
def test_unused_annotations_get_one_warning(solved, search, warning):
    done = solved(TWO.format(":: odd(1) :: restart_luby(9) :: odd(2)"), "--search", search)
    assert done.stderr.count(f"warning: {warning}\n") == done.stderr.count("odd") == 1


def test_a_model_may_include_other_solvers_libraries(command, tmp_path):
    (tmp_path / "m.mzn").write_text(
        'include "gecode.mzn"; include "chuffed.mzn";\n'
        "array [1..2] of var 1..4: d; constraint sum(d) = 5;\n"
        "solve :: priority_search(d, [int_search([d[1]], afc_size_max, indomain_min),\n"
        "    int_search([d[2]], random_order, indomain_max)], smallest_largest, complete)\n"
        "  :: relax_and_reconstruct(d, 50, [1, 4]) :: int_default_search(random, indomain)\n"
        "  maximize d[1];"
    )
    done = command("minizinc", "--solver", "bee", tmp_path / "m.mzn")
    assert (done.stdout, done.stderr) == ("d = [4, 1];\n----------\n==========\n", "")


def test_chuffeds_assumptions_hold(command, tmp_path):
    (tmp_path / "m.mzn").write_text(
        'include "chuffed.mzn"; var 1..4: x; solve :: assume([x > 1, x != 2]) minimize x;'
    )
    done = command("minizinc", "--solver", "bee", tmp_path / "m.mzn")
    assert (done.stdout, done.stderr) == ("x = 3;\n----------\n==========\n", "")


@pytest.mark.parametrize(
    ("choice", "order", "warned"),
    [
        ("indomain_min", "11 10 01 00", False),
        ("indomain_max", "11 01 10 00", False),
        ("outdomain_min", "00 01 10 11", False),
        ("outdomain_max", "00 10 01 11", False),
        ("indomain_median", "11 10 01 00", True),
    ],
)
def test_a_search_on_sets_is_followed_or_warned_of(command, tmp_path, choice, order, warned):
    (tmp_path / "m.mzn").write_text(
        'var set of 1..2: s; output ["\\(bool2int(v in fix(s)))" | v in 1..2];\n'
        f"solve :: set_search([s], input_order, {choice}, complete) satisfy;"
    )
    done = command("minizinc", "--solver", "bee", "--search", "fixed", "-a", tmp_path / "m.mzn")
    assert re.findall("[01]+", done.stdout) == order.split()
    assert ("does not follow the annotation set_search" in done.stderr) == warned


@pytest.mark.parametrize("flags", ["--stop-after 1", "--gap 100%", "--absolute-gap 1e3"])
def test_an_early_stop_claims_no_optimum(solved, flags):
    done = solved(ruler(), "-s", *flags.split())
    assert done.stdout.count("----------") == 1 and "=====" not in done.stdout
    assert 5 < float(re.search(r"peakMem=(\S+)", done.stdout)[1]) < 2000


@pytest.mark.parametrize("gap", ["5", "nan", "0,05", "-1"])
def test_a_doubtful_gap_is_refused(solved, gap):
    done = solved(TWO.format(""), f"--gap={gap}")
    assert done.returncode == 2 and done.stderr.count("\n") == 1
