"""Structure that flattening hid: cliques of disequalities, at-most-one groups in sums, and the
task that an optional task stands for."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import TypeVar

from fzn_bee.constraints.all_different import AllDifferent
from fzn_bee.constraints.booleans import AtMostOne, Or
from fzn_bee.constraints.element import Element
from fzn_bee.constraints.linear import Equal, Linear, total
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.constraints.scheduling.resources import Task
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.model.records import domain_of

SMALLEST_CLIQUE = 4
"""Three disequalities are already what an allDiff of three comes to."""

EFFORT = 200
"""The search for cliques looks at no more than this many neighbours for each edge."""

T = TypeVar("T")

Group = tuple[Hashable, int]
"""Literals of which at most one is true: a name, and their number if one must be, else 0."""


def recover_cliques(p: Problem) -> None:
    """Replace cliques of `x != y` by allDiff."""
    if not (p.rules and p.options.tuning.recover and p.options.all_different == "dual"):
        return
    nodes: dict[Int, int] = {}
    edges: dict[tuple[int, int], Equal] = {}
    for t in p.templates:
        if type(t) is Equal and t.alive and (t.when, t.unless, t.bound) == (FALSE, TRUE, 0):
            t.normalise(p)
            if len(t.terms) == 2 and t.terms[0][0] == -t.terms[1][0] and t.bound == 0:
                u, v = sorted(nodes.setdefault(x, len(nodes)) for _, x in t.terms)
                edges[u, v] = t
    roots = list(nodes)
    for clique in cliques(len(roots), list(edges), SMALLEST_CLIQUE):
        for pair in combinations(clique, 2):
            edges[pair].alive, p.source = False, edges[pair].source
        p.post(AllDifferent([roots[node] for node in clique]))
    p.propagate()


def cliques(count: int, edges: list[tuple[int, int]], smallest: int) -> Iterator[list[int]]:
    """Greedy maximal cliques, each ascending, and each with a third of its edges new."""
    near: list[set[int]] = [set() for _ in range(count)]
    for u, v in edges:
        near[u].add(v)
        near[v].add(u)
    uncovered, effort = [set(nodes) for nodes in near], EFFORT * len(edges)
    for u, v in edges:
        if v not in uncovered[u] or effort < 0:
            continue
        clique, candidates, fresh = [u, v], near[u] & near[v], uncovered[u] & uncovered[v]
        effort -= min(len(near[u]), len(near[v]))
        while candidates:
            effort -= len(candidates)
            node = min(fresh or candidates)
            clique.append(node)
            candidates &= near[node]
            fresh &= uncovered[node]
        if len(clique) >= smallest:
            members = set(clique)
            new_ends = sum(len(uncovered[node] & members) for node in clique)
            if 3 * new_ends >= len(clique) * (len(clique) - 1):
                for node in clique:
                    uncovered[node].difference_update(members)
                yield sorted(clique)


def components(near: Mapping[T, Iterable[T]]) -> Iterator[list[T]]:
    """Each one's nodes, breadth first."""
    seen: set[T] = set()
    for first in near:
        if first not in seen:
            seen.add(first)
            nodes = [first]
            for node in nodes:  # grows as it is read
                for other in near.get(node, ()):
                    if other not in seen:
                        seen.add(other)
                        nodes.append(other)
            yield nodes


def recover_alternatives(p: Problem) -> None:
    """An optional task that starts with another whenever it occurs takes that one's start."""
    if not (p.rules and p.options.tuning.recover):
        return
    templates = p.living()
    choices = {
        t.result.root: t
        for t in templates
        if type(t) is Element and t.index.size == 2 and abs(t.result.scale) == 1
    }
    for resource in templates if choices else ():
        if type(resource) is Cumulative:
            p.source = resource.source
            tasks = [_when_present(p, task, choices) for task in resource.tasks]
            if tasks != resource.tasks:
                resource.alive = False
                p.post(Cumulative(tasks, resource.capacity))
    p.propagate()


