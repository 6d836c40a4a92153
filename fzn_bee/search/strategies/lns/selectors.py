"""Ways to choose which decisions to set free. Decisions are known by their position."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property
from random import Random

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.core.integers import Int

VISITS = 2000
"""A walk through the constraints stops after this many steps, to stay cheaper than a solve."""


class Graph:
    """How the variables hang together. An integer's literals count as the integer."""

    def __init__(self, blueprint: Blueprint, ignored: set[int]) -> None:
        assert blueprint.problem is not None
        self._p, self._ignored = blueprint.problem, ignored
        self.successors: dict[int, tuple[tuple[int, ...], int]] = {}
        """For each variable of a circuit, all of them and the number of the first."""
        for name, args, *_ in blueprint.model.constraints:
            if name in ("bee_circuit", "bee_subcircuit"):
                self.successors |= dict.fromkeys(args[0], (args[0], args[1]))
        declared = {x.root: v for v, x in enumerate(self._p.declared) if x and not x.fixed}
        self.costs: list[tuple[int, int, int, int]] = []
        """Terms of the cost: a tag, a variable, its cheapest value, and the cost of a unit."""
        for coefficient, root in blueprint.goal.parts if blueprint.goal else ():
            if root in declared:
                x = self._p.integer(declared[root])
                cheapest = x.lo if coefficient * x.scale > 0 else x.hi
                self.costs.append((root.tag, declared[root], cheapest, abs(coefficient)))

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
        if len(graph.costs) > 3:
            self.selectors["costly"] = self._costly
        if 2 * sum(variable in graph.successors for variable in self.variables) > len(roots):
            self.selectors["blocks"] = self._paths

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
        return self._walk(count, self.tags, None)

    def _costly(self, count: int, values: Sequence[int]) -> set[int]:
        """Those around terms of the cost that could fall."""
        costs = self.graph.costs
        excess = [float(min(abs(values[v] - least) * unit, 1 << 60)) for _, v, least, unit in costs]
        return self._walk(count, [cost[0] for cost in costs], excess if any(excess) else None)

    def _paths(self, count: int, values: Sequence[int]) -> set[int]:
        """Stretches of a tour."""
        places = {variable: i for i, variable in enumerate(self.variables)}
        free: set[int] = set()
        pieces = self.random.randint(1, 4)
        for variable in self.random.choices(list(self.graph.successors), k=pieces):
            for _ in range(count // pieces):
                free.update([places[variable]] if variable in places else [])
                nodes, first = self.graph.successors[variable]
                variable = nodes[values[variable] - first]
        return free | self._scattered(count - len(free), ())

    def _walk(self, count: int, starts: list[int], weights: list[float] | None) -> set[int]:
        """Those that breadth-first walks through the constraints meet first."""
        random, scopes = self.random, self.graph.scopes
        free: set[int] = set()
        seen: set[int] = set()
        queue = deque(random.choices(starts, weights, k=random.randint(1, 2)))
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
        return free | self._scattered(count - len(free), ())
