"""A resource of any capacity."""

from itertools import combinations

from fzn_bee.constraints.linear import AtMost
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.disjunctive import Disjunctive
from fzn_bee.constraints.scheduling.resources import (
    SharedResource,
    Task,
    can_meet,
    load,
    precedes,
    separate,
    tasks_of,
)
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import Theory
from fzn_bee.model.options import Options
from fzn_bee.model.program import Resource, Usage

MOST_TERMS = 200_000
"""The sums that stand for a resource whose times are all known have no more than this in all."""


class Cumulative(SharedResource):
    """Where its demands turn out to exclude one another, it is encoded as a `Disjunctive`."""

    __slots__ = ()

    def decompose(self, p: Problem) -> None:
        """Where only the demands are open, it is a sum at each peak, which a relaxation can use."""
        super().decompose(p)
        timed = all(task.start.fixed and task.duration.fixed for task in self.tasks)
        if timed and (peaks := _peaks(self.tasks)) is not None:
            self.alive = False
            for demands in peaks:
                p.post(AtMost([(-1, self.capacity), *[(1, x) for x in demands]], 0))

    def _machine(self) -> Disjunctive | None:
        """The same constraint, if no two tasks can run together, and any one can."""
        tasks, capacity = self.tasks, self.capacity.lo
        fit = all(task.demand.size <= 2 and task.demand.hi <= capacity for task in tasks)
        if not (fit and self.capacity.fixed):
            return None
        uses = sorted(task.demand.lo or task.demand.hi for task in tasks)
        if len(uses) > 1 and uses[0] + uses[1] <= capacity:
            return None
        machine = Disjunctive(tasks, self.capacity)
        machine.resources = self.resources
        return machine

    def _by_time(self, options: Options) -> tuple[bool, int]:
        """Whether to use the time form, and the clauses of the form chosen."""
        by_time, (alone, shared, near) = self._time_clauses(options), self._pair_clauses(options)
        loads = len(self.tasks) * self._sum_clauses(options, near)
        by_task = 2 * alone + loads
        allowed = max(by_task, min(3 * by_task, options.tuning.schedule_clauses))
        if by_time is not None and by_time <= allowed:
            return True, by_time
        return False, 2 * shared + loads

    def estimate(self, options: Options) -> int:
        if machine := self._machine():
            return machine.estimate(options)
        return self._by_time(options)[1] if self.tasks else 0

    def encode(self, enc: Encoder) -> None:
        if machine := self._machine():
            machine.encode(enc)
        elif self.tasks and self._by_time(enc.options)[0]:
            self._encode_times(enc)
        else:
            self._encode_starts(enc)

    def delegate(self, theory: Theory) -> None:
        if machine := self._machine():
            machine.delegate(theory)
            return
        view, usages = theory.view, []
        for start, duration, demand, end in self.tasks:
            use = view(demand)
            usages.append(Usage(view(start), view(duration), view(end), use))
        theory.post(Resource(usages, view(self.capacity), unary=False))

    def _encode_starts(self, enc: Encoder) -> None:
        """The load fits when each task starts. Ties count in the order of the tasks."""
        tasks, capacity = self.tasks, self.capacity
        covering: list[list[tuple[int, Int]]] = [[] for _ in tasks]
        for (i, first), (j, second) in combinations(enumerate(tasks), 2):
            if not can_meet(first, second):
                continue
            if first.demand.lo + second.demand.lo > capacity.hi:
                separate(enc, first, second)
            else:
                covers, covered = _overlaps(enc, first, second)
                covering[j].append((covers, first.demand))
                covering[i].append((covered, second.demand))
        for task, others in zip(tasks, covering, strict=True):
            others.append((TRUE, task.demand))
            lasts = enc.ge(task.duration, 1)
            if max(capacity.size, *(x.size for _, x in others)) <= max(2, enc.tuning.order_values):
                loads = [load(enc, literal, demand) for literal, demand in others]
                sums.ladders_at_most(enc, lasts, [*loads, enc.ladder(capacity).negated()], 0)
            else:
                parts = [(w, enc.all_of(on, d)) for on, x in others for w, d in enc.weighted(1, x)]
                sums.weighted_at_most(enc, lasts, parts + enc.weighted(-1, capacity), 0)


def _peaks(tasks: list[Task]) -> list[list[Int]] | None:
    """The demands of each maximal set of fixed tasks that run together; None if too many."""
    peaks: list[list[Int]] = []
    running: list[tuple[int, Int]] = []
    terms = 0
    for task in sorted([t for t in tasks if t.duration.lo > 0], key=lambda t: t.start.lo):
        staying = [each for each in running if each[0] > task.start.lo]
        if len(staying) < len(running):
            peaks.append([demand for _, demand in running])
            terms += len(running)
        if terms + len(staying) > MOST_TERMS:
            return None
        running = staying
        running.append((task.start.lo + task.duration.lo, task.demand))
    return [*peaks, [demand for _, demand in running]]


def _overlaps(enc: Encoder, first: Task, second: Task) -> tuple[int, int]:
    """Literals that are true if the first runs when the second starts, and the reverse."""
    key = "overlap", *(x.identity for task in (first, second) for x in (task.start, task.end))
    if key not in enc.shared:
        leads, covers, covered = enc.many(3)
        enc.shared[key] = covers
        terms, constant = sums.normal_form([(1, first.start), (-1, second.start)])
        sums.bounded(enc, terms, (leads, -constant), (-leads, 1 - constant))
        enc.add(-leads, precedes(enc, first.end, second.start), covers)
        enc.add(leads, precedes(enc, second.end, first.start), covered)
    return enc.shared[key], enc.shared[key] + 1


def post_cumulative(
    p: Problem, starts: list[Int], durations: list[Int], demands: list[Int], capacity: Int
) -> None:
    """Post a resource."""
    for x in (*durations, *demands, capacity):
        p.at_least(x, 0)
    p.post(Cumulative(tasks_of(p, starts, durations, demands), capacity))
