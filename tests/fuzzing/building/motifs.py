"""Groups of constraints as flattening leaves them, which the compiler treats specially."""

from itertools import combinations
from math import prod

from fzn_bee.model.signatures import GATES, REIFIABLE
from tests.fuzzing.building.builtin_builders import BUILTIN_BUILDERS, Builder, conclude, weights_for
from tests.fuzzing.building.draft import LARGEST, Draft
from tests.fuzzing.building.global_builders import distinct_integers
from tests.fuzzing.functions import FUNCTIONS, dot, result_position


def define_sum(draft: Draft, variables: list[int]) -> int | None:
    """A variable that equals a random linear form of these."""
    weights, offset = weights_for(draft, variables), draft.rng.choice((0, 0, 1, -3))
    total = draft.result(lambda value_of: dot(weights, [*map(value_of, variables)]) + offset)
    if total is not None:
        sign = draft.rng.choice((1, -1))
        signed = [sign * weight for weight in (*weights, -1)]
        draft.post("int_lin_eq", signed, [*variables, total], -sign * offset, defines=total)
    return total


def _use_in_sum(draft: Draft, booleans: list[int]) -> None:
    terms = [draft.integer() for _ in range(draft.rng.randrange(3))]
    for boolean in booleans:
        conclude(draft, "bool2int", [boolean])
        terms.append(draft.constraints[-1].args[1])
    draft.rng.shuffle(terms)
    if draft.chance(0.5):
        define_sum(draft, terms)
    else:
        weights = weights_for(draft, terms)
        draft.post("int_lin_le", weights, terms, dot(weights, draft.values(terms)) + draft.slack())


def _last_result(draft: Draft, name: str) -> int:
    BUILTIN_BUILDERS[name](draft)
    return draft.constraints[-1].args[-1]


def _clique(draft: Draft) -> None:
    for x, y in combinations(distinct_integers(draft), 2):
        if draft.chance(0.5):
            draft.post("int_ne", x, y)
        elif draft.chance(0.9):
            draft.post("int_lin_ne", [1, -1], [x, y], 0)


def _at_most_one(draft: Draft) -> None:
    count = draft.length(2)
    chosen = draft.rng.randint(0, count)
    group = [draft.boolean(place == chosen) for place in range(count)]
    if draft.chance(0.3):
        for pair in combinations(group, 2):
            draft.post("bool_clause", [], list(pair))
    else:
        exact = chosen < count and draft.chance(0.5)
        draft.post("int_lin_eq" if exact else "int_lin_le", [1] * count, group, 1)
    _use_in_sum(draft, group + group[: draft.chance(0.2)])


def _tests_of_one_integer(draft: Draft) -> None:
    x, tests = draft.integer(), []
    for _ in range(draft.length(1)):
        name = draft.rng.choice(("int_eq_reif", "int_eq_reif", "int_ne_reif", "int_le_reif"))
        conclude(draft, name, [x, draft.constant(draft.some_value(x))])
        tests.append(draft.constraints[-1].args[-1])
    _use_in_sum(draft, tests)


def _count(draft: Draft) -> None:
    variables, tests = draft.integers(1), []
    value = draft.constant(draft.some_value(variables[0]))
    for x in variables:
        conclude(draft, "int_eq_reif", [x, value])
        tests.append(draft.constraints[-1].args[-1])
    _use_in_sum(draft, tests)


def _logic(draft: Draft) -> None:
    """Comparisons that feed gates, which feed a clause or a sum."""
    rng = draft.rng
    forms = rng.choice((("_reif",), ("_reif", "_imp")))
    names = [name + form for name in REIFIABLE if name.startswith("int") for form in forms]
    pool = [_last_result(draft, rng.choice(names)) for _ in range(rng.randint(2, 4))]
    for _ in range(rng.randrange(4)):
        name, inputs = rng.choice([*GATES, "bool_eq_reif", "bool_le_reif"]), rng.choices(pool, k=2)
        conclude(draft, name, [inputs] if name.startswith("array") else inputs)
        pool.append(draft.constraints[-1].args[-1])
    used = pool[-rng.randint(1, 3) :]
    if draft.chance(0.5):
        _use_in_sum(draft, used)
    else:
        signs = [draft.planted[used[0]], *(rng.randrange(2) for _ in used[1:])]
        sides = [[b for b, sign in zip(used, signs, strict=True) if sign == s] for s in (1, 0)]
        draft.post("bool_clause", *sides)


def _differences(draft: Draft) -> None:
    """Precedences, which may form cycles."""
    variables = draft.integers(2)
    for _ in variables:
        pair = draft.rng.sample(variables, 2)
        gap = dot((1, -1), draft.values(pair)) + draft.slack()
        if abs(gap) < 2**62:
            draft.post("int_lin_le", [1, -1], pair, gap)


