"""Adds up the counters of several searches: workers, cubes or passes."""

from collections.abc import Hashable

from fzn_bee.search.events import Statistics


def are_counters(statistics: Statistics) -> bool:
    """Whether these are a search's running totals, such as its nodes and each strategy's time."""
    return "nodes" in statistics.values


class Totals:
    """The sum of each search's latest counters."""

    def __init__(self) -> None:
        self._latest: dict[Hashable, dict[str, float]] = {}
        self._sums: dict[str, float] = {}

    def including(self, search: Hashable, counters: Statistics) -> Statistics:
        """The sums, once these have replaced that search's earlier counters."""
        latest = self._latest.setdefault(search, {})
        for name, count in counters.values.items():
            if not isinstance(count, str):
                self._sums[name] = self._sums.get(name, 0) + count - latest.get(name, 0)
                latest[name] = count
        rounded = {name: round(total, 3) for name, total in self._sums.items()}
        return Statistics({**counters.values, **rounded})

    def end(self, search: Hashable) -> None:
        """Keep a search's counts for good. Its name may then be used again."""
        self._latest.pop(search, None)
