"""Kakuro (section 3.2), with a generator of puzzles that have exactly one solution.

The generator proves uniqueness with a small search of its own, which owes nothing to BEE.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial, reduce
from itertools import combinations, groupby, islice, product
from random import Random
from typing import NamedTuple

from benchmarks.paper.problem import Instance
from fzn_bee import Model

DIGITS = range(1, 10)
LONGEST_BLOCK = 5
"""Longer blocks make unique puzzles slow to find."""
REDRAWS_PER_CELL = 20
MEAN_SLACK = 3.0
"""In candidate digits. With none, the generator stalls short of uniqueness."""

Cell = tuple[int, int]
Filling = dict[Cell, int]
Candidates = dict[Cell, frozenset[int]]


class Block(NamedTuple):
    """White cells in a line, whose digits differ and sum to the hint."""

    cells: tuple[Cell, ...]
    hint: int


def instance(name: str, blocks: list[Block], *, pairwise: bool = False) -> Instance:
    """A sum for each block, with an allDiff or else a disequality for each pair."""
    model = Model()
    digit = {cell: model.new_int(1, 9) for cell in _cells(blocks)}
    for cells, hint in blocks:
        digits = [digit[cell] for cell in cells]
        model.int_array_plus(digits, hint)
        if pairwise:
            for x, y in combinations(digits, 2):
                model.int_neq(x, y)
        else:
            model.int_array_allDiff(digits)
    return Instance(name, model, digit, partial(solves, blocks))


def solves(blocks: list[Block], filling: Filling) -> bool:
    """Whether the filling obeys every hint."""
    lines = [([filling[cell] for cell in cells], hint) for cells, hint in blocks]
    return all(
        sum(line) == hint and len(set(line) & set(DIGITS)) == len(line) for line, hint in lines
    )


def generate(size: int, seed: int) -> list[Block]:
    """A puzzle with exactly one solution, on a square board."""
    random = Random(seed)
    while not (blocks := _made_unique(_random_lines(size, random), random)):
        pass
    return blocks


def _made_unique(lines: list[tuple[Cell, ...]], random: Random) -> list[Block] | None:
    """Fill a board, and redraw digits until its hints admit no other filling, or give up.

    A redrawn digit is kept unless it leaves the board more ambiguous by more than the slack.
    """
    crossing: dict[Cell, list[Cell]] = defaultdict(list)
    for line in lines:
        for cell in line:
            crossing[cell] += line

    def redrawn(filling: Filling, cell: Cell) -> Filling:
        free = sorted(set(DIGITS) - {filling.get(other) for other in crossing[cell]})
        return filling | {cell: random.choice(free or [filling[cell]])}

    puzzle = _Puzzle(lines, reduce(redrawn, sorted(crossing), {}))
    for _ in range(REDRAWS_PER_CELL * len(crossing)):
        cell = random.choice(_undecided(puzzle.candidates) or list(crossing))
        changed = _Puzzle(lines, redrawn(puzzle.filling, random.choice(crossing[cell])))
        if changed.ambiguity <= puzzle.ambiguity + random.expovariate(1 / MEAN_SLACK):
            puzzle = changed
            if puzzle.ambiguity <= len(crossing) and not puzzle.has_other_solution():
                return puzzle.blocks
    return None


def _random_lines(size: int, random: Random) -> list[tuple[Cell, ...]]:
    """Blacken cells until no line of white ones is too long, or a single cell."""
    white = set(product(range(size), repeat=2))
    while True:
        lines = [
            tuple(run)
            for i in range(size)
            for cells in ([(i, j) for j in range(size)], [(j, i) for j in range(size)])
            for is_white, run in groupby(cells, white.__contains__)
            if is_white
        ]
        line = min(lines, key=len)
        if len(line) > 1:
            line = max(lines, key=len)
            if len(line) <= LONGEST_BLOCK:
                return lines
        white.remove(random.choice(line[2:-2] or line))


class _Puzzle:
    """The hints that a filling gives, and the digits that they leave open block by block."""

    def __init__(self, lines: list[tuple[Cell, ...]], filling: Filling) -> None:
        self.filling = filling
        self.blocks = [Block(line, sum(filling[cell] for cell in line)) for line in lines]
        self._blocks_of = defaultdict(list)
        for block in self.blocks:
            for cell in block.cells:
                self._blocks_of[cell].append(block)
        self.candidates = dict.fromkeys(filling, frozenset(DIGITS))
        self._narrow(self.candidates, self.blocks)
        self.ambiguity = sum(len(digits) - 1 for digits in self.candidates.values())

    def has_other_solution(self) -> bool:
        """Whether the hints admit a second filling."""
        return len(list(islice(self._solutions(self.candidates), 2))) > 1

    def _solutions(self, candidates: Candidates) -> Iterator[Candidates]:
        undecided = _undecided(candidates)
        if not undecided:
            yield candidates
            return
        cell = min(undecided, key=lambda cell: len(candidates[cell]))
        for digit in candidates[cell]:
            branch = candidates | {cell: frozenset([digit])}
            if self._narrow(branch, self._blocks_of[cell]):
                yield from self._solutions(branch)

    def _narrow(self, candidates: Candidates, changed: list[Block]) -> bool:
        """Remove digits that some block cannot use. False if a cell is left with none."""
        pending = dict.fromkeys(changed)
        while pending:
            (cells, hint), _ = pending.popitem()
            narrowed = _supported(tuple(candidates[cell] for cell in cells), hint)
            for cell, digits in zip(cells, narrowed, strict=True):
                if not digits:
                    return False
                if digits != candidates[cell]:
                    candidates[cell] = digits
                    pending.update(dict.fromkeys(self._blocks_of[cell]))
        return True


def _undecided(candidates: Candidates) -> list[Cell]:
    return [cell for cell, digits in candidates.items() if len(digits) > 1]


@cache
def _supported(candidates: tuple[frozenset[int], ...], hint: int) -> tuple[frozenset[int], ...]:
    """For each cell of a block, the digits that it has in some filling of the block."""
    first, *rest = candidates
    if not rest:
        return (first & {hint},)
    supported: list[frozenset[int]] = [frozenset()] * len(candidates)
    for digit in first:
        others = _supported(tuple(digits - {digit} for digits in rest), hint - digit)
        if others[0]:
            supported = [old | new for old, new in zip(supported, ({digit}, *others), strict=True)]
    return tuple(supported)


def _cells(blocks: Iterable[Block]) -> list[Cell]:
    return sorted({cell for block in blocks for cell in block.cells})
