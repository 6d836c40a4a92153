"""Searching parts of the linear program for a better solution, each within a budget of work."""

import numpy as np

from fzn_bee.lp.matrix import INTEGRAL, Box, Floats, IntegerProgram, Integers, amounts
from fzn_bee.lp.mip import short_search
from fzn_bee.lp.neighbourhoods import Neighbourhoods
from fzn_bee.lp.root import Root
from fzn_bee.lp.tree import Tree
from fzn_bee.search.state.clock import STEP
from fzn_bee.search.state.context import Context
from fzn_bee.search.strategies.relaxation.linear import LinearModel

PART_STEPS, ENTRIES_A_STEP = 1000, 5
"""Cutting out a part takes so many of the clock's steps, and one for so many matrix entries."""


class _Best:
    """A small tree's callbacks. They keep only its last point, as checking each would cost more."""

    wants_nodes = False

    def __init__(self, program: IntegerProgram, target: int) -> None:
        self._program, self.target = program, target
        self.point: Integers | None = None

    def offer(self, point: Integers) -> None:
        program = self._program
        own = point[program.origin]
        cost = int(program.cost @ own) + program.constant
        if cost <= self.target and program.matrix.holds(own):
            self.point, self.target = point, cost - 1

    def refutes(self, program: IntegerProgram, box: Box, near: Floats, visits: int) -> bool:
        return True  # nothing is concluded from these trees, so a doubtful node can go


class Parts:
    """Most parts go to the compiled search, which starts in a tenth of the time that HiGHS does."""

    def __init__(self, lp: LinearModel, context: Context) -> None:
        self._lp, self._context, self._settings = lp, context, context.settings.mip
        self._neighbourhoods = Neighbourhoods(context.random)
        self._failures = self._rounds = 0

    def search_one(self) -> None:
        """Choose a part and search it, around the best solution or around the relaxation's.

        The latter is taken while there is no solution, and after that ever more rarely.
        """
        lp, context, settings = self._lp, self._context, self._settings
        root, target, start = lp.root, lp.target, context.clock.now
        root.narrow(target)
        self._rounds += 1
        program = root.program
        first = context.incumbent.best is None or self._rounds.bit_count() == 1
        if root.refuted or not program.matrix.height:
            lp.step()
            return
        kind = self._neighbourhoods.choose(first, not program.circuits)
        box = self._neighbourhoods.box(
            kind, root, root.values if first else lp.best[program.origin]
        )
        context.clock.charge(steps=PART_STEPS + len(program.matrix.value) // ENTRIES_A_STEP)
        effort, finished = 1 + self._failures / settings.patience, True
        if root.propagator.narrow(box, target):
            part = program.within(box)
            if kind.by_highs and len(part.cost) and not part.circuits:
                seed = context.random.getrandbits(30)
                values, finished, work = short_search(
                    part, target, int(settings.nodes * effort), seed
                )
                context.clock.charge(steps=work)
                if values is not None:
                    self.round(part, values)
            else:
                small = Root(part, context.random, root.cuts.within(box), rounds=0)
                finished = self._search(small, effort * settings.seconds)
        improved = lp.target < target
        self._failures = self._failures // 2 if improved else self._failures + 1
        seconds = context.clock.now - start
        easy = finished and seconds < settings.easy * settings.seconds
        kind.note(finished or (first and not improved), easy, improved, seconds, len(program.cost))

    def round(self, program: IntegerProgram, values: Floats) -> None:
        """Offer a point of HiGHS's, after a search for whole amounts if they are fractional."""
        nearest = np.clip(np.rint(values).astype(np.int64), *program.box)
        if np.abs(values - nearest).max() <= INTEGRAL and program.matrix.holds(nearest):
            self._lp.offer(program.lifted(nearest))
        else:
            free, (lower, upper) = amounts(program.box), program.box
            part = program.within((np.where(free, lower, nearest), np.where(free, upper, nearest)))
            self._search(Root(part, self._context.random, rounds=0), self._settings.seconds)

    def _search(self, root: Root, seconds: float) -> bool:
        """Whether the search came to its end."""
        lp = self._lp
        best = _Best(root.program, lp.target)
        tree = Tree(root, best, lp.tree.history.copy())
        while not (tree.exhausted or tree.stuck) and root.work + tree.work < seconds / STEP:
            tree.step()
        self._context.clock.charge(steps=root.work + tree.work)
        if best.point is not None:
            lp.offer(best.point)
        return tree.exhausted
