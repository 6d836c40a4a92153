"""Branch and cut on a program of columns that are 0 or 1, with no model behind it."""

from random import Random

from fzn_bee.lp.cuts.routes import route_cuts
from fzn_bee.lp.matrix import Box, Floats, IntegerProgram, Integers
from fzn_bee.lp.root import ROUNDS, Root
from fzn_bee.lp.rows import LARGEST
from fzn_bee.lp.tree import Tree


class Optimiser:
    """The tree's host. It seeks points within `target`, which the caller may lower too."""

    wants_nodes = False

    def __init__(self, program: IntegerProgram, random: Random) -> None:
        self.target = LARGEST
        self.chosen: list[int] = []
        """The columns that are 1 in the last point that it found."""
        self._program = program
        self._root = Root(program, random, rounds=ROUNDS if program.circuits else 0)
        self.tree = Tree(self._root, self)

    def step(self) -> int:
        """Take one step of the tree. Returns about how many microseconds that took."""
        before = self._root.work + self.tree.work
        self.tree.step()
        return 10 + self._root.work + self.tree.work - before

    def offer(self, point: Integers) -> None:
        program, values = self._program, point * 1.0
        cost = int(program.cost @ point)
        fits = cost <= self.target and (program.matrix.slacks(values) >= 0).all()
        if fits and not route_cuts(program, values)[0].height:
            self.target, self.chosen = cost - 1, point.nonzero()[0].tolist()

    def refutes(self, program: IntegerProgram, box: Box, near: Floats, visits: int) -> bool:
        return False
