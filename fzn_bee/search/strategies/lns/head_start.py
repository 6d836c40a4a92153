"""In a schedule, `schedules.py` does so much better that general heuristics wait for it."""

from fzn_bee.search.state.compilation import Compilation

FEWEST_ACTIVITIES = 8
"""With fewer, the whole schedule is searched as quickly as a part."""


def head_start(compilation: Compilation) -> float:
    """Until when a general heuristic waits."""
    context = compilation.context
    improving = compilation.encoded and context.incumbent.best is not None
    if not improving or compilation.tasks < FEWEST_ACTIVITIES:
        return 0.0
    settings = context.settings.schedules
    seconds = settings.head_start + settings.head_start_per_task * compilation.tasks
    return 0.0 if "schedules" in context.options.without else seconds
