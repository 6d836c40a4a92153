"""The sharing of time, the engines, and the making of formulas."""

from fzn_bee.model.settings.thresholds import Thresholds


class Scheduling(Thresholds):
    """How the strategies share the time."""

    shortest_turn: float = 0.04
    """Turns start short, so that every strategy is tried early."""
    longest_turn: float = 0.7
    """Other workers' news is read only between turns."""
    turn_growth: float = 0.05
    """Turns lengthen by this share of the time so far, since each restarts an engine."""
    patience: float = 0.3
    """Seconds of its own after which a strategy that has gained nothing seems stale."""
    patience_per_clause: float = 1e-6
    """More for a larger formula, on which each question takes longer."""
    early_patience: float = 0.08
    """But at most a turn and this share of the search so far, so that an easy one ends soon."""
    forgotten: float = 2.0
    """After this many times its patience, a strategy's gains no longer make it the leader."""
    earned_patience: float = 0.3
    """More by this share of the time for which it did gain, since gains come ever more slowly."""
    memory: float = 0.05
    """A gain's weight halves in `patience` and this share of the strategy's time so far."""
    leader_weight: float = 4.0
    """The weight that the fastest gains add. Claims are near 1, so it gets most of the time."""
    trial_weight: float = 0.6
    """The weight that any strategy has until it is stale, so that it can show its worth."""
    heuristics: float = 0.4
    """The most that all strategies that cannot prove claim at first: under half of descent's."""
    heuristics_growth: float = 0.06
    """More for each second, since a proof that has not come early seldom comes at all."""
    barren: float = 0.4
    """The factor on that budget until one of them has found a better solution."""
    least_merit: float = 0.25
    """Among them, one that has never gained counts this much beside the one that gained last."""
    opening: float = 0.8
    """Heuristics that do not suit the model leave it to the formula for at least this long."""
    hopeful_reach: tuple[float, float] = (0.45, 0.8)
    """The hope of a proof goes from 0 to 1 as the share of the decisions that a neighbourhood can
    free, and still be searched to the end, goes from the one to the other."""
    hope_seconds: float = 60.0
    """It has halved after this long."""
    restraints: tuple[float, float] = (0.8, 0.7)
    """At full hope, heuristics lose this share of their weight: once stale, and while they gain."""
    hopeful_wait: float = 6.0
    """And those that have not started wait this many times as long."""
    longest_hope: float = 2.5
    """But at most these seconds longer: a part may be easy while the whole is not."""
    few_bits: float = 120.0
    """If it takes fewer to name the decisions' values, stalled heuristics lose weight."""
    stalled: float = 0.5
    """They are stalled while the last such share of the time has brought no gain."""
    least_unexplored: float = 0.12
    """The share of their weight that they keep, however few the decisions."""
    recent: float = 0.1
    """Solutions count as still improving if one came within this share of the time so far."""
    early_proof: float = 0.4
    """The factor on a prover's weight meanwhile: only an optimum can be proved."""
    speciality: float = 6.0
    """With several workers, each favours the strategies of its role by this factor."""
    postponement: float = 10.0
    """The seconds for which a worker that has a formula leaves some strategies to the others."""
    statistics_period: float = 0.25
    """Seconds between reports of the counters, since a worker may be killed at any time."""


class Engines(Thresholds):
    """How the oracles use their engines."""

    first_conflicts: int = 1000
    """The first budget of a question. Later ones follow how long it took."""
    first_mixed_conflicts: int = 150
    """The same with propagators, where a conflict takes about ten times as long."""
    first_work: int = 40_000_000
    """It is at most this over the number of clauses, as a conflict costs more in a large one."""
    fewest_conflicts: int = 30
    """With fewer, starting a question costs more than answering it."""
    long_conflicts: int = 20_000
    """A question with no budget pauses this often, to see whether it is still wanted."""
    inprocessing_seconds: float = 3e-6
    """Inprocessing pays only in a long search: it starts after this long for each clause."""
    inprocessing_conflicts: int = 3000
    """And after this many conflicts, before which there is too little to simplify."""
    decays: tuple[float, float] = (0.85, 0.985)
    """How much of a variable's activity a conflict leaves, with propagators. A short memory finds
    solutions sooner, and a long one, which is taken after a time-out, proofs."""
    shuffled: int = 8
    """How many random variables a quick engine decides first, since it takes no seed."""


class Encoding(Thresholds):
    """When the whole formula is made."""

    head_start: float = 0.5
    """Strategies that need no formula first get this share of the time that making it takes."""
    last_resort: float = 8.0
    """And this many times more if it is too large, when it is made only for a first solution."""
    after_refusal: float = 10.0
    """With no time limit, they have these seconds more for a first solution if it is refused."""
    clauses_per_second: int = 200_000
    """With more for each second of the time limit, making and loading them takes most of it."""
    shortest_limit: float = 10.0
    """A shorter time limit counts as this long, so that it never rules out a modest formula."""


class Rival(Thresholds):
    """The second formula, where neither the eager nor the mixed one is clearly better."""

    wait: float = 6.0
    """The first has this many times as long as making the second takes."""
    stalled: float = 0.3
    """And the second is made only when this share of the time so far has brought no gain."""


class Shrinking(Thresholds):
    """Compiling again under a better bound."""

    sizeable: int = 200_000
    """With fewer clauses, only narrower integers are worth another compilation."""
    smaller: int = 4
    """A formula must be this many times smaller to make up for the loss of what was learnt."""
    rest: float = 10.0
    """Attempts are this many times their own cost apart."""
    backoff: float = 0.25
    """And further apart by this share of the time so far, so that a long run has few."""
