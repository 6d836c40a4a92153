"""Judges the propagators on a tiny program: each explanation, and the whole solution set."""

from collections.abc import Callable
from copy import deepcopy
from random import Random
from unittest.mock import patch

from fzn_bee.lazy import kernel
from fzn_bee.model.options import Tuning
from fzn_bee.model.program import Program
from fzn_bee.sat.mixed import Mixed
from tests.fuzzing.programs import Values, ranges, solutions, value

DIVES = 25
MOST_LISTED = 150


def _guesses(rng: Random, program: Program, expected: list[Values]) -> list[tuple[int, int]]:
    """Bounds that close in on a point, which is often a solution, until all is fixed."""
    spans = ranges(program)
    point = rng.choice(expected) if expected and rng.random() < 0.5 else [*map(rng.choice, spans)]
    sides = range(2, 2 * len(spans))
    loose = [(side, value(point, side) - rng.randint(0, 3)) for side in sides]
    exact = [(side, value(point, side)) for side in sides] * (rng.random() < 0.5)
    return rng.sample(loose, len(loose)) + rng.sample(exact, len(exact))


def judge_explanations(rng: Random, program: Program, layer=kernel) -> int:
    """No solution has all the bounds that a propagator says cannot hold. Returns their count."""
    expected, count = solutions(program), 0
    having = {
        (side, bound): {row for row in expected if value(row, side) >= bound}
        for x, span in enumerate(ranges(program))
        for side, first, last in ((2 * x, span[0], span[-1]), (2 * x + 1, -span[-1], -span[0]))
        for bound in range(first + 1, last + 1)
    }
    least = [bound for span in ranges(program) for bound in (span[0], -span[-1])]
    bridge = layer.Bridge(program, lambda variable: None, Tuning())
    for _ in range(DIVES):
        claims, bounds = layer.audit(bridge, _guesses(rng, program, expected))
        for claim in claims:
            rows = [having.get(fact, set()) for fact in claim if fact[1] > least[fact[0]]]
            refuting = set.intersection(*rows) if rows else expected
            assert not refuting, f"wrong explanation: {claim} holds in {min(refuting)}"
        if bounds and not any(map(sum, zip(bounds[::2], bounds[1::2], strict=True))):
            assert tuple(bounds[::2]) in expected, f"not a solution: {bounds[::2]}"
        count += len(claims)
    return count


def _literals(program: Program) -> tuple[Callable[[int, int], int], Callable[[], int]]:
    """A maker of order literals, and a counter of the variables."""
    made: dict[tuple[int, int], int] = {}

    def at_least(x: int, bound: int) -> int:
        span = ranges(program)[x]
        if not span[0] < bound <= span[-1]:
            return 1 if bound <= span[0] else -1
        if (x, bound) not in made:
            made[x, bound] = len(made) + 2
            program.atoms.extend((2 * x, bound, bound - 1, made[x, bound]))
        return made[x, bound]

    return at_least, lambda: len(made) + 1


def judge_listing(rng: Random, program: Program, tuning: Tuning) -> None:
    """An engine lists exactly the solutions, with literals made only as they are needed."""
    expected, found = set(solutions(program)), set()
    at_least, count = _literals(program)
    for x, span in enumerate(ranges(program)):
        if len(span) == 2:  # a formula has a literal for every condition
            at_least(x, span[1])
    clauses = [(1,)]
    engine = Mixed(clauses, program, count, tuning)
    engine.bridge.branch_on_pairs(rng.random() < 0.5)
    while len(found) < MOST_LISTED:
        if (answer := engine.solve((), 50)) is False:
            assert found == expected, f"solution lost: {min(expected - found)}"
            break
        if answer:
            row = tuple(engine.model().integers)
            assert row in expected and row not in found, f"wrong or repeated solution: {row}"
            found.add(row)
            ends = [(-at_least(x, v), at_least(x, v + 1)) for x, v in enumerate(row)]
            clauses.append([literal for pair in ends for literal in pair])
            if rng.random() < 0.2:
                engine.guide(row, ())


def _hurried(engine: Mixed, assumed: list[int], steps: int) -> bool | None:
    """The answer to a question that may run out of steps anywhere."""
    with (
        patch("fzn_bee.sat.mixed.STEPS_PER_CONFLICT", 0),
        patch.object(engine, "least_steps", steps),
    ):
        return engine.solve(assumed, 50)


def judge_questions(rng: Random, program: Program, tuning: Tuning) -> None:
    """One engine answers a series of assumptions, and its cores and consequences are true."""
    program = deepcopy(program)  # it gains literals
    expected, spans = solutions(program), ranges(program)
    at_least, count = _literals(program)
    having = {1: set(expected), -1: set()}

    def literal(x: int, bound: int) -> int:
        made = at_least(x, bound)
        having[made] = {row for row in expected if row[x] >= bound}
        having[-made] = having[1] - having[made]
        return made

    for x, span in enumerate(spans):
        if len(span) == 2:
            literal(x, span[1])
    engine = Mixed([(1,)], program, count, tuning)
    for _ in range(DIVES):
        xs = rng.choices(range(len(spans)), k=rng.randint(0, 5))
        assumed = [rng.choice((1, -1)) * literal(x, rng.choice(spans[x])) for x in xs]
        assumed = [each for each in assumed if abs(each) != 1]
        left = having[1].intersection(*map(having.get, assumed))
        if rng.random() < 0.3:
            implied = engine.consequences(assumed)
            assert all(left <= having[each] for each in implied or [-1] * (implied is None)), (
                f"false consequence: {implied} of {assumed}"
            )
            continue
        answer = _hurried(engine, assumed, rng.randrange(1000)) if rng.random() < 0.4 else None
        while answer is None:
            answer = engine.solve(assumed, 50)
        if answer:
            assert tuple(engine.model().integers) in left, f"wrong solution: under {assumed}"
            continue
        core = engine.core()
        assert set(core) <= set(assumed), f"foreign core: {core} of {assumed}"
        assert not having[1].intersection(*map(having.get, core)), f"false core: {core}"


def random_tuning(rng: Random) -> Tuning:
    """Either engine, with thresholds that bring the rare paths into tiny programs."""
    return Tuning(
        ergo=rng.random() < 0.6,
        literal_heat=rng.choice((0, 1, 20)),
        crawling_steps=rng.choice((0, 100, 100)),
        tracing_steps=rng.choice((0, 10**6, 10**6)),
        ordered_pairs=rng.choice((0, 100)),
        kept_clauses=rng.choice((0, 1000)),
        kept_entries=rng.choice((0, 1000)),
    )
