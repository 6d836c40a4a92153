"""The search's thresholds, by technique. No answer depends on them, only the time that it takes.

Seconds are those of the search's clock: real ones under a time limit, else estimates.
"""

from typing import NamedTuple


class Scheduling(NamedTuple):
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
    recent: float = 0.1
    """Solutions count as still improving if one came within this share of the time so far."""
    early_proof: float = 0.4
    """The factor on a prover's weight meanwhile: only an optimum can be proved."""
    speciality: float = 6.0
    """With several workers, each favours the strategies of its role by this factor."""
    statistics_period: float = 0.25
    """Seconds between reports of the counters, since a worker may be killed at any time."""


class Engines(NamedTuple):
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


class Encoding(NamedTuple):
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


class First(NamedTuple):
    """The search for a first solution."""

    guided_conflicts: int = 800
    """A fixed order that has found nothing by then seldom does."""
    quick_claim: float = 0.1
    """The quick engine's weight falls to this within seconds: it is weak in a long search."""
    quick_seconds: float = 0.6
    """On the way there, it falls by a factor of e in this long."""
    strong_delay: float = 0.05
    """Most models are solved by the quick engine before the prover need be loaded."""
    strong_loads: float = 2.0
    """The prover waits longer by this many times what loading the formula takes."""
    second_delay: float = 1.5
    """A third engine takes memory, and helps only where the others have failed for a while."""
    second_loads: float = 8.0
    """It waits longer by this many times what loading the formula takes."""
    second_claim: float = 1 / 3
    """It is the less likely of the two strong engines to find a solution."""
    approach_claim: float = 1.4
    """A near miss is likelier to lead to a solution than a fresh search is."""
    small_ranges: tuple[int, ...] = (1 << 4, 1 << 10, 1 << 20, 1 << 36, 1 << 48)
    """Unbounded integers are first tried this near to 0, since users expect small values."""
    small_conflicts: int = 2000
    """The budget for each of those ranges, which may well hold no solution."""
    completion_conflicts: int = 20_000
    """The budget for completing a warm start, before anything else gets a turn."""
    dive_conflicts: int = 2000
    """And for a dive, whose values are only a guess, and which tries again with fewer of them."""
    dive_scope: int = 200
    """A constraint on more integers than this is too slow to run after each step of a dive."""


class Descent(NamedTuple):
    """The complete search for a better solution."""

    claim: float = 0.9
    """High, as only this is sure to end in a proof."""
    hopeful_pace: float = 200.0
    """With fewer conflicts a second, propagators are too slow for a proof, so it claims less."""
    hopeless: float = 0.1
    """Down to this share."""
    first_stride: float = 0.25
    """A first solution is usually poor, so it first asks for this share of the gap."""
    retreat: int = 6
    """The stride is divided by this after a time-out, which costs a whole turn."""


class Cores(NamedTuple):
    """Lower bounds from cores."""

    loading_delay: float = 1 / 3
    """It waits this share of the time that loading the prover takes, which it may not need."""
    quick_conflicts: int = 300
    """Most cores are easy, and go to the quick engine. Past this, to the prover."""
    minimising_conflicts: int = 30
    """The budget for dropping one literal from a core, which is optional work."""
    minimising_seconds: float = 0.05
    """The most time for one core."""
    minimising_misses: int = 3
    """After more time-outs than this, the core's other literals are likely to be hard too."""
    longest_minimised: int = 80
    """A longer core is only trimmed: dropping its literals one by one takes too many calls."""
    waste: float = 0.35
    """The share of the time that may go on failed attempts to strengthen a core."""
    free_waste: float = 0.03
    """Seconds that may be wasted before that share applies."""
    easy_horizon: tuple[float, float] = (2.0, 12.0)
    """A proof is near if due within these seconds, plus this many times the time so far."""
    hard_horizon: tuple[float, float] = (0.5, 2.5)
    """The same once cores are hard, when each takes longer than the one before."""
    claims: tuple[float, float, float, float] = (2.5, 0.4, 0.15, 0.06)
    """While a proof is near, by easy cores or by hard ones; while the bound still rises; and when
    it has stopped."""