def _duplicate(draft: Draft) -> None:
    """An earlier constraint again, with a result of its own if it has one."""
    if not draft.constraints:
        return
    name, args, *_ = draft.rng.choice(draft.constraints)
    if name in FUNCTIONS or name in GATES or name.endswith(("_reif", "_imp")):
        inputs = list(args)
        del inputs[result_position(name)]
        if name.endswith("_imp") and name[:-4] in REIFIABLE and draft.chance(0.5):
            name = name[:-4] + "_reif"
        conclude(draft, name, inputs)
    elif name.startswith("int_lin"):
        define_sum(draft, list(args[1]))
    else:
        draft.post(name, *args)


def knot(draft: Draft) -> None:
    """Ties two earlier variables together, so that constraints meet one root in several places."""
    rng = draft.rng
    named = [x for x, variable in enumerate(draft.variables) if variable.name]
    if len(named) < 2:
        return
    x, y = sorted(rng.sample(named, 2), key=lambda v: draft.variables[v].boolean)
    if draft.variables[x].boolean:
        draft.post("bool_eq" if draft.planted[x] == draft.planted[y] else "bool_not", x, y)
    elif draft.variables[y].boolean:
        value, names = draft.some_value(x), ("int_eq_reif", "int_ne_reif")
        holds = draft.planted[x] == value
        if draft.chance(0.5):
            args = x, draft.constant(value)
            if (draft.planted[x] <= value) == draft.planted[y]:
                draft.post("int_le_reif", *args, y)
            else:
                draft.post("int_lt_reif", *args[::-1], y)
        else:
            draft.post(names[holds != draft.planted[y]], x, draft.constant(value), y)
    else:
        weights = rng.choice((1, 1, 1, 2, 3)), rng.choice((1, 1, -1, -1, 2, -2))
        if abs(total := dot(weights, draft.values((x, y)))) <= LARGEST:
            draft.post("int_lin_eq", weights, (x, y), total)


def _permutation_sums(draft: Draft) -> None:
    variables = distinct_integers(draft)
    draft.post("bee_all_different", variables)
    for _ in range(draft.rng.randint(1, 3)):
        part = [x for x in variables if draft.chance(0.7)] + [draft.integer()] * draft.chance(0.3)
        if draft.chance(0.3):
            define_sum(draft, part)
        elif abs(total := sum(draft.values(part))) <= LARGEST:
            draft.post("int_lin_eq", [1] * len(part), part, total)


def _subscripts(draft: Draft) -> None:
    """Access to an array of two or three dimensions, whose result is compared with constants."""
    rng = draft.rng
    sizes = [draft.length(2), *(rng.randint(2, 4) for _ in range(rng.choice((1, 1, 2))))]
    strides = [prod(sizes[place + 1 :]) for place in range(len(sizes))]
    subscripts, offset = [draft.integer(within=(1, size)) for size in sizes], sum(strides) - 1
    index = draft.result(lambda value_of: dot(strides, [*map(value_of, subscripts)]) - offset)
    if index is None:
        return
    draft.post("int_lin_eq", [*strides, -1], [*subscripts, index], offset, defines=index)
    table = [rng.randrange(sum(sizes)) for _ in range(prod(sizes))]
    if 1 <= draft.planted[index] <= len(table):
        conclude(draft, "array_int_element", [index, table])
        entry = draft.constraints[-1].args[-1]
        for value in sorted(set(table)) * draft.chance(0.5):
            conclude(draft, "int_eq_reif", [entry, draft.constant(value)])


def _packing(draft: Draft) -> None:
    """Many short constraints that pull one way, so that an optimum takes some proving."""
    rng = draft.rng
    share = rng.random()
    variables = [
        draft.boolean() if draft.chance(share) else draft.integer(within=(0, draft.scale.spread))
        for _ in range(2 * draft.length(2))
    ]
    sign = rng.choice((1, -1))
    for _ in range(rng.randint(1, 2) * len(variables)):
        part = rng.sample(variables, rng.randint(2, 3))
        weights = [sign * rng.choice((1, 1, 1, 2)) for _ in part]
        if abs(total := dot(weights, draft.values(part))) <= LARGEST // 2:
            draft.post("int_lin_le", weights, part, total + rng.randrange(2))


def _view(draft: Draft) -> None:
    define_sum(draft, [draft.integer()])


def _sum(draft: Draft) -> None:
    define_sum(draft, draft.integers())


MOTIFS: dict[str, Builder] = {
    "clique": _clique,
    "at_most_one": _at_most_one,
    "tests_of_one_integer": _tests_of_one_integer,
    "count": _count,
    "logic": _logic,
    "differences": _differences,
    "duplicate": _duplicate,
    "permutation_sums": _permutation_sums,
    "subscripts": _subscripts,
    "packing": _packing,
    "view": _view,
    "sum": _sum,
}
