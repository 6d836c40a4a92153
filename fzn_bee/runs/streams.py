"""What the kinds of run share in passing a search's events on."""

import time
from collections.abc import Generator
from contextlib import closing

from fzn_bee.model.options import Options
from fzn_bee.search.events import Caution, Event

Events = Generator[Event, None, None]


def warning_once(events: Events) -> Events:
    """The same events, less each caution that another worker, cube or search has given."""
    given: set[Caution] = set()
    with closing(events):
        for event in events:
            if isinstance(event, Caution):
                if event in given:
                    continue
                given.add(event)
            yield event


def time_left(options: Options, started: float) -> float | None:
    """What remains of the time limit, which began at this reading of the monotonic clock."""
    limit = options.time_limit
    return None if limit is None else max(0.0, limit - (time.monotonic() - started))
