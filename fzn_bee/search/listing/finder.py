"""Finds solutions of a formula outside the regions that have been blocked."""

from collections.abc import Iterable, Iterator, Sequence

from fzn_bee.compiler.formula import Formula
from fzn_bee.core.literals import FALSE
from fzn_bee.sat.engines import Engine, Incremental, open_engine, quick_engine
from fzn_bee.search.state.context import Context
from fzn_bee.search.state.oracle import COUNTERS

Region = Sequence[int]
"""The solutions in which all these literals are true."""


class Finder:
    """A quick engine and a strong one, each opened when it is first needed."""

    def __init__(self, context: Context, formula: Formula) -> None:
        self.formula, self._name, self.counters = formula, context.options.engine, context.counters
        self.settings = context.settings.listing
        self.blocked: list[list[int]] = []
        self.conflicts = 0
        """Spent on all questions so far."""
        self._engines: dict[bool, Engine] = {}
        self._last: Engine

    def block(self, region: Region) -> None:
        """Find nothing more in this region."""
        clause = [-literal for literal in region] or [FALSE]
        self.blocked.append(clause)
        for engine in self._engines.values():
            engine.add(clause)

    def renew(self, regions: Iterable[Region]) -> None:
        """Start again with only these regions blocked, since an engine cannot drop a clause."""
        self._engines, self.blocked = {}, []
        for region in regions:
            self.block(region)

    def ask(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Whether there is a solution under the assumptions; None if the conflicts ran out."""
        quick = conflicts <= self.settings.quick_conflicts and self._name == "cadical"
        quick |= self.formula.theory is not None  # a mixed formula has only one kind of engine
        engine = self._last = self._engines.get(quick) or self._open(quick)
        if not isinstance(engine, Incremental):
            return engine.solve(assumptions, conflicts if engine.resumable else None)
        before = engine.counts()
        answer = engine.solve(assumptions, conflicts)
        after = engine.counts()
        self.conflicts += after["conflicts"] - before["conflicts"]
        for name, statistic in COUNTERS.items():
            self.counters[statistic] += after[name] - before[name]
        return answer

    def tries(self, assumptions: Sequence[int]) -> Iterator[bool | None]:
        """The answers to ever longer tries at one question, up to the first that settles it."""
        budgets = iter(self.settings.budgets)
        while (answer := self.ask(assumptions, next(budgets, self.settings.slice))) is None:
            yield None
        yield answer

    def values(self) -> list[int]:
        """After True: the solution."""
        return self.formula.decode(self._last.model())

    def core(self) -> list[int] | None:
        """After False: assumptions that cannot all hold, if the engine can name them."""
        return self._last.core() if isinstance(self._last, Incremental) else None

    def _open(self, quick: bool) -> Engine:
        formula, seed = self.formula, self.formula.blueprint.options.seed
        if formula.theory:
            engine: Engine = formula.engine()
        elif quick:
            engine = quick_engine(formula.clauses)
        else:
            engine = open_engine(self._name, formula.clauses, formula.xors, seed)
        self._engines[quick] = engine
        for clause in self.blocked:
            engine.add(clause)
        return engine
