"""Stops a run from outside: at a signal, at a deadline, or when nobody reads its output."""

import _thread
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from fzn_bee.cli.progress import tell
from fzn_bee.model.errors import BeeError

_TICK_SECONDS = 0.05
_PATIENCE_SECONDS = 1.0
"""A second signal after this long means that output is stuck. Sooner, it is only an echo."""
_GRACE_SECONDS = 0.5
"""How long after the deadline a search may take to end by itself, and output to drain.
MiniZinc kills its solver after a second."""
_OUTPUT, _ERRORS = 1, 2
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]


class Stopped(BaseException):
    """Unwinds a run whose output has been ended."""


class Watch:
    """Calls `on_stop` and raises `Stopped`, in the main thread.

    `on_stop` comes before the unwinding because MiniZinc allows only 200 ms, and the system
    can take longer than that to free a killed worker's memory.
    """

    def __init__(self, on_stop: Callable[[], None], on_tick: Callable[[], None]) -> None:
        self.deadline: float | None = None
        """On the monotonic clock."""
        self._on_stop, self._on_tick = on_stop, on_tick
        self._grace = 0.0
        self._asked_at: float | None = None
        self._holding = False
        self._stopping = False
        self._ended = threading.Event()
        self._output = threading.Lock()

    def __enter__(self) -> Self:
        if sys.stdout is None:
            raise BeeError("cannot write the answer: standard output is closed")
        # The number of a closed stream must not go to a worker's socket.
        while (spare := os.open(os.devnull, os.O_RDWR)) <= _ERRORS:
            pass
        os.close(spare)
        for number in _SIGNALS:
            signal.signal(number, self._handle)
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._holding = True
        self._ended.set()

    def hand_over(self) -> None:
        """From now on the search keeps the time, and the watch steps in only if that is late."""
        self._grace = _GRACE_SECONDS

    @contextmanager
    def held(self) -> Iterator[None]:
        """Put off stops and ticks, so that no output is cut short."""
        self._holding = True
        with self._output:
            yield
        self._holding = False
        if self._asked_at is not None:
            self._stop()

    def _handle(self, number: int, _: object) -> None:
        if self._asked_at is None:
            self._asked_at = time.monotonic()
            if not self._holding:
                self._stop()
        elif time.monotonic() - self._asked_at > _PATIENCE_SECONDS:
            raise Stopped

    def _stop(self) -> None:
        self._stopping = True
        with self._output:
            self._on_stop()
        raise Stopped

    def _watch(self) -> None:
        reader_has_gone, asked = _reader_test(), False
        flowed_at = time.monotonic()
        while not self._ended.wait(_TICK_SECONDS):
            now = time.monotonic()
            deadline = self.deadline or float("inf")
            if not (_is_full(_OUTPUT) or _is_full(_ERRORS)):
                flowed_at = now
            elif now >= max(deadline, flowed_at) + _GRACE_SECONDS:
                _abandon()
            if not asked and (now >= deadline + self._grace or reader_has_gone()):
                asked = True
                _interrupt_main()
            elif flowed_at == now and self._output.acquire(blocking=False):
                try:
                    if not (self._stopping or self._ended.is_set()):
                        self._on_tick()
                finally:
                    self._output.release()


def _interrupt_main() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main(signal.SIGTERM)
    else:  # Only a real signal ends a read that blocks.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def _abandon() -> None:
    """End a run whose time is up while its output is stuck. The workers die with it."""
    if not _is_full(_ERRORS):
        program = os.path.basename(sys.argv[0])
        tell(f"{program}: error: cannot write the answer: the time ran out while nobody read it\n")
    os._exit(1)


def _is_full(descriptor: int) -> bool:
    """Whether a write would block. Windows cannot tell."""
    return sys.platform != "win32" and not select.select([], [descriptor], [], 0)[1]


def _reader_test() -> Callable[[], bool]:
    """A test of whether the output's reader has gone, as it has once MiniZinc is killed."""
    if sys.platform == "win32":
        # A pipe cannot be polled there, and MiniZinc's job object outlives a killed MiniZinc.
        # Launchers stand between us, so it is not our own parent.
        import psutil

        callers = [p for p in psutil.Process().parents() if p.name().lower() == "minizinc.exe"]
        return lambda: not all(caller.is_running() for caller in callers)
    poller = select.poll()
    poller.register(_OUTPUT, select.POLLHUP)
    return lambda: any(events & (select.POLLERR | select.POLLHUP) for _, events in poller.poll(0))
