"""Engines for a mixed formula: a SAT solver on its clauses, with the propagators attached."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import count
from typing import Any

from pysat.solvers import Cadical195, Ergo, ergo_present

from fzn_bee.lazy.kernel import Bridge
from fzn_bee.model.options import Tuning
from fzn_bee.model.program import LARGEST, Assignment, Program, View
from fzn_bee.sat.engines import ACTIVITY_GROWTH, Clause, Incremental

ERGO_SETTINGS = {"emulate": "g3", "reducedb-policy": "standard", "keep-bin": True}
"""Glucose's restarts, and MiniSat's clause deletion. Glucose's would never delete an explanation,
since Ergo gives it an LBD of 0."""

CADICAL_SETTINGS = {"chrono": 0, "lucky": 0, "ilb": 0, "walk": 0, "inprocessing": 0, "phase": 0}
"""The first four set literals in an order that a propagator cannot follow. Inprocessing would
remove variables that the propagators may yet observe."""

STEPS_PER_CONFLICT = 100_000
"""A question also ends after this many of the propagators' steps for each conflict allowed."""

JUMPS_PER_CONFLICT = 10
"""And after this many jumps back. CaDiCaL does not count a conflict that needs no analysis, and a
value tried and ruled out is one, so it would go through a wide domain on no budget."""

FEW_CONFLICTS = 10
"""A question that runs out of steps with fewer has hardly searched, so the next gets more."""

CONFLICTS_PER_BINARY = 50
"""Room is made for one learnt binary clause in so many conflicts. Ergo does not count them."""

STEPS_PER_PROPAGATION = 50
"""So many of their steps take as long as one of the engine's propagations."""


