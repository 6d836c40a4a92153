"""The parent's side: jobs in processes that can be killed at any moment.

    with Workers(time_limit) as workers:
        worker = workers.start(partial(job, model))
        for worker, message in workers.messages():
            ...

The parent never blocks on a worker, however long that goes without reading.
"""

import selectors
import time
from collections.abc import Generator, Iterable, Iterator
from typing import Any, Self

from fzn_bee.processes.channel import Inbox, Outbox, pack
from fzn_bee.processes.jobs import Failed, Job, LostError, Returned
from fzn_bee.processes.launch import Process

_LONGEST_WAIT = 0.05
"""Seconds. On Windows a signal does not end a wait, and its handler must still run soon."""


class Worker:
    """A handle on one job."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self.inbox = Inbox(process.connection)
        self.outbox = Outbox(process.connection)
        process.connection.setblocking(False)
        self.outbox.put(process.greeting)


class Workers:
    """Some running jobs and their time limit. Leaving the `with` block kills them all."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.running: list[Worker] = []
        """Oldest first."""
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._selector = selectors.DefaultSelector()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop(self.running)
        self._selector.close()

    def time_left(self) -> float | None:
        """In seconds, never negative; None if there is no limit."""
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    def start(self, job: Job) -> Worker:
        """Run a job in a new process."""
        try:
            worker = Worker(Process(job))
        except OSError as error:
            raise LostError(f"cannot start a worker: {error.strerror}") from None
        self.running.append(worker)
        self._selector.register(worker.process.connection, selectors.EVENT_READ, worker)
        self._flush(worker)
        return worker

    def send(self, workers: Iterable[Worker], message: object, topic: object = None) -> None:
        """Send a message to those that still run. It replaces an unsent one on its topic."""
        if receivers := [worker for worker in workers if worker in self.running]:
            packed = pack(message)
            for worker in receivers:
                worker.outbox.put(packed, topic)
                self._flush(worker)

    def stop(self, workers: Iterable[Worker]) -> None:
        """Kill those that still run. Nothing more is heard from them."""
        stopping = [worker for worker in workers if worker in self.running]
        for worker in stopping:
            worker.process.kill()
        for worker in stopping:
            self._remove(worker)

    def messages(self, timeout: float | None = None) -> Iterator[tuple[Worker, Any]]:
        """What the jobs emit, until none runs, the time is up or `timeout` seconds pass.

        A job's last message is `Returned` or `Failed`, by when it has left `running`.
        Workers may be started and stopped between messages. What has been read but not yet
        yielded is lost if the iterator is dropped, so use `timeout` to regain control.
        """
        until = float("inf") if timeout is None else time.monotonic() + timeout
        if self._deadline is not None:
            until = min(until, self._deadline)
        while self.running and (left := until - time.monotonic()) > 0:
            for key, ready in self._selector.select(min(left, _LONGEST_WAIT)):
                worker = key.data
                if ready & selectors.EVENT_WRITE and worker in self.running:
                    self._flush(worker)
                if ready & selectors.EVENT_READ and worker in self.running:
                    yield from self._read(worker)

    def _read(self, worker: Worker) -> Iterator[tuple[Worker, Any]]:
        try:
            messages = worker.inbox.read()
        except EOFError:
            worker.process.kill()
            code = self._remove(worker)
            how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
            yield worker, Failed(LostError(f"a worker {how}, perhaps for lack of memory"))
            return
        for message in messages:
            if worker not in self.running:
                return
            if isinstance(message, Returned | Failed):
                self.stop([worker])
            yield worker, message

    def _flush(self, worker: Worker) -> None:
        wanted = selectors.EVENT_READ | (selectors.EVENT_WRITE if worker.outbox.flush() else 0)
        self._selector.modify(worker.process.connection, wanted, worker)

    def _remove(self, worker: Worker) -> int:
        self.running.remove(worker)
        self._selector.unregister(worker.process.connection)
        return worker.process.reap()


def run_job(job: Job, time_limit: float | None) -> Generator[Any, None, Any]:
    """Yield what one job emits and return its result, or None if the time runs out."""
    with Workers(time_limit) as workers:
        workers.start(job)
        for _, message in workers.messages():
            if isinstance(message, Failed):
                raise message.error
            if isinstance(message, Returned):
                return message.value
            yield message
    return None
