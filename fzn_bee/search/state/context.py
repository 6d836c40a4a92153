"""What every strategy of one worker shares. None of it needs a formula."""

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cached_property
from operator import attrgetter
from random import Random
from typing import TYPE_CHECKING, TypeVar, cast

from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model
from fzn_bee.search.events import Link, Statistics
from fzn_bee.search.state.centre import Centre
from fzn_bee.search.state.clock import Clock
from fzn_bee.search.state.incumbent import Incumbent
from fzn_bee.search.state.roles import role_of

if TYPE_CHECKING:
    from fzn_bee.local.solver import Solver
    from fzn_bee.search.state.compilation import Compilation

T = TypeVar("T")


class Context:
    """The question, the best answer so far, and the work done."""

    def __init__(
        self, model: Model, options: Options, link: Link, rank: int = 0, portfolio: int = 1
    ) -> None:
        self.model, self.options, self.link = model, options, link
        self.settings = options.settings
        self.rank, self.portfolio = rank, portfolio
        """This worker's place among those that search the same problem, and their number."""
        self.role = role_of(rank, portfolio)
        self.random = Random(f"{options.seed} {rank}")
        self.clock = Clock(options.time_limit)
        self.incumbent = Incumbent(model, link, self.clock)
        self.centre = Centre(self.incumbent, self.settings.excursions, self.random)
        self.compilations: list[Compilation] = []
        """The forms of the whole model that are searched. A strategy may add or replace one."""
        self.local_search: Solver | None = None
        """Made by whoever needs it first, which may be before there is a compilation."""
        self.refusal: TooLargeError | None = None
        """Why the formula could not be made. It is the answer if nothing else finds one."""
        self.counters: dict[str, int | float] = defaultdict(
            int, nodes=0, failures=0, restarts=0, propagations=0
        )
        """Totals of work, under the names that `-s` prints."""
        self._shared: dict[object, object] = {}

    @property
    def finished(self) -> bool:
        """Whether the search has its answer: a proof, or any solution if there is no objective."""
        satisfied = self.model.objective is None and self.incumbent.best is not None
        return satisfied or self.incumbent.closed

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset(map(attrgetter("name"), self.model.constraints))

    def constraints(self, names: Collection[str]) -> list[Constraint]:
        """The model's constraints of these names. It is quick if there are none."""
        if self._names.isdisjoint(names):
            return []
        return [each for each in self.model.constraints if each.name in names]

    def shared(self, kind: Callable[["Compilation"], T], compilation: "Compilation") -> T:
        """What several strategies have in common, made when the first of them asks."""
        if kind not in self._shared:
            self._shared[kind] = kind(compilation)
        return cast(T, self._shared[kind])

    def report_counters(self) -> None:
        """Send out the totals so far."""
        self.link.emit(Statistics({**self.counters}))
