"""Race solvers on MiniZinc instances, check their answers, and score them as the Challenge does."""

import argparse
from pathlib import Path

from benchmarks import command, instances, solvers
from benchmarks.challenge import running, scoring
from benchmarks.challenge.records import Journal, Outcome, Settings
from benchmarks.command import BenchmarkError
from benchmarks.tables import Tables

BUNDLED = Path(__file__).with_name("models")


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """Make the runs that are not on record yet, then report on all."""
    from tqdm import tqdm

    from benchmarks.challenge import report

    found = instances.find(arguments.instances or [BUNDLED], arguments.only)
    field, checker = solvers.look_up_all(arguments.solvers), solvers.look_up(arguments.checker)
    labels = [solver.label for solver in field]
    for rival, _ in arguments.need:
        if rival not in labels[1:]:
            raise BenchmarkError(f"--need names {rival}, which is not among the other solvers")
    settings = Settings(arguments.seconds, arguments.threads, arguments.seed)
    journal = Journal(arguments.out / "runs.jsonl", settings)
    keys = [[running.key(instance, solver) for solver in field] for instance in found]
    missing = [
        (instance, solver)
        for instance, row in zip(found, keys, strict=True)
        for solver, key in zip(field, row, strict=True)
        if key not in journal.runs
    ]
    total = len(found) * len(field)
    if len(missing) < total:
        print(f"{total - len(missing)} of {total} runs are taken from {arguments.out}")
    with tqdm(missing, total=total, initial=total - len(missing), unit="run") as bar:
        for instance, solver in bar:
            bar.set_postfix_str(f"{solver.label} on {instance.name}")
            journal.add(running.attempt(instance, solver, checker, settings))
    rows = [scoring.cross_check([journal.runs[key] for key in row]) for row in keys]
    results = {label: [row[index] for row in rows] for index, label in enumerate(labels)}
    _summarise(results, arguments, tables)
    page = arguments.out / "report.html"
    page.write_text(report.html(results, settings), "utf-8")
    print(f"\nReport: {page}")


def _summarise(results: scoring.Results, arguments: argparse.Namespace, tables: Tables) -> None:
    heading, *rows = scoring.score_table(results)
    tables.table("Scores", *heading)
    for row in rows:
        tables.row(*row)
    if noted := [run for runs in results.values() for run in runs if run.note]:
        tables.table("Notes", "Instance", "Solver", "Outcome", "Note")
        for run in noted:
            tables.row(run.instance, run.solver, run.outcome, run.note)
    first, runs = next(iter(results.items()))
    wrong = sum(run.outcome is Outcome.WRONG for run in runs)
    errors, allowed = sum(run.failed for run in runs), arguments.errors
    targets = [
        (f"{wrong} wrong answers by {first}; target none", not wrong),
        (f"{errors} errors by {first}; target at most {allowed}", errors <= allowed),
    ]
    for rival, least in arguments.need:
        share = scoring.share(results, first, rival)
        targets.append((f"{share:.1f}% against {rival}; target at least {least:g}", share >= least))
    tables.targets(targets)


def need(text: str) -> tuple[str, float]:
    """An argument of the form SOLVER=PERCENT."""
    rival, percentage = text.rsplit("=", 1)
    return rival, float(percentage)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.challenge", description=__doc__)
    running.add_arguments(result, default_seconds=30)
    add = result.add_argument
    add(
        "--solvers",
        nargs="+",
        default=["bee", "gecode"],
        metavar="SOLVER",
        help="Names or .msc paths, each with any flags; the targets are the first's (bee gecode)",
    )
    add("--threads", type=command.count, default=1, help="For the solvers that take -p")
    add("--seed", type=int, help="For the solvers that take -r")
    add("--out", type=Path, default=Path("bench-results"), help="Default: %(default)s")
    add("--need", type=need, action="append", default=[], metavar="SOLVER=PERCENT", help="A target")
    add("--errors", type=int, default=0, help="How many the first solver may make (%(default)s)")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
