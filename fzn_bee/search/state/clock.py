"""The clock by which the search shares out its effort, and what each kind of work costs."""

from time import monotonic

from fzn_bee.model.records import Model

STEP = 1e-6
"""Seconds for a step of Python, such as reading one variable of a solution."""

PROPAGATION = 2e-7
"""Seconds for an engine's propagation."""

CONFLICT = 1e-5
"""Seconds for analysing a conflict."""

CLAUSE = 2e-6
"""Seconds for making a clause."""

LOADING = 5e-7
"""Seconds for loading a clause into an engine."""

SHORTEST = 1e-4
"""Seconds that any piece of work counts as taking, so that a rate can be divided by them."""

PREPARING = 5e-4
PREPARING_A_CONSTRAINT = 3e-5
"""Seconds for simplifying a model: at the least, and for each constraint."""


def preparing_seconds(model: Model) -> float:
    """About how long simplifying a model takes."""
    return PREPARING + PREPARING_A_CONSTRAINT * len(model.constraints)


class Clock:
    """Seconds of effort: real ones under a time limit, else estimates, so that a seed repeats."""

    def __init__(self, time_limit: float | None) -> None:
        self.limit = time_limit
        self._start = monotonic()
        self._charged = 0.0

    @property
    def now(self) -> float:
        """The effort so far."""
        return self._charged if self.limit is None else monotonic() - self._start

    def charge(self, *, seconds: float = 0.0, propagations: int = 0, steps: int = 0) -> None:
        """Count work. Without a time limit, nothing else moves the clock."""
        self._charged += seconds + PROPAGATION * propagations + STEP * steps
