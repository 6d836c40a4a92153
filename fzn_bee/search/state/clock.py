"""The clock by which the search shares out its effort."""

from time import monotonic


class Meter:
    """Seconds of effort: real ones under a time limit, else estimates, so that a seed repeats."""

    def __init__(self, time_limit: float | None) -> None:
        self.limit = time_limit
        self._start = monotonic()
        self._charged = 0.0

    @property
    def now(self) -> float:
        """The effort so far."""
        return self._charged if self.limit is None else monotonic() - self._start

    def charge(self, *, propagations: int = 0, steps: int = 0) -> None:
        """Count an engine's propagations, and steps of Python such as one template's rules."""
        self._charged += 2e-7 * propagations + 1e-6 * steps