class Bandit(NamedTuple):
    """How the kinds of neighbourhood share the rounds, and find their sizes."""

    memory: float = 0.9
    """How much of an arm's record is left after each of its rounds."""
    exploration: float = 0.5
    """The weight that all arms share evenly, beside 1 that goes by reward."""
    step: float = 1.06
    """The least factor by which a size changes, so that it keeps following the search."""
    first_step: float = 0.8
    """What is added to that factor at first, since the first size is a guess."""
    settling: int = 4
    """The number of changes after which that addition has halved."""
    odds: tuple[float, float] = (1e-4, 30.0)
    """The range of the odds that a decision is free, from whose ends it can still return."""
    deviation: float = 8.0
    """The factor by which one arm's size may differ from that of its family."""
    claim: float = 0.4
    """The most that a neighbourhood search claims while it gains nothing."""
    claim_when_held: float = 0.6
    """It claims this times the share of decisions held: where few are, a proof is near."""
    claim_per_second: float = 0.12
    """And this for each second spent, in case that proof does not come."""


class Selectors(NamedTuple):
    """Which decisions a neighbourhood frees."""

    chunks: int = 12
    """Decisions are tested in this many chunks for whether they follow from earlier ones."""
    dependent: float = 0.9
    """A chunk is left out if this share of it does, since holding the others holds it too."""
    sets: int = 3
    """The most sets of decisions. Each adds arms that take rounds to learn."""
    smallest_group: float = 1 / 12
    """A smaller share of the decisions, held alone, would leave nearly the whole problem."""
    novelty: float = 1 / 8
    """A set must differ from each earlier one by this share of it."""
    notable: float = 0.25
    """Amounts, or tasks in an order, get arms of their own above this share of the decisions."""
    items_a_bin: float = 1.5
    """Values count as bins if there are more than this many decisions for each."""
    few_terms: int = 3
    """In a cost of no more terms, the costly ones say nothing of where to look."""
    deciders: int = 2
    """A variable stands for the decisions of a constraint of its own that has at most so many."""
    stretches: int = 4
    """The most stretches of a tour, or of a schedule's jobs, that are freed at once."""
    scopes: int = 3
    """How many of a variable's constraints a walk takes."""
    visits: int = 2000
    """A walk through the constraints stops after this many steps, to stay cheaper than a solve."""
    fan_outs: tuple[int, ...] = (2, 4, 16, 64)
    """How many of a constraint's variables a walk takes: few go deep, and many go wide."""
    pieces: tuple[int, ...] = (1, 1, 2, 2, 3)
    """How many runs of neighbours are freed. An exchange needs two."""
    last_run: float = 0.2
    """The chance that one run is the last, since a makespan moves only with the last tasks."""
    strings: tuple[int, ...] = (2, 3, 6)
    """The most arcs in a stretch of a tour. Short ones move visits, and long ones reorder them."""
    emptiest_bin: float = 0.5
    """The chance that the bin with the fewest items is freed, since it is the easiest to empty."""


class Excursions(NamedTuple):
    """Leaving a local optimum, by way of worse solutions."""

    after: int = 30
    """Rounds without a gain before the first, by when each arm has been tried a few times."""
    moves: int = 4
    """How many rounds force a change at the start of one. A single change is soon undone."""
    patience: int = 20
    """Rounds without a gain after which one returns to the best, for at least as many rounds."""
    gains: int = 8
    """It may climb by a few of the last so many gains, which give the scale of the cost."""
    climbs: tuple[int, ...] = (1, 2, 4)
    """How many times such a gain it may climb."""
    boldest: int = 64
    """Of those in a row that fail, every second is twice as long and high, every fourth four times,
    and so on up to this factor, since nothing tells how deep the valley is."""


