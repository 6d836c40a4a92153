"""`-dimacs CNF MAP`: the formula, and a map from which any program can read a solution.

After its first line, the map has a line `name value literal... 0` for each value that a
printed variable may still take. The variable has that value when all those literals are true.
"""

from collections.abc import Generator
from functools import partial

from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.model.errors import BeeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Variable, size_of, values_of
from fzn_bee.processes.workers import run_job
from fzn_bee.runs.dimacs import write
from fzn_bee.search.events import Event, Link, Statistics

HEADER = "bumblebee-map 1\n"
MOST_VALUES = 100_000
"""Each value takes a line, and a literal of its own in the formula."""


def export(model: Model, options: Options, cnf: str, map_path: str) -> Generator[Event, None, None]:
    """Compile in a worker and write both files. Nothing is solved."""
    if not (yield from run_job(partial(_write, model, options, cnf, map_path), options.time_limit)):
        raise BeeError(f"the time ran out before {cnf} and {map_path} were complete")


def value_text(variable: Variable, value: int) -> str:
    """A value as BumbleBEE prints it."""
    return ("false", "true")[value] if variable.boolean else str(value)


def _write(model: Model, options: Options, cnf: str, map_path: str, link: Link) -> bool:
    from fzn_bee.compiler.pipeline import compile_model

    # As for enumeration, so that the formula alone determines each printed variable.
    formula = compile_model(model, options._replace(solutions=None, time_limit=None))
    lines = [HEADER]
    for index in () if formula.refuted else model.outputs:
        variable = model.variables[index]
        if size_of(variable.domain) > MOST_VALUES:
            raise BeeError(f"{variable.name} has over {MOST_VALUES:,} values, too many for a map")
        for value in values_of(variable.domain):
            literals = [literal for literal in formula.fixing(index, value) if literal != TRUE]
            if FALSE not in literals:
                words = [variable.name, value_text(variable, value), *map(str, literals), "0\n"]
                lines.append(" ".join(words))
    link.emit(Statistics(formula.statistics()))
    write(cnf, formula.clauses, formula.variable_count)
    try:
        with open(map_path, "w", encoding="utf-8", newline="\n") as file:
            file.writelines(lines)
    except OSError as error:
        raise BeeError(f"cannot write {map_path}: {error.strerror}") from None
    return True
