"""One compiled form of the model, or of a part: its structure, and once made, its formula."""

from collections.abc import Sequence
from functools import cached_property

from fzn_bee.compiler import budget
from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.objective import Objective
from fzn_bee.compiler.request import Prepared, Request
from fzn_bee.compiler.structure import Decision, Structure
from fzn_bee.search.state.clock import CLAUSE, LOADING, preparing_seconds
from fzn_bee.search.state.context import Context
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.state.oracle import Budget, Kind, Oracle


def compile_request(context: Context, request: Request) -> "Compilation | None":
    """Simplify, and charge the effort. None if that shows that there is no solution."""
    began, prepared = context.clock.now, request.prepare()
    context.clock.charge(seconds=preparing_seconds(request.model))
    if not isinstance(prepared, Prepared):
        return None
    return Compilation(context, prepared, context.clock.now - began)


class Compilation:
    """The formula is made when it is first read. Strategies share two oracles on it."""

    def __init__(self, context: Context, prepared: Prepared, took: float = 0.0) -> None:
        self.context, self.request = context, prepared.request
        self.preparing_seconds = took or preparing_seconds(self.request.model)
        """About how long simplifying the model again takes."""
        self._prepared: Prepared | None = prepared
        self.structure = Structure(prepared)
        blueprint, goal = prepared.blueprint, prepared.blueprint.goal
        self.assumed = blueprint.assumed
        """The range given to each integer that has no bounds."""
        self.estimate = blueprint.estimate
        """About how many clauses the formula takes."""
        self.mixed, self.rival = blueprint.lazy is not None, blueprint.rival
        """Whether the formula has propagators, and another form that may do better."""
        self.floor, self.ceiling = (goal.cost.lo, goal.cost.hi) if goal else (0, 0)
        """The cost's bounds."""
        self.widest_term = goal.widest if goal else 0
        """The range of the cost's widest term."""
        self.original_variables = 0
        """The formula's variables when it was made, before the search added any."""
        self.near_miss: Sequence[int] | None = None
        """Values that satisfy the formula, but cost more than the ceiling: see `offer`."""
        self.canonical: list[int] = []
        """What the prover may assume to skip mirror images. Some best solution is left."""
        self.fixed: set[int] = set()
        """Literals that were given to `learn` alone, and that other workers have yet to hear of."""

    @property
    def prepared(self) -> Prepared:
        """The simplified problem, to be read and not changed."""
        self._prepared = self._prepared or self._prepare_again()
        return self._prepared

    def take(self) -> Prepared:
        """A simplified problem that the caller may change. It is made again if that is needed."""
        if self.encoded:
            return self._prepare_again()
        if self.request.model.objective is not None:
            self.structure.detach()  # neighbourhoods read it later, so it must outlive the change
        taken, self._prepared = self.prepared, None
        return taken

    def _prepare_again(self) -> Prepared:
        prepared = self.request.prepare()
        assert isinstance(prepared, Prepared)
        self.context.clock.charge(seconds=self.preparing_seconds)
        if not self.encoded:
            self.structure = Structure(prepared)
        return prepared

    @property
    def encoded(self) -> bool:
        """Whether the formula has been made."""
        return "formula" in vars(self)

    @property
    def encoding_seconds(self) -> float:
        """About how long making the formula takes."""
        again = 0.0 if self._prepared else self.preparing_seconds
        return again + CLAUSE * self.estimate

    @property
    def loading_seconds(self) -> float:
        """About how long a new oracle takes to load the formula."""
        return LOADING * len(self.formula.clauses)

    @property
    def affordable(self) -> bool:
        """Whether the formula fits the memory, and can be made well within the time left."""
        options, settings = self.context.options, self.context.settings.encoding
        if self.estimate > budget.clause_limit(options):
            return False
        if options.time_limit is None:
            return True
        left = max(options.time_limit - self.context.clock.now, settings.shortest_limit)
        return self.estimate <= settings.clauses_per_second * left

    @cached_property
    def formula(self) -> Formula:
        """Raises TooLargeError if it does not fit the memory or `--max-clauses`."""
        formula = Formula(self.prepared.blueprint)
        self.original_variables = formula.variable_count
        self.context.clock.charge(seconds=CLAUSE * len(formula.clauses))
        return formula

    @cached_property
    def tasks(self) -> int:
        """How many tasks the formula's propagators place on resources."""
        theory = self.formula.theory
        return sum(len(each.tasks) for each in theory.program.resources()) if theory else 0

    @property
    def objective(self) -> Objective:
        """The formula's objective, which it must have."""
        assert self.formula.objective is not None
        return self.formula.objective

    def at_most(self, cost: int) -> list[int]:
        """Assumptions that bound the cost."""
        self.objective.prepare(self.context.incumbent.upper)  # so that ties are served too
        return self.objective.at_most(cost)

    def oracle(self, kind: Kind) -> Oracle:
        """A new oracle, for a strategy's own use."""
        return (MixedOracle if self.formula.theory else Oracle)(self.context, self.formula, kind)

    @cached_property
    def quick(self) -> Oracle:
        """For short questions. Add only clauses that every solution satisfies."""
        return self.oracle("quick")

    @cached_property
    def prover(self) -> Oracle:
        """For long questions. Its clauses need hold only in solutions better than the best."""
        return self.oracle(self.context.role.prover)

    def learn(self, clause: Sequence[int]) -> None:
        """Give the prover a clause that holds in every solution that is better than the best."""
        self.prover.add(clause)
        if len(clause) == 1 and self.context.portfolio > 1:
            self.fixed.add(clause[0])

    def budget(self) -> Budget:
        """A first budget of conflicts, smaller where each costs more."""
        settings = self.context.settings.engines
        afforded = settings.fewest_conflicts + settings.first_work // len(self.formula.clauses)
        most = settings.first_mixed_conflicts if self.mixed else settings.first_conflicts
        return Budget(min(most, afforded))

    def offer(self, values: Sequence[int], strategy: str) -> None:
        """Offer an oracle's solution that was found under no bound on the cost.

        The formula leaves the ceiling out, as its sum may be large. So this may be a near miss.
        """
        if self.context.incumbent.cost(values) > self.ceiling:
            self.near_miss = values
        else:
            self.context.incumbent.offer(values, strategy)

    def ceiling_if_missed(self) -> list[int]:
        """Assumptions for a first solution: the ceiling, but only once it has been missed."""
        return [] if self.near_miss is None else self.objective.at_most(self.ceiling)

    def for_context(self, context: Context) -> "Compilation":
        """The same formula for another search, with oracles of its own."""
        from copy import copy

        other = copy(self)
        other.context = context
        other.quick, other.prover = other.oracle("quick"), other.oracle("stable")
        return other

    @cached_property
    def independent_decisions(self) -> list[Decision]:
        """The decisions, less the chunks that propagation fixes from earlier ones, in the best."""
        decisions, best = self.structure.decisions, self.context.incumbent.best
        assert best is not None
        settings = self.context.settings.selectors
        held = [self.formula.fixing(each.variable, best[each.variable]) for each in decisions]
        length = len(decisions) // settings.chunks + 1
        kept: list[Decision] = []
        assumed: list[int] = []
        implied: set[int] = set()
        for start in range(0, len(decisions), length):
            chunk = held[start : start + length]
            if sum(map(implied.issuperset, chunk)) < settings.dependent * len(chunk):
                kept += decisions[start : start + length]
                assumed += [literal for literals in chunk for literal in literals]
                implied = set(self.quick.consequences(assumed) or ())
        return kept
