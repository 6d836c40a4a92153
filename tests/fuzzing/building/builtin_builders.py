"""Random calls of the builtins. Each holds for the planted values while the draft is faithful."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.model.records import Constraint, domain_of, union
from fzn_bee.model.signatures import GATES, REIFIABLE, SIGNATURES
from tests.fuzzing.building.draft import LARGEST, Draft
from tests.fuzzing.functions import FUNCTIONS, dot, result_of, result_position

Arguments = Callable[[Draft], tuple[Any, ...]]
Builder = Callable[[Draft], None]


def weights_for(draft: Draft, variables: list[int]) -> list[int]:
    """Coefficients of one of several styles, which keep the planted sum within 64 bits."""
    rng = draft.rng
    draw = rng.choice(
        (
            lambda: 1,
            lambda: rng.choice((1, -1)),
            lambda: rng.choice((1, -1)),
            lambda: rng.randint(-3, 3),
            lambda: rng.randint(1, 9),
            lambda: 3 * rng.randint(-2, 4),
            draft.number,
        )
    )
    limits = [LARGEST // 4 // len(variables) // (abs(x) + 1) for x in draft.values(variables)]
    return [max(-limit, min(limit, draw())) for limit in limits]


def _comparison(gap: Callable[[Draft], int]) -> Arguments:
    def arguments(draft: Draft) -> tuple[int, int]:
        other = draft.constant if draft.chance(0.3) else draft.integer
        x = draft.integer()
        if not draft.faithful and draft.chance(0.5):
            return x, other(draft.some_value(x))
        if draft.chance(0.5):
            return x, other(draft.planted[x] + gap(draft))
        return other(draft.planted[x] - gap(draft)), x

    return arguments


def _nonzero(draft: Draft) -> int:
    return 0 if draft.slips() else draft.rng.choice((1, -1)) * (1 + draft.slack())


def _linear(gap: Callable[[Draft], int], terms: Callable[[Draft], list[int]]) -> Arguments:
    def arguments(draft: Draft) -> tuple[Any, ...]:
        variables = terms(draft)[: 2 if draft.chance(0.25) else None]
        weights = weights_for(draft, variables)
        return weights, variables, dot(weights, draft.values(variables)) + gap(draft)

    return arguments


def _boolean_pair(*pairs: tuple[int, int]) -> Arguments:
    return lambda draft: tuple(map(draft.boolean, draft.rng.choice(pairs)))


def _clause(draft: Draft) -> tuple[list[int], list[int]]:
    sides: tuple[list[int], list[int]] = [], []
    for variable in draft.booleans():
        draft.rng.choice(sides).append(variable)
    if draft.faithful and not EVALUATORS["bool_clause"](draft.planted, *sides):
        side = draft.rng.randrange(2)
        sides[side].append(draft.boolean(1 - side))
    return sides


def _membership(draft: Draft) -> tuple[Any, ...]:
    x = draft.integer()
    ends = sorted(draft.some_value(x) for _ in range(2 * draft.rng.randrange(4)))
    members = union(zip(ends[::2], ends[1::2], strict=True))
    return x, members if draft.slips() else union([*members, *domain_of([draft.planted[x]])])


def _parity(draft: Draft) -> tuple[list[int]]:
    variables = draft.booleans()
    if draft.faithful and sum(draft.values(variables)) % 2 == 0:
        variables.append(draft.boolean(1))
    return (variables,)


def _lexicographic(strict: bool) -> Arguments:
    def arguments(draft: Draft) -> tuple[list[int], list[int]]:
        pick = draft.boolean if draft.chance(0.3) else draft.integer
        xs = [pick() for _ in range(draft.length())]
        shared = draft.rng.randint(0, len(xs))
        ys = [pick(value) for value in draft.values(xs[:shared])]
        ys += [pick() for _ in range(len(xs) - shared + draft.rng.choice((0, 0, 0, 1, -1)))]
        if draft.faithful and draft.values(xs) > draft.values(ys):
            return ys, xs
        if draft.faithful and strict and draft.values(xs) == draft.values(ys):
            ys.append(pick())
        return xs, ys

    return arguments


RELATIONS: dict[str, Arguments] = {
    "int_eq": _comparison(lambda draft: 0),
    "int_ne": _comparison(_nonzero),
    "int_le": _comparison(Draft.slack),
    "int_lt": _comparison(lambda draft: 1 + draft.slack()),
    "int_lin_eq": _linear(lambda draft: min(0, draft.slack()), Draft.integers),
    "int_lin_ne": _linear(_nonzero, Draft.integers),
    "int_lin_le": _linear(Draft.slack, Draft.integers),
    "bool_lin_le": _linear(Draft.slack, Draft.booleans),
    "bool_eq": _boolean_pair((0, 0), (1, 1)),
    "bool_le": _boolean_pair((0, 0), (0, 1), (1, 1)),
    "bool_lt": _boolean_pair((0, 1)),
    "bool_clause": _clause,
    "set_in": _membership,
    "array_bool_xor": _parity,
    "bee_lex_less": _lexicographic(strict=True),
    "bee_lex_lesseq": _lexicographic(strict=False),
}


def _inputs(draft: Draft, name: str) -> list[Any]:
    """The arguments of a function or a gate, less its result."""
    if name.endswith("element"):
        kind = SIGNATURES[name][1]
        entry = {"K": draft.number, "I": draft.integer, "B": draft.boolean}[kind]
        if name == "array_bool_element":
            array = [draft.constant(draft.chance(0.5) * 1, True) for _ in range(draft.length(1))]
        else:
            array = [entry() for _ in range(draft.length(draft.faithful))]
        return [draft.integer(within=(1, max(1, len(array)))), array]
    if name == "int_pow" and draft.chance(0.8):
        return [draft.integer(), draft.integer(within=(-2, 4))]
    if name == "bool_lin_eq":
        variables = draft.booleans()
        return [weights_for(draft, variables), variables]
    kinds = list(SIGNATURES[name])
    del kinds[result_position(name)]
    draw = {"b": draft.boolean, "i": draft.integer, "B": draft.booleans, "I": draft.integers}
    return [draw[kind]() for kind in kinds]


def conclude(draft: Draft, name: str, inputs: list[Any]) -> None:
    """Post a function, a gate or a reified relation of these inputs, with a result to suit."""
    position = result_position(name)

    def around(result: int) -> tuple[Any, ...]:
        return *inputs[:position], result, *inputs[position:]

    if SIGNATURES[name][position] == "i":
        result = draft.result(partial(result_of, Constraint(name, around(-1))))
    else:
        fitting = [b for b in (0, 1) if EVALUATORS[name]([*draft.planted, b], *around(-1))]
        result = draft.truth(draft.rng.choice(fitting or [0]))
    if result is not None:
        draft.post(name, *around(result), defines=result if draft.chance(0.7) else -1)


def relation(name: str, arguments: Arguments) -> Builder:
    """The builder of a constraint that has no result."""
    return lambda draft: draft.post(name, *arguments(draft))


def _function(name: str) -> Builder:
    return lambda draft: conclude(draft, name, _inputs(draft, name))


def _reified(name: str, form: str) -> Builder:
    def build(draft: Draft) -> None:
        faithful, draft.faithful = draft.faithful, draft.chance(0.3)
        inputs = list(RELATIONS[name](draft))
        draft.faithful = faithful
        conclude(draft, name + form, inputs)

    return build


BUILTIN_BUILDERS: dict[str, Builder] = {
    **{name: relation(name, arguments) for name, arguments in RELATIONS.items()},
    **{name + form: _reified(name, form) for name in REIFIABLE for form in ("_reif", "_imp")},
    **{name + form: _function(name + form) for name in GATES for form in ("", "_imp")},
    **{name: _function(name) for name in FUNCTIONS},
}
