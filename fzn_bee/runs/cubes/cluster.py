"""The client's side of a Dask cluster. Dask places the tasks, and runs lost ones again."""

import asyncio
import logging
import pickle
import threading
import time
import warnings
from collections.abc import Hashable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name
from typing import Any
from uuid import uuid4

from distributed import Client, Future, KilledWorker

from fzn_bee import __version__
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import INFINITY, Model
from fzn_bee.processes.jobs import LostError
from fzn_bee.runs.cubes.pool import PAUSE, Work
from fzn_bee.runs.cubes.remote import channels, mismatch, perform
from fzn_bee.search.events import Caution

CONNECT_SECONDS = 5
_COUNT_SECONDS = 1.0
"""Between counts of the workers, which may come and go."""
_VERSION = "fzn_bee:__version__"


@contextmanager
def connect(address: str, model: Model) -> Iterator["ClusterPool"]:
    """A pool on the scheduler at this address. Leaving the block ends its jobs."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)  # It would log tracebacks of what we report.
        client = _client(address)
        stack.callback(client.close, timeout=CONNECT_SECONDS)
        with _contact():
            _check_versions(client)
            pool = ClusterPool(client, model)
        stack.callback(pool.close)
        yield pool


def _client(address: str) -> Client:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            with ThreadPoolExecutor(1) as thread:  # The caller's may be running an event loop.
                thread.submit(asyncio.run, _knock(address)).result()
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = str(error).partition("\n")[0] or f"nothing came in {CONNECT_SECONDS} s"
        raise BeeError(f"no Dask scheduler answers at {address}: {cause}") from None


async def _knock(address: str) -> None:
    """A client would wait for ever on a port that accepts the connection and says nothing."""
    client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, asynchronous=True)
    try:
        await asyncio.wait_for(client, CONNECT_SECONDS)
    finally:
        await client.close(timeout=CONNECT_SECONDS)


def _check_versions(client: Client) -> None:
    """Asks through the standard library, which works whatever is installed there."""
    try:
        found = {"the scheduler": client.run_on_scheduler(resolve_name, _VERSION)}
    except ImportError:
        found = {"the scheduler": None}
    for address, version in client.run(resolve_name, _VERSION, on_error="return").items():
        if not isinstance(version, OSError):  # One that has just died is Dask's to drop.
            found[f"the worker {address}"] = version
    for who, version in found.items():
        if version != __version__:
            raise mismatch(who, version, __version__)


@contextmanager
def _contact() -> Iterator[None]:
    """Turns Dask's failures into short errors."""
    try:
        yield
    except KilledWorker:
        raise LostError("one cube's workers kept dying, perhaps for lack of memory") from None
    except ImportError:
        raise mismatch("a worker", None, __version__) from None
    except BeeError:
        raise
    except (Exception, CancelledError) as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise LostError(f"the cluster failed: {cause}") from None


class ClusterPool:
    """A task for each job, and as many at once as the cluster has threads."""

    def __init__(self, client: Client, model: Model) -> None:
        self._client, self._run = client, f"fzn-bee-{uuid4().hex}"
        self._news, self._best = channels(self._run, client)
        self._futures: dict[Hashable, Future[bytes]] = {}
        self._ended = threading.Event()
        self._threads, self._counted_at = 1, -_COUNT_SECONDS
        self._idle = False
        self.share(INFINITY)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task, which Dask can repeat. Scattered data would die with its worker.
            self._model = client.submit(bytes, pickle.dumps(model), pure=False)

    def capacity(self) -> int:
        return max(1, self._threads)

    def start(self, work: Work) -> Hashable:
        arguments = __version__, self._model, pickle.dumps(work), self._run
        with _contact():
            future = self._client.submit(perform, *arguments, key=f"cube-{uuid4().hex}")
            future.add_done_callback(lambda _: self._ended.set())
        key: Hashable = future.key
        self._futures[key] = future
        return key

    def messages(self) -> Iterator[tuple[Hashable, Any]]:
        self._ended.wait(PAUSE)
        self._ended.clear()
        with _contact():
            # In this order, since a task has put all its news on the queue before it ends.
            endings = self._endings()
            batches = [pickle.loads(batch) for batch in self._news.get(batch=True)]
            self._count_threads()
        if self._idle != (self._threads == 0):
            self._idle = not self._idle
            if self._idle:
                yield None, Caution("the cluster has no workers; waiting for one")
        for key, messages in batches:
            for message in messages:
                yield key, message
        yield from endings

    def share(self, cost: int) -> None:
        with _contact():
            self._best.set(str(cost))  # As text, since Dask's messages hold only 64 bits.

    def stop(self) -> None:
        futures, self._futures = self._futures, {}
        with _contact():
            self._client.cancel(list(futures.values()))

    def close(self) -> None:
        """Leave nothing on the scheduler, if that is still there."""
        with suppress(BeeError), _contact():
            if self._client.status == "running":
                self.stop()
                self._best.delete()
                self._news.close()

    def _endings(self) -> list[tuple[Hashable, Any]]:
        endings = []
        for key, future in list(self._futures.items()):
            if future.done():
                with suppress(TimeoutError):  # Its worker has just died, so it will run again.
                    endings.append((key, pickle.loads(future.result(timeout=_COUNT_SECONDS))))
                    del self._futures[key]
        return endings

    def _count_threads(self) -> None:
        if time.monotonic() - self._counted_at >= _COUNT_SECONDS:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
