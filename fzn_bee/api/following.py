"""Follows a search's events on behalf of a caller, and sums them up as a `Result`."""

import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any, SupportsIndex, TypeAlias

from fzn_bee.api.arguments import constant
from fzn_bee.api.builder import Branch
from fzn_bee.api.expressions import Handle, IntExpr, Operand, as_operand
from fzn_bee.api.results import Result, Solution
from fzn_bee.search import events
from fzn_bee.search.events import Status

Callback: TypeAlias = Callable[[Solution], object]
Hint: TypeAlias = Mapping[Any, Any] | Iterable[tuple[IntExpr, SupportsIndex]] | Solution | Result

_REDRAW_SECONDS = 0.25


def hinted(branch: Branch, hint: Hint) -> tuple[tuple[int, int], ...]:
    """A hint as pairs of a variable's index and a value."""
    if isinstance(hint, Result):
        hint = hint.solution or ()
    if isinstance(hint, Mapping | Solution):
        hint = hint.items()
    pairs = {}
    for pair in hint if isinstance(hint, Iterable) else [hint]:
        match pair:
            case [Handle() as variable, value] if isinstance(number := as_operand(value), int):
                number = constant(number)
                pairs[branch.index_of(variable)] = 1 - number if variable.negated else number
            case _:
                raise TypeError(f"a hint gives variables integer values, not {pair!r}")
    return tuple(pairs.items())


def follow(
    search: Generator[events.Event, None, None],
    branch: Branch,
    goals: Sequence[Operand],
    on_solution: Callback | None,
    progress: bool,
    core: list[Any] | None = None,
) -> Result:
    """Runs a search to its end, or until `on_solution` returns True."""
    if on_solution is not None and not callable(on_solution):
        raise TypeError(f"on_solution must be a function of a solution, not {on_solution!r}")
    status, best, found = Status.UNKNOWN, None, 0
    statistics: dict[str, int | float | str] = {}
    line = _LiveLine(statistics) if progress else None
    try:
        with closing(search):
            for event in search:
                if line:
                    line.notice(event)
                match event:
                    case events.Solution():
                        best = Solution(branch.origin, branch.original_values(event.values))
                        status, found = Status.SATISFIED, found + 1
                        statistics.update(solutions=found, strategy=event.strategy)
                        if goals:
                            best.objective = statistics["objective"] = int(best[goals[0]])
                        if on_solution and on_solution(best) is True:
                            break
                    case events.Bound():
                        statistics["objectiveBound"] = event.value
                    case events.Statistics():
                        statistics.update(event.values)
                    case events.Caution():
                        warnings.warn(event.message, stacklevel=4)
                    case events.Finished():
                        status = event.status
        if status is Status.COMPLETE and "objective" in statistics:
            statistics["objectiveBound"] = statistics["objective"]
    finally:
        if line:
            line.close(status)
    return Result(status, best, statistics, [] if core is None else core)


class _LiveLine:
    """One line on `sys.stderr`, redrawn after a carriage return, which notebooks honour too."""

    def __init__(self, statistics: Mapping[str, Any]) -> None:
        self._statistics, self._phase = statistics, "compiling"
        self._started, self._width = time.monotonic(), 0
        self._done = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._draw()

    def notice(self, event: events.Event) -> None:
        """The thread starts at the first event, by when the workers have been forked."""
        if self._clock.ident is None:
            self._clock.start()
        if isinstance(event, events.Phase):
            self._phase = event.name
        elif self._phase == "compiling":
            self._phase = "searching"

    def close(self, status: Status) -> None:
        self._done.set()
        if self._clock.ident is not None:
            self._clock.join()
        self._phase = status.value
        self._draw("\n")

    def _tick(self) -> None:
        while not self._done.wait(_REDRAW_SECONDS):
            self._draw()

    def _draw(self, end: str = "") -> None:
        names = {"solutions": "solutions", "objective": "objective", "objectiveBound": "bound"}
        known = self._statistics
        parts = [f"{word} {known[name]}" for name, word in names.items() if name in known]
        line = "  ".join([f"{time.monotonic() - self._started:7.1f} s", self._phase, *parts])
        print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(line)
