"""Clauses, gates, parity and at-most-one."""

from collections.abc import Hashable, Iterable, Sequence

from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import State, Template, truth_of
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.at_most_one import at_most_one
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options


class Or(Template):
    """`out` equals the disjunction of `lits`. A clause is one whose `out` is TRUE."""

    __slots__ = ("forced", "justified", "lits", "out")

    def __init__(self, lits: list[int], out: int = TRUE) -> None:
        self.alive, self.queued = True, False
        self.lits, self.out = lits, out
        self.justified = self.forced = True

    def literals(self) -> Sequence[int]:
        return [*self.lits, self.out]

    def normalise(self, p: Problem) -> None:
        self.lits, self.out = [p.find(lit) for lit in self.lits], p.find(self.out)

    def simplify(self, p: Problem) -> None:
        out = self.out = p.find(self.out)
        inputs = {p.find(lit): None for lit in self.lits}
        inputs.pop(FALSE, None)
        lits = self.lits = list(inputs)
        self.alive = False
        if TRUE in inputs or any(-lit in inputs for lit in lits):
            p.fix(out)
        elif len(lits) < 2:
            p.equate(out, lits[0] if lits else FALSE)
        elif out == FALSE:
            for literal in lits:
                p.fix(-literal)
        elif out in inputs:
            for literal in lits:
                imply(p, literal, out)
        elif -out in inputs:
            p.fix(out)
            p.post(Or(lits))
        else:
            self.alive = True

    def signature(self) -> tuple[Hashable, int]:
        return frozenset(self.lits), self.out

    def wants(self) -> list[int]:
        if self.out == TRUE:
            return self.lits
        return [self.out, -self.out, *self.lits, *[-literal for literal in self.lits]]

    def output(self) -> int:
        return 0 if abs(self.out) == TRUE else self.out

    def relax(self, p: Problem, large: bool, small: bool) -> list[int]:
        self.justified, self.forced = large, small
        return self.lits * large + ([-literal for literal in self.lits] if small else [])

    def recompute(self, state: State) -> None:
        holds = False
        for literal in self.lits:
            if state[literal] if literal > 0 else not state[-literal]:
                holds = True
                break
        state[abs(self.out)] = int(holds == (self.out > 0))

    def estimate(self, options: Options) -> int:
        return 1 if self.out == TRUE else self.justified + self.forced * len(self.lits)

    def encode(self, enc: Encoder) -> None:
        if self.out == TRUE:
            enc.add(*[enc.literal(lit) for lit in self.lits])
        elif self.justified or self.forced:
            lits, out = [enc.literal(lit) for lit in self.lits], enc.literal(self.out)
            if self.justified:
                enc.add(-out, *lits)
            if self.forced:
                enc.clauses += [(out, -literal) for literal in lits]

    def linearise(self, rows: Rows) -> None:
        if self.out == TRUE:
            rows.clause(self.lits)
        elif rows.exclusive(self.lits):
            rows.equal([(-1, self.out), *[(1, literal) for literal in self.lits]], 0)
        else:
            if self.justified:
                rows.clause([-self.out, *self.lits])
            for literal in self.lits if self.forced else ():
                rows.clause((self.out, -literal))


def imply(p: Problem, condition: int, consequence: int) -> None:
    """Post an implication."""
    p.post(Or([-condition, consequence]))


def tie(p: Problem, when: int, unless: int, literal: int) -> None:
    """Post that `when` implies the literal, and `unless` its negation."""
    if when == -unless and p.rules:
        p.equate(when, literal)
    else:
        imply(p, when, literal)
        imply(p, unless, -literal)


def any_of(p: Problem, literals: Iterable[int]) -> int:
    """A literal that equals the disjunction."""
    out = p.new_literal()
    p.post(Or(list(literals), out))
    return p.find(out)


def all_of(p: Problem, literals: Iterable[int]) -> int:
    """A literal that equals the conjunction."""
    return -any_of(p, [-literal for literal in literals])


