"""A worker's side: a job, its link to the parent, and how it ends."""

import gc
import os
import selectors
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from fzn_bee.model.errors import BeeError
from fzn_bee.processes.channel import Inbox, pack

_COLLECTOR_THRESHOLD = 2_000_000
"""Compiling makes millions of lasting objects, which frequent collections only revisit."""


class LostError(BeeError):
    """A process was killed or ran out of memory."""


class InternalError(BeeError):
    """A defect in the solver rather than in its input."""


class Returned(NamedTuple):
    """The last message from a job that ended normally."""

    value: Any


class Failed(NamedTuple):
    """The last message from a job that raised, or whose process died."""

    error: BeeError


class Abandoned(BaseException):
    """The parent has gone, so nobody wants the job's result."""


class ParentLink:
    """An `events.Link` that carries any picklable message, both ways."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._inbox = Inbox(connection)
        self._unread: list[Any] = []
        self._unsent: list[bytes] = []
        self._selector = selectors.DefaultSelector()
        self._selector.register(connection, selectors.EVENT_READ)

    def emit(self, event: object) -> None:
        """Send a message, waiting if the parent is behind.

        One whose `more` is true is followed by another at once, and travels with that.
        """
        self._unsent.append(pack(event))
        if getattr(event, "more", False):
            return
        batch, self._unsent = b"".join(self._unsent), []
        try:
            self._connection.sendall(batch)
        except OSError:
            raise Abandoned from None

    def poll(self) -> list[Any]:
        """The messages that have come since the last call. Never blocks."""
        while self._selector.select(0):
            self._read()
        messages, self._unread = self._unread, []
        return messages

    def receive(self) -> Any:
        """Wait for the next message."""
        while not self._unread:
            self._read()
        return self._unread.pop(0)

    def _read(self) -> None:
        try:
            self._unread += self._inbox.read()
        except EOFError:
            raise Abandoned from None


Job = Callable[[ParentLink], object]
"""Must be picklable, for platforms without `fork`: a module's function, or a partial of one."""


def as_bee_error(error: Exception) -> BeeError:
    """Any exception as a short message. An unexpected one keeps its traceback as a note."""
    if isinstance(error, BeeError):
        return error
    if isinstance(error, MemoryError):
        return LostError("out of memory")
    import traceback

    fault = InternalError(f"internal error: {type(error).__name__}: {error}")
    fault.add_note("".join(traceback.format_exception(error)))
    return fault


def serve(connection: socket.socket, job: Job | None = None) -> None:
    """Run a job, or else the one that the parent sends, and exit without freeing the heap."""
    try:
        with suppress(OSError):  # A windowed host may have neither.
            os.dup2(2, 1)  # Standard output belongs to the parent, whatever an engine prints.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Or NumPy starts a thread a core.
        gc.freeze()
        gc.set_threshold(_COLLECTOR_THRESHOLD)
        gc.enable()
        link = ParentLink(connection)
        ending: Returned | Failed
        try:
            ending = Returned((job or link.receive())(link))
        except Exception as error:
            ending = Failed(as_bee_error(error))
        link.emit(ending)
    finally:
        os._exit(0)
