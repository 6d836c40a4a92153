"""Measure the Python interface: incremental rounds beside PySAT, and building beside OR-Tools."""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from itertools import combinations, count
from typing import Any

from pysat.solvers import Solver

from benchmarks import command
from benchmarks.command import BenchmarkError
from benchmarks.tables import Tables
from fzn_bee import Model

VERTICES, CLIQUE, CLAUSES_A_ROUND = 12, 4, 5
PAIRS = list(combinations(range(VERTICES), 2))
CLIQUES = [list(combinations(some, 2)) for some in combinations(range(VERTICES), CLIQUE)]

TERMS = 100_000
BUILDING = """
import time
{setup}
started = time.process_time()
xs = [{variable} for i in range({terms})]
for first in range(0, {terms}, {length}):
    model.add(sum((i % 7 + 1) * xs[i] for i in range(first, first + {length})) <= 9 * {length})
print(time.process_time() - started)
"""
OURS = {"setup": "import fzn_bee; model = fzn_bee.Model()", "variable": "model.new_int(0, 9)"}
THEIRS = {
    "setup": "from ortools.sat.python import cp_model; model = cp_model.CpModel()",
    "variable": "model.new_int_var(0, 9, '')",
}


def _rounds(
    edge: Mapping[Any, Any], solve: Callable[[], Mapping[Any, bool]], add: Callable[[Any], object]
) -> tuple[int, float]:
    """Find a Ramsey graph by forbidding the plain cliques of each try: rounds, and ms for each."""
    started = time.perf_counter()
    for rounds in count(1):
        graph = solve()
        plain = [clique for clique in CLIQUES if len({graph[pair] for pair in clique}) == 1]
        if not plain:
            return rounds, 1000 * (time.perf_counter() - started) / rounds
        for clique in plain[:CLAUSES_A_ROUND]:
            add([-edge[pair] if graph[pair] else edge[pair] for pair in clique])
    raise AssertionError("count never ends")


def _our_rounds() -> tuple[int, float]:
    model = Model()
    edge = {pair: model.new_bool() for pair in PAIRS}
    with model.incremental() as s:
        return _rounds(edge, lambda: s.solve()[edge], lambda clause: s.add(model.any_of(clause)))


def _plain_rounds() -> tuple[int, float]:
    edge = dict(zip(PAIRS, count(1)))
    with Solver("cadical195", [[v, -v] for v in edge.values()]) as solver:

        def solve() -> dict[Any, bool]:
            solver.solve()
            return dict(zip(PAIRS, (literal > 0 for literal in solver.get_model()), strict=True))

        return _rounds(edge, solve, solver.add_clause)


def measure_rounds(repeats: int, tables: Tables) -> None:
    """Alternate the two. Our time includes starting the worker and compiling."""
    runs = zip(*[(_our_rounds(), _plain_rounds()) for _ in range(repeats)], strict=True)
    tables.table("Incremental rounds", "Interface", "Rounds", f"Median of {repeats}, ms a round")
    times = []
    for name, some in zip(("fzn-bee", "PySAT"), runs, strict=True):
        times.append(statistics.median(each for _, each in some))
        tables.row(name, some[0][0], times[-1])
    ratio = times[0] / times[1]
    tables.targets([(f"a round takes {ratio:.2f} times PySAT's; target at most 3", ratio <= 3)])


def measure_building(peer: str, repeats: int, tables: Tables) -> None:
    """Each in a process of its own, since OR-Tools and highspy cannot share one."""
    tables.table("Building", f"{TERMS:,} terms, in sums of", "fzn-bee, s", "OR-Tools, s", "Ratio")
    worst = 0.0
    for length in (TERMS, 100, 10):
        pairs = [
            (_building(sys.executable, OURS, length), _building(peer, THEIRS, length))
            for _ in range(repeats)
        ]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        tables.row(length, ours, theirs, ours / theirs)
        worst = max(worst, ours / theirs)
    claim = f"building takes up to {worst:.2f} times as long as with OR-Tools; target at most 2"
    tables.targets([(claim, worst <= 2)])


def _building(python: str, words: Mapping[str, str], length: int) -> float:
    program = BUILDING.format(**words, terms=TERMS, length=length)
    done = subprocess.run([python, "-c", program], capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise BenchmarkError(f"{cause}; --ortools must name a Python that has OR-Tools")
    return float(done.stdout)


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """Both measurements."""
    measure_rounds(3 * arguments.repeats, tables)
    measure_building(arguments.ortools, arguments.repeats, tables)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.interface", description=__doc__)
    add = result.add_argument
    add("--ortools", default=sys.executable, metavar="PYTHON", help="A Python that has OR-Tools")
    add("--repeats", type=command.count, default=3, help="Of building; rounds have 3 times as many")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
