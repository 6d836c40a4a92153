"""Starting a process that dies with its parent, on each platform.

An engine holds the interpreter lock while it solves, so no thread of a worker can watch the
parent. Instead the parent holds one end of a lifeline, which closes however it dies. Linux
turns that into a fatal signal; elsewhere a small watcher process does the killing.

A worker is forked where that is safe, which saves starting Python and sending the model. On
macOS it is not: system libraries, such as NumPy's Accelerate, may crash in the child of a
process that has threads.
"""

import os
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from fzn_bee.processes.channel import pack
from fzn_bee.processes.jobs import Job, serve

if TYPE_CHECKING:
    from subprocess import Popen

_WORKER = (
    "import socket, sys; sys.path[:] = sys.argv[2:]; from fzn_bee.processes.jobs import serve;"
    "serve(socket.socket(fileno=int(sys.argv[1])))"
)
_WATCHER = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"

_FIRST_FREE = 3
"""The first descriptor after the standard streams."""


class Process:
    """A running job. `greeting` must be the first bytes sent on `connection`."""

    def __init__(self, job: Job) -> None:
        self._spawned: Popen[bytes] | None = None
        self._watcher: Popen[bytes] | None = None
        self._lifeline: socket.socket | None = None
        self.greeting = b"" if hasattr(os, "fork") and sys.platform != "darwin" else pack(job)
        with _signals_held():
            self.connection, far_end = socket.socketpair()
            with far_end:
                self.pid = self._spawn(far_end) if self.greeting else self._fork(job, far_end)
            if self._lifeline is None:
                self._watcher = _python(["-I", "-S", "-c", _WATCHER, str(self.pid)])

    def kill(self) -> None:
        """End the process, without waiting for the system to free its memory."""
        if self._spawned:
            self._spawned.kill()
        else:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def reap(self) -> int:
        """Wait for the killed process. Returns its exit code, or its signal negated."""
        if self._watcher:  # First, since the number that it holds is about to be reused.
            self._watcher.kill()
            self._watcher.communicate()
        self.connection.close()
        if self._lifeline:
            self._lifeline.close()
        if self._spawned:
            self._spawned.communicate()
            return self._spawned.returncode
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # The host program reaps its children itself.
            return 0

    def _fork(self, job: Job, connection: socket.socket) -> int:
        far_lifeline = None
        if sys.platform == "linux":
            self._lifeline, far_lifeline = socket.socketpair()
        if pid := os.fork():
            if far_lifeline:
                far_lifeline.close()
            return pid
        try:
            signal.set_wakeup_fd(-1)
            ends = _close_all_but([connection, far_lifeline] if far_lifeline else [connection])
            if highspy := sys.modules.get("highspy"):  # Its threads were not copied.
                highspy.Highs.resetGlobalScheduler(False)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
            if far_lifeline:
                _die_on_close(ends[1])
            serve(ends[0], job)
        finally:
            os._exit(1)

    def _spawn(self, connection: socket.socket) -> int:
        handle = connection.fileno()
        self._spawned = _python(["-c", _WORKER, str(handle), *sys.path], connection)
        return self._spawned.pid


@contextmanager
def _signals_held() -> Iterator[None]:
    """Children start with these blocked, and so never run the parent's handlers.

    Ctrl-C stays blocked in them: it is the parent's to answer, and PySAT would catch it.
    """
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _close_all_but(kept: list[socket.socket]) -> list[socket.socket]:
    """Close what a forked child has inherited, except its output, and return copies of `kept`.

    Otherwise the host's pipes and ports, and other workers' lifelines, would stay open.
    """
    import fcntl

    copies = [fcntl.fcntl(end, fcntl.F_DUPFD, _FIRST_FREE) for end in kept]
    for end in kept:
        end.close()  # It has a standard stream's number if the host has closed that.
    for before, after in pairwise([_FIRST_FREE - 1, *sorted(copies), os.sysconf("SC_OPEN_MAX")]):
        os.closerange(before + 1, after)
    os.closerange(0, 1)
    return [socket.socket(fileno=copy) for copy in copies]


def _die_on_close(lifeline: socket.socket) -> None:
    """Have Linux send SIGIO, which is fatal there, when the other end closes."""
    import fcntl

    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        lifeline.recv(1)
        os._exit(1)  # It had closed already.


def _python(arguments: list[str], shared: socket.socket | None = None) -> "Popen[bytes]":
    """Start another interpreter, which inherits the shared socket."""
    import subprocess

    handles = [shared.fileno()] if shared else []
    settings: dict[str, Any] = {"pass_fds": handles}
    if sys.platform == "win32":
        if shared:
            shared.set_inheritable(True)
        settings = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,  # Deaf to Ctrl-C.
        }
    return subprocess.Popen(
        [sys.executable, *arguments], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, **settings
    )
