"""Integers that are the weight of whichever of some literals is true, replaced by that sum.

Table look-ups make such integers, and so does the recovery of at-most-one groups in sums. They
suit clauses. Linear rows are smaller, and their knapsacks plainer, with weights on the literals.
"""

from collections import Counter
from collections.abc import Iterator

from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.element import Lookup
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.lp.rows import LARGEST, Row, Rows, Sum

USES = 4
"""An integer that more rows mention keeps its column, since each would get the whole sum."""


class Choices:
    """Adds the equations of recovered groups to the rows."""

    def __init__(self, p: Problem, rows: Rows) -> None:
        self._rows = rows
        self.sums: dict[Int, Sum] = {}
        """The roots that equal a sum whose every value is in their domain."""
        self._groups: dict[int, set[int]] = {}
        """For an order literal of a group's weight, all the group's literals and the weight's."""
        for terms, bound in p.equations:
            rows.equal(terms, bound)
            chosen, members = terms[0][1], [(w, x) for w, x in terms[1:] if x.hi]
            if not chosen.fixed and all(w in chosen for w, _ in members):
                self._define(chosen, members)
                own = {x.root.tag for _, x in members}
                ladder = {abs(p.find(literal)) for literal in chosen.root.order.values()}
                self._groups |= dict.fromkeys(ladder - own, own | ladder | {TRUE})
                if 0 not in chosen:
                    rows.at_most([(-1, x) for _, x in members], -1)
        for t in p.templates:
            if type(t) is Lookup and not t.result.tested:
                entries = [(t.table[key], key) for key in t.index.values()]
                if all(value in t.result for value, _ in entries):
                    self._define(t.result, [(value, rows.eq(t.index, k)) for value, k in entries])

    def _define(self, x: Int, terms: list[tuple[int, Int]] | list[tuple[int, int]]) -> None:
        found, constant = self._rows.form(terms)
        if x.size > 2 and abs(x.scale) == 1:
            found = {tag: x.scale * c for tag, c in found.items()}
            self.sums[x.root] = found, x.scale * (constant - x.offset)

    def needed(self, templates: list[Template]) -> Iterator[Template]:
        """All but the clauses that tie a group to its weight, which its equation does too."""
        for t in templates:
            if self._groups and type(t) is Or:
                variables = {abs(t.out), *map(abs, t.lits)}
                if any(variables <= self._groups[v] for v in variables if v in self._groups):
                    continue
            yield t

    def substitute(self, cost: dict[int, int]) -> dict[int, Sum]:
        """Replace roots in the finished rows. Returns what replaced each, by tag."""
        rows = self._rows
        uses = Counter(tag for row in rows.rows for tag in row.terms if tag in rows.roots)
        sums = {
            root.tag: found
            for root, found in self.sums.items()
            if uses[root.tag] <= USES and root not in rows.linked
        }
        if not sums:
            return sums
        kept = [row for row in rows.rows if sums.keys().isdisjoint(row.terms)]
        changed = [Row(*replaced((cost, 0), sums))]
        for row in rows.rows:
            if not sums.keys().isdisjoint(row.terms):
                terms, constant = replaced((row.terms, -row.bound), sums)
                changed.append(Row(terms, -constant, row.exact))
        if any(rows.extent(row.terms)[2] + abs(row.bound) > LARGEST for row in changed):
            return {}
        rows.rows = kept + [row for row in changed[1:] if row.terms or row.bound]
        return sums


def replaced(outer: Sum, sums: dict[int, Sum]) -> Sum:
    """A sum with some of its columns replaced."""
    found: dict[int, int] = {}
    terms, constant = outer
    for tag, coefficient in terms.items():
        inner, offset = sums.get(tag) or ({tag: 1}, 0)
        constant += coefficient * offset
        for other, weight in inner.items():
            found[other] = found.get(other, 0) + coefficient * weight
    return {tag: c for tag, c in found.items() if c}, constant
