"""Lists dense solutions by plain backtracking, thousands of branches at a time, in NumPy.

A SAT call costs tens of microseconds at best, and a sum with large coefficients hundreds of
conflicts a solution. Here a branch costs nanoseconds. A table holds partial solutions, one to a
column. Each level extends them by the values that the sums leave, and drops those that fail a
constraint. Nothing is learnt, so the tree's size is first estimated from a sample (Knuth, 1975).
Solutions come in lexicographic order.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fzn_bee.check.arrays import LARGEST, Array, Group, grouped
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.model.records import Model
from fzn_bee.model.settings.complete import Listing
from fzn_bee.model.signatures import RESULTS
from fzn_bee.search.listing.plan import MOST_TERMS, Linear, Step, UnsuitedError, plan

CALL_WORK = 1000
"""Work is counted in operations on one number. A NumPy call costs this many before it starts."""
WORK_BETWEEN_POLLS = 3e8
"""About half a second."""

Branches = tuple[Array, Array]
"""Columns of a table, each with a value by which to extend it."""


class Estimate(NamedTuple):
    """Of a whole search."""

    work: float
    solutions: float


class _Views:
    """Where each root stands in a table, and each variable. A root that descends is negated."""

    def __init__(self, steps: Sequence[Step], xs: Sequence[Int]) -> None:
        self.rows = {step.root: row for row, step in enumerate(steps, 1)}
        """Row 0 holds zeros, for the constants."""
        self.signs = {step.root: -1 if step.descending else 1 for step in steps}
        views = [
            (0, 0, x.lo) if x.fixed else (self.rows[x.root], self.signs[x.root] * x.scale, x.offset)
            for x in xs
        ]
        self._rows, self.scales, self.offsets = np.array(views, np.int64).T
        self.magnitudes = np.array([max(-x.lo, x.hi) for x in xs])

    def read(self, table: Array, variables: Array) -> Array:
        """The variables' values in each column."""
        values: Array = table[self._rows[variables]] * self.scales[variables][..., None]
        values += self.offsets[variables][..., None]
        return values


