"""Turns a search's events into output, in whichever format a writer gives."""

import argparse
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Protocol

from fzn_bee.cli.progress import READING, Progress, tell
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import Model
from fzn_bee.runs.goals import costs
from fzn_bee.search.events import (
    Bound,
    Caution,
    Conflict,
    Event,
    Explanation,
    Finished,
    Phase,
    Settled,
    Solution,
    Statistics,
    Status,
)

Values = dict[str, int | float | str]


class Writer(Protocol):
    """A file format's way of writing answers. Each text is whole lines, or empty."""

    def solution(self, solution: Solution) -> str: ...

    def status(self, status: Status) -> str: ...

    def statistics(self, values: Mapping[str, int | float | str]) -> str: ...

    def core(self, assumptions: Iterable[str]) -> str: ...

    def names(self) -> dict[int, str]: ...


class Report:
    """The output of one run. Holds back the best solution unless each is wanted."""

    def __init__(self, program: str, arguments: argparse.Namespace, started: float) -> None:
        self.progress = Progress(started, arguments.verbose)
        self._program = program
        self._started = self._compiled = started
        self._with_statistics: bool = arguments.statistics
        self._each: bool = arguments.all or arguments.intermediate
        self._verbose: bool = arguments.verbose
        self._ties: bool = arguments.all_optimal
        self._counting: bool = arguments.counting
        self._rank: tuple[int | None, list[int]] | None = None
        self._writer: Writer | None = None
        self._held: Solution | None = None
        self._values: Values = {}
        self._model = Model((), ())
        self._settled: Status | None = None
        self._conflict: Conflict | None = None

    def begin(self, model: Model, writer: Writer) -> None:
        """Note that the model has been read."""
        self._model, self._writer = model, writer
        self.progress.phase = "compiling"
        if self._with_statistics:
            kinds = [variable.boolean for variable in model.variables if variable.name]
            self._values = {
                "variables": len(kinds),
                "intVariables": kinds.count(False),
                "boolVariables": kinds.count(True),
                "constraints": len(model.constraints),
            }

    def handle(self, event: Event) -> None:
        """Print or record one event."""
        match event:
            case Solution():
                self._solution(event)
            case Bound():
                self.progress.bound = self._values["objectiveBound"] = self._unscaled(event.value)
            case Phase():
                self.progress.phase = event.name
                if event.name in ("searching", "improving"):
                    self._start_search()
            case Statistics():
                self._statistics(event.values)
            case Caution():
                earlier = self._values.get("warning")
                self._values["warning"] = (f"{earlier}\n" if earlier else "") + event.message
                self._tell([f"{self._program}: warning: {event.message}"])
            case Explanation():
                self._print_explanation(event)
            case Settled():
                self._settled = event.status
            case Conflict():
                self._conflict = event
            case Finished():
                self.close(event.status)

    def interrupt(self) -> None:
        """End the output of a run that was stopped from outside."""
        if self.progress.phase == READING:
            self.handle(Caution("stopped before the file was read"))
        self.close(Status.SATISFIED if self.progress.solutions else Status.UNKNOWN)

    def close(self, status: Status | None = None) -> None:
        """Print what is held back, the status if there is one, and the statistics, once."""
        status = self._settled or status
        if status is Status.COMPLETE and self.progress.objective is not None:
            self.progress.bound = self._values["objectiveBound"] = self.progress.objective
        if status is not None:
            self.progress.phase = status.value
        self.progress.close()
        if self._writer:
            self._tell(self._strategies() if self._verbose else ())
            self._release()
            self._print_conflict(self._writer)
            if self._counting:
                self._values["solutions"] = self.progress.solutions
                if not self._with_statistics:
                    self._print(self._writer.statistics({"solutions": self.progress.solutions}))
            self._print(self._writer.status(status) if status else "")
            self._print_statistics({**self._values, **self._timing()})
            self._writer = None

    def _solution(self, solution: Solution) -> None:
        tied = False
        if self._ties:
            rank = solution.objective, costs(self._model.later_goals, solution.values)
            tied, self._rank = rank == self._rank, rank
        if tied:
            self._release()
        if not self._counting:
            self._held = solution
            self.progress.solutions += 1
            self._values["solutions"] = self.progress.solutions
        self._values["strategy"] = solution.strategy
        if solution.objective is None:
            self._release()
            return
        self.progress.objective = self._values["objective"] = self._unscaled(solution.objective)
        self.progress.refresh(at_once=not solution.more)
        if self._each or tied:
            names = ("objective", "objectiveBound", "strategy")
            found = {name: self._values[name] for name in names if name in self._values}
            self._print_statistics({**found, **self._timing()})
            self._release()

    def _unscaled(self, objective: int) -> float:
        scale = self._model.objective_scale
        return objective if scale == 1 else objective / scale

    def _statistics(self, values: Values) -> None:
        self._values.update(values)
        if self._counting:
            self.progress.solutions = int(values.get("solutions", self.progress.solutions))
        if "cubes" in values:
            self.progress.cubes = f"cubes {values['cubesClosed']} of {values['cubes']} closed"
        if "satClauses" in values and "initTime" not in self._values:
            self.progress.phase = "searching"
            self._start_search()

    def _start_search(self) -> None:
        if "initTime" not in self._values:
            self._compiled = time.monotonic()
            self._values["initTime"] = round(self._compiled - self._started, 3)
            self._print_statistics(self._values)

    def _strategies(self) -> Iterator[str]:
        """A line on what each strategy cost and gave."""
        values = self._values
        for name in (key.removesuffix("Rounds") for key in values if key.endswith("Rounds")):
            yield (
                f"{name}: {values[f'{name}Time']:.1f} s, {values[f'{name}Rounds']} rounds, "
                f"{values[f'{name}Improvements']} improvements"
            )

    def _timing(self) -> Values:
        compiled = "initTime" in self._values
        return {"solveTime": round(time.monotonic() - self._compiled, 3)} if compiled else {}

    def _release(self) -> None:
        if self._held and self._writer:
            solution, self._held = self._held, None
            self._print(self._writer.solution(solution), flush=not solution.more)

    def _print_explanation(self, explanation: Explanation) -> None:
        from fzn_bee.cli.explanation import explanation_lines

        if writer := self._writer:
            self._tell(explanation_lines(self._model, explanation, writer.names()))

    def _print_conflict(self, writer: Writer) -> None:
        model, conflict = self._model, self._conflict
        if conflict is None:
            return
        from fzn_bee.cli.conflict import conflict_lines
        from fzn_bee.runs.diagnosis.wording import conflict_statistics

        names = writer.names()
        self._values.update(conflict_statistics(model, conflict, names).values)
        if conflict.statements is not None:
            self._tell(conflict_lines(model, conflict, str(self._values["core"]), names))
        if conflict.assumptions is not None:
            assumed = (model.variables[variable].name for variable in conflict.assumptions)
            self._print(writer.core(name or "false" for name in assumed))

    def _tell(self, lines: Iterable[str]) -> None:
        """Prose goes to standard error: the IDE would run comments together on one line."""
        self.progress.erase()
        tell("".join(f"{line}\n" for line in lines))

    def _print_statistics(self, values: Values) -> None:
        if self._with_statistics and self._writer:
            self._print(self._writer.statistics(values))

    def _print(self, text: str, flush: bool = True) -> None:
        self.progress.erase()
        try:
            sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
            if flush:
                sys.stdout.buffer.flush()
        except OSError as error:
            self._writer = None
            if isinstance(error, BrokenPipeError):
                raise
            raise BeeError(f"cannot write the answer: {error.strerror}") from None
