"""Checks a solution against the model as it was read."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress, count
from operator import ne

from fzn_bee.check.builtins import contains
from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.model.records import Constraint, Model
from fzn_bee.model.signatures import scope

_WHOLE_CHECKS = 4
"""Indexing the constraints by variable costs about as much as this many whole checks."""

_CHANGED_SHARE = 0.25
"""When more of the variables change, nearly every constraint is touched anyway."""


def violation(model: Model, values: Sequence[int]) -> str | None:
    """Why these values are no solution of the model, or None if they are one."""
    if len(values) != len(model.variables):
        return f"{len(values)} values for {len(model.variables)} variables"
    return _outside(model, values, range(len(values))) or _broken(model.constraints, values)


class Checker:
    """Checks a series of solutions, looking only at what changed since the last good one."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._accepted = 0
        self._last: Sequence[int] = ()

    def violation(self, values: Sequence[int]) -> str | None:
        """Why these values are no solution of the model, or None if they are one."""
        model = self._model
        changed = self._few_changes(values)
        if changed is None:
            fault = violation(model, values)
        else:
            touched = sorted(set().union(*map(self._readers.__getitem__, changed)))
            constraints = map(model.constraints.__getitem__, touched)
            fault = _outside(model, values, changed) or _broken(constraints, values)
        if fault is None:
            self._accepted += 1
            self._last = tuple(values)
        return fault

    def _few_changes(self, values: Sequence[int]) -> list[int] | None:
        """The variables that changed, or None if a whole check is due."""
        if self._accepted < _WHOLE_CHECKS or len(values) != len(self._last):
            return None
        changed = list(compress(count(), map(ne, values, self._last)))
        return changed if len(changed) <= _CHANGED_SHARE * len(values) else None

    @cached_property
    def _readers(self) -> list[list[int]]:
        """For each variable, the constraints that mention it."""
        readers: list[list[int]] = [[] for _ in self._model.variables]
        for index, constraint in enumerate(self._model.constraints):
            for variable in scope(constraint):
                readers[variable].append(index)
        return readers


def _outside(model: Model, values: Sequence[int], indices: Iterable[int]) -> str | None:
    variables = model.variables
    for index in indices:
        domain, value = variables[index].domain, values[index]
        if len(domain) == 1 and domain[0][0] <= value <= domain[0][1]:
            continue
        if not contains(domain, value):
            return f"{variables[index].name or 'a constant'} = {value} is outside its domain"
    return None


def _broken(constraints: Iterable[Constraint], values: Sequence[int]) -> str | None:
    for constraint in constraints:
        if not EVALUATORS[constraint.name](values, *constraint.args):
            place = f" on line {constraint.line}" if constraint.line else ""
            return f"{constraint.name}{place} does not hold"
    return None
