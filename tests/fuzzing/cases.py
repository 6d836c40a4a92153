"""Whole test cases, each a function of its seed."""

from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple, get_args

from fzn_bee.model.options import TECHNIQUES, Options, Tuning
from fzn_bee.model.records import Branching, Model
from tests.fuzzing.brute_force import UndecidedError, all_solutions
from tests.fuzzing.building.builtin_builders import BUILTIN_BUILDERS
from tests.fuzzing.building.draft import Draft, Scale
from tests.fuzzing.building.global_builders import GLOBAL_BUILDERS
from tests.fuzzing.building.motifs import MOTIFS, define_sum, knot

BUILDERS = BUILTIN_BUILDERS | GLOBAL_BUILDERS | MOTIFS

CHOICES: dict[str, tuple[Any, ...]] = {
    field: get_args(annotation)
    for field, annotation in Options.__annotations__.items()
    if get_args(annotation) and all(isinstance(arg, str) for arg in get_args(annotation))
}
"""The options that are one of a few words."""

HIGHEST = 10**9
MOST_SOLUTIONS = 120

SMALL = Scale(magnitude=4, spread=2, longest=4, room=300, slips=0.15)
TINY_SCALES = (
    SMALL,
    SMALL,
    SMALL._replace(spread=1, longest=10),
    SMALL._replace(spread=3, longest=5, room=2000),
    SMALL._replace(magnitude=40, spread=9, longest=3, room=100),
    SMALL._replace(magnitude=2**61),
)
LARGE_SCALES = (
    Scale(magnitude=8, spread=6, longest=14),
    Scale(magnitude=5, spread=2, longest=30),
    Scale(magnitude=100, spread=40, longest=7),
    Scale(magnitude=10**6, spread=10**5, longest=6),
    Scale(magnitude=2**61, spread=2**60, longest=4),
)
_SELECTIONS = ("input_order", "first_fail", "smallest", "largest", "dom_w_deg")
_VALUE_CHOICES = ("indomain_min", "indomain_max", "indomain_split", "indomain_median")


class Case(NamedTuple):
    """A model and the options to solve it under. Without `planted`, brute force judges it."""

    model: Model
    options: Options = Options()
    planted: tuple[int, ...] | None = None


def tiny_case(seed: int | str, names: Sequence[str] = (), scale: Scale | None = None) -> Case:
    """A model for brute force, from these builders or from a few random ones."""
    rng = Random(seed)
    while True:
        chosen = names or _names(rng, rng.choice((1, 2, 2, 3, 4, 6, 9)))
        model = _finish(drafted(rng, scale or rng.choice(TINY_SCALES), chosen))
        try:
            solutions = all_solutions(model)
        except UndecidedError:
            continue
        while len({tuple(row[x] for x in model.outputs) for row in solutions}) > MOST_SOLUTIONS:
            model = model._replace(outputs=model.outputs[1:])
        if len(solutions) > 1 or rng.random() < 0.4:
            return Case(model, _options(rng, model))


def planted_case(seed: int | str, names: Sequence[str] = ()) -> Case:
    """A model too large for brute force, with one known solution."""
    rng = Random(seed)
    draft = drafted(rng, rng.choice(LARGE_SCALES), names or _names(rng, rng.randint(2, 16)))
    model = _finish(draft)
    return Case(model, _options(rng, model), tuple(draft.planted))


def drafted(rng: Random, scale: Scale, names: Sequence[str]) -> Draft:
    """A draft to which each of these builders has added."""
    draft = Draft(rng, scale)
    for name in names:
        draft.faithful = not draft.chance(scale.slips)
        BUILDERS[name](draft)
    draft.faithful = True
    return draft


def _names(rng: Random, count: int) -> list[str]:
    """Draws from a random few, since faults hide where like constraints meet."""
    kinds = rng.choices([*BUILDERS, *3 * [*MOTIFS], *GLOBAL_BUILDERS], k=rng.randint(2, 12))
    return rng.choices(kinds, k=count)


def _finish(draft: Draft) -> Model:
    """Adds the goal, the outputs and the annotations."""
    rng, objective = draft.rng, None
    for _ in range(rng.choice((0, 0, 0, 1, 1, 2, 3))):
        knot(draft)
    integers = [x for x, variable in enumerate(draft.variables) if not variable.boolean]
    if integers and draft.chance(0.5):
        objective = rng.choice(integers[-3:] if draft.chance(0.5) else integers)
        if draft.chance(0.3):
            objective = define_sum(draft, list(range(min(len(draft.variables), 40))))
        elif draft.chance(0.5):
            objective = define_sum(draft, rng.choices(integers, k=draft.length(1)))
    named = [x for x, variable in enumerate(draft.variables) if variable.name]

    def some(share: float) -> tuple[int, ...]:
        return tuple(x for x in named if draft.chance(share))

    declared = tuple(x for x in named if not draft.variables[x].introduced)
    search = [
        Branching(some(0.5), rng.choice(_SELECTIONS), rng.choice(_VALUE_CHOICES))
        for _ in range(rng.choice((0, 0, 1, 2)))
    ]
    warm_start = [(x, draft.some_value(x) + draft.chance(0.1)) for x in some(0.6)]
    if draft.chance(0.5):
        rng.shuffle(draft.constraints)
    return Model(
        tuple(draft.variables),
        tuple(draft.constraints),
        outputs=rng.choice((tuple(named), declared, declared, some(0.5), some(0.2))),
        objective=objective,
        maximize=objective is not None and draft.chance(0.5),
        search=tuple(search),
        warm_start=tuple(warm_start) if draft.chance(0.2) else (),
    )


def _options(rng: Random, model: Model) -> Options:
    options = Options(seed=rng.randrange(100), tuning=_tuning(rng, model))
    changed = {field: rng.choice(words) for field, words in CHOICES.items() if rng.random() < 0.5}
    if rng.random() < 0.3:
        changed["simplify"] = options.simplify
    if model.objective is None:
        changed["solutions"] = rng.choice((None, None, 1, 1, 3))
    else:
        changed["all_optimal"] = rng.random() < 0.4
    if rng.random() < 0.4:
        changed["without"] = frozenset(rng.sample(TECHNIQUES, rng.randint(1, 2)))
    return options._replace(**changed)


def _tuning(rng: Random, model: Model) -> Tuning:
    """Thresholds at their extremes. The upper one only if no number is large enough to hurt."""
    ends = [abs(end) for variable in model.variables for pair in variable.domain for end in pair]
    narrow = max(ends, default=0) < 200 and len(model.variables) < 40
    share = rng.choice((0, 0.3, 0.6))
    changed: dict[str, Any] = {}
    for field, default in Tuning._field_defaults.items():
        if rng.random() >= share:
            continue
        if isinstance(default, bool):
            changed[field] = not default
        else:
            changed[field] = rng.choice((0, 0, rng.randint(1, 30), HIGHEST if narrow else default))
    # With a large budget or none, complete equi-propagation takes exponential time by design.
    return Tuning(**changed)._replace(portion_clauses=rng.choice((1, 100, 400, 1000)))
