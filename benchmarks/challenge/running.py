"""Runs one solver on one instance, and has its answer checked."""

import argparse
import asyncio
import time
from datetime import timedelta
from keyword import iskeyword
from pathlib import Path
from typing import Any

from benchmarks import command
from benchmarks.challenge.checking import check
from benchmarks.challenge.records import Key, Outcome, Run, Settings
from benchmarks.instances import Instance
from benchmarks.solvers import Solver, cause, minizinc

GRACE_SECONDS = 2
"""How long after its limit a solver may take to print and stop."""
_OUTCOMES = {
    minizinc.Status.SATISFIED: Outcome.SOLVED,
    minizinc.Status.ALL_SOLUTIONS: Outcome.SOLVED,
    minizinc.Status.OPTIMAL_SOLUTION: Outcome.OPTIMAL,
    minizinc.Status.UNSATISFIABLE: Outcome.UNSATISFIABLE,
}


def add_arguments(parser: argparse.ArgumentParser, default_seconds: float) -> None:
    """The arguments of every command that solves instances."""
    add = parser.add_argument
    add("instances", nargs="*", type=Path, help="MiniZinc models, folders or JSON lists")
    add("--only", default="", metavar="REGEX", help="Instances whose names match")
    add("--seconds", type=command.seconds, default=default_seconds, help="A run's (%(default)s)")
    add("--checker", default="gecode -G std", metavar="SOLVER", help="Default: %(default)s")


def key(instance: Instance, solver: Solver) -> Key:
    """What identifies this pair's run."""
    return Key(instance.name, instance.digest(), solver.label, solver.configuration.version)


def attempt(instance: Instance, solver: Solver, checker: Solver, settings: Settings) -> Run:
    """A solver's failure is recorded, not raised."""
    run = Run(*key(instance, solver), settings)
    values: dict[str, Any] = {}
    try:
        with solver.load(instance.files) as model:
            run.goal = model.method.name.lower()
            asyncio.run(_follow(model, solver, run, values))
    except (minizinc.MiniZincError, ProcessLookupError) as error:
        run.failed, run.note = True, cause(error)
        run.outcome = Outcome.SOLVED if run.has_solution else Outcome.ERROR
    if run.has_solution:
        check(run, instance, values, checker)
    return run


async def _follow(
    model: minizinc.Instance, solver: Solver, run: Run, values: dict[str, Any]
) -> None:
    """Fill in the run, and the last solution's values, as the results come."""
    settings, supported = run.settings, set(solver.configuration.stdFlags)
    optimising = run.goal != "satisfy"
    # The package keeps the goal's value under "objective", whatever the model calls that.
    hidden = {"_output_item", "_checker", *(["objective"] if optimising else [])}
    names = [name for name in model.output if name not in hidden]
    results = model.solutions(
        time_limit=timedelta(seconds=settings.seconds),
        intermediate_solutions=optimising and bool(supported & {"-i", "-a"}),
        free_search="-f" in supported,
        processes=settings.threads if settings.threads > 1 and "-p" in supported else None,
        random_seed=settings.seed if "-r" in supported else None,
    )
    started = time.monotonic()

    def elapsed() -> float:
        return round(min(time.monotonic() - started, settings.seconds), 3)

    try:
        async with asyncio.timeout(settings.seconds + GRACE_SECONDS):
            async for result in results:
                run.outcome = _OUTCOMES.get(result.status, run.outcome)
                run.clauses = result.statistics.get("satClauses", run.clauses)
                run.variables = result.statistics.get("satVariables", run.variables)
                if result.solution is None:
                    continue
                for name in names:
                    values[name] = result[f"mzn_{name}" if iskeyword(name) else name]
                if optimising:
                    run.progress.append((elapsed(), result.objective))
    except TimeoutError:
        run.note = "stopped after overrunning its limit"
    finally:
        run.seconds = elapsed()
        if asyncio.current_task().cancelling():  # Ctrl-C, whatever error it caused in MiniZinc.
            raise asyncio.CancelledError
