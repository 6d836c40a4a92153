"""The formula for another SAT solver, and the way back from that solver's answer.

No map is stored. Compiling is deterministic, so decoding compiles the model again.
"""

import sys
from collections.abc import Generator, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from fzn_bee.check.solution import violation
from fzn_bee.model import text
from fzn_bee.model.errors import BeeError, InputError
from fzn_bee.model.options import Options
from fzn_bee.model.ranges import widest
from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import InternalError
from fzn_bee.processes.workers import run_job
from fzn_bee.search.events import Caution, Event, Finished, Link, Solution, Statistics, Status

if TYPE_CHECKING:
    from fzn_bee.compiler.formula import Formula

_VERDICTS = {
    "SATISFIABLE": Status.SATISFIED,
    "SAT": Status.SATISFIED,
    "UNSATISFIABLE": Status.UNSATISFIABLE,
    "UNSAT": Status.UNSATISFIABLE,
    "UNKNOWN": Status.UNKNOWN,
    "INDET": Status.UNKNOWN,
}


def write(path: str, clauses: Sequence[Sequence[int]], variable_count: int) -> None:
    """Write a DIMACS file."""
    lines = (("%d " * len(clause) + "0\n") % tuple(clause) for clause in clauses)
    write_lines(path, chain([f"p cnf {variable_count} {len(clauses)}\n"], lines))


def write_lines(path: str, lines: Iterable[str]) -> None:
    """Write a file of ASCII text."""
    try:
        with open(path, "w", encoding="ascii", newline="\n") as file:
            file.writelines(lines)
    except OSError as error:
        raise BeeError(f"cannot write {path}: {error.strerror}") from None


def export(model: Model, options: Options, path: str) -> Generator[Event, None, None]:
    """Compile in a worker and write the formula. Nothing is solved, so no `Finished` comes."""
    if not (yield from run_job(partial(_export, model, options, path), options.time_limit)):
        raise BeeError(f"the time ran out before {path} was complete")


def decode(model: Model, options: Options, answer: str) -> Generator[Event, None, None]:
    """The events that a SAT solver's output stands for. `answer` is a file, or `-`."""
    if answer == "-":
        answer = "standard input"
        output = text.decode(sys.stdin.buffer.read() if sys.stdin else b"", answer)
    else:
        output = text.read_text(answer)
    status, literals = parse_answer(output, answer)
    job = partial(_decode, model, options, literals if status is Status.SATISFIED else None)
    in_time = yield from run_job(job, options.time_limit)
    yield Finished(status if in_time else Status.UNKNOWN)


def parse_answer(output: str, file: str) -> tuple[Status, list[int]]:
    """The verdict and literals in the SAT Competition's output format, or in MiniSat's."""
    status, literals = None, list[int]()
    for number, line in enumerate(output.split("\n"), 1):
        words = line.split()
        if not words or words[0].startswith("c"):
            continue
        if words[0] in ("s", "v"):
            del words[0]
        if len(words) == 1 and words[0] in _VERDICTS:
            status = _VERDICTS[words[0]]
            continue
        try:
            literals += map(text.integer, words)
        except (ValueError, InputError):
            cause = f"not a SAT solver's answer: {text.excerpt(line)}"
            raise InputError(cause, number, file) from None
    if status is None and not literals:
        raise InputError("no SAT solver's answer", file=file)
    return status or Status.SATISFIED, literals


def checked_values(model: Model, formula: "Formula", literals: Iterable[int]) -> list[int] | None:
    """The solution that these true literals stand for; None if they falsify a clause."""
    true = {1, *literals}
    assignment = [v if v in true else -v for v in range(1, formula.variable_count + 1)]
    if any(map(set(assignment).isdisjoint, formula.clauses)):
        return None
    values = formula.decode(assignment)
    if fault := violation(model, values):
        raise InternalError(f"internal error: the formula admits a wrong solution: {fault}")
    return values


def _compile(model: Model, options: Options, link: Link) -> "Formula":
    from fzn_bee.compiler.pipeline import compile_model

    # The time left sizes budgets, and differs from run to run.
    formula = compile_model(model, widest(options)._replace(time_limit=None))
    link.emit(Statistics(formula.statistics()))
    if formula.assumed:
        link.emit(Caution("the formula gives unbounded integers a range; see --int-limit"))
    return formula


def _export(model: Model, options: Options, path: str, link: Link) -> bool:
    formula = _compile(model, options, link)
    write(path, formula.clauses, formula.variable_count)
    return True


def _decode(model: Model, options: Options, literals: list[int] | None, link: Link) -> bool:
    formula = _compile(model, options, link)
    if literals is not None:
        values = checked_values(model, formula, literals)
        if values is None:
            raise BeeError(
                "the answer does not satisfy the formula: give the model and the flags that "
                "--dimacs had"
            )
        objective = None if model.objective is None else values[model.objective]
        link.emit(Solution(values, objective, "decoded"))
    return True