class Neighbourhoods(NamedTuple):
    """Neighbourhood search by assumptions."""

    delay: float = 0.02
    """The first cores come sooner still, and often end an easy search."""
    first_share: float = 0.1
    """Of the decisions, free at first. Too small a share is cheaper to correct than too large."""
    fewest_conflicts: int = 100
    """A round's budget is at least this, and at first twice this."""
    seconds: float = 0.01
    """How long a question should take, so that there are many rounds."""
    seconds_per_variable: float = 4e-7
    """More for a larger formula: a few times as long as finding any solution must take."""
    pace_memory: float = 0.8
    """How much of the budget is left after a time-out, as one round's time is noisy."""
    stall: int = 30
    """Budgets grow by their first size with every so many rounds that gain nothing."""
    retreat: int = 4
    """The stride is divided by this after a failure, to be 1 within a few rounds."""
    releasing: float = 0.25
    """The share of rounds that also free what rules out a better solution at once."""
    releases: int = 6
    """How many cores such a round looks at. Each frees that share of the decisions again."""
    release_conflicts: int = 5
    """The budget for each: only what propagation refutes is of interest."""
    drift_after: int = 3
    """Rounds without a gain, after which it is worth moving among equal solutions."""
    drifting: float = 0.5
    """The share of rounds that then do."""
    slacks: tuple[float, ...] = (0.003, 0.01, 0.03, 0.1)
    """How far a decision that is kept near its value may move, as shares of its range."""
    catch_up_conflicts: int = 1000
    """The budget for finding the literals of a solution that came from elsewhere."""
    steering_steps: int = 24
    """A term of the cost with more values is lowered in larger steps."""
    steering_conflicts: int = 30
    """After about this many, the engine goes by its own conflicts."""


class Recompiling(NamedTuple):
    """Neighbourhood search by compiling again."""

    delay: float = 0.03
    """Its rounds cost most, so it comes after the other strategies."""
    first_decisions: int = 12
    """How many are free at first, since a part that is too large is costly to find out."""
    first_share: float = 0.2
    """And at most this share of them."""
    shifts: tuple[tuple[str, float, float], ...] = (("random", 1.0, 0.01), ("graph", 0.35, 0.03))
    """Arms that move many amounts a little: a selector, their share, and that of their range."""
    clauses: int = 40_000
    """The comfortable size of a part's formula at first: about a tenth of a second's work."""
    oversize: int = 5
    """A part that is estimated at this many times more is not encoded."""
    constraints: int = 4000
    """A part with more is not compiled at first."""
    model_share: float = 1 / 6
    """Unless it is at most this share of the model, of which any part may be that large."""
    conflicts: int = 500
    """A round's budget at first, which takes about as long as compiling the part."""
    trivial: float = 0.05
    """With less than this share of it used, compiling was nearly all, and the part grows more."""
    seconds: float = 0.06
    """A round is easy if it takes no more than this."""
    overhead: float = 3.0
    """Or no more than this many times the quickest, in a model where all are slow."""
    stall: int = 15
    """Budgets grow by their first size with every so many rounds that gain nothing."""
    boldness: int = 2
    """After a gain, a round asks for this many times as much, since it has few questions."""
    drift_after: int = 1
    """Rounds without a gain, after which it is worth moving among equal solutions."""
    drift_conflicts: int = 125
    """The budget for such a move."""
    compiling: float = 0.02
    """Seconds added to a round's search when styles are compared, for the part's compilation."""
    near: float = 0.6
    """The share of rounds that start from the current values. The rest can find other ones."""


