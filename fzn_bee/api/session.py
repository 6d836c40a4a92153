"""Incremental solving, as a Python program sees it."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any, Self

from fzn_bee.api.arguments import conditions, locate, objectives
from fzn_bee.api.builder import Branch, Builder
from fzn_bee.api.expressions import Conditions, IntLike, Operand
from fzn_bee.api.following import Callback, Hint, follow, hinted
from fzn_bee.api.lowering import Lowering
from fzn_bee.api.options import checked_options
from fzn_bee.api.results import Result
from fzn_bee.model.options import Options
from fzn_bee.runs.incremental.client import Client
from fzn_bee.runs.incremental.messages import Core, Cost, Question
from fzn_bee.search.events import Bound, Event


class Session:
    """Many questions to one worker, which keeps what it learns. `Model.incremental` makes one.

    It sees whatever the model gains later. A time limit or Ctrl-C ends only one question.
    """

    def __init__(self, builder: Builder, options: Options) -> None:
        builder.definitions = {}  # The formula will keep too little of these for later use.
        self._branch = branch = Branch(builder)
        self._lowering = Lowering(branch)
        self._time_limit = options.time_limit
        self._client = Client(branch.model(), options, branch.variables, branch.constraints)
        self._closed = self._asking = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the worker. Leaving a `with` block does this."""
        self._closed = True
        self._client.close()

    def add(self, *constraints: Conditions) -> None:
        """Require constraints, or lists of them, from now on. The model stays as it was."""
        self._begin("add")
        self._lowering.post(conditions(self._branch, constraints))

    def solve(
        self,
        assume: Conditions = (),
        *,
        core: bool = False,
        time_limit: float | None = None,
        hint: Hint = (),
        on_solution: Callback | None = None,
        progress: bool = False,
    ) -> Result:
        """Find a solution in which the assumed constraints hold, for this question only.

        If there is none, the result's `core` lists assumptions that cannot all hold, and
        `core=True` makes that list minimal. The other keywords are those of `Model.solve`.
        """
        self._begin("solve")
        return self._ask([], 1, assume, core, time_limit, hint, on_solution, progress)

    def minimize(
        self,
        objective: IntLike | Iterable[IntLike],
        assume: Conditions = (),
        *,
        core: bool = False,
        time_limit: float | None = None,
        hint: Hint = (),
        on_solution: Callback | None = None,
        progress: bool = False,
    ) -> Result:
        """As `solve`, but with the least objective, or with a list of them in rank order."""
        self._begin("minimize")
        goals = objectives(self._branch, objective)
        return self._ask(goals, 1, assume, core, time_limit, hint, on_solution, progress)

    def maximize(
        self,
        objective: IntLike | Iterable[IntLike],
        assume: Conditions = (),
        *,
        core: bool = False,
        time_limit: float | None = None,
        hint: Hint = (),
        on_solution: Callback | None = None,
        progress: bool = False,
    ) -> Result:
        """As `solve`, but with the greatest objective, or with a list of them in rank order."""
        self._begin("maximize")
        goals = objectives(self._branch, objective)
        return self._ask(goals, -1, assume, core, time_limit, hint, on_solution, progress)

    def _begin(self, label: str) -> None:
        if self._closed:
            raise ValueError("the session is closed: use it inside its with block")
        self._branch.catch_up()
        locate(self._branch, 2)
        self._branch.begin(label)

    def _ask(
        self,
        goals: list[Operand],
        sign: int,
        assume: Conditions,
        minimal_core: bool,
        time_limit: float | None,
        hint: Hint,
        on_solution: Callback | None,
        progress: bool,
    ) -> Result:
        if self._asking:
            raise ValueError("the session is busy: on_solution cannot ask it a question")
        limit = self._time_limit
        if time_limit is not None:
            limit = checked_options({"time_limit": time_limit}).time_limit
        assumed = conditions(self._branch, assume)
        literals, costs = [self._lowering.literal(each) for each in assumed], []
        for goal in goals:
            weights, constant, needs = self._lowering.linear(sign * goal)
            costs.append(Cost(tuple(weights.items()), constant))
            literals += needs
        question = Question(literals, costs, hinted(self._branch, hint), minimal_core)
        blamed: list[Any] = []

        def events() -> Generator[Event, None, None]:
            with closing(self._client.ask(question, limit)) as answer:
                for event in answer:
                    if isinstance(event, Core):
                        blamed[:] = [assumed[at] for at in event.positions if at < len(assumed)]
                    else:
                        yield Bound(sign * event.value) if isinstance(event, Bound) else event

        try:
            self._asking = True
            return follow(events(), self._branch, goals, on_solution, progress, blamed)
        finally:
            self._asking = False
