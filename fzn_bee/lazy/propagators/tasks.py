"""The tasks of a resource, as the propagators read them."""

from collections.abc import Sequence

from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Usage
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.vectors import words_of


@final
@cclass
class Tasks:
    """Sides and offsets by task. Mirrored, time runs backwards, so one rule serves both ways."""

    trail: Trail
    count: i64
    start: Words
    start_offset: Words
    end: Words
    end_offset: Words
    duration: Words
    duration_offset: Words
    demand: Words
    demand_offset: Words

    def __init__(self, trail: Trail, tasks: Sequence[Usage], mirrored: bool) -> None:
        self.trail = trail
        self.count = len(tasks)
        starts = [task.start for task in tasks]
        ends = [task.end for task in tasks]
        if mirrored:
            starts, ends = [(s ^ 1, -k) for s, k in ends], [(s ^ 1, -k) for s, k in starts]
        self.start = words_of([view[0] for view in starts])
        self.start_offset = words_of([view[1] for view in starts])
        self.end = words_of([view[0] for view in ends])
        self.end_offset = words_of([view[1] for view in ends])
        self.duration = words_of([task.duration[0] for task in tasks])
        self.duration_offset = words_of([task.duration[1] for task in tasks])
        self.demand = words_of([task.demand[0] for task in tasks])
        self.demand_offset = words_of([task.demand[1] for task in tasks])

    @cfunc
    def sides(self) -> list[int]:
        """Those whose rise can tighten a resource."""
        found: list[int] = []
        for i in range(self.count):
            found += [self.start[i], self.start[i] ^ 1, self.end[i], self.end[i] ^ 1]
            found += [self.duration[i], self.demand[i]]
        return found

    @cfunc
    @inline
    def est(self, task: i64) -> i64:
        """The earliest start."""
        return self.trail.lb[self.start[task]] + self.start_offset[task]

    @cfunc
    @inline
    def lst(self, task: i64) -> i64:
        """The latest start."""
        return self.start_offset[task] - self.trail.lb[self.start[task] ^ 1]

    @cfunc
    @inline
    def ect(self, task: i64) -> i64:
        """The earliest completion."""
        return self.trail.lb[self.end[task]] + self.end_offset[task]

    @cfunc
    @inline
    def lct(self, task: i64) -> i64:
        """The latest completion."""
        return self.end_offset[task] - self.trail.lb[self.end[task] ^ 1]

    @cfunc
    @inline
    def length(self, task: i64) -> i64:
        """The least duration."""
        return self.trail.lb[self.duration[task]] + self.duration_offset[task]

    @cfunc
    @inline
    def use(self, task: i64) -> i64:
        """The least demand."""
        return self.trail.lb[self.demand[task]] + self.demand_offset[task]

    @cfunc
    @inline
    def most_use(self, task: i64) -> i64:
        """The greatest demand."""
        return self.demand_offset[task] - self.trail.lb[self.demand[task] ^ 1]
