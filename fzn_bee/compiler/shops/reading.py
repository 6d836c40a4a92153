"""The shop within a model: tasks on resources, their precedences, and a cost that they settle.

Other constraints are left out, so its schedules need not be solutions.
"""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from fzn_bee.compiler.passes.orderings import Times
from fzn_bee.compiler.passes.recovery import components
from fzn_bee.compiler.shops.building import Builder
from fzn_bee.compiler.shops.modes import Modes
from fzn_bee.compiler.shops.setups import Setups, statements
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import SharedResource, Task
from fzn_bee.core.integers import Int
from fzn_bee.encoding.sums import Terms, extent
from fzn_bee.model.program import LARGEST
from fzn_bee.model.records import Model
from fzn_bee.model.shop import Shop, Supply

FEWEST_OPERATIONS = 8
"""Search settles fewer."""

MOST_UNSETTLED = 0.2
"""The share of the cost's terms that may be left out, such as an earliness of at most 1."""

MOST_GAPS = 4_000_000
"""The kernel has a word for each two modes of a group."""


class Reading(NamedTuple):
    """A shop, and what its schedules mean for the model's variables."""

    shop: Shop
    starts: list[tuple[int, int]]
    """For each operation: a variable, and how far that is above its time."""
    choices: list[list[list[tuple[int, int]]]]
    """For each operation and mode: the variables and values that choose it."""
    constant: int
    """The least of the cost's terms that the shop lacks."""

    def assignment(self, times: Sequence[int], modes: Sequence[int]) -> list[tuple[int, int]]:
        """The variables and values of a schedule."""
        fixed = [(v, time + offset) for (v, offset), time in zip(self.starts, times, strict=True)]
        return fixed + [x for own, mode in zip(self.choices, modes, strict=True) for x in own[mode]]

    def schedule(self, values: Sequence[int]) -> tuple[list[int], list[int]] | None:
        """A solution's times and modes. None if an operation is in none of its modes."""
        chosen = [
            [all(values[v] == value for v, value in mode) for mode in own] for own in self.choices
        ]
        if not all(map(any, chosen)):
            return None
        return [values[v] - offset for v, offset in self.starts], [
            own.index(True) for own in chosen
        ]


def read_shop(p: Problem, model: Model, cost: Terms) -> Reading | None:
    """None unless the tasks' times and modes settle nearly all the cost's terms."""
    resources = [t for t in p.templates if isinstance(t, SharedResource)]
    tasks: dict[Int, list[tuple[int, Task]]] = defaultdict(list)
    for number, resource in enumerate(resources):
        for task in resource.tasks:
            if not task.start.fixed:
                if task.start.scale != 1:
                    return None
                tasks[task.start.root].append((number, task))
    stated = statements(p)
    if not (tasks or stated.clauses or stated.gaps):
        return None
    times, modes = Times(p, model), Modes(p)
    setups = Setups(p, stated, times, modes)
    roots = [*dict.fromkeys([*tasks, *setups.needs])]
    starts = {
        x.root: (v, x.offset - times.offsets.get(x.root, 0))
        for v, x in enumerate(p.declared)
        if x and x.scale == 1
    }
    if len(roots) < FEWEST_OPERATIONS or not setups.readable or not starts.keys() >= {*roots}:
        return None
    options = {}
    for number, root in enumerate(roots):
        sizes = [x for _, task in tasks[root] for x in (task.duration, task.demand) if not x.fixed]
        needed = [*dict.fromkeys([*(modes.switch(x.root) for x in sizes), *setups.needs[root]])]
        options[root] = modes.options(number, needed)
        if not options[root]:
            return None
    builder = Builder(p, times, modes, options, cost)
    operations = [[builder.mode(x, tasks[x], case) for _, case in options[x]] for x in roots]
    unsettled = builder.unsettled()
    if unsettled is None or len(unsettled) > MOST_UNSETTLED * len(cost):
        return None
    gaps = setups.gaps(options)
    supplies = [_supply(resource) for resource in resources]
    shop = Shop(operations, builder.events(), supplies, builder.budgets, gaps, _groups(gaps), [])
    if not (_fits(shop) and (jobs := _jobs(shop))):
        return None
    choices = [[option.choices for option in options[root]] for root in roots]
    variables = [starts[root] for root in roots]
    return Reading(shop._replace(jobs=jobs), variables, choices, extent(unsettled)[0])


def _supply(resource: SharedResource) -> Supply:
    fixed = [task for task in resource.tasks if task.start.fixed]
    booked = [(start.lo, start.lo + length.lo, demand.lo) for start, length, demand, _ in fixed]
    return Supply(resource.capacity.hi, booked)


def _groups(gaps: dict[tuple[int, int], int]) -> list[list[int]]:
    near = defaultdict(list)
    for first, second in gaps:
        near[first].append(second)
    return list(components(near))


def _fits(shop: Shop) -> bool:
    """Whether no time or cost can overflow the kernel's words, and each task fits its resource."""
    modes = shop.modes
    rows = [row for mode in modes for row in (*mode.uses, *mode.lags, *mode.dues, *mode.spends)]
    rows += [row for capacity, booked in shop.resources for row in (*booked, (0, capacity))]
    horizon = max(abs(event.earliest) + abs(event.latest) for event in shop.events)
    horizon += sum(abs(n) for row in (*rows, shop.budgets, shop.gaps.values()) for n in row)
    weight = sum(1 + event.weight for event in shop.events)
    weight += sum(own for mode in modes for _, own in mode.dues)
    return (
        weight * horizon + sum(abs(mode.price) for mode in modes) <= LARGEST
        and sum(len(group) ** 2 for group in shop.groups) <= MOST_GAPS
        and all(use[3] <= shop.resources[use[0]].capacity for mode in modes for use in mode.uses)
    )


def _jobs(shop: Shop) -> list[list[int]]:
    """Empty if the lags form a cycle."""
    followers = {i: shop.followers(i) for i in range(len(shop.operations))}
    try:
        backwards = list(TopologicalSorter(followers).static_order())
    except CycleError:
        return []
    near = {i: list(own) for i, own in followers.items()}
    for i, own in followers.items():
        for later in own:
            near[later].append(i)
    places = {i: -place for place, i in enumerate(backwards)}
    return [sorted(job, key=places.__getitem__) for job in components(near)]
