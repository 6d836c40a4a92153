"""A resource's load, as a sum: its tasks' energy must fit before the makespan, or their deadlines.

Resolution and time-tabling need exponential time to add that up. Where the energy depends on
choices, such as of a machine, the sum also gives the linear relaxation its bound.
"""

from typing import NamedTuple

from fzn_bee.compiler.passes.cases import Case
from fzn_bee.compiler.passes.tails import Precedences, Tails
from fzn_bee.constraints.linear import AtMost, Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.packing import Apart
from fzn_bee.constraints.scheduling.resources import WINDOWS, SharedResource, Task
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms, extent
from fzn_bee.model.records import Model

FEWEST_TASKS = 4
"""Search adds up fewer by itself."""

MOST_COSTS = 4
"""A cost of more terms is not a makespan with a few other aims."""


class _Work(NamedTuple):
    """A task that runs between `head` and `tail` before a horizon, if it runs at all."""

    head: int
    tail: int
    demand: int
    """The greatest."""
    terms: Terms
    constant: int
    """Its energy is at least this and the terms."""


def projections(p: Problem) -> list[SharedResource]:
    """The resources that boxes imply. Ask before they are decomposed."""
    return [each for t in p.living() if type(t) is Apart for each in t.projections(p)]


def post_loads(p: Problem, model: Model, implied: list[SharedResource]) -> None:
    """Bound the makespan by each resource, and post the loads that depend on choices."""
    if not (p.rules and p.options.tuning.recover):
        return
    resources = [t for t in p.living() if isinstance(t, SharedResource)] + implied
    resources = [each for each in resources if len(each.tasks) >= FEWEST_TASKS]
    makespans = _makespans(p, model) if resources else []
    precedences = Precedences(p) if makespans else None
    paths = [Tails(p, precedences, x) for x in makespans if precedences]
    always = Case(p, TRUE)
    # All are read before any is posted, since posting can outdate the roots.
    loads: list[tuple[int, Terms, int]] = []
    for resource in resources:
        tasks, capacity = resource.tasks, resource.capacity.hi
        cases = [always if t.demand.lo else Case(p, p.ge(t.demand, 1)) for t in tasks]
        found = []
        for tails in paths:
            works = [
                _work(p, task, case, tail)
                for task, case in zip(tasks, cases, strict=True)
                if (tail := tails.of(task, case)) is not None
            ]
            found += _loads(works, capacity, tails.makespan)
        if not found and not all(t.demand.fixed and t.duration.fixed for t in tasks):
            works = [
                _work(p, task, case, _before_zero(task, case))
                for task, case in zip(tasks, cases, strict=True)
            ]
            found = _loads(works, capacity, p.constant(0))
        loads += [(resource.source, *load) for load in found]
    for p.source, terms, bound in loads:
        p.post(AtMost(terms, bound))
    p.propagate()


def _makespans(p: Problem, model: Model) -> list[Int]:
    """The roots that the cost rises with: its own, or those of the short sum that it is."""
    if model.objective is None:
        return []
    cost = p.integer(model.objective).view(-1 if model.maximize else 1, 0)
    terms = [] if cost.fixed else [(1, cost.root)]
    for template in cost.root.watchers:
        if isinstance(template, Equal) and template.alive and template.when == TRUE:
            template.normalise(p)
            if (defined := template.defined()) and defined[1] is cost.root:
                terms = template.definition(defined)[0]
    rising = [x for coefficient, x in terms if coefficient * cost.scale > 0]
    return rising if len(terms) <= MOST_COSTS else []


def _before_zero(task: Task, case: Case) -> int:
    """A task's tail, for a horizon at time 0: its deadline, negated."""
    return max(case.least([(-1, task.end)]), case.least([(-1, task.start), (-1, task.duration)]))


def _work(p: Problem, task: Task, case: Case, tail: int) -> _Work:
    start, duration, demand, _ = task
    head, length = case.least([(1, start)]), case.least([(1, duration)])
    if demand.lo == 0:
        return _Work(head, tail, demand.hi, [(length, demand)], 0)
    if demand.size == 2 and not duration.fixed:
        heavy = p.ge(demand, demand.hi)
        low = demand.lo * Case(p, -heavy).least([(1, duration)])
        high = demand.hi * Case(p, heavy).least([(1, duration)])
        return _Work(head, tail, demand.hi, [(high - low, p.bit(heavy))], low)
    # The product's tangent plane at the least values, which is exact if either is fixed.
    terms = [(demand.lo, duration), (duration.lo, demand)]
    return _Work(head, tail, demand.hi, terms, -demand.lo * duration.lo)


def _loads(works: list[_Work], capacity: int, horizon: Int) -> list[tuple[Terms, int]]:
    """For the windows that are fullest with the least and the most energy, and the widest."""
    if len(works) < FEWEST_TASKS or not capacity:
        return []
    widest = min(work.head for work in works), min(work.tail for work in works)
    energies = [[each + work.constant for each in extent(work.terms)] for work in works]
    windows = [_fullest(works, [pair[side] for pair in energies], capacity) for side in (0, 1)]
    if any(least < most for least, most in energies):
        windows.append(widest)
    loads = []
    for head, tail in dict.fromkeys(windows):
        inside = [work for work in works if work.head >= head and work.tail >= tail]
        room = min(capacity, sum(work.demand for work in inside))
        before, opened = _idle([(work.head, work.demand) for work in inside], room)
        after, closed = _idle([(work.tail, work.demand) for work in inside], room)
        constant = sum(work.constant for work in inside)
        terms = [term for work in inside for term in work.terms]
        least = extent(terms)[0] + constant
        reached = max(horizon.lo, head + tail - (-least // room)) if least > 0 else horizon.lo
        if opened + closed > reached:  # the idle times could overlap
            before, after = room * head, room * tail
        if head + tail <= reached:
            loads.append(([*terms, (-room, horizon)], -constant - before - after))
    return loads


def _fullest(works: list[_Work], energies: list[int], capacity: int) -> tuple[int, int]:
    """The head and the tail of the window whose tasks need the latest horizon."""
    heads = sorted({work.head for work in works})
    by_tail = sorted(
        [(work.tail, work.head, energy) for work, energy in zip(works, energies, strict=True)],
        reverse=True,
    )
    needs = []
    for opening in heads[:: len(heads) // WINDOWS + 1]:
        total = 0
        for tail, head, energy in by_tail:
            if head >= opening:
                total += energy
                needs.append((total > 0, total + capacity * (opening + tail), opening, tail))
    return max(needs)[2:]


def _idle(releases: list[tuple[int, int]], capacity: int) -> tuple[int, int]:
    """From times and demands: the area that stays idle after time 0, and when all can be used."""
    area = 0
    for time, demand in sorted(releases):
        area += time * min(demand, capacity)
        capacity -= demand
        if capacity <= 0:
            break
    return area, time
