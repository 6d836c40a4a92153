"""Measure the time and memory that fzn-bee takes from its start to a finished formula."""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks import command, generated, instances, solvers
from benchmarks.command import BenchmarkError
from benchmarks.instances import Instance
from benchmarks.tables import Tables
from fzn_bee.cli.registration import executable

TIME_LIMIT = 30
"""Seconds. The compiler sizes its encodings by it, so it is part of the method."""
SAMPLE_SECONDS = 0.02
MEGABYTE = 10**6
COLUMNS = ("initTime, s", "Peak memory, MB", "Clauses", "Variables", "Note")
GROWING = ((generated.equations, 800), (generated.distinct, 80), (generated.disequalities, 10_000))
"""Further models to grow tenfold, each with its smaller size."""
FORMULA_FIRST = ("--max-clauses", str(10**9))
"""Under a limit, the formula is made at once. Otherwise the search may begin without it."""
EAGER = ("--encoding", "eager")


class Compiled(NamedTuple):
    """One run. Without a formula, the time is infinite and `note` says why."""

    seconds: float
    megabytes: int
    clauses: int | None = None
    variables: int | None = None
    note: str = ""


def compile_file(path: Path, program: Path | None = None, flags: Sequence[str] = ()) -> Compiled:
    """Run fzn-bee until it reports `initTime`, sampling the resident memory of its processes."""
    import psutil

    words = [str(program or executable()), "-s", "-t", str(TIME_LIMIT * 1000), *flags, str(path)]
    deadline = time.monotonic() + TIME_LIMIT + 5
    peak = 0
    with tempfile.TemporaryDirectory() as folder:
        output, errors = Path(folder, "output"), Path(folder, "errors")
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            root = psutil.Popen(words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        try:
            while time.monotonic() < deadline:
                time.sleep(SAMPLE_SECONDS)
                with suppress(psutil.NoSuchProcess):
                    tree = root, *root.children(recursive=True)
                    peak = max(peak, sum(process.memory_info().rss for process in tree))
                if root.poll() is not None or "initTime" in _statistics(output):
                    break
        finally:
            code = root.poll()
            if code is None:
                root.kill()  # Its workers die with it.
            root.wait()
        found, megabytes = _statistics(output), math.ceil(peak / MEGABYTE)
        if "initTime" in found:
            size = (int(found.get(name, 0)) for name in ("satClauses", "satVariables"))
            return Compiled(float(found["initTime"]), megabytes, *size)
        message = " ".join(errors.read_text("utf-8", errors="replace").split())[:200]
    note = message or f"exit code {code}" if code else f"no formula in {TIME_LIMIT} s"
    return Compiled(math.inf, megabytes, note=note)


def _statistics(output: Path) -> dict[str, str]:
    """The first block, once it is whole."""
    block, end, _ = output.read_text("utf-8", errors="replace").partition("%%%mzn-stat-end")
    return dict(re.findall(r"%%%mzn-stat: (\w+)=(.*)", block)) if end else {}


@contextmanager
def flattened(instance: Instance, solver: str = "bee") -> Iterator[Path]:
    """The instance's FlatZinc, for the solver's library."""
    if instance.flat:
        yield instance.files[0]
        return
    try:
        with solvers.look_up(solver).load(instance.files) as model, model.flat() as (file, _, _):
            yield Path(file.name)
    except solvers.minizinc.MiniZincError as error:
        raise BenchmarkError(f"cannot flatten {instance.name}: {solvers.cause(error)}") from None


def instance_targets(runs: list[Compiled]) -> list[tuple[str, bool]]:
    """A run without a formula counts as the slowest. The percentile is by nearest rank."""
    times = sorted(run.seconds for run in runs)
    median, ninetieth = statistics.median(times), times[math.ceil(len(times) * 9 / 10) - 1]
    slow, peak = sum(seconds > 20 for seconds in times), max(run.megabytes for run in runs)
    return [
        (f"median initTime {median:.2f} s; target at most 0.7", median <= 0.7),
        (f"90th percentile {ninetieth:.2f} s; target at most 4", ninetieth <= 4),
        (f"{slow} of {len(runs)} refused or over 20 s; target at most 2", slow <= 2),
        (f"peak memory {peak:,} MB; target at most 4,000", peak <= 4000),
    ]


def measure_instances(found: list[Instance], tables: Tables) -> None:
    """Compile each instance once."""
    tables.table("Compiling", "Instance", *COLUMNS)
    runs = {}
    for instance in found:
        with flattened(instance) as path:
            runs[instance.name] = compile_file(path)
        tables.row(instance.name, *runs[instance.name])
    tables.targets(instance_targets(list(runs.values())))
    if slow := [name for name, run in runs.items() if run.seconds > 20]:
        print(f"\nRefused or over 20 s: {', '.join(slow)}")


def measure_beside(found: list[Instance], other: Path, repeats: int, tables: Tables) -> None:
    """Alternate with another installation, each on its own library's FlatZinc."""
    program = Path(solvers.look_up(str(other)).configuration.executable)
    tables.table("Side by side", "Instance", "initTime, s", "The other's, s", "Ratio")
    ratios = []
    for instance in found:
        with flattened(instance) as own, flattened(instance, str(other)) as theirs:
            rounds = [(compile_file(own), compile_file(theirs, program)) for _ in range(repeats)]
        if failed := [run for pair in rounds for run in pair if "error" in run.note]:
            tables.row(instance.name, None, None, failed[0].note)
            continue
        times = [
            min(TIME_LIMIT, *(run.seconds for run in runs)) for runs in zip(*rounds, strict=True)
        ]
        ratios.append(times[0] / times[1])
        tables.row(instance.name, *map(float, times), ratios[-1])
    if not ratios:
        raise BenchmarkError("every instance ended in an error")
    mean = statistics.geometric_mean(ratios)
    tables.targets([(f"geometric mean of the ratios {mean:.2f}; target at most 0.5", mean <= 0.5)])


def measure_scaling(events: int, repeats: int, tables: Tables) -> None:
    """Grow models tenfold, and widen a sum's domains a millionfold."""

    def measured(name: str, text: str, times: int, *flags: str) -> Compiled:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.fzn")
            path.write_text(text, "utf-8")
            runs = [compile_file(path, flags=FORMULA_FIRST + flags) for _ in range(times)]
        run = min(runs)._replace(megabytes=max(run.megabytes for run in runs))
        tables.row(name, *run)
        return run

    tables.table("Scaling", "Model", *COLUMNS)
    small, large = (
        measured(f"timetable of {size:,} events", generated.timetable(size), repeats, *EAGER)
        for size in (events, 10 * events)
    )
    narrow, wide = (
        measured(f"sum over {values:,} values", generated.weighted_sum(values), 1, *EAGER)
        for values in (10**3, 10**9)
    )
    targets = scaling_targets(small, large, narrow, wide)
    for make, size in GROWING:
        name = make.__name__
        runs = (measured(f"{name}, {n:,}", make(n), repeats) for n in (size, 10 * size))
        targets += growth_targets(f"ten times the {name}", *runs)
    tables.targets(targets)


def growth_targets(name: str, small: Compiled, large: Compiled) -> list[tuple[str, bool]]:
    """Ten times the model may take a little over ten times the time and memory."""
    ratios = {"time": large.seconds / small.seconds, "memory": large.megabytes / small.megabytes}
    return [
        (f"{name}: {ratio:.1f} times the {cost}; target at most 12", 0 < ratio <= 12)
        for cost, ratio in ratios.items()
    ]


def scaling_targets(
    small: Compiled, large: Compiled, narrow: Compiled, wide: Compiled
) -> list[tuple[str, bool]]:
    """Time and memory are comparable only if the formula did grow with the model."""
    if not (small.clauses and large.clauses and narrow.clauses and wide.clauses):
        return [("every generated model gives a formula", False)]
    size, widening = large.clauses / small.clauses, wide.clauses / narrow.clauses
    return [
        (f"ten times the model: {size:.1f} times the clauses; target 9 to 11", 9 <= size <= 11),
        *growth_targets("ten times the model", small, large),
        (f"the wider sum: {widening:.2f} times the clauses; target at most 4", widening <= 4),
    ]


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """The given instances, then the scaling checks."""
    if arguments.instances:
        found = instances.find(arguments.instances, arguments.only, flat=True)
        if arguments.beside:
            measure_beside(found, arguments.beside, arguments.repeats, tables)
        else:
            measure_instances(found, tables)
    elif arguments.beside:
        raise BenchmarkError("--beside needs instances")
    elif arguments.no_scaling:
        raise BenchmarkError("--no-scaling leaves nothing to measure without instances")
    if not arguments.no_scaling:
        measure_scaling(arguments.events, arguments.repeats, tables)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.compiling", description=__doc__)
    add = result.add_argument
    add("instances", nargs="*", type=Path, help="FlatZinc or MiniZinc files, folders, JSON lists")
    add("--only", default="", metavar="REGEX", help="Instances whose names match")
    add("--beside", type=Path, metavar="MSC", help="Compare with this installation of fzn-bee")
    add("--no-scaling", action="store_true", help="Leave out the generated models")
    add("--events", type=command.count, default=1000, help="Of the smaller model (%(default)s)")
    add("--repeats", type=command.count, default=3, help="Runs of each size or side (%(default)s)")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
