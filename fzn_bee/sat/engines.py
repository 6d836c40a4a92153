"""One interface to the SAT solvers, each following a growing list of clauses.

Clauses go in through `pysolvers`, which is private to python-sat: its public `add_clause` takes a
third longer. That is one reason why its version is pinned.

PySAT is imported with the first engine. That takes a sixth of the start-up, which local search's
first solution, or a refutation by the rules, need not wait for.
"""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import count, islice
from struct import calcsize
from typing import Any

from fzn_bee.model.errors import BeeError

Clause = Sequence[int]
Xor = tuple[list[int], range]
"""Literals of odd parity, and the indices of the clauses that say the same."""

CADICAL_DEFAULTS = {"phase": 0, "lucky": 0, "preprocesslight": 0, "reduceint": 80}
"""False first means small values first. The next two cost seconds on a large formula, and each
reduction of the learnt clauses copies all the others too."""

ACTIVITY_GROWTH = 1 / 0.95
"""How much more each of MiniSat's conflicts counts than the one before."""


class Engine:
    """Answers questions about `clauses`, taking in whatever was appended since the last one."""

    resumable = True
    """Whether a call that ran out of conflicts leaves anything for the next."""

    def __init__(self, clauses: list[Clause]) -> None:
        self.clauses = clauses
        self._cursor = 0

    def _unread(self) -> list[Clause]:
        start, self._cursor = self._cursor, len(self.clauses)
        return self.clauses[start:]

    def add(self, clause: Clause) -> None:
        """Add a clause to this engine alone."""
        raise NotImplementedError

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        """Whether the clauses and assumptions can hold; None if the conflicts ran out."""
        raise NotImplementedError

    def model(self) -> list[int]:
        """After True: the true literal of variable 1, 2, and so on to the last one used."""
        raise NotImplementedError


class Incremental(Engine):
    """Keeps what it learns from one question to the next, and names the assumptions at fault."""

    def __init__(self, clauses: list[Clause], solver: Any, add: Callable[[Clause], object]) -> None:
        super().__init__(clauses)
        self._solver, self._add = solver, add
        self._reserved = 0

    def reserve(self, highest: int) -> None:
        """Announce the highest variable, which halves the time to load clauses."""
        if highest > self._reserved:
            self._reserved = highest
            self._add((highest, -highest))

    def load(self) -> None:
        """Take in the new clauses."""
        deque(map(self._add, self._unread()), 0)

    def add(self, clause: Clause) -> None:
        self._add(clause)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        self.load()
        self._solver.conf_budget(-1 if conflicts is None else max(1, conflicts))
        answer: bool | None = self._solver.solve_limited([*assumptions])  # a core needs a list
        return answer

    def model(self) -> list[int]:
        model: list[int] = self._solver.get_model()
        return model

    def core(self) -> list[int]:
        """After False: assumptions that cannot all hold."""
        return self._solver.get_core() or []

    def consequences(self, assumptions: Sequence[int]) -> list[int] | None:
        """What unit propagation makes true, but for what needs no assumption; None on conflict."""
        self.load()
        consistent, literals = self._solver.propagate(assumptions)
        return literals if consistent else None

    def prefer(self, literals: Sequence[int]) -> None:
        """Decide these variables this way, if they have to be decided."""
        self._solver.set_phases(literals)

    def favour(self, variables: Sequence[int]) -> None:
        """Decide these before the others until the first conflict, if the engine takes no seed."""

    def steer(self, literals: Sequence[int], conflicts: int) -> None:
        """Decide these literals first, in order, until about this many conflicts overrule it."""
        self.prefer(literals[::-1])

    def counts(self) -> dict[str, int]:
        """Decisions, conflicts, restarts and propagations so far, under those names."""
        counts: dict[str, int] = self._solver.accum_stats()
        return counts

    def work(self) -> tuple[int, int]:
        """Conflicts and propagations so far."""
        counts = self.counts()
        return counts["conflicts"], counts["propagations"]


