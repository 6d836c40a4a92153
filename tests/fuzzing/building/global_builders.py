"""Random calls of the globals. Each holds for the planted values while the draft is faithful."""

from functools import partial
from typing import Any

from fzn_bee.model.records import domain_of
from tests.fuzzing.building.builtin_builders import Arguments, Builder, relation
from tests.fuzzing.building.draft import Draft


def _first_index(draft: Draft) -> int:
    return draft.rng.choice((1, 1, 0, -2, 5))


def _shuffled(draft: Draft, count: int) -> list[int]:
    return draft.rng.sample(range(count), count)


def _indices(draft: Draft, offsets: list[int], first: int, count: int) -> list[int]:
    return [draft.integer(first + offset, (first, first + count - 1)) for offset in offsets]


def distinct_integers(draft: Draft) -> list[int]:
    """Integers with different planted values: often a permutation, or nearly one."""
    count = draft.length()
    if draft.chance(0.6):
        values = count + draft.rng.choice((0, 0, 1, 2))
        return _indices(draft, _shuffled(draft, values)[:count], draft.number(), values)
    variables = draft.integers()
    if draft.faithful:
        return list({draft.planted[variable]: variable for variable in variables}.values())
    return variables


def _all_different_except(draft: Draft) -> tuple[Any, ...]:
    variables = distinct_integers(draft)
    candidates = [0, *map(draft.some_value, variables)]
    exempt = draft.rng.choices(candidates, k=draft.rng.choice((0, 1, 1, 1, 2, 3)))
    variables += [draft.integer(value) for value in exempt * 2 if draft.chance(0.5)]
    return variables, domain_of(exempt)


def _table(draft: Draft) -> tuple[Any, ...]:
    variables = draft.booleans(1) if draft.chance(0.2) else draft.integers(1)
    rows = [
        [draft.number() if draft.chance(0.05) else draft.some_value(x) for x in variables]
        for _ in range(draft.length() * draft.rng.randint(1, 4))
    ]
    if not draft.slips():
        rows.insert(draft.rng.randint(0, len(rows)), draft.values(variables))
    return variables, [cell for row in rows for cell in row]


def _regular(draft: Draft) -> tuple[Any, ...]:
    rng, first = draft.rng, _first_index(draft)
    states, symbols = draft.length(1), rng.randint(1, 4)
    transitions = [rng.randint(0, states) for _ in range(states * symbols)]
    word = [rng.randrange(symbols) for _ in range(draft.length())]
    start = state = rng.randint(1, states)
    for symbol in word:
        cell = (state - 1) * symbols + symbol
        state = transitions[cell] = transitions[cell] or rng.randint(1, states)
    accepting = [other for other in range(1, states + 1) if draft.chance(0.3)]
    accepting += [] if draft.slips() else [state]
    variables = _indices(draft, word, first, symbols)
    return variables, first, symbols, transitions, start, domain_of(accepting)


def _circuit(draft: Draft, whole: bool) -> tuple[Any, ...]:
    count, first = draft.length(), _first_index(draft)
    count += count > 1 and draft.chance(0.5)
    count += whole and count == 1 and draft.faithful
    tour = _shuffled(draft, count)[: count if whole else draft.rng.randint(0, count)]
    following = dict(zip(tour, tour[1:] + tour[:1], strict=True))
    successors = [following.get(node, node) for node in range(count)]
    return _indices(draft, successors, first, count), first


def _inverse(draft: Draft) -> tuple[Any, ...]:
    count, first, other = draft.length(), _first_index(draft), _first_index(draft)
    images = _shuffled(draft, count)
    forward = _indices(draft, images, other, count)
    if sorted(range(count), key=images.__getitem__) == images and draft.chance(0.3):
        return forward, other, forward, other
    backward = _indices(draft, [images.index(node) for node in range(count)], first, count)
    return forward, first, backward[draft.slips() :], other


def _sizes(draft: Draft, count: int) -> list[int]:
    """Durations, demands or sides: all fixed, all free or mixed, and some of them zero."""
    rng = draft.rng
    largest = rng.choice((1, 2, 3, 3, min(draft.scale.magnitude, 2**40)))
    fixed, least = rng.choice((1, 1, 0.6, 0)), rng.randrange(2)
    sizes = [rng.randint(least, largest) for _ in range(count)]
    variables = [
        draft.constant(size) if draft.chance(fixed) else draft.integer(size, (least, largest))
        for size in sizes
    ]
    return [x if abs(draft.planted[x]) <= largest else draft.constant(1) for x in variables]


