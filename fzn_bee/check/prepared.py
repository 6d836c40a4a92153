"""A model laid out once in arrays, for checking many solutions, or large ones, quickly."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from fzn_bee.check.arrays import LARGEST, Array, grouped
from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.model.records import Constraint, Model
from fzn_bee.model.signatures import scope

CELLS = 1 << 18
"""Numbers in one step's arrays, which then stay in the processor's cache."""


class Prepared:
    """Says only yes or no: the plain evaluators name the cause."""

    def __init__(self, model: Model) -> None:
        domains = [variable.domain or ((1, 0),) for variable in model.variables]
        ends = [(own[0][0], own[-1][1]) for own in domains]
        self._ends = np.array(ends, object).clip(-LARGEST, LARGEST).astype(np.int64).reshape(-1, 2)
        holes = [Constraint("set_in", (v, own)) for v, own in enumerate(domains) if len(own) > 1]
        self._groups, rest = grouped([*model.constraints, *holes])
        self._rest = [_Remembering(constraint) for constraint in rest]
        self._magnitude = min((group.magnitude for group in self._groups), default=LARGEST // 2)
        self._step = 1 + CELLS // max([1, len(ends), *(group.cells for group in self._groups)])

    def accepts(self, rows: Sequence[Sequence[int]] | Array) -> bool:
        """True if each row is a solution. False if one is not, or has too large a number."""
        try:
            table = np.asarray(rows, np.int64)
        except (OverflowError, ValueError):
            return False
        if table.shape[1] != len(self._ends):
            return False
        for start in range(0, len(table), self._step):
            if not self._hold(np.ascontiguousarray(table[start : start + self._step].T)):
                return False
        if self._rest and isinstance(rows, np.ndarray):
            rows = rows.tolist()
        return all(each.holds(values) for each in self._rest for values in rows)

    def _hold(self, columns: Array) -> bool:
        low, high = columns.min(1), columns.max(1)
        return (
            bool((self._ends[:, 0] <= low).all() and (high <= self._ends[:, 1]).all())
            and max(-low.min(initial=0), high.max(initial=0)) <= self._magnitude
            and all(group.holds(columns.__getitem__).all() for group in self._groups)
        )


class _Remembering:
    """A plain evaluator, which is not asked again about the last values that it accepted."""

    def __init__(self, constraint: Constraint) -> None:
        self._evaluator, self._args = EVALUATORS[constraint.name], constraint.args
        variables = list(scope(constraint))
        self._read = itemgetter(*variables) if variables else len
        self._accepted: object = None

    def holds(self, values: Sequence[int]) -> bool:
        own = self._read(values)
        if own != self._accepted and not self._evaluator(values, *self._args):
            return False
        self._accepted = own
        return True
