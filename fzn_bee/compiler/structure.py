"""What the strategies may know of a simplified model, in plain numbers that nothing changes.

A variable is an index into the model. A tag names what is left of a variable after
simplification, so variables that were equated share one.
"""

from collections.abc import Iterable
from functools import cached_property
from math import log2
from typing import NamedTuple

from fzn_bee.compiler.request import Prepared
from fzn_bee.constraints.linear import AtMost, Linear
from fzn_bee.core.literals import TRUE
from fzn_bee.model.records import Domain
from fzn_bee.model.signatures import scope

FEWEST_DECISIONS = 4
"""Fewer decisions than this have no neighbourhoods worth the name."""

FEW_VALUES = 8
"""An integer with no more values than this is a choice among things, rather than an amount."""

SHORT_SUM = 5
"""Clauses propagate a sum of no more terms than this about as well as a linear program does."""


class Decision(NamedTuple):
    """A variable that is still open, and that a search may choose."""

    variable: int
    tag: int
    values: int
    """How many values lie between its bounds."""
    named: bool
    """Whether constraints test it for single values, as they do the names of things."""

    @property
    def amount(self) -> bool:
        """Whether its nearby values are alike, as with times and loads."""
        return self.values > FEW_VALUES and not self.named


class Circuit(NamedTuple):
    """Variables that give each node's successor."""

    successors: tuple[int, ...]
    first: int
    """The value that stands for the first node."""


class CostTerm(NamedTuple):
    """A variable that adds to the cost."""

    variable: int
    tag: int
    cheapest: int
    """Its value at which it adds least."""
    unit: int
    """What each step away from there adds."""


def _counts(linear: Linear) -> bool:
    """Whether a sum only counts things, which clauses do well."""
    weights = {abs(coefficient) for coefficient, _ in linear.terms}
    amounts = sum(x.width > FEW_VALUES for _, x in linear.terms)
    return len(weights) <= 2 and amounts <= 1  # one amount may be the count


