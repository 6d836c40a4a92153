"""Branch and cut, exact in every bound and refutation.

After the root, it takes the open node of the least cost, searches it depth first for a short
while, and puts back what is left. It starts again whenever the root's program shrinks. It learns
nothing from an empty node, and cuts only tours and routes below the root.
"""

from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fzn_bee.lp.cuts.routes import route_cuts
from fzn_bee.lp.matrix import INTEGRAL, Box, Floats, IntegerProgram, Integers, common
from fzn_bee.lp.plunge import BASIS, Node, Plunge
from fzn_bee.lp.root import Root

PLUNGE_NODES = 60
"""A plunge ends after so many branchings, to outweigh the jump, and one for each basic column."""

STEP = 5000
"""Microseconds in one call of the compiled search."""

MEMORY = 200_000_000
"""Bytes of open nodes past which each plunge goes on to its end, which needs no more."""


class Host(Protocol):
    """What the search needs of the model."""

    @property
    def target(self) -> int:
        """The greatest cost that is still wanted."""

    @property
    def wants_nodes(self) -> bool:
        """Whether it would like to be asked about the next node, even if that can be split."""

    def offer(self, point: Integers) -> None:
        """Take a point of the whole program. If it is a solution, the target falls."""

    def refutes(self, program: IntegerProgram, box: Box, near: Floats, visits: int) -> bool:
        """Look by other means for a solution in a box; whether it has none within the target.

        `visits` is how often it has been asked about this box, which cannot be split.
        """


class _Waiting(NamedTuple):
    """An open node. They are ordered by the first two fields."""

    estimate: float
    age: int
    margins: NDArray[np.integer]
    """How far each lower and each upper bound lies inside the program's box."""
    bound: int
    column: int
    moved: float
    visits: int


