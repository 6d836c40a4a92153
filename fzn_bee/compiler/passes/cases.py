"""Some bounds that follow if one literal is true, found without changing the problem.

They tell how long an optional task lasts, and how early it can start, if it runs at all.
"""

from typing import Final

from fzn_bee.constraints.booleans import AtMostOne, Or
from fzn_bee.constraints.element import Lookup
from fzn_bee.constraints.linear import Equal, Linear
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.sums import Terms

EFFORT: Final = 300
"""No more templates and literals are looked at for one case."""

LONGEST_SUM: Final = 24
"""A duration is a sum over its options, and a longer sum is something else."""


class Case:
    """Unit propagation from the literal, and then one look at what defines an integer."""

    def __init__(self, p: Problem, literal: int = TRUE, effort: int = EFFORT) -> None:
        self._p = p
        self._true = {TRUE}
        self._bounds: dict[Int, tuple[int, int]] = {}
        self._effort = effort
        self._queue: list[int] = []
        self.required: list[Linear] = []
        """The conditional sums that must then hold."""
        self.assume([literal])

    def assume(self, literals: list[int]) -> None:
        """These are true as well."""
        self._queue += literals
        while self._queue and self._effort > 0:
            if (found := self._p.find(self._queue.pop())) not in self._true:
                self._set(found)

    def fix(self, root: Int, value: int) -> None:
        """A root has this value as well."""
        self._narrow(root, value, value)
        self.assume([literal if at == value else -literal for at, literal in root.direct.items()])

    def holds(self, literal: int) -> bool:
        """Whether a literal is known to be true."""
        return self._p.find(literal) in self._true

    def _set(self, literal: int) -> None:
        p = self._p
        self._true.add(literal)
        for x, value, direct, sign in p.meanings.get(abs(literal), ()):
            if x.root is not x:
                continue
            if sign * literal > 0:
                self._narrow(x, value, value if direct else x.hi)
            elif not direct and x.lo < value <= x.hi:
                self._narrow(x, x.lo, x.below(value))
        if bit := p.bits.get(abs(literal)):
            self._bounds[bit] = int(literal > 0), int(literal > 0)
        for template in p.watchers.get(abs(literal), [])[: max(0, self._effort)]:
            self._effort -= 1
            if template.alive and isinstance(template, Template):
                self._follow(template, literal)

    def _narrow(self, root: Int, low: int, high: int) -> None:
        before = self._known(root)
        low, high = self._bounds[root] = max(low, before[0]), min(high, before[1])
        if (low, high) != before and len(root.order) <= self._effort:
            self._effort -= len(root.order)
            for value, literal in root.order.items():
                if not low < value <= high:
                    self._queue.append(literal if value <= low else -literal)

    def _follow(self, template: Template, literal: int) -> None:
        find = self._p.find
        if isinstance(template, Linear):
            if find(template.when) == literal:
                self.required.append(template)
        elif isinstance(template, AtMostOne):
            self._effort -= len(template.lits)
            members = [find(member) for member in template.lits]
            if literal in members:
                self._queue += [-member for member in members if member != literal]
            elif template.exact:
                possible = [member for member in members if -member not in self._true]
                self._queue += possible if len(possible) == 1 else []
        elif isinstance(template, Or):
            self._effort -= len(template.lits)
            inputs, out = [find(member) for member in template.lits], find(template.out)
            possible = [member for member in inputs if -member not in self._true]
            if -out in self._true:
                self._queue += [-member for member in inputs]
            elif literal in inputs:
                self._queue.append(out)
            elif not possible:
                self._queue.append(-out)
            elif out in self._true and len(possible) == 1:
                self._queue += possible

    def _known(self, root: Int) -> tuple[int, int]:
        return self._bounds.get(root) or (root.lo, root.hi)

    def least(self, terms: Terms) -> int:
        """A lower bound on a sum."""
        total = 0
        for coefficient, x in terms:
            ends = self.bounds(x.root)
            total += min([coefficient * (x.scale * end + x.offset) for end in ends])
        return total

    def bounds(self, root: Int) -> tuple[int, int]:
        """A root's bounds, within those of the tables and equations that give its value."""
        low, high = self._known(root)
        for template in root.watchers[:LONGEST_SUM] if low < high and self._bounds else ():
            values: list[int] = []
            if isinstance(template, Lookup) and template.result.root is root:
                values = self._looked_up(template)
            elif isinstance(template, Equal) and template.alive and template.when == TRUE:
                values = self._summed(template, root)
            if values:
                low, high = max(low, min(values)), min(high, max(values))
        return low, high

    def _looked_up(self, lookup: Lookup) -> list[int]:
        """The values left to the result's root."""
        index, result = lookup.index, lookup.result
        if index.root not in self._bounds:
            return []
        first, last = sorted([index.scale * end + index.offset for end in self._known(index.root)])
        return [
            (value - result.offset) // result.scale
            for key, value in lookup.table.items()
            if first <= key <= last and value in result
        ]

    def _summed(self, equation: Equal, root: Int) -> list[int]:
        """The bounds that the other terms leave to a root."""
        equation.normalise(self._p)
        own = [term for term in equation.terms[:LONGEST_SUM] if term[1] is root]
        if not own or abs(own[0][0]) != 1 or len(equation.terms) > LONGEST_SUM:
            return []
        terms, constant = equation.definition(own[0])
        ends = [sorted([coefficient * end for end in self._known(x)]) for coefficient, x in terms]
        return [constant + sum([pair[side] for pair in ends]) for side in (0, 1)]
