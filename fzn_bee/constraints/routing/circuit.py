"""Circuits and subcircuits: a permutation whose arcs, but for those into a root, have no cycle."""

from collections.abc import Sequence

from fzn_bee.constraints.all_different import AllDifferent
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.adders import digits_equal
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sink import guard_of
from fzn_bee.encoding.theory import Theory
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options
from fzn_bee.model.program import Tour
from fzn_bee.model.records import interval

Arcs = dict[int, dict[int, int]]
"""For each node, the literal of the arc to each other node."""


class OneCycle(Template):
    """Successors, numbered from 0 and all different, form one cycle and any self-loops."""

    __slots__ = ("xs",)
    costly = True

    def __init__(self, xs: list[Int]) -> None:
        super().__init__()
        self.xs = xs

    def integers(self) -> Sequence[Int]:
        return self.xs

    def simplify(self, p: Problem) -> None:
        """A fixed path may not close while a node that must be visited lies outside it."""
        xs = self.xs
        fixed = {i: x.lo for i, x in enumerate(xs) if x.fixed and x.lo != i}
        needed = {i for i, x in enumerate(xs) if i not in x}
        for start in fixed.keys() - fixed.values():
            path = {start}
            end = start
            while end in fixed and fixed[end] not in path:
                end = fixed[end]
                path.add(end)
            if not needed <= path:
                p.remove(xs[end], start)

    def decompose(self, p: Problem) -> None:
        for x in self.xs:
            for value in x.values():
                p.eq(x, value)

    def estimate(self, options: Options) -> int:
        arcs = sum(x.size for x in self.xs)
        triangles = sum(not x.fixed for x in self.xs) ** 3 // 3
        return min(
            triangles, options.tuning.circuit_triangles + 2 * arcs * len(self.xs).bit_length()
        )

    def encode(self, enc: Encoder) -> None:
        xs = self.xs
        needed = [i for i, x in enumerate(xs) if i not in x]
        roots = [FALSE] * len(xs)
        if needed:
            roots[max(needed, key=lambda i: xs[i].size)] = TRUE
        else:
            none_yet = TRUE
            for i, x in enumerate(xs):
                roots[i] = enc.all_of(none_yet, -enc.eq(x, i))
                none_yet = enc.all_of(none_yet, enc.eq(x, i))
        arcs: Arcs = {i: {} for i in range(len(xs))}
        for i, x in enumerate(xs):
            for j in x.values():
                if j != i and roots[j] != TRUE:
                    arcs[i][j] = enc.all_of(enc.eq(x, j), -roots[j])
        _eliminate(enc, arcs, enc.tuning.circuit_triangles)
        _count(enc, arcs)

    def lazy_cost(self) -> int:
        return 1 + 2 * sum(x.size for x in self.xs)

    def delegate(self, theory: Theory) -> None:
        eq, condition = theory.enc.eq, theory.condition
        arcs = [(i, j, condition(eq(x, j))) for i, x in enumerate(self.xs) for j in x.values()]
        theory.post(Tour(arcs, len(self.xs)))

    def linearise(self, rows: Rows) -> None:
        rows.circuits.append([{j: rows.eq(x, j) for j in x.values()} for x in self.xs])


def _eliminate(enc: Encoder, arcs: Arcs, triangles: int) -> None:
    """Vertex elimination (Rankooh and Rintanen), fewest triangles first, within a budget."""
    sources: dict[int, set[int]] = {node: set() for node in arcs}
    for node, targets in arcs.items():
        for target in targets:
            sources[target].add(node)
    if sum(len(sources[node]) * len(arcs[node]) for node in arcs) // 3 > triangles:
        triangles = 0  # too dense to finish, so take out only what adds no arcs
    paths: set[int] = set()
    while arcs:
        node = min(arcs, key=lambda v: len(sources[v]) * len(arcs[v]))
        cost = len(sources[node]) * len(arcs[node])
        if cost > max(triangles, len(sources[node]) + len(arcs[node]) - 1, 0):
            return
        triangles -= cost
        leaving = arcs.pop(node)
        for target in leaving:
            sources[target].remove(node)
        for source in sorted(sources.pop(node)):
            onward = arcs[source]
            entering = onward.pop(node)
            for target, literal in leaving.items():
                path = onward.get(target, FALSE)
                if target != source and path not in paths:
                    arc, path = path, enc.new()
                    paths.add(path)
                    enc.add(-arc, path)
                    onward[target] = path
                    sources[target].add(source)
                enc.add(-entering, -literal, path)


def _count(enc: Encoder, arcs: Arcs) -> None:
    """Every arc adds 1 to a binary number, which has too many digits to come round again.

    Unlike ranks that need only rise, these follow from the arcs by propagation.
    """
    width = len(arcs).bit_length()
    numbers = {node: enc.many(width) for node in arcs}
    for digit in next(iter(numbers.values()), ()):
        enc.add(-digit)
    for node, targets in arcs.items():
        following = enc.adders.plus(numbers[node], 1)[:width]
        for target, literal in targets.items():
            if target < node and node in arcs[target]:
                enc.add(-literal, -arcs[target][node])
            if literal != FALSE:
                digits_equal(enc, guard_of(literal), following, numbers[target])


def post_circuit(p: Problem, successors: list[Int], first: int, complete: bool) -> None:
    """Post a circuit through every node if `complete`, else through any or none."""
    xs = [x.view(1, -first) for x in successors]
    for i, x in enumerate(xs):
        p.restrict(x, interval(0, len(xs) - 1))
        if complete:
            p.remove(x, i)
    p.post(AllDifferent(xs))
    p.post(OneCycle(list(xs)))