class Tree:
    """The search, in short steps."""

    def __init__(self, root: Root, host: Host, history: Floats | None = None) -> None:
        self._host, self.root = host, root
        self.history = np.zeros((len(root.program.fixed) + 1, 4)) if history is None else history
        """What branching on each column has done, as `nodes.kernel.Stack` describes it."""
        self._program: IntegerProgram | None = None
        self._plunge: Plunge | None = None
        self._open: list[_Waiting] = []
        self._ages = count(1)
        self._work = self._nodes = 0
        self.stuck = False
        """Whether the last step could not split its node, or the program is too large to."""

    @property
    def work(self) -> int:
        """About how many microseconds it has taken below the root, the host's calls aside."""
        return self._work + (self._plunge.work if self._plunge else 0)

    @property
    def nodes(self) -> int:
        """How many it has branched on."""
        return self._nodes + (self._plunge.nodes if self._plunge else 0)

    @property
    def _current(self) -> bool:
        return self._program is self.root.program

    @property
    def exhausted(self) -> bool:
        """Whether no solution is within the target."""
        return self.root.refuted or (self._current and not self._open)

    @property
    def estimate(self) -> float:
        """The least cost of any open node, unrounded and unconfirmed."""
        least = self._open[0].estimate if self._current and self._open else -np.inf
        return max(self.root.estimate, least)

    @property
    def bound(self) -> int:
        """No solution costs less than this, unless it costs more than the target."""
        if self.exhausted:
            return self._host.target + 1
        return min(node.bound for node in self._open) if self._current else self.root.bound

    def favour(self, ranks: Integers) -> None:
        """Branch on the columns of the highest rank, as if long experience had shown them best."""
        self.history[:, 1::2] = 1e9
        self.history[:-1, ::2] = 1e9 * 4.0 ** ranks[:, None]

    def step(self) -> None:
        """A round at the root, or one plunge."""
        root = self.root
        root.narrow(self._host.target)
        if self.exhausted:
            return
        if root.cutting:
            root.step(self._host.target)
        elif not self._current:
            self._begin()
        elif self._plunge:
            self._search(self._plunge)
        else:
            self._work += STEP
            node, visits = self._take()
            self._settle(node._replace(box=root.box), root.values, visits)

    def _begin(self) -> None:
        root = self.root
        self._work, self._nodes, self._open = self.work, self.nodes, []
        self._program, (lower, upper) = root.program, root.program.box
        self._margin_type = np.min_scalar_type((upper - lower).max(initial=0))
        basis = root.basis()
        fits = len(lower) and len(basis.columns) < 0.8 * BASIS  # a basis grows in the tree
        self._plunge = Plunge(root.program, basis, self.history) if fits else None
        self._keep(Node(root.box, root.estimate, root.bound))

    def _keep(self, node: Node, visits: int = 0) -> None:
        """Among equal costs the newest goes first, but one that could not be split goes last."""
        lower, upper = self.root.program.box
        margins = np.array((node.box[0] - lower, upper - node.box[1]), self._margin_type)
        age = next(self._ages) * (1 if visits else -1)
        heappush(self._open, _Waiting(node.estimate, age, margins, *node[2:], visits))
        self._work += 30 + len(lower) // 100

    def _take(self) -> tuple[Node, int]:
        estimate, _, margins, bound, column, moved, visits = heappop(self._open)
        lower, upper = self.root.program.box
        inside = margins.astype(np.int64)
        box = common((lower + inside[0], upper - inside[1]), self.root.box)
        self._work += 40 + len(lower) // 100
        return Node(box, estimate, bound, column, moved), visits

    def _search(self, plunge: Plunge) -> None:
        host, program = self._host, self.root.program
        node, visits = self._take()
        if node.bound > host.target or (node.box[0] > node.box[1]).any():
            return
        crowded = (
            len(self._open) * (2 * len(program.cost) * self._margin_type.itemsize + 400) > MEMORY
        )
        nodes, work = (
            plunge.nodes + (PLUNGE_NODES + self.root.basis_size) * (100 if crowded else 1),
            plunge.work + 20 * STEP,
        )
        plunge.push(node)
        self.stuck, passed = False, 0
        while plunge.depth and not plunge.full and plunge.nodes < nodes and plunge.work < work:
            watched = program.circuits or program.networks or host.wants_nodes
            values = plunge.search(host.target, STEP, passed if watched else nodes - plunge.nodes)
            passed = 0
            if values is None or plunge.nodes >= nodes:
                continue
            cuts, cost = route_cuts(program, values)
            self._work += 100 + cost
            if cuts.height:
                plunge.add(cuts)
                continue
            node = plunge.pop()
            if np.abs(values - np.rint(values)).max() <= INTEGRAL:
                self._settle(node, values, visits)
            elif not (host.wants_nodes and host.refutes(program, node.box, values, 0)):
                plunge.push(node)
                passed = 1
        while plunge.depth:
            self._keep(plunge.pop())
        plunge.share_history()

    def _settle(self, node: Node, values: Floats, visits: int) -> None:
        """A node that the compiled search cannot split."""
        host, program, target = self._host, self.root.program, self._host.target
        nearest = np.rint(values).astype(np.int64)
        host.offer(program.lifted(nearest))
        if host.target < target:
            self._keep(node)
        elif not host.refutes(program, node.box, values, 1 + visits):
            (lower, upper), doubt = node.box, np.abs(values - nearest)
            doubt *= (lower < values) & (values < upper)
            self.stuck = not self._plunge or doubt.max(initial=0) < INTEGRAL**2
            if self.stuck:
                self._keep(node, 1 + visits)
                return
            # A large coefficient can make much of a value that is nearly whole.
            split, below = (
                np.arange(len(lower)) == doubt.argmax(),
                np.floor(values).astype(np.int64),
            )
            self._keep(node._replace(box=(lower, np.where(split, below, upper))))
            self._keep(node._replace(box=(np.where(split, below + 1, lower), upper)))
