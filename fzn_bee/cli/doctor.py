"""`fzn-bee doctor`: checks each link between MiniZinc and the engines."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

from fzn_bee.cli.registration import SOLVER_ID, configuration

_OLDEST_MINIZINC = (2, 6)
_PATIENCE_SECONDS = 60
_REINSTALL = "in the project's folder, run: pip install --force-reinstall ."
_FLATZINC = """\
var 1..4: x :: output_var;
var 1..4: y :: output_var;
constraint int_lin_eq([2, 3], [x, y], 13);
solve satisfy;
"""
_MINIZINC = """\
include "all_different.mzn";
var 1..4: x;
var 1..4: y;
constraint all_different([x, y]) /\\ 2 * x + 3 * y = 13;
"""
_ANSWER = "x = 2;\ny = 3;\n"
_PARTS = (
    # Flags, and the extra that they need, if any.
    ("--engine cadical", ""),
    ("--engine kissat", ""),
    ("--engine cryptominisat", "xor"),
    ("--simplify bdd", "bdd"),
)
_COMPILED = (
    # A module of each part, the part, and what is lost if it is not compiled.
    ("core.store", "the model compiler", "the search starts later"),
    ("lazy.kernel", "the lazy layer", "schedules and wide integers are solved slowly, as clauses"),
    ("local.kernel", "local search", "it is left out, and tours and packings improve slowly"),
    ("sequencing.kernel", "sequencing", "shops and projects get poorer solutions"),
    ("wcsp.kernel", "cost networks", "costs on pairs of decisions are proved slowly"),
    ("lp.nodes.kernel", "branch and bound", "proofs by the linear relaxation are slow"),
)
_RECOMPILE = (
    "install a C compiler and Python's headers (on Debian: gcc, libc6-dev, python3-dev); then, "
    + _REINSTALL
)


class Finding(NamedTuple):
    """The result of one check. An optional part that is absent is no fault."""

    verdict: Literal["ok", "absent", "FAULT"]
    text: str
    remedy: str = ""


def examine() -> bool:
    """Print each finding as it comes, and return whether all is well."""
    healthy = True
    with tempfile.TemporaryDirectory() as folder:
        for finding in _findings(Path(folder)):
            print(f"{finding.verdict:8}{finding.text}", flush=True)
            if finding.remedy:
                print(f"{'':8}-> {finding.remedy}")
            healthy &= finding.verdict != "FAULT"
    return healthy


def _findings(folder: Path) -> Iterator[Finding]:
    expected = configuration()
    yield Finding("ok", f"fzn-bee {expected['version']} on Python {sys.version.split()[0]}")
    if not Path(expected["mznlib"], "redefinitions.mzn").is_file():
        yield Finding("FAULT", f"the library is missing from {expected['mznlib']}", _REINSTALL)
    (folder / "tiny.fzn").write_text(_FLATZINC)
    for flags, extra in _PARTS:
        command = [expected["executable"], *flags.split(), str(folder / "tiny.fzn")]
        trouble = _trouble_solving(command)
        if not trouble:
            yield Finding("ok", f"{flags} solves a tiny model")
        elif extra:
            remedy = f"to use it, in the project's folder run: pip install '.[{extra}]'"
            yield Finding("absent", f"{flags} is optional and does not run", remedy)
        else:
            yield Finding("FAULT", f"{flags} fails: {trouble}", _REINSTALL)
    yield _relaxation()
    yield from compiled_parts()
    yield (finding := _version())
    if finding.verdict == "ok":
        yield (finding := _registration(expected))
    if finding.verdict == "ok":
        yield _solving(folder)


def _relaxation() -> Finding:
    """A search goes on without HiGHS and says nothing, so solving a model would not show this."""
    done = _run([sys.executable, "-P", "-c", "import fzn_bee.lp.highs"])
    if done.returncode:
        cause = _cause(done)
        return Finding("FAULT", f"HiGHS does not load, so proofs are slower: {cause}", _REINSTALL)
    return Finding("ok", "HiGHS loads, for the linear relaxation")


def compiled_parts() -> Iterator[Finding]:
    """Whether each part that the install compiles loads as an extension."""
    for module, part, loss in _COMPILED:
        code = f"import fzn_bee.{module} as part; print(part.__file__.endswith('.py'))"
        done = _run([sys.executable, "-P", "-c", code])
        if done.returncode:
            yield Finding("FAULT", f"{part} does not load: {_cause(done)}", _REINSTALL)
        elif done.stdout.strip() == "True":
            yield Finding("absent", f"{part} is not compiled, so {loss}", _RECOMPILE)
        else:
            yield Finding("ok", f"{part} is compiled")


def _cause(done: subprocess.CompletedProcess[str]) -> str:
    return (done.stderr.strip() or "it crashes").splitlines()[-1]


def _version() -> Finding:
    remedy = "install MiniZinc 2.6 or later (https://www.minizinc.org) and put it on PATH"
    path = shutil.which("minizinc")
    if path is None:
        return Finding("FAULT", "minizinc is not on PATH", remedy)
    found = re.search(r"version ((\d+)\.(\d+)\S*?),?\s", _run([path, "--version"]).stdout)
    if found is None:
        return Finding("FAULT", f"{path} does not tell its version", remedy)
    if (int(found[2]), int(found[3])) < _OLDEST_MINIZINC:
        return Finding("FAULT", f"MiniZinc {found[1]} at {path} is too old", remedy)
    return Finding("ok", f"MiniZinc {found[1]} at {path}")


def _registration(expected: dict[str, Any]) -> Finding:
    remedy = "run: fzn-bee register"
    try:
        solvers = json.loads(_run(["minizinc", "--solvers-json"]).stdout)
    except ValueError:
        return Finding("FAULT", "MiniZinc cannot list its solvers", "try: minizinc --solvers")
    files = [each["extraInfo"]["configFile"] for each in solvers if each["id"] == SOLVER_ID]
    if not files:
        return Finding("FAULT", "MiniZinc does not know this solver", remedy)
    for file in map(Path, files):
        if json.loads(file.read_bytes()) == expected:
            return Finding("ok", f"registered in {file}")
    problem = f"{files[0]} describes another installation or version"
    return Finding("FAULT", problem, f"{remedy} --dir '{Path(files[0]).parent}'")


def _solving(folder: Path) -> Finding:
    (folder / "tiny.mzn").write_text(_MINIZINC)
    if trouble := _trouble_solving(["minizinc", "--solver", "bee", str(folder / "tiny.mzn")]):
        remedy = "look in `minizinc --solvers` for a second solver named bee"
        return Finding("FAULT", f"minizinc --solver bee fails: {trouble}", remedy)
    return Finding("ok", "minizinc --solver bee solves a tiny model")


def _trouble_solving(command: list[str]) -> str:
    done = _run(command)
    if _ANSWER in done.stdout:
        return ""
    return (done.stderr.strip() or "no correct answer").splitlines()[-1]


def _run(command: list[str]) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, capture_output=True, errors="replace", timeout=_PATIENCE_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
