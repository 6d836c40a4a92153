"""Jobs in processes: messages both ways, failures, and dying with the parent."""

import os
import signal
import socket
import subprocess
import sys
from functools import partial

import pytest

from fzn_bee.model.errors import InputError
from fzn_bee.processes.jobs import Failed, InternalError, LostError, Returned
from fzn_bee.processes.workers import Workers, run_job

pytestmark = pytest.mark.usefixtures("start_method")


def echo(link):
    while (message := link.receive()) is not None:
        link.emit(message)
    return "done"


def hold_the_lock(link):
    """Like an engine, runs without ever letting a thread or a signal handler in."""
    link.emit(os.getpid())
    sum(range(10**15))


def fail(error, link):
    raise error


def die(link):
    link.emit("last words")
    os._exit(3)


def chatter(link):
    os.write(1, b"chatter")


def nest(link):
    for message in run_job(hold_the_lock, None):
        link.emit(message)


def read_late(link):
    heard = []
    while "end" not in heard:
        heard += link.poll()
    return [message[0] for message in heard[:-1]]


def everything(job):
    with Workers() as workers:
        workers.start(job)
        return [message for _, message in workers.messages()]


def test_messages_of_any_size_pass_both_ways_in_order():
    sent = [1, list(range(500_000)), "two", bytes(3_000_000), 3]
    with Workers() as workers:
        worker = workers.start(echo)
        for message in [*sent, None]:
            workers.send([worker], message)
        assert [message for _, message in workers.messages()] == [*sent, Returned("done")]
        assert not workers.running


def test_a_newer_message_replaces_an_unsent_one_on_its_topic():
    with Workers() as workers:
        worker = workers.start(read_late)
        for number in range(10):
            workers.send([worker], (number, bytes(20_000_000)), topic="news")
        workers.send([worker], "end")
        [(_, ending)] = workers.messages()
    assert ending.value == sorted(ending.value)
    assert ending.value[-1] == 9
    assert len(ending.value) < 10


def test_a_worker_that_never_reads_blocks_neither_sending_nor_the_time_limit():
    with Workers(time_limit=0.3) as workers:
        worker = workers.start(hold_the_lock)
        workers.send([worker], bytes(10_000_000))
        list(workers.messages())
        assert workers.running == [worker]
        assert workers.time_left() == 0
    assert not workers.running


def test_a_timeout_returns_control_and_loses_nothing():
    with Workers() as workers:
        worker = workers.start(echo)
        assert list(workers.messages(timeout=0.01)) == []
        workers.send([worker], None)
        assert list(workers.messages()) == [(worker, Returned("done"))]


@pytest.mark.parametrize(
    ("error", "kind", "text"),
    [
        (InputError("bad", 3), InputError, "bad (line 3)"),
        (MemoryError(), LostError, "out of memory"),
        (KeyError(7), InternalError, "internal error: KeyError: 7"),
    ],
)
def test_an_exception_arrives_as_a_short_error(error, kind, text):
    [ending] = everything(partial(fail, error))
    assert isinstance(ending, Failed)
    assert (type(ending.error), str(ending.error)) == (kind, text)


def test_a_death_is_reported_after_what_was_sent():
    words, ending = everything(die)
    assert words == "last words"
    assert "exited with code 3" in str(ending.error)


def test_a_worker_cannot_write_on_standard_output(capfd):
    assert everything(chatter) == [Returned(None)]
    assert capfd.readouterr() == ("", "chatter")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_leaving_the_block_kills_and_reaps():
    with Workers() as workers:
        workers.start(hold_the_lock)
        _, pid = next(workers.messages())
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


PARENT = """
import os, sys
sys.path[:] = sys.argv[3:]
if sys.argv[1] == "False":
    del os.fork
sys.platform = sys.argv[2]
from tests.processes.test_workers import Workers, hold_the_lock, nest
workers = Workers()
for job in hold_the_lock, hold_the_lock, nest:
    workers.start(job)
for _, pid in workers.messages():
    print(pid, flush=True)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("platform", [sys.platform, "another"])
def test_busy_workers_and_their_own_workers_die_with_a_killed_parent(platform):
    # Every descendant holds the far end as its standard error, so it closes when all are gone.
    near, far = socket.socketpair()
    words = [sys.executable, "-c", PARENT, str(hasattr(os, "fork")), platform, *sys.path]
    with near, subprocess.Popen(words, stdout=subprocess.PIPE, stderr=far) as parent:
        far.close()
        pids = [int(parent.stdout.readline()) for _ in range(3)]
        parent.kill()
        near.settimeout(30)
        try:
            while near.recv(4096):
                pass
        except TimeoutError:
            for pid in pids:
                os.kill(pid, signal.SIGKILL)
            pytest.fail("a worker outlived its parent")
