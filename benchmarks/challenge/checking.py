"""Checks a solution: another solver solves the model with the solution's values fixed."""

from collections.abc import Iterator
from datetime import timedelta
from enum import Enum
from typing import Any

from benchmarks.challenge.records import Outcome, Run
from benchmarks.instances import Instance
from benchmarks.solvers import Solver, cause, minizinc

TIME_LIMIT = timedelta(seconds=30)


def check(run: Run, instance: Instance, values: dict[str, Any], checker: Solver) -> None:
    """Mark the run as checked or wrong, or note why it is neither."""
    # As data, the values make the model quick to flatten. But they also change what `lb` and
    # `ub` return in it, so only their failure as constraints shows a fault.
    for as_data in True, False:
        try:
            result = _solve_fixed(instance, values, checker, as_data)
        except (minizinc.MiniZincError, ProcessLookupError) as error:
            fault, doubt = None, cause(error)
            continue
        fault, doubt = _fault(run, result), "the checker ran out of time"
        if not fault and result.solution is not None and _attains(run, result):
            run.checked = True
            return
    if fault:
        run.outcome, run.note = Outcome.WRONG, fault
    else:
        run.note = "; ".join(filter(None, [run.note, f"unchecked: {doubt}"]))


def _solve_fixed(
    instance: Instance, values: dict[str, Any], checker: Solver, as_data: bool
) -> minizinc.Result:
    with checker.load(instance.files) as model:
        for name, value in values.items():
            if as_data:
                model[name] = value
            elif isinstance(value, list):
                model.add_string(f"constraint array1d('{name}') = [{','.join(_texts(value))}];\n")
            else:
                model.add_string(f"constraint '{name}' = {next(_texts(value))};\n")
        return model.solve(time_limit=TIME_LIMIT)


def _texts(value: Any) -> Iterator[str]:
    """A value in MiniZinc's syntax, or each element of an array."""
    if isinstance(value, list):
        for element in value:
            yield from _texts(element)
    elif isinstance(value, set | range):
        yield "{" + ",".join(_texts(list(value))) + "}"
    elif isinstance(value, bool):
        yield str(value).lower()
    elif isinstance(value, Enum):
        yield value.name
    else:
        yield "<>" if value is None else str(value)


def _attains(run: Run, result: minizinc.Result) -> bool:
    return run.objective is None or run.cost_of(result.objective) <= run.cost


def _fault(run: Run, result: minizinc.Result) -> str | None:
    if result.status is minizinc.Status.UNSATISFIABLE:
        return "the solution violates the model"
    if result.solution is None or run.objective is None:
        return None
    overstated = result.status is minizinc.Status.OPTIMAL_SOLUTION and not _attains(run, result)
    beaten = run.outcome is Outcome.OPTIMAL and run.cost_of(result.objective) < run.cost
    if overstated or beaten:
        return f"it claims {run.objective}, but its values give {result.objective}"
    return None