class LocalSearch(NamedTuple):
    """Local search's share of the time. The rates of its annealing are in `local/annealing.py`."""

    import_seconds: float = 0.05
    """Loading its modules and its kernel, and a first round."""
    item_seconds: float = 2.8e-5
    """Setting it up, for each variable and constraint."""
    head_start: float = 0.25
    """Others first get this share of that time, so that an easy model never pays for it."""
    late_start: float = 8.0
    """It starts at this many times that time, by when the formula has been tried; unless it has a
    tour or packing to keep whole, or weighted sums dominate and there is no solution yet."""
    unanswered_start: float = 2.0
    """Or at this many, while an objective has no solution: such a search is far from its end."""
    value_seconds: float = 3e-5
    """Simplifying a circuit, an all-different or a packing, for each value of each variable."""
    early_ratio: float = 1.6
    """It starts before simplifying if that takes this many times longer than its own set-up."""
    early_first_share: float = 0.1
    """It then has this share of simplifying's time to find a first solution."""
    early_share: float = 0.3
    """And this share for each better one."""
    step_seconds: float = 1e-8
    """A counted step of the kernel."""
    first_claim: float = 2.0
    """Where it finds a first solution at all, it mostly does so at once."""
    first_patience: float = 0.15
    """So that claim is a quarter after this many seconds of its own, or its set-up's if more."""
    least_first_claim: float = 0.1
    """And it ends at this."""
    claim: float = 0.25
    """Longer rounds of annealing still gain after a long pause."""


class Construction(NamedTuple):
    """First solutions by propagation."""

    urgencies: tuple[float, ...] = (1.0, 0.5, 0.0)
    """For each try: the weight of a task's latest start in its priority, against its earliest."""
    conflicts: int = 20
    """For the first round of tries. A greedy rule that needs many more is the wrong one."""
    steps: int = 2_000_000_000
    """The propagators' steps for one try: enough to place ten thousand tasks, in seconds."""
    rounds: int = 3
    """While there is no solution, each round has ten times the conflicts of the last."""


class Schedules(NamedTuple):
    """Neighbourhoods of a schedule."""

    head_start: float = 1.0
    """Seconds before the general heuristics join in: on a schedule they seldom do better."""
    head_start_per_task: float = 0.008
    """More for a larger one, on which a single round of theirs takes seconds."""
    margins: tuple[float, ...] = (0.1, 0.3, 1.0)
    """How far free tasks may leave the time that they span, as shares of that."""
    first_tasks: int = 20
    """How many are free at first."""
    first_share: float = 0.5
    """And at most this share of them."""
    windows: tuple[int, ...] = (2, 4, 16)
    """Scattered tasks, or a machine's, come from a window of so many times as many."""
    few_resources: int = 2
    """With no more, the tasks of one are much the same as a window of time."""
    conflicts: int = 100
    """A round's budget, which takes about as long as opening its engine and finding a solution."""
    steps: int = 100_000_000
    """And the propagators' steps for one question, which are enough for one large schedule."""
    pairing: float = 0.5
    """The share of rounds that settle a clash by ordering two tasks. The rest start one."""
    drift_after: int = 3
    """Rounds without a gain, after which it is worth moving among equal schedules."""
    stall: int = 50
    """Budgets grow by their first size with every so many rounds that gain nothing."""
    drifting: float = 0.5
    """The share of rounds that take any schedule of the same cost, from then on."""


class Projects(NamedTuple):
    """Reordering a whole project. Times are in lengths of an average task."""

    steps: int = 2_000_000
    """For one round, which draws each of the next three anew."""
    moved: tuple[int, ...] = (2, 6, 20)
    """The most tasks that shift before a pass."""
    reaches: tuple[float, ...] = (1.0, 3.0, 10.0)
    """How far they shift."""
    heats: tuple[float, ...] = (0.0, 0.03, 0.15)
    """How much longer a schedule may be, and still be gone on from."""
    step_seconds: float = 3e-9
    """A counted step of the kernel."""
    claim: float = 0.4
    """As much as a neighbourhood search."""
    refusals: int = 3
    """So many in a row show that the model has rules which the kernel does not see."""


