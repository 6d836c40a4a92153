"""A model's templates on one store, and the loop that runs their rules to a fixpoint."""

from typing import Final

from mypy_extensions import mypyc_attr

from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE, RefutedError
from fzn_bee.core.store import Store
from fzn_bee.model.options import Options
from fzn_bee.model.records import BOOLEAN, Domain, Model

FIRST: Final = 2
"""The literal of the model's first variable."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Problem(Store):
    """A model while it is being simplified."""

    def __init__(self, model: Model, options: Options) -> None:
        super().__init__(len(model.variables) + FIRST - 1)
        self.options = options
        self.rules = options.simplify != "none"
        self.templates: list[Template] = []
        self._fresh: list[Template] = []
        self.equations: list[tuple[list[tuple[int, Int]], int]] = []
        """Sums with their values, which the templates imply but their linear rows do not."""
        self.inequalities: list[tuple[list[tuple[int, Int]], int]] = []
        """The same for sums with their upper bounds."""
        self.implied: list[Template] = []
        """Templates that hold, but are not worth their clauses. Passes may read them."""
        self.source = -1
        """The model's constraint to which new templates are put down."""
        self.defined: Int | None = None
        """The integer that the constraint being posted is said to define."""
        self.declared: list[Int | None] = []
        """The model's variables; None for one that is only a literal."""
        for index, variable in enumerate(model.variables):
            x = None if variable.domain == BOOLEAN else self.new_int(variable.domain)
            self.declared.append(x)
            if x is not None and x.lo == x.hi:
                self.parent[index + FIRST] = TRUE if x.lo else FALSE

    def literal(self, variable: int) -> int:
        """A Boolean variable of the model."""
        return variable + FIRST

    def integer(self, variable: int) -> Int:
        """Any variable of the model."""
        x = self.declared[variable]
        if x is None:
            x = self.declared[variable] = self.bit(variable + FIRST)
        return x

    def domain(self, variable: int) -> Domain:
        """What is left of a variable's domain. It may be an overestimate."""
        x = self.integer(variable)
        self.settle()
        return x.cover()

    def domains(self) -> list[Domain]:
        """What is left of every variable's domain, once the problem is frozen."""
        known = {TRUE: ((1, 1),), FALSE: ((0, 0),)}
        return [
            known.get(self.find(variable + FIRST), BOOLEAN) if x is None else x.cover()
            for variable, x in enumerate(self.declared)
        ]

    def post(self, template: Template) -> None:
        """Add a template."""
        template.source = self.source
        if self.rules and not template.costly:
            before = self.changes
            template.simplify(self)
            if template.alive and self.changes != before:
                self.wake([template])
        elif self.rules:
            self.wake([template])
        if not template.alive:
            return
        self.templates.append(template)
        self._fresh.append(template)
        for x in template.integers():
            if x.lo != x.hi:
                x.root.watchers.append(template)
        watchers, find = self.watchers, self.find
        for literal in template.literals():
            variable = abs(find(literal))
            if variable in watchers:
                watchers[variable].append(template)
            elif variable != TRUE:
                watchers[variable] = [template]

    def propagate(self) -> None:
        """Run the rules until none has anything to add."""
        cheap, costly = self.cheap, self.costly
        self.settle()
        while cheap or costly:
            template = cheap.popleft() if cheap else costly.popleft()
            template.queued = False
            if template.alive and self.rules:
                assert isinstance(template, Template)
                before, self.source = self.changes, template.source
                template.simplify(self)
                if self.changes != before or not template.alive:
                    self.settle()
        self.settle()

    def living(self) -> list[Template]:
        """The templates that still say something."""
        self.templates = [template for template in self.templates if template.alive]
        return list(self.templates)

    def undecomposed(self) -> list[Template]:
        """The templates posted since the last call."""
        fresh, self._fresh = self._fresh, []
        return fresh

    def require(self, condition: bool) -> None:
        """Refute the problem unless this holds."""
        if not condition:
            raise RefutedError