class Structure:
    """Each view is computed when it is first read. `detach` computes them all."""

    def __init__(self, prepared: Prepared) -> None:
        self._model, self._p = prepared.request.model, prepared.problem
        self._blueprint, goal = prepared.blueprint, prepared.blueprint.goal
        self._in_cost = {goal.cost.root.tag, *goal.unfolded} if goal else set()

    def detach(self) -> None:
        """Read all that is needed of the problem now, before something changes it."""
        for name, member in vars(Structure).items():
            if isinstance(member, cached_property):
                getattr(self, name)

    @cached_property
    def domains(self) -> list[Domain]:
        """For each variable, within the restrictions and the assumed ranges."""
        return self._p.domains()

    @cached_property
    def decisions(self) -> list[Decision]:
        """Those of the search annotation, else the modeller's own, else all that are undefined."""
        model = self._model
        undefined = [v for v in range(len(model.variables)) if v not in self._defined]
        searched = [v for branching in model.search for v in branching.variables]
        declared = [v for v in undefined if not model.variables[v].introduced]
        choices = map(self._open, (searched, declared, undefined))
        return next((found for found in choices if len(found) >= FEWEST_DECISIONS), [])

    @cached_property
    def bits(self) -> float:
        """How many it takes to name the decisions' values."""
        return sum(log2(decision.values) for decision in self.decisions)

    @cached_property
    def parts(self) -> dict[str, list[Decision]]:
        """Groups of variables that may well determine the rest, by name, the likeliest first."""
        search = self._model.search
        searched = [v for branching in search for v in branching.variables]
        return {
            "tours": self._open(v for circuit in self.circuits for v in circuit.successors),
            "priced": self._unsearched_costs(),
            "undefined": self._open(v for v in searched if v not in self._defined),
            **{f"part {i}": self._open(part.variables) for i, part in enumerate(search[:3])},
        }

    @cached_property
    def reconstructions(self) -> list[tuple[list[Decision], float]]:
        """The modeller's own neighbourhoods: their decisions, and the share of them to free."""
        hints = self._model.reconstructions
        return [(self._open(hint.variables), 1 - hint.kept / 100) for hint in hints]

    @cached_property
    def circuits(self) -> list[Circuit]:
        """Those that may skip nodes too."""
        names = ("bee_circuit", "bee_subcircuit")
        return [Circuit(*each.args[:2]) for each in self._model.constraints if each.name in names]

    @cached_property
    def nearest(self) -> dict[int, list[int]]:
        """For a circuit's variable, those of the nodes that may follow its own, the nearest first.

        A constant table that is indexed by the variable is taken to hold distances.
        """
        p, found = self._p, dict[int, list[int]]()
        owners = {p.integer(v).root: (v, each) for each in self.circuits for v in each.successors}
        for name, args, *_ in self._model.constraints if owners else ():
            if name != "array_int_element" or (index := p.integer(args[0])).fixed:
                continue
            if owner := owners.pop(index.root, None):
                variable, (successors, first) = owner
                x, distances = p.integer(variable), []
                for value in x.values():
                    entry = (value - x.offset) // x.scale * index.scale + index.offset
                    if 0 < entry <= len(args[1]) and 0 <= value - first < len(successors):
                        distances.append((args[1][entry - 1], successors[value - first]))
                found[variable] = [other for _, other in sorted(distances)]
        return found

    @cached_property
    def cost_terms(self) -> list[CostTerm]:
        """The terms of the cost that are variables of the model."""
        p, goal = self._p, self._blueprint.goal
        declared = {x.root: (v, x) for v, x in enumerate(p.declared) if x and not x.fixed}
        terms = []
        for coefficient, root in goal.parts if goal else ():
            if root in declared:
                variable, x = declared[root]
                cheapest = x.lo if coefficient * x.scale > 0 else x.hi
                terms.append(CostTerm(variable, root.tag, cheapest, abs(coefficient)))
        return terms

    @cached_property
    def scopes(self) -> dict[int, list[list[int]]]:
        """The constraint graph: for each tag, the tags of each constraint that it is in.

        An integer's literals count as the integer. The cost is left out, as it joins everything.
        """
        p = self._p
        owner = {variable: meanings[0][0].tag for variable, meanings in p.meanings.items()}
        scopes: dict[int, list[list[int]]] = {}
        for template in p.templates:
            tags = [x.root.tag for x in template.integers() if x.lo < x.hi]
            tags += [abs(literal) for literal in template.literals() if abs(literal) > 1]
            if self._in_cost.isdisjoint(tags):
                members = list(dict.fromkeys([owner.get(tag, tag) for tag in tags]))
                for tag in members:
                    scopes.setdefault(tag, []).append(members)
        return scopes

    @cached_property
    def sums_dominate(self) -> bool:
        """Whether long weighted sums make most of the formula, as where a relaxation pays."""
        sums = sum(
            template.estimate(self._blueprint.options)
            for template in self._p.templates
            if isinstance(template, Linear)
            and len(template.terms) > SHORT_SUM
            and template.when == TRUE
            and not _counts(template)
        )
        return 2 * sums > self._blueprint.estimate

    @cached_property
    def balances_sums(self) -> bool:
        """Whether long sums bound a cost of few terms, as the loads of machines do a makespan."""
        goal = self._blueprint.goal
        return any(
            type(t) is AtMost and t.alive and t.when == TRUE and len(t.terms) > SHORT_SUM
            for _, x in (goal.parts if goal and len(goal.parts) <= SHORT_SUM else ())
            for t in x.watchers
        )

    @cached_property
    def wide_integers(self) -> int:
        """How many integers are too wide for the order encoding."""
        limit = self._blueprint.options.tuning.order_values
        return sum(x.width > limit for x in self._p.roots)

    @cached_property
    def _defined(self) -> set[int]:
        return {constraint.defines for constraint in self._model.constraints}

    def _unsearched_costs(self) -> list[Decision]:
        """The modeller's variables that the cost's terms follow from, if most are no decisions."""
        model, terms = self._model, {term.variable for term in self.cost_terms}
        defining = {constraint.defines: constraint for constraint in model.constraints}
        pending = [] if model.objective is None else [model.objective]
        reached = set(pending)
        while pending:
            if constraint := defining.get(pending.pop()):
                inputs = set(scope(constraint)) - reached
                reached |= inputs
                pending += inputs
        inputs = reached - defining.keys() - terms
        found = self._open(sorted(v for v in inputs if not model.variables[v].introduced))
        others = {each.tag for each in found} - {each.tag for each in self.decisions}
        # Far more of them than there are decisions are only an account of what those lead to.
        return found if len(found) / 2 < len(others) <= 2 * len(self.decisions) else []

    def _open(self, variables: Iterable[int]) -> list[Decision]:
        """One decision for each tag among these that is neither fixed nor a sum in the cost."""
        found: dict[int, Decision] = {}
        for variable in variables:
            x = self._p.integer(variable)
            root = x.root
            if not x.fixed and root.tag not in self._in_cost and root.tag not in found:
                found[root.tag] = Decision(variable, root.tag, root.width, root.tested)
        return list(found.values())
