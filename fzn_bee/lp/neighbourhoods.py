"""Parts of a program's box in which to look for a better solution.

Each kind ranks the decisions, frees the first so many, and fixes the rest as they are in the best
solution. The number grows when a part is searched to its end and shrinks when it is not. The
decisions are the 0/1 columns, if there are enough: amounts then follow them.
"""

from collections import deque
from dataclasses import dataclass
from random import Random

import numpy as np

from fzn_bee.lp.matrix import INTEGRAL, Box, Floats, IntegerProgram, Integers, Mask, amounts
from fzn_bee.lp.root import Root

GROWTH = 1.25
"""The factor by which a kind's size changes after a round."""

MEMORY = 0.8
"""What a round leaves of a kind's record, which so covers about its last five rounds."""


@dataclass
class Kind:
    """A way to rank the decisions, and how it has fared."""

    name: str
    size: float
    """How many decisions it frees."""
    ones_only: bool = False
    """Whether it fixes only the decisions that are 1, and leaves the others to follow."""
    by_highs: bool = False
    """Whether HiGHS searches it, with the presolve and cuts that the compiled search lacks."""
    gains: float = 0.0
    seconds: float = 0.0

    @property
    def promise(self) -> float:
        """Improvements a second, with a fifth of one granted so that every kind is tried."""
        return (self.gains + 0.2) / (self.seconds + 0.01)

    def note(self, grow: bool, easy: bool, improved: bool, seconds: float, columns: int) -> None:
        """A round has ended. After an easy one the size grows twice as fast."""
        self.gains, self.seconds = MEMORY * self.gains + improved, MEMORY * self.seconds + seconds
        factor = GROWTH**2 if easy else GROWTH if grow else 1 / GROWTH
        self.size = min(columns, max(3, self.size * factor))


class Neighbourhoods:
    """The kinds are:

    - `core`: the least reduced costs, and wherever the relaxation differs from the best solution.
      That is RINS (Danna, Rothberg and Le Pape, 2005), or with no solution yet, RENS.
    - `related`: the nearest to a random decision, by way of columns of low reduced cost.
    - `rows`: those in some random rows, such as all that some machines do.
    - `random`: any.
    """

    def __init__(self, random: Random) -> None:
        self._random = random
        self._draws = np.random.default_rng(random.getrandbits(32))
        self.kinds = [
            Kind("core", 100),
            Kind("core", 200, by_highs=True, seconds=0.3),
            Kind("related", 20, ones_only=True),
            Kind("rows", 20, ones_only=True),
            Kind("random", 15, ones_only=True),
            Kind("related", 50),
            Kind("rows", 50),
        ]

    def choose(self, first: bool, highs: bool) -> Kind:
        """The core to begin with, and while there is no solution; otherwise by promise."""
        if not self.kinds[0].seconds:
            return self.kinds[0]
        kinds = [
            k for k in self.kinds if (k.name == "core" or not first) and (highs or not k.by_highs)
        ]
        return self._random.choices(kinds, [kind.promise for kind in kinds])[0]

    def box(self, kind: Kind, root: Root, best: Floats) -> Box:
        """`best` has NaN for each column that the best solution does not settle."""
        program, (lower, upper) = root.program, root.box
        decisions = ~np.isnan(best) & (lower < upper) & ~amounts(root.box)
        centre = np.clip(np.rint(np.nan_to_num(best)).astype(np.int64), lower, upper)
        differing = np.abs(root.values - centre) > INTEGRAL
        noise = self._draws.random(len(lower))
        by_regret = np.argsort((root.regrets + INTEGRAL) * (0.5 + noise) * ~differing + noise / 1e9)
        if kind.name == "core":
            order = by_regret
        elif kind.name == "random":
            order = np.argsort(noise)
        elif kind.name == "rows":
            order = self._by_rows(program)
        else:
            likely = (centre > lower) | ~decisions
            likely[by_regret[: 3 * int((likely & decisions).sum()) + 10]] = True
            order = self._by_distance(program, likely, 10 * int(kind.size))
        fixed = decisions & (centre > lower) if kind.ones_only else decisions
        fixed[order[fixed[order]][: int(kind.size)]] = False
        return np.where(fixed, centre, lower), np.where(fixed, centre, upper)

    def _by_rows(self, program: IntegerProgram) -> Integers:
        """The columns of rows in a random order. The rows are all about as long as a random one."""
        matrix = program.matrix
        lengths = np.diff(matrix.starts())
        length = lengths[self._draws.choice(matrix.row)] if len(matrix.row) else 0
        ranks = self._draws.random(matrix.height) + (np.abs(lengths - length) > length / 4)
        first = np.full(len(program.cost), 2.0)
        np.minimum.at(first, matrix.column, ranks[matrix.row])
        return np.argsort(first + self._draws.random(len(first)) / 1e9)

    def _by_distance(self, program: IntegerProgram, through: Mask, count: int) -> Integers:
        """Breadth first through these columns, and then the others by their nearest row."""
        matrix = program.matrix
        used = through[matrix.column]
        rows, columns = matrix.row[used], matrix.column[used]
        by_column = np.argsort(columns, kind="stable")
        row_starts = np.searchsorted(rows, np.arange(matrix.height + 1))
        column_starts = np.searchsorted(columns[by_column], np.arange(len(through) + 1))
        reached = np.full(matrix.height, np.inf)
        seen = {int(self._draws.choice(np.flatnonzero(through)))}
        queue, clock = deque(seen), 0
        while queue and clock < count:
            column = queue.popleft()
            for row in rows[by_column[column_starts[column] : column_starts[column + 1]]].tolist():
                if reached[row] == np.inf:
                    reached[row] = clock = clock + 1
                    fresh = list(
                        set(columns[row_starts[row] : row_starts[row + 1]].tolist()) - seen
                    )
                    self._random.shuffle(fresh)
                    seen.update(fresh)
                    queue += fresh
        first = np.full(len(through), count + matrix.height + 1.0)
        np.minimum.at(first, matrix.column, reached[matrix.row])
        return np.argsort(first + self._draws.random(len(first)))
