"""What the strategies on the linear program share. It loads neither NumPy nor HiGHS by itself."""

from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from fzn_bee.compiler.linear import completion
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.lns.head_start import head_start

if TYPE_CHECKING:
    from fzn_bee.search.strategies.relaxation.linear import LinearModel


def highs_loads() -> bool:
    """It does not beside OR-Tools, which has its own copy."""
    try:
        import_module("highspy")
    except ImportError:
        return False
    return True


def linear_model(compilation: Compilation, lattices: bool = False) -> "LinearModel | None":
    """None if the rows are too many, or HiGHS does not load."""
    from fzn_bee.compiler.linear.relaxation import linearise

    # Before the formula is made, another strategy may take the problem and change it.
    prepared = compilation.prepared if compilation.encoded else compilation.take()
    relaxation = linearise(prepared.blueprint, lattices, compilation.encoded)
    if relaxation is None or not highs_loads():
        return None
    from fzn_bee.search.strategies.relaxation.linear import LinearModel

    return LinearModel(compilation, relaxation)


class _Shared:
    """One search's linear program, made when a strategy first needs it."""

    def __init__(self, compilation: Compilation) -> None:
        self.tried = False
        self.lp: LinearModel | None = None
        self.spent = self.gained_at = 0.0
        """The time of all the strategies on it: so far, and when one last found a solution."""
        problem = compilation.prepared.problem
        self.size = len(problem.templates) + len(problem.parent)
        self.complete = all(map(completion.possible, problem.templates))
        """Whether the rows are expected to say all that the model says."""
        goal = compilation.prepared.blueprint.goal
        self.cost_terms = len(goal.parts) if goal else 0
        self.balanced = compilation.structure.balances_sums
        self.promising = compilation.structure.sums_dominate


class LinearStrategy(Strategy):
    """Waits until the others have had a few times what setting up the program costs."""

    needs, stage = Needs.MODEL, Stage.BOTH

    @cached_property
    def shared(self) -> _Shared:
        """The same for all these strategies in one search."""
        return self.context.shared(_Shared, self.compilation)

    @property
    def setup_seconds(self) -> float:
        """About how long loading the libraries and making the rows take."""
        settings = self.settings.relaxation
        return settings.loading + settings.seconds_per_item * self.shared.size

    @property
    def suits(self) -> bool:
        """Whether the model looks like one that a MIP solver would be given."""
        shared = self.shared
        return shared.promising or (
            shared.complete and shared.cost_terms > self.settings.relaxation.few_terms
        )

    @property
    def natural(self) -> bool:
        """Whether long sums dominate the model, and the bound is telling or not yet known."""
        lp = self.shared.lp
        if not self.shared.promising or lp is None or not lp.complete:
            return False
        untried = not lp.root.solved and self.shared.spent < self.setup_seconds
        return lp.telling or (untried and self.shared.cost_terms > 0)

    @property
    def hope(self) -> float:
        """It falls from 1 while none of these strategies finds a solution."""
        settings, shared = self.settings.relaxation, self.shared
        patience = self.setup_seconds * (settings.long_trial if self.natural else settings.trial)
        patience += self.settings.scheduling.earned_patience * shared.gained_at
        return 1 / (1 + (shared.spent - shared.gained_at) / patience) ** 2

    def wait(self) -> float:
        settings, shared, solved = self.settings.relaxation, self.shared, self.incumbent.best
        if shared.tried:
            return 0.0
        if shared.promising:
            wait = settings.first_wait if solved is None else settings.promising_wait
        elif shared.balanced and solved is not None:
            wait = settings.suited_wait
        elif shared.cost_terms <= settings.few_terms or solved is None:
            wait = settings.long_wait
        else:
            wait = settings.suited_wait if shared.complete else settings.wait
        return max(wait * self.setup_seconds, head_start(self.compilation))

    def start(self) -> None:
        if not self.shared.tried:
            self.clock.charge(seconds=self.setup_seconds)
            self.shared.tried, self.shared.lp = True, linear_model(self.compilation)

    def step(self, seconds: float) -> None:
        shared, clock = self.shared, self.clock
        if lp := shared.lp:
            start, upper = clock.now, self.incumbent.upper
            while self.advance(lp) and clock.now < start + seconds and not self.context.finished:
                pass
            lp.report()
            shared.spent += clock.now - start
            if self.incumbent.upper < upper:
                shared.gained_at = shared.spent

    def advance(self, lp: "LinearModel") -> bool:
        """A short piece of work, charged to the clock; whether the turn should go on."""
        raise NotImplementedError
