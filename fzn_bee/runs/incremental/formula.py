"""A compiled formula that takes further variables and constraints.

Every declared variable is kept as an output, so the formula says all that the model does about it,
and a later constraint may use it in either direction. Clauses and linear constraints are encoded on
the literals that exist. Any others are compiled apart, and their variables equated with ours.
Nothing is simplified across the two, so what an engine has learnt stays true.
"""

from collections.abc import Sequence
from operator import neg

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.objective import Goal, Objective
from fzn_bee.compiler.pipeline import compile_model, prepare
from fzn_bee.constraints import builtins
from fzn_bee.constraints.problem import FIRST
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.model.options import Options
from fzn_bee.model.records import BOOLEAN, Constraint, Domain, Model, Variable, interval
from fzn_bee.model.signatures import GATES, renumbered, scope
from fzn_bee.runs.incremental.messages import Additions, Cost

_RELATIONS = (
    *("int_eq", "int_ne", "int_le", "int_lt", "int_lin_eq", "int_lin_ne", "int_lin_le"),
    *("bool_eq", "bool_clause"),
)
_DIRECT = {*_RELATIONS, *(name + "_reif" for name in _RELATIONS), *GATES, "bool_not"}
"""With the rules off, these post templates that need no decomposition and equate nothing."""


class OpenFormula(Formula):
    """Later constraints must not mention the first model's auxiliary variables."""

    def __init__(self, model: Model, options: Options) -> None:
        self._options = options._replace(solutions=None, encoding="eager", time_limit=None)
        declared = (v for v, variable in enumerate(model.variables) if not variable.introduced)
        super().__init__(prepare(model._replace(outputs=tuple(declared)), self._options))
        self._slots = list(range(len(model.variables)))
        """Each variable's index in the problem, where it is tied to a literal's number."""
        self._objectives: dict[Cost, Objective] = {}
        self._declare_reading = self._decoder.declare  # made now, before the problem grows
        self.problem.rules = False
        self.problem.undecomposed()

    def extend(self, additions: Additions) -> None:
        """Take more variables and constraints."""
        if self.refuted:
            return
        for variable in additions.variables:
            self._declare(variable.domain)
        p, others = self.problem, []
        changes = p.changes
        for constraint in additions.constraints:
            if constraint.name == "bool_clause":  # The commonest, so spared a template.
                true, false = (map(self._literal, side) for side in constraint.args)
                self.encoder.add(*true, *map(neg, false))
            elif constraint.name in _DIRECT:
                builtins.post(p, renumbered(constraint, self._slots.__getitem__))
            else:
                others.append(constraint)
        assert p.changes == changes, "the frozen store has changed"
        for template in p.undecomposed():
            template.normalise(p)
            template.encode(self.encoder)
        if others:
            self._attach(others)
        self.encoder.flush()

    def assuming(self, literal: int) -> int:
        """The formula's literal for one of a question's assumptions."""
        number = self._literal(literal) if literal >= 0 else -self._literal(~literal)
        self.encoder.flush()
        return number

    def suggesting(self, variable: int, value: int) -> list[int]:
        """Literals that together give a variable this value."""
        return self.fixing(self._slots[variable], value)

    def bounding(self, cost: Cost) -> Objective:
        """What encodes bounds on a cost. It is kept for later questions."""
        if cost not in self._objectives:
            terms, constant = sums.normal_form([(w, self._integer(v)) for v, w in cost.terms])
            constant += cost.constant
            low, high = sums.extent(terms)
            total = self.problem.new_int(interval(low + constant, high + constant))
            goal = Goal(total, terms, constant, frozenset(), terms, constant)
            self._objectives[cost] = Objective(self.encoder, goal)
        return self._objectives[cost]

    def _literal(self, variable: int) -> int:
        return self.encoder.literal(self._slots[variable] + FIRST)

    def _integer(self, variable: int) -> Int:
        return self.problem.integer(self._slots[variable])

    def _declare(self, domain: Domain) -> None:
        p = self.problem
        literal, low, high = p.new_literal(), domain[0][0], domain[-1][1]
        if domain == BOOLEAN:
            x, reading = None, (1, literal, 0)
        elif low == high:
            x, reading = p.constant(low), (0, TRUE, low)
            p.fix(literal if low else -literal)
        elif sum(last - first + 1 for first, last in domain) == 2:
            x, reading = p.bit(literal).view(high - low, low), (high - low, literal, low)
        else:
            x = p.new_int(domain)
            reading = 1, x.tag, 0
        p.declared += [*[None] * (literal - FIRST - len(p.declared)), x]
        self._slots.append(literal - FIRST)
        is_integer = reading[1] > literal  # a new root's tag comes after the new literal
        self._declare_reading(*reading, least=low if is_integer else 0)

    def _attach(self, constraints: Sequence[Constraint]) -> None:
        """Compile these on copies of their variables, and equate each copy with its original."""
        enc = self.encoder
        mentioned = dict.fromkeys(v for constraint in constraints for v in scope(constraint))
        copies = {variable: index for index, variable in enumerate(mentioned)}
        ours = [self._integer(variable) for variable in copies]
        model = Model(
            tuple(Variable("", x.cover()) for x in ours),
            tuple(renumbered(constraint, copies.__getitem__) for constraint in constraints),
            tuple(copies.values()),
        )
        part = compile_model(model, self._options)
        if part.refuted:
            enc.add(FALSE)
            return
        other, equal, wide = part.encoder, [], []
        for index, x in enumerate(ours):
            y = part.problem.integer(index)
            if x.size <= enc.tuning.order_values:
                steps = {value + step for value in x.values() for step in (0, 1)}
                equal += [(enc.ge(x, value), other.ge(y, value)) for value in sorted(steps)]
            else:
                wide.append(
                    (sums.in_binary(enc, [(1, x)]), other.adders.total(other.weighted(1, y)))
                )
        other.flush()
        numbers = [0, TRUE, *enc.many(part.variable_count - 1)]
        numbers += [-number for number in numbers[:0:-1]]  # So that a negation indexes it too.
        enc.clauses += [[numbers[literal] for literal in clause] for clause in part.clauses]
        for own, copy in equal:
            enc.add(-own, numbers[copy])
            enc.add(own, -numbers[copy])
        for number, (base, digits) in wide:
            sums.equal_numbers(enc, TRUE, number, (base, [numbers[digit] for digit in digits]), 0)
