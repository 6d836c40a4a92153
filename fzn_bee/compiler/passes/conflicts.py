"""Tasks of which no two can run together, each pair for its own reason.

One pair overloads one resource, the next pair another, and some follow one another. No resource
sees that they all run in turn, as on a machine, though their total length may be the makespan.
"""

from itertools import combinations
from typing import Final

from fzn_bee.compiler.passes.precedences import Precedences
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.disjunctive import Disjunctive
from fzn_bee.constraints.scheduling.resources import SharedResource, Task
from fzn_bee.core.integers import Int

MOST_TASKS: Final = 150
"""The search takes a time that is quadratic in their number."""


def longest_conflict(
    p: Problem, resources: list[SharedResource], precedences: Precedences
) -> list[SharedResource]:
    """A greedy such set as a machine, if it is a project. Only tasks of fixed length count."""
    shared = [each for each in resources if each.capacity.hi > 1]
    tasks = {t.start.root: t for each in shared for t in each.tasks if _is_plain(t)}
    if not 0 < len(tasks) <= MOST_TASKS:
        return []
    apart: dict[Int, set[Int]] = {root: set() for root in tasks}
    for each in resources:
        own = [t for t in each.tasks if _is_plain(t) and _same(t, tasks.get(t.start.root))]
        for first, second in combinations(own, 2):
            if first.demand.lo + second.demand.lo > each.capacity.hi:
                apart[first.start.root].add(second.start.root)
    for root, later in _followers(tasks, precedences).items():
        apart[root] |= later
    for root in tasks:
        for other in apart[root] - {root}:
            apart[other].add(root)
    order = sorted(tasks, key=lambda root: -tasks[root].duration.lo * len(apart[root]) ** 2)
    cliques = [_grown(seed, order, apart) for seed in order]
    best = max(cliques, key=lambda clique: sum([tasks[root].duration.lo for root in clique]))
    one = p.constant(1)
    machine = Disjunctive([tasks[root]._replace(demand=one) for root in best], one)
    machine.source = shared[0].source
    return [machine]


def _is_plain(task: Task) -> bool:
    start, duration, demand, _ = task
    return duration.fixed and demand.lo > 0 and start.scale == 1 and not start.fixed


def _same(task: Task, other: Task | None) -> bool:
    return other is not None and task.interval == other.interval


def _followers(tasks: dict[Int, Task], precedences: Precedences) -> dict[Int, set[Int]]:
    """For each task's start, those that come after its end, by way of other tasks."""
    found: dict[Int, set[Int]] = {}
    for root in sorted(tasks, key=lambda x: -tasks[x].start.lo):
        later = found[root] = set()
        end = tasks[root].start.offset + tasks[root].duration.lo
        for _, terms, gap, second in precedences.leaving.get(root, []):
            if second in found and not terms and gap + tasks[second].start.offset >= end:
                later |= found[second] | {second}
    return found


def _grown(seed: Int, order: list[Int], apart: dict[Int, set[Int]]) -> list[Int]:
    clique, candidates = [seed], apart[seed] - {seed}
    for root in order:
        if root in candidates:
            clique.append(root)
            candidates &= apart[root]
    return clique