class _Sum:
    """A linear constraint as it bears on one level: the later roots may take any value."""

    def __init__(self, linear: Linear, root: Int, views: _Views) -> None:
        self.relation, self.weight = linear.relation, linear.terms[root] * views.signs[root]
        self._earlier: list[tuple[int, int]] = []
        self._most = self._least = linear.constant
        for other, weight in linear.terms.items():
            if views.rows[other] < views.rows[root]:
                self._earlier.append((views.rows[other], weight * views.signs[other]))
            elif other is not root:
                self._most -= min(weight * other.lo, weight * other.hi)
                self._least -= max(weight * other.lo, weight * other.hi)
        self.calls = 2 * len(self._earlier) + 5
        """About how many NumPy calls `narrow` makes."""

    def room(self, table: Array) -> Array:
        """The most that this level's term can be."""
        room = np.full(table.shape[1], self._most)
        for row, weight in self._earlier:
            room -= table[row] if weight == 1 else weight * table[row]
        return room

    def narrow(self, table: Array, low: Array, high: Array) -> None:
        """Tighten the bounds of this level's value, in place."""
        room = self.room(table)
        limits = [(self.weight, room)]
        if self.relation == "eq":
            limits.append((-self.weight, self._most - self._least - room))
        for weight, limit in limits:
            if weight > 0:
                np.minimum(high, limit // weight, out=high)
            else:
                np.maximum(low, -(limit // -weight), out=low)

    def excluded(self, table: Array, otherwise: int) -> Array:
        """The value that a disequality forbids."""
        room = self.room(table)
        if abs(self.weight) == 1:
            return room if self.weight > 0 else -room
        return np.where(room % self.weight, otherwise, room // self.weight)


class _Level:
    """Extends tables by one root."""

    def __init__(self, step: Step, views: _Views, settings: Listing) -> None:
        root, self._views, self.determined = step.root, views, step.determined
        self._sign, self._edges = views.signs[root], np.array(root.edges)
        self._low, self._high = sorted((self._sign * root.lo, self._sign * root.hi))
        sums = [_Sum(linear, root, views) for linear in step.sums]
        self._bounds = [each for each in sums if each.relation != "ne"]
        self._exclusions = [each for each in sums if each.relation == "ne"]
        narrow = self._high - self._low < settings.masked_width
        self._masked = bool(self._exclusions) and narrow and not step.determined
        self._tests, rest = grouped(step.tests)
        countless = not step.determined and root.hi - root.lo > LARGEST // (
            4 * max(settings.branches, settings.sample)
        )
        if (
            rest
            or countless
            or any(views.magnitudes.max() > group.magnitude for group in self._tests)
        ):
            raise UnsuitedError
        self._definition: tuple[Group, int] | None = None
        if constraint := step.definition:
            result = constraint.args[RESULTS[constraint.name]]
            self._definition = Group([constraint]), result
        # These figures count the NumPy operations of `branches`, for the estimate alone.
        self.calls = 15 + sum(each.calls for each in sums) + 10 * len(self._tests)
        """NumPy calls to extend a table, most of which pass over all its columns."""
        self.branch_work = 10 + 2 * views.rows[root] + sum(5 * g.cells for g in self._tests)
        if self._masked:
            self.calls += 2 * (self._high - self._low)
        else:
            self.branch_work += 3 * len(self._exclusions)

    def branches(self, table: Array) -> tuple[int, Callable[[Array], Branches]]:
        """How many branches a table has, and a function from their numbers to the branches."""
        low, high = np.full((2, table.shape[1]), [[self._low], [self._high]])
        for each in self._bounds:
            each.narrow(table, low, high)
        if self._definition:
            (group, result), views = self._definition, self._views
            value = group.results(partial(views.read, table))[0]
            value = (value - views.offsets[result]) // views.scales[result]
            low, high = np.maximum(low, value), np.minimum(high, value)
        excluded = [each.excluded(table, self._low - 1) for each in self._exclusions]
        if self._masked:
            parents, values = self._unstruck(low, high, excluded)
            return len(parents), lambda numbers: (parents[numbers], values[numbers])
        counts = np.maximum(high - low + 1, 0)
        ends = counts.cumsum()

        def numbered(numbers: Array) -> Branches:
            parents = ends.searchsorted(numbers, "right")
            values = high[parents] + 1 - (ends[parents] - numbers)
            kept = np.ones(len(numbers), bool)
            for each in excluded:
                kept &= each[parents] != values
            return parents[kept], values[kept]

        return int(ends[-1]), numbered

    def _unstruck(self, low: Array, high: Array, excluded: list[Array]) -> Branches:
        """The mask has a spare value at each end, for exclusions that fall outside."""
        values = np.arange(self._low - 1, self._high + 2)
        mask = (low[:, None] <= values) & (values <= high[:, None])
        flat, origins = mask.reshape(-1), np.arange(len(low)) * len(values) - values[0]
        for each in excluded:
            flat[origins + np.minimum(np.maximum(each, values[0]), values[-1])] = False
        parents, places = np.divmod(flat.nonzero()[0], len(values))
        return parents, places + values[0]

    def extended(self, table: Array, parents: Array, values: Array) -> Array:
        """The table of those branches that pass this level's tests."""
        if len(self._edges) > 2:
            kept = self._edges.searchsorted(self._sign * values, "right") % 2 == 1
            parents, values = parents[kept], values[kept]
        table = np.concatenate((table.take(parents, 1), values[None]))
        for group in self._tests:
            table = table.compress(group.holds(partial(self._views.read, table)), 1)
        return table


class Backtracking:
    """A search of one model, within the domains that simplification left."""

    def __init__(
        self, model: Model, p: Problem, order: Sequence[tuple[int, bool]], settings: Listing
    ) -> None:
        """`order` has the first variables, and which descend. Raises UnsuitedError."""
        if len(model.variables) > MOST_TERMS:
            raise UnsuitedError
        xs = [p.integer(variable) for variable in range(len(model.variables))]
        steps = plan(model, xs, order)
        self._views = _Views(steps, xs)
        self._levels = [_Level(step, self._views, settings) for step in steps]
        self._columns = min(settings.branches, settings.held_values // len(steps) ** 2 + 1)
        self._sample = settings.sample
        self.work = self._polled = 0.0

    def estimate(self) -> Estimate:
        """Follows a sample of the branches, each of which stands for several others."""
        random, table = np.random.default_rng(0), np.zeros((1, 1), np.int64)
        weight, work, sample = 1.0, 0.0, self._sample
        for depth, level in enumerate(self._levels):
            count, numbered = level.branches(table)
            work += weight * self._cost(level, table.shape[1], count)
            numbers = np.arange(count) if count <= sample else random.integers(count, size=sample)
            weight *= max(1.0, count / sample)
            table = level.extended(table, *numbered(numbers))
            if not table.shape[1]:
                # What the sample missed may branch again, by any amount.
                sure = weight == 1 or all(later.determined for later in self._levels[depth + 1 :])
                return Estimate(work if sure else float("inf"), 0)
        return Estimate(work, weight * table.shape[1])

    def solutions(self, poll: Callable[[], object]) -> Iterator[Array]:
        """Tables with a row for each solution, and a column for each variable."""
        tables: Iterator[Array] = iter([np.zeros((1, 1), np.int64)])
        for level in self._levels:
            tables = self._extended(level, tables, poll)
        variables = np.arange(len(self._views.scales))
        return (self._views.read(table, variables).T for table in tables)

    def _cost(self, level: _Level, columns: int, branches: int) -> float:
        calls = level.calls * (1 + CALL_WORK / self._columns)
        return calls * columns + level.branch_work * branches

    def _extended(
        self, level: _Level, tables: Iterator[Array], poll: Callable[[], object]
    ) -> Iterator[Array]:
        """Joins what is left of several tables, so that the next level's are full again."""
        held, columns = [], 0
        for table in tables:
            count, numbered = level.branches(table)
            self.work += self._cost(level, table.shape[1], 0)
            for start in range(0, count, self._columns):
                numbers = np.arange(start, min(count, start + self._columns))
                child = level.extended(table, *numbered(numbers))
                self.work += self._cost(level, 0, len(numbers))
                if self.work > self._polled + WORK_BETWEEN_POLLS:
                    self._polled = self.work
                    poll()
                if child.shape[1]:
                    held.append(child)
                    columns += child.shape[1]
                if 2 * columns >= self._columns:
                    yield np.concatenate(held, 1)
                    held, columns = [], 0
        if held:
            yield np.concatenate(held, 1)


def without(tables: Iterator[Array], known: Sequence[Sequence[int]]) -> Iterator[Array]:
    """The tables less the known rows. Only a row whose hash matches is compared."""
    left = set(map(tuple, known))
    for table in tables:
        if left:
            weights = np.random.default_rng(0).integers(LARGEST, size=table.shape[1])
            suspects = np.isin(table @ weights, np.array(list(left)) @ weights).nonzero()[0]
            repeats = {row: at for at in suspects if (row := tuple(table[at].tolist())) in left}
            left -= repeats.keys()
            table = np.delete(table, list(repeats.values()), 0)
        yield table
