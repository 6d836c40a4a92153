"""Where the cubes' jobs run: the interface, and this machine's own processes."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import Any, Protocol

from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import Failed, LostError, ParentLink, Returned
from fzn_bee.processes.workers import Workers
from fzn_bee.search.events import Caution

Work = Callable[[Model, ParentLink], object]
"""A job that still lacks the model, which a pool hands to all of them. Must be picklable."""

PAUSE = 0.1
"""The most seconds that a pool keeps its caller waiting."""

RETRIES = 3
"""How often a job whose process died runs again. One that always dies needs too much memory."""


class Pool(Protocol):
    """Runs jobs on one model. A message of the pool's own has the handle None."""

    def capacity(self) -> int:
        """How many jobs can run at once."""

    def start(self, work: Work) -> Hashable:
        """Start a job, and return the handle that its messages will bear."""

    def messages(self) -> Iterator[tuple[Hashable, Any]]:
        """What jobs emit in the next moment. A job may run twice, but ends only once."""

    def share(self, cost: int) -> None:
        """Tell the running jobs the best solution's cost."""

    def stop(self) -> None:
        """End the running jobs."""


class LocalPool:
    """A process for each job, and a fixed number at once."""

    def __init__(self, model: Model, workers: Workers, size: int) -> None:
        self._model, self._workers, self._size = model, workers, size

    def capacity(self) -> int:
        return self._size

    def start(self, work: Work) -> Hashable:
        return self._workers.start(partial(work, self._model))

    def messages(self) -> Iterator[tuple[Hashable, Any]]:
        for worker, message in self._workers.messages(PAUSE):
            yield worker, message
            if isinstance(message, Returned | Failed):
                return  # To refill its place at once. It was the last of what had been read.

    def share(self, cost: int) -> None:
        self._workers.send(self._workers.running, cost, topic="cost")

    def stop(self) -> None:
        self._workers.stop(self._workers.running)


class Retries:
    """Counts each job's failures."""

    def __init__(self) -> None:
        self._deaths = Counter[Hashable]()

    def allow(self, job: Hashable, failure: Failed) -> Caution:
        """The warning that a job is to run again. Raises its error if that is of no use."""
        self._deaths[job] += 1
        if not isinstance(failure.error, LostError) or self._deaths[job] > RETRIES:
            raise failure.error
        return Caution(f"{failure.error}; its cube runs again")
