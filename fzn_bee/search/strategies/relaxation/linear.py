"""The model's linear program during a search: its tree, and the way to and from the incumbent."""

from functools import cached_property

import numpy as np

from fzn_bee.check.solution import Checker
from fzn_bee.compiler.linear.relaxation import Relaxation
from fzn_bee.lp.matrix import Box, Floats, IntegerProgram, Integers
from fzn_bee.lp.root import ROUNDS, Root
from fzn_bee.lp.tree import Tree
from fzn_bee.search.state.clock import STEP
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.relaxation.columns import Columns


class LinearModel:
    """The tree's callbacks. Where the rows leave something out, the formula's oracle fills in."""

    def __init__(self, compilation: Compilation, relaxation: Relaxation) -> None:
        self._compilation, self._relaxation = compilation, relaxation
        self._context = context = compilation.context
        self._settings, self._incumbent = context.settings.relaxation, context.incumbent
        self._checker = Checker(context.model)
        self.program, self.complete = relaxation.program, relaxation.rows.complete
        ranks = relaxation.ranks
        self.root = Root(self.program, context.random, rounds=0 if ranks else ROUNDS)
        self.tree = Tree(self.root, self)
        if ranks:
            self.tree.favour(np.array([ranks.get(tag, 0) for tag in relaxation.box]))
        self.credited_to = "relaxation"
        """The strategy to which solutions are put down."""
        self._has_oracle = compilation.encoded
        """Columns match only the formula of the problem that they came from, not a later one."""
        self._shared_box = self.program.box
        self._charged = 0
        self._asking = 0.0
        self._best: tuple[int, Floats] | None = None
        lower, upper = self.program.box
        self.floor = int(self.program.cost @ np.where(self.program.cost > 0, lower, upper))
        """The least cost in the box."""

    @property
    def target(self) -> int:
        """The greatest cost of the program that is still wanted."""
        return self._relaxation.in_units(min(self._incumbent.upper - 1, self._compilation.ceiling))

    @property
    def gap(self) -> float:
        """How far the target is above the least cost of an open node."""
        return max(0.0, self.target - self.tree.estimate)

    @property
    def tight(self) -> bool:
        """Whether the relaxation accounts for most of what the best solution costs."""
        size = abs(self._incumbent.upper) // self._relaxation.unit
        room = self.target - self.floor
        return self._judged and self.gap <= self._settings.tight_gap * min(size, room)

    @property
    def telling(self) -> bool:
        """Whether its bound is well above the least cost in the box, however poor the best is."""
        room = self.target - self.floor
        return (self._judged and self.gap <= self._settings.telling_gap * room) or (
            self._incumbent.best is None and self.tree.estimate > self.floor
        )

    @property
    def _judged(self) -> bool:
        """When only the floor is wanted, any relaxation has no gap. Then the model's kind tells."""
        return self.target > self.floor or self._compilation.structure.sums_dominate

    @property
    def best(self) -> Floats:
        """The best solution as a point, with NaN for each column that it does not settle."""
        incumbent = self._incumbent
        assert incumbent.best is not None
        if self._best is None or self._best[0] != incumbent.upper:
            known = self._relaxation.point(incumbent.best)
            point = [known.get(tag, np.nan) for tag in self._relaxation.box]
            self._best = incumbent.upper, np.array(point, np.float64)
            self._context.clock.charge(steps=len(incumbent.best) + len(point))
        return self._best[1]

    def step(self) -> None:
        """Take one step of the tree."""
        self.tree.step()
        work = self.root.work + self.tree.work
        self._context.clock.charge(steps=10 + work - self._charged)
        self._charged = work

    def offer(self, point: Integers) -> None:
        """Take a point of the whole program, if it turns out to be a better solution."""
        compilation, model = self._compilation, self._context.model
        values = self._relaxation.values(point.tolist())
        self._context.clock.charge(steps=len(point) + len(values) + 3 * len(model.constraints))
        limits = compilation.request.restrictions.items()
        if (
            self._incumbent.cost(values) <= compilation.ceiling
            and all(low <= values[variable] <= high for variable, (low, high) in limits)
            and self._checker.violation(values) is None
        ):
            self._incumbent.offer(values, self.credited_to)

    def report(self) -> None:
        """Pass on the tree's bound, and the root's fixings to the oracle that proves."""
        relaxation, root = self._relaxation, self.root
        if self.tree.exhausted:
            self._incumbent.close()
        elif self._context.model.objective is not None:
            bound = min(self.tree.bound, self.target + 1)
            self._incumbent.raise_bound(bound * relaxation.unit + relaxation.constant)
            searched = self._has_oracle and self._compilation in self._context.compilations
            if searched and self._incumbent.best is not None:
                box = root.program.lifted(root.box[0]), root.program.lifted(root.box[1])
                for literal in self._columns.literals(box, self._shared_box):
                    self._compilation.learn((literal,))
                self._shared_box = box

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self._compilation.formula, self._relaxation)

    @property
    def wants_nodes(self) -> bool:
        """Whether the oracle's fruitless questions are within their share of the tree's time."""
        allowed = self._settings.oracle_share * STEP * self._charged
        return self._has_oracle and not self.complete and self._asking <= allowed

    def refutes(self, program: IntegerProgram, box: Box, near: Floats, visits: int) -> bool:
        """Ask the oracle for a better solution in a box, steered towards the relaxation's."""
        if not self._has_oracle:
            return False
        compilation, clock, columns = self._compilation, self._context.clock, self._columns
        before, random = clock.now, self._context.random
        assumptions = []
        if self._context.model.objective is not None:
            assumptions += compilation.at_most(min(self._incumbent.upper - 1, compilation.ceiling))
        whole = program.lifted(box[0]), program.lifted(box[1])
        assumptions += columns.literals(whole, self.program.box)
        values = program.fixed * 1.0
        values[program.origin] = near
        nearest = columns.rounding(
            values, random.choice(self._settings.noises), random.getrandbits(30)
        )
        compilation.quick.steer(nearest, self._settings.conflicts // 2)
        clock.charge(steps=len(nearest))
        answer = compilation.quick.ask(assumptions, self._settings.conflicts * max(1, visits))
        if answer.found:
            self._incumbent.offer(answer.values, self.credited_to)
        else:
            in_vain = 1 if answer.timed_out else self._settings.refutation_waste
            self._asking += in_vain * (clock.now - before)
        return answer.refuted
