"""Depth-first branch and bound, compiled: propagate, solve, fix by reduced costs, and branch.

Only integer arithmetic closes a node or narrows a box. A column is chosen by its pseudocosts,
the mean rise in cost for each unit that branches have moved it, and until those are reliable by
trying both branches for a few iterations (Achterberg, Koch and Martin, 2005).
"""

from fzn_bee.lp.nodes.certificate import Certifier
from fzn_bee.lp.nodes.dual import CUT_OFF, INFEASIBLE, OPTIMAL, Dual, Sparse
from fzn_bee.lp.nodes.inequalities import Inequalities
from fzn_bee.lp.nodes.snapshot import Snapshot
from fzn_bee.lp.nodes.vectors import reals, words
from fzn_bee.native import Reals, Words, cclass, cfunc, declare, final, i64

__all__ = ["Certifier", "Dual", "Inequalities", "Sparse", "Stack"]

WHOLE = declare(float, 1e-6)
"""A value this near to an integer counts as that integer."""

RELIABLE = declare(i64, 2)
"""A column is tried until each of its branches has been seen this often."""

TRIALS = declare(i64, 6)
"""The most columns that one node tries."""

TRIAL_ITERATIONS = declare(i64, 25)
"""A trial needs only the first of the rise in cost."""

PRIOR = declare(float, 0.2)
"""The mean of all columns counts as this many observations of each."""

SNAPSHOTS = declare(i64, 8)
"""So many of the last open nodes keep their parent's basis. Most backtracks go no further."""

NEVER = declare(float, 1e300)


