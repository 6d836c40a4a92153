"""The MiniZinc Challenge's Borda count: each pair of solvers shares a point an instance."""

import math
from collections.abc import Sequence
from dataclasses import replace

from benchmarks.challenge.records import Outcome, Run

Results = dict[str, list[Run]]
"""Each solver's runs, in one order of instances."""


def cross_check(runs: Sequence[Run]) -> list[Run]:
    """One instance's runs, with a proof marked wrong if it denies a checked solution."""
    witnesses = [run for run in runs if run.checked]
    if not witnesses:
        return list(runs)
    best = min(witnesses, key=lambda run: run.cost)
    note = f"its proof denies the solution of {best.solver}"
    return [
        replace(run, outcome=Outcome.WRONG, note=note)
        if run.outcome is Outcome.UNSATISFIABLE
        or (run.outcome is Outcome.OPTIMAL and best.cost < run.cost)
        else run
        for run in runs
    ]


def points(run: Run, rival: Run, *, complete: bool = True) -> float:
    """The part of the point that `run` takes. Incomplete scoring ignores optimality and time."""
    if not run.answered:
        return 0.0
    if not rival.answered:
        return 1.0
    mine, theirs = ((complete and each.finished, -each.cost) for each in (run, rival))
    if mine != theirs:
        return float(mine > theirs)
    if not (complete and run.finished):
        return 0.5
    taken, allowed = (max(1, math.ceil(each.seconds)) for each in (run, rival))
    return allowed / (taken + allowed)


def score(results: Results, solver: str, rival: str, *, complete: bool = True) -> float:
    """The points that one solver takes from another."""
    pairs = zip(results[solver], results[rival], strict=True)
    return sum(points(*pair, complete=complete) for pair in pairs)


def share(results: Results, solver: str, rival: str) -> float:
    """The solver's percentage of the points given to the two: 50 is level."""
    won, lost = score(results, solver, rival), score(results, rival, solver)
    return 100 * won / (won + lost) if won + lost else 50.0


def score_table(results: Results) -> list[list[object]]:
    """A heading, then a row for each solver, best first."""
    first = next(iter(results))
    heading = ["Solver", "Score", "Incomplete score", "Answered", "Finished", "Wrong", "Errors"]
    rows = []
    for solver, runs in results.items():
        rivals = [rival for rival in results if rival != solver]
        rows.append(
            [
                solver,
                sum(score(results, solver, rival) for rival in rivals),
                sum(score(results, solver, rival, complete=False) for rival in rivals),
                sum(run.answered for run in runs),
                sum(run.finished for run in runs),
                sum(run.outcome is Outcome.WRONG for run in runs),
                sum(run.failed for run in runs),
                sum(run.has_solution and not run.checked for run in runs),
                None if solver == first else f"{share(results, first, solver):.1f}%",
            ]
        )
    rows.sort(key=lambda row: -row[1])
    return [[*heading, "Unchecked", f"Share of {first}"], *rows]
