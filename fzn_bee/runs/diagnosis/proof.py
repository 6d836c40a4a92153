"""A DRAT refutation of a model's formula, or of its having a better solution.

The search's own engines work under assumptions and trade bounds with other workers, so the
last step is solved again, by one engine on one formula.
"""

from contextlib import suppress

from fzn_bee.compiler.pipeline import compile_model
from fzn_bee.core.literals import FALSE
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.ranges import widest
from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import InternalError
from fzn_bee.runs import dimacs
from fzn_bee.sat.engines import Clause, seeded
from fzn_bee.sat.proofs import TracingCadical
from fzn_bee.search.events import Caution, Link


def prove(model: Model, options: Options, optimum: int | None, path: str, link: Link) -> bool:
    """Write the refutation to `path`, and its formula beside it. Returns True when done."""
    options = widest(options)._replace(solutions=1, all_optimal=False, time_limit=None)
    question = _question(model, options, optimum)
    if question is None and options.simplify != "none":
        with suppress(TooLargeError):
            question = _question(model, options._replace(simplify="none"), optimum)
    if question is None:
        link.emit(Caution("the compiler settles this alone, so the proof certifies nothing"))
    clauses, variable_count = question or ([(1,), (-1,)], 1)
    dimacs.write(f"{path}.cnf", clauses, variable_count)
    engine = TracingCadical(clauses, seeded(options.seed))
    conflicts = options.settings.engines.long_conflicts
    while (satisfiable := engine.solve((), conflicts)) is None:
        link.poll()
    if satisfiable:
        raise InternalError("internal error: the formula that was to be refuted has a solution")
    dimacs.write_lines(path, engine.proof())
    return True


def _question(
    model: Model, options: Options, optimum: int | None
) -> tuple[list[Clause], int] | None:
    """The clauses to refute and their highest variable; None if one is plainly false."""
    formula = compile_model(model, options)
    if formula.refuted:
        return None
    better: list[int] = []
    if formula.objective and optimum is not None:
        better = formula.objective.at_most((-optimum if model.maximize else optimum) - 1)
    if FALSE in better:
        return None
    return [*formula.clauses, *[(literal,) for literal in better]], formula.variable_count
