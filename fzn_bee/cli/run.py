"""The run that every file format shares: read, search, print, and exit."""

import argparse
import gc
import os
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import NoReturn

from fzn_bee.cli.flags import options_for
from fzn_bee.cli.hints import unused_annotations
from fzn_bee.cli.progress import tell
from fzn_bee.cli.report import Report, Writer
from fzn_bee.cli.watch import Stopped, Watch
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import as_bee_error
from fzn_bee.runs.diagnosis.follow_up import with_conflict, with_proof
from fzn_bee.runs.goals import optimise
from fzn_bee.runs.streams import Events, time_left
from fzn_bee.search.events import Finished, Statistics

Search = Callable[[Model, Options, argparse.Namespace], Events]


def chosen_search(model: Model, options: Options, arguments: argparse.Namespace) -> Events:
    """The events of whichever kind of run the flags ask for."""
    if arguments.explain:
        from fzn_bee.cli.explanation import explain

        started = time.monotonic()
        yield from explain(model, options)
        options = options._replace(time_limit=time_left(options, started))
    if arguments.dimacs:
        from fzn_bee.runs.dimacs import export

        yield from export(model, options, arguments.dimacs)
        return
    yield from unused_annotations(model, options)
    events = optimise(model, options)
    if arguments.proof:
        events = with_proof(events, model, options, arguments.proof)
    yield from with_conflict(events, model, options, arguments.core)


def run(
    program: str,
    arguments: argparse.Namespace,
    load: Callable[[], tuple[Model, Writer]],
    search: Search = chosen_search,
) -> NoReturn:
    """Load a model, search, print the answers and end the process.

    `arguments` come from a `flags.Parser`. The exit code is 0 whatever the answer, also
    after a signal, and 1 after an error.
    """
    gc.disable()  # A model is millions of objects with no cycles.
    started = time.monotonic() - time.process_time()  # Start-up only computes.
    report = Report(program, arguments, started)
    code = 0
    try:
        with Watch(report.interrupt, report.progress.refresh) as watch:
            deadline = watch.deadline = arguments.time_limit and started + arguments.time_limit
            model, writer = load()
            watch.hand_over()
            report.begin(model, writer)
            gc.freeze()
            gc.enable()
            options = options_for(model, arguments)
            if deadline:
                options = options._replace(time_limit=max(0.0, deadline - time.monotonic()))
            with closing(search(model, options, arguments)) as events:
                for event in events:
                    if arguments.statistics and isinstance(event, Finished):
                        events.close()  # A worker's memory is known once it has ended.
                        report.handle(_peak_memory())
                    with watch.held():
                        report.handle(event)
        report.close()
    except Stopped:
        pass
    except BrokenPipeError:
        code = 1
    except Exception as error:
        with suppress(Exception, Stopped):
            report.close()
        code = complain(program, error, arguments.verbose)
    os._exit(code)  # Freeing a large model object by object would take seconds.


def _peak_memory() -> Statistics:
    """Megabytes in the largest process so far. Windows keeps no such figure of ended ones."""
    if sys.platform == "win32":
        return Statistics({})
    from resource import RUSAGE_CHILDREN, RUSAGE_SELF, getrusage

    peak = max(getrusage(whose).ru_maxrss for whose in (RUSAGE_SELF, RUSAGE_CHILDREN))
    return Statistics({"peakMem": round(peak / (2**20 if sys.platform == "darwin" else 2**10), 1)})


def complain(program: str, error: Exception, verbose: bool = False) -> int:
    """Print an error's message, with any traceback if verbose. Returns the exit code."""
    fault = as_bee_error(error)
    tell(f"{program}: error: {fault}\n")
    if verbose:
        tell("".join(getattr(fault, "__notes__", ())))
    return 1
