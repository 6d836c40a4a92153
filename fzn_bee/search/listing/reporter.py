"""Checks solutions in batches, and reports them or their number."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fzn_bee.check.solution import Checker
from fzn_bee.model.records import INFINITY, Model
from fzn_bee.processes.jobs import InternalError
from fzn_bee.search.events import Link, Solution, Statistics

if TYPE_CHECKING:
    from fzn_bee.check.arrays import Array

BATCH_VALUES = 100_000
"""The most values that wait to be checked."""
BATCH_SECONDS = 0.05
"""A batch is sent once this long has passed since the last."""


class Reporter:
    """The order and the number of solutions never depend on how they are batched."""

    def __init__(
        self, model: Model, link: Link, limit: int | None = None, counting: bool = False
    ) -> None:
        self.model, self.link, self._counting = model, link, counting
        self.limit = limit or INFINITY
        self.count = 0
        self.strategy = "search"
        self._checker = Checker(model)
        self._waiting: list[Sequence[int]] = []
        self._due = 0.0

    @property
    def full(self) -> bool:
        """Whether as many solutions have come as were wanted."""
        return self.count + len(self._waiting) >= self.limit

    def add(self, values: Sequence[int]) -> None:
        """Take one solution, which may wait for others."""
        self._waiting.append(values)
        if len(self._waiting) * len(values) >= BATCH_VALUES or time.monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        """Report the solutions that wait."""
        waiting, self._waiting = self._waiting, []
        self.report(waiting)

    def report(self, rows: "Sequence[Sequence[int]] | Array") -> None:
        """Check solutions and report them at once, up to the limit."""
        rows = rows[: min(len(rows), self.limit - self.count)]
        if not len(rows):
            return
        model, strategy, emit = self.model, self.strategy, self.link.emit
        if fault := self._checker.violation_among(rows):
            raise InternalError(f"internal error: a solution found by {strategy} is wrong: {fault}")
        self.count += len(rows)
        self._due = time.monotonic() + BATCH_SECONDS
        if self._counting:
            emit(Statistics({"solutions": self.count}))
            return
        for number, values in enumerate(rows if isinstance(rows, Sequence) else rows.tolist(), 1):
            objective = None if model.objective is None else values[model.objective]
            emit(Solution(values, objective, strategy, number < len(rows)))
