"""Quasigroup completion (section 8.1), on instances made by punching holes in a Latin square."""

from functools import partial
from itertools import product
from random import Random

from benchmarks.paper.problem import Instance
from fzn_bee import Model

Board = list[list[int]]
"""0 is a hole."""


def generate(order: int, holes: int, seed: int) -> Board:
    """A random Latin square with some cells emptied, so that it can be completed."""
    random = Random(seed)
    board: Board = []
    for _ in range(order):
        board.append(_next_row(board, order, random))
    for row, column in random.sample(list(product(range(order), repeat=2)), holes):
        board[row][column] = 0
    return board


def _next_row(rows: Board, order: int, random: Random) -> list[int]:
    """A random matching of columns to unused values. By Hall's theorem there is always one."""
    unused = [
        sorted(set(range(1, order + 1)) - {row[column] for row in rows}) for column in range(order)
    ]
    column_of: dict[int, int] = {}

    def augment(column: int, seen: set[int]) -> bool:
        for value in random.sample(unused[column], len(unused[column])):
            if value not in seen:
                seen.add(value)
                if value not in column_of or augment(column_of[value], seen):
                    column_of[value] = column
                    return True
        return False

    for column in random.sample(range(order), order):
        augment(column, set())
    return sorted(column_of, key=column_of.__getitem__)


def instance(order: int, holes: int, seed: int) -> Instance:
    """An allDiff on every row and column."""
    board = generate(order, holes, seed)
    model = Model()
    cells = [[given or model.new_int(1, order) for given in row] for row in board]
    for line in (*cells, *zip(*cells, strict=True)):
        model.int_array_allDiff(line)
    return Instance(f"{order}-{holes}-{seed}", model, cells, partial(completes, board))


def completes(board: Board, square: Board) -> bool:
    """Whether this is a Latin square that keeps the board's entries."""
    values = list(range(1, len(board) + 1))
    return all(sorted(line) == values for line in (*square, *zip(*square, strict=True))) and all(
        given in (0, value)
        for given_row, row in zip(board, square, strict=True)
        for given, value in zip(given_row, row, strict=True)
    )
