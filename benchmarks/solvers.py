"""MiniZinc solvers as the command line names them, through the `minizinc` package."""

import json
import shlex
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

from benchmarks.command import BenchmarkError
from fzn_bee import minizinc_solver

with warnings.catch_warnings(action="ignore"):  # `look_up` says so if MiniZinc is missing.
    import minizinc


class Solver(NamedTuple):
    """A solver configuration, with flags for MiniZinc."""

    label: str
    configuration: minizinc.Solver
    flags: dict[str, str | bool]

    @contextmanager
    def load(self, files: Iterable[Path]) -> Iterator[minizinc.Instance]:
        """The files as an instance for this solver, with the models' warnings silenced."""
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            instance = minizinc.Instance(self.configuration)
            for file in files:
                instance.add_file(file, parse_data=False)
            if self.flags:  # As a file, they also reach the package's analysis of the model.
                flags = Path(folder, "flags.mpc")
                flags.write_text(json.dumps(self.flags), "utf-8")
                instance.add_file(flags, parse_data=False)
            yield instance


def look_up(text: str) -> Solver:
    """A name or an `.msc` path, then any flags. `bee` is this installation, registered or not."""
    if minizinc.default_driver is None:
        raise BenchmarkError("MiniZinc is missing: get it from https://www.minizinc.org")
    try:
        name, *words = [text] if Path(text).is_file() else shlex.split(text)
    except ValueError:
        raise BenchmarkError(f"cannot read the solver {text!r}") from None
    label = " ".join([Path(name).stem if name.endswith(".msc") else name, *words])
    flags: dict[str, str | bool] = {}
    while words:
        flag = words.pop(0)
        if not flag.startswith("-"):
            raise BenchmarkError(f"expected a flag, not {flag!r}, in the solver {text!r}")
        flags[flag] = words.pop(0) if words and not words[0].startswith("-") else True
    return Solver(label, _configuration(name), flags)


def look_up_all(texts: Iterable[str]) -> list[Solver]:
    """Solvers that tables can tell apart."""
    solvers = [look_up(text) for text in texts]
    labels = [solver.label for solver in solvers]
    if len(set(labels)) < len(labels):
        raise BenchmarkError(f"two solvers have the same name: {', '.join(labels)}")
    return solvers


def _configuration(name: str) -> minizinc.Solver:
    if name == "bee":
        return minizinc_solver()
    if name.endswith(".msc"):
        return _from_file(Path(name))
    try:
        return minizinc.Solver.lookup(name)
    except LookupError:
        raise BenchmarkError(f"no solver is called {name}; see: minizinc --solvers") from None


def _from_file(path: Path) -> minizinc.Solver:
    """Like `Solver.load`, which fails on the keys that only MiniZinc itself knows.

    It gets an id of its own: MiniZinc would take a registered solver that has the same one.
    """
    known = {field.name for field in fields(minizinc.Solver)}
    try:
        content = json.loads(path.read_bytes())
        settings = {key: content[key] for key in content if key in known}
        for key in settings.keys() & {"executable", "mznlib"}:
            if settings[key] and (beside := path.parent / settings[key]).exists():
                settings[key] = str(beside.absolute())
        return minizinc.Solver(**settings | {"id": f"file.{settings['id']}"})
    except (ValueError, TypeError, KeyError):
        raise BenchmarkError(f"{path} is no solver configuration") from None


def cause(error: BaseException) -> str:
    """An error from MiniZinc, on one line."""
    # The package stops MiniZinc after an error, which fails if it has gone already.
    if isinstance(error, ProcessLookupError) and error.__context__:
        error = error.__context__
    return " ".join(str(error).split())[:200] or type(error).__name__
