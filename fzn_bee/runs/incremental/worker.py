"""The worker's side: one CaDiCaL answers each question under assumptions.

Assumptions and bounds on a cost never become clauses, so all that it learns serves every later
question (Eén and Sörensson, 2003). It optimises by tightening a bound, with none of the
neighbourhoods, cores or relaxation of a full search.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress
from operator import ne

from fzn_bee.check.solution import violation
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model, Variable
from fzn_bee.model.signatures import scope
from fzn_bee.processes.jobs import InternalError, ParentLink
from fzn_bee.runs.incremental.formula import OpenFormula
from fzn_bee.runs.incremental.messages import Additions, Core, Cost, Message, Question
from fzn_bee.sat.engines import Cadical, seeded
from fzn_bee.search.events import Bound, Finished, Solution, Statistics, Status

_SLICE = 2000
"""Conflicts between looks at the link, and all that a hint or a bold bound may take."""
_HINT_TRIES = 8
"""Each try drops the part of a hint that was refuted. One that is still wrong is no help."""


class _WithdrawnError(Exception):
    """The parent has sent another message, so it no longer waits for this answer."""


def serve(model: Model, options: Options, link: ParentLink) -> None:
    """Answer requests until the parent ends this process."""
    _Solver(model, options, link).run()


class _Solver:
    def __init__(self, model: Model, options: Options, link: ParentLink) -> None:
        self._link = link
        self._formula = OpenFormula(model, options)
        self._engine = Cadical(self._formula.clauses, seeded(options.seed))
        self._checker = _GrowingChecker()
        self._checker.extend(Additions(model.variables, model.constraints))
        self._waiting: deque[Message | None] = deque()
        self._number = 0
        self._news: list[object] = []
        """Held until the next long wait, so that a quick answer is one message."""
        self._values: Sequence[int] = ()

    def run(self) -> None:
        while True:
            if message := self._waiting.popleft() if self._waiting else self._link.receive():
                self._number, additions, question = message
                self._formula.extend(additions)
                self._checker.extend(additions)
                self._news = [Statistics(self._formula.statistics())]
                with suppress(_WithdrawnError):
                    status = self._answer(question)
                    self._link.emit((self._number, [*self._news, Finished(status)]))

    def _answer(self, question: Question) -> Status:
        if self._formula.refuted:
            return Status.UNSATISFIABLE
        assumed = [self._formula.assuming(literal) for literal in question.assumptions]
        if not (self._follow(question.hint, assumed) or self._decide(assumed)):
            self._blame(assumed, question.minimal_core)
            return Status.UNSATISFIABLE
        self._accept(question)
        for rank, cost in enumerate(dict.fromkeys(question.costs)):
            assumed += self._minimise(cost, assumed, question, rank == 0)
        return Status.COMPLETE if question.costs else Status.SATISFIED

    def _try(self, literals: Sequence[int]) -> bool | None:
        self._engine.reserve(self._formula.variable_count)
        return self._engine.solve(literals, _SLICE)

    def _decide(self, literals: Sequence[int]) -> bool:
        while (answer := self._try(literals)) is None:
            self._report()
        return answer

    def _report(self) -> None:
        """Send the news, and give up if the question has been withdrawn."""
        if self._news:
            self._link.emit((self._number, self._news))
            self._news.clear()
        self._waiting += self._link.poll()
        if self._waiting:
            raise _WithdrawnError

    def _follow(self, hint: Sequence[tuple[int, int]], assumed: list[int]) -> bool:
        """Look for a solution that keeps most of a hint."""
        wanted = [literal for pair in hint for literal in self._formula.suggesting(*pair)]
        for _ in range(_HINT_TRIES):
            if not wanted or (answer := self._try(assumed + wanted)) is None:
                break
            if answer:
                return True
            refuted = set(self._engine.core())
            wanted = [literal for literal in wanted if literal not in refuted]
        return False

    def _accept(self, question: Question) -> None:
        values = self._values = self._formula.decode(self._engine.model())
        fault = self._checker.violation(values)
        if not all(values[a] if a >= 0 else not values[~a] for a in question.assumptions):
            fault = "an assumption does not hold"
        if fault:
            raise InternalError(f"internal error: a solution fails its check: {fault}")
        self._news.append(Solution(values, None, "incremental"))

    def _minimise(
        self, cost: Cost, assumed: list[int], question: Question, first: bool
    ) -> list[int]:
        """Improve the last solution in steps that double. Returns what holds it to its optimum."""
        objective = self._formula.bounding(cost)
        floor, best, step = objective.floor, cost.value(self._values), 1
        while floor < best:
            if first:
                self._news.append(Bound(floor))
            self._report()
            target = max(floor, best - step)
            literals = assumed + objective.at_most(target)
            answer = self._decide(literals) if target == best - 1 else self._try(literals)
            if answer:
                self._accept(question)
                best, step = cost.value(self._values), 2 * step
            elif answer is None:
                step = 1
            else:
                floor, step = target + 1, max(1, (best - target) // 2)
        if first:
            self._news.append(Bound(best))
        return objective.at_most(best)

    def _blame(self, assumed: list[int], minimal: bool) -> None:
        """Report a core. To make it minimal, try without each of its members in turn."""
        positions = {literal: at for at, literal in reversed(list(enumerate(assumed)))}

        def last_core() -> list[int]:
            found = sorted({positions[literal] for literal in self._engine.core()})
            self._news.append(Core(found))
            return [assumed[at] for at in found]

        core = last_core()
        for candidate in tuple(core) if minimal else ():
            self._report()
            if candidate in core and not self._decide([x for x in core if x != candidate]):
                core = last_core()


class _GrowingChecker:
    """Checks only the constraints that are new, or whose variables have changed."""

    def __init__(self) -> None:
        self._variables: tuple[Variable, ...] = ()
        self._constraints: list[Constraint] = []
        self._readers: list[list[int]] = []
        self._last: Sequence[int] = ()
        self._checked = 0

    def extend(self, additions: Additions) -> None:
        self._variables += tuple(additions.variables)
        self._readers += [[] for _ in additions.variables]
        for index, constraint in enumerate(additions.constraints, len(self._constraints)):
            for variable in scope(constraint):
                self._readers[variable].append(index)
        self._constraints += additions.constraints

    def violation(self, values: Sequence[int]) -> str | None:
        due = set(range(self._checked, len(self._constraints)))
        due.update(*compress(self._readers, map(ne, values, self._last)))
        self._last, self._checked = values, len(self._constraints)
        constraints = tuple(map(self._constraints.__getitem__, due))
        return violation(Model(self._variables, constraints), values)
