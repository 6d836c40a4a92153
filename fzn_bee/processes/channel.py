"""Pickled messages over a socket pair, which every platform can wait on."""

import pickle
import socket
from typing import Any

_HEADER = 8
"""Bytes that give a message's length."""
_CHUNK = 1 << 18
"""The most that one read takes, so that a flood of messages cannot hide the clock."""


def pack(message: object) -> bytes:
    """A message as it travels."""
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(body).to_bytes(_HEADER) + body


class Inbox:
    """Collects a socket's bytes into whole messages."""

    def __init__(self, source: socket.socket) -> None:
        self._source = source
        self._buffer = bytearray()

    def read(self) -> list[Any]:
        """Read once, and return the messages now whole. Raises EOFError at the end."""
        try:
            chunk = self._source.recv(_CHUNK)
        except ConnectionError:
            chunk = b""
        if not chunk:
            raise EOFError
        buffer = self._buffer
        buffer += chunk
        messages = []
        while len(buffer) >= (end := _HEADER + int.from_bytes(buffer[:_HEADER])):
            messages.append(pickle.loads(buffer[_HEADER:end]))
            del buffer[:end]
        return messages


class Outbox:
    """Packed messages that wait for room in a non-blocking socket."""

    def __init__(self, target: socket.socket) -> None:
        self._target = target
        self._begun = memoryview(b"")
        self._waiting: dict[object, bytes] = {}

    def put(self, packed: bytes, topic: object = None) -> None:
        """Queue a message, in place of any waiting one on the same topic."""
        self._waiting[object() if topic is None else topic] = packed

    def flush(self) -> bool:
        """Send what fits, and return whether anything is left."""
        try:
            while self._begun or self._waiting:
                if not self._begun:
                    self._begun = memoryview(self._waiting.pop(next(iter(self._waiting))))
                self._begun = self._begun[self._target.send(self._begun) :]
        except BlockingIOError:
            return True
        except OSError:  # The reader has gone, which its own end of file will report.
            self._begun = memoryview(b"")
            self._waiting.clear()
        return False
