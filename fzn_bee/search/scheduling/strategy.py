"""What the scheduler needs of a way to find solutions or bounds."""

from enum import Enum, Flag, auto

from fzn_bee.search.state.clock import SHORTEST
from fzn_bee.search.state.compilation import Compilation

URGENT = 1e6
"""The claim of a strategy whose few steps should come before anything else."""

AT_ONCE = -float("inf")
"""The delay of a strategy that goes before all others."""

LARGEST_WEIGHT = 1 << 60
"""Gains and coefficients count as at most this, since a wide integer may overflow a float."""


class Needs(Enum):
    """What a strategy works on, which decides how many instances it has and when they start."""

    MODEL = auto()
    """One instance for the whole search. Its `compilation` is always the context's first."""
    PROBLEM = auto()
    """One for each compilation, whether or not its formula has been made."""
    FORMULA = auto()
    """One for each compilation, once its formula has been made."""


class Stage(Flag):
    """The part of the search in which a strategy takes turns."""

    FIRST = auto()
    """Until there is a solution. A model without an objective has only this stage."""
    IMPROVING = auto()
    BOTH = FIRST | IMPROVING


class Strategy:
    """Works in short steps, and says what share of the time it deserves.

    It gives solutions to `incumbent.offer` and bounds to `incumbent.raise_bound`. It measures time
    by `clock` alone, and charges to it any work that no oracle does. Its constructor must be
    cheap, since it may never get a turn: `start` is for the costly part.
    """

    name: str
    """As `--without` and the statistics have it."""

    needs = Needs.FORMULA
    stage = Stage.IMPROVING

    proves = False
    """Whether it can raise the bound, as well as find solutions."""

    useful_late = False
    """Whether it has little to offer until the solutions are nearly optimal."""

    searches = True
    """False if it only compiles."""

    def __init__(self, compilation: Compilation) -> None:
        self.compilation, self.context = compilation, compilation.context
        self.incumbent, self.clock = self.context.incumbent, self.context.clock
        self.random, self.settings = self.context.random, self.context.settings
        self.rounds = 0
        """For the statistics. A step that does not add to this counts as one round."""
        self.spent = 0.0
        """The time that its steps have taken."""
        self.started = False
        self.last_gain = 0.0
        """When, by the search's clock, it last found a best solution."""
        self._improved_at = 0.0
        self._gain = self._time = 0.0

    def applies(self) -> bool:
        """Whether it suits the model. Asked again if the stage or a compilation changes."""
        return True

    def delay(self) -> float:
        """At the start of each stage: the seconds that others of weight 1 get before it."""
        return 0.0

    def wait(self) -> float:
        """The time, by the clock, until which it leaves the search to any other that is ready."""
        return 0.0

    def likelier_proof(self) -> bool:
        """If so, it does not wait longer because a proof by the others seems near."""
        return False

    def ready(self) -> bool:
        """Whether it has anything to do now. The search ends when no strategy has."""
        return True

    def start(self) -> None:
        """Set up, before the first step. The time does not count against its share."""

    def step(self, seconds: float) -> None:
        """Work for about this long."""
        raise NotImplementedError

    def claim(self) -> float:
        """Its weight while it gains nothing, where descent has about 1; 0 retires it for good."""
        raise NotImplementedError

    @property
    def speculative(self) -> bool:
        """Whether only its gains show its worth. Such strategies share one budget of claims."""
        return self.searches and not self.proves

    def reach(self) -> float:
        """The share of the decisions that it can free, and still search to the end."""
        return 0.0

    def run(self, seconds: float) -> float:
        """Take a step, note what it gained, and return how long it took."""
        if not self.started:
            self.start()
            self.started = True
        incumbent, start = self.incumbent, self.clock.now
        had_solution, upper = incumbent.best is not None, incumbent.upper
        self.step(seconds)
        took = self.clock.now - start + SHORTEST
        self.spent += took
        if had_solution:
            half_life = self._patience + self.settings.scheduling.memory * self.spent
            memory = 0.5 ** (took / half_life)
            self._gain = memory * self._gain + min(upper - incumbent.upper, LARGEST_WEIGHT)
            self._time = memory * self._time + took
        if incumbent.upper < upper:
            self._improved_at, self.last_gain = self.spent, self.clock.now
        return took

    @property
    def rate(self) -> float:
        """How fast it has lowered the cost lately. Early gains are huge, so stale ones count 0."""
        stale = self._staleness > self.settings.scheduling.forgotten
        return self._gain / self._time if self._time and not stale else 0.0

    @property
    def idle(self) -> float:
        """Its own seconds since it last lowered the cost."""
        return self.spent - self._improved_at

    @property
    def _patience(self) -> float:
        settings, compilation = self.settings.scheduling, self.compilation
        clauses = len(compilation.formula.clauses) if compilation.encoded else 0
        young = settings.shortest_turn + settings.early_patience * self.clock.now
        return min(young, settings.patience + settings.patience_per_clause * clauses)

    @property
    def _staleness(self) -> float:
        earned = self.settings.scheduling.earned_patience * self._improved_at
        return self.idle / (self._patience + earned)

    def bonus(self, best_rate: float) -> float:
        """The weight that it has beside its claim, while it is new or its gains are fresh."""
        settings = self.settings.scheduling
        lead = self.rate / best_rate if best_rate else 0.0
        return (settings.trial_weight + settings.leader_weight * lead) / (1 + self._staleness**2)
