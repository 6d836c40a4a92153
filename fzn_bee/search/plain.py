"""Search with any one engine: one question to its end, and listing solutions."""

from collections.abc import Sequence

from fzn_bee.compiler.formula import Formula
from fzn_bee.core.literals import FALSE
from fzn_bee.sat.engines import Engine
from fzn_bee.search.state.incumbent import Incumbent

SLICE = 20_000
"""Conflicts between looks at the link."""


def next_solution(
    formula: Formula, engine: Engine, incumbent: Incumbent, assumptions: Sequence[int]
) -> list[int] | None:
    """A solution under the assumptions, however long that takes; None if there is none."""
    while (answer := engine.solve(assumptions, SLICE if engine.resumable else None)) is None:
        incumbent.exchange()
    return formula.decode(engine.model()) if answer else None


def list_others(formula: Formula, engine: Engine, incumbent: Incumbent, limit: int | None) -> bool:
    """Report the other solutions that are as good as the best; whether that was all of them."""
    assumptions = formula.objective.at_most(incumbent.upper) if formula.objective else []
    values, count = incumbent.best, 1
    while values is not None and count != limit:
        same = [lit for v in incumbent.model.outputs for lit in formula.fixing(v, values[v])]
        engine.add([-literal for literal in same] or [FALSE])
        values, count = next_solution(formula, engine, incumbent, assumptions), count + 1
        if values is not None:
            incumbent.report(values, "search")
            incumbent.exchange()
    return values is None
