"""A Dask worker's side: the task that runs one job, in a process that it can kill."""

import pickle
from contextlib import closing, suppress
from functools import partial
from typing import Any

from distributed import Client, Queue, Reschedule, Variable, get_client, get_worker

import fzn_bee
from fzn_bee.model.errors import BeeError
from fzn_bee.processes.jobs import Failed, ParentLink, Returned
from fzn_bee.processes.workers import Workers
from fzn_bee.runs.cubes import work  # noqa: F401  (Once here, rather than in every job.)

_LOOK_SECONDS = 0.2
"""Between looks at the best cost, and at whether the task is still wanted."""
_BACKLOG = 256
"""Batches of messages that the scheduler holds before the workers must wait for the client."""


def channels(run: str, client: Client) -> tuple[Queue, Variable]:
    """A run's queue of messages from its jobs, which must be closed, and its best cost."""
    return Queue(run, client, maxsize=_BACKLOG), Variable(run, client)


def mismatch(who: str, found: object, wanted: str) -> BeeError:
    """The error for a member of the cluster that has another version, or none."""
    has = f"has fzn-bee {found}" if isinstance(found, str) else "cannot import fzn-bee"
    return BeeError(f"{who} {has}, but this is version {wanted}: install the same everywhere")


def perform(version: str, model: bytes, job: bytes, run: str) -> bytes:
    """Run a job, put what it emits on the run's queue, and return its last message."""
    host = get_worker()
    if version != fzn_bee.__version__:  # It may have joined after the client looked.
        raise mismatch(f"the worker {host.address}", fzn_bee.__version__, version)
    key = host.get_current_task()
    news, best = channels(run, get_client())
    with closing(news), Workers() as workers:
        workers.start(partial(_unpacked, model, job))
        while _wanted(key):
            messages = [message for _, message in workers.messages(_LOOK_SECONDS)]
            ending = messages.pop() if not workers.running else None
            if messages:
                _report(news, key, messages)
            if isinstance(ending, Returned | Failed):
                return pickle.dumps(ending)
            with suppress(TimeoutError):  # The client deletes it when it leaves.
                workers.send(workers.running, int(best.get(timeout=1)), topic="cost")
    raise Reschedule


def _unpacked(model: bytes, job: bytes, link: ParentLink) -> object:
    return pickle.loads(job)(pickle.loads(model), link)


def _wanted(key: Any) -> bool:
    """Dask cannot stop a thread, but its scheduler drops a task whose client has cancelled it."""
    address = get_worker().address
    return key in get_client().processing([address]).get(address, ())


def _report(news: Queue, key: Any, messages: list[Any]) -> None:
    """Wait for room in the queue. A job must never end with its solutions unsent."""
    packed = pickle.dumps((key, messages))
    while _wanted(key):
        with suppress(TimeoutError):
            news.put(packed, timeout=1)
            return
    raise Reschedule
