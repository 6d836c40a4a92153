"""Sums over many decisions, such as counts and capacities, as a network's rows."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from fzn_bee.compiler.networks.scopes import Scopes
from fzn_bee.compiler.networks.tables import Grid, UnreadableError
from fzn_bee.model.network import HIGHEST, Row
from fzn_bee.model.records import Constraint

Summand = tuple[int, int, int | None]
"""A weight, and a variable; or with a value too, whether the variable has that value."""


def read_rows(scopes: Scopes, sums: list[Constraint], numbers: Mapping[int, int]) -> list[Row]:
    """Those that may bind. `numbers` has the network's variable for each of its decisions."""
    grids, rows = {(x,): Grid(scopes, (x,)) for x in numbers}, []
    for summands, bound in (each for constraint in sums for each in _inequalities(constraint)):
        with suppress(UnreadableError):
            loads: dict[int, list[int]] = {}
            capacity = bound
            for weight, x, value in summands:
                if (scope := scopes.of([x])) in grids:
                    values = grids[scope].values(x)
                    own = (values if value is None else values == value).tolist()
                    before = loads.get(numbers[scope[0]], [0] * len(own))
                    pairs = zip(before, own, strict=True)
                    loads[numbers[scope[0]]] = [load + weight * n for load, n in pairs]
                else:
                    capacity -= min(weight * n for n in _ends(scopes, x, value))
            rows += _binding(Row(loads, capacity))
    return rows


def _inequalities(constraint: Constraint) -> Iterator[tuple[list[Summand], int]]:
    sums: list[tuple[list[Summand], int]] = []
    if constraint.name == "bee_bin_packing_load":
        loads, bins, weights, first = constraint.args
        for number, load in enumerate(loads, first):
            items = [(weight, x, number) for weight, x in zip(weights, bins, strict=True)]
            sums.append(([*items, (-1, load, None)], 0))
    else:
        weights, xs, total = constraint.args
        sums.append(([(weight, x, None) for weight, x in zip(weights, xs, strict=True)], total))
    yield from sums
    for summands, total in sums if constraint.name != "int_lin_le" else ():
        yield [(-weight, x, value) for weight, x, value in summands], -total


def _ends(scopes: Scopes, variable: int, value: int | None) -> tuple[int, int]:
    low, high = scopes.domains[variable][0][0], scopes.domains[variable][-1][1]
    return (low, high) if value is None else (low == high == value, low <= value <= high)


def _binding(row: Row) -> list[Row]:
    """The row, unless it always holds or may overflow the kernel's words."""
    loads, capacity = row.loads.values(), row.capacity
    small = abs(capacity) + sum(max(map(abs, own)) for own in loads) <= HIGHEST
    return [row] if small and sum(map(max, loads)) > capacity else []
