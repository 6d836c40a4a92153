"""The network as PySAT's external propagator (IPASIR-UP: Fazekas and others, 2023).

Literals that the engine sets become bounds, and bounds set the order literals that exist. Variable
1 is the constant true, so a failure is reported by setting -1.
"""

from array import array
from collections.abc import Callable, Sequence

from fzn_bee.lazy.atoms import Atoms, Literals, code_of
from fzn_bee.lazy.branching import Brancher
from fzn_bee.lazy.explanation import Explainer
from fzn_bee.lazy.network import Network
from fzn_bee.lazy.plans import AnnotationPlan, Plan, SerialPlan
from fzn_bee.lazy.propagators.base import QUICK, SLOWEST
from fzn_bee.lazy.trail import ASSIGNED, GUESSED, Trail
from fzn_bee.model.options import Tuning
from fzn_bee.model.program import Decisions, Program
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.vectors import ENDLESS, Vector, resized, words_of, zeros


@final
@cclass
class Bridge:
    """The first methods are PySAT's callbacks. The rest are for use between its calls."""

    network: Network
    trail: Trail
    atoms: Atoms
    explainer: Explainer
    brancher: Brancher
    _level: i64
    _marks: Vector
    """For each level, the sizes below it: of the trail, reported, absorbed and sent literals."""
    _absorbed: i64
    _sent: Literals
    _sources: Vector
    """For each sent literal: its atom and entry."""
    _permanent: list[int]
    """Literals that hold at the root, though they were reported above it."""
    _unsure_from: i64
    """From this level on, the network was left before its fixpoint."""
    _chained: Words
    _earned: Words
    """By variable: whether clauses chain its literals; and how many it has earned."""
    _heat: i64
    _plans: list[Plan]
    _finishing: bool
    _finished: bool
    _pending: list[list[int]]
    _staged: bool
    """Whether the engine asks again after each batch, so that slow propagators can wait for it."""
    _work_limit: i64
    _jumps: i64
    _jump_limit: i64
    """How often the engine has gone back, and how often it may."""
    _interrupt: Callable[[], object] | None
    _abandoned: bool
    """Out of work in an engine with no interrupt: it ends the question on its clauses alone."""

    def __init__(self, program: Program, observe: Callable[[int], object], tuning: Tuning) -> None:
        network = self.network = Network(tuning.crawling_steps)
        self.trail = network.trail
        self.atoms = Atoms(self.trail, observe)
        words: Words = program.variables
        self._chained = zeros(len(words) // 3)
        self._earned = zeros(len(words) // 3)
        for at in range(0, len(words), 3):
            self._chained[network.add_variable(words[at], words[at + 1]) >> 1] = words[at + 2]
        self.atoms.reserve(network.sides)
        words = program.differences + array("q", [0])
        for at in range(0, len(words) - 1, 4):
            network.differences.add(words[at], words[at + 1], words[at + 2], words[at + 3], 1, 1)
        for record in program.records:
            network.post(record)
        self.explainer = Explainer(network, self.atoms, tuning.tracing_steps)
        self.brancher = Brancher(network, self.atoms, program)
        self._level = self._absorbed = self._unsure_from = 0
        self._marks = Vector()
        self._sent = Literals()
        self._sources = Vector()
        self._permanent = []
        self._heat = tuning.literal_heat
        self._plans = []
        self._pending = []
        self._finishing = self._finished = self._staged = self._abandoned = False
        self._work_limit = self._jump_limit = ENDLESS
        self._jumps = 0
        self._interrupt = None
        network.restart()

    @property
    def is_lazy(self) -> bool:
        return False

    def on_assignment(self, literal: i64, fixed: bool) -> None:
        if not (fixed or self._level):  # from a search that has been left
            return
        if literal != 1 and not self.atoms.reported.has(literal):
            self.atoms.reported.add(literal)
            self._finished = False
        if fixed and self._level:
            self._permanent.append(literal)

    def on_new_level(self) -> None:
        if self.network.stalled or not self.network.settled():
            self._unsure_from = min(self._unsure_from, self._level)
        if self.network.stalled:
            self.network.restart()
        self._marks.append(self.trail.size)
        self._marks.append(self.atoms.reported.stack.size)
        self._marks.append(self._absorbed)
        self._marks.append(self._sent.stack.size)
        self._level += 1
        self.trail.work += 60
        self._watch_work()

    def on_backtrack(self, level: i64) -> None:
        if level >= self._level:
            return
        at = self._marks.size = 4 * level
        self._level = level
        self._jumps += 1
        self.network.undo(self._marks.data[at])
        self.atoms.at_entry.size = min(self.atoms.at_entry.size, self.trail.size)
        self.trail.work += 25 * (self.atoms.reported.stack.size - self._marks.data[at + 1])
        self.atoms.reported.stack.size = self._marks.data[at + 1]
        self._absorbed = self._marks.data[at + 2]
        self._sent.stack.size = self._marks.data[at + 3]
        self._sources.size = 2 * self._sent.stack.size
        if level >= self._unsure_from:
            self.network.restart()
        else:
            self._unsure_from = ENDLESS
        self._finishing = self._finished = self.brancher.splitting = False
        for plan in self._plans:
            plan.done = 0
        if self._permanent:
            permanent, self._permanent = self._permanent, []
            for literal in permanent:
                self.on_assignment(literal, True)

    def propagate(self) -> list[int]:
        implied: list[int] = []
        if self._abandoned:
            return implied
        if self._absorbed < self.atoms.reported.stack.size or not self.network.settled():
            if self._staged:
                self._run(QUICK, implied)
            if not implied:
                self._run(SLOWEST, implied)
        elif self.trail.failed:
            implied.append(-1)
        if self._level or self._staged:
            return implied
        self._pending += [[literal] for literal in implied]  # else CaDiCaL would not report them
        return []

    def provide_reason(self, literal: i64) -> list[int]:
        if literal == -1:
            return self.explainer.conflict() if self._level else [-1]
        at = 2 * self._sent.place(literal)
        if not self._sources.data[at + 1]:
            return [literal, -1]
        reported = self.atoms.reported
        usable = reported.place(literal) if reported.has(literal) else reported.stack.size
        return self.explainer.reason(self._sources.data[at], self._sources.data[at + 1], usable)

    def add_clause(self) -> list[int]:
        return self._pending.pop() if self._pending else []

    def decide(self) -> i64:
        if self._abandoned or not self._at_rest():
            return 0
        if self.network.stalled:
            return self._unstall()
        for plan in self._plans:
            literal = plan.decide()
            if literal:
                return literal
        return self._finish() if self._finishing else 0

    def check_model(self, model: list[int]) -> bool:
        """Every literal is set. If the integers do not follow, there is now another literal."""
        self.trail.work += 4 * len(model)
        self._finishing = True
        while not (self._finished or self._abandoned):
            implied = self.propagate()  # CaDiCaL may come here before the fixpoint
            for literal in implied:
                if literal == -1 or self.atoms.reported.has(-literal):
                    self._pending = [self.provide_reason(literal)]
            if implied or self._pending or (self._at_rest() and self.decide()):
                return False
        return True

    @cfunc
    def _at_rest(self) -> bool:
        return (
            self._absorbed == self.atoms.reported.stack.size
            and (self.network.settled() or self.network.stalled)
            and not self.trail.failed
        )

    @cfunc
    def _finish(self) -> i64:
        literal = self.brancher.finish()
        self._finished = literal == 0
        return literal

    @cfunc
    def _unstall(self) -> i64:
        """Halve an integer, best one that was crawling. With none left, just go on."""
        trail = self.trail
        for entry in range(trail.size - 1, 0, -1):
            if not trail.fixed(trail.side[entry]):
                return self.brancher.halve(trail.side[entry] ^ 1)
        for side in range(0, self.network.sides, 2):
            if not trail.fixed(side):
                return self.brancher.halve(side)
        self.network.restart()
        return 0

    @cfunc
    def _watch_work(self) -> None:
        if self.trail.work > self._work_limit or self._jumps > self._jump_limit:
            self._work_limit = self._jump_limit = ENDLESS
            if self._interrupt is None:
                self._abandoned, self._finished = True, False
            else:
                self._interrupt()

    @cfunc
    def _run(self, slowest: i64, implied: list[int]) -> None:
        if self._absorb():
            self.network.propagate(slowest)
        self._send(implied)
        if self.trail.failed:
            implied.append(-1)
            return
        if self._level == 0:
            self._commit()
        if self.network.settled() and not self.network.stalled and self._level <= self._unsure_from:
            self._unsure_from = ENDLESS

    @cfunc
    def _absorb(self) -> bool:
        """Put the reported literals on the trail."""
        atoms = self.atoms
        trail = self.trail
        first = self._absorbed
        self._absorbed = atoms.reported.stack.size
        for at in range(first, self._absorbed):
            atom = atoms.first[code_of(atoms.reported.stack.data[at])]
            while atom and not trail.failed:
                if atoms.value[atom] > trail.lb[atoms.side[atom]]:
                    trail.push(atoms.side[atom], atoms.value[atom], ASSIGNED, atom, 0)
                atom = atoms.sibling[atom]
        return not trail.failed

    @cfunc
    def _send(self, implied: list[int]) -> None:
        """List the literals that the new entries make true."""
        atoms = self.atoms
        trail = self.trail
        for entry in range(atoms.at_entry.size, trail.size):
            side = trail.side[entry]
            before = atom = atoms.reached(side, trail.previous[entry])
            following = atoms.after(side, atom)
            while following and atoms.trigger(following) <= trail.value[entry]:
                atom = following
                following = atoms.stronger[atom]
            if self._warm(side) and self._earns_literal(entry, atom):
                atom = atoms.create(side, trail.value[entry], atom)
                self.brancher.phase(atom)
            atoms.at_entry.append(atom)
            while atom != before:
                self._imply(atom, entry if self._level else 0, implied)
                chained = side >> 1 < self.brancher.count and self._chained[side >> 1]
                atom = before if chained else atoms.weaker(atom)

    @cfunc
    @inline
    def _price(self, side: i64) -> i64:
        """The heat at which a bound earns a literal."""
        return self._heat * (1 + self._earned[side >> 1])

    @cfunc
    @inline
    def _warm(self, side: i64) -> bool:
        return side >> 1 < self.brancher.count and self.explainer.hottest[side] >= self._price(side)

    @cfunc
    def _earns_literal(self, entry: i64, weaker: i64) -> bool:
        trail = self.trail
        side = trail.side[entry]
        if (
            self._level == 0
            or trail.failed
            or trail.last[side] != entry
            or (weaker and self.atoms.value[weaker] >= trail.value[entry])
            or self.explainer.heat[self.explainer.slot(entry)] < self._price(side)
        ):
            return False
        self._earned[side >> 1] += 1
        self.explainer.heat[self.explainer.slot(entry)] = 0
        return True

    @cfunc
    def _imply(self, atom: i64, entry: i64, implied: list[int]) -> None:
        literal = self.atoms.literal[atom]
        if len(self._sent.places) < len(self.atoms.first):
            self._sent.places = resized(self._sent.places, len(self.atoms.first))
        if not (self.atoms.reported.has(literal) or self._sent.has(literal)):
            self._sent.add(literal)
            self._sources.append(atom)
            self._sources.append(entry)
            implied.append(literal)

    @cfunc
    def _commit(self) -> None:
        for entry in range(1, self.trail.size):
            self.atoms.at_root[self.trail.side[entry]] = self.atoms.at_entry.data[entry]
        self.atoms.at_entry.size = 1
        self.network.commit()

    def configure(
        self,
        staged: bool,
        interrupt: Callable[[], object] | None,
        set_phase: Callable[[list[int]], object] | None,
    ) -> None:
        """Say what the engine allows during a search."""
        self._staged = staged
        self._interrupt = interrupt
        self.brancher.set_phase = set_phase

    def work(self) -> int:
        """Steps so far, of a few nanoseconds each."""
        return self.trail.work

    def jumps(self) -> int:
        """How often the engine has gone back so far: after a conflict, or to restart."""
        return self._jumps

    def explained(self) -> tuple[int, int, int]:
        """So far: the explanations, the binary ones among them, and the literals in all."""
        return self.explainer.clauses, self.explainer.binaries, self.explainer.literals

    def allow_work(self, steps: i64, jumps: i64) -> None:
        """End the question after so many more steps, or jumps back."""
        self._abandoned = False
        self._jump_limit = self._jumps + jumps
        self._work_limit = self.trail.work + steps

    def highest(self) -> int:
        """The engine's highest variable."""
        return self.atoms.variables

    def claim(self, count: i64) -> int:
        """Set so many variables aside for the formula, and return the first."""
        self.atoms.variables += count
        return self.atoms.variables - count + 1

    def leave_search(self) -> None:
        """Go back to the root, where the engine's next call begins. It would say so only then."""
        self.on_backtrack(0)
        self._finishing = self._finished = self.brancher.splitting = False

    def room(self) -> int:
        """How many entries the trail has room for."""
        return len(self.trail.side)

    def shrink(self) -> None:
        """Go back to the root, and free the room that the search took."""
        self.leave_search()
        self.trail.fit()
        self.trail.stored.fit()
        self.atoms.at_entry.fit()
        self.explainer.fit()

    def settle(self) -> list[int]:
        """Go back to the root and propagate. Returns the literals that follow, or -1."""
        self.on_backtrack(0)
        implied: list[int] = []
        self._run(SLOWEST, implied)
        return implied

    def adopt(self, atoms: Sequence[int]) -> list[int]:
        """At the root: take more of `Program.atoms`. Returns those literals that must hold."""
        words: Words = words_of(atoms)
        implied: list[int] = []
        for at in range(0, len(atoms), 4):
            literal = self.atoms.adopt(words[at], words[at + 1], words[at + 2], words[at + 3])
            if literal:
                implied.append(literal)
        return implied

    def probe(self, literals: Sequence[int]) -> tuple[list[int], list[int]]:
        """The literals, or -1, and the bounds that would follow from these literals."""
        self.on_backtrack(0)
        self.on_new_level()
        literal: i64
        for literal in literals:
            code = code_of(literal)
            if code < len(self.atoms.first) and self.atoms.first[code]:
                self.on_assignment(literal, False)
        implied: list[int] = []
        self._run(SLOWEST, implied)
        bounds = self.bounds()
        self.on_backtrack(0)
        return implied, bounds

    def order_pairs(self, limit: i64) -> None:
        """After `settle`: make the literals that order each unary resource of so few pairs."""
        self.brancher.order_pairs(limit)
        self.network.restart()
        self._unsure_from = 0

    def follow(self, annotation: Sequence[Decisions]) -> None:
        """Decide by these first, in place of any other plan."""
        self._plans = [AnnotationPlan(self.brancher, decisions) for decisions in annotation]

    def schedule(self, activities: Sequence[Sequence[int]]) -> None:
        """Place these activities first, in place of any other plan."""
        self._plans = [SerialPlan(self.brancher, activities)]

    def filter_resources(self, timetables: bool, edges: bool) -> None:
        """Switch time-tabling's and edge finding's moves on or off. Overloads always fail."""
        for timetable in self.network.timetables:
            timetable.filtering = timetables
        for finder in self.network.edge_finders:
            finder.resting = not edges

    def branch_on_pairs(self, pairs: bool) -> None:
        """Relieve an overload by ordering two tasks, or else by starting one."""
        self.brancher.by_pairs = pairs

    def guide(self, values: Sequence[int]) -> list[int]:
        """Stay near a value for each variable. Returns the phases that follow from those."""
        self.brancher.guide = words_of(values)
        self.brancher.guided = True
        return [
            self.brancher.guided_literal(atom)
            for atom in range(2, self.atoms.count, 2)
            if self.brancher.guides(self.atoms.side[atom])
        ]

    def solution(self) -> list[int]:
        """After the engine has found a model: a value for each variable."""
        values = []
        for x in range(self.brancher.count):
            values.append(self.brancher.solution[x])
        return values

    def accepted(self) -> bool:
        """Whether the engine's last model has passed `check_model`."""
        return self._finished

    def bounds(self) -> list[int]:
        """The present lower bound of each side."""
        return [self.trail.lb[side] for side in range(self.network.sides)]

    def ideal_bounds(self, sides: Sequence[int]) -> list[int]:
        """After `settle`: the bounds if each of these sides, where it can, stayed at its least."""
        trail = self.trail
        stalled = self.network.stalled
        side: i64
        for side in sides:
            size = trail.size
            if not trail.fixed(side):
                trail.push(side ^ 1, -trail.lb[side], GUESSED, 0, 0)
                if not self.network.propagate(QUICK):
                    self.network.undo(size)
        bounds = self.bounds()
        self.network.undo(1)
        if stalled:  # undoing has dropped what was left to do
            self.network.restart()
        return bounds
