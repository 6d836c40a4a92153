"""Measure reading, start-up, and the total time to solve instances beside other solvers."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

from benchmarks import command, generated, instances, solvers
from benchmarks.challenge import running, scoring
from benchmarks.challenge.records import Outcome, Settings
from benchmarks.command import BenchmarkError
from benchmarks.instances import Instance
from benchmarks.solvers import Solver
from benchmarks.tables import Tables
from fzn_bee.cli.registration import executable
from fzn_bee.flatzinc.reader import parse
from fzn_bee.model.text import read_text


def measure_reading(texts: dict[str, str], repeats: int, tables: Tables) -> None:
    """Time the reader with and without its scanner. As in the product, the collector is off."""
    tables.table("Reading", "File", "kB", "Scanner, ms", "Grammar alone, ms", "Ratio")
    scanner = grammar = 0.0
    for name, text in texts.items():
        if parse(text) != parse(text, scan=False):
            tables.targets([(f"scanner and grammar read {name} alike", False)])
        fast, slow = (
            min(timeit.repeat(partial(parse, text, scan=scan), number=1, repeat=repeats))
            for scan in (True, False)
        )
        tables.row(name, len(text) // 1000, fast * 1000, slow * 1000, slow / fast)
        scanner, grammar = scanner + fast, grammar + slow
    ratio = grammar / scanner
    claim = f"reading is {ratio:.1f} times as fast as the grammar alone; target at least 30"
    tables.targets([(claim, ratio >= 30)])


def measure_start(repeats: int, tables: Tables) -> None:
    """Alternate the two commands, and drop the first round, which fills the caches."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one.fzn")
        path.write_text(generated.one_variable(), "utf-8")
        answering = [executable(), str(path)]
        importing = [sys.executable, "-c", "import pysat.solvers"]
        rounds = [(_time(answering, "x = "), _time(importing, "")) for _ in range(repeats + 1)]
    ours, floor = map(statistics.median, zip(*rounds[1:], strict=True))
    tables.table("Start-up", "Command", f"Median of {repeats}, ms")
    tables.row("fzn-bee on one variable", ours * 1000)
    tables.row('python -c "import pysat.solvers"', floor * 1000)
    claim = f"an answer takes {ours / floor:.2f} times as long as the import; target at most 2"
    tables.targets([(claim, ours <= 2 * floor)])


def _time(words: list[str], expected: str) -> float:
    started = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True)
    seconds = time.perf_counter() - started
    if done.returncode or expected not in done.stdout:
        raise BenchmarkError(f"{words[0]} failed: {done.stderr.strip()}")
    return seconds


def measure_solving(
    found: list[Instance], field: list[Solver], checker: Solver, limit: float, tables: Tables
) -> None:
    """Time each solver, with flattening. The first is ours; an unfinished run costs the limit."""
    labels = [solver.label for solver in field]
    tables.table("Solving", "Instance", "Clauses", "Variables", *(f"{name}, s" for name in labels))
    rows = []
    for instance in found:
        runs = scoring.cross_check(
            [running.attempt(instance, solver, checker, Settings(limit)) for solver in field]
        )
        cells = (run.seconds if run.finished else f"{run.outcome} {run.note}" for run in runs)
        tables.row(instance.name, runs[0].clauses, runs[0].variables, *cells)
        rows.append(runs)
    columns = list(zip(*rows, strict=True))
    totals = [sum(run.seconds if run.finished else limit for run in runs) for runs in columns]
    tables.row("Total", "", "", *totals)
    finished = sum(run.finished for run in columns[0])
    targets = [(f"{finished} of {len(found)} finished; target all", finished == len(found))]
    for label, total, runs in list(zip(labels, totals, columns, strict=True))[1:]:
        claim = f"{totals[0]:.2f} s in all; target less than the {total:.2f} s of {label}"
        if any(run.outcome is Outcome.ERROR for run in runs):
            targets.append((f"{label} runs without error, so that times compare", False))
        else:
            targets.append((claim, totals[0] < total))
    tables.targets(targets)


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """Look up everything first, so that a slip is reported before the wait."""
    if arguments.peers and not arguments.instances:
        raise BenchmarkError("--peers needs instances to solve")
    texts = {str(path): read_text(path) for path in arguments.read}
    if arguments.instances:
        found = instances.find(arguments.instances, arguments.only)
        field = solvers.look_up_all(["bee", *arguments.peers])
        checker = solvers.look_up(arguments.checker)
    measure_reading(texts or {"generated": generated.timetable(500)}, arguments.repeats, tables)
    measure_start(7 * arguments.repeats, tables)
    if arguments.instances:
        measure_solving(found, field, checker, arguments.seconds, tables)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.basics", description=__doc__)
    running.add_arguments(result, default_seconds=300)
    add = result.add_argument
    add("--peers", nargs="+", default=[], metavar="SOLVER", help="Names or .msc paths")
    add("--read", nargs="+", default=[], type=Path, metavar="FZN", help="Files to time reading on")
    add("--repeats", type=command.count, default=3, help="Of reading; start-up has 7 times as many")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
