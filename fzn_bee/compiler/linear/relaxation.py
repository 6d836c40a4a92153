"""A frozen problem as an integer linear program, and the way between their solutions.

Every solution of the model is an integer point of the program. The converse holds if the rows are
`complete`, but nothing rests on it: a point counts only once it has been checked.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import gcd
from typing import TYPE_CHECKING

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.decoding import Decoder
from fzn_bee.compiler.linear import completion, equations
from fzn_bee.compiler.linear.partitions import partitions
from fzn_bee.compiler.linear.routes import add_routes, drop_rises
from fzn_bee.compiler.passes.choices import Choices, replaced
from fzn_bee.compiler.passes.recovery import cliques
from fzn_bee.constraints.booleans import AtMostOne
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.lp.rows import LARGEST, Literals, Rows, Sum

if TYPE_CHECKING:
    from fzn_bee.lp.matrix import IntegerProgram

COEFFICIENTS = 1_000_000
"""Rows with more take too long to solve even once."""

CLIQUE_NODES = 20_000
"""Cliques are sought in a matrix of bits, so among no more literals than this."""


class Relaxation:
    """Minimise `unit` times the sum `cost`, plus the constant, within the rows."""

    def __init__(
        self,
        blueprint: Blueprint,
        rows: Rows,
        cost: Sum,
        defined: dict[int, Sum],
        ranks: dict[int, int],
    ) -> None:
        assert blueprint.problem is not None
        self.blueprint, self.rows, self._problem = blueprint, rows, blueprint.problem
        self._defined, self.ranks = defined, ranks
        """For each multiple of a lattice's basis, by tag, its place in that basis, from 1."""
        self.cost, self.constant = replaced(cost, defined)
        self.unit = gcd(*self.cost.values()) or 1
        self.cost = {tag: coefficient // self.unit for tag, coefficient in self.cost.items()}
        self.box = rows.box(self.cost)
        """The bounds of each column, by its tag, in the order of the program's columns."""

    @cached_property
    def program(self) -> "IntegerProgram":
        """The rows in arrays. Only this loads NumPy."""
        from fzn_bee.lp.matrix import program_of

        rows = self.rows
        return program_of(
            rows.rows, self.cost, self.box, rows.circuits, rows.partitions, rows.routes
        )

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(
            self.blueprint, self._problem, Encoder(self._problem, self.blueprint.options)
        )

    def in_units(self, cost: int) -> int:
        """The greatest cost of the program that is at most this cost of the model."""
        return max(-2 * LARGEST, min((cost - self.constant) // self.unit, 2 * LARGEST))

    def values(self, point: Sequence[int]) -> list[int]:
        """A value for each variable of the model, from one for each column."""
        known, find = dict(zip(self.box, point, strict=True)), self.rows.find
        for tag, (terms, constant) in self._defined.items():
            known[tag] = constant + sum([c * known.get(t, 0) for t, c in terms.items()])
        known[TRUE] = 1

        def holds(literal: int) -> bool:
            return known.get(abs(found := find(literal)), 0) == (found > 0)

        for root, (order, direct) in self.rows.linked.items():
            if root.tag not in known:
                value = max([v for v, lit in order.items() if holds(lit)], default=root.lo)
                while value in direct and value < root.hi:
                    value = root.at_or_above(value + 1)
                known[root.tag] = next((v for v, lit in direct.items() if holds(lit)), value)
        for root in self._problem.roots:
            if root.tag in known:
                self._settle((root.order, root.direct), known[root.tag], known)
        state = self._decoder.state([TRUE])
        for tag, value in known.items():
            if tag < len(state):
                state[tag] = value
        return self._decoder.values(state)

    def _settle(self, literals: Literals, value: int, known: dict[int, int]) -> None:
        """Give a root's literals the truth that its value gives them."""
        for direct, table in enumerate(literals):
            for key, literal in table.items():
                found = self.rows.find(literal)
                known[abs(found)] = int((value == key if direct else value >= key) == (found > 0))

    def point(self, values: Sequence[int]) -> dict[int, int]:
        """The columns' values that a solution of the model settles, by tag."""
        p, known = self._problem, dict[int, int]()
        for variable, value in enumerate(values):
            x = p.declared[variable]
            if x is None:
                literal = p.find(p.literal(variable))
                known[abs(literal)] = int(value == (literal > 0))
            elif not x.fixed:
                known[x.root.tag] = (value - x.offset) // x.scale
        for root, literals in self.rows.linked.items():
            if root.tag in known:
                self._settle(literals, known[root.tag], known)
        return known


def linearise(
    blueprint: Blueprint, lattices: bool = False, oracle: bool = False
) -> Relaxation | None:
    """None if it is too large, or its cost's numbers are.

    With `lattices`, hard equations are restated. That may lose solutions: it is no relaxation.
    With an `oracle` to complete its solutions, the times and loads along routes are left out.
    """
    p, goal = blueprint.problem, blueprint.goal
    assert p is not None
    rows = Rows(p)
    cost, constant = rows.form(goal.terms if goal else ())
    if rows.extent(cost)[2] > LARGEST:
        return None
    rows.complete = all(map(completion.possible, p.templates))
    choices = Choices(p, rows)
    groups = equations.hard_equations(p) if lattices else []
    ranks = {tag: i for g in groups for i, tag in enumerate(equations.restate(g, rows), 1)}
    restated = {t for group in groups for equation in group for t in equation.templates}
    for template in choices.needed([t for t in p.templates if t not in restated]):
        template.linearise(rows)
        if rows.complete:
            completion.add(template, rows)
        if rows.size + 2 * len(rows.exclusions) > COEFFICIENTS:
            return None
    for terms, bound in p.inequalities:
        rows.at_most(terms, bound)
    _exclude(rows, [t.lits for t in p.templates if type(t) is AtMostOne and len(t.lits) < 100])
    rows.partitions = partitions(blueprint, rows, cost)
    if (nodes := add_routes(p, rows, len(cost))) and oracle:
        drop_rises(rows, nodes, cost, {x.tag for x in choices.sums})
    rows.link(cost, choices.sums)
    constant += goal.constant if goal else 0
    return Relaxation(blueprint, rows, (cost, constant), choices.substitute(cost), ranks)


def _exclude(rows: Rows, groups: list[list[int]]) -> None:
    """Rows for the pairs that exclude one another: one for a whole clique is far tighter."""
    nodes: dict[int, int] = {}
    edges: dict[tuple[int, int], None] = {}
    for first, second in rows.exclusions:
        if first == -second or FALSE in (first, second):
            continue
        if first == second or TRUE in (first, second):
            rows.at_most([(1, first), (1, second)], 1)
        else:
            u, v = sorted(nodes.setdefault(literal, len(nodes)) for literal in (first, second))
            edges[u, v] = None
    literals = list(nodes)
    if len(nodes) <= CLIQUE_NODES:
        known = [sorted({nodes[lit] for lit in group if lit in nodes}) for group in groups]
        if sum(len(group) ** 2 for group in known) > COEFFICIENTS:
            known = []
        stated = [pair for group in known for pair in combinations(group, 2)]
        for clique in cliques(len(nodes), [*edges, *stated], 3):
            rows.at_most([(1, literals[node]) for node in clique], 1)
            for pair in combinations(clique, 2):
                edges.pop(pair, None)
    for u, v in edges:
        rows.at_most([(1, literals[u]), (1, literals[v])], 1)
