"""Operators, global constraints and arrays, against Python's own evaluation."""

import copy
import operator
from contextlib import suppress
from functools import reduce
from itertools import combinations, product

import numpy as np
import pytest

from fzn_bee import Array, Model
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds import expressions


@pytest.fixture
def model():
    return Model()


def listed(model, variables):
    return sorted(tuple(solution[variables]) for solution in model.solutions())


def test_random_trees_agree_with_python():
    for seed in range(30):
        with suppress(UndecidedError):
            expressions.judge(expressions.expression_case(seed))


@pytest.mark.parametrize("divisors", [(-3, 3), (0, 3), (-3, 0), (-3, -1), (3, 3), (-3, -3), (0, 0)])
def test_division_rounds_down(model, divisors):
    x, y = model.new_int(-7, 7), model.new_int(*divisors)
    q, r = model.new_int(-9, 9), model.new_int(-9, 9)
    model.add(q == x // y, r == x % y)
    pairs = product(range(-7, 8), range(divisors[0], divisors[1] + 1))
    assert listed(model, [x, y, q, r]) == [(a, b, *divmod(a, b)) for a, b in pairs if b]


def test_a_missing_value_falsifies_only_the_nearest_condition(model):
    y, i = model.new_int(0, 2), model.new_int(-1, 2)
    model.add((y == 0) | (4 // y == 2), ~(model.element([5, 6], i) == 5))
    assert listed(model, [y, i]) == list(product([0, 2], [-1, 1, 2]))
    result = model.minimize([y, i])
    assert result[model.if_then_else(y == 0, 7, 4 // y)] == 7 and result[4 // y >= 0] is False
    with pytest.raises(ZeroDivisionError):
        result[4 // y + 1]
    assert model.minimize(0 * (4 // y) + y)[y] == 2
    model.all_different([model.element([5, 6], i), 0])
    assert listed(model, [y, i]) == [(0, 1), (2, 1)]


def test_booleans_count_as_integers_but_minus_negates(model):
    a, b = model.new_bool(), model.new_bool()
    model.add(a, -b, -(a == b))
    assert model.solve()[-a, -b, -1 * a, 0 - a, 3 - ~b, a + a, abs(a)] == [0, 1, -1, -1, 2, 2, 1]


def test_sums_that_share_a_beginning_stay_apart(model):
    x, y, z = (model.new_int(value, value) for value in (1, 10, 100))
    both = x + y
    sums = [both + 5, both + z, both - z, z + both, both + both, both]
    assert model.solve()[sums] == [16, 111, -89, 111, 22, 11]


def test_expressions_may_be_deep_and_share_their_parts(model):
    bits = [model.new_bool() for _ in range(1200)]
    doubled, either = bits[0] + bits[1], bits[0] | bits[1]
    for _ in range(50):
        doubled, either = doubled + doubled, (either & bits[2]) | (either & bits[3])
    parity = reduce(operator.xor, bits)
    model.add(reduce(operator.or_, bits), parity, either, doubled >= 2**51)
    result = model.solve()
    assert result[parity, doubled] == [True, 2**51] and sum(result[bits]) % 2
    assert len(repr(parity)) < 100


def test_a_copy_of_a_model_goes_its_own_way(model):
    x = model.new_int(-3, 3)
    model.add(abs(x) >= 2)
    other, y = copy.deepcopy((model, x))
    other.add(abs(y) == 3)
    assert listed(other, [y]) == [(-3,), (3,)] and len(listed(model, [x])) == 4


def test_arrays_and_numpy_numbers(model):
    grid, chosen = model.new_int(np.int8(0), 2, shape=(2, 2), name="g"), model.new_bool(shape=2)
    plain, weights = np.array([grid[0, 0], grid[1, 1]]), np.array([2, 3])
    model.add(weights @ plain == np.int64(7), np.int64(1) == grid[0, 1], np.True_)
    model.add(chosen == (grid[1] >= 1), (~chosen).any(), (plain.view(Array) != 0).all())
    model.add(weights * grid[1, 0] <= 5, model.element(weights, grid[1, 0]) == 2)
    assert listed(model, [*grid.flat, *chosen]) == [(2, 1, 0, 1, False, True)]
    result = model.maximize((grid * weights).sum(), seed=np.int64(3))
    assert result.objective == 10 and result[grid.T] == [[2, 0], [1, 1]]
    assert repr(grid[1, 0] + 2 * grid[0, 0] <= 3) == "g[1,0] + 2*g[0,0] <= 3"


@pytest.mark.parametrize("rows", [[[1, 2, 3], [4, 5, 6]], np.arange(1, 7).reshape(2, 3)])
@pytest.mark.parametrize("margin", [0, 1])
def test_an_element_may_have_two_subscripts(model, rows, margin):
    i, j = model.new_int(-margin, 1 + margin), model.new_int(-margin, 2 + margin)
    z = model.new_int(0, 9)
    model.add(z == model.element(rows, (i, j)), z == np.array(rows).view(Array)[i, j])
    assert listed(model, [i, j, z]) == [(a, b, 3 * a + b + 1) for a in range(2) for b in range(3)]


def test_numpy_functions_keep_an_array_symbolic(model):
    grid, i = model.new_int(0, 9, shape=(2, 2)), model.new_int(0, 5)
    model.add(np.concatenate([grid[0], grid[1]]) == [4, 1, 2, 3], grid[1, i] == 3)
    asked = [grid.max(), grid.min(axis=0), np.max(grid, axis=1), np.all(grid > 1), i]
    assert model.solve()[asked] == [4, [2, 1], [4, 3], False, 1]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda m, x, y: 1 < x < y, TypeError, r"\(a < b\) & \(b < c\)"),
        (lambda m, x, y: x <= 3 or y <= 3, TypeError, "whether x <= 3 is true"),
        (lambda m, x, y: x + 1 == y or x == 1, TypeError, "for and, or and not"),
        (lambda m, x, y: max(x, y), TypeError, "maximum"),
        (lambda m, x, y: x <= 3 | y <= 3, TypeError, "in parentheses"),
        (lambda m, x, y: (x <= 3) & y, TypeError, "take Booleans, not y"),
        (lambda m, x, y: x / 2, TypeError, "use //"),
        (lambda m, x, y: x % 0, ZeroDivisionError, "divided by zero"),
        (lambda m, x, y: x**y, TypeError, "must be a constant"),
        (lambda m, x, y: 0.5 * x, TypeError, "not 0.5"),
        (lambda m, x, y: [4, 5][x], TypeError, r"model.element\(items, x\)"),
        (lambda m, x, y: x + Model().new_bool(), ValueError, "another model"),
        (lambda m, x, y: m.add(x == Model().new_bool()), ValueError, "another model"),
        (lambda m, x, y: Model().add(x <= y), ValueError, "another model"),
        (lambda m, x, y: m.add(x == 1, y == 1.5), TypeError, "not 1.5"),
        (lambda m, x, y: m.add(x == 1, x + y), TypeError, r"a Boolean, not x \+ y"),
        (lambda m, x, y: m.add(x == 1, x * 2**70 <= y), ValueError, "64 bits"),
        (lambda m, x, y: m.add(None), TypeError, "not None: a global constraint posts itself"),
        (lambda m, x, y: (x < y).implies(None), TypeError, "posts itself"),
        (lambda m, x, y: (x < y).implies([x > 1]), TypeError, "model.all_of"),
        (lambda m, x, y: m.solve(assumptions=[]), TypeError, "only a session"),
        (lambda m, x, y: m.solveAll(), AttributeError, r"model.solutions\(\)"),
        (lambda m, x, y: m.add(np.array([x, y]) == 1), TypeError, "NumPy has made truth values"),
        (lambda m, x, y: m.no_overlap([6 // (x - 1), y], [1]), ValueError, "different lengths"),
        (lambda m, x, y: m.cumulative([x], [1], [1], 1.5), TypeError, "argument 4 of cumulative"),
        (lambda m, x, y: m.table([x, y], [[1]]), ValueError, "different lengths"),
        (lambda m, x, y: m.regular([x], [(0, 1, 0), (0, 1, 1)], 0, [0]), ValueError, "two trans"),
        (lambda m, x, y: m.regular([x], [(0, 1)], 0, [0]), TypeError, "a transition is"),
        (lambda m, x, y: m.minimum([]), ValueError, "the list is empty"),
        (lambda m, x, y: m.minimize([]), ValueError, "objectives is empty"),
    ],
)
def test_misuse_raises_at_once_and_changes_nothing(model, call, error, message):
    x, y = model.new_int(1, 3, name="x"), model.new_int(1, 2, name="y")
    with pytest.raises(error, match=message):
        call(model, x, y)
    assert len(listed(model, [x, y])) == 6


def apart(*axes):
    """Whether each two boxes are apart on some axis, which is a list of starts and of lengths."""
    return all(
        any(s[i] + n[i] <= s[j] or s[j] + n[j] <= s[i] for s, n in axes)
        for i, j in combinations(range(len(axes[0][0])), 2)
    )


def tour(successors):
    visited = [0]
    for _ in successors:
        visited.append(successors[visited[-1]])
    return sorted(visited[1:]) == [0, 1, 2, 3]


MOVES = {("even", 0): "even", ("even", 3): "odd", ("odd", 0): "odd", ("odd", 3): "even"}
GLOBALS = {
    "all_different": (
        lambda m, a, b, c, d: m.all_different([a, b + 1, c * d, 2]),
        lambda a, b, c, d: len({a, b + 1, c * d, 2}) == 4,
    ),
    "exempt": (
        lambda m, *xs: m.all_different(xs, exempt=[0]),
        lambda *xs: all(xs.count(value) < 2 for value in (1, 2, 3)),
    ),
    "no_overlap": (
        lambda m, a, b, c, d: m.no_overlap([a, b, c], [2, d, 1]),
        lambda a, b, c, d: apart(([a, b, c], [2, d, 1])),
    ),
    "cumulative": (
        lambda m, a, b, c, d: m.cumulative([a, b, 1], [2, c, 1], [2, 1, 2 * (a < b)], d),
        lambda a, b, c, d: all(
            2 * (a <= t < a + 2) + (b <= t < b + c) + 2 * (a < b and t == 1) <= d for t in range(7)
        ),
    ),
    "diffn": (
        lambda m, a, b, c, d: m.diffn([a, b], [c, 1], [2, d], [1, 2]),
        lambda a, b, c, d: apart(([a, b], [2, d]), ([c, 1], [1, 2])),
    ),
    "circuit": (lambda m, *xs: m.circuit(xs), lambda *xs: tour(xs)),
    "inverse": (
        lambda m, a, b, c, d: m.inverse([a, b, 0], [2, c, d]),
        lambda a, b, c, d: {(0, a), (1, b), (2, 0)} == {(2, 0), (c, 1), (d, 2)},
    ),
    "table": (
        lambda m, a, b, c, d: m.table([a, b - c], np.array([[0, -1], [3, 3], [9, 0]])),
        lambda a, b, c, d: (a, b - c) in [(0, -1), (3, 3)],
    ),
    "regular": (
        lambda m, *xs: m.regular(xs, [(0, 1, 0), (0, 2, 1), (1, 1, 0)], 0, [0]),
        lambda *xs: {*xs} <= {1, 2} and "22" not in "".join(map(str, xs)) + "2",
    ),
    "regular with gaps": (
        lambda m, *xs: m.regular(xs, MOVES, "even", ["odd"]),
        lambda *xs: {*xs} <= {0, 3} and xs.count(3) % 2,
    ),
}


@pytest.mark.parametrize("name", GLOBALS)
def test_a_global_constraint_has_the_solutions_of_brute_force(model, name):
    post, holds = GLOBALS[name]
    xs = [model.new_int(0, 3) for _ in range(4)]
    expected = [row for row in product(range(4), repeat=4) if holds(*row)]
    with model.incremental() as session:
        session.solve()
        post(model, *xs)
        assert listed(model, xs) == expected != []
        session.add(model.any_of(map(operator.ne, xs, row)) for row in expected[1:])
        assert tuple(session.solve()[xs]) == expected[0]
        assert not session.solve(model.any_of(map(operator.ne, xs, expected[0])))