def _positions(draft: Draft, offsets: list[int]) -> list[int]:
    first = draft.rng.choice((0, 0, draft.number()))
    return _indices(draft, offsets, first, max(offsets, default=0) + draft.rng.randint(1, 3))


def _cumulative(draft: Draft) -> tuple[Any, ...]:
    count = draft.length()
    durations, demands = _sizes(draft, count), _sizes(draft, count)
    horizon = max(1, sum(draft.values(durations)) // 2)
    starts = _positions(draft, [draft.rng.randint(0, horizon) for _ in range(count)])
    tasks = list(zip(*map(draft.values, (starts, durations, demands)), strict=True))
    loads = [
        sum(demand for start, duration, demand in tasks if start <= time < start + duration)
        for time in draft.values(starts)
    ]
    capacity = draft.constant if draft.chance(0.6) else draft.integer
    return starts, durations, demands, capacity(max(loads, default=0) + draft.slack())


def _disjunctive(draft: Draft, strict: bool) -> tuple[Any, ...]:
    durations = _sizes(draft, draft.length())
    offsets, time = [0] * len(durations), 0
    for task in _shuffled(draft, len(durations)):
        duration = draft.planted[durations[task]]
        offsets[task] = time if duration or strict else draft.rng.randint(0, max(0, time))
        time += duration + draft.chance(0.2)
    return _positions(draft, offsets), durations


def _diffn(draft: Draft, strict: bool) -> tuple[Any, ...]:
    count = draft.length()
    widths, heights = _sizes(draft, count), _sizes(draft, count)
    boxes: list[tuple[int, int, int, int]] = []
    for width, height in zip(draft.values(widths), draft.values(heights), strict=True):
        x = y = 0
        while (strict or width * height) and (
            obstacles := [
                (right, top)
                for left, right, bottom, top in boxes
                if left < x + width and x < right and bottom < y + height and y < top
            ]
        ):
            x, y = (obstacles[0][0], y) if draft.chance(0.5) else (x, obstacles[0][1])
        boxes.append((x, x + width, y, y + height))
    xs, ys = (_positions(draft, [box[side] for box in boxes]) for side in (0, 2))
    return xs, ys, widths, heights


def _bin_packing_load(draft: Draft) -> tuple[Any, ...]:
    rng, first = draft.rng, _first_index(draft)
    count, heaviest = rng.randint(1, max(3, draft.length())), rng.choice((1, 3, 9))
    items = [(rng.randrange(count), rng.randint(0, heaviest)) for _ in range(draft.length())]
    bins = _indices(draft, [number for number, _ in items], first, count)
    held = [sum(weight for number, weight in items if number == own) for own in range(count)]
    loads = [draft.integer(load, (0, max(held) + 1)) for load in held]
    return loads, bins, [weight for _, weight in items], first


def _value_precede_chain(draft: Draft) -> tuple[Any, ...]:
    count, first = draft.length() + 1, _first_index(draft)
    order = _shuffled(draft, count) if draft.chance(0.5) else list(range(count))
    chain = order[: draft.rng.randint(0, count) if draft.chance(0.5) else count]
    offsets: list[int] = []
    for _ in range(draft.length()):
        early = chain[len(set(offsets) & set(chain)) + 1 :]
        offsets.append(draft.rng.choice([value for value in order if value not in early]))
    return [first + value for value in chain], _indices(draft, offsets, first, count)


_ARGUMENTS: dict[str, Arguments] = {
    "bee_all_different": lambda draft: (distinct_integers(draft),),
    "bee_all_different_except": _all_different_except,
    "bee_table": _table,
    "bee_regular": _regular,
    "bee_circuit": partial(_circuit, whole=True),
    "bee_subcircuit": partial(_circuit, whole=False),
    "bee_inverse": _inverse,
    "bee_cumulative": _cumulative,
    "bee_disjunctive": partial(_disjunctive, strict=False),
    "bee_disjunctive_strict": partial(_disjunctive, strict=True),
    "bee_diffn": partial(_diffn, strict=True),
    "bee_diffn_nonstrict": partial(_diffn, strict=False),
    "bee_bin_packing_load": _bin_packing_load,
    "bee_value_precede_chain": _value_precede_chain,
    "bee_assume": lambda draft: ([draft.boolean(1) for _ in range(draft.rng.randrange(3))],),
}

GLOBAL_BUILDERS: dict[str, Builder] = {
    name: relation(name, arguments) for name, arguments in _ARGUMENTS.items()
}
