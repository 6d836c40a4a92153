"""The one list that all clauses go to, and hashed Boolean gates."""

from collections.abc import Sequence

from mypy_extensions import mypyc_attr

from fzn_bee.core.literals import FALSE, TRUE

Clause = Sequence[int]
Guard = tuple[int, ...]
"""Literals to put in front of each clause of a constraint: it holds unless one is true."""


def guard_of(condition: int) -> Guard:
    """The guard under which a constraint holds whenever `condition` does."""
    return () if condition == TRUE else (-condition,)


@mypyc_attr(allow_interpreted_subclasses=True)
class Sink:
    """An append-only list of clauses. Variable 1 is the constant true."""

    def __init__(self) -> None:
        self.clauses: list[Clause] = [(TRUE,)]
        self.variable_count = 1
        self.xors: list[tuple[list[int], range]] = []
        """Literals of odd parity, with the clauses that say so, for engines with native xor."""
        self._gates: dict[tuple[int, ...], int] = {}
        self._xors: dict[tuple[int, int], int] = {}

    def new(self) -> int:
        """A new variable."""
        self.variable_count += 1
        return self.variable_count

    def many(self, count: int) -> list[int]:
        """Several new variables."""
        self.variable_count += count
        return list(range(self.variable_count - count + 1, self.variable_count + 1))

    def add(self, *literals: int) -> None:
        """Add a clause that may hold constants."""
        has_false = False
        for literal in literals:
            if literal == TRUE:
                return
            has_false = has_false or literal == FALSE
        if has_false:
            literals = tuple([literal for literal in literals if literal != FALSE])
        self.clauses.append(literals or (FALSE,))

    def all_of(self, *literals: int) -> int:
        """A literal that equals the conjunction."""
        if len(literals) == 1:
            return literals[0]
        inputs = set(literals)
        inputs.discard(TRUE)
        if FALSE in inputs or any(-literal in inputs for literal in inputs):
            return FALSE
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        key = tuple(sorted(inputs))
        gate = self._gates.get(key)
        if gate is None:
            gate = self._gates[key] = self.new()
            self.clauses += [(-gate, literal) for literal in key]
            self.clauses.append((gate, *[-literal for literal in key]))
        return gate

    def any_of(self, *literals: int) -> int:
        """A literal that equals the disjunction."""
        return -self.all_of(*[-literal for literal in literals])

    def xor(self, a: int, b: int) -> int:
        """A literal that is true when exactly one of the two is."""
        sign = 1 if (a > 0) == (b > 0) else -1
        a, b = sorted((abs(a), abs(b)))
        if a == b:
            return sign * FALSE
        if a == TRUE:
            return sign * -b
        gate = self._xors.get((a, b))
        if gate is None:
            gate = self._xors[a, b] = self.new()
            self.clauses += ((-a, -b, -gate), (a, b, -gate), (a, -b, gate), (-a, b, gate))
        return sign * gate

    def odd(self, literals: list[int]) -> None:
        """An odd number of the literals are true."""
        start = len(self.clauses)
        rest = list(literals)
        while len(rest) > 4:
            part = self.new()
            self._odd_directly([*rest[:3], -part])
            rest = [*rest[3:], part]
        self._odd_directly(rest)
        self.xors.append((literals, range(start, len(self.clauses))))

    def _odd_directly(self, literals: list[int]) -> None:
        for row in range(1 << len(literals)):
            if row.bit_count() % 2 == 0:
                self.add(*[-lit if row >> i & 1 else lit for i, lit in enumerate(literals)])
