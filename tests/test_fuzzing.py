"""The readers survive damaged files, and the fuzzer itself can be trusted."""

import os
import signal
from contextlib import closing

import pytest

from fzn_bee.model.options import Options, Tuning
from fzn_bee.search.events import Status
from tests.fuzzing import oracles
from tests.fuzzing.__main__ import main
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import SMALL, Case, planted_case, tiny_case
from tests.fuzzing.damage import SUFFIXES, damaged_file, judge_file
from tests.fuzzing.printing import model_of, printed
from tests.fuzzing.sandbox import Sandbox, failure_of
from tests.fuzzing.shrinking import shrunk, simpler_cases


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_damaged_file_is_read_or_refused_with_a_message(suffix: str) -> None:
    assert {judge_file(damaged_file(seed, suffix)) for seed in range(80)} == {True, False}


def test_a_short_run_finds_nothing(capsys: pytest.CaptureFixture[str]) -> None:
    assert main(["--seconds", "2", "--seed", "1"]) == 0, capsys.readouterr().out


def test_brute_force_lists_every_solution() -> None:
    model = model_of(
        [((-1, 2),), ((1, 1), (3, 3)), "int"], [("int_times", 0, 1, 2), ("int_lt", 0, 2)]
    )
    assert all_solutions(model) == [(1, 3, 3), (2, 3, 6)]


def test_a_printed_case_is_the_same_case() -> None:
    names = {"Case": Case, "Options": Options, "Tuning": Tuning, "model_of": model_of}
    for seed in range(20):
        for case in (tiny_case(seed), planted_case(seed)):
            case = case._replace(model=case.model._replace(search=()))
            assert eval(printed(case), names) == case


def test_a_false_refutation_is_caught_and_shrunk(monkeypatch: pytest.MonkeyPatch) -> None:
    honest = oracles.run

    def faulty(model, options, link, rank, portfolio):
        if any(constraint.name == "int_abs" for constraint in model.constraints):
            return Status.UNSATISFIABLE
        return honest(model, options, link, rank, portfolio=portfolio)

    monkeypatch.setattr(oracles, "run", faulty)
    case = Case(tiny_case(0, ["logic", "int_abs", "sum"], SMALL._replace(slips=0)).model)
    assert failure_of(case).kind == "no solution"
    smallest = shrunk(case, lambda candidate: failure_of(candidate) is not None, simpler_cases)
    assert [constraint.name for constraint in smallest.model.constraints] == ["int_abs"]
    assert len(smallest.model.variables) <= 2


class _Call:
    """Calls a function in whichever process unpickles it."""

    def __init__(self, *call) -> None:
        self._call = call

    def __reduce__(self):
        return self._call[0], self._call[1:]


@pytest.mark.skipif(not hasattr(signal, "pause"), reason="there is no signal.pause")
def test_the_sandbox_outlives_a_hang_and_a_crash() -> None:
    with closing(Sandbox(patience=0.1)) as sandbox:
        assert sandbox.failure_of(_Call(signal.pause)).kind == "hang"
        sandbox.patience = 60
        assert sandbox.failure_of(_Call(os._exit, 1)).kind == "crash"
        assert sandbox.failure_of(tiny_case(0)) is None
