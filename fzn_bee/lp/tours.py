"""The shortest tour over given arcs, by branch and cut."""

from random import Random

from fzn_bee.lp.matrix import Box, Floats, IntegerProgram, Integers, program_of
from fzn_bee.lp.root import Root
from fzn_bee.lp.rows import Row
from fzn_bee.lp.tree import Tree

FIRST_TAG = 2


class ShortestTour:
    """The tree's host. It seeks tours within `target`, which the caller may lower too."""

    wants_nodes = False

    def __init__(
        self, size: int, costs: dict[tuple[int, int], int], target: int, random: Random
    ) -> None:
        self.target = target
        self.successors: list[int] = []
        """The last tour that it found."""
        self._size, self._costs = size, costs
        leaving: list[dict[int, int]] = [{} for _ in range(size)]
        entering: list[dict[int, int]] = [{} for _ in range(size)]
        for tag, (tail, head) in enumerate(costs, FIRST_TAG):
            leaving[tail][head] = entering[head][tail] = tag
        rows = [Row(dict.fromkeys(arcs.values(), 1), 1, True) for arcs in leaving + entering]
        cost = dict(enumerate(costs.values(), FIRST_TAG))
        self._root = Root(program_of(rows, cost, dict.fromkeys(cost, (0, 1)), [leaving]), random)
        self.tree = Tree(self._root, self)

    def step(self) -> int:
        """Take one step of the tree. Returns about how many microseconds that took."""
        before = self._root.work + self.tree.work
        self.tree.step()
        return 10 + self._root.work + self.tree.work - before

    def offer(self, point: Integers) -> None:
        taken = [arc for arc, value in zip(self._costs, point.tolist(), strict=True) if value]
        following, node, seen = dict(taken), 0, set[int]()
        while node in following and node not in seen:
            seen.add(node)
            node = following[node]
        cost = sum(self._costs[arc] for arc in taken)
        if node == 0 and len(seen) == len(taken) == self._size and cost <= self.target:
            self.target, self.successors = cost - 1, [following[i] for i in range(self._size)]

    def refutes(self, program: IntegerProgram, box: Box, near: Floats, visits: int) -> bool:
        return False
