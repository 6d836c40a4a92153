"""The order in which backtracking assigns a model's integers, and what it tests at each.

A variable that those before it determine goes first. Otherwise the next is one that the annotation
names, or else the output with the fewest values. There is no plan for a model with a hidden
variable that nothing determines, a constraint that arrays cannot evaluate, or a number that could
overflow.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from fzn_bee.check.arrays import FUNCTIONS, KNOWN, LARGEST
from fzn_bee.core.integers import Int
from fzn_bee.model.records import Constraint, Model
from fzn_bee.model.signatures import RESULTS, scope

MOST_LEVELS = 400
"""Each level copies those before it, and is one more nested generator."""
MOST_TERMS = 30_000
"""Planning a larger model takes longer than a tenth of a second."""

_COMPARISONS = {"int_eq": ("eq", 0), "int_ne": ("ne", 0), "int_le": ("le", 0), "int_lt": ("le", -1)}
HUGE = 1 << 60
"""Numbers must be smaller, so that a few of them can be added in 64 bits."""

_SUMS = ("int_lin_eq", "int_lin_ne", "int_lin_le", "bool_lin_le")


class Linear(NamedTuple):
    """A sum of roots is equal to, unequal to or at most a constant: "eq", "ne" or "le"."""

    terms: dict[Int, int]
    relation: str
    constant: int


class Step(NamedTuple):
    """One root's level of the tree."""

    root: Int
    descending: bool
    determined: bool
    """Whether it has at most one value, given the earlier roots."""
    definition: Constraint | None
    """A function of the earlier roots that has it as its result."""
    sums: list[Linear]
    """Those that mention it."""
    tests: list[Constraint]
    """The other constraints that it completes."""


class UnsuitedError(Exception):
    """Backtracking cannot take this model."""


def plan(model: Model, xs: Sequence[Int], order: Sequence[tuple[int, bool]]) -> list[Step]:
    """`xs` has each variable's integer, and `order` the first variables and which descend."""
    roots = list(dict.fromkeys(x.root for x in xs if not x.fixed))
    numbers = (n for x in [*xs, *roots] for n in (x.lo, x.hi, x.scale, x.offset))
    if any(abs(n) >= HUGE for n in numbers) or not 0 < len(roots) <= MOST_LEVELS:
        raise UnsuitedError
    planner = _Planner(model, xs)
    shown = dict.fromkeys(xs[v].root for v in model.outputs if not xs[v].fixed)
    for variable, descending in order:
        x = xs[variable]
        if not x.fixed and x.root not in planner.steps:
            if x.root not in shown:
                raise UnsuitedError
            planner.assign(x.root, descending == (x.scale > 0))
    for root in sorted(shown, key=lambda root: (root in planner.results, root.width)):
        if root not in planner.steps:
            planner.assign(root, False)
    if len(planner.steps) < len(roots):
        raise UnsuitedError
    next(iter(planner.steps.values())).tests.extend(planner.constant)
    return list(planner.steps.values())


class _Planner:
    """Keeps, for each constraint, the roots that it still waits for."""

    def __init__(self, model: Model, xs: Sequence[Int]) -> None:
        self._xs = xs
        self.steps: dict[Int, Step] = {}
        self.results: set[Int] = set()
        self.constant: list[Constraint] = []
        """The constraints that mention no root."""
        self._sums: dict[Int, list[tuple[Linear, set[Int]]]] = defaultdict(list)
        self._tests: dict[Int, list[tuple[Constraint, set[Int]]]] = defaultdict(list)
        self._determined: dict[Int, Constraint | None] = {}
        self._terms = 0
        for constraint in model.constraints:
            self._add(constraint)
        self._follow()

    def assign(self, root: Int, descending: bool) -> None:
        """Give a root the next turn, and then all that it determines."""
        self._step(root, descending)
        self._follow()

    def _follow(self) -> None:
        while root := next((each for each in self._determined if each not in self.steps), None):
            self._step(root, False)

    def _step(self, root: Int, descending: bool) -> None:
        determined, definition = root in self._determined, self._determined.get(root)
        sums, tests = self._sums[root], self._tests[root]
        for linear, missing in sums:
            missing.remove(root)
            self._examine_sum(linear, missing)
        for constraint, missing in tests:
            missing.remove(root)
            self._examine_test(constraint, missing)
        bounding = [linear for linear, missing in sums if linear.relation != "ne" or not missing]
        complete = [constraint for constraint, missing in tests if not missing]
        self.steps[root] = Step(root, descending, determined, definition, bounding, complete)

    def _add(self, constraint: Constraint) -> None:
        name, args = constraint.name, constraint.args
        if name in _SUMS:
            self._add_sum(zip(args[0], args[1], strict=True), name[-2:], args[2])
        elif name in _COMPARISONS:
            self._add_sum(zip((1, -1), args, strict=True), *_COMPARISONS[name])
        elif name == "bee_all_different":
            for pair in combinations(args[0], 2):
                self._add_sum(zip((1, -1), pair, strict=True), "ne", 0)
        elif name in KNOWN:
            missing = {x.root for v in scope(constraint) if not (x := self._xs[v]).fixed}
            self._count(len(missing))
            for root in missing:
                self._tests[root].append((constraint, missing))
            if not missing:
                self.constant.append(constraint)
            if result := self._result(constraint):
                self.results.add(result)
            self._examine_test(constraint, missing)
        else:
            raise UnsuitedError

    def _add_sum(self, pairs: Iterator[tuple[int, int]], relation: str, constant: int) -> None:
        weights: dict[Int, int] = defaultdict(int)
        for weight, variable in pairs:
            x = self._xs[variable]
            constant -= weight * (x.lo if x.fixed else x.offset)
            weights[x.root] += 0 if x.fixed else weight * x.scale
        terms = {root: weight for root, weight in weights.items() if weight}
        self._count(len(terms))
        reach = sum(abs(weight) * max(-root.lo, root.hi) for root, weight in terms.items())
        holds = {"eq": constant == 0, "ne": constant != 0, "le": constant >= 0}[relation]
        if reach + abs(constant) > LARGEST // 2 or not (terms or holds):
            raise UnsuitedError
        linear, missing = Linear(terms, relation, constant), set(terms)
        for root in terms:
            self._sums[root].append((linear, missing))
        self._examine_sum(linear, missing)

    def _count(self, terms: int) -> None:
        self._terms += 1 + terms
        if self._terms > MOST_TERMS:
            raise UnsuitedError

    def _examine_sum(self, linear: Linear, missing: set[Int]) -> None:
        if linear.relation == "eq" and len(missing) == 1:
            self._determined.setdefault(next(iter(missing)), None)

    def _examine_test(self, constraint: Constraint, missing: set[Int]) -> None:
        if len(missing) == 1 and (result := self._result(constraint)) in missing:
            self._determined[result] = constraint

    def _result(self, constraint: Constraint) -> Int | None:
        """The root that a constraint is a function to, unless it is also among the inputs."""
        if constraint.name not in FUNCTIONS:
            return None
        x = self._xs[constraint.args[RESULTS[constraint.name]]]
        uses = sum(self._xs[v].root is x.root for v in scope(constraint))
        return x.root if uses == 1 and not x.fixed else None
