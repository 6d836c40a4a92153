"""A minimal set of conflicting statements, by compiling subsets of the model again.

A constraint that defines a variable is shared by every statement that uses the variable, so
it comes along with any of them. It is blamed itself only if the conflict needs it and no
blamed statement uses it, as when flattening has put a bound on its result.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.request import Request
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.origins import instance_of, statements
from fzn_bee.model.ranges import widest
from fzn_bee.model.records import Constraint, Model
from fzn_bee.model.signatures import scope
from fzn_bee.sat.engines import Cadical
from fzn_bee.search.events import Conflict, Link

_SLICE = 2000
"""Conflicts between looks at the link, and all that a subset gets at its first try."""
_PATIENCE_GROWTH = 8
"""A subset can be far harder than the whole, so hard ones wait until the easy ones are done."""
_NARROWING_EFFORT = 300_000
"""Constraints compiled and conflicts spent on finding which iterations of a loop matter."""
_COMPILE_EFFORT = 300
"""What compiling costs, in those units, however small the subset."""

Group = list[int]


def find_conflict(model: Model, options: Options, blame_constraints: bool, link: Link) -> None:
    """Emit ever smaller conflicts of an unsatisfiable model. Assumptions are dropped first."""
    _Shrinker(model, options, blame_constraints, link).run()


class _Shrinker:
    """Holds a set of constraints that is unsatisfiable along with the definitions it uses."""

    def __init__(self, model: Model, options: Options, blame_constraints: bool, link: Link) -> None:
        self._model, self._link, self._blame_constraints = model, link, blame_constraints
        self._options = widest(options)._replace(solutions=1, all_optimal=False, simplify="rules")
        self._constraints = list(model.constraints)
        """The model's, and then one for each assumption."""
        self._assumptions: dict[int, int] = {}
        self._definitions: dict[int, Group] = defaultdict(list)
        self._kept: set[int] = set()
        for index, constraint in enumerate(model.constraints):
            if constraint.name != "bee_assume":
                self._kept.add(index)
                if constraint.defines >= 0:
                    self._definitions[constraint.defines].append(index)
                continue
            for variable in constraint.args[0]:
                self._assumptions[len(self._constraints)] = variable
                self._constraints.append(Constraint("bee_assume", ((variable,),)))
        self._statements = statements(model, sorted(self._kept)) if blame_constraints else []
        self._kept.update(self._assumptions)
        self._effort = 0
        self._too_large = False
        """Whether some group stays only because the rest could not be compiled."""

    def run(self) -> None:
        self._report()
        self._minimise([[index] for index in self._assumptions])
        if self._blame_constraints:
            defining = set(chain(*self._definitions.values()))
            # A Boolean's definition can nearly always hold, so later subsets need few of them.
            variables = self._model.variables
            self._drop([g for v, g in self._definitions.items() if variables[v].boolean], _SLICE)
            self._minimise([[i for i in group if i not in defining] for group in self._statements])
            self._minimise([[i for i in group if i in defining] for group in self._statements])
        minimal = not self._too_large
        self._report(minimal)
        self._narrow(minimal)

    def _minimise(self, groups: list[Group]) -> None:
        """Drop groups until each that is left is needed."""
        groups, patience = [group for group in groups if not self._kept.isdisjoint(group)], _SLICE
        while groups:
            undecided = []
            for chunk, satisfiable in self._sweep(groups, patience):
                if satisfiable is False:
                    self._report()
                elif satisfiable is None and len(chunk) == 1:
                    undecided += chunk
            groups, patience = undecided, patience * _PATIENCE_GROWTH

    def _narrow(self, minimal: bool) -> None:
        """Drop the needless iterations of the statements' loops, as far as is cheap."""
        iterations: list[Group] = []
        for statement in self._blamed():
            instances = defaultdict(list)
            for index in statement:
                instances[instance_of(self._constraints[index])].append(index)
            iterations += instances.values() if len(instances) > 1 else ()
        self._effort = 0
        for _, satisfiable in self._sweep(iterations, _SLICE):
            if satisfiable is False:
                self._report(minimal)
            if self._effort > _NARROWING_EFFORT:
                return

    def _sweep(
        self, groups: list[Group], patience: int
    ) -> Iterator[tuple[list[Group], bool | None]]:
        """Try to drop all the groups, then each half of what had to stay, and so on."""
        chunks = [groups] if groups else []
        while chunks:
            chunk = chunks.pop()
            satisfiable = self._drop(chunk, patience if len(chunk) == 1 else _SLICE)
            if satisfiable is not False and (half := len(chunk) // 2):
                chunks += chunk[:half], chunk[half:]
            yield chunk, satisfiable

    def _drop(self, groups: list[Group], patience: int) -> bool | None:
        """Whether the rest is satisfiable, if that is decided. If it is not, the groups go."""
        rest = self._kept.difference(*groups)
        needed = self._with_definitions(rest)
        satisfiable: bool | None = False
        if not needed >= self._kept:
            try:
                satisfiable = self._satisfiable(needed, patience)
            except TooLargeError:
                self._too_large |= len(groups) == 1
                satisfiable = True
        if satisfiable is False:
            self._kept = rest
        return satisfiable

    def _with_definitions(self, indices: Iterable[int]) -> set[int]:
        found = set(indices)
        unseen, pending = dict(self._definitions), list(found)
        while pending and unseen:
            for variable in scope(self._constraints[pending.pop()]):
                if definitions := unseen.pop(variable, None):
                    found.update(definitions)
                    pending += definitions
        return found

    def _satisfiable(self, indices: set[int], patience: int) -> bool | None:
        self._link.poll()
        self._effort += _COMPILE_EFFORT + len(indices)
        subset = Model(self._model.variables, tuple(self._constraints[i] for i in sorted(indices)))
        formula = Formula(Request(subset, self._options).blueprint())
        if formula.refuted:
            return False
        engine = formula.engine() if formula.theory else Cadical(formula.clauses)
        for _ in range(patience // _SLICE):
            if (answer := engine.solve((), _SLICE)) is not None:
                return answer
            self._link.poll()
            self._effort += _SLICE
        return None

    def _blamed(self) -> list[Group]:
        parts = ([index for index in group if index in self._kept] for group in self._statements)
        return list(filter(None, parts))

    def _report(self, minimal: bool = False) -> None:
        assumed = [v for index, v in self._assumptions.items() if index in self._kept]
        blamed, variables = None, dict[int, None]()
        if self._blame_constraints:
            blamed = self._blamed()
            for index in sorted(self._with_definitions(self._kept)):
                variables.update(dict.fromkeys(scope(self._constraints[index])))
        assumptions = assumed if self._assumptions else None
        self._link.emit(Conflict(blamed, assumptions, list(variables), minimal))
