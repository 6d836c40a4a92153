"""A user's program. It passes strict mypy, which also refuses a needless ignore."""

from typing import assert_type

import numpy as np

from fzn_bee import BoolExpr, IntExpr, Model, Result


def program() -> Result:
    model = Model()
    xs, b = [model.new_int(0, np.int64(9)) for _ in range(3)], model.new_bool()
    grid = model.new_int(range(4), shape=(2, 2))
    x, y, z = xs
    model.add(sum(xs) == 10, sum(2 * each for each in xs) >= 3, [x != y, True], grid <= 2)
    model.add(assert_type(((x <= 3) | ~b) & (y // 2 == z % 3) ^ -b, BoolExpr))
    model.add(b.implies(model.any_of(each == 1 for each in xs)), sum(v > 2 for v in xs) >= 1)
    model.all_different([x, y + 1, 3, grid[0, 0]])
    model.cumulative(xs, [1, 2, 3], np.array([1, 1, 1]), 2)
    model.bool_array_or([b, x == 3, False])
    cost = assert_type(abs(x - y) + model.element([4, 5], b) * model.maximum(xs), IntExpr)
    with model.incremental() as s:
        s.add(model.if_then_else(b, x, 0) <= 5)
        assert_type(s.solve(assume=[b, x <= 3]).core, list[BoolExpr])
    result = model.minimize([cost, x], hint={x: 1}, on_solution=lambda found: found[x] > 99)
    assert_type(result[cost], int)
    assert_type(result[x < y], bool)
    return result


def mistakes(model: Model) -> None:
    x = model.new_int(0, 9)
    model.add(x + 1)  # type: ignore[arg-type]
    model.add(x <= 0.5)  # type: ignore[operator]
    model.int_plus(x, x)  # type: ignore[call-arg]
    model.alldifferent([x])  # type: ignore[attr-defined]
