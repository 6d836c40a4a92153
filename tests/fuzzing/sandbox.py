"""Judges in a child process, so that a hang or a crash is one more finding."""

import multiprocessing
import os
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.oracles import judge as judge_case

MEMORY_BYTES = 8 << 30
"""Of address space."""

BDD_STACK_BYTES = 64 << 20
"""An OxiDD manager's thread would reserve 1 GB, and several may linger on a busy machine."""

CASES_PER_CHILD = 500
"""Then it is replaced, before those threads use up its address space."""


class Failure(NamedTuple):
    """Two failures of one kind are probably one fault."""

    kind: str
    detail: str = ""


def failure_of(subject: object, judge: Callable = judge_case) -> Failure | None:
    """Judge in this process. Raises UndecidedError."""
    try:
        judge(subject)
    except UndecidedError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        if isinstance(error, AssertionError) and "fuzzing" in Path(frames[-1].filename).parts:
            return Failure(str(error).split(":")[0], str(error))
        kind = f"{type(error).__name__} in {Path(frames[-1].filename).name}:{frames[-1].name}"
        return Failure(kind, "".join(traceback.format_exception(error, limit=-4)).rstrip())
    return None


class Sandbox:
    """A child process that is replaced whenever it hangs or dies."""

    def __init__(self, patience: float) -> None:
        self.patience = patience
        self._start()

    def failure_of(self, subject: object, judge: Callable = judge_case) -> Failure | None:
        """Raises UndecidedError."""
        if self._cases == CASES_PER_CHILD:
            self._replace()
        self._cases += 1
        self._pipe.send((subject, judge))
        try:
            if self._pipe.poll(self.patience):
                outcome = self._pipe.recv()
                if isinstance(outcome, UndecidedError):
                    raise outcome
                return outcome
            failure = Failure("hang", f"no answer in {self.patience} s")
        except (EOFError, ConnectionError):
            failure = Failure("crash", "the process died")
        self._replace()
        return failure

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _replace(self) -> None:
        self.close()
        self._start()

    def _start(self) -> None:
        self._cases = 0
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.Process(
            target=_serve, args=(theirs, self._pipe), daemon=True
        )
        self._process.start()
        theirs.close()


def _serve(pipe: Connection, parents_end: Connection) -> None:
    parents_end.close()
    os.environ["OXIDD_STACK_SIZE"] = str(BDD_STACK_BYTES)
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    while True:
        try:
            pipe.send(failure_of(*pipe.recv()))
        except UndecidedError as error:
            pipe.send(error)
        except (EOFError, KeyboardInterrupt):
            return
