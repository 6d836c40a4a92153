"""The clauses of a model, kept open for more literals, and the way back to the model's values."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.compiler import budget
from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.machines import recover_machines
from fzn_bee.compiler.objective import Objective
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import State, Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.lazy.records import UNKNOWN, Assignment
from fzn_bee.model.records import Model

if TYPE_CHECKING:
    from fzn_bee.sat.mixed import Mixed


class Formula:
    """A formula in conjunctive normal form. Variable 1 is the constant true."""

    def __init__(self, blueprint: Blueprint, tally: Counter[int] | None = None) -> None:
        """`tally` gets the number of clauses that each of the model's constraints adds."""
        self.blueprint, self.assumed = blueprint, blueprint.assumed
        self.refuted = blueprint.problem is None
        """Whether simplification alone showed that there is no solution."""
        self.problem = blueprint.problem or Problem(Model((), ()), blueprint.options)
        self.encoder = enc = Encoder(self.problem, blueprint.options)
        self.clauses, self.xors = enc.clauses, enc.xors
        self.theory = None if blueprint.lazy is None else Theory(enc)
        """What propagators enforce beside the clauses. Only `engine` can solve with it."""
        self.objective = Objective(enc, blueprint.goal) if blueprint.goal else None
        if self.refuted:
            self.clauses[:] = [()]
        else:
            self._emit(tally)

    def _emit(self, tally: Counter[int] | None) -> None:
        blueprint, enc, templates = self.blueprint, self.encoder, self.problem.templates
        limit = budget.clause_limit(blueprint.options)
        if blueprint.estimate > 2 * limit:
            raise budget.refuse(blueprint.model, templates, blueprint.options, blueprint.estimate)
        # Definitions go first, inputs before outputs, so that a sum's digits become its result's.
        clauses = self.clauses
        for template in dict.fromkeys([*(t for t, _ in blueprint.definitions), *templates]):
            before = len(clauses)
            if self.theory and template in (blueprint.lazy or ()):
                template.delegate(self.theory)
            else:
                template.encode(enc)
            if tally is not None:
                tally[template.source] += len(clauses) - before
            if len(clauses) > limit:
                break
        for variable, meanings in self.problem.meanings.items():
            if len(meanings) > 1:
                enc.literal(variable)
        if self.theory:
            if self.objective:
                self.objective.delegate(self.theory, self.problem.new_literal())
            for branching in blueprint.model.search:  # a first search follows their bounds
                for x in map(self.problem.integer, branching.variables):
                    if not x.fixed and fits([(1, x)]):
                        self.theory.view(x.root)
            self.theory.close()
            recover_machines(self.theory.program, self.theory.conditions, clauses)
        enc.flush()
        if len(clauses) > limit:
            size = max(blueprint.estimate, len(clauses))
            raise budget.refuse(blueprint.model, templates, blueprint.options, size)

    @property
    def variable_count(self) -> int:
        """The highest variable so far."""
        return 0 if self.refuted else self.encoder.variable_count

    def engine(self) -> "Mixed":
        """A new engine for a mixed formula."""
        from fzn_bee.sat.mixed import Mixed

        assert self.theory is not None
        return Mixed(self.clauses, self.theory.program, self._tied_variables, self.encoder.tuning)

    def _tied_variables(self) -> int:
        self.encoder.flush()
        return self.variable_count

    def statistics(self) -> dict[str, int | float | str]:
        """The formula's size, under the names that `-s` prints."""
        return {"satVariables": self.variable_count, "satClauses": len(self.clauses)}

    def at_most(self, variable: int, value: int) -> int:
        """The literal that says that a variable of the model is at most this."""
        if self.refuted:
            return FALSE
        literal = self.encoder.le(self.problem.integer(variable), value)
        self.encoder.flush()
        return literal

    def fixing(self, variable: int, value: int) -> list[int]:
        """Literals that together give a variable of the model this value."""
        if self.refuted:
            return [FALSE]
        x = self.problem.integer(variable)
        if value not in x:
            return [FALSE]
        return [] if x.fixed else self.holding(x.root, (value - x.offset) // x.scale)

    def holding(self, root: Int, value: int) -> list[int]:
        """Literals that together give a root one of its values."""
        coded = self.encoder.code(root)
        if value in coded.direct:
            literals = [coded.direct[value]]
        elif coded.digits is not None and not coded.complete:
            number = value - coded.base
            literals = [d if number >> i & 1 else -d for i, d in enumerate(coded.digits)]
            literals += [FALSE] * (number >> len(coded.digits) != 0)
        else:
            literals = [coded.ge(value), -coded.ge(value + 1)]
        self.encoder.flush()
        return [literal for literal in literals if literal != TRUE]

    def phases(self, values: Sequence[int]) -> list[int]:
        """The literals in use that these values of the model's first variables make true."""
        p, enc, found = self.problem, self.encoder, list[int]()
        for variable, value in enumerate(values):
            x = p.declared[variable]
            if x is None:
                if number := enc.numbers.get(p.find(p.literal(variable))):
                    found.append(number if value else -number)
            elif coded := enc.coded.get(x.root):
                found += coded.literals_at((value - x.offset) // x.scale)
        return found

    def integers(self, values: Sequence[int], literals: Sequence[int]) -> list[int]:
        """What a solution of the model, and its `phases`, make of the propagators' variables."""
        assert self.theory is not None
        p, found = self.problem, [UNKNOWN] * (len(self.theory.program.variables) // 3)
        roots = {}
        for x, value in zip(p.declared, values, strict=False):
            if x is not None:
                roots[x.root] = (value - x.offset) // x.scale
        for result, inputs, constant in self._internal_sums:
            if all(x in roots for _, x in inputs):
                roots[result] = constant + sum([c * roots[x] for c, x in inputs])
        for side, x in self.theory.integers:
            if x.fixed or x.root in roots:
                found[side >> 1] = x.lo if x.fixed else x.scale * roots[x.root] + x.offset
        for side in map(self.theory.conditions.get, literals):
            if side is not None:
                found[side >> 1] = 1 - (side & 1)
        found[0] = 0
        return found

    @cached_property
    def _internal_sums(self) -> list[tuple[Int, Terms, int]]:
        """The sums that are no variable of the model, such as the ends of tasks."""
        declared = {x.root for x in self.problem.declared if x is not None}
        results = [(t, t.result or t.defined()) for t in self.problem.templates if type(t) is Equal]
        return [(r[1], *t.definition(r)) for t, r in results if r and r[1] not in declared]

    def decode(self, assignment: list[int]) -> list[int]:
        """A value for each variable of the model, from the true literal of each variable."""
        state = self.state(assignment)
        return [scale * state[tag] + offset for scale, tag, offset in self._variables]

    def state(self, assignment: list[int]) -> State:
        """A value for each root and literal of the store."""
        enc, state, theory = self.encoder, list(self._defaults), self.theory
        lazy = theory.roots if theory else {}
        if isinstance(assignment, Assignment):
            for root, side in lazy.items():
                state[root.tag] = assignment.integers[side >> 1]
        assignment = self.padded(assignment)
        for variable, number in enc.numbers.items():
            if variable > 0:
                state[variable] = 1 if assignment[number - 1] > 0 else 0
        for root, coded in enc.coded.items():
            if root.width > 2 and root not in lazy:
                state[root.tag] = coded.value(assignment)
        owners = self._owners
        for template, output in self._relaxed:
            template.recompute(state)
            if output in owners:
                _set_literals(self.problem, owners[output], state)
        return state

    def padded(self, assignment: list[int]) -> list[int]:
        """An engine's model, with the variables that are in no clause made false."""
        missing = range(-len(assignment) - 1, -self.variable_count - 1, -1)
        return [*assignment, *missing] if missing else assignment

    @cached_property
    def _defaults(self) -> State:
        """The state when the formula says nothing: every integer has its least value."""
        state = [0] * len(self.problem.parent)
        state[TRUE] = 1
        for root in self.problem.roots:
            state[root.tag] = root.lo
            _set_literals(self.problem, root, state)
        return state

    @cached_property
    def _owners(self) -> dict[int, Int]:
        return {x.tag: x for x in self.problem.roots if x.order or x.direct}

    @cached_property
    def _relaxed(self) -> list[tuple[Template, int]]:
        return [(template, tag) for template, tag in self.blueprint.definitions if tag]

    @cached_property
    def _variables(self) -> list[tuple[int, int, int]]:
        """Each variable as a scale, a tag and an offset."""
        p, found = self.problem, []
        for variable, x in enumerate(p.declared):
            if x is None:
                literal = p.find(p.literal(variable))
                found.append((1, literal, 0) if literal > 0 else (-1, -literal, 1))
            else:
                found.append((0, TRUE, x.lo) if x.fixed else (x.scale, x.root.tag, x.offset))
        return found


def _set_literals(p: Problem, root: Int, state: State) -> None:
    value = state[root.tag]
    for table, direct in ((root.order, False), (root.direct, True)):
        for key, literal in table.items():
            literal = p.find(literal)
            state[abs(literal)] = int((value == key if direct else value >= key) == (literal > 0))
