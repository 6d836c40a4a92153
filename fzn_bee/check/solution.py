"""Checks a solution against the model as it was read."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.check.builtins import contains
from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.model.records import Model

if TYPE_CHECKING:
    from fzn_bee.check.arrays import Array
    from fzn_bee.check.prepared import Prepared

PLAIN_STEPS = 100_000
"""Loading NumPy takes as long as plainly checking this many variables and constraints."""
PLAIN_CHECKS = 2
"""Laying a model out in arrays takes as long as this many plain checks."""
ARRAY_STEPS = 500
"""The least work for which arrays are quicker."""


def violation(model: Model, values: Sequence[int]) -> str | None:
    """Why these values are no solution of the model, or None if they are one."""
    if len(values) != len(model.variables):
        return f"{len(values)} values for {len(model.variables)} variables"
    for variable, value in zip(model.variables, values, strict=True):
        domain = variable.domain
        if len(domain) == 1 and domain[0][0] <= value <= domain[0][1]:
            continue
        if not contains(domain, value):
            return f"{variable.name or 'a constant'} = {value} is outside its domain"
    for constraint in model.constraints:
        if not EVALUATORS[constraint.name](values, *constraint.args):
            place = f" on line {constraint.line}" if constraint.line else ""
            return f"{constraint.name}{place} does not hold"
    return None


class Checker:
    """Checks a series of solutions: plainly at first, and in arrays once that pays."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._size = len(model.variables) + len(model.constraints)
        self._steps = 0

    def violation(self, values: Sequence[int]) -> str | None:
        """Why these values are no solution of the model, or None if they are one."""
        return self.violation_among([values])

    def violation_among(self, rows: "Sequence[Sequence[int]] | Array") -> str | None:
        """The same for the first row that is no solution."""
        steps = self._size * len(rows)
        self._steps += steps
        listed = isinstance(rows, Sequence)
        pays = not listed or self._steps > PLAIN_STEPS + PLAIN_CHECKS * self._size
        if pays and steps >= ARRAY_STEPS and self._prepared.accepts(rows):
            return None
        plain = rows if isinstance(rows, Sequence) else rows.tolist()
        return next(filter(None, (violation(self._model, values) for values in plain)), None)

    @cached_property
    def _prepared(self) -> "Prepared":
        from fzn_bee.check.prepared import Prepared

        return Prepared(self._model)