def _when_present(p: Problem, task: Task, choices: dict[Int, Element]) -> Task:
    """The task, with the start that it has whenever it demands anything."""
    start, duration, demand, _ = task
    choice = choices.get(start.root)
    if choice and demand.lo == 0 and demand.size == 2:
        for key in choice.index.values():
            if p.eq(choice.index, key) == p.ge(demand, 1):
                scale = start.scale * choice.result.scale
                start = choice.options[key].view(scale, start.offset - scale * choice.result.offset)
                return Task(start, duration, demand, total(p, [(1, start), (1, duration)]))
    return task


def recover_groups(p: Problem) -> None:
    """In each sum, make one term of literals that exclude one another."""
    if not (p.rules and p.options.tuning.recover):
        return
    templates = p.living()
    stated: dict[int, list[Group]] = {}
    for index, t in enumerate(templates):
        if type(t) is AtMostOne:
            for literal in t.lits:
                stated.setdefault(literal, []).append((index, len(t.lits) * t.exact))
    # All sums are read before any changes, since a change can outdate the groups' sizes.
    plans = [
        (t, found)
        for t in templates
        if isinstance(t, Linear) and len(t.terms) > 3 and (found := _groups_in(p, t, stated))
    ]
    for linear, found in plans:
        p.source = linear.source
        terms, bound = {x: coefficient for coefficient, x in linear.terms}, linear.bound
        for members, exact in found:
            weights = {}
            for literal, bit in members:
                coefficient = terms.pop(bit)
                weights[literal] = coefficient if literal > 0 else -coefficient
                bound -= coefficient if literal < 0 else 0
            chosen = _weight_of_chosen(p, weights, exact)
            terms[chosen] = terms.get(chosen, 0) + 1
            chosen.root.watchers.append(linear)
        linear.restate([(coefficient, x) for x, coefficient in terms.items()], bound)
        p.wake([linear])
    p.propagate()


def _groups_in(
    p: Problem, linear: Linear, stated: dict[int, list[Group]]
) -> list[tuple[list[tuple[int, Int]], bool]]:
    """Disjoint groups among a sum's bits, largest first, each with whether one must be true."""
    candidates: dict[Group, list[tuple[int, Int]]] = {}
    for _, bit in linear.terms:
        if p.bits.get(bit.tag) is bit:
            for literal, group in _memberships(p, bit.tag, stated):
                candidates.setdefault(group, []).append((literal, bit))
    found = []
    taken: set[Int] = set()
    for (_, size), members in sorted(candidates.items(), key=lambda item: -len(item[1])):
        if len(members) < 2:
            break
        members = [member for member in dict.fromkeys(members) if member[1] not in taken]
        if len(members) > 1 and len({bit for _, bit in members}) == len(members):
            taken.update(bit for _, bit in members)
            found.append((members, len(members) == size))
    return found


def _memberships(
    p: Problem, variable: int, stated: dict[int, list[Group]]
) -> Iterator[tuple[int, Group]]:
    for literal in (variable, -variable):
        for group in stated.get(literal, ()):
            yield literal, group
    for x, value, direct, sign in p.meanings.get(variable, ()):
        if x.root is x and x.width > 2:
            if (direct and value in x) or value == x.hi:
                yield sign * variable, (x, x.width)
            elif not direct and value == x.at_or_above(x.lo + 1):
                yield -sign * variable, (x, x.width)


def _weight_of_chosen(p: Problem, weights: dict[int, int], exact: bool) -> Int:
    """The weight of whichever literal is true, or 0 if none need be."""
    classes: dict[int, list[int]] = {}
    for literal, weight in weights.items():
        classes.setdefault(weight, []).append(literal)
    origin = min(classes) if exact else 0
    chosen = p.new_int(domain_of([origin, *classes]))
    p.equations.append(([(-1, chosen), *[(w, p.bit(lit)) for lit, w in weights.items()]], 0))
    for weight, literals in classes.items():
        if weight > origin:
            p.post(Or([*literals, p.ge(chosen, weight + 1)], p.ge(chosen, weight)))
        elif weight < origin:
            p.post(Or([*literals, p.le(chosen, weight - 1)], p.le(chosen, weight)))
        else:
            p.post(Or([*literals, p.ge(chosen, weight + 1)]))
    return chosen
