"""Solves instances, times them and checks the answers."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pysat.process import Processor
from pysat.solvers import Cadical300

from benchmarks.paper.problem import Instance
from benchmarks.tables import Tables
from fzn_bee import Status

CONFLICTS_PER_SLICE = 20_000
"""The engine cannot be interrupted, so the clock is read between slices."""


class WrongAnswerError(Exception):
    """An answer failed its independent check."""


class Run(NamedTuple):
    """The size of a formula, and how solving it went."""

    clauses: int | None
    variables: int | None
    seconds: float | None
    """Of processor time, for compiling and solving. None if there was no answer in time."""
    answer: Any = None


def clock() -> float:
    """Processor time, with that of finished workers: other load disturbs it less."""
    return sum(os.times()[:4])


def solve(instance: Instance, limit: float | None, **options: Any) -> Run:
    """Solve as a user would. The size is the eager formula's, which a search may not make."""
    started = clock()
    result = instance.model.solve(time_limit=limit, **options)
    seconds = clock() - started
    size = size_only(instance, **options)[:2]
    if result.status is Status.UNKNOWN:
        return Run(*size, None)
    answer = result[instance.variables] if result else None
    _check(instance, answer)
    return Run(*size, seconds, answer)


def size_only(instance: Instance, **options: Any) -> Run:
    """Compile, and do not solve."""
    statistics = instance.model.compile(**options).statistics
    return Run(statistics["satClauses"], statistics["satVariables"], None)


@contextmanager
def _without_collector() -> Iterator[None]:
    """One pass over the other experiments' models can take longer than the run that is timed."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_without_collector()
def solve_outside(instance: Instance, limit: float, *, preprocess: bool, **options: Any) -> Run:
    """Compile, perhaps preprocess, and hand the clauses to CaDiCaL with its default settings."""
    started = clock()
    cnf = instance.model.compile(**options)
    clauses = [list(clause) for clause in cnf.clauses]
    with Processor(bootstrap_with=clauses if preprocess else None) as processor:
        if preprocess:
            processed = processor.process()
            clauses = processed.clauses if processed.status else [[1], [-1]]
        size = len(clauses), len({abs(literal) for clause in clauses for literal in clause})
        with Cadical300(bootstrap_with=clauses) as solver:
            verdict = None
            while verdict is None:
                if clock() > started + limit:
                    return Run(*size, None)
                solver.conf_budget(CONFLICTS_PER_SLICE)
                verdict = solver.solve_limited()
            literals = solver.get_model()
        if verdict and preprocess:
            literals = processor.restore(literals)
    seconds = clock() - started
    answer = cnf.decode(literals)[instance.variables] if verdict else None
    _check(instance, answer)
    return Run(*size, seconds, answer)


def _check(instance: Instance, answer: Any) -> None:
    if not (instance.is_correct(answer) if answer is not None else not instance.satisfiable):
        raise WrongAnswerError(f"wrong answer to {instance.name}: {answer or 'unsatisfiable'}")


class Report(Tables):
    """Tables that know how much of an experiment was asked for."""

    def __init__(self, everything: bool, limit: float | None) -> None:
        self.everything = everything
        self._limit = limit

    def limit(self, full: float, selection: float) -> float:
        """Seconds for one instance: as asked, else the full run's or the selection's."""
        return self._limit or (full if self.everything else selection)
