"""The root of branch and cut: solve, cut while that raises the bound, and fix by reduced costs.

Whenever that fixes enough columns, the program is replaced by the smaller one that is left.
"""

from itertools import chain
from random import Random

import numpy as np

from fzn_bee.lp.cuts.gomory import gomory_cuts
from fzn_bee.lp.cuts.partitions import partition_cuts
from fzn_bee.lp.cuts.paths import path_cuts
from fzn_bee.lp.cuts.probing import implied_bounds
from fzn_bee.lp.cuts.rounding import Rounding
from fzn_bee.lp.cuts.routes import route_cuts
from fzn_bee.lp.cuts.selection import selected
from fzn_bee.lp.matrix import INTEGRAL, Box, Floats, IntegerProgram, Matrix, common
from fzn_bee.lp.propagation import Propagator
from fzn_bee.lp.rows import LARGEST
from fzn_bee.lp.simplex import Basis, Certificate, Simplex

PAUSE = 50_000
"""Microseconds after which a long solve pauses, so that a step stays short."""

STALL_ROUNDS, STALL_GAIN = 3, 0.03
"""Cutting ends when so many rounds add less than this share of what all of them have gained."""

ROUNDS = 50
"""And after this many in any case, by when the cuts are dense."""

LATER_ROUNDS = 2
"""The most rounds on a smaller program, once cutting has ended on a larger."""

SHRUNK = 0.7
"""The program is replaced when only this share of its columns is free."""


class Root:
    """Its box holds every solution that is within the last target that it was given."""

    def __init__(
        self,
        program: IntegerProgram,
        random: Random,
        cuts: Matrix | None = None,
        rounds: int = ROUNDS,
    ) -> None:
        """`cuts` are known to hold. `rounds` limits the rounds of further ones, at each start."""
        self._random, self._most_rounds, self._work = random, rounds, 0
        self.bound = -4 * LARGEST
        """No solution within the target costs less."""
        self.estimate = float(self.bound)
        """The same before rounding."""
        self.refuted = False
        """Whether no solution is within the target."""
        self.solved = False
        """Whether the relaxation has been solved with all the program's rows, at least once."""
        self.values: Floats = program.box[0] * 1.0
        self.regrets: Floats = np.abs(program.cost) * 1.0
        """The last solution, and the sizes of its reduced costs."""
        self._begin(program, cuts or Matrix.of([]))

    def _begin(self, program: IntegerProgram, cuts: Matrix) -> None:
        self.program, self.box = program, (program.box[0].copy(), program.box[1].copy())
        self._simplex, self.propagator = Simplex(program), Propagator(program)
        self._simplex.pool(cuts)
        self._work += 1000 + len(program.matrix.value) // 2
        self._certificate: Certificate | None = None
        self._narrowed_for: int | None = None
        self._rounds: list[float] = []
        """The cost before each round of cuts."""
        self.cutting = True
        """Whether `step` has more to do."""

    @property
    def work(self) -> int:
        """About how many microseconds it has taken."""
        return self._work + self._simplex.work + self.propagator.work

    @property
    def cuts(self) -> Matrix:
        """Those that are in use."""
        return self._simplex.loaded_cuts()

    def basis(self) -> Basis:
        """The program's rows and the cuts, with the last solution's basis."""
        return self._simplex.basis()

    @property
    def basis_size(self) -> int:
        """How many columns the last solution has strictly between their bounds."""
        return int(((self.box[0] < self.values) & (self.values < self.box[1])).sum())

    def narrow(self, target: int) -> None:
        """Draw the consequences of a target."""
        if self._narrowed_for == target or self.refuted:
            return
        self._narrowed_for = target
        self._work += 100 + len(self.values) // 10
        if self._certificate:
            self.box = common(self.box, self._certificate.narrowed(target))
        lower, upper = self.box
        empty = self.bound > target or bool((lower > upper).any())
        self.refuted = empty or not self.propagator.narrow(self.box, target)
        free = lower < upper
        if not self.refuted and free.any() and _size(self.box) < SHRUNK * _size(self.program.box):
            self._work, self.values, self.regrets = self.work, self.values[free], self.regrets[free]
            if not self.cutting:
                self._most_rounds = min(self._most_rounds, LATER_ROUNDS)
            self._begin(self.program.within(self.box), self.cuts.within(self.box))
            self.narrow(target)

    def step(self, target: int) -> None:
        """Solve for a while, and then add rows or cuts."""
        self.narrow(target)
        if self.refuted or not len(self.values):
            self.cutting = False
            return
        simplex = self._simplex
        simplex.confine(self.box)
        finished, certificate = simplex.solve(100 + PAUSE // simplex.iteration_work)
        self.refuted = certificate is not None and certificate.refutes(target)
        if self.refuted or not (certificate and certificate.scale):
            self.cutting = not finished and not self.refuted
            return
        self.estimate = max(self.estimate, certificate.least / certificate.scale)
        self.bound = max(self.bound, -(-certificate.least // certificate.scale))
        if finished:
            self._certificate, self._narrowed_for = certificate, None
            self.values, self.regrets = (
                simplex.values,
                np.abs(certificate.reduced) / certificate.scale,
            )
            self.cutting = simplex.load_broken() or self._cut_routes() or self._cut(target)

    def _cut_routes(self) -> bool:
        cuts, work = route_cuts(self.program, self.values)
        self._simplex.pool(cuts)
        self._work += work
        return cuts.height > 0 and self._simplex.load_broken()

    def _cut_partitions(self) -> bool:
        cuts, work = partition_cuts(self.program, self.values)
        self._work += work
        self._simplex.pool(cuts)
        self._simplex.unload_idle(2)
        return self._simplex.load_broken()

    def _cut(self, target: int) -> bool:
        """A round of cuts; whether it found any."""
        simplex, rounds, cost = self._simplex, self._rounds, self.estimate
        self.solved = True
        rounds.append(cost)
        if len(rounds) > self._most_rounds:
            return False
        if len(rounds) > STALL_ROUNDS:
            # Cuts that have closed next to nothing are judged against a tenth of the gap.
            gained = max(cost - rounds[0], min(target + 1 - cost, abs(cost)) / 10)
            if cost - rounds[-1 - STALL_ROUNDS] <= STALL_GAIN * gained + INTEGRAL:
                simplex.unload_idle(0)
                return False
        if self.program.partitions and self._cut_partitions():
            return True
        candidates = chain(
            implied_bounds(simplex, self.propagator, target),
            path_cuts(simplex, self._random),
            Rounding(simplex).cuts(self._random),
            gomory_cuts(simplex),
        )
        simplex.pool(selected(candidates, simplex))
        simplex.unload_idle(2)
        return simplex.load_broken()


def _size(box: Box) -> float:
    """The number of bits that a point takes: for 0/1 columns, how many are free."""
    return float(np.log2(box[1] - box[0] + 1).sum())
