"""Complete equi-propagation (paper §3.2): every equation that a portion of the model implies.

A portion is some of the model's constraints. Their living templates are encoded into a
scratch formula, whose equations go back to the store and wake the rules. That repeats until
no portion has anything to add. A group that is over budget is taken constraint by
constraint, and a constraint that is over budget is left to its rules.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import partial

from fzn_bee.compiler.passes import sharing
from fzn_bee.compiler.passes.complete_equations import (
    BddOracles,
    OverBudgetError,
    SatOracles,
    equations,
)
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import LISTABLE, Int
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.model.records import Model
from fzn_bee.model.signatures import scope

Portion = tuple[int, ...]
"""Indices of the model's constraints."""

SUMS = ("int_lin_eq", "int_lin_le", "int_plus")
CLAUSES_PER_LITERAL = 20
"""A literal under study takes this much of the budget: each costs a question of its own."""


def complete(p: Problem, model: Model) -> None:
    """Alternate complete equi-propagation with the rules, on a decomposed problem."""
    budget = p.options.tuning.portion_clauses
    oracles = BddOracles(budget) if p.options.simplify == "bdd" else SatOracles(budget)
    groups = [*model.portions, *(groups_of(model) if p.options.portions == "grouped" else ())]
    propagator = _Propagator(p, oracles)
    before = None
    while before != p.changes:
        before = p.changes
        covered = {source for group in groups if propagator.apply(group) for source in group}
        for source in sorted({template.source for template in p.living()} - covered):
            propagator.apply((source,))
        sharing.merge_duplicates(p)
        sharing.merge_exclusions(p)


def groups_of(model: Model) -> list[Portion]:
    """Each allDiff with the sums over its variables, which may have one other as their total."""
    groups: dict[int, list[int]] = {}
    all_differents = defaultdict(list)
    sums = []
    for index, constraint in enumerate(model.constraints):
        if constraint.name == "bee_all_different":
            groups[index] = [index]
            for variable in set(scope(constraint)):
                all_differents[variable].append(index)
        elif constraint.name in SUMS:
            sums.append(index)
    for index in sums:
        variables = {v for v in scope(model.constraints[index]) if model.variables[v].name}
        shared = Counter(group for v in variables for group in all_differents[v])
        for group, count in shared.items():
            if count >= max(2, len(variables) - 1):
                groups[group].append(index)
    return [tuple(group) for group in groups.values() if len(group) > 1]


class _Propagator:
    """Applies portions, and skips those whose variables have not changed since."""

    def __init__(self, p: Problem, oracles: SatOracles | BddOracles) -> None:
        self._p, self._oracles = p, oracles
        self._outcomes: dict[Portion, tuple[Hashable, bool]] = {}
        self._templates: dict[int, dict[Template, None]] = defaultdict(dict)
        self._known: tuple[list[Template], int] = [], 0

    def apply(self, portion: Portion) -> bool:
        """Add a portion's equations to the store. False if it is over budget."""
        p, templates = self._p, self._living(portion)
        roots = _roots(p, templates)
        state, within_budget = self._outcomes.get(portion, (None, True))
        if templates and state != _state(p, templates, roots):
            try:
                self._equate(templates, roots)
                within_budget = True
            except OverBudgetError:
                within_budget = False
            p.settle()
            self._outcomes[portion] = _state(p, templates, _roots(p, templates)), within_budget
            p.propagate()
        return within_budget

    def _living(self, portion: Portion) -> list[Template]:
        """A portion's templates. Rules append to the problem's list, and `living` replaces it."""
        listed, count = self._known
        for template in self._p.templates[count if listed is self._p.templates else 0 :]:
            self._templates[template.source][template] = None
        self._known = self._p.templates, len(self._p.templates)
        return [t for source in portion for t in self._templates[source] if t.alive]

    def _equate(self, templates: list[Template], roots: list[Int]) -> None:
        p, budget = self._p, self._p.options.tuning.portion_clauses
        for template in templates:
            template.normalise(p)
        if budget and sum(template.estimate(p.options) for template in templates) > budget:
            raise OverBudgetError
        scratch = _Scratch(p, p.options)
        studied = scratch.study(roots, [lit for t in templates for lit in t.literals()])
        if budget and len(studied) * CLAUSES_PER_LITERAL > budget:
            raise OverBudgetError
        for template in templates:
            template.encode(scratch)
            scratch.flush()
        variables = [literal for literal in studied if literal > 0]
        for first, second in equations(variables, self._oracles.open(scratch.clauses, variables)):
            p.equate(studied[first](), studied[second]())


class _Scratch(Encoder):
    """A formula for one portion. It leaves out the other integers that share its literals."""

    def study(self, roots: list[Int], literals: list[int]) -> dict[int, Callable[[], int]]:
        """Number the literals to study, and say how to get each from the store.

        An integer's order literals are made in the store only if an equation needs them.
        """
        store, budget = self.store, self.tuning.portion_clauses
        listed = budget // CLAUSES_PER_LITERAL if budget else LISTABLE
        found: dict[int, Callable[[], int]] = {}
        for root in roots:
            self.code(root)
            for value in root.values()[1:] if root.width <= listed else ():
                literal = self.ge(root, value)
                found[literal] = partial(store.ge, root, value)
                found[-literal] = partial(store.le, root, value - 1)
        for literal in literals:
            self.literal(literal)
        self.flush()
        return found | {number: partial(store.find, lit) for lit, number in self.numbers.items()}

    def flush(self) -> None:
        self._sharing.clear()
        super().flush()


def _roots(p: Problem, templates: Iterable[Template]) -> list[Int]:
    """The integers that templates mention, or have a literal of."""
    found: list[Int] = []
    for template in templates:
        found += template.integers()
        for literal in template.literals():
            found += (meaning[0] for meaning in p.meanings.get(abs(p.find(literal)), ()))
    return list(dict.fromkeys(x.root for x in found if not x.fixed))


def _state(p: Problem, templates: list[Template], roots: list[Int]) -> Hashable:
    """All that the store knows of a portion's variables."""
    literals = [literal for template in templates for literal in template.literals()]
    literals += [lit for x in roots for table in (x.order, x.direct) for lit in table.values()]
    return tuple((x.tag, *x.edges) for x in roots), tuple(map(p.find, literals))
