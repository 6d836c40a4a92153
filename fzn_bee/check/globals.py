"""What the native global constraints mean. No cost here depends on the size of a value."""

from bisect import bisect_left
from itertools import accumulate, pairwise

from fzn_bee.check.builtins import Array, Evaluator, Values, contains
from fzn_bee.model.records import Domain

_Box = tuple[int, int, int, int]
"""Where a box starts and ends on one axis, then on the other."""


def _read(values: Values, variables: Array) -> list[int]:
    return [values[variable] for variable in variables]


def _distinct(numbers: list[int]) -> bool:
    return len(set(numbers)) == len(numbers)


def _all_different_except(values: Values, variables: Array, exempt: Domain) -> bool:
    return _distinct([value for value in _read(values, variables) if not contains(exempt, value)])


def _table(values: Values, variables: Array, cells: Array) -> bool:
    rows = zip(*[iter(cells)] * len(variables), strict=True)
    return tuple(_read(values, variables)) in rows


def _regular(
    values: Values,
    word: Array,
    first: int,
    symbols: int,
    transitions: Array,
    state: int,
    accepting: Domain,
) -> bool:
    for symbol in _read(values, word):
        if state == 0 or not 0 <= symbol - first < symbols:
            return False
        state = transitions[(state - 1) * symbols + symbol - first]
    return state != 0 and contains(accepting, state)


def _subcircuit(values: Values, successors: Array, first: int) -> bool:
    following = [value - first for value in _read(values, successors)]
    if sorted(following) != list(range(len(following))):
        return False
    used = [node for node, successor in enumerate(following) if successor != node]
    if not used:
        return True
    node, length = following[used[0]], 1
    while node != used[0]:
        node, length = following[node], length + 1
    return length == len(used)


def _circuit(values: Values, successors: Array, first: int) -> bool:
    loops = any(values[successor] == node for node, successor in enumerate(successors, first))
    return not loops and _subcircuit(values, successors, first)


def _inverse(values: Values, forward: Array, first: int, backward: Array, other: int) -> bool:
    arcs = set(enumerate(_read(values, forward), first))
    return arcs == {(values[variable], index) for index, variable in enumerate(backward, other)}


def _cumulative(
    values: Values, starts: Array, durations: Array, demands: Array, capacity: int
) -> bool:
    changes: dict[int, int] = {}
    for task in zip(starts, durations, demands, strict=True):
        start, duration, demand = _read(values, task)
        if duration < 0 or demand < 0:
            return False
        changes[start] = changes.get(start, 0) + demand
        changes[start + duration] = changes.get(start + duration, 0) - demand
    loads = accumulate((changes[time] for time in sorted(changes)), initial=0)
    return max(loads) <= values[capacity]


def _disjunctive(values: Values, starts: Array, durations: Array, strict: bool) -> bool:
    """Only if `strict` is a task of no length kept out of the inside of other tasks."""
    tasks = sorted(
        (values[start], values[start] + values[duration])
        for start, duration in zip(starts, durations, strict=True)
        if strict or values[duration] != 0
    )
    return all(start <= end for start, end in tasks) and all(
        end <= start for (_, end), (start, _) in pairwise(tasks)
    )


def _neighbours(boxes: list[_Box]) -> list[range]:
    """For each of these sorted boxes, the later ones that start before it ends."""
    starts = [box[0] for box in boxes]
    return [range(index + 1, bisect_left(starts, box[1])) for index, box in enumerate(boxes)]


def _diffn(values: Values, columns: tuple[Array, ...], strict: bool) -> bool:
    """Sweeps along the less crowded axis. Only if `strict` do flat boxes count."""
    across = sorted(
        (x, x + width, y, y + height)
        for x, y, width, height in zip(*(_read(values, column) for column in columns), strict=True)
        if strict or (width != 0 and height != 0)
    )
    upwards = sorted((bottom, top, left, right) for left, right, bottom, top in across)
    boxes, neighbours = min(
        ((boxes, _neighbours(boxes)) for boxes in (across, upwards)),
        key=lambda sweep: sum(map(len, sweep[1])),
    )
    return not any(
        left < boxes[other][1] and bottom < boxes[other][3] and boxes[other][2] < top
        for (left, _, bottom, top), others in zip(boxes, neighbours, strict=True)
        for other in others
    )


def _bin_packing_load(
    values: Values, loads: Array, bins: Array, weights: Array, first: int
) -> bool:
    held = [0] * len(loads)
    for number, weight in zip(_read(values, bins), weights, strict=True):
        if weight < 0 or not 0 <= number - first < len(held):
            return False
        held[number - first] += weight
    return held == _read(values, loads)


def _value_precede_chain(values: Values, chain: Array, variables: Array) -> bool:
    rank = {value: position for position, value in enumerate(chain)}
    seen = 0
    for value in _read(values, variables):
        position = rank.get(value, -1)
        if position > seen:
            return False
        seen += position == seen
    return True


GLOBALS: dict[str, Evaluator] = {
    "bee_lex_less": lambda v, xs, ys: _read(v, xs) < _read(v, ys),
    "bee_lex_lesseq": lambda v, xs, ys: _read(v, xs) <= _read(v, ys),
    "bee_all_different": lambda v, xs: _distinct(_read(v, xs)),
    "bee_all_different_except": _all_different_except,
    "bee_table": _table,
    "bee_regular": _regular,
    "bee_circuit": _circuit,
    "bee_subcircuit": _subcircuit,
    "bee_inverse": _inverse,
    "bee_cumulative": _cumulative,
    "bee_disjunctive": lambda v, starts, lengths: _disjunctive(v, starts, lengths, False),
    "bee_disjunctive_strict": lambda v, starts, lengths: _disjunctive(v, starts, lengths, True),
    "bee_diffn": lambda v, *columns: _diffn(v, columns, True),
    "bee_diffn_nonstrict": lambda v, *columns: _diffn(v, columns, False),
    "bee_bin_packing_load": _bin_packing_load,
    "bee_value_precede_chain": _value_precede_chain,
    "bee_assume": lambda v, bs: all(_read(v, bs)),
}
