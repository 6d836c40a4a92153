"""A formula with its engines, shared by the strategies that work on it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from random import Random

from fzn_bee.compiler.formula import Formula
from fzn_bee.core.literals import TRUE
from fzn_bee.sat.engines import Cadical, Incremental, Minisat
from fzn_bee.search.state.incumbent import Ledger

SECONDS_PER_CLAUSE = 1e-5
"""Inprocessing pays only in a long search: it starts when an engine has worked for this long."""


class Workbench:
    """Two engines: `prover` looks only for better solutions, `explorer` for equal ones too."""

    def __init__(self, formula: Formula, ledger: Ledger, random: Random, rank: int) -> None:
        self.formula, self.ledger, self.random, self.rank = formula, ledger, random, rank
        self.meter, self.model = ledger.meter, ledger.model
        self.without = formula.blueprint.options.without
        self.core_variables = formula.variable_count
        """Those of the constraints, as opposed to those that the search adds."""
        self.conflicts = 0
        """How many the last question took."""
        self.values: Sequence[int] | None = None
        self.assignment: list[int] = []
        """The last solution that an engine found here, in the model's terms and the formula's."""
        self._held: dict[Incremental, int] = {}
        self._spent: dict[Incremental, float] = defaultdict(float)

    def engine(self, **settings: int) -> Cadical:
        """A new engine on the formula."""
        seed = self.random.randrange(1 << 30)
        return Cadical(self.formula.clauses, {"seed": seed, "inprocessing": 0, **settings})

    def quick_engine(self) -> Minisat:
        """A new engine for short questions."""
        engine, count = Minisat(self.formula.clauses), self.formula.variable_count
        engine.reserve(count)
        engine.favour(self.random.sample(range(1, count + 1), min(count, 8)))
        return engine

    @cached_property
    def prover(self) -> Cadical:
        """For long questions."""
        return self.engine(stabilizeonly=int(self.rank % 2 == 0))

    @cached_property
    def explorer(self) -> Minisat:
        """For many short questions."""
        return self.quick_engine()

    def pace(self) -> "Pace":
        """A first budget, smaller where each conflict costs more."""
        return Pace(min(1000, 30 + 40_000_000 // len(self.formula.clauses)))

    def cheap_literals(self) -> list[int]:
        """The literals that make the objective's terms small."""
        goal, enc, found = self.formula.blueprint.goal, self.formula.encoder, list[int]()
        for coefficient, x in goal.parts if goal else ():
            coded = enc.code(x)
            literals = [*coded.order.values(), *(coded.digits or ())]
            found += [-lit if coefficient > 0 else lit for lit in literals if abs(lit) != TRUE]
        enc.flush()
        return found

    def ask(self, engine: Incremental, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Solve, and charge the effort."""
        engine.reserve(self.formula.variable_count)
        before, start = engine.work(), self.meter.now
        answer = engine.solve(assumptions, conflicts)
        after = engine.work()
        self.conflicts = after[0] - before[0]
        self.meter.charge(
            propagations=after[1] - before[1] + 50 * self.conflicts,
            steps=100 + len(assumptions) + self.formula.variable_count // 50,
        )
        self._spent[engine] += self.meter.now - start
        long_search = self._spent[engine] > SECONDS_PER_CLAUSE * len(self.formula.clauses)
        if long_search and after[0] > 3000 and isinstance(engine, Cadical):
            engine.configure({"inprocessing": 1})
        return answer

    def decode(self, engine: Incremental) -> list[int]:
        """The solution that an engine has just found."""
        self.assignment = engine.model()
        self.values = values = self.formula.decode(self.assignment)
        self.meter.charge(steps=len(values) + len(self.assignment) // 10)
        return values

    def harvest(self, engine: Incremental, strategy: str) -> bool:
        """Offer the solution that an engine has just found; whether it is the best yet."""
        return self.ledger.offer(self.decode(engine), strategy)

    def at_most(self, cost: int) -> list[int]:
        """Assumptions that bound the cost."""
        assert self.formula.objective is not None
        self.formula.objective.prepare(self.ledger.upper)  # so that equal solutions are served too
        return self.formula.objective.at_most(cost)

    def hold(self, engine: Incremental, cost: int) -> list[int]:
        """Bound an engine's cost for good. Returns what must still be assumed to make it exact."""
        assert self.formula.objective is not None
        literals = self.at_most(cost)
        permanent = self.formula.objective.for_good(cost)
        if self._held.get(engine) != cost:
            self._held[engine] = cost
            engine.reserve(self.formula.variable_count)
            engine.load()
            for literal in permanent:
                engine.add((literal,))
        return [literal for literal in literals if literal not in permanent]


class Pace:
    """A budget of conflicts that tracks a wanted duration."""

    def __init__(self, conflicts: int) -> None:
        self.conflicts = conflicts

    def adjust(self, took: float, wanted: float) -> None:
        """After a call that used the whole budget."""
        self.conflicts = max(20, int(self.conflicts * min(3.0, wanted / max(took, 1e-4))))
