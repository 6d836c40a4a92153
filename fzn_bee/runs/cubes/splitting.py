"""Cuts a cube into smaller ones that share no solution and lose none.

Variables are chosen by lookahead: each candidate is fixed, and scored by how much simplification
then settles. Only a few are tried, since each trial simplifies the whole model.
"""

from collections.abc import Iterable
from itertools import pairwise
from math import log2
from statistics import geometric_mean

from fzn_bee.compiler.pipeline import simplified
from fzn_bee.constraints.problem import Problem
from fzn_bee.model.records import Domain, Model, Restrictions, size_of
from fzn_bee.runs.cubes.cube import Cube, CubeTask, both

PROBED = 6
"""Variables tried for each split. A trial simplifies the model twice."""


class Splitter:
    """Splits within some restrictions, which the parts do not repeat."""

    def __init__(self, model: Model, task: CubeTask, within: Restrictions) -> None:
        self._model, self._task, self._within = model, task, within
        self._options = task.options._replace(simplify="rules")
        self.refuted = 0
        """Parts that simplification has disposed of."""

    def split(self, cube: Cube, count: int) -> list[Cube]:
        """At most `count` cubes, with the same budget, that hold all of this one's solutions."""
        return self._parts(cube, count, None)

    def _parts(self, cube: Cube, count: int, variables: list[int] | None) -> list[Cube]:
        if count == 1:
            return [cube]
        p = self._simplified(cube.bounds)
        if p is None:
            self.refuted += 1
            return []
        if self._model.objective is not None:
            costs = p.domain(self._model.objective)
            floor = -costs[-1][1] if self._model.maximize else costs[0][0]
            cube = cube._replace(floor=max(cube.floor, floor))
        if variables is None:
            variables = _unfixed(p, self._model.split) or self._ranked(p, cube.bounds)
        variable = next((v for v in variables if not p.integer(v).fixed), None)
        if variable is None:
            return [cube]
        pieces = cut(p.domain(variable), count)
        del p  # One for each level of the recursion would add up.
        parts = []
        for index, piece in enumerate(pieces):
            part = cube._replace(bounds=both(cube.bounds, {variable: piece}))
            parts += self._parts(part, (count + index) // len(pieces), variables)
        return parts

    def _simplified(self, bounds: Restrictions) -> Problem | None:
        return simplified(self._model, self._options, both(self._within, bounds))

    def _ranked(self, p: Problem, bounds: Restrictions) -> list[int]:
        """Variables to split on, best first: the most constrained ones, ordered by trial."""

        def constrained(variable: int) -> float:
            x = p.integer(variable)
            return (len(x.root.watchers) + len(p.watchers.get(x.root.tag, ()))) / log2(x.size)

        variables = sorted(self._candidates(p), key=constrained, reverse=True)
        freedom = self._freedom(p)
        gains = {v: self._gain(p.domain(v), v, bounds, freedom) for v in variables[:PROBED]}
        return sorted(gains, key=gains.__getitem__, reverse=True) + variables[PROBED:]

    def _candidates(self, p: Problem) -> list[int]:
        """When listing, outputs come alone, since other splits find one solution many times."""
        model = self._model
        preferred = list(model.outputs)
        if self._task.improving or self._options.solutions == 1:
            preferred[:0] = [v for branching in model.search for v in branching.variables]
            preferred += [v for v, known in enumerate(model.variables) if not known.introduced]
        decisions = _unfixed(p, (v for v in preferred if v != model.objective))
        return decisions or _unfixed(p, range(len(model.variables)))

    def _gain(self, domain: Domain, variable: int, bounds: Restrictions, freedom: float) -> float:
        """The bits of freedom that fixing a variable removes, for each bit of its own.

        The geometric mean prefers even splits. A refuted value says nothing about the others.
        """
        size, gains = size_of(domain), []
        for position in size // 4, 3 * size // 4:
            value = _value_at(domain, position)
            if p := self._simplified(both(bounds, {variable: (value, value)})):
                gains.append(max(1.0, freedom - self._freedom(p)))
        return geometric_mean(gains or [freedom]) / log2(size)

    def _freedom(self, p: Problem) -> float:
        """The bits that it takes to name a value for each variable not equated with another."""
        roots = {p.integer(variable).root for variable in range(len(self._model.variables))}
        return sum(sorted(log2(root.size) for root in roots))


def cut(domain: Domain, count: int) -> list[tuple[int, int]]:
    """At most `count` disjoint ranges that cover a domain, each with a like share of it."""
    size = size_of(domain)
    count = min(count, size)
    starts = [size * index // count for index in range(count + 1)]
    return [(_value_at(domain, a), _value_at(domain, b - 1)) for a, b in pairwise(starts)]


def _unfixed(p: Problem, variables: Iterable[int]) -> list[int]:
    """Those that have a choice left, less any that follows from an earlier one."""
    first: dict[object, int] = {}
    for variable in variables:
        x = p.integer(variable)
        if not x.fixed and x.root not in first:
            first[x.root] = variable
    return list(first.values())


def _value_at(domain: Domain, position: int) -> int:
    for low, high in domain:
        if position <= high - low:
            return low + position
        position -= high - low + 1
    raise IndexError(position)
