"""The clauses of a model, kept open for more literals, and the way back to the model's values."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fzn_bee.compiler import budget
from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.decoding import Decoder
from fzn_bee.compiler.objective import Objective
from fzn_bee.compiler.passes.machines import recover_machines
from fzn_bee.constraints.linear import Equal
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.model.program import UNKNOWN, Assignment, Program
from fzn_bee.model.records import Model, Restrictions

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
            for branching in blueprint.model.search:  # a first search follows their bounds
                for x in map(self.problem.integer, branching.variables):
                    if not x.fixed and fits([(1, x)]):
                        self.theory.view(x.root)
            if self.objective:  # last, since it must know which of its terms the theory holds
                self.objective.delegate(self.theory, self.problem.new_literal())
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

    def engine(self, program: Program | None = None) -> "Mixed":
        """A new engine for a mixed formula, perhaps with a variant of its program."""
        from fzn_bee.sat.mixed import Mixed

        assert self.theory is not None
        program = program or self.theory.program
        return Mixed(self.clauses, program, self._tied_variables, self.encoder.tuning)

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

    def bounds(self, literals: set[int]) -> Restrictions:
        """The bounds that these literals put on the model's variables, where they put any."""
        p, enc, found = self.problem, self.encoder, dict[int, tuple[int, int]]()
        for variable, x in enumerate(p.declared):
            if x is None:
                number = enc.numbers.get(p.find(p.literal(variable)), 0)
                if number in literals or -number in literals:
                    found[variable] = (1, 1) if number in literals else (0, 0)
            elif not x.fixed and (coded := enc.coded.get(x.root)):
                root, order = x.root, coded.order.items()
                low = max((v for v, lit in order if lit in literals), default=root.lo)
                high = min((v - 1 for v, lit in order if -lit in literals), default=root.hi)
                if (low, high) != (root.lo, root.hi):
                    low, high = (low, high) if x.scale > 0 else (high, low)
                    found[variable] = x.scale * low + x.offset, x.scale * high + x.offset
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
        for condition in map(self.theory.conditions.get, literals):
            if condition is not None:
                found[condition >> 1] = 1 - (condition & 1)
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
        state = self._decoder.state(self.padded(assignment))
        if self.theory:
            assert isinstance(assignment, Assignment)
            for root, side in self.theory.roots.items():
                state[root.tag] = assignment.integers[side >> 1]
        return self._decoder.values(state)

    def padded(self, assignment: list[int]) -> list[int]:
        """An engine's model, with the variables that are in no clause made false."""
        missing = range(-len(assignment) - 1, -self.variable_count - 1, -1)
        return [*assignment, *missing] if missing else assignment

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self.blueprint, self.problem, self.encoder)
