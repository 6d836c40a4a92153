"""Branch and cut on a program alone, and the programs of two textbook problems."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from random import Random

from fzn_bee.lp.cuts.routes import route_cuts
from fzn_bee.lp.matrix import Box, Floats, IntegerProgram, Integers, program_of
from fzn_bee.lp.root import ROUNDS, Root
from fzn_bee.lp.rows import LARGEST, Row
from fzn_bee.lp.tree import Tree

FIRST_TAG = 2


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


def tour_program(size: int, costs: dict[tuple[int, int], int]) -> IntegerProgram:
    """A column for each arc, by its tail and head."""
    leaving: list[dict[int, int]] = [{} for _ in range(size)]
    entering: list[dict[int, int]] = [{} for _ in range(size)]
    for tag, (tail, head) in enumerate(costs, FIRST_TAG):
        leaving[tail][head] = entering[head][tail] = tag
    rows = [_one_of(arcs.values()) for arcs in leaving + entering]
    cost = dict(enumerate(costs.values(), FIRST_TAG))
    return program_of(rows, cost, dict.fromkeys(cost, (0, 1)), [leaving])


def time_indexed_program(
    shapes: Sequence[tuple[int, int]], capacity: int, costs: dict[tuple[int, int], int]
) -> IntegerProgram:
    """A column for each task and start. `shapes` has the tasks' durations and demands."""
    starts: list[list[int]] = [[] for _ in shapes]
    running: dict[int, dict[int, int]] = defaultdict(dict)
    for tag, (task, start) in enumerate(costs, FIRST_TAG):
        starts[task].append(tag)
        duration, demand = shapes[task]
        for time in range(start, start + duration):
            running[time][tag] = demand
    rows = [*map(_one_of, starts), *(Row(terms, capacity) for terms in running.values())]
    cost = dict(enumerate(costs.values(), FIRST_TAG))
    return program_of(rows, cost, dict.fromkeys(cost, (0, 1)))


def _one_of(tags: Collection[int]) -> Row:
    return Row(dict.fromkeys(tags, 1), 1, exact=True)
