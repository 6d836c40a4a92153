"""Runs the search in workers, and merges what they find into one stream of events."""

from collections.abc import Generator, Iterator
from functools import partial

from fzn_bee.model.errors import BeeError, TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.processes.jobs import Failed, InternalError, LostError, Returned
from fzn_bee.processes.workers import Worker, Workers
from fzn_bee.search.events import Bound, Caution, Event, Finished, Link, Phase, Solution, Status


def solve(model: Model, options: Options) -> Generator[Event, None, None]:
    """Search until done or out of time. Ends with `Finished`, or raises `BeeError`.

    Solutions and bounds only ever improve, except that `all_optimal` adds equally good
    solutions. Closing the generator kills the workers.
    """
    if options.cubes or options.split or options.cluster or options.checkpoint:
        from fzn_bee.runs.cubes.run import solve_in_cubes

        yield from solve_in_cubes(model, options)
        return
    with Workers(options.time_limit) as workers:
        portfolio = _Portfolio(model, options, workers)
        for rank in range(1 if portfolio.enumerating else options.workers):
            workers.start(partial(_search, model, options, rank))
        for worker, message in workers.messages():
            yield from portfolio.handle(worker, message)
            if portfolio.concluded:
                break
        yield Finished(portfolio.status)


def _search(model: Model, options: Options, rank: int, link: Link) -> Status:
    from fzn_bee.search import driver  # Here, since the parent needs no compiler or engine.

    return driver.run(model, options, link, rank)


class _Portfolio:
    """What the workers have established between them."""

    def __init__(self, model: Model, options: Options, workers: Workers) -> None:
        self._workers = workers
        self._optimising = model.objective is not None
        self._sign = -1 if model.maximize else 1
        self.enumerating = options.all_optimal if self._optimising else options.solutions != 1
        self.status = Status.UNKNOWN
        self.concluded = False
        # Both are multiplied by the sign, so that lower is better.
        self._best: int | None = None
        self._bound: int | None = None
        self._cautions: set[Caution] = set()

    def handle(self, worker: Worker, message: Event | Returned | Failed) -> Iterator[Event]:
        """Take in one message, and yield whatever is news."""
        match message:
            case Solution():
                yield from self._solution(worker, message)
            case Bound():
                yield from self._new_bound(worker, message.value * self._sign)
            case Returned():
                self._returned(message.value)
            case Failed():
                yield self._failed(message.error)
            case Caution():
                if message not in self._cautions:
                    self._cautions.add(message)
                    yield message
            case Phase():
                if worker is self._workers.running[0]:
                    yield message
            case _:
                yield message

    def _solution(self, worker: Worker, solution: Solution) -> Iterator[Event]:
        self.status = Status.SATISFIED
        if solution.objective is None:
            yield solution
            self._workers.stop(self._others(worker))
            return
        cost = solution.objective * self._sign
        if self._best is None or cost < self._best or (self.enumerating and cost == self._best):
            self._best = cost
            self._share(worker, solution)
            yield solution

    def _new_bound(self, worker: Worker, cost: int) -> Iterator[Event]:
        if self._best is not None:
            cost = min(cost, self._best)
        if self._bound is None or cost > self._bound:
            self._bound = cost
            bound = Bound(cost * self._sign)
            self._share(worker, bound)
            yield bound

    def _share(self, worker: Worker, news: Solution | Bound) -> None:
        """Tell the others, unless the news closes the gap.

        A lone worker draws that conclusion itself. So do all after a caution, since only
        they know whether an optimum within assumed ranges may be claimed.
        """
        others = self._others(worker)
        met = self._best is not None and self._bound is not None and self._bound >= self._best
        if met and others and not self._cautions:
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
        if self._workers.running:
            return Caution(f"{error}; the other workers go on")
        if self.status is Status.SATISFIED and isinstance(error, LostError | TooLargeError):
            return Caution(f"{error}; the search ended early")
        raise error

    def _others(self, worker: Worker) -> list[Worker]:
        return [other for other in self._workers.running if other is not worker]
