"""A resource's load, as a sum: its tasks' energy must fit before the makespan, or their deadlines.

Resolution and time-tabling need exponential time to add that up. Where the energy depends on
choices, such as of a machine, the sum also gives the linear relaxation its bound.
"""

from collections.abc import Sequence
from typing import Final, NamedTuple

from fzn_bee.compiler.passes.cases import Case
from fzn_bee.compiler.passes.conflicts import longest_conflict
from fzn_bee.compiler.passes.precedences import Precedences
from fzn_bee.compiler.passes.tails import Tails
from fzn_bee.constraints.linear import AtMost, Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import WINDOWS, SharedResource, Task
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms, extent
from fzn_bee.model.records import Model

FEWEST_TASKS: Final = 4
"""Search adds up fewer by itself."""

MOST_COSTS: Final = 4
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


class _Load(NamedTuple):
    """A sum is at most the bound."""

    terms: Terms
    bound: int
    posted: bool
    """If not, only the linear relaxation gets it."""


def post_loads(p: Problem, model: Model) -> None:
    """Bound the makespan by each resource, and post the loads that depend on choices."""
    if not (p.rules and p.options.tuning.recover):
        return
    resources = [t for t in p.living() + p.implied if isinstance(t, SharedResource)]
    paths = []
    if resources and (makespans := _makespans(p, model)):
        precedences = Precedences(p)
        paths = [Tails(p, precedences, x) for x in makespans]
        resources += longest_conflict(p, resources, precedences)
    paths = [tails for tails in paths if tails.reach > FEWEST_TASKS]
    # All are read before any is posted, since posting can outdate the roots.
    loads = [(each.source, load) for each in resources for load in _loads_of(p, each, paths)]
    for source, (terms, bound, posted) in loads:
        p.source = source
        if posted:
            p.post(AtMost(terms, bound))
        else:
            p.inequalities.append((terms, bound))
    p.propagate()


def _loads_of(p: Problem, resource: SharedResource, paths: list[Tails]) -> list[_Load]:
    tasks, capacity = resource.tasks, resource.capacity.hi
    if len(tasks) < FEWEST_TASKS:
        return []
    most = sum([task.duration.hi * task.demand.hi for task in tasks])
    crowded = most > capacity * min([task.end.hi - task.start.lo for task in tasks])
    chosen = not all(task.demand.fixed and task.duration.fixed for task in tasks)
    if not (paths or (crowded and chosen)):
        return []
    always = Case(p, TRUE)
    cases = [(t, always if t.demand.lo else Case(p, p.ge(t.demand, 1))) for t in tasks]
    found = []
    for tails in paths:
        reaching = [(task, case, tails.of(task, case)) for task, case in cases]
        works = [_work(p, task, case, tail) for task, case, tail in reaching if tail is not None]
        found += _loads(works, capacity, tails.makespan)
    if crowded and chosen and not found:
        works = [_work(p, task, case, _before_zero(task, case)) for task, case in cases]
        found = _loads(works, capacity, p.constant(0))
    return found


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


def _loads(works: list[_Work], capacity: int, horizon: Int) -> list[_Load]:
    """The fullest window is posted, and the widest. The relaxation gets some more."""
    if len(works) < FEWEST_TASKS or not capacity:
        return []
    least, most = zip(*[extent(work.terms) for work in works], strict=True)
    widest = min([work.head for work in works]), min([work.tail for work in works])
    windows = dict.fromkeys([_fullest(works, least, capacity)[0], widest], True)
    for window in _fullest(works, most, capacity) if least != most else []:
        windows.setdefault(window, False)
    loads = []
    for (head, tail), posted in windows.items():
        inside = [work for work in works if work.head >= head and work.tail >= tail]
        room = min(capacity, sum(work.demand for work in inside))
        before, opened = _idle([(work.head, work.demand) for work in inside], room)
        after, closed = _idle([(work.tail, work.demand) for work in inside], room)
        constant = sum(work.constant for work in inside)
        terms = [term for work in inside for term in work.terms]
        sure = extent(terms)[0] + constant
        reached = max(horizon.lo, head + tail - (-sure // room)) if sure > 0 else horizon.lo
        if opened + closed > reached:  # the idle times could overlap
            before, after = room * head, room * tail
        if head + tail <= reached:
            loads.append(_Load([*terms, (-room, horizon)], -constant - before - after, posted))
    return loads


def _fullest(works: list[_Work], sums: Sequence[int], capacity: int) -> list[tuple[int, int]]:
    """Windows as heads and tails: the fullest for some of each, those that need most time first.

    `sums` has a value for each task's terms.
    """
    heads, tails = sorted({work.head for work in works}), sorted({work.tail for work in works})
    by_tail = [(w.tail, w.head, w.constant + own) for w, own in zip(works, sums, strict=True)]
    by_tail.sort(reverse=True)
    needs = []
    for opening in heads[:: len(heads) // WINDOWS + 1]:
        total = 0
        for tail, head, energy in by_tail:
            if head >= opening:
                total += energy
                needs.append((total > 0, total + capacity * (opening + tail), opening, tail))
    wanted = {(0, head) for head in heads} | {(1, t) for t in tails[:: len(tails) // WINDOWS + 1]}
    windows = []
    for _, _, head, tail in sorted(needs, reverse=True):
        if (0, head) in wanted or (1, tail) in wanted:
            wanted -= {(0, head), (1, tail)}
            windows.append((head, tail))
    return windows


def _idle(releases: list[tuple[int, int]], capacity: int) -> tuple[int, int]:
    """From times and demands: the area that stays idle after time 0, and when all can be used."""
    area = 0
    for time, demand in sorted(releases):
        area += time * min(demand, capacity)
        capacity -= demand
        if capacity <= 0:
            break
    return area, time
