"""The cost function network within a model whose cost is a sum of terms on one or two decisions.

It has the constraints on at most two decisions, the pairs of each allDiff, and sums. Others are
left out, so its least cost is a bound, and its assignments need not be solutions.
"""

from contextlib import suppress
from math import prod
from typing import NamedTuple

from fzn_bee.check.arrays import Array
from fzn_bee.compiler.networks.rows import read_rows
from fzn_bee.compiler.networks.scopes import Scopes
from fzn_bee.compiler.networks.sorting import Parts, Term
from fzn_bee.compiler.networks.symmetry import value_classes
from fzn_bee.compiler.networks.tables import Grid, UnreadableError
from fzn_bee.model.network import HIGHEST, Edge, Network
from fzn_bee.model.records import Constraint, size_of, values_of

MOST_CELLS = 3_000_000
"""Of all the tables."""

MOST_WORDS = 10_000_000
"""The tree keeps a word for each depth, end of an edge, and value."""


class Reading(NamedTuple):
    """A network, and what it means for the model."""

    network: Network
    constant: int
    """The model's cost is at least this more than the network's."""
    decisions: list[tuple[int, list[int]]]
    """For each of its variables: one of the model's, and that one's values."""

    def assignment(self, chosen: list[int]) -> list[tuple[int, int]]:
        """The model's variables and values."""
        return [(x, values[at]) for (x, values), at in zip(self.decisions, chosen, strict=True)]


def read_network(scopes: Scopes, parts: Parts) -> Reading | None:
    """None if it is too large, or a term cannot be worked out."""
    costs, constant, rules, sums = parts
    sizes = {x: size_of(scopes.domains[x]) for scope in (*costs, *rules) for x in scope}
    every = [*dict.fromkeys([*((x,) for x in sorted(sizes)), *costs, *rules])]
    shapes = [[sizes[x] for x in scope] for scope in every]
    if sum(map(prod, shapes)) > MOST_CELLS or len(sizes) * sum(map(sum, shapes)) > MOST_WORDS:
        return None
    try:
        tables = [_table(Grid(scopes, s), costs.get(s, []), rules.get(s, [])) for s in every]
    except UnreadableError:
        return None
    constant += sum(least for least, _, _ in tables)
    top = 1 + sum(int(table.max()) for _, table, _ in tables)
    if top > HIGHEST:
        return None
    numbers = {x: number for number, x in enumerate(sorted(sizes))}
    network = Network([], [], read_rows(scopes, sums, numbers), top)
    for scope, (_, table, allowed) in zip(every, tables, strict=True):
        table[~allowed] = top
        if len(scope) == 1:
            network.unary.append(table.tolist())
        elif scope and table.any():
            network.edges.append(Edge(numbers[scope[0]], numbers[scope[1]], table.tolist()))
    network = network._replace(classes=value_classes(network))
    values = [values_of(scopes.domains[x]) for x in numbers]
    return Reading(network, constant, [*zip(numbers, values, strict=True)])


def _table(grid: Grid, terms: list[Term], rules: list[Constraint]) -> tuple[int, Array, Array]:
    """The least cost, how much more each assignment costs, and which are allowed."""
    parts = [(term.weight, grid.costs(term)) for term in terms]
    if sum(abs(weight) * (1 + int(abs(part).max())) for weight, part in parts) > HIGHEST:
        raise UnreadableError
    for rule in rules:
        with suppress(UnreadableError):
            grid.require(rule)
    total = sum((weight * part for weight, part in parts), 0 * grid.allowed)
    least = int(total[grid.allowed].min()) if grid.allowed.any() else 0
    return least, (total - least) * grid.allowed, grid.allowed
