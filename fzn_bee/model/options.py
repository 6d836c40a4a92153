"""Everything that a user can choose, and every threshold with its reason."""

from typing import Literal, NamedTuple

from fzn_bee.model.settings import Settings

TECHNIQUES = (
    "annotation", "cores", "jumps", "neighbourhoods", "recompiling", "relaxation", "shrinking",
    "local-search", "mip", "construction", "schedules", "backtracking", "lattice", "symmetry",
    "patterns", "tour", "time-index", "cost-network",
)  # fmt: skip
"""The names that `Options.without` takes. "jumps" names nothing, and stays for old scripts."""

MOST_WORKERS = 256
"""Each holds its own formula, so more is surely a slip, and one that could stall a machine."""


class Tuning(NamedTuple):
    """The compiler's thresholds. Answers never depend on them, so tests force both extremes."""

    order_values: int = 5000
    """Integers with more values get binary digits: a difference costs a clause a value."""
    sum_clauses: int = 40_000
    """A sum that needs more in unary form goes to adders, which propagate less."""
    objective_clauses: int = 200_000
    """The same for the objective, whose propagation drives the whole search."""
    pairwise_literals: int = 8
    """A longer at-most-one takes auxiliary variables in place of a clause a pair."""
    product_pairs: int = 4096
    """A product of more pairs of values is shifted and added."""
    schedule_clauses: int = 2_000_000
    """A resource that needs more, time by time, is checked at the tasks' starts instead."""
    circuit_triangles: int = 400_000
    """Past this, positions exclude subtours in place of vertex elimination."""
    decomposed_pairs: int = 20_000
    """A packing or a precedence chain with more pairs of a variable and a value is simplified
    without a literal for each: 20,000 cost about half a second."""
    comfortable_clauses: int = 3_000_000
    """Past this, all the limits above shrink: a million clauses cost about two seconds."""
    paired_boxes: int = 80
    """More boxes stay one constraint, for a propagator that needs no literal for each pair."""
    mixing_clauses: int = 100_000
    """A formula of fewer clauses stays eager, unless its cost would be bounded in binary digits."""
    binary_penalty: int = 20
    """For that choice, a clause among binary digits counts this many times more."""
    mixing_saving: float = 3.3
    """Propagators are used first if they make the formula this many times smaller."""
    rival_saving: float = 2.5
    """And are tried beside the eager formula from this many times on."""
    lazy_values: int = 64
    """In a mixed formula, an integer with more values gets order literals only on demand."""
    lazy_clauses: int = 2000
    """And a template with more clauses goes to a propagator, even if its integers are narrow."""
    lazy_saving: int = 4
    """So does one among several integers whose clauses cost this many times its propagator."""
    lazy_objective: int = 400_000
    """An objective of more clauses counts against the eager formula. Smaller ones learn better."""
    literal_heat: int = 20
    """A bound earns a literal once explained this often for each that its integer has earned."""
    crawling_steps: int = 100
    """Propagation stalls after this many changes for each bound, and an integer is halved."""
    tracing_steps: int = 3_000_000
    """An explanation that takes more is cut short, and blames every literal before it."""
    kept_clauses: int = 40_000
    """Ergo halves its explanations and learnt clauses at about this many."""
    kept_literals: int = 8_000_000
    """Or sooner, if explanations are so long that those would have more literals."""
    kept_entries: int = 500_000
    """A trail with room for more shrinks after each question, or every engine would hold one."""
    ordered_pairs: int = 2000
    """A machine with no more pairs of tasks has a literal for each; others make them on demand."""
    ergo: bool = True
    """Whether propagators run on Ergo where python-sat has it: thrice as fast as CaDiCaL there."""
    portion_clauses: int = 20_000
    """Complete equi-propagation leaves a larger portion to the rules; 0 is no limit."""
    cube_slices: int = 50
    """A cube is split after this many slices of search that find nothing: some ten seconds."""
    recover: bool = True
    """Whether to look for cliques of disequalities and for at-most-one groups in sums."""


class Options(NamedTuple):
    """How to compile and search."""

    solutions: int | None = 1
    """How many solutions of a satisfaction problem to find; None for all."""
    all_optimal: bool = False
    """After proving an optimum, list every other solution that reaches it."""
    time_limit: float | None = None
    """In seconds."""
    seed: int = 0
    workers: int = 1
    simplify: Literal["none", "rules", "sat", "bdd"] = "rules"
    portions: Literal["single", "grouped"] = "grouped"
    sums: Literal["hybrid", "totalizer", "merger"] = "hybrid"
    all_different: Literal["dual", "order"] = "dual"
    engine: Literal["cadical", "kissat", "cryptominisat"] = "cadical"
    int_limit: int | None = None
    """Confines unbounded integers to this far beyond the model's own numbers; None for 64 bits."""
    max_clauses: int | None = None
    """Refuse a larger formula; None for what fits this machine's memory."""
    without: frozenset[str] = frozenset()
    """Some of `TECHNIQUES` to leave out of the search, for measuring what each is worth."""
    cubes: int | None = None
    """How many cubes to begin with. This and each of the next three turn splitting on."""
    split: tuple[str, ...] = ()
    """The names of the variables to split on, in place of `Model.split`."""
    cluster: str | None = None
    """The address of a Dask scheduler."""
    checkpoint: str | None = None
    """A file in which to keep the progress, and from which to resume."""
    encoding: Literal["auto", "eager", "lazy"] = "auto"
    """Whether integer constraints become clauses before the search, or propagators."""
    search: Literal["free", "fixed"] = "free"
    """Whether the search annotation is a hint, or is followed exactly."""
    counting: bool = False
    """Count the solutions, and report none."""
    gap: float | None = None
    """Stop once the objective is within this share of its bound."""
    absolute_gap: float | None = None
    """Stop once the objective is within this distance of its bound."""
    stop_after: int | None = None
    """Stop after this many improving solutions."""
    tuning: Tuning = Tuning()
    settings: Settings = Settings()
