"""A worker takes nothing from its host program but the job."""

import os
import socket
import sys

import pytest

from fzn_bee.processes.workers import Workers, run_job


def wait(link):
    link.emit("started")
    link.receive()


def test_a_worker_holds_none_of_the_host_s_pipes_and_ports():
    server = socket.create_server(("127.0.0.1", 0))
    address, (reader, writer) = server.getsockname(), os.pipe()
    with Workers() as workers, open(reader, "rb", buffering=0) as pipe:
        workers.start(wait)
        next(workers.messages())
        server.close()
        os.close(writer)
        os.set_blocking(reader, False)
        assert pipe.read(1) == b""
        socket.create_server(address).close()


HIGHS = """
import highspy
from fzn_bee.processes.workers import run_job

def status(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run().name

print(status(2), *run_job(lambda link: link.emit(status(1)), 60), status(2))
"""

CLOSED = """
import os
from fzn_bee.processes.workers import run_job

os.closerange(0, 3)
os._exit(list(run_job(lambda link: link.emit(7), 60))[0])
"""


def test_highs_works_in_a_worker_after_the_host_has_run_it_on_two_threads(command):
    assert command(sys.executable, "-c", HIGHS).stdout.split() == ["kOk"] * 3


def test_the_host_may_have_closed_its_standard_streams(command):
    assert command(sys.executable, "-c", CLOSED).returncode == 7


def platform(link):
    link.emit(sys.platform)


@pytest.mark.parametrize(("name", "forked"), [("darwin", False), ("another", True)])
def test_macos_starts_a_fresh_interpreter(monkeypatch, name, forked):
    real = sys.platform
    monkeypatch.setattr(sys, "platform", name)
    assert list(run_job(platform, 60)) == [name if forked else real]