class Mixed(Incremental):
    """Ergo where python-sat has it, which is not on Windows, and else CaDiCaL 1.9.5.

    The propagators make variables of their own. The formula's later variables come after those,
    so they have other numbers inside the solver.
    """

    def __init__(
        self,
        clauses: list[Clause],
        program: Program,
        variables: Callable[[], int],
        tuning: Tuning,
    ) -> None:
        """`variables` gives the formula's highest variable, once every new literal is tied."""
        ergo = tuning.ergo and ergo_present
        solver: Any = Ergo() if ergo else Cadical195()
        solver.configure(ERGO_SETTINGS if ergo else CADICAL_SETTINGS)
        super().__init__(clauses, solver, solver.add_clause)
        self._program, self._variables, self._ergo = program, variables, ergo
        self._hold_phases = partial(solver.set_phases, hard=True) if ergo else solver.set_phases
        self.bridge = Bridge(program, solver.observe, tuning)
        self.bridge.configure(
            ergo, solver.interrupt if ergo else None, self._hold_phases if ergo else None
        )
        solver.connect_propagator(self.bridge)
        solver.observe(1)
        self._shared = self._reserved = 1
        """Variables up to this one have the same number inside."""
        self._later: list[int] = []
        self._atoms = 0
        self.least_steps = 100 * STEPS_PER_CONFLICT
        """A question may take this many of the propagators' steps, however few its conflicts."""
        self.ordered_pairs = tuning.ordered_pairs
        """At the next question, each machine with no more pairs of tasks gets their literals."""
        self._bounds: list[int] = []
        self._core: list[int] = []
        self._tuning = tuning

    def __del__(self) -> None:
        """The solver and the propagators refer to one another where no collector can see it.

        So neither may refer to this object, or none of the three would ever be freed.
        """
        self._solver.delete()

    def _inside(self, literals: Sequence[int]) -> Sequence[int]:
        if not self._later:
            return literals
        shared, later = self._shared, self._later
        return [
            later[v - shared - 1] if v > shared else -later[-v - shared - 1] if v < -shared else v
            for v in literals
        ]

    def _outside(self, literals: Iterable[int]) -> list[int]:
        """Those that the formula has."""
        shared = self._shared
        outer = dict(zip(self._later, count(shared + 1)))
        return [
            v if -shared <= v <= shared else outer[v] if v > 0 else -outer[-v]
            for v in literals
            if -shared <= v <= shared or abs(v) in outer
        ]

    def reserve(self, highest: int) -> None:
        if highest > self._reserved:
            more, self._reserved = highest - self._reserved, highest
            first = self.bridge.claim(more)
            if first == self._shared + 1:
                self._shared = highest
            else:
                self._later += range(first, first + more)
            self._solver.add_clause((first + more - 1, 1 - first - more))

    def load(self) -> None:
        self.reserve(self._variables())
        self.bridge.leave_search()
        if self._atoms < len(self._program.atoms):
            atoms = self._program.atoms[self._atoms :].tolist()
            atoms[3::4] = self._inside(atoms[3::4])
            self._atoms += len(atoms)
            self._assert(self.bridge.adopt(atoms))
        clauses = self._unread()
        deque(
            map(self._solver.add_clause, map(self._inside, clauses) if self._later else clauses), 0
        )

    def _assert(self, literals: list[int]) -> None:
        for literal in literals:
            self._solver.add_clause((literal,))

    def add(self, clause: Clause) -> None:
        self.load()
        super().add(self._inside(clause))

    def settle(self) -> None:
        """Propagate what holds before any decision."""
        self.load()
        self._assert(self.bridge.settle())

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        self.load()
        if self.ordered_pairs:
            self.settle()
            self.bridge.order_pairs(self.ordered_pairs)
            self.ordered_pairs = 0
        before = self.work()[0]
        most = conflicts or 1 << 40
        steps = max(self.least_steps, STEPS_PER_CONFLICT * most)
        self.bridge.allow_work(steps, JUMPS_PER_CONFLICT * max(most, FEW_CONFLICTS))
        if self._ergo:
            self._solver.configure({"min-learnts": self._clauses_kept(before)})
        answer = super().solve(list(self._inside(assumptions)), conflicts)
        if answer is None and self.work()[0] - before < min(conflicts or 0, FEW_CONFLICTS):
            self.least_steps *= 2  # one descent may take longer than was allowed
        self.bridge.allow_work(LARGEST, LARGEST)  # work between questions must not end the next
        if self._ergo:
            self._solver.clear_interrupt()
        if answer and not self.bridge.accepted():
            answer = None
        self._core = super().core() if answer is False else []  # CaDiCaL needs the trail for it
        if self.bridge.room() > self._tuning.kept_entries:
            self.bridge.shrink()
        return answer

    def _clauses_kept(self, conflicts: int) -> int:
        """Binary ones are never deleted. Without room for them, Ergo would try at each decision."""
        clauses, binaries, literals = self.bridge.explained()
        afforded = self._tuning.kept_literals * (clauses + 1) // (literals + 1)
        room = min(self._tuning.kept_clauses, afforded)
        return room + binaries + conflicts // CONFLICTS_PER_BINARY

    def model(self) -> list[int]:
        inner, shared = super().model(), self._shared
        assignment = Assignment(inner[:shared])
        assignment += [
            v if inner[at - 1] > 0 else -v for v, at in enumerate(self._later, shared + 1)
        ]
        assignment.integers = self.bridge.solution()
        return assignment

    def core(self) -> list[int]:
        return self._outside(self._core)

    def consequences(self, assumptions: Sequence[int]) -> list[int] | None:
        """Clauses and propagators take turns until neither has anything to add."""
        self.settle()
        given = list(self._inside(assumptions))
        while True:
            consistent, literals = self._solver.propagate(given)
            implied, self._bounds = self.bridge.probe([*given, *literals])
            if not consistent or -1 in implied:
                return None
            if not implied:
                return self._outside(literals)
            given += implied

    def implied_bounds(self, view: View) -> tuple[int, int]:
        """After `consequences`: bounds that follow from its assumptions."""
        side, offset = view
        return self._bounds[side] + offset, offset - self._bounds[side ^ 1]

    def prefer(self, literals: Sequence[int]) -> None:
        self.load()
        super().prefer(self._inside(literals))

    def steer(self, literals: Sequence[int], conflicts: int) -> None:
        self.prefer(backwards := literals[::-1])
        if self._ergo:
            gap = ACTIVITY_GROWTH**conflicts
            variables = map(abs, self._inside(backwards))
            self._solver.set_activities(zip(variables, count(gap, gap), strict=False))

    def set_decay(self, decay: float) -> None:
        """How much of a variable's activity each conflict leaves. CaDiCaL keeps its own."""
        if self._ergo:
            self._solver.configure({"var-decay": decay})

    def guide(self, integers: Sequence[int], literals: Sequence[int]) -> None:
        """Always decide as a solution has it: these literals, and those of its integers."""
        self.load()
        self._hold_phases(self._inside(literals))
        self._hold_phases(self.bridge.guide(integers))

    def counts(self) -> dict[str, int]:
        counts = super().counts()
        counts["conflicts"] = max(counts["conflicts"], self.bridge.jumps() // JUMPS_PER_CONFLICT)
        counts["propagations"] += self.bridge.work() // STEPS_PER_PROPAGATION
        return counts
