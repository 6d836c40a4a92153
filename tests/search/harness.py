"""Runs the whole search, or chosen strategies alone, in this process."""

from fzn_bee.compiler.request import Request
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.search.driver import begin, run
from fzn_bee.search.events import Bound, Event, Solution, Status
from fzn_bee.search.scheduling.scheduler import Scheduler
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.state.context import Context
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.first.search import QuickSearch


class StoppedError(Exception):
    """Ends a search that would go on for ever."""


class Log:
    """A link that keeps every event, and ends the search at a number of solutions or steps."""

    def __init__(self, solutions: int | None = None, steps: int = 200) -> None:
        self.events: list[Event] = []
        self._wanted, self._steps = solutions, steps

    def emit(self, event: Event) -> None:
        self.events.append(event)
        if len(self.of(Solution)) == self._wanted:
            raise StoppedError

    def poll(self) -> list[Solution | Bound]:
        self._steps -= 1
        if self._steps < 0:
            raise StoppedError
        return []

    def of(self, kind: type) -> list:
        return [event for event in self.events if isinstance(event, kind)]


def searched(model: Model, **options: object) -> tuple[Status, Log]:
    log = Log()
    return run(model, Options(**options), log), log


def compiled(model: Model, rank: int = 0, portfolio: int = 1, **options: object) -> Compilation:
    """The simplified model, with no formula yet. Its `context.link` is a Log."""
    context = Context(model, Options(**options), Log(), rank, portfolio)
    assert begin(context, Request(model, context.options))
    return context.compilations[0]


def take_turns(compilation: Compilation, *table: type[Strategy], turns: int = 50) -> None:
    """Let these strategies alone search, until they end or have had their turns."""
    context = compilation.context
    scheduler = Scheduler(context, lambda stage: [kind for kind in table if stage in kind.stage])
    while turns and not context.finished and scheduler.take_turn():
        turns -= 1
    context.incumbent.flush()


def with_a_solution(model: Model, rank: int = 0, **options: object) -> Compilation:
    """The model with its formula, just after the first solution."""
    compilation = compiled(model, rank, **options)
    take_turns(compilation, Encoding, QuickSearch)
    assert compilation.context.incumbent.best is not None
    return compilation
