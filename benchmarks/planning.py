"""Measure the time and memory up to a first solution of a large job shop, tour and packing."""

import argparse
import hashlib
import json
import math
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks import command
from benchmarks.compiling import MEGABYTE, SAMPLE_SECONDS, flattened
from benchmarks.instances import Instance
from benchmarks.tables import Tables
from fzn_bee import minizinc_solver
from fzn_bee.cli.registration import executable

MOST_SECONDS = 60
MOST_MEGABYTES = 4000
MACHINES = 15

JOB_SHOP = """
    include "disjunctive.mzn";
    int: jobs; int: machines;
    array [1..jobs, 1..machines] of int: duration;
    array [1..jobs, 1..machines] of int: machine;
    array [1..jobs, 1..machines] of var 0..sum(duration): start;
    var 0..sum(duration): makespan;
    constraint forall (j in 1..jobs, k in 1..machines) (
      start[j, k] + duration[j, k] <= if k < machines then start[j, k + 1] else makespan endif);
    constraint forall (m in 1..machines) (disjunctive(
      [start[j, k] | j in 1..jobs, k in 1..machines where machine[j, k] = m],
      [duration[j, k] | j in 1..jobs, k in 1..machines where machine[j, k] = m]));
    solve :: int_search(array1d(start), smallest, indomain_min) minimize makespan;
"""
TOUR = """
    include "circuit.mzn";
    int: cities;
    array [1..cities, 1..cities] of int: distance;
    array [1..cities] of var 1..cities: next;
    constraint circuit(next);
    solve minimize sum (i in 1..cities) (distance[i, next[i]]);
"""
PACKING = """
    include "bin_packing_load.mzn";
    include "seq_precede_chain.mzn";
    int: items; int: bins = items * 2 div 3 + 1;
    array [1..items] of int: weight;
    array [1..items] of var 1..bins: bin;
    array [1..bins] of var 0..1000: load;
    constraint bin_packing_load(load, bin, weight) /\\ seq_precede_chain(bin);
    solve :: int_search(bin, input_order, indomain_min) minimize sum (b in 1..bins) (load[b] > 0);
"""

Data = dict[str, object]


def job_shop(jobs: int, random: Random) -> Data:
    """Each job visits every machine, in an order of its own."""
    return {
        "jobs": jobs,
        "machines": MACHINES,
        "duration": [random.choices(range(10, 600), k=MACHINES) for _ in range(jobs)],
        "machine": [random.sample(range(1, MACHINES + 1), MACHINES) for _ in range(jobs)],
    }


def tour(cities: int, random: Random) -> Data:
    """Cities anywhere in a square."""
    points = [random.choices(range(20_000), k=2) for _ in range(cities)]
    rows = [[round(math.dist(a, b)) for b in points] for a in points]
    return {"cities": cities, "distance": rows}


def packing(items: int, random: Random) -> Data:
    """Two or three items fill a bin."""
    return {"items": items, "weight": random.choices(range(120, 660), k=items)}


class Family(NamedTuple):
    """A model, and the data for any size."""

    name: str
    source: str
    data: Callable[[int, Random], Data]
    size: int


FAMILIES = (
    Family("job-shop", JOB_SHOP, job_shop, 500),
    Family("tour", TOUR, tour, 2000),
    Family("packing", PACKING, packing, 4000),
)


class First(NamedTuple):
    """One run. Without a solution, the time is infinite and `note` says why."""

    seconds: float
    megabytes: int
    objective: int | None = None
    note: str = ""


def flatzinc(family: Family, size: int, folder: Path) -> Path:
    """Flatten into the folder, unless it has the same instance for the same library."""
    data = json.dumps(family.data(size, Random(0)))
    library = sorted(Path(minizinc_solver().mznlib).glob("*.mzn"))
    content = b"\0".join([family.source.encode(), data.encode(), *map(Path.read_bytes, library)])
    path = folder / f"{family.name}-{size}-{hashlib.sha256(content).hexdigest()[:8]}.fzn"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            files = Path(scratch, "model.mzn"), Path(scratch, "data.json")
            for file, text in zip(files, (family.source, data), strict=True):
                file.write_text(text, "utf-8")
            with flattened(Instance(family.name, files)) as flat:
                Path(shutil.copy(flat, scratch)).replace(path)
    return path


def first_solution(path: Path) -> First:
    """Run fzn-bee until it prints a solution, sampling the resident memory of its processes."""
    import psutil

    words = [str(executable()), "-f", "-i", "-s", str(path)]
    started, peak, found = time.monotonic(), 0, None
    with tempfile.TemporaryDirectory() as folder:
        output, errors = Path(folder, "output"), Path(folder, "errors")
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            root = psutil.Popen(words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        try:
            code, seconds = None, 0.0
            while not found and code is None and seconds < 2 * MOST_SECONDS:
                time.sleep(SAMPLE_SECONDS)
                with suppress(psutil.NoSuchProcess):
                    tree = root, *root.children(recursive=True)
                    peak = max(peak, sum(process.memory_info().rss for process in tree))
                code, seconds = root.poll(), time.monotonic() - started
                found = re.search(rb"%%%mzn-stat: objective=(\d+)\s", output.read_bytes())
        finally:
            if root.poll() is None:
                root.kill()  # Its workers die with it.
            root.wait()
        message = " ".join(errors.read_text("utf-8", errors="replace").split())[:200]
    megabytes = math.ceil(peak / MEGABYTE)
    if found:
        return First(seconds, megabytes, int(found[1]))
    return First(math.inf, megabytes, note=message or f"no solution in {seconds:.0f} s")


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """Times are wall time from the start of fzn-bee, which has no time limit."""
    tables.table("First solutions", "Instance", "Time, s", "Peak memory, MB", "Objective", "Note")
    targets = []
    with tempfile.TemporaryDirectory() as scratch:
        for family in (each for each in FAMILIES if arguments.only in (None, each.name)):
            size = max(2, family.size // arguments.divide)
            run = first_solution(flatzinc(family, size, arguments.cache or Path(scratch)))
            tables.row(name := f"{family.name} of {size:,}", *run)
            claim = f"{name}: {run.seconds:.1f} s and {run.megabytes:,} MB"
            holds = run.seconds <= MOST_SECONDS and run.megabytes <= MOST_MEGABYTES
            targets.append(
                (f"{claim}; target at most {MOST_SECONDS} and {MOST_MEGABYTES:,}", holds)
            )
    tables.targets(targets)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.planning", description=__doc__)
    result.add_argument("--only", choices=[family.name for family in FAMILIES], help="One model")
    result.add_argument("--divide", type=command.count, default=1, help="Divides the sizes")
    result.add_argument("--cache", type=Path, help="A folder that keeps the FlatZinc")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
