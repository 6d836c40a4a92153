"""Measure listing every solution: beside Gecode through MiniZinc, and beside a plain PySAT loop."""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path

from pysat.solvers import Solver

from benchmarks import command
from benchmarks.command import BenchmarkError
from benchmarks.tables import Tables
from fzn_bee import Bool, Model
from fzn_bee.cli.registration import register

SOURCES = {
    "Postage from four stamps": """
        array [1..4] of int: value = [17, 43, 85, 120];
        array [1..4] of var 0..9000: stamps;
        constraint sum(i in 1..4)(value[i] * stamps[i]) = 9000;
    """,
    "12 queens": """
        include "all_different.mzn";
        array [1..12] of var 1..12: q;
        constraint all_different(q);
        constraint all_different([q[i] + i | i in 1..12]);
        constraint all_different([q[i] - i | i in 1..12]);
    """,
}
MOST_RATIO = 2

Lister = Callable[[], int]
"""Lists a problem's solutions, and returns their number."""


def through_minizinc(path: Path, *solver: str) -> int:
    """The solvers that are registered in the model's folder are found too."""
    environment = {**os.environ, "MZN_SOLVER_PATH": str(path.parent)}
    words = [os.environ.get("MINIZINC", "minizinc"), "--solver", *solver, "-a", str(path)]
    done = subprocess.run(words, capture_output=True, text=True, env=environment)
    if done.returncode or "==========" not in done.stdout:
        raise BenchmarkError(f"{solver[0]} did not finish: {done.stderr.strip()}")
    return done.stdout.count("----------")


def ramsey_graphs(size: int) -> tuple[Model, list[Bool]]:
    """Graphs with no triangle and no five unconnected nodes, less some symmetric ones."""
    model, nodes = Model(), range(size)
    edge = {pair: model.new_bool() for pair in combinations(nodes, 2)}
    for three in combinations(nodes, 3):
        model.bool_array_or([-edge[pair] for pair in combinations(three, 2)])
    for five in combinations(nodes, 5):
        model.bool_array_or([edge[pair] for pair in combinations(five, 2)])
    for pair in combinations(nodes, 2):
        others = [node for node in nodes if node not in pair]
        rows = ([edge[min(node, other), max(node, other)] for other in others] for node in pair)
        model.bool_arrays_lex(*rows)
    return model, list(edge.values())


def by_blocking(model: Model, shown: list[Bool]) -> int:
    """The usual loop on the model's own formula, which decodes and checks nothing."""
    cnf, count = model.compile(), 0
    literals = [cnf.at_most(variable, 0) for variable in shown]
    with Solver(bootstrap_with=cnf.clauses) as solver:
        while solver.solve():
            count, true = count + 1, set(solver.get_model())
            solver.add_clause([-literal if literal in true else literal for literal in literals])
    return count


def compare(
    name: str, ours: Lister, peer: str, theirs: Lister, repeats: int, tables: Tables
) -> tuple[str, bool]:
    """Add a row with the best times of alternating runs, and return its target."""
    counts, times = set(), ([], [])
    for _ in range(repeats):
        for lister, taken in zip((ours, theirs), times, strict=True):
            started = time.perf_counter()
            counts.add(lister())
            taken.append(time.perf_counter() - started)
    if len(counts) > 1:
        raise BenchmarkError(f"the numbers of solutions differ on {name}: {sorted(counts)}")
    own, other = map(min, times)
    tables.row(name, counts.pop(), own, peer, other, own / other)
    claim = f"{name}: {own / other:.2f} times the time of {peer}; target at most {MOST_RATIO}"
    return claim, own <= MOST_RATIO * other


def measure(arguments: argparse.Namespace, tables: Tables) -> None:
    """Times are wall time, and through MiniZinc include its flattening and printing."""
    tables.table("Listing", "Problem", "Solutions", "fzn-bee, s", "Peer", "Peer, s", "Ratio")
    targets, repeats = [], arguments.repeats
    with tempfile.TemporaryDirectory() as folder:
        register(Path(folder))
        path = Path(folder, "model.mzn")
        ours = partial(through_minizinc, path, "bee")
        theirs = partial(through_minizinc, path, "gecode", "-G", "std")
        for name, source in SOURCES.items():
            path.write_text(source, "utf-8")
            targets.append(compare(name, ours, "Gecode", theirs, repeats, tables))
    model, edges = ramsey_graphs(11)
    listed, looped = lambda: sum(1 for _ in model.solutions()), partial(by_blocking, model, edges)
    targets.append(compare("Ramsey graphs", listed, "a PySAT loop", looped, repeats, tables))
    tables.targets(targets)


def parser() -> argparse.ArgumentParser:
    """The command line."""
    result = argparse.ArgumentParser("python -m benchmarks.listing", description=__doc__)
    result.add_argument("--repeats", type=command.count, default=3, help="The best time counts")
    return result


if __name__ == "__main__":
    command.run(parser(), measure)
