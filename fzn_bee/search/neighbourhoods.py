"""Ways to choose which decisions to set free. Decisions are known by their position."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property
from random import Random

from fzn_bee.compiler.formula import Formula
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int

Selector = Callable[[int, Sequence[int]], set[int]]
"""Takes how many to free, and the current solution."""

VISITS = 3000
"""A walk through the constraints stops after this many steps, to stay cheaper than a solve."""


def decisions_of(formula: Formula) -> list[int]:
    """One variable of the model for each root that the annotation searches, or nothing defines."""
    model, p = formula.blueprint.model, formula.problem
    goal = formula.blueprint.goal
    spared = {goal.cost.root.tag, *goal.unfolded} if goal else set()
    defined = {constraint.defines for constraint in model.constraints}
    undefined = [v for v in range(len(model.variables)) if v not in defined]
    for candidates in (
        [v for branching in model.search for v in branching.variables],
        [v for v in undefined if not model.variables[v].introduced],
        undefined,
    ):
        roots: dict[Int, int] = {}
        for variable in candidates:
            x = p.integer(variable)
            if not x.fixed and x.root.tag not in spared:
                roots.setdefault(x.root, variable)
        if len(roots) > 3:
            break
    return list(roots.values())


class Neighbourhoods:
    """The selectors, by name."""

    def __init__(self, formula: Formula, random: Random) -> None:
        self.formula, self.random = formula, random
        self.variables = decisions_of(formula)
        self.integers = [formula.problem.integer(variable) for variable in self.variables]
        self.position = {x.root.tag: i for i, x in enumerate(self.integers)}
        self.selectors: dict[str, Selector] = {
            "random": self.scattered,
            "blocks": self.blocks,
            "graph": self.connected,
        }
        if 2 * sum(x.size > 2 for x in self.integers) > len(self.integers):
            self.selectors["values"] = self.similar

    def scattered(self, count: int, values: Sequence[int]) -> set[int]:
        """Any."""
        return set(self.random.sample(range(len(self.variables)), count))

    def blocks(self, count: int, values: Sequence[int]) -> set[int]:
        """Runs of neighbours in the annotation's order, such as rows of a matrix."""
        return self._runs(range(len(self.variables)), count)

    def similar(self, count: int, values: Sequence[int]) -> set[int]:
        """Those with nearby values: a window of time, or the contents of some bins."""
        keys = [values[variable] + self.random.random() for variable in self.variables]
        return self._runs(sorted(range(len(keys)), key=keys.__getitem__), count)

    def _runs(self, order: Sequence[int], count: int) -> set[int]:
        pieces = min(count, self.random.choice((1, 1, 2, 2, 3)))
        length = -(-count // pieces)
        starts = [self.random.randrange(len(order)) for _ in range(pieces)]
        return {order[(start + i) % len(order)] for start in starts for i in range(length)}

    def connected(self, count: int, values: Sequence[int]) -> set[int]:
        """Those that a breadth-first walk through the constraints meets first."""
        random, (touching, scopes) = self.random, self._graph
        free: set[int] = set()
        seen: set[int | Template] = set()
        queue: deque[int] = deque()
        reach = random.choice((2, 4, 16, 64))
        for _ in range(VISITS):
            if len(free) >= count:
                break
            if not queue:
                queue.append(random.choice(self.integers).root.tag)
            tag = queue.popleft()
            if tag in self.position:
                free.add(self.position[tag])
            templates = touching.get(tag, [])
            for template in random.sample(templates, min(len(templates), 3)):
                scope = scopes[template]
                if template not in seen:
                    seen.add(template)
                    picked = scope if len(scope) <= reach else random.sample(scope, reach)
                    queue += [other for other in picked if other not in seen]
                    seen.update(picked)
        return free | self.scattered(count - len(free), values)

    @cached_property
    def _graph(self) -> tuple[dict[int, list[Template]], dict[Template, list[int]]]:
        """The templates on each tag, and the tags of each template; a literal is its integer."""
        p, goal = self.formula.problem, self.formula.blueprint.goal
        owner = {variable: meanings[0][0].tag for variable, meanings in p.meanings.items()}
        touching: dict[int, list[Template]] = {}
        scopes: dict[Template, list[int]] = {}
        for template in p.templates:
            tags = [x.root.tag for x in template.integers() if not x.fixed]
            tags += [abs(literal) for literal in template.literals() if abs(literal) > 1]
            if goal is None or goal.cost.root.tag not in tags:
                scopes[template] = list(dict.fromkeys([owner.get(tag, tag) for tag in tags]))
                for tag in scopes[template]:
                    touching.setdefault(tag, []).append(template)
        return touching, scopes

    def deciding(self, root: Int) -> list[int]:
        """The decisions that a root stands for: itself, or those in a short sum with it."""
        if root.tag in self.position:
            return [self.position[root.tag]]
        touching, scopes = self._graph
        sums = [t for t in touching.get(root.tag, ()) if len(t.integers()) == 3 == len(scopes[t])]
        return [self.position[tag] for t in sums for tag in scopes[t] if tag in self.position]
