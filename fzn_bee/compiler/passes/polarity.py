"""One direction where one is enough.

A definition needs "the output is no larger than defined" only if some other constraint wants
the output large, and likewise for small. Definitions are peeled off from those whose outputs
nothing else mentions, so cycles and second definitions keep both directions. Decoding
recomputes the relaxed outputs, which can only move each the way that the others want.
"""

from collections.abc import Callable, Iterable

from fzn_bee.compiler.objective import Goal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template, both_ways
from fzn_bee.model.records import Model

Uses = Callable[[int], int]
"""How many templates mention a tag. A pinned variable counts as one more."""


def relax(
    p: Problem, model: Model, find_goal: Callable[[Uses], Goal | None]
) -> tuple[Goal | None, list[tuple[Template, int]]]:
    """Relax the definitions. Returns the goal, and `Blueprint.definitions`."""
    graph = _Graph(p)
    if p.options.solutions != 1 or p.options.all_optimal:
        graph.pin(_tags(p, model.outputs))
    goal = find_goal(graph.uses)
    if not p.rules:
        return goal, []
    searched = _tags(p, (v for branching in model.search for v in branching.variables))
    if goal:
        graph.want([-x.tag if coefficient > 0 else x.tag for coefficient, x in goal.terms])
        spared = goal.unfolded | {x.tag for _, x in goal.terms if x.width > 2}
        searched = [tag for tag in searched if abs(tag) not in spared]
    graph.want(searched)
    return goal, graph.peel()[::-1]


def _tags(p: Problem, variables: Iterable[int]) -> list[int]:
    return both_ways(x for x in map(p.integer, variables) if not x.fixed)


def _count(counts: list[int], tags: set[int]) -> None:
    for tag in tags:
        counts[tag] += 1


class _Graph:
    def __init__(self, p: Problem) -> None:
        self.p = p
        self.wanted: set[int] = set()
        self.waiting = [0] * len(p.parent)
        """How many unpeeled definitions mention each tag."""
        self.settled = [0] * len(p.parent)
        self.implied: dict[int, list[int]] = {}
        """To want an integer's literal is to want something of the integer."""
        for variable, meanings in p.meanings.items():
            tags = [
                s * x.tag for x, _, both, sign in meanings for s in ((1, -1) if both else (sign,))
            ]
            self.implied[variable], self.implied[-variable] = tags, [-tag for tag in tags]
            if len(meanings) > 1:  # a shared literal is a constraint with no template
                self.pin(tags + self.implied[-variable])
        self.definitions: dict[int, list[Template]] = {}
        self.mentions: dict[Template, set[int]] = {}
        for template in p.templates if p.rules else ():
            self._add(template)

    def _add(self, template: Template) -> None:
        tags, output = template.wants(), abs(template.output())
        through = self._through(tags)
        tags = tags + through
        mentioned = {abs(tag) for tag in tags}
        if self._is_free(output, through):
            self.definitions.setdefault(output, []).append(template)
            self.mentions[template] = mentioned
            _count(self.waiting, mentioned)
        else:
            self.wanted.update(tags)
            _count(self.settled, mentioned)

    def _is_free(self, output: int, through: list[int]) -> bool:
        """Whether an output can be recomputed without changing an integer or its own inputs."""
        if not output or output in self.implied:
            return False
        return output not in through and -output not in through

    def _through(self, tags: list[int]) -> list[int]:
        implied = self.implied
        return [further for tag in tags if tag in implied for further in implied[tag]]

    def want(self, tags: list[int]) -> None:
        self.wanted.update(tags)
        self.wanted.update(self._through(tags))

    def pin(self, tags: list[int]) -> None:
        self.want(tags)
        _count(self.settled, {abs(tag) for tag in tags + self._through(tags)})

    def uses(self, tag: int) -> int:
        return self.waiting[tag] + self.settled[tag]

    def peel(self) -> list[tuple[Template, int]]:
        waiting, wanted, mentions = self.waiting, self.wanted, self.mentions
        ready = [output for output in self.definitions if waiting[output] == 1]
        # When stuck, give up first on outputs with several definitions.
        stuck = sorted(self.definitions.values(), key=lambda ts: len(ts) > 1)
        remaining = [template for templates in stuck for template in templates]
        peeled: list[tuple[Template, int]] = []
        while mentions:
            inputs, output = None, 0
            if ready:
                listed = ready.pop()
                unpeeled = [t for t in self.definitions[listed] if t in mentions]
                if not unpeeled:
                    continue
                template = unpeeled[0]
                output = template.output()
                large, small = output in wanted, -output in wanted
                # Finding the goal may have turned an equation round, to define the cost.
                if not (large and small) and (
                    abs(output) == listed or self._is_free(output, self._through(template.wants()))
                ):
                    inputs = template.relax(self.p, large, small)
            elif (template := remaining.pop()) not in mentions:
                continue
            self.want(template.wants() if inputs is None else inputs)
            peeled.append((template, 0 if inputs is None else abs(output)))
            for tag in mentions.pop(template):
                waiting[tag] -= 1
                if waiting[tag] == 1 and tag in self.definitions:
                    ready.append(tag)
        return peeled
