"""HiGHS's own branch and cut, as a source of points. None of its bounds is used.

HiGHS cannot stop and resume, so a long search runs in a thread that waits inside a callback
between turns. Only one of the two threads ever runs, and turns are counted in callbacks, so the
search repeats. HiGHS makes no callback while it presolves, solves its root or runs a sub-search.
"""

from queue import SimpleQueue
from threading import Thread, current_thread
from typing import Any, NamedTuple

import highspy
import numpy as np

from fzn_bee.lp.highs import add_rows, opened
from fzn_bee.lp.matrix import Floats, IntegerProgram, amounts

SHORT_SEARCH = {
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 200,
}
"""Leaves out what pays only in a long search."""


def _solver(program: IntegerProgram, target: int, seed: int, **options: Any) -> highspy.Highs:
    """Amounts are left continuous: HiGHS is slow on wide integers, and most come out whole."""
    cutoff = float(target - program.constant) + 0.5
    highs = opened(program, random_seed=seed, mip_rel_gap=0.0, objective_bound=cutoff, **options)
    add_rows(highs, program.matrix)
    whole = np.flatnonzero(~amounts(program.box)).astype(np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    return highs


class Outcome(NamedTuple):
    """The end of a short search."""

    values: Floats | None
    """The best that it found. Amounts may be fractional."""
    finished: bool
    work: int
    """About how many microseconds it took."""


def short_search(program: IntegerProgram, target: int, nodes: int, seed: int) -> Outcome:
    """Look for the cheapest point within the target, in at most so many nodes."""
    highs = _solver(program, target, seed, mip_max_nodes=nodes, **SHORT_SEARCH)
    highs.run()
    solution, size = highs.getSolution(), len(program.matrix.value)
    iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
    return Outcome(
        np.array(solution.col_value) if solution.value_valid else None,
        highs.getModelStatus() != highspy.HighsModelStatus.kSolutionLimit,
        5000 + 20 * size + iterations * (200 + size // 100),
    )


class LongSearch:
    """A search of a whole program, from one callback to the next. It must be closed."""

    def __init__(self, program: IntegerProgram, target: int, seed: int) -> None:
        self.program = program
        self._highs = highs = _solver(program, target, seed)
        self._resume: SimpleQueue[None] = SimpleQueue()
        self._paused: SimpleQueue[bool] = SimpleQueue()
        self._points: list[Floats] = []
        self._hint: Floats | None = None
        self._closed = self.finished = False
        self.work = self._nodes = 0
        """About how many microseconds it has taken."""
        highs.cbMipImprovingSolution.subscribe(self._found)
        highs.cbMipInterrupt.subscribe(self._pause)
        highs.cbMipUserSolution.subscribe(self._take_hint)
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def suggest(self, point: Floats) -> None:
        """Give it a solution that was found elsewhere, as a point of the whole program.

        It is left out if it has NaN for some column, or lies outside this program's box.
        """
        own, (lower, upper) = point[self.program.origin], self.program.box
        if ((lower <= own) & (own <= upper)).all():
            self._hint = own

    def advance(self) -> list[Floats]:
        """Run until the next callback. Returns the points found, each better than the last."""
        self._resume.put(None)
        self.finished = self._paused.get()
        size = len(self.program.matrix.value)
        self.work += 300 + (size if self._nodes else 10 * size) // 2
        points, self._points = self._points, []
        return points

    def close(self) -> None:
        """End the thread."""
        self._closed = True
        self._resume.put(None)
        if current_thread() is not self._thread:
            self._thread.join()

    def _run(self) -> None:
        try:
            self._resume.get()
            if not self._closed:
                self._highs.run()
                if (solution := self._highs.getSolution()).value_valid:
                    self._points.append(np.array(solution.col_value))
        finally:
            self._paused.put(True)

    def _wait(self) -> None:
        if not self._closed:
            self._paused.put(False)
            self._resume.get()

    def _found(self, event: Any) -> None:
        self._points.append(np.array(event.data_out.mip_solution))
        self._wait()

    def _pause(self, event: Any) -> None:
        self._nodes = event.data_out.mip_node_count
        self._wait()
        event.data_in.user_interrupt = self._closed

    def _take_hint(self, event: Any) -> None:
        if self._hint is not None:
            event.data_in.setSolution(self._hint)
            self._hint = None
