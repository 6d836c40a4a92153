"""The model that a Python program builds and solves."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex, TypeAlias, overload

from fzn_bee.api.arguments import conditions, constant, convert, locate, objectives, suggestion
from fzn_bee.api.bee.booleans import BooleanTemplates
from fzn_bee.api.bee.integers import IntegerTemplates
from fzn_bee.api.builder import Branch, Builder
from fzn_bee.api.expressions import Bool, Conditions, Handle, Int, IntLike, Operand
from fzn_bee.api.following import Callback, Hint, follow, hinted
from fzn_bee.api.globals import Globals
from fzn_bee.api.habits import advice
from fzn_bee.api.lowering import Literal, Lowering
from fzn_bee.api.options import checked_options, session_options
from fzn_bee.api.results import Cnf, Result, Solution
from fzn_bee.api.session import Session
from fzn_bee.model import records
from fzn_bee.model.options import Options
from fzn_bee.runs.diagnosis.follow_up import with_conflict, with_proof
from fzn_bee.runs.diagnosis.wording import conflict_statistics
from fzn_bee.runs.streams import Events
from fzn_bee.search import events
from fzn_bee.search.events import Status

if TYPE_CHECKING:
    from fzn_bee.api.arrays import Array

Shape: TypeAlias = int | tuple[int, ...]
Path: TypeAlias = str | os.PathLike[str]

_CUT_SHORT = (Status.SATISFIED, Status.UNKNOWN)


class Model(Globals, BooleanTemplates, IntegerTemplates):
    """Variables and constraints.

    >>> model = Model()
    >>> x, y = model.new_int(0, 9), model.new_int(0, 9)
    >>> model.add(x * y == 12)
    >>> model.maximize(x - y)[x, y]
    [6, 2]

    Solving changes nothing, so a model can be extended and solved again. Where a method takes
    `**options`, they are the command's: `time_limit` in seconds, `seed`, `workers`, `simplify`,
    `portions`, `sums`, `all_different`, `encoding`, `engine`, `max_clauses`, `int_limit`,
    `search`, `without`, `cubes`, `split`, `cluster` and `checkpoint`.
    """

    def __init__(self) -> None:
        self._builder = Builder()

    @overload
    def new_bool(self, *, name: str | None = None, hidden: bool = False) -> Bool: ...

    @overload
    def new_bool(self, *, shape: Shape, name: str | None = None, hidden: bool = False) -> Array: ...

    def new_bool(
        self, *, shape: Shape | None = None, name: str | None = None, hidden: bool = False
    ) -> Bool | Array:
        """Declare a Boolean, or with `shape` a NumPy array of them.

        Solutions that differ only in hidden variables count as one.
        """
        made: Bool | Array = self._declare(Bool, records.BOOLEAN, shape, name, hidden)
        return made

    @overload
    def new_int(
        self,
        low: SupportsIndex,
        high: SupportsIndex,
        /,
        *,
        name: str | None = None,
        hidden: bool = False,
    ) -> Int: ...

    @overload
    def new_int(
        self, values: Iterable[SupportsIndex], /, *, name: str | None = None, hidden: bool = False
    ) -> Int: ...

    @overload
    def new_int(
        self,
        low: SupportsIndex,
        high: SupportsIndex,
        /,
        *,
        shape: Shape,
        name: str | None = None,
        hidden: bool = False,
    ) -> Array: ...

    @overload
    def new_int(
        self,
        values: Iterable[SupportsIndex],
        /,
        *,
        shape: Shape,
        name: str | None = None,
        hidden: bool = False,
    ) -> Array: ...

    def new_int(
        self,
        low: Any,
        high: Any = None,
        /,
        *,
        shape: Shape | None = None,
        name: str | None = None,
        hidden: bool = False,
    ) -> Int | Array:
        """Declare an integer, or with `shape` a NumPy array of them.

        Give its inclusive bounds, or in their place one list of its values.
        """
        if high is not None:
            domain = records.interval(constant(low), constant(high))
        elif isinstance(low, Iterable):
            domain = records.domain_of(map(constant, low))
        else:
            raise TypeError("new_int takes two bounds or one list of values")
        if not domain:
            raise ValueError("new_int was given an empty domain")
        made: Int | Array = self._declare(Int, domain, shape, name, hidden)
        return made

    def add(self, *constraints: Conditions) -> None:
        """Require constraints such as `x + y <= 3`, or lists or arrays of them."""
        locate(self._builder)
        self._builder.begin("add")
        Lowering(self._builder).post(conditions(self._builder, constraints))

    @contextmanager
    def portion(self) -> Iterator[None]:
        """Have complete equi-propagation take the constraints posted in this block together."""
        first = len(self._builder.constraints)
        yield
        self._builder.portions.append(tuple(range(first, len(self._builder.constraints))))

    def solve(
        self,
        *,
        core: bool = False,
        hint: Hint = (),
        on_solution: Callback | None = None,
        proof: Path | None = None,
        progress: bool = False,
        **options: Any,
    ) -> Result:
        """Find one solution. If there is none, `core` puts a minimal conflict in the statistics.

        `hint` suggests values: a dict by variable, or an earlier result. `on_solution` is called
        with each solution, and ends the search by returning True. `proof` names a file for a
        DRAT proof, and `progress` shows a live line.
        """
        chosen = checked_options(options)
        return self._run([], False, chosen, core, hint, on_solution, proof, progress)

    def minimize(
        self,
        objective: IntLike | Iterable[IntLike],
        *,
        gap: float | None = None,
        core: bool = False,
        hint: Hint = (),
        on_solution: Callback | None = None,
        proof: Path | None = None,
        progress: bool = False,
        **options: Any,
    ) -> Result:
        """Find a solution with the least objective: proved so if the status is COMPLETE.

        A list of objectives is in rank order. `gap=0.05` stops within 5% of the bound, and
        `absolute_gap` and `stop_after` stop early too. The other keywords are those of `solve`.
        """
        goals, chosen = objectives(self._builder, objective), checked_options(options, gap=gap)
        return self._run(goals, False, chosen, core, hint, on_solution, proof, progress)

    def maximize(
        self,
        objective: IntLike | Iterable[IntLike],
        *,
        gap: float | None = None,
        core: bool = False,
        hint: Hint = (),
        on_solution: Callback | None = None,
        proof: Path | None = None,
        progress: bool = False,
        **options: Any,
    ) -> Result:
        """As `minimize`, but for the greatest objective."""
        goals, chosen = objectives(self._builder, objective), checked_options(options, gap=gap)
        return self._run(goals, True, chosen, core, hint, on_solution, proof, progress)

    def solutions(self, **options: Any) -> Iterator[Solution]:
        """Every solution, as it is found. Raises TimeoutError if time runs out before the end."""
        chosen = checked_options(options)._replace(solutions=None)
        return self._each_solution(self._builder.model(), chosen)

    def count(self, *, progress: bool = False, **options: Any) -> int:
        """The number of solutions. Raises TimeoutError if time runs out before the end."""
        chosen = checked_options(options)._replace(solutions=None, counting=True)
        result = self._run([], False, chosen, progress=progress)
        found = int(result.statistics.get("solutions", 0))
        if result.status in _CUT_SHORT:
            raise TimeoutError(f"the search was cut short, with {found:,} solutions counted")
        return found

    def incremental(self, **options: Any) -> Session:
        """Start a `Session`, for a `with` block that asks many related questions.

        It takes `seed`, the options of compiling, and a `time_limit` for each question.
        """
        chosen = session_options(options)
        import_module("fzn_bee.runs.incremental.worker")  # Once here, not in each new worker.
        return Session(self._builder, chosen)

    def compile(self, **options: Any) -> Cnf:
        """Simplify and encode, without solving."""
        from fzn_bee.compiler.pipeline import compile_model

        model = self._builder.model()
        # As for enumeration, so that the formula alone determines each variable not hidden.
        chosen = checked_options(options)._replace(solutions=None, encoding="eager")
        return Cnf(self._builder, model, compile_model(model, chosen))

    if not TYPE_CHECKING:  # A type checker should still see a misspelt method.

        def __getattr__(self, name: str) -> NoReturn:
            known = (each for each in dir(Model) if not each.startswith("_"))
            hint = advice(name) or suggestion(name, known)
            raise AttributeError(f"unknown constraint {name}{hint}")

    def _declare(
        self,
        kind: type[Handle],
        domain: records.Domain,
        shape: Shape | None,
        name: str | None,
        hidden: bool,
    ) -> Any:
        builder = self._builder
        if name is None:
            name = f"{'b' if kind is Bool else 'x'}{len(builder.variables)}"
        elif not isinstance(name, str) or not name:
            raise TypeError(f"a name must be some text, not {name!r}")
        if shape is None:
            return kind(builder, builder.declare(name, domain, boolean=kind is Bool, hidden=hidden))
        from fzn_bee.api.arrays import filled

        def member(indices: tuple[int, ...]) -> Any:
            return self._declare(
                kind, domain, None, f"{name}[{','.join(map(str, indices))}]", hidden
            )

        return filled(shape, member)

    def _run(
        self,
        goals: list[Operand],
        maximize: bool,
        options: Options,
        core: bool = False,
        hint: Hint = (),
        on_solution: Callback | None = None,
        proof: Path | None = None,
        progress: bool = False,
    ) -> Result:
        branch, needs = Branch(self._builder), list[Literal]()
        locate(branch, 2)
        branch.begin("the objective")
        ranked = [records.Goal(convert(branch, "i", goal, needs), maximize) for goal in goals]
        Lowering(branch).require(needs)
        model = branch.model(ranked[0].variable if ranked else None, maximize=maximize)
        model = model._replace(later_goals=tuple(ranked[1:]), warm_start=hinted(branch, hint))
        search = _search(model, options, core, None if proof is None else os.fspath(proof))
        return follow(search, branch, goals, on_solution, progress)

    def _each_solution(self, model: records.Model, options: Options) -> Iterator[Solution]:
        for event in _search(model, options):
            if isinstance(event, events.Solution):
                yield Solution(self._builder, event.values)
            elif isinstance(event, events.Caution):
                warnings.warn(event.message, stacklevel=2)
            elif isinstance(event, events.Finished) and event.status in _CUT_SHORT:
                raise TimeoutError("the search was cut short, so there may be more solutions")


def _search(
    model: records.Model, options: Options, core: bool = False, proof: str | None = None
) -> Events:
    """The events of a whole run, with any conflict as statistics."""
    from fzn_bee.runs.goals import optimise

    import_module("fzn_bee.search.driver")  # Once here, or every search's worker would do it.
    search = optimise(model, options)
    if proof is not None:
        search = with_proof(search, model, options, proof)
    conflict = None
    with closing(with_conflict(search, model, options, core)) as run:
        for event in run:
            if isinstance(event, events.Conflict):
                conflict = event
            else:
                yield event
    if conflict:
        yield conflict_statistics(model, conflict, {})
