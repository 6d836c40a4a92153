"""Work that follows a search and accounts for its answer: a conflict, or a proof.

Each function passes a search's events on, and holds `Finished` back until its own work is
done. That work shares the search's time limit.
"""

import time
from collections.abc import Generator
from contextlib import closing
from functools import partial

from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import InternalError, LostError
from fzn_bee.processes.workers import run_job
from fzn_bee.runs.streams import Events, time_left
from fzn_bee.search.events import (
    Caution,
    Event,
    Finished,
    Phase,
    Settled,
    Solution,
    Status,
)


def with_conflict(events: Events, model: Model, options: Options, constraints: bool) -> Events:
    """If there is no solution, find the assumptions to blame, and if asked, the constraints."""
    started = time.monotonic()
    status, _ = yield from _until_finished(events)
    if status is Status.UNSATISFIABLE and (
        constraints or any(constraint.name == "bee_assume" for constraint in model.constraints)
    ):
        yield Settled(status)
        yield Phase("finding a conflict")
        from fzn_bee.runs.diagnosis.conflicts import find_conflict

        job = partial(find_conflict, model, options, constraints)
        heard = False
        try:
            with closing(run_job(job, time_left(options, started))) as conflicts:
                for conflict in conflicts:
                    heard = True
                    yield conflict
        except LostError as error:
            yield Caution(f"{error}; the search for a conflict ended early")
        if not heard:
            yield Caution("the run ended before any conflict was found")
    if status:
        yield Finished(status)


def with_proof(events: Events, model: Model, options: Options, path: str) -> Events:
    """If there is no solution, or no better one, write a proof of that."""
    from fzn_bee.runs.diagnosis.proof import prove
    from fzn_bee.runs.dimacs import write_lines

    started = time.monotonic()
    write_lines(path, ())  # A bad path fails before the search, and no older proof remains.
    status, best = yield from _until_finished(events)
    if status is Status.UNSATISFIABLE or (status is Status.COMPLETE and best is not None):
        yield Settled(status)
        yield Phase("proving")
        job = partial(prove, model, options, best, path)
        try:
            if not (yield from run_job(job, time_left(options, started))):
                yield Caution(f"the time ran out before the proof in {path} was complete")
        except InternalError:  # It puts the answer in doubt.
            yield Settled(Status.UNKNOWN if best is None else Status.SATISFIED)
            raise
    else:
        yield Caution(f"{path} is empty: only unsatisfiability or an optimum has a proof")
    if status:
        yield Finished(status)


def _until_finished(events: Events) -> Generator[Event, None, tuple[Status | None, int | None]]:
    """Pass on all but `Finished`. Returns its status and the last solution's objective."""
    status = best = None
    with closing(events):
        for event in events:
            if isinstance(event, Finished):
                status = event.status
                continue
            if isinstance(event, Solution):
                best = event.objective
            yield event
    return status, best