class Rival(NamedTuple):
    """The second formula, where neither the eager nor the mixed one is clearly better."""

    wait: float = 6.0
    """The first has this many times as long as making the second takes."""
    stalled: float = 0.3
    """And the second is made only when this share of the time so far has brought no gain."""


class Shrinking(NamedTuple):
    """Compiling again under a better bound."""

    sizeable: int = 200_000
    """With fewer clauses, only narrower integers are worth another compilation."""
    smaller: int = 4
    """A formula must be this many times smaller to make up for the loss of what was learnt."""
    rest: float = 10.0
    """Attempts are this many times their own cost apart."""
    backoff: float = 0.25
    """And further apart by this share of the time so far, so that a long run has few."""


class Listing(NamedTuple):
    """Listing, counting and fixed search. Work is counted in NumPy's operations on one number."""

    quick_conflicts: int = 10_000
    """MiniSat takes questions up to this budget, since it answers easy ones in half the time."""
    budgets: tuple[int, ...] = (1000, 2000, 7000)
    """The first tries at a question that must be settled. No solution waits for more than one."""
    slice: int = 20_000
    """The later tries. The link is looked at after each."""
    blocks: int = 256
    """A region narrows when it has this many blocking clauses. That costs one refutation."""
    stale_blocks: int = 3000
    """Engines are renewed once they hold this many needless clauses, which slow propagation."""
    stale_share: float = 0.1
    """On a large formula, not before those are this share of it: loading takes time."""
    first_budget: int = 500
    """Conflicts for fixed search's question about a branch, doubled when one goes unanswered."""
    conflicts_a_node: int = 50
    """Unanswered questions may waste this many for each node: about the node's own time."""
    nodes_a_pause: int = 200
    """Between chances to report the solutions that wait, and to look at the link."""
    wide: int = 32
    """With more values than this, a variable's refuted ends are cut off in growing strides."""
    trial_solutions: int = 300
    """After this many, backtracking is considered. A shorter listing never loads NumPy."""
    trial_conflicts: int = 2000
    """Or after this many conflicts, which take about as long."""
    free_work: float = 2e8
    """Backtracking takes over anyway if it needs no more than this: a third of a second."""
    solution_work: int = 50_000
    """What one solution from a SAT engine costs, at the least."""
    conflict_work: int = 10_000
    """What each of its conflicts adds."""
    most_work: float = 1e12
    """In a larger tree, solutions may lie too far apart for an average to say anything."""
    work_seconds: float = 2e-9
    """What one operation takes."""
    planning_seconds: float = 0.2
    """Loading NumPy and estimating the tree. A formula that takes longer to make waits for this."""
    planning_wait: float = 5.0
    """Otherwise the others first get this many times that."""
    small_model: int = 3000
    """With more variables and constraints, backtracking is tried only for listing."""
    few_bits: int = 48
    """Likewise if it takes more bits to name the decisions' values."""
    overrun: float = 4.0
    """The search for one solution, or the best, is given up at this many times its estimate."""
    branches: int = 8192
    """Columns in a table: enough to hide the cost of a NumPy call, and few enough for the cache."""
    held_values: int = 1 << 23
    """Tables are narrower where those of all the levels would hold more numbers than this."""
    masked_width: int = 64
    """With at most so many values, excluded ones are struck from a mask and never generated."""
    sample: int = 400
    """Branches that the estimate follows at each level: a few milliseconds in all."""


