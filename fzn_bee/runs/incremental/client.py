"""The parent's side: it keeps the clock, and replaces a worker that has been lost."""

from collections.abc import Generator, Sequence
from functools import partial

from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model, Variable
from fzn_bee.processes.jobs import Failed, ParentLink
from fzn_bee.processes.workers import Workers
from fzn_bee.runs.incremental.messages import Additions, Core, Message, Question
from fzn_bee.search.events import Event, Finished, Solution, Status


class Client:
    """Puts questions about a growing model to one worker, which the first question starts."""

    def __init__(
        self,
        model: Model,
        options: Options,
        variables: Sequence[Variable],
        constraints: Sequence[Constraint],
    ) -> None:
        """The two lists begin with the model's, and their owner may append to them."""
        self._model, self._options = model, options
        self._variables, self._constraints = variables, constraints
        self._workers = Workers()
        self._sent = 0, 0
        self._number = 0

    def close(self) -> None:
        """End the worker."""
        self._workers.__exit__()

    def ask(
        self, question: Question, time_limit: float | None
    ) -> Generator[Event | Core, None, None]:
        """The answer's events, to `Finished`. Closing the generator withdraws the question."""
        workers, status = self._workers, Status.UNKNOWN
        try:
            self._send(question)
            for _, message in workers.messages(time_limit):
                if isinstance(message, Failed):
                    raise message.error
                number, news = message
                for event in news if number == self._number else ():
                    if isinstance(event, Solution | Core):
                        status = Status.UNSATISFIABLE if type(event) is Core else Status.SATISFIED
                    yield event
                    if isinstance(event, Finished):
                        return
        except GeneratorExit:
            workers.send(workers.running, None)
            raise
        except BaseException:  # Ctrl-C may have cut a message in two.
            workers.stop(workers.running)
            raise
        workers.send(workers.running, None)
        yield Finished(status)

    def _send(self, question: Question) -> None:
        if not self._workers.running:
            self._workers.start(partial(_serve, self._model, self._options))
            self._sent = len(self._model.variables), len(self._model.constraints)
        additions = Additions(self._variables[self._sent[0] :], self._constraints[self._sent[1] :])
        self._sent = len(self._variables), len(self._constraints)
        self._number += 1
        self._workers.send(self._workers.running, Message(self._number, additions, question))


def _serve(model: Model, options: Options, link: ParentLink) -> None:
    from fzn_bee.runs.incremental.worker import serve  # Here, since the parent needs no compiler.

    serve(model, options, link)