class Cadical(Incremental):
    """The strongest in a long search. A preferred phase can be changed, but never unset."""

    def __init__(self, clauses: list[Clause], settings: Mapping[str, int] | None = None) -> None:
        from pysolvers import cadical300_add_cl

        solver = self._open()
        super().__init__(clauses, solver, partial(cadical300_add_cl, solver.cadical))
        self.configure({**CADICAL_DEFAULTS, **(settings or {})})

    def _open(self) -> Any:
        from pysat.solvers import Cadical300

        return Cadical300()

    def configure(self, settings: Mapping[str, int]) -> None:
        """Set CaDiCaL's options. It ignores names that it does not know."""
        self._solver.configure(settings)


class Minisat(Incremental):
    """For short questions: it loads and answers them in about half CaDiCaL's time."""

    def __init__(self, clauses: list[Clause]) -> None:
        from pysat.solvers import Minisat22
        from pysolvers import minisat22_add_cl

        solver = Minisat22()
        super().__init__(clauses, solver, partial(minisat22_add_cl, solver.minisat))

    def favour(self, variables: Sequence[int]) -> None:
        self._solver.set_activities([(variable, 1e-3) for variable in variables])

    def steer(self, literals: Sequence[int], conflicts: int) -> None:
        gap = ACTIVITY_GROWTH**conflicts
        backwards = literals[::-1]
        self._solver.set_phases(backwards)
        self._solver.set_activities(zip(map(abs, backwards), count(gap, gap), strict=False))


def quick_engine(clauses: list[Clause]) -> Incremental:
    """MiniSat, unless C's `long` is narrow, as on Windows.

    PySAT reads a `long` into a 64-bit budget, and leaves the rest of that undefined, so a question
    might never end. CaDiCaL uses only the part that was read.
    """
    return Minisat(clauses) if calcsize("l") == 8 else Cadical(clauses, {"inprocessing": 0})


class Kissat(Engine):
    """Kissat answers once, so each question gets a new one, with the assumptions as units."""

    resumable = False

    def __init__(self, clauses: list[Clause]) -> None:
        super().__init__(clauses)
        self._own: list[Clause] = []
        self._model: list[int] = []

    def add(self, clause: Clause) -> None:
        self._own.append(clause)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        from pysat.solvers import Kissat404

        with Kissat404() as solver:
            for clauses in (self.clauses, self._own, [(literal,) for literal in assumptions]):
                deque(map(solver.add_clause, clauses), 0)
            if conflicts is not None:
                solver.conf_budget(conflicts)
            answer: bool | None = solver.solve() if conflicts is None else solver.solve_limited()
            self._model = solver.get_model() if answer else []
        return answer

    def model(self) -> list[int]:
        return self._model


class CryptoMiniSat(Engine):
    """Takes parity constraints whole, in place of their clauses."""

    def __init__(self, clauses: list[Clause], xors: Sequence[Xor]) -> None:
        super().__init__(clauses)
        try:
            import pycryptosat
        except ImportError:
            raise BeeError(
                "--engine cryptominisat needs pycryptosat: run pip install pycryptosat"
            ) from None
        self._solver: Any = pycryptosat.Solver()
        self._values: Sequence[bool | None] = ()
        for literals, replaced in xors:
            for clause in clauses[self._cursor : replaced.start]:
                self.add(clause)
            self._cursor = replaced.stop
            odd = sum(literal < 0 for literal in literals) % 2 == 0
            self._solver.add_xor_clause([abs(literal) for literal in literals], odd)

    def add(self, clause: Clause) -> None:
        self._solver.add_clause(clause)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        for clause in (*self._unread(), *((literal, -literal) for literal in assumptions)):
            self.add(clause)
        limit = {} if conflicts is None else {"confl_limit": conflicts}
        answer, self._values = self._solver.solve(list(assumptions), **limit)
        return None if answer is None else bool(answer)

    def model(self) -> list[int]:
        return [v if true else -v for v, true in enumerate(islice(self._values, 1, None), 1)]


def seeded(seed: int) -> dict[str, int]:
    """CaDiCaL's option for a seed of any size."""
    return {"seed": seed % 2_000_000_000}


def open_engine(
    name: str, clauses: list[Clause], xors: Sequence[Xor] = (), seed: int = 0
) -> Engine:
    """An engine by the name that `--engine` takes."""
    if name == "cadical":
        return Cadical(clauses, seeded(seed))
    return Kissat(clauses) if name == "kissat" else CryptoMiniSat(clauses, xors)
