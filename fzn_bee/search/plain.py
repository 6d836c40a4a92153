"""Search with any one engine: listing solutions, and optimising by bisection."""

from collections.abc import Sequence

from fzn_bee.compiler.formula import Formula
from fzn_bee.core.literals import FALSE
from fzn_bee.sat.engines import Engine
from fzn_bee.search.state.incumbent import Ledger

SLICE = 20_000
"""Conflicts between looks at the link."""


def next_solution(
    formula: Formula, engine: Engine, ledger: Ledger, assumptions: Sequence[int]
) -> list[int] | None:
    """A solution under the assumptions, however long that takes; None if there is none."""
    while (answer := engine.solve(assumptions, SLICE if engine.resumable else None)) is None:
        ledger.exchange()
    return formula.decode(engine.model()) if answer else None


def bisect(formula: Formula, engine: Engine, ledger: Ledger) -> None:
    """Find a solution, and if there is an objective, the best."""
    objective, gain = formula.objective, 1
    while not ledger.closed and (objective or ledger.best is None):
        target = ledger.upper - 1
        if objective and ledger.best is not None:
            target = ledger.upper - max(1, min(gain, (ledger.upper - ledger.lower) // 2))
        values = next_solution(
            formula, engine, ledger, objective.at_most(target) if objective else ()
        )
        if values is None:
            ledger.raise_bound(target + 1)
        else:
            ledger.offer(values, "search")
        gain = gain // 2 if values is None else 2 * gain + 1
        ledger.exchange()


def list_others(formula: Formula, engine: Engine, ledger: Ledger, limit: int | None) -> bool:
    """Report the other solutions that are as good as the best; whether that was all of them."""
    assumptions = formula.objective.at_most(ledger.upper) if formula.objective else []
    values, count = ledger.best, 1
    while values is not None and count != limit:
        same = [lit for v in ledger.model.outputs for lit in formula.fixing(v, values[v])]
        engine.add([-literal for literal in same] or [FALSE])
        values, count = next_solution(formula, engine, ledger, assumptions), count + 1
        if values is not None:
            ledger.report(values, "search")
            ledger.exchange()
    return values is None
