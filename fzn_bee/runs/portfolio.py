"""Runs the search in workers, and merges what they find into one stream of events."""

from collections.abc import Iterator
from functools import partial

from fzn_bee.model.errors import BeeError, TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import Failed, InternalError, LostError, Returned
from fzn_bee.processes.workers import Worker, Workers
from fzn_bee.runs.costs import Costs
from fzn_bee.runs.streams import Events
from fzn_bee.runs.totals import Totals, are_counters
from fzn_bee.search.events import (
    Bound,
    Caution,
    Event,
    Finished,
    Link,
    Narrowed,
    Phase,
    Ranges,
    RefutedBySimplifying,
    Solution,
    Statistics,
    Status,
)


def solve_by_portfolio(model: Model, options: Options) -> Events:
    """As `solve.solve`, within any ranges that it announces. A listing has one worker."""
    with Workers(options.time_limit) as workers:
        portfolio = _Portfolio(model, options, workers)
        if portfolio.listing:
            options = options._replace(workers=1)
        for rank in range(options.workers):
            workers.start(partial(_search, model, options, rank))
        for worker, message in workers.messages():
            yield from portfolio.handle(worker, message)
            if portfolio.concluded:
                break
        yield Finished(portfolio.status)


def _search(model: Model, options: Options, rank: int, link: Link) -> Status:
    from fzn_bee.search import driver  # Here, since the parent needs no compiler or engine.

    return driver.run(model, options, link, rank, portfolio=options.workers)


class _Portfolio:
    """What the workers have established between them."""

    def __init__(self, model: Model, options: Options, workers: Workers) -> None:
        self._workers = workers
        self.listing = options.solutions != 1 if model.objective is None else options.all_optimal
        self.status = Status.UNKNOWN
        self.concluded = False
        self._costs, self._totals = Costs(model), Totals()
        self._ranges: list[Ranges] = []
        """Those announced, which every worker would announce again."""

    def handle(self, worker: Worker, message: Event | Returned | Failed) -> Iterator[Event]:
        """Take in one message, and yield whatever is news."""
        match message:
            case Solution():
                if self._is_news(worker, message):
                    yield message
            case Bound(value):
                if self._costs.raise_bound(self._costs.sign * value):
                    bound = Bound(self._costs.sign * self._costs.bound)
                    self._share(worker, bound)
                    yield bound
            case Narrowed():
                self._workers.send(self._others(worker), message)
            case Returned(status):
                self._returned(status)
            case Failed(error):
                yield self._failed(error)
            case Ranges():
                if message not in self._ranges:
                    self._ranges.append(message)
                    yield message
            case Phase():
                if worker is self._workers.running[0]:
                    yield message
            case Statistics() if are_counters(message):
                yield self._totals.including(worker, message)
            case RefutedBySimplifying():
                pass  # The worker's status follows.
            case _:
                yield message

    def _is_news(self, worker: Worker, solution: Solution) -> bool:
        self.status = Status.SATISFIED
        if solution.objective is None:
            if not self.listing:
                self._workers.stop(self._others(worker))
            return True
        cost = self._costs.sign * solution.objective
        if self._costs.improve(cost):
            self._share(worker, solution)
            return True
        return self.listing and cost == self._costs.best

    def _share(self, worker: Worker, news: Solution | Bound) -> None:
        """Tell the others, unless the news closes the gap. A lone worker sees that itself."""
        others = self._others(worker)
        if others and self._costs.closed:
            self.status, self.concluded = Status.COMPLETE, True
        else:
            self._workers.send(others, news, topic=type(news))

    def _returned(self, status: Status) -> None:
        if status in (Status.COMPLETE, Status.UNSATISFIABLE):
            if (status is Status.COMPLETE) != (self.status is Status.SATISFIED):
                raise InternalError(f"internal error: '{status.value}' contradicts the solutions")
            self.status, self.concluded = status, True

    def _failed(self, error: BeeError) -> Caution:
        """A failure is only a caution while others work on, or if resources ran out late."""
        if isinstance(error, InternalError):  # It puts in doubt the bounds that were shared.
            raise error
        if self._workers.running:
            return Caution(f"{error}; the other workers go on")
        if self.status is Status.SATISFIED and isinstance(error, LostError | TooLargeError):
            return Caution(f"{error}; the search ended early")
        raise error

    def _others(self, worker: Worker) -> list[Worker]:
        return [other for other in self._workers.running if other is not worker]
