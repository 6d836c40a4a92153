"""Bounds on the cost of the solutions in a box, from the linear relaxation."""

from typing import NamedTuple

import numpy as np

from fzn_bee.compiler.relaxation import Relaxation
from fzn_bee.lp.gomory import gomory_cuts
from fzn_bee.lp.program import Certificate, Integers, Program
from fzn_bee.lp.subtours import subtour_cuts
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.state.oracle import Budget
from fzn_bee.search.strategies.relaxation.columns import INTEGRAL, Box, Columns

ROUNDS = 4
"""How often one call solves the program, each time with more of its rows."""

GLANCE = 25
"""Iterations for an estimate."""

SLICE = 0.05
"""Seconds after which a long solve pauses."""


class Verdict(NamedTuple):
    """What the relaxation says of a box."""

    bound: int
    """No solution in it that is better than the best costs less."""
    estimate: float = -float("inf")
    """The same before rounding."""
    certificate: Certificate | None = None
    """None if the program was not solved."""
    settled: bool = True
    """False if asking again would say more."""


class Bounder:
    """The program, and the box that holds every solution that is better than the best."""

    def __init__(self, compilation: Compilation, relaxation: Relaxation) -> None:
        self.compilation, context = compilation, compilation.context
        self.incumbent, self.clock = context.incumbent, context.clock
        self._rows, cost, self._constant, self._unit = relaxation
        self.program = Program(self._rows.rows, cost, self._rows.box(cost))
        self.columns = Columns(compilation.formula, self._rows, self.program)
        self.box: Box = self.columns.whole
        self._root: tuple[Certificate, Box] | None = None
        self._narrowed_for: int | None = None
        self._budget = Budget(300)
        self._cutting: list[float] = []

    @property
    def target(self) -> int:
        """The greatest cost that is still wanted."""
        return min(self.incumbent.upper - 1, self.compilation.ceiling)

    def _room(self, scale: int) -> int:
        """The target in the program's units, at a scale."""
        return (self.target - self._constant) // self._unit * scale

    def judge(self, box: Box) -> Verdict:
        """Solve the program in a box."""
        program, clock, work = self.program, self.clock, self.program.work
        verdict = Verdict(self.incumbent.lower)
        program.confine(*box)
        for _ in range(ROUNDS):
            before = clock.now
            finished, certificate = program.solve(self._budget.steps)
            clock.charge(steps=200 + (program.work - work) // 100)
            work = program.work
            if certificate and certificate.least > self._room(certificate.scale):
                return Verdict(self.incumbent.upper, self.target + 1)
            if not certificate or not certificate.scale:
                return verdict._replace(certificate=None, settled=finished)
            scale, least, _ = certificate
            bound = -(-least // scale) * self._unit + self._constant
            verdict = Verdict(bound, least / scale * self._unit + self._constant, certificate)
            if not finished:
                self._budget.adjust(clock.now - before, SLICE)
                return verdict._replace(certificate=None, settled=False)
            if not (program.add_broken() or self._cut_subtours()):
                return verdict
        return verdict._replace(settled=False)

    def cut(self, estimate: float) -> bool:
        """Cut off the root's solution, while that pays; whether it must be solved again."""
        program, history = self.program, self._cutting
        history.append(estimate)
        gap, work = self.target + 1 - estimate, program.work
        gain = estimate - history[0]
        paying = len(history) < 5 or estimate - history[-3] > min(0.01 * gap, 0.1 * gain) + 1e-3
        cuts = gomory_cuts(program) if paying and len(history) < 40 else []
        self.clock.charge(steps=(program.work - work) // 100)
        worthless = not cuts and len(history) > 1 and gain < 0.03 * gap
        program.drop_cuts(all_of_them=worthless)
        if cuts:
            program.add(cuts, cuts=True)
        return bool(cuts)

    def glance(self, box: Box) -> float:
        """An estimate of the least cost in a box that differs little from the last."""
        work = self.program.work
        self.program.confine(*box)
        cost = self.program.glance(GLANCE) * self._unit + self._constant
        self.clock.charge(steps=100 + (self.program.work - work) // 100)
        return min(cost, self.target + 1)

    def fractional(self) -> Integers:
        """The columns on which the last solution can be split."""
        values = self.program.values
        return np.flatnonzero(self.columns.known & (np.abs(values - np.rint(values)) > INTEGRAL))

    def by_reduced_costs(self, certificate: Certificate, box: Box) -> Box:
        """The part of a certificate's box that can hold a better solution."""
        (lower, upper), reduced = box, certificate.reduced
        slack = min(max(0, self._room(certificate.scale) - certificate.least), 1 << 62)
        reach = np.minimum(slack // np.maximum(1, np.abs(reduced)), upper - lower)
        return (
            np.where(reduced < 0, upper - reach, lower),
            np.where(reduced > 0, lower + reach, upper),
        )

    def take_root(self, certificate: Certificate, box: Box) -> None:
        """Keep a certificate whose box holds every better solution."""
        self._root, self._narrowed_for = (certificate, box), None

    def narrow(self) -> None:
        """Narrow the box, and the prover's search too, as far as the best cost now allows."""
        if self._root is None or self._narrowed_for == self.target:
            return
        self._narrowed_for, old = self.target, self.box
        lower, upper = self.by_reduced_costs(*self._root)
        self.box = np.maximum(lower, old[0]), np.minimum(upper, old[1])
        for literal in self.columns.literals(self.box, old):
            self.compilation.prover.add((literal,))

    def _cut_subtours(self) -> bool:
        rows, places = self._rows, self.program.columns
        values = self.program.values.tolist() if rows.circuits else []

        def value(literal: int) -> float:
            share: float = values[places[abs(literal)]] if abs(literal) > 1 else 1.0
            return share if literal > 0 else 1 - share

        cuts = [cut for nodes in rows.circuits for cut in subtour_cuts(rows, nodes, value)]
        self.clock.charge(steps=len(values))
        if cuts:
            self.program.add(cuts)
        return bool(cuts)
