"""A small forward checker of text DRAT refutations. It imports nothing of the solver.

python tests/runs/drat.py FORMULA PROOF
"""

import sys
from collections import defaultdict
from pathlib import Path


class Database:
    """Clauses under unit propagation, with two watched literals each."""

    def __init__(self):
        self.copies = defaultdict(list)
        self.watches = defaultdict(list)
        self.true = set()
        self.contradictory = False

    def add(self, literals):
        clause = sorted(set(literals), key=lambda literal: -literal in self.true)
        self.copies[frozenset(clause)].append(clause)
        if len(clause) > 1:
            for literal in clause[:2]:
                self.watches[literal].append(clause)
        if not clause:
            self.contradictory = True
        elif len(clause) == 1 or -clause[1] in self.true:
            self.contradictory |= self.conflicts(clause[:1], [])

    def delete(self, literals):
        """As is usual, a clause that may be the reason for a unit stays."""
        key = frozenset(literals)
        if self.copies[key] and sum(-literal not in self.true for literal in key) > 1:
            self.copies[key].pop().clear()

    def conflicts(self, literals, trail):
        """Whether making the literals true propagates to a conflict. Records what it assigns."""
        pending = list(literals)
        while pending:
            literal = pending.pop()
            if -literal in self.true:
                return True
            if literal not in self.true:
                self.true.add(literal)
                trail.append(literal)
                watching, self.watches[-literal] = self.watches[-literal], []
                for clause in filter(None, watching):
                    pending += self._rewatch(clause, -literal)
        return False

    def _rewatch(self, clause, false):
        """Move a watch off a false literal. Returns the literal that is forced, if any."""
        if clause[0] == false:
            clause[0], clause[1] = clause[1], false
        for at in range(2, len(clause)):
            if -clause[at] not in self.true:
                clause[1], clause[at] = clause[at], false
                break
        self.watches[clause[1]].append(clause)
        return clause[:1] if clause[1] == false else []

    def implies(self, literals):
        """Reverse unit propagation."""
        trail = []
        implied = self.contradictory or self.conflicts([-literal for literal in literals], trail)
        self.true.difference_update(trail)
        return implied

    def admits(self, lemma):
        """Whether a lemma is implied, or a resolution asymmetric tautology on its first literal."""
        if self.implies(lemma):
            return True
        return bool(lemma) and all(
            self.implies([*lemma, *(other - {-lemma[0]})])
            for other, copies in self.copies.items()
            if copies and -lemma[0] in other
        )


def _literals(line):
    *literals, end = map(int, line.removeprefix("d").split())
    if end != 0 or 0 in literals:
        raise ValueError(f"not one clause: {line!r}")
    return literals


def fault(formula, proof):
    """Why the proof's text does not refute the DIMACS text, or None if it does."""
    database = Database()
    for line in formula.splitlines():
        if not line.startswith(("c", "p")):
            database.add(_literals(line))
    for number, line in enumerate(proof.splitlines(), 1):
        literals = _literals(line)
        if line.startswith("d"):
            database.delete(literals)
        elif not database.admits(literals):
            return f"line {number} does not follow"
        elif literals:
            database.add(literals)
        else:
            return None
    return "the empty clause is never derived"


if __name__ == "__main__":
    verdict = fault(*(Path(name).read_text() for name in sys.argv[1:]))
    print(verdict or "verified")
    sys.exit(verdict is not None)
