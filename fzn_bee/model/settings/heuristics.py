"""The searches that only look for solutions."""

from fzn_bee.model.settings.thresholds import Thresholds


class Bandit(Thresholds):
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


class Selectors(Thresholds):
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


class Excursions(Thresholds):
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


class Neighbourhoods(Thresholds):
    """Neighbourhood search by assumptions."""

    delay: float = 0.02
    """The first cores come sooner still, and often end an easy search."""
    first_share: float = 0.1
    """Of the decisions, free at first. Too small a share is cheaper to correct than too large."""
    fewest_conflicts: int = 100
    """A round's budget is at least this, and at first twice this."""
    seconds: float = 0.005
    """How long a question should take, so that there are many rounds."""
    seconds_per_variable: float = 2e-7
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


class Recompiling(Thresholds):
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


class LocalSearch(Thresholds):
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
    unsuited_patience: float = 0.25
    """Only this share of the set-up's, if it has no tour or packing and sums do not dominate."""
    least_first_claim: float = 0.1
    """And it ends at this."""
    claim: float = 0.25
    """Longer rounds of annealing still gain after a long pause."""


class Construction(Thresholds):
    """First solutions by propagation."""

    urgencies: tuple[float, ...] = (1.0, 0.5, 0.0)
    """For each try: the weight of a task's latest start in its priority, against its earliest."""
    conflicts: int = 20
    """For the first round of tries. A greedy rule that needs many more is the wrong one."""
    steps: int = 2_000_000_000
    """The propagators' steps for one try: enough to place ten thousand tasks, in seconds."""
    rounds: int = 3
    """While there is no solution, each round has ten times the conflicts of the last."""


class Schedules(Thresholds):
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
    climb: int = 15
    """An excursion may climb this percentage of the gap. The last gains only shift tasks a little,
    and say nothing of what another order of the jobs costs."""


class Projects(Thresholds):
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


class Shops(Thresholds):
    """Annealing a whole shop."""

    batch: int = 2_000_000
    """The kernel's steps at one temperature: some milliseconds' work."""
    per_clock_step: int = 400
    first_batches: float = 10.0
    growth: float = 1.3
    most_batches: float = 1000.0
    """Each cooling takes longer than the last, up to this."""
    heats: tuple[float, ...] = (0.15, 0.5, 1.5)
    """Where it starts. The unit is the cost of delaying a term by an average task, times the square
    root of the number of terms."""
    cooling: float = 0.03
    """It ends at this share of that."""
    reaches: tuple[int, ...] = (6, 12, 24)
    """An operation shifts by at most so many places for each that runs at the same time."""
    claim: float = 0.4
    """As much as a neighbourhood search."""
    refusals: int = 3
    """So many in a row show that the model has rules which the shop lacks."""


class Mip(Thresholds):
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
