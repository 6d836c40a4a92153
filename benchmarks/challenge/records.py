"""The record of one run, and the JSON Lines file from which a benchmark resumes."""

import json
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from benchmarks.command import BenchmarkError

VERSION = 1


class Outcome(StrEnum):
    OPTIMAL = "optimal"
    UNSATISFIABLE = "unsatisfiable"
    SOLVED = "solved"
    UNKNOWN = "unknown"
    ERROR = "error"
    WRONG = "wrong"


@dataclass(frozen=True)
class Settings:
    """What must be equal for runs to compare."""

    seconds: float
    threads: int = 1
    seed: int | None = None

    def __str__(self) -> str:
        seed = "" if self.seed is None else f" --seed {self.seed}"
        return f"--seconds {self.seconds:g} --threads {self.threads}{seed}"


class Key(NamedTuple):
    """A run is repeated only if one of these has changed."""

    instance: str
    digest: str
    solver: str
    solver_version: str


@dataclass
class Run:
    """One solver on one instance."""

    instance: str
    digest: str
    solver: str
    solver_version: str
    settings: Settings
    goal: str = "satisfy"
    outcome: Outcome = Outcome.UNKNOWN
    seconds: float = 0.0
    progress: list[tuple[float, float]] = field(default_factory=list)
    """The time and objective of each solution."""
    checked: bool = False
    """Whether the checker confirmed the last solution."""
    failed: bool = False
    """Whether the run ended in an error. Solutions before it still count."""
    clauses: int | None = None
    variables: int | None = None
    note: str = ""

    @property
    def key(self) -> Key:
        return Key(self.instance, self.digest, self.solver, self.solver_version)

    @property
    def objective(self) -> float | None:
        return self.progress[-1][1] if self.progress else None

    @property
    def cost(self) -> float:
        """Less is better, whatever the goal."""
        return self.cost_of(self.objective or 0)

    def cost_of(self, objective: float) -> float:
        return -objective if self.goal == "maximize" else objective

    @property
    def has_solution(self) -> bool:
        return self.outcome in (Outcome.SOLVED, Outcome.OPTIMAL)

    @property
    def finished(self) -> bool:
        proved = self.outcome in (Outcome.OPTIMAL, Outcome.UNSATISFIABLE)
        return proved or (self.goal == "satisfy" and self.has_solution)

    @property
    def answered(self) -> bool:
        return self.has_solution or self.finished


class Journal:
    """The runs so far. Each is written as soon as it is added."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.runs: dict[Key, Run] = {}
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        content = path.read_bytes()
        *lines, torn = content.split(b"\n")
        for number, line in enumerate(lines, 1):
            run = _parse(line, f"{path}:{number}")
            if run.settings != settings:
                raise BenchmarkError(
                    f"{path} was measured with {run.settings}; repeat those, or give another --out"
                )
            self.runs[run.key] = run
        if torn:  # By an interruption in the middle of a write.
            with path.open("r+b") as file:
                file.truncate(len(content) - len(torn))

    def add(self, run: Run) -> None:
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps({"version": VERSION, **asdict(run)}) + "\n")
        self.runs[run.key] = run


def _parse(line: bytes, place: str) -> Run:
    try:
        record = dict(json.loads(line))
        if (version := record.pop("version")) != VERSION:
            raise BenchmarkError(f"{place}: format version {version}, but only {VERSION} is known")
        record["settings"] = Settings(**record["settings"])
        record["outcome"] = Outcome(record["outcome"])
        record["progress"] = [(seconds, objective) for seconds, objective in record["progress"]]
        return Run(**record)
    except (ValueError, TypeError, KeyError):
        raise BenchmarkError(f"{place}: not the record of a run; delete the line") from None
