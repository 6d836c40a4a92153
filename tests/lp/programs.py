"""Small random programs with all their integer points."""

from itertools import product
from random import Random

import numpy as np

from fzn_bee.lp.matrix import IntegerProgram, program_of
from fzn_bee.lp.rows import Row


def _points(box: dict[int, tuple[int, int]], rows: list[Row]) -> np.ndarray:
    points = np.array(list(product(*[range(low, high + 1) for low, high in box.values()])))
    for terms, bound, exact in rows:
        sums = points[:, list(terms)] @ list(terms.values())
        points = points[sums == bound if exact else sums <= bound]
    return points


def random_program(rng: Random) -> tuple[IntegerProgram, np.ndarray]:
    """Knapsacks, equations and switched amounts. About one in eight has no point."""
    box = {j: (low := rng.randint(-3, 2), low + rng.randint(1, 5)) for j in range(3)}
    box |= {j: (low := rng.choice((0, 0, -1, 4)), low + 1) for j in range(3, 8)}
    points = _points(box, [])
    planted, size, rows = points[rng.randrange(len(points))], rng.choice((9, 30, 10**5, 10**11)), []
    for exact in (rng.random() < 0.4, rng.random() < 0.1, False, False):
        terms = {j: rng.randint(-size, size) or 1 for j in rng.sample(range(8), rng.randint(3, 8))}
        bound = sum(a * int(planted[j]) for j, a in terms.items())
        slack = -1 if rng.random() < 0.1 else 0 if exact else rng.randrange(size)
        rows.append(Row(terms, bound + slack, exact))
    for j in range(rng.randint(0, 3)):
        terms = {j: rng.choice((1, 1, -1)), 3 + j: rng.choice((-4, -3, 2))}
        rows.append(Row(terms, sum(a * int(planted[k]) for k, a in terms.items())))
    scale = rng.choice((0, 9, 9, 10**9))
    return program_of(rows, {j: rng.randint(-scale, scale) for j in box}, box), _points(box, rows)


def random_part(rng: Random, program: IntegerProgram) -> tuple[np.ndarray, np.ndarray]:
    """A box within the program's."""
    ends = [
        sorted(rng.choices(range(low, high + 1), k=4))
        for low, high in zip(*program.box, strict=True)
    ]
    return np.array([e[0] for e in ends]), np.array([e[-1] for e in ends])


def inside(points: np.ndarray, box: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    return points[((box[0] <= points) & (points <= box[1])).all(axis=1)]


def random_network(rng: Random) -> tuple[IntegerProgram, np.ndarray]:
    """Balances of five flows, most with a fixed charge. Bounds, scales and polarities vary."""
    arcs = [(0, 1), (1, 2), (0, 2), *[rng.sample(range(4), 2) for _ in range(2)]]
    box = {j: (low := rng.choice((0, 0, 0, -2, 1)), low + rng.randint(2, 4)) for j in range(5)}
    box |= {j: (low := rng.choice((0, 0, 3)), low + 1) for j in range(5, 9)}
    planted = [box[j][0] + rng.choice((0, 0, 1, 2)) for j in range(5)]
    cost, rows = {j: rng.randint(0, 3) for j in box}, []
    for j in range(4):
        on, large, leak = rng.randrange(2), rng.choice((3, 4, 50)), rng.random() < 0.1
        switch, sign = 5 + rng.choice((j, j, j, 0)), 1 if on else -1
        bound = box[j][0] + leak - sign * large * box[switch][1 - on]
        rows.append(Row({j: 1, switch: -sign * large}, bound))
        cost[switch] = sign * rng.randint(5, 30)
    gains = [rng.choice((1, 1, 1, 2)) for _ in arcs]
    for node in range(1, 4):
        terms = {j: 1 if tail == node else -gains[j] for j, (tail, _) in enumerate(arcs)}
        terms = {j: a for j, a in terms.items() if node in arcs[j]}
        if terms:
            rows.append(
                Row(terms, sum(a * planted[j] for j, a in terms.items()), rng.random() < 0.7)
            )
    return program_of(rows, cost, box), _points(box, rows)