class Odd(Template):
    """An odd number of the literals are true. The last counts as defined by the others."""

    __slots__ = ("large", "lits", "small")

    def __init__(self, lits: list[int]) -> None:
        super().__init__()
        self.lits = lits
        self.large = self.small = True

    def literals(self) -> Sequence[int]:
        return self.lits

    def normalise(self, p: Problem) -> None:
        """Cancel pairs and constants, and put the only negation, if any, on the last."""
        variables: dict[int, None] = {}
        flips = 0
        for literal in map(p.find, self.lits):
            flips += literal == TRUE or literal < FALSE
            if abs(literal) in variables:
                del variables[abs(literal)]
            elif abs(literal) != TRUE:
                variables[abs(literal)] = None
        self.lits = list(variables) or [FALSE]
        if flips % 2:
            self.lits[-1] *= -1

    def simplify(self, p: Problem) -> None:
        self.normalise(p)
        if len(self.lits) < 3:
            self.alive = False
            p.equate(self.lits[0], -self.lits[1] if len(self.lits) == 2 else TRUE)

    def signature(self) -> tuple[Hashable, int]:
        return frozenset(self.lits[:-1]), self.lits[-1]

    def wants(self) -> list[int]:
        return self.lits + [-literal for literal in self.lits]

    def output(self) -> int:
        return self.lits[-1] if len(self.lits) == 3 else 0

    def relax(self, p: Problem, large: bool, small: bool) -> list[int]:
        self.large, self.small = large, small
        a, b, _ = self.lits
        return [a, -a, b, -b] if large or small else []

    def recompute(self, state: State) -> None:
        a, b, same = self.lits
        state[abs(same)] = int((truth_of(a, state) == truth_of(b, state)) == (same > 0))

    def estimate(self, options: Options) -> int:
        return 4 * max(1, len(self.lits) - 2)

    def encode(self, enc: Encoder) -> None:
        if self.large and self.small:
            enc.odd([enc.literal(lit) for lit in self.lits])
        elif self.large or self.small:
            a, b, same = map(enc.literal, self.lits)
            b, same = (b, same) if self.large else (-b, -same)
            enc.clauses += ((-same, -a, b), (-same, a, -b))

    def linearise(self, rows: Rows) -> None:
        if len(self.lits) == 3:
            a, b, same = self.lits
            needed = [(-same, -a, b), (-same, a, -b)] * self.large
            for clause in needed + [(same, a, b), (same, -a, -b)] * self.small:
                rows.clause(clause)


class AtMostOne(Template):
    """At most one of the literals is true; if `exact`, one is."""

    __slots__ = ("exact", "lits")

    def __init__(self, lits: list[int], exact: bool = False) -> None:
        super().__init__()
        self.lits, self.exact = lits, exact

    def literals(self) -> Sequence[int]:
        return self.lits

    def normalise(self, p: Problem) -> None:
        self.lits = [found for lit in self.lits if (found := p.find(lit)) != FALSE]

    def simplify(self, p: Problem) -> None:
        self.normalise(p)
        lits = self.lits
        if TRUE in lits:
            self._take(p, TRUE)
        elif len(set(map(abs, lits))) < len(lits):
            seen: set[int] = set()
            for literal in lits:
                if -literal in seen:
                    self._take(p, literal, -literal)
                    return
                if literal in seen:
                    p.fix(-literal)
                seen.add(literal)
        elif len(lits) < 3:
            self.alive = False
            a, b = [*lits, FALSE, FALSE][:2]
            if self.exact:
                p.equate(a, -b)
            else:
                imply(p, a, -b)

    def _take(self, p: Problem, *holders: int) -> None:
        """One of these is true, so all the others are false."""
        self.alive = False
        for holder in holders:
            self.lits.remove(holder)
        for literal in self.lits:
            p.fix(-literal)

    def signature(self) -> tuple[Hashable, int]:
        return (self.exact, *sorted(self.lits)), TRUE

    def wants(self) -> list[int]:
        return [-literal for literal in self.lits] + self.lits * self.exact

    def estimate(self, options: Options) -> int:
        return 3 * len(self.lits)

    def encode(self, enc: Encoder) -> None:
        lits = [enc.literal(lit) for lit in self.lits]
        at_most_one(enc, lits, enc.tuning.pairwise_literals)
        if self.exact:
            enc.add(*lits)

    def linearise(self, rows: Rows) -> None:
        (rows.equal if self.exact else rows.at_most)([(1, literal) for literal in self.lits], 1)
