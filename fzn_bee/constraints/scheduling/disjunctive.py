"""A machine, on which tasks run one at a time."""

from itertools import combinations

from fzn_bee.constraints.scheduling.resources import SharedResource, can_meet, separate
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import Theory
from fzn_bee.model.options import Options
from fzn_bee.model.program import Resource, Usage

PAIR_PREFERENCE = 6
"""Tasks are ordered pair by pair unless that is this much larger than the form by time."""


class Disjunctive(SharedResource):
    """Any one task fits the capacity, and no two do. One with no duration or demand is absent."""

    __slots__ = ()

    def _by_time(self, options: Options) -> tuple[bool, int]:
        """Whether to use the time form, and the clauses of the form chosen."""
        by_time, (alone, shared, _) = self._time_clauses(options), self._pair_clauses(options)
        if by_time is not None and PAIR_PREFERENCE * by_time < alone:
            return True, by_time
        return False, shared

    def estimate(self, options: Options) -> int:
        return self._by_time(options)[1] if self.tasks else 0

    def encode(self, enc: Encoder) -> None:
        if self.tasks and self._by_time(enc.options)[0]:
            self._encode_times(enc)
            return
        for first, second in combinations(self.tasks, 2):
            if can_meet(first, second):
                separate(enc, first, second)

    def delegate(self, theory: Theory) -> None:
        enc, view, usages = theory.enc, theory.view, []
        for start, duration, demand, end in self.tasks:
            runs = theory.bit(enc.all_of(enc.ge(demand, 1), enc.ge(duration, 1)))
            usages.append(Usage(view(start), view(duration), view(end), runs))
        theory.post(Resource(usages, (0, 1), unary=True))
