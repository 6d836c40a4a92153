"""The model that a Python program builds and solves."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, overload

from fzn_bee.api.arguments import constant, convert, suggestion
from fzn_bee.api.builder import Builder
from fzn_bee.api.expressions import Bool, Int
from fzn_bee.api.options import checked_options
from fzn_bee.api.results import Cnf, Result, Solution
from fzn_bee.api.templates import TEMPLATES, post
from fzn_bee.model import records
from fzn_bee.model.options import Options
from fzn_bee.runs.diagnosis.follow_up import conflict_statistics, with_conflict
from fzn_bee.search import events
from fzn_bee.search.events import Status


class Model:
    """Variables and constraints. Each of BEE's templates is a method of the same name.

    >>> model = Model()
    >>> x, y = model.new_int(0, 9), model.new_int(0, 9)
    >>> model.int_times(x, y, 12)
    >>> model.maximize(x)[x, y]
    [6, 2]

    Solving changes nothing, so a model can be extended and solved again.
    """

    def __init__(self) -> None:
        self._builder = Builder()

    def new_bool(self, *, name: str | None = None, hidden: bool = False) -> Bool:
        """Declare a Boolean. Solutions that differ only in hidden variables count as one."""
        return Bool(self._builder, self._declare(name, records.BOOLEAN, hidden, boolean=True))

    @overload
    def new_int(
        self, low: int, high: int, /, *, name: str | None = None, hidden: bool = False
    ) -> Int: ...

    @overload
    def new_int(
        self, values: Iterable[int], /, *, name: str | None = None, hidden: bool = False
    ) -> Int: ...

    def new_int(self, *values: Any, name: str | None = None, hidden: bool = False) -> Int:
        """Declare an integer by its inclusive bounds, or by its values."""
        if len(values) == 2:
            domain = records.interval(*map(constant, values))
        elif len(values) == 1 and isinstance(values[0], Iterable):
            domain = records.domain_of(map(constant, values[0]))
        else:
            raise TypeError("new_int takes two bounds or one list of values")
        if not domain:
            raise ValueError("new_int was given an empty domain")
        return Int(self._builder, self._declare(name, domain, hidden, boolean=False))

    def __getattr__(self, name: str) -> Callable[..., None]:
        if name not in TEMPLATES:
            known = [*TEMPLATES, *(each for each in vars(Model) if not each.startswith("_"))]
            raise AttributeError(f"unknown constraint {name}{suggestion(name, known)}")

        def method(*args: Any) -> None:
            caller = sys._getframe(1)
            self._builder.file, self._builder.line = caller.f_code.co_filename, caller.f_lineno
            post(self._builder, name, args)

        return method

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *TEMPLATES]

    @contextmanager
    def portion(self) -> Iterator[None]:
        """Have complete equi-propagation take the constraints posted in this block together."""
        first = len(self._builder.constraints)
        yield
        self._builder.portions.append(tuple(range(first, len(self._builder.constraints))))

    def solve(self, *, core: bool = False, **options: Any) -> Result:
        """Find one solution. If there is none, `core` puts a minimal conflict in the statistics."""
        return self._result(self._builder.model(), checked_options(options), core)

    def minimize(self, objective: Int | Bool, **options: Any) -> Result:
        """Find a solution with the least objective: proved so if the status is COMPLETE."""
        model = self._builder.model(convert(self._builder, "i", objective))
        return self._result(model, checked_options(options))

    def maximize(self, objective: Int | Bool, **options: Any) -> Result:
        """Find a solution with the greatest objective: proved so if the status is COMPLETE."""
        model = self._builder.model(convert(self._builder, "i", objective), maximize=True)
        return self._result(model, checked_options(options))

    def solutions(self, **options: Any) -> Iterator[Solution]:
        """Every solution, as it is found. Raises TimeoutError if time runs out before the end."""
        chosen = checked_options(options)._replace(solutions=None)
        return self._each_solution(self._builder.model(), chosen)

    def compile(self, **options: Any) -> Cnf:
        """Simplify and encode, without solving."""
        from fzn_bee.compiler.pipeline import compile_model

        model = self._builder.model()
        # As for enumeration, so that the formula alone determines each variable not hidden.
        chosen = checked_options(options)._replace(solutions=None)
        return Cnf(self._builder, model, compile_model(model, chosen))

    def _declare(
        self, name: str | None, domain: records.Domain, hidden: bool, *, boolean: bool
    ) -> int:
        if name is None:
            name = f"{'b' if boolean else 'x'}{len(self._builder.variables)}"
        elif not isinstance(name, str) or not name:
            raise TypeError(f"a name must be some text, not {name!r}")
        return self._builder.declare(name, domain, boolean=boolean, hidden=hidden)

    def _result(self, model: records.Model, options: Options, core: bool = False) -> Result:
        status, best = Status.UNKNOWN, None
        statistics: dict[str, int | float | str] = {}
        conflict = None
        for event in _search(model, options, core):
            if isinstance(event, events.Conflict):
                conflict = event
            elif isinstance(event, events.Solution):
                best = Solution(self._builder, event.values)
            elif isinstance(event, events.Statistics):
                statistics.update(event.values)
            elif isinstance(event, events.Finished):
                status = event.status
        if conflict:
            statistics.update(conflict_statistics(model, conflict, {}).values)
        return Result(status, best, statistics)

    def _each_solution(self, model: records.Model, options: Options) -> Iterator[Solution]:
        for event in _search(model, options):
            if isinstance(event, events.Solution):
                yield Solution(self._builder, event.values)
            elif isinstance(event, events.Finished) and event.status in _CUT_SHORT:
                raise TimeoutError("the search was cut short, so there may be more solutions")


_CUT_SHORT = (Status.SATISFIED, Status.UNKNOWN)


def _search(model: records.Model, options: Options, core: bool = False) -> Iterator[events.Event]:
    """The supervisor's events, with its cautions turned into warnings."""
    from fzn_bee.runs.portfolio import solve

    import_module("fzn_bee.search.driver")  # Once here, or every search's worker would do it.
    for event in with_conflict(solve(model, options), model, options, core):
        if isinstance(event, events.Caution):
            warnings.warn(event.message, stacklevel=4)
        else:
            yield event
