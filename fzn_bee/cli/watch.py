"""Stops a run from outside: at a signal, at a deadline, or when nobody reads its output."""

import _thread
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

_TICK_SECONDS = 0.05
_PATIENCE_SECONDS = 1.0
"""A second signal after this long means that output is stuck. Sooner, it is only an echo."""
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
        self._asked_at: float | None = None
        self._holding = False
        self._ended = threading.Event()
        self._output = threading.Lock()

    def __enter__(self) -> Self:
        for number in _SIGNALS:
            signal.signal(number, self._handle)
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._holding = True
        self._ended.set()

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
        self._ended.set()
        with self._output:
            self._on_stop()
        raise Stopped

    def _watch(self) -> None:
        while not self._ended.wait(_TICK_SECONDS):
            deadline = self.deadline
            if (deadline is not None and time.monotonic() >= deadline) or _reader_has_gone():
                _thread.interrupt_main(signal.SIGTERM)
                return
            with self._output:
                if not self._ended.is_set():
                    self._on_tick()


def _reader_has_gone() -> bool:
    """Whether standard output is a pipe with no reader, as it is once MiniZinc is killed."""
    if not hasattr(select, "poll"):  # On Windows, MiniZinc's job object ends its solver.
        return False
    poller = select.poll()
    poller.register(1, select.POLLHUP)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in poller.poll(0))