class Relaxation(NamedTuple):
    """Exact branch and cut, and when the linear program is made at all."""

    loading: float = 0.25
    """Seconds that importing NumPy and HiGHS takes. Most searches end without them."""
    seconds_per_item: float = 4e-5
    """What making the rows and a first solve add for each template, literal and integer."""
    few_terms: int = 3
    """The bound on a cost of no more terms, such as a makespan, is seldom tight."""
    promising_wait: float = 0.3
    """If long weighted sums dominate, the others first get this many times the setup's cost."""
    first_wait: float = 2.0
    """Or this many while there is no solution, which they mostly find sooner."""
    suited_wait: float = 4.0
    """Or this many, if rows can say all of it and its cost is a long sum."""
    wait: float = 8.0
    """Or this many, if only its cost is a long sum."""
    long_wait: float = 15.0
    """Or else this many."""
    trial: float = 0.4
    """Its strategies share one trial. After this many times the setup's cost without a gain, they
    keep a quarter of their weights: where the program wins, it mostly does so at once."""
    long_trial: float = 3.0
    """Or this many, where long sums dominate and the bound is telling."""
    telling_gap: float = 0.75
    """It is telling if the gap is at most this share of what the cost is above its least."""
    tight_gap: float = 0.05
    """The relaxation is tight if the gap is at most this share of the cost, and of what the cost
    is above its least."""
    doublings: float = 6.0
    """The tree is ending if so many doublings of its time would close the gap."""
    ending_weight: float = 6.0
    """Its weight then: about as much as all the others together."""
    tight_weight: float = 1.5
    """With a tight relaxation, it is likelier than clause learning to prove the optimum."""
    loose_weight: float = 0.04
    """Otherwise it gets a few percent of the time, in case a better solution changes that."""
    conflicts: int = 60
    """For the oracle to complete or refute a node, where the rows leave something out."""
    oracle_share: float = 0.5
    """The oracle's fruitless questions may take this share of the tree's own time."""
    refutation_waste: float = 1 / 3
    """A refutation closes a node, so only this share of its time counts as fruitless."""
    noises: tuple[float, ...] = (0.01, 0.3)
    """How much the order in which the oracle follows the relaxation is shuffled, by turns."""


class Mip(NamedTuple):
    """Looking for solutions in the linear program."""

    seconds: float = 0.08
    """For one part: some hundreds of nodes, and ten times what setting it up costs."""
    nodes: int = 100
    """The same for a part that HiGHS searches, most of whose time goes on the root."""
    patience: int = 40
    """Both grow by as much again with every so many parts that bring nothing."""
    easy: float = 0.25
    """A part that ends within this share of its time was much too small."""
    cutting: float = 0.4
    """Cuts get this share of the parts' time: on a large program they take seconds to end."""
    parts_weight: float = 4.0
    """With a tight relaxation, its parts gain far more than those that clauses can search."""
    whole_weight: float = 1.0
    """HiGHS's own search is slower to start, and pays on models that the parts do not suit."""
    whole_wait: float = 1.5
    """It waits this many times the setup's cost longer than the others."""
    stale: float = 0.3
    """Weights fall with the seconds since a gain, down to this share if the relaxation is tight."""


class Lattice(NamedTuple):
    """Branching on a reduced basis of hard equations."""

    seconds: float = 2e-7
    """What a reduction takes, for each unit of its number of variables to the fourth power."""
    longest: float = 5.0
    """The reductions cannot be interrupted, so they are left out if they would take longer."""
    weight: float = 8.0
    """Where it applies, nothing else is likely to find a solution."""


class Settings(NamedTuple):
    """All of them."""

    scheduling: Scheduling = Scheduling()
    engines: Engines = Engines()
    encoding: Encoding = Encoding()
    first: First = First()
    descent: Descent = Descent()
    cores: Cores = Cores()
    bandit: Bandit = Bandit()
    selectors: Selectors = Selectors()
    excursions: Excursions = Excursions()
    neighbourhoods: Neighbourhoods = Neighbourhoods()
    recompiling: Recompiling = Recompiling()
    local_search: LocalSearch = LocalSearch()
    construction: Construction = Construction()
    schedules: Schedules = Schedules()
    projects: Projects = Projects()
    rival: Rival = Rival()
    shrinking: Shrinking = Shrinking()
    relaxation: Relaxation = Relaxation()
    mip: Mip = Mip()
    lattice: Lattice = Lattice()
    listing: Listing = Listing()