@final
@cclass
class Stack:
    """Open nodes, in arrays that the caller shares. The last is the one being searched.

    A node has its lower and upper bounds in `boxes`; in `facts`, an exact bound on its cost and
    the column of the branch that made it, or -1; and in `guesses`, its parent's cost and how far
    the branch moves that column. `history` has four numbers a column: the total rise and the
    count of its branches down, and the same up. A last such group covers all the columns.
    """

    dual: Dual
    certifier: Certifier
    inequalities: Inequalities
    boxes: Words
    facts: Words
    guesses: Reals
    history: Reals
    snapshots: list[Snapshot]
    solution: Reals
    fractional: Words
    width: i64
    depth: i64
    target: i64
    nodes: i64

    def __init__(
        self,
        certifier: Certifier,
        inequalities: Inequalities,
        boxes: Words,
        facts: Words,
        guesses: Reals,
        history: Reals,
    ) -> None:
        self.certifier, self.dual, self.inequalities = certifier, certifier.dual, inequalities
        self.boxes, self.facts, self.guesses, self.history = boxes, facts, guesses, history
        self.snapshots = [Snapshot(self.dual) for _ in range(SNAPSHOTS)]
        self.width = len(self.dual.x)
        self.solution, self.fractional = reals(self.width), words(self.width)
        self.depth = self.target = self.nodes = 0

    def values(self) -> Reals:
        """The relaxation's solution at the node where `search` stopped."""
        return self.solution

    def counts(self) -> tuple[int, int]:
        """The nodes branched on, and the arithmetic operations."""
        return self.nodes, self.dual.work

    def search(self, depth: i64, target: i64, work: i64, free: i64) -> tuple[int, bool]:
        """Search the first `depth` nodes, for about so many operations or until it is full.

        It stops at a node whose solution is integral, and after `free` branchings at any solved
        node. Returns the new depth, and whether the last node is such a one.
        """
        self.depth, self.target = depth, target
        self.inequalities.set_bound(0, target)
        work += self.dual.work
        free += self.nodes
        while 0 < self.depth < len(self.facts) // 2 and self.dual.work < work:
            if self._visit(self.nodes >= free):
                return self.depth, True
        return self.depth, False

    @cfunc
    def _propagate(self) -> bool:
        before: i64 = self.inequalities.visited
        feasible: bool = self.inequalities.settle(self.dual.lower, self.dual.upper)
        self.dual.work += 3 * (self.inequalities.visited - before)
        return feasible

    @cfunc
    def _save(self, node: i64) -> None:
        j: i64
        for j in range(self.width):
            self.boxes[2 * node * self.width + j] = self.dual.lower[j]
            self.boxes[(2 * node + 1) * self.width + j] = self.dual.upper[j]

    @cfunc
    def _visit(self, pause: bool) -> bool:
        """Close the last node, or branch, or narrow it; True if the caller must see it."""
        j: i64
        dual: Dual = self.dual
        self.depth -= 1
        node: i64 = self.depth
        if self.facts[2 * node] > self.target:
            return False
        for j in range(self.width):
            dual.lower[j] = self.boxes[2 * node * self.width + j]
            dual.upper[j] = self.boxes[(2 * node + 1) * self.width + j]
        dual.work += 300 + 10 * self.width
        self.inequalities.changed(self.facts[2 * node + 1])
        if not self._propagate():
            return False
        snapshot: Snapshot = self.snapshots[node % SNAPSHOTS]
        snapshot.restore(node)
        snapshot.owner = -1
        status: i64 = self._solve(node)
        if status in (INFEASIBLE, CUT_OFF):
            return False
        if status != OPTIMAL:
            return self._bisect(node)
        count: i64 = 0
        for j in range(self.width):
            self.solution[j] = min(max(dual.x[j], dual.lower[j]), dual.upper[j])
            if dual.place[j] >= 0 and WHOLE < self.solution[j] % 1 < 1 - WHOLE:
                self.fractional[count] = j
                count += 1
        if not self._fix():
            return False
        if pause or not count:
            self._save(node)
            self.depth += 1
            return True
        snapshot.save(node)
        self._branch(node, self._choose(node, count))
        return False

    @cfunc
    def _solve(self, node: i64) -> i64:
        """The dual's status, with `INFEASIBLE` and `CUT_OFF` only if integers confirm them."""
        dual: Dual = self.dual
        certifier: Certifier = self.certifier
        iterations: i64 = 200 + 20 * dual.capacity
        status: i64 = dual.solve(iterations, self.target + 0.05)
        derived: bool = certifier.derive(status != INFEASIBLE)
        closed: bool = derived and certifier.least > self.target * certifier.scale
        if status == CUT_OFF and not closed:
            status = dual.solve(iterations, NEVER)
            derived = certifier.derive(status != INFEASIBLE)
            closed = derived and certifier.least > self.target * certifier.scale
        if self.guesses[2 * node + 1] != 0 and status != INFEASIBLE:
            rise: float = dual.objective - self.guesses[2 * node]
            self._note(self.facts[2 * node + 1], self.guesses[2 * node + 1], rise)
        if closed:
            return CUT_OFF
        if status != OPTIMAL or not derived:
            dual.distrust()
            return -1
        self.facts[2 * node] = max(self.facts[2 * node], -(-certifier.least // certifier.scale))
        self.guesses[2 * node], self.guesses[2 * node + 1] = dual.objective, 0.0
        return OPTIMAL

    @cfunc
    def _fix(self) -> bool:
        """Narrow the box by the reduced costs; False if that empties it."""
        j: i64
        dual: Dual = self.dual
        slack: i64 = self.target * self.certifier.scale - self.certifier.least
        for j in range(self.width):
            reduced: i64 = self.certifier.reduced[j]
            if reduced * (dual.upper[j] - dual.lower[j]) > slack:
                dual.upper[j] = dual.lower[j] + slack // reduced
                self.inequalities.changed(j)
            elif reduced * (dual.lower[j] - dual.upper[j]) > slack:
                dual.lower[j] = dual.upper[j] - slack // -reduced
                self.inequalities.changed(j)
        return self._propagate()

    @cfunc
    def _note(self, column: i64, moved: float, rise: float) -> None:
        at: i64 = 4 * column + (2 if moved > 0 else 0)
        gain: float = max(0.0, rise) / max(abs(moved), 0.01)
        self.history[at] += gain
        self.history[at + 1] += 1
        self.history[4 * self.width] += gain
        self.history[4 * self.width + 1] += 1

    @cfunc
    def _score(self, j: i64) -> float:
        """The product of both branches' expected rises, each kept a little above 0.

        An unknown column is taken to be better than most, unless it has many values.
        """
        usual: float = (self.history[4 * self.width] + WHOLE) / (
            self.history[4 * self.width + 1] + 1
        )
        prior: float = PRIOR * usual * (2.0 if self.dual.upper[j] - self.dual.lower[j] < 2 else 0.2)
        down: float = (self.history[4 * j] + prior) / (self.history[4 * j + 1] + PRIOR)
        up: float = (self.history[4 * j + 2] + prior) / (self.history[4 * j + 3] + PRIOR)
        part: float = self.solution[j] % 1
        return (down + usual / 50) * part * (up + usual / 50) * (1 - part)

    @cfunc
    def _choose(self, node: i64, count: i64) -> i64:
        """The fractional column of the best score, once that is reliable or has been tried."""
        i: i64
        j: i64
        tried: i64 = 0
        while True:
            best: i64 = 0
            top: float = -1.0
            for i in range(count):
                j = self.fractional[i]
                if not self.dual.lower[j] < self.solution[j] < self.dual.upper[j]:
                    return j
                score: float = self._score(j)
                if score > top:
                    best, top = i, score
            self.dual.work += 40 * count
            j = self.fractional[best]
            seen: float = min(self.history[4 * j + 1], self.history[4 * j + 3])
            if best < tried or tried == TRIALS or seen >= RELIABLE or self._try(node, j):
                return j
            self.fractional[best], self.fractional[tried] = self.fractional[tried], j
            tried += 1

    @cfunc
    def _try(self, node: i64, j: i64) -> bool:
        """Note the rise on both sides of a column; whether one side seems to be closed."""
        up: i64
        dual: Dual = self.dual
        snapshot: Snapshot = self.snapshots[node % SNAPSHOTS]
        low: i64 = dual.lower[j]
        high: i64 = dual.upper[j]
        below: i64 = low + int(self.solution[j] - low)
        for up in range(2):
            dual.lower[j], dual.upper[j] = (below + 1, high) if up else (low, below)
            status: i64 = dual.solve(TRIAL_ITERATIONS, self.target + 0.05)
            rise: float = dual.objective - self.guesses[2 * node]
            dual.lower[j], dual.upper[j] = low, high
            snapshot.restore(node)
            if status == INFEASIBLE:
                return True
            self._note(j, below + up - self.solution[j], rise)
            if status == CUT_OFF:
                return True
        return False

    @cfunc
    def _bisect(self, node: i64) -> bool:
        """Halve the widest column of a node that was not solved; True if it is a single point."""
        j: i64
        widest: i64 = 0
        dual: Dual = self.dual
        for j in range(self.width):
            self.solution[j] = dual.lower[j]
            if dual.upper[j] - dual.lower[j] > dual.upper[widest] - dual.lower[widest]:
                widest = j
        single: bool = dual.lower[widest] == dual.upper[widest]
        if not single:
            self.solution[widest] += (dual.upper[widest] - dual.lower[widest] - 1) // 2 + 0.5
        self._branch(node, widest)
        return single

    @cfunc
    def _branch(self, node: i64, j: i64) -> None:
        """Put two halves in a node's place, or if its box now excludes the value, the node."""
        i: i64
        self._save(node)
        self.depth += 1
        low: i64 = self.dual.lower[j]
        if not low < self.solution[j] < self.dual.upper[j]:
            return
        self._save(node + 1)
        self.depth += 1
        self.nodes += 1
        below: i64 = min(low + int(self.solution[j] - low), self.dual.upper[j] - 1)
        part: float = self.solution[j] - below
        up: i64 = node + 1 if part > 0.5 else node
        down: i64 = 2 * node + 1 - up
        for i in range(node, node + 2):
            self.facts[2 * i], self.facts[2 * i + 1] = self.facts[2 * node], j
            self.guesses[2 * i] = self.guesses[2 * node]
        self.boxes[2 * up * self.width + j], self.guesses[2 * up + 1] = below + 1, 1 - part
        self.boxes[(2 * down + 1) * self.width + j], self.guesses[2 * down + 1] = below, -part
