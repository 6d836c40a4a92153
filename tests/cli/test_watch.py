"""The time limit holds, and errors are short, whatever becomes of the standard streams."""

import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from fzn_bee.cli import watch

MANY = "".join(f"var 0..9: x{i} :: output_var;\n" for i in range(30)) + "solve satisfy;\n"
PATIENCE = 30


@pytest.fixture
def model(tmp_path):
    (file := tmp_path / "model.fzn").write_text(MANY)
    return file


def test_the_time_limit_ends_a_read_that_blocks(tmp_path):
    os.mkfifo(pipe := tmp_path / "model.fzn")
    done = subprocess.run(["fzn-bee", "-t", "300", pipe], capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0
    assert b"stopped before the file was read" in done.stderr


def test_the_time_limit_ends_a_wait_for_another_solver_s_answer(model):
    words = ["fzn-bee", "decode", "-t", "700", model, "-"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as solver:
        assert solver.wait(PATIENCE) == 0
        assert solver.stdout.read() == b"=====UNKNOWN=====\n"


def test_the_time_limit_ends_a_write_that_blocks(model):
    unread, full = os.pipe()
    os.set_blocking(full, False)
    with pytest.raises(BlockingIOError):
        while os.write(full, bytes(4096)):
            pass
    os.set_blocking(full, True)
    words = ["fzn-bee", "-a", "-t", "1000", model]
    with open(unread), open(full, "w") as output:
        done = subprocess.run(words, stdout=output, stderr=subprocess.PIPE, timeout=PATIENCE)
    assert (done.returncode, done.stderr.count(b"nobody read it")) == (1, 1)


def test_a_closed_standard_output_is_a_short_error(command, model):
    done = command("sh", "-c", 'fzn-bee "$0" >&-', model)
    assert done.returncode == 1
    assert done.stderr == "fzn-bee: error: cannot write the answer: standard output is closed\n"


def test_the_other_streams_may_be_closed(command, model):
    done = command("sh", "-c", 'fzn-bee -v -n 3 "$0" <&- 2>&-', model)
    assert (done.returncode, done.stdout.count("-" * 10)) == (0, 3)


def test_an_answer_on_standard_input_is_decoded_like_a_file(model):
    answer = "c résumé\r\ns UNSATISFIABLE\r\n".encode("utf-16")
    done = subprocess.run(["fzn-bee", "decode", model, "-"], input=answer, capture_output=True)
    assert done.stdout == b"=====UNSATISFIABLE=====\n"


def test_on_windows_a_killed_minizinc_is_noticed_behind_launchers(monkeypatch):
    living = {"python.exe", "fzn-bee.exe", "MiniZinc.exe", "cmd.exe"}
    callers = [
        SimpleNamespace(name=lambda name=name: name, is_running=lambda name=name: name in living)
        for name in living
    ]
    monkeypatch.setattr(psutil.Process, "parents", lambda _: callers)
    monkeypatch.setattr(sys, "platform", "win32")
    has_gone = watch._reader_test()
    living.remove("cmd.exe")
    assert not has_gone()
    living.remove("MiniZinc.exe")
    assert has_gone()
