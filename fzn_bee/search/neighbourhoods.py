"""Ways to choose which decisions to set free. Decisions are known by their position."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from random import Random

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int

VISITS = 2000
"""A walk through the constraints stops after this many steps, to stay cheaper than a solve."""

FEWEST = 4
"""Fewer decisions than this have no neighbourhoods worth the name."""


class Graph:
    """Which templates meet at which tags. An integer's literals count as the integer."""

    def __init__(self, p: Problem, ignored: set[int]) -> None:
        self._p, self._ignored = p, ignored

    @cached_property
    def scopes(self) -> dict[int, list[list[int]]]:
        """For each tag, the tags of each template that it is in."""
        p = self._p
        owner = {variable: meanings[0][0].tag for variable, meanings in p.meanings.items()}
        scopes: dict[int, list[list[int]]] = {}
        for template in p.templates:
            tags = [x.root.tag for x in template.integers() if x.lo < x.hi]
            tags += [abs(literal) for literal in template.literals() if abs(literal) > 1]
            if self._ignored.isdisjoint(tags):
                scope = list(dict.fromkeys([owner.get(tag, tag) for tag in tags]))
                for tag in scope:
                    scopes.setdefault(tag, []).append(scope)
        return scopes


class Neighbourhoods:
    """A set of decisions, and selectors that take how many to free and the current solution."""

    def __init__(self, name: str, roots: dict[Int, int], graph: Graph, random: Random) -> None:
        self.name, self.graph, self.random = name, graph, random
        self.variables, self.roots = list(roots.values()), list(roots)
        self.tags = [root.tag for root in roots]
        self.position = {tag: i for i, tag in enumerate(self.tags)}
        self.amounts = {i for i, x in enumerate(roots) if x.width > 8 and not x.tested}
        """Decisions whose nearby values are alike, unlike the names of things."""
        self.has_amounts = 4 * len(self.amounts) > len(roots)
        self.selectors: dict[str, Callable[[int, Sequence[int]], set[int]]] = {
            "random": self._scattered,
            "blocks": self._blocks,
            "graph": self._connected,
        }
        if 2 * sum(x.width > 2 for x in roots) > len(roots):
            self.selectors["values"] = self._similar

    def select(self, selector: str, share: float, values: Sequence[int]) -> set[int]:
        """About this share of the decisions, and at least one."""
        count = int(share * len(self.variables) + self.random.random())
        return self.selectors[selector](min(max(1, count), len(self.variables)), values)

    def detach(self) -> None:
        """Read all that is needed of the problem now, before something changes it."""
        _ = self.graph.scopes

    def deciding(self, root: Int) -> list[int]:
        """The decisions that a root stands for: itself, or those in a short constraint with it."""
        if root.tag in self.position:
            return [self.position[root.tag]]
        scopes = self.graph.scopes.get(root.tag, ())
        near = [[self.position[tag] for tag in scope if tag in self.position] for scope in scopes]
        return next((found for found in near if 0 < len(found) < 3), [])

    def _scattered(self, count: int, values: Sequence[int]) -> set[int]:
        return set(self.random.sample(range(len(self.variables)), count))

    def _blocks(self, count: int, values: Sequence[int]) -> set[int]:
        """Runs of neighbours in the annotation's order, such as rows of a matrix."""
        return self._runs(range(len(self.variables)), count)

    def _similar(self, count: int, values: Sequence[int]) -> set[int]:
        """Those with nearby values: a window of time, or the contents of some bins."""
        keys = [values[variable] + self.random.random() for variable in self.variables]
        return self._runs(sorted(range(len(keys)), key=keys.__getitem__), count)

    def _runs(self, order: Sequence[int], count: int) -> set[int]:
        pieces = min(count, self.random.choice((1, 1, 2, 2, 3)))
        length = -(-count // pieces)
        starts = [self.random.randrange(len(order)) for _ in range(pieces)]
        if self.random.random() < 0.2:  # a makespan moves only with the last tasks
            starts[0] = -length
        return {order[(start + i) % len(order)] for start in starts for i in range(length)}

    def _connected(self, count: int, values: Sequence[int]) -> set[int]:
        """Those that a breadth-first walk through the constraints meets first."""
        random, scopes = self.random, self.graph.scopes
        free: set[int] = set()
        seen: set[int] = set()
        queue: deque[int] = deque()
        reach = random.choice((2, 4, 16, 64))
        for _ in range(VISITS):
            if len(free) >= count:
                break
            tag = queue.popleft() if queue else random.choice(self.tags)
            if tag in self.position:
                free.add(self.position[tag])
            for scope in random.choices(scopes[tag], k=3) if tag in scopes else ():
                picked = scope if len(scope) <= reach else random.choices(scope, k=reach)
                queue += [other for other in picked if other not in seen]
                seen.update(picked)
        return free | self._scattered(count - len(free), values)


def decision_sets(blueprint: Blueprint, random: Random) -> list[Neighbourhoods]:
    """All the decisions; then parts of the annotation alone, since one often fixes another."""
    model, p, goal = blueprint.model, blueprint.problem, blueprint.goal
    assert p is not None
    spared = {goal.cost.root.tag, *goal.unfolded} if goal else set()

    def roots_of(variables: Iterable[int]) -> dict[Int, int]:
        roots: dict[Int, int] = {}
        for variable in variables:
            x = p.integer(variable)
            if not x.fixed and x.root.tag not in spared:
                roots.setdefault(x.root, variable)
        return roots

    defined = {constraint.defines for constraint in model.constraints}
    undefined = [v for v in range(len(model.variables)) if v not in defined]
    searched = [v for branching in model.search for v in branching.variables]
    declared = [v for v in undefined if not model.variables[v].introduced]
    choices = map(roots_of, (searched, declared, undefined))
    whole = next((roots for roots in choices if len(roots) >= FEWEST), None)
    if whole is None:
        return []
    graph = Graph(p, spared)
    sets = [Neighbourhoods("all", whole, graph, random)]
    parts = [roots_of(branching.variables) for branching in model.search[:4]]
    for number, part in enumerate(parts):
        if max(FEWEST, len(whole) / 12) <= len(part) < 0.9 * len(whole) and len(sets) < 3:
            sets.append(Neighbourhoods(f"part {number}", part, graph, random))
    return sets
