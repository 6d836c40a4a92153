"""Search with any one engine: one question to its end."""

from collections.abc import Sequence

from fzn_bee.compiler.formula import Formula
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
