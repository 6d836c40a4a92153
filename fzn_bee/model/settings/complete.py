"""The searches that can end in a proof."""

from fzn_bee.model.settings.thresholds import Thresholds


class First(Thresholds):
    """The search for a first solution."""

    guided_conflicts: int = 800
    """The annotation's order holds for about this many conflicts."""
    guided_claim: float = 0.8
    """The quick engine's weight once it has had `quick_seconds`, if there is an annotation."""
    guided_seconds: float = 10.0
    """That has halved after this long."""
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


class Descent(Thresholds):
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


class Symmetry(Thresholds):
    """Finding symmetries for the prover to break."""

    wait: float = 1.5
    """Most searches end sooner, and this one loads NumPy."""
    wait_per_constraint: float = 4e-4
    """About twenty times what it takes to see that a model has no symmetry."""
    edge_seconds: float = 5e-9
    """What following an edge of the model's graph takes."""
    stalled: float = 0.5
    """Symmetries are sought and used only while this share of the time has brought no gain.
    Breaking them may rule out the best solution's neighbours, where the next gain is likeliest."""
    seconds: float = 0.1
    """Its weight starts at 1, and has halved after this much time of its own."""
    clauses: int = 20_000
    """It stops once it has added so many more clauses than the formula has."""


class Cores(Thresholds):
    """Lower bounds from cores."""

    loading_delay: float = 1 / 3
    """It waits this share of the time that loading the prover takes, which it may not need."""
    quick_conflicts: int = 300
    """Most cores are easy, and go to the quick engine. Past this, one counts as hard."""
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


class Subproblems(Thresholds):
    """Textbook problems within a model."""

    wait: float = 0.15
    wait_per_constraint: float = 1e-4
    """About twenty times what it takes to see that a model has none."""
    weight: float = 16.0
    seconds: float = 0.25
    """Its weight has halved after this much time of its own."""
    steps_per_bin: int = 4
    """A cost that has more steps is not that of the bins."""
    capacity_terms: int = 2
    """A cost of no more terms may limit the bins' capacity."""
    stalled: float = 0.3
    """Smaller bins are tried once this share of the time has brought no gain."""
    cells: int = 30_000_000
    """Items times the capacity: the most that one knapsack may take."""
    dives: int = 20
    conflicts: int = 200
    """For fitting the rest of the model around one's solution."""


class Network(Thresholds):
    """Branch and bound on a cost function network."""

    batch: int = 5_000_000
    """The kernel's steps between looks at the clock: about 20 ms."""
    per_clock_step: int = 200
    claim: float = 3.0
    """Once that of a new subproblem has faded."""
    horizon: float = 30.0
    """It claims less if, at its pace so far, the tree would take more than these seconds."""
    refused: float = 0.2
    """The factor on that once the model has refused an assignment, and a proof is unlikely."""
    least_claim: float = 0.05


class Listing(Thresholds):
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


class Relaxation(Thresholds):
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
    """Or this many, if long sums bound its cost, or rows can say all and the cost is one."""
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
    touring_weight: float = 4.0
    """Or this, on tours and routes, which clause learning hardly ever proves."""
    loose_weight: float = 0.04
    """Otherwise it gets a few percent of the time, in case a better solution changes that."""
    telling_weight: float = 0.4
    """Or this much more in a long search, if the bound is telling: only a tree that has had some
    seconds can be seen to be ending."""
    telling_seconds: float = 20.0
    """That weight builds up over this long."""
    pairs_weight: float = 3.0
    """And this much more for its first second or so, where the cost is on pairs. Clauses bound
    such a cost poorly, and its cuts often leave a small tree."""
    tree_weight: float = 2.0
    """Its weight when its tree is new. A small tree ends before its bound shows any pace."""
    tree_trial: float = 0.3
    """That has halved after this many seconds in the tree."""
    conflicts: int = 60
    """For the oracle to complete or refute a node, where the rows leave something out."""
    oracle_share: float = 0.5
    """The oracle's fruitless questions may take this share of the tree's own time."""
    refutation_waste: float = 1 / 3
    """A refutation closes a node, so only this share of its time counts as fruitless."""
    noises: tuple[float, ...] = (0.01, 0.3)
    """How much the order in which the oracle follows the relaxation is shuffled, by turns."""


class Lattice(Thresholds):
    """Branching on a reduced basis of hard equations."""

    seconds: float = 2e-7
    """What a reduction takes, for each unit of its number of variables to the fourth power."""
    longest: float = 5.0
    """The reductions cannot be interrupted, so they are left out if they would take longer."""
    weight: float = 8.0
    """Where it applies, nothing else is likely to find a solution."""
