"""Tiny and planted models, with every constraint that can be on propagators, on both engines."""

from random import Random

from tests.fuzzing.cases import Case, planted_case, tiny_case
from tests.fuzzing.explanations import random_tuning
from tests.fuzzing.kinds import Kind
from tests.fuzzing.oracles import judge
from tests.fuzzing.printing import printed
from tests.fuzzing.shrinking import simpler_cases

LAZY_THRESHOLDS = (
    "ergo",
    "literal_heat",
    "crawling_steps",
    "tracing_steps",
    "ordered_pairs",
    "kept_clauses",
    "kept_entries",
)


def lazily(case: Case) -> Case:
    rng = Random(case.options.seed)
    rare = random_tuning(rng)
    tuning = case.options.tuning._replace(
        lazy_values=rng.choice((0, 0, 4, 64)),
        paired_boxes=rng.choice((0, 80)),
        **{field: getattr(rare, field) for field in LAZY_THRESHOLDS},
    )
    options = case.options._replace(encoding="lazy", engine="cadical", tuning=tuning)
    return case._replace(options=options)


def make(seed: str) -> Case:
    return lazily((planted_case if Random(seed).random() < 0.2 else tiny_case)(seed))


KIND = Kind(make, judge, 3, simpler_cases, printed)
