"""Questions about a formula, and their answers."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from fzn_bee.compiler.formula import Formula
from fzn_bee.model.options import Options
from fzn_bee.sat.engines import Cadical, Engine, Incremental, open_engine, quick_engine
from fzn_bee.search.state.clock import CONFLICT, SHORTEST
from fzn_bee.search.state.context import Context

Kind = Literal["quick", "stable", "alternating"]
"""A quick oracle is for many short questions, and can be steered. The others are for long ones:
a stable one seldom restarts, which suits finding solutions, and an alternating one has phases of
frequent restarts too, which suit refutations."""

COUNTERS = {
    "decisions": "nodes",
    "conflicts": "failures",
    "restarts": "restarts",
    "propagations": "propagations",
}
"""The statistic for each of an engine's counts."""

QUESTION_STEPS = 100
"""What a question costs before any search, in the clock's steps."""
VARIABLES_RESET, VARIABLES_READ = 50, 10
"""In one step: how many variables an engine makes ready for a question, or hands back."""


class Answer(NamedTuple):
    """What an oracle found out."""

    status: bool | None
    """Whether the assumptions can hold; None if the budget ran out."""
    conflicts: int
    values: Sequence[int] = ()
    """If they can: a value for each variable of the model."""
    literals: Sequence[int] = ()
    """And the true literal of each variable of the formula."""
    core: Sequence[int] = ()
    """If they cannot: some of them that cannot hold together."""

    @property
    def found(self) -> bool:
        """Whether there is a solution."""
        return self.status is True

    @property
    def refuted(self) -> bool:
        """Whether there is none."""
        return self.status is False

    @property
    def timed_out(self) -> bool:
        """Whether the budget ran out."""
        return self.status is None


def chosen_engine(formula: Formula, options: Options) -> Engine:
    """A bare engine of the kind that `--engine` names, for searches that need no budgets."""
    if formula.theory:
        return formula.engine()
    return open_engine(options.engine, formula.clauses, formula.xors, options.seed)


class Oracle:
    """One engine, opened when first used. It follows the formula's growth, and counts its work."""

    def __init__(self, context: Context, formula: Formula, kind: Kind) -> None:
        self._context, self._formula, self._kind = context, formula, kind
        self._settings = context.settings.engines
        self._counts = dict.fromkeys(COUNTERS, 0)
        self._spent = 0.0
        self._cost_bound: int | None = None
        self.latest: Answer | None = None
        """The last answer that had a solution."""

    @cached_property
    def _engine(self) -> Incremental:
        clauses, random = self._formula.clauses, self._context.random
        if self._kind != "quick":
            seed, stable = random.randrange(1 << 30), int(self._kind == "stable")
            return Cadical(clauses, {"seed": seed, "inprocessing": 0, "stabilizeonly": stable})
        engine, count = quick_engine(clauses), self._formula.variable_count
        engine.reserve(count)
        engine.favour(random.sample(range(1, count + 1), min(count, self._settings.shuffled)))
        return engine

    def _current(self) -> Incremental:
        """The engine, told of every literal that has been made since its last use."""
        self._formula.encoder.flush()
        self._engine.reserve(self._formula.variable_count)
        return self._engine

    @property
    def conflicts(self) -> int:
        """How many all its questions have taken."""
        return self._counts["conflicts"]

    @property
    def used(self) -> bool:
        """Whether it has been asked anything, and so has loaded the formula."""
        return self._spent > 0

    def load(self) -> None:
        """Take in the formula now, so that the next question's time is the search's alone."""
        self._current().load()

    def ask(self, assumptions: Sequence[int], conflicts: int) -> Answer:
        """Look for a solution in which these literals are true, within a budget of conflicts."""
        engine, clock, formula = self._current(), self._context.clock, self._formula
        before, start = engine.work(), clock.now
        status = engine.solve(assumptions, conflicts)
        after = engine.work()
        used = after[0] - before[0]
        clock.charge(
            seconds=CONFLICT * used,
            propagations=after[1] - before[1],
            steps=QUESTION_STEPS + len(assumptions) + formula.variable_count // VARIABLES_RESET,
        )
        self._count(engine, clock.now - start)
        if not status:
            return Answer(status, used, core=() if status is None else engine.core())
        literals = engine.model()
        self.latest = Answer(True, used, formula.decode(literals), literals)
        clock.charge(steps=len(self.latest.values) + len(literals) // VARIABLES_READ)
        return self.latest

    def _count(self, engine: Incremental, seconds: float) -> None:
        counts, settings = engine.counts(), self._settings
        for name, statistic in COUNTERS.items():
            self._context.counters[statistic] += counts[name] - self._counts[name]
        self._counts = counts
        self._spent += seconds
        long = self._spent > settings.inprocessing_seconds * len(self._formula.clauses)
        hard = self.conflicts > settings.inprocessing_conflicts
        if long and hard and isinstance(engine, Cadical):
            engine.configure({"inprocessing": 1})

    def consequences(self, assumptions: Sequence[int]) -> list[int] | None:
        """What propagation makes true, but for what needs no assumption; None on a conflict."""
        return self._current().consequences(assumptions)

    def add(self, clause: Sequence[int]) -> None:
        """Add a clause to this oracle alone, for good."""
        self._current().add(clause)

    def activation(self, literals: Iterable[int]) -> int:
        """A new literal that implies these. One assumption for many keeps learnt clauses short."""
        activation = self._formula.encoder.new()
        engine = self._current()
        for literal in literals:
            engine.add((-activation, literal))
        return activation

    def release(self, activation: int) -> None:
        """Let the engine forget an activation literal's clauses."""
        self.add((-activation,))

    def bound_cost(self, cost: int) -> list[int]:
        """Bound the cost for good. Returns what must still be assumed to make the bound exact."""
        objective = self._formula.objective
        assert objective is not None
        objective.prepare(self._context.incumbent.upper)
        permanent = objective.for_good(cost)
        if self._cost_bound != cost:
            self._cost_bound = cost
            self.load()
            for literal in permanent:
                self.add((literal,))
        return [literal for literal in objective.at_most(cost) if literal not in permanent]

    def prefer(self, literals: Sequence[int]) -> None:
        """Decide these variables this way, if they have to be decided."""
        self._current().prefer(literals)

    def steer(self, literals: Sequence[int], conflicts: int) -> None:
        """Have a quick oracle decide these first, until about this many conflicts overrule it."""
        engine = self._current()
        if literals:  # steering resets every activity, the seeded ones too
            engine.steer(literals, conflicts)


class Budget:
    """A number of conflicts, or of other steps, that tracks a wanted duration."""

    FEWEST = 20
    FASTEST_GROWTH = 3.0

    def __init__(self, steps: int) -> None:
        self.steps = steps

    def adjust(self, took: float, wanted: float) -> None:
        """After a call that used the whole budget."""
        factor = min(self.FASTEST_GROWTH, wanted / max(took, SHORTEST))
        self.steps = max(self.FEWEST, int(self.steps * factor))
