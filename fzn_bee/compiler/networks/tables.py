"""The values of variables and constraints, for each pair of values of two decisions."""

from collections.abc import Sequence
from math import prod

import numpy as np

from fzn_bee.check.arrays import FUNCTIONS, Array, Group, grouped
from fzn_bee.compiler.networks.scopes import Scope, Scopes, solved_for
from fzn_bee.compiler.networks.sorting import Term
from fzn_bee.model.records import Constraint, size_of, values_of
from fzn_bee.model.signatures import RESULTS

MOST_PENALTIES = 100
"""Outside a table, a penalty may have so many values, since each is tried."""

FURTHEST = 1 << 30
"""No value may be further from 0."""


class UnreadableError(Exception):
    """A constraint that has no evaluator here, or numbers that may overflow."""


class Grid:
    """One scope's assignments, as a flat array for each variable that follows from them.

    Where an assignment is part of no solution, a variable's value means nothing.
    """

    def __init__(self, scopes: Scopes, scope: Scope) -> None:
        self._scopes = scopes
        axes = [self._domain(x) for x in scope]
        columns = np.meshgrid(*axes, indexing="ij")
        self._values = {x: column.ravel() for x, column in zip(scope, columns, strict=True)}
        self.allowed = np.ones(prod(map(len, axes)), bool)
        """False where a constraint or a domain that was looked at is broken."""

    def _bounds(self, variable: int) -> tuple[int, int]:
        domain = self._scopes.domains[variable]
        if max(-domain[0][0], domain[-1][1]) > FURTHEST:
            raise UnreadableError
        return domain[0][0], domain[-1][1]

    def _domain(self, variable: int) -> Array:
        self._bounds(variable)
        return np.array(values_of(self._scopes.domains[variable]), np.int64)

    def _within(self, variable: int, values: Array) -> Array:
        edges = [edge for low, high in self._scopes.domains[variable] for edge in (low, high + 1)]
        inside: Array = np.searchsorted(edges, values, "right") % 2 == 1
        return inside

    def values(self, variable: int) -> Array:
        """Those of a variable whose scope is within this one."""
        if variable not in self._values:
            low, high = self._bounds(variable)
            if low == high:
                found = np.full(len(self.allowed), low)
            else:
                found = self._defined(self._scopes.definitions[variable], variable)
                self.allowed &= self._within(variable, found)
            self._values[variable] = found.clip(low, high)
        return self._values[variable]

    def _defined(self, definition: Constraint, variable: int) -> Array:
        name, args = definition.name, definition.args
        if name == "array_int_element" and args[2] == variable:
            # Many constraints may share one long array, of which each reads a small part.
            keys = self.values(args[0]).clip(1, len(args[1])).tolist()
            return _numbers([args[1][key - 1] for key in keys])
        group = _group(definition)
        if (form := solved_for(definition, variable)) and abs(form[1]) <= FURTHEST:
            constant = np.full(len(self.allowed), form[1])
            return sum((weight * self.values(x) for weight, x in form[0]), constant)
        if name not in FUNCTIONS or args[RESULTS[name]] != variable:
            raise UnreadableError
        results: Array = group.results(self._read)[0]
        return results

    def _read(self, variables: Array) -> Array:
        columns = [self.values(x) for x in variables.ravel().tolist()]
        return np.array(columns, np.int64).reshape(*variables.shape, len(self.allowed))

    def require(self, constraint: Constraint) -> None:
        """Forbid the assignments that break a constraint on this scope."""
        scopes = self._scopes
        result = constraint.args[2] if constraint.name == "array_int_element" else -1
        if scopes.definitions.get(result) is constraint and size_of(scopes.domains[result]) > 1:
            self.values(result)  # which keeps to its domain, and reads less of the array
        else:
            met = self._holds(constraint)
            self.allowed &= met

    def _holds(self, constraint: Constraint) -> Array:
        if constraint.name != "bee_table":
            return _group(constraint).holds(self._read)
        return self._best_rows(constraint, -1, 0)[0]

    def costs(self, term: Term) -> Array:
        """A term's least value, before its weight. Without one, an assignment is forbidden."""
        _, variable, holder = term
        if holder is None:
            return self.values(variable)
        if holder.name == "bee_table":
            met, best = self._best_rows(holder, variable, term.weight)
        else:
            met, best = self._best_values(holder, variable, term.weight)
        self.allowed &= met
        return best

    def _best_values(self, holder: Constraint, variable: int, weight: int) -> tuple[Array, Array]:
        count = len(self.allowed)
        if size_of(self._scopes.domains[variable]) > MOST_PENALTIES:
            raise UnreadableError
        met, best = np.zeros(count, bool), np.zeros(count, np.int64)
        for value in self._domain(variable)[:: -1 if weight > 0 else 1]:
            self._values[variable] = np.full(count, value)
            holds = self._holds(holder)
            met |= holds
            best[holds] = value
        del self._values[variable]
        return met, best

    def _best_rows(self, table: Constraint, variable: int, weight: int) -> tuple[Array, Array]:
        """Whether each assignment has a row, and in its cheapest one, any penalty's value."""
        xs, cells = table.args
        rows = _numbers(cells).reshape(-1, len(xs))
        own = np.zeros(len(rows), np.int64)
        if variable in xs:
            rows = rows[self._within(variable, rows[:, xs.index(variable)])]
            rows = rows[np.argsort(rows[:, xs.index(variable)] * (-1 if weight > 0 else 1))]
            own = rows[:, xs.index(variable)]
        keys = [at for at, x in enumerate(xs) if x != variable]
        best = dict(zip(map(tuple, rows[:, keys].tolist()), own.tolist(), strict=True))
        wanted = [*map(tuple, self._read(np.array([xs[at] for at in keys], np.int64)).T.tolist())]
        return np.array([key in best for key in wanted]), np.array([best.get(k, 0) for k in wanted])


def _numbers(values: Sequence[int]) -> Array:
    if max(map(abs, values), default=0) > FURTHEST:
        raise UnreadableError
    return np.array(values, np.int64)


def _group(constraint: Constraint) -> Group:
    groups, _ = grouped([constraint])
    if not groups or groups[0].magnitude < FURTHEST:
        raise UnreadableError
    return groups[0]
