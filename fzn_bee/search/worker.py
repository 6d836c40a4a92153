"""The whole search, in this process."""

from fzn_bee.check.solution import Checker
from fzn_bee.compiler.pipeline import compile_model
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Restrictions
from fzn_bee.sat.engines import open_engine
from fzn_bee.search.events import Link, Solution, Statistics, Status
from fzn_bee.search.jobs import InternalError


def run(
    model: Model,
    options: Options,
    link: Link,
    rank: int = 0,
    restrictions: Restrictions | None = None,
) -> Status:
    """Search, reporting through the link."""
    formula = compile_model(model, options, restrictions)
    link.emit(Statistics(formula.statistics()))
    if formula.refuted:
        return Status.UNSATISFIABLE
    engine = open_engine(options.engine, formula.clauses, formula.xors, options.seed + rank)
    checker, count, assumptions, best = Checker(model), 0, list[int](), None
    values: list[int] = []
    listing = formula.objective is None
    while True:
        while (answer := engine.solve(assumptions, 20_000 if engine.resumable else None)) is None:
            link.poll()
        if not answer:
            if listing or best is None or not options.all_optimal or not formula.objective:
                return Status.COMPLETE if count else Status.UNSATISFIABLE
            listing, assumptions = True, formula.objective.at_most(best)
            engine.add(
                [-lit for v in model.outputs for lit in formula.fixing(v, values[v])] or [-1]
            )
            continue
        values = formula.decode(engine.model())
        if fault := checker.violation(values):
            raise InternalError(f"internal error: {fault}")
        count += 1
        value = None if model.objective is None else values[model.objective]
        link.emit(Solution(values, value, "search"))
        if value is None and count == options.solutions:
            return Status.SATISFIED
        if listing:
            engine.add(
                [-lit for v in model.outputs for lit in formula.fixing(v, values[v])] or [-1]
            )
        elif formula.objective and value is not None:
            best = -value if model.maximize else value
            assumptions = formula.objective.at_most(best - 1)
