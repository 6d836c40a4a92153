"""Tiny programs for the propagators: their explanations and solutions against brute force."""

from random import Random

from tests.fuzzing.explanations import (
    judge_explanations,
    judge_listing,
    judge_questions,
    random_tuning,
)
from tests.fuzzing.kinds import Kind
from tests.fuzzing.programs import SKETCHES, programs


def judge(seed: str) -> None:
    rng = Random(seed)
    names = [rng.choice([*SKETCHES])]
    names += rng.choices(("differences", "sum", "choice"), k=rng.randrange(2) * (names != ["tour"]))
    program = next(programs(rng, names))
    judge_explanations(rng, program)
    judge_questions(rng, program, random_tuning(rng))
    judge_listing(rng, program, random_tuning(rng))


KIND = Kind(str, judge)
