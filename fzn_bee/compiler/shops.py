"""The shop within a model: tasks on machines, their precedences, and a cost that rises with time.

Other constraints are left out, so its schedules need not be solutions.
"""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import NamedTuple

from fzn_bee.compiler.linear.starts import paired_machines
from fzn_bee.compiler.passes.cases import Case
from fzn_bee.compiler.passes.precedences import Precedences
from fzn_bee.compiler.passes.recovery import components
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import SharedResource
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms, normal_form
from fzn_bee.model.program import LARGEST
from fzn_bee.model.shop import Event, Mode, Shop

FEWEST_OPERATIONS = 8
"""Search settles fewer."""

MOST_BETWEEN = 8
"""So many integers may lead from a start to the next ones and to costs, such as its end."""


class _Use(NamedTuple):
    """A task that takes a machine if a literal is true."""

    machine: int
    start: Int
    duration: Terms
    constant: int
    """Its length is this and the terms."""
    literal: int


class Reading(NamedTuple):
    """A shop, and what its schedules mean for the model's variables."""

    shop: Shop
    starts: list[tuple[int, int]]
    """For each operation: a variable, and how far that is above its time."""
    choices: list[list[tuple[int, int]]]
    """For each that has optional tasks: the variable and value that choose each mode."""

    def assignment(self, times: Sequence[int], modes: Sequence[int]) -> list[tuple[int, int]]:
        """The variables and values of a schedule."""
        fixed = [(v, time + offset) for (v, offset), time in zip(self.starts, times, strict=True)]
        return fixed + [own[mode] for own, mode in zip(self.choices, modes, strict=True) if own]

    def schedule(self, values: Sequence[int]) -> tuple[list[int], list[int]] | None:
        """A solution's times and modes. None unless each operation is in exactly one mode."""
        chosen = [
            [mode for mode, (v, value) in enumerate(own) if values[v] == value] if own else [0]
            for own in self.choices
        ]
        if any(len(modes) != 1 for modes in chosen):
            return None
        return [values[v] - offset for v, offset in self.starts], [modes[0] for modes in chosen]


def read_shop(p: Problem, cost: Terms) -> Reading | None:
    """None unless every resource is a machine, and the tasks' times and modes settle the cost."""
    uses: dict[Int, list[_Use]] = defaultdict(list)
    for use in _uses(p):
        uses[use.start.root].append(use)
    if len(uses) < FEWEST_OPERATIONS:
        return None
    starts = {x.root: (v, x.offset) for v, x in enumerate(p.declared) if x and x.scale == 1}
    literals = [[*{use.literal: 0 for use in own if use.literal != TRUE}] for own in uses.values()]
    choices = _choices(p)
    if not (starts.keys() >= uses.keys() and all(choices.keys() >= {*own} for own in literals)):
        return None
    shop = _shop(p, uses, literals, {root: weight for weight, root in cost})
    if shop is None or not _fits(shop) or not (jobs := _jobs(shop)):
        return None
    chosen = [[choices[literal] for literal in own] for own in literals]
    return Reading(shop._replace(jobs=jobs), [starts[root] for root in uses], chosen)


def _uses(p: Problem) -> list[_Use]:
    """Of all the machines, or else none."""
    resources = [t for t in p.templates if isinstance(t, SharedResource)]
    if not resources:
        return [
            _Use(machine, start, [], length, TRUE)
            for machine, lengths in enumerate(paired_machines(p))
            for start, length in lengths
        ]
    found = []
    for machine, resource in enumerate(resources):
        for start, duration, demand, _ in resource.tasks:
            plain = resource.capacity.hi == demand.hi == 1 and start.scale == 1 and not start.fixed
            if not (plain and (demand.fixed or demand.root.tag in p.bits)):
                return []
            literal = TRUE if demand.fixed else demand.root.tag * demand.scale
            found.append(_Use(machine, start, *normal_form([(1, duration)]), literal))
    return found


def _choices(p: Problem) -> dict[int, tuple[int, int]]:
    """For some literals, a variable of the model and the value that says the same."""
    found: dict[int, tuple[int, int]] = {}
    for variable, x in enumerate(p.declared):
        if x is None:
            literal = p.find(p.literal(variable))
            found[literal], found[-literal] = (variable, 1), (variable, 0)
        elif x.root.tag in p.bits:
            found[x.root.tag] = variable, x.offset + x.scale
            found[-x.root.tag] = variable, x.offset
        else:
            for value, literal in x.root.direct.items():
                found[p.find(literal)] = variable, x.scale * value + x.offset
    return found


def _shop(
    p: Problem, uses: dict[Int, list[_Use]], literals: list[list[int]], weights: dict[Int, int]
) -> Shop | None:
    precedences, operations = Precedences(p), []
    numbers = {root: number for number, root in enumerate(uses)}
    targets, priced = uses.keys() | weights.keys(), set[Int]()
    for (root, own), options in zip(uses.items(), literals, strict=True):
        paths = _paths(precedences, targets, root)
        for last, _, _ in paths:
            numbers.setdefault(last, len(numbers))
        sizes = [x for use in own for _, x in use.duration]
        sizes += [p.bits[abs(literal)] for literal in options]
        prices = [(weights[x], x) for x in dict.fromkeys(sizes) if x in weights and x not in priced]
        priced.update(sizes)
        modes = []
        for literal in options or [TRUE]:
            case = Case(p, literal)
            taken = [
                (machine, start.offset, start.offset + length)
                for machine, start, terms, constant, when in own
                if when in (TRUE, literal) and (length := constant + case.least(terms)) > 0
            ]
            lags = [(numbers[last], gap + case.least(terms)) for last, terms, gap in paths]
            modes.append(Mode(taken, lags, case.least(prices)))
        operations.append(modes)
    if not all(weights[x] > 0 if x in numbers else x in priced for x in weights):
        return None
    events = [Event(x.lo, x.hi, weights.get(x, 0)) for x in numbers]
    machines = 1 + max(use.machine for own in uses.values() for use in own)
    return Shop(operations, events, machines, [])


def _paths(precedences: Precedences, targets: set[Int], start: Int) -> list[tuple[Int, Terms, int]]:
    """The first target along each way on from a start, with the distance to it."""
    found: list[tuple[Int, Terms, int]] = []
    between: list[tuple[Int, Terms, int]] = [(start, [], 0)]
    seen = {start}
    for first, terms, gap in islice(between, MOST_BETWEEN + 1):  # grows as it is read
        for _, more, further, root in precedences.leaving.get(first, ()):
            big_m = any(2 * abs(coefficient) > first.width for coefficient, _ in more)
            if root not in seen and not big_m:
                total, constant = normal_form([*terms, *more])
                (found if root in targets else between).append(
                    (root, total, gap + further + constant)
                )
        seen.update(root for root, _, _ in between)
    return found


def _fits(shop: Shop) -> bool:
    """Whether no time or cost can overflow the kernel's words."""
    modes = [mode for operation in shop.operations for mode in operation]
    horizon = max(abs(event.earliest) + abs(event.latest) for event in shop.events)
    horizon += sum(abs(n) for mode in modes for row in (*mode.uses, *mode.lags) for n in row[1:])
    weight = 1 + sum(event.weight for event in shop.events)
    return weight * horizon + sum(abs(mode.price) for mode in modes) <= LARGEST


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
