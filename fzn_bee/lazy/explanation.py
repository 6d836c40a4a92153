"""From an entry to a clause: premises are traced back until each has a literal.

A bound with no literal is replaced by its own premises, as in CP-SAT's integer trail. A bound that
is traced often earns a literal, which then cuts such chains short and lets the engine learn of it.
"""

from fzn_bee.lazy.atoms import Atoms
from fzn_bee.lazy.network import Network
from fzn_bee.lazy.propagators.base import premise
from fzn_bee.lazy.trail import ASSIGNED, Trail
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64, inline
from fzn_bee.native.vectors import Heap, Vector, resized, zeros

HEAT_SLOTS = declare(i64, 1 << 15)
"""Bounds are counted in a table of this size. Two that share a slot only earn literals sooner."""


@final
@cclass
class Explainer:
    """Traces the latest entry first, so each is traced once, for the most that is asked of it."""

    network: Network
    trail: Trail
    atoms: Atoms
    heat: Words
    """How often each bound has been traced."""
    hottest: Words
    """By side: the most that any of its bounds has reached."""
    clauses: i64
    binaries: i64
    literals: i64
    """How many clauses it has made, how many of those are binary, and their total length."""
    _premises: Vector
    _usable: i64
    """How many of the reported literals the clause may use."""
    _patience: i64
    _round: i64
    _heap: Heap
    _entry_round: Words
    _wanted: Words
    """By entry: the greatest bound asked of it in this round."""
    _sides: Vector
    _side_round: Words
    _chosen: Words
    """By side: its strongest atom in the clause."""
    _place_round: Words
    """By place among the reported literals, of which several atoms may share one."""

    def __init__(self, network: Network, atoms: Atoms, patience: i64) -> None:
        """After so many steps on one clause, the rest is put down to every literal before it."""
        self._patience = patience
        self.network = network
        self.trail = network.trail
        self.atoms = atoms
        self.heat = zeros(HEAT_SLOTS)
        self.hottest = zeros(len(self.trail.lb))
        self._premises = Vector()
        self._heap = Heap()
        self._sides = Vector()
        self._entry_round = zeros(0)
        self._wanted = zeros(0)
        self._side_round = zeros(0)
        self._chosen = zeros(0)
        self._place_round = zeros(0)
        self._usable = self._round = self.clauses = self.binaries = self.literals = 0

    @cfunc
    @inline
    def slot(self, entry: i64) -> i64:
        """Where an entry's bound is counted."""
        mixed = 40_503 * self.trail.side[entry] + self.trail.value[entry]
        return mixed & (HEAT_SLOTS - 1)

    @cfunc
    def reason(self, atom: i64, entry: i64, usable: i64) -> list[int]:
        """The clause by which an entry made an atom true."""
        self._begin(usable)
        self._trace(entry, self.atoms.trigger(atom))
        return self._finish(self.atoms.literal[atom])

    @cfunc
    def conflict(self) -> list[int]:
        """The clause that the trail's failure breaks."""
        self._begin(self.atoms.reported.stack.size)
        entry = self.trail.size
        if self.trail.cause[entry] == ASSIGNED:
            self._use(self.trail.data[entry])
        self.failure(self._premises)
        self._absorb()
        return self._finish(-1)

    @cfunc
    def failure(self, premises: Vector) -> None:
        """Add bounds that cannot all hold; beside the literal, if it was one that failed."""
        trail = self.trail
        entry = trail.size
        side = trail.side[entry]
        if trail.cyclic:
            while entry == trail.size or trail.side[entry] != side:
                self.network.propagators[trail.cause[entry]].explain_step(entry, premises)
                entry = trail.parent[entry]
            return
        value = trail.value[entry]
        if trail.cause[entry] != ASSIGNED:
            propagator = self.network.propagators[trail.cause[entry]]
            value = propagator.explain(entry, max(trail.ub(side), trail.old[entry]) + 1, premises)
        premise(premises, side ^ 1, 1 - value)

    @cfunc
    def fit(self) -> None:
        """Have room for as many entries as the trail has room for."""
        self._wanted = resized(self._wanted, len(self.trail.side))
        self._entry_round = resized(self._entry_round, len(self.trail.side))

    @cfunc
    def _begin(self, usable: i64) -> None:
        self._usable = usable
        self._round += 1
        self._sides.size = 0
        if len(self._wanted) < len(self.trail.side):
            self.fit()
        if len(self._place_round) < self.atoms.reported.stack.size:
            self._place_round = resized(self._place_round, 2 * self.atoms.reported.stack.size)
        if len(self._chosen) < len(self.trail.lb):
            self.hottest = resized(self.hottest, len(self.trail.lb) + 1)
            self._chosen = resized(self._chosen, len(self.trail.lb))
            self._side_round = resized(self._side_round, len(self.trail.lb))

    @cfunc
    def _finish(self, implied: i64) -> list[int]:
        trail = self.trail
        limit = trail.work + self._patience
        while self._heap.words.size and trail.work < limit:
            entry = self._heap.pop()
            slot = self.slot(entry)
            self.heat[slot] += 1
            self.hottest[trail.side[entry]] = max(self.hottest[trail.side[entry]], self.heat[slot])
            self._trace(entry, self._wanted[entry])
        for entry in range(1, self._heap.words.data[0] + 1 if self._heap.words.size else 0):
            if trail.cause[entry] == ASSIGNED:
                self._use(trail.data[entry])
        self._heap.words.size = 0
        return self._clause(implied)

    @cfunc
    def _clause(self, implied: i64) -> list[int]:
        """The latest premise goes second, for the engine to watch. A unit is padded with false."""
        clause = [implied]
        latest: i64 = -1
        for at in range(self._sides.size):
            literal = self.atoms.literal[self._chosen[self._sides.data[at]]]
            place = self.atoms.reported.place(literal)
            if self._place_round[place] != self._round and literal != -implied:
                self._place_round[place] = self._round
                clause.append(-literal)
                if place > latest:
                    latest = place
                    end = len(clause) - 1
                    clause[1], clause[end] = clause[end], clause[1]
        self.trail.work += 30 * len(clause)
        self.clauses += 1
        self.binaries += len(clause) <= 2
        self.literals += len(clause)
        return clause if len(clause) > 1 else [implied, -1]

    @cfunc
    def _trace(self, entry: i64, value: i64) -> None:
        trail = self.trail
        trail.work += 12
        if trail.cause[entry] == ASSIGNED:
            self._use(trail.data[entry])
        else:
            self.network.propagators[trail.cause[entry]].explain(entry, value, self._premises)
            self._absorb()

    @cfunc
    def _absorb(self) -> None:
        premises = self._premises
        for at in range(0, premises.size, 2):
            if premises.data[at + 1] > self.trail.root[premises.data[at]]:
                self._require(premises.data[at], premises.data[at + 1])
        premises.size = 0

    @cfunc
    def _require(self, side: i64, value: i64) -> None:
        """Put a bound's weakest literal in the clause, or else its entry on the heap."""
        trail = self.trail
        atoms = self.atoms
        if self._side_round[side] == self._round and atoms.value[self._chosen[side]] >= value:
            return
        entry = trail.last[side]
        while trail.old[entry] >= value:
            entry = trail.previous[entry]
        found: i64 = 0
        atom = atoms.at_entry.data[entry] if entry < atoms.at_entry.size else 0
        while atom and atoms.value[atom] >= value:
            if atoms.reported.among_first(atoms.literal[atom], self._usable):
                found = atom
            atom = atoms.weaker(atom)
        if found:
            self._use(found)
        elif self._entry_round[entry] == self._round:
            self._wanted[entry] = max(self._wanted[entry], value)
        else:
            self._entry_round[entry] = self._round
            self._wanted[entry] = value
            self._heap.push(entry, entry)

    @cfunc
    def _use(self, atom: i64) -> None:
        side = self.atoms.side[atom]
        if self._side_round[side] != self._round:
            self._side_round[side] = self._round
            self._chosen[side] = atom
            self._sides.append(side)
        elif self.atoms.value[atom] > self.atoms.value[self._chosen[side]]:
            self._chosen[side] = atom
