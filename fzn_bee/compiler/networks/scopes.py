"""Which decisions each variable of a model follows from, where there are at most two."""

from collections.abc import Iterable

from fzn_bee.model import signatures
from fzn_bee.model.records import Constraint, Domain, Model, size_of

MOST_VALUES = 500
"""A decision has no more."""

LONGEST_CHAIN = 12
"""Of definitions, from the decisions to a term. This also ends any cycle."""

Scope = tuple[int, ...]
"""At most two decisions, in ascending order."""


def solved_for(constraint: Constraint, variable: int) -> tuple[list[tuple[int, int]], int] | None:
    """The terms and the constant that a variable equals, if the constraint is such a sum."""
    if constraint.name == "bool2int" and constraint.args[1] == variable:
        return [(1, constraint.args[0])], 0
    if constraint.name != "int_lin_eq" or constraint.args[1].count(variable) != 1:
        return None
    weights, xs, total = constraint.args
    own = weights[xs.index(variable)]
    others = [(-own * weight, x) for weight, x in zip(weights, xs, strict=True) if x != variable]
    return (others, own * total) if abs(own) == 1 else None


class Scopes:
    """A decision is a variable with few values that nothing defines."""

    def __init__(self, model: Model, domains: list[Domain]) -> None:
        self.model, self.domains = model, domains
        functions = (c for c in model.constraints if c.name in signatures.RESULTS)
        self.definitions = {c.args[signatures.RESULTS[c.name]]: c for c in functions}
        self.definitions |= {c.defines: c for c in model.constraints if c.defines >= 0}
        self._known: dict[int, Scope | None] = {}
        self._heights: dict[int, int] = {}
        """For a defined variable, the longest chain of definitions that leads to it."""

    def of(self, variables: Iterable[int], depth: int = 0) -> Scope | None:
        """None if there are more than two."""
        found: set[int] = set()
        for variable in variables:
            if variable not in self._known:
                self._known[variable] = self._find(variable, depth)
            if (own := self._known[variable]) is None or len(found := found.union(own)) > 2:
                return None
        return tuple(sorted(found))

    def _find(self, variable: int, depth: int) -> Scope | None:
        count, definition = size_of(self.domains[variable]), self.definitions.get(variable)
        if count == 1:
            return ()
        if definition is None:
            return (variable,) if count <= MOST_VALUES else None
        if depth == LONGEST_CHAIN or not self.is_function(variable):
            return None
        inputs = [*signatures.scope(definition)]
        if inputs.count(variable) != 1:
            return None
        inputs.remove(variable)
        scope = self.of(inputs, depth + 1)
        self._heights[variable] = 1 + max((self._heights.get(x, 0) for x in inputs), default=0)
        return scope if self._heights[variable] <= LONGEST_CHAIN else None

    def is_function(self, variable: int) -> bool:
        """Whether a constraint is said to settle it. A half reification does not."""
        definition = self.definitions.get(variable)
        return definition is not None and not definition.name.endswith("_imp")
