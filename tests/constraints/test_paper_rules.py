"""The paper's worked examples, and its figures of rules, on the store.

Where a figure has a slip in its indices, the test has what brute force gives.
"""

from itertools import permutations, product

import pytest

import fzn_bee
from fzn_bee.constraints.all_different import AllDifferent
from fzn_bee.constraints.linear import Equal, differ
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, domain_of, interval


class Paper(Problem):
    """A problem in the paper's words."""

    def __init__(self):
        super().__init__(Model((), ()), Options(all_different="order"))

    def ints(self, count, low, high):
        return [self.new_int(interval(low, high)) for _ in range(count)]

    def among(self, *domains):
        return [self.new_int(domain_of(values)) for values in domains]

    def plus(self, xs, total):
        total = self.constant(total) if isinstance(total, int) else total
        self.post(Equal([*((1, x) for x in xs), (-1, total)], 0))

    def all_diff(self, xs):
        template = AllDifferent(list(xs))
        self.post(template)
        return template

    def unary(self, x, length):
        """The bits `x >= 1`, ..., `x >= length`, once the rules have run."""
        self.propagate()
        return [self.ge(x, i) for i in range(1, length + 1)]

    def left(self, *xs):
        self.propagate()
        return [x.values() for x in xs]

    def decompose(self):
        self.propagate()
        for template in self.living():
            template.decompose(self)

    def constraints(self):
        self.propagate()
        return self.living()

    def clauses(self, *xs):
        """How many the constraints take, with the order of these integers' bits."""
        templates = self.constraints()
        self.prune_meanings()
        encoder = Encoder(self, self.options)
        for template in templates:
            template.normalise(self)
            template.encode(encoder)
        for x in xs:
            encoder.ladder(x)
        encoder.flush()
        return len(encoder.clauses) - 1


@pytest.fixture
def p():
    return Paper()


def test_example_2_a_removed_value_is_a_repeated_bit(p):
    x, y = p.ints(2, 0, 4)
    x1, x2, x3, x4 = p.unary(x, 4)
    differ(p, x, y)
    for bit, value in zip(p.unary(y, 4), (TRUE, TRUE, FALSE, FALSE), strict=True):
        p.equate(bit, value)
    assert p.unary(x, 4) == [x1, x2, x2, x4]
    assert p.find(x3) == x2


def test_example_7_is_solved_by_equi_propagation_alone(p):
    x, y, z = p.ints(3, 1, 3)
    p.plus([x, y], 3)
    _, y2, y3 = p.unary(y, 3)
    assert p.unary(x, 3) == [TRUE, -y2, FALSE] and y3 == FALSE
    p.plus([y, z], 4)
    assert p.unary(z, 3) == [TRUE, TRUE, -p.find(y2)]
    differ(p, y, z)
    assert p.left(x, y, z) == [[2], [1], [3]]
    assert not p.constraints()


def test_example_11_two_different_numbers_sum_to_4(p):
    (x, y), (z,) = p.ints(2, 0, 9), p.ints(1, 0, 18)
    p.plus([x, y], z)
    differ(p, x, y)
    p.between(z, 4, 4)
    x1, x2, x3, x4, *rest = p.unary(x, 9)
    assert x2 == x3 and len({x1, x2, x4}) == 3 and rest == [FALSE] * 5
    assert p.unary(y, 9) == [-x4, -x2, -x2, -x1, *rest]
    assert not p.constraints()


def test_examples_13_to_15(p):
    i = p.ints(8, 1, 8)
    p.plus(i[:2], 14)
    *ones, i17, i18 = p.unary(i[0], 8)
    assert ones == [TRUE] * 6 and p.unary(i[1], 8) == [*ones, -i18, -i17]
    assert not p.constraints()

    different = p.all_diff(i)
    assert p.left(*i) == [[6, 8]] * 2 + [[1, 2, 3, 4, 5, 7]] * 6
    assert different.xs == i[2:]

    p.plus(i[1:5], 14)
    assert p.left(*i[2:]) == [[1, 2, 3, 4, 5]] * 3 + [[1, 2, 3, 4, 5, 7]] * 3
    assert len(p.constraints()) == 2
    assert len({abs(bit) for x in i for bit in p.unary(x, 8)} - {TRUE}) == 28


def test_example_16_a_permutation_leaves_two_values_to_two_integers(p):
    i = p.ints(5, 0, 4)
    p.all_diff(i)
    for x in i[2:]:
        p.fix(p.ge(x, 2))
    bit, *rest = p.unary(i[0], 4)
    assert abs(bit) != TRUE and rest == [FALSE] * 3
    assert p.unary(i[1], 4) == [-bit, *rest]


def test_figure_6a_a_fixed_bit_fixes_those_to_one_side(p):
    (x,) = p.ints(1, 0, 6)
    bits = p.unary(x, 6)
    p.fix(bits[1])
    p.fix(-bits[4])
    p.propagate()
    assert list(map(p.find, bits)) == [TRUE, TRUE, bits[2], bits[3], FALSE, FALSE]


@pytest.mark.parametrize("sign", [1, -1])
def test_figure_6b_crossed_bits_remove_a_value_from_both(p, sign):
    x, y = p.ints(2, 0, 5)
    differ(p, x, y)
    p.equate(p.ge(x, 2), sign * p.ge(y, 3))
    p.equate(p.ge(y, 2), sign * p.ge(x, 3))
    p.decompose()
    assert p.left(x, y) == [[0, 1, 3, 4, 5]] * 2


def test_figures_7a_and_11_a_hall_pair_is_one_bit_and_leaves_the_constraint(p):
    z = p.among([2, 4], [2, 4], range(7), range(7))
    different = p.all_diff(z)
    assert p.left(*z[2:]) == [[0, 1, 3, 5, 6]] * 2
    assert p.ge(z[0], 4) == -p.ge(z[1], 4)
    assert different.xs == z[2:]


@pytest.mark.parametrize(
    ("given", "follows"),
    [
        ({"x": (2, 5), "y": (3, 5)}, {"z": (5, 10)}),
        ({"x": (0, 1), "y": (0, 2)}, {"z": (0, 3)}),
        ({"z": (7, 10), "x": (0, 3)}, {"y": (4, 5)}),
        ({"z": (0, 4), "x": (2, 5)}, {"y": (0, 2)}),
    ],
)
def test_figure_7b_bounds_of_a_sum(p, given, follows):
    named = dict(zip("xyz", p.ints(2, 0, 5) + p.ints(1, 0, 10), strict=True))
    p.plus([named["x"], named["y"]], named["z"])
    for name, bounds in given.items():
        p.between(named[name], *bounds)
    p.propagate()
    assert {name: (named[name].lo, named[name].hi) for name in follows} == follows


def test_figures_7b_and_12_a_constant_term_shifts_the_bits_and_ends_the_sum(p):
    (x, y), (z,) = p.ints(2, 0, 5), p.ints(1, 0, 10)
    p.plus([x, y], z)
    p.between(x, 2, 2)
    assert p.unary(z, 10) == [TRUE] * 2 + p.unary(y, 5) + [FALSE] * 3
    assert not p.constraints()


def test_figures_7b_and_12_a_constant_total_mirrors_the_bits_and_ends_the_sum(p):
    (x, y), (z,) = p.ints(2, 0, 5), p.ints(1, 0, 10)
    p.plus([x, y], z)
    p.between(z, 5, 5)
    assert p.unary(x, 5) == [-bit for bit in reversed(p.unary(y, 5))]
    assert not p.constraints()


@pytest.mark.parametrize(
    ("values", "links"),
    [(range(10), 8), (range(3, 10), 5), (range(7), 5), ([0, 1, 3, 4, 8, 9], 4), ([2, 7], 0)],
)
def test_figure_9_fixed_and_repeated_bits_leave_the_order(p, values, links):
    (x,) = p.ints(1, 0, 9)
    p.unary(x, 9)
    p.keep(x, values)
    assert p.clauses(x) == links


def test_figures_6b_and_10_a_constant_removes_its_value_and_ends_the_disequality(p):
    x, y = p.ints(2, 0, 3)
    differ(p, x, y)
    p.between(x, 2, 2)
    assert p.left(y) == [[0, 1, 3]]
    assert not p.constraints()


def test_figure_10_opposite_bits_end_the_disequality(p):
    x, y = p.ints(2, 0, 5)
    differ(p, x, y)
    p.equate(p.ge(x, 3), -p.ge(y, 3))
    p.decompose()
    assert not p.constraints()


def test_figure_10_and_example_12_only_shared_values_cost_a_clause(p):
    x, y = p.ints(2, 0, 7)
    differ(p, x, y)
    p.at_most(x, 4)
    p.at_least(y, 3)
    order = 3 + 3
    assert p.clauses(x, y) == order + len([3, 4])


def test_figure_11_integers_that_meet_no_other_leave_the_constraint(p):
    z = p.among([7, 8, 9], [5], [1, 2, 3], [2, 3, 4])
    different = p.all_diff(z)
    assert p.constraints() == [different] and different.xs == z[2:]
    p.between(z[2], 1, 1)
    assert not p.constraints()


def test_figure_11_a_value_that_none_can_take_costs_nothing():
    def clauses(values):
        p = Paper()
        z = p.among(values, values, values)
        p.all_diff(z)
        p.decompose()
        return p.clauses(*z)

    assert clauses([1, 2, 5, 9]) == clauses(range(4)) > 0


def test_figure_12_leading_ones_and_trailing_zeros_cost_nothing():
    def clauses(declared, low, high):
        p = Paper()
        (x, y), (z,) = p.ints(2, 0, declared), p.ints(1, 0, 2 * declared)
        p.plus([x, y], z)
        p.between(x, low, high)
        p.between(y, 0, 3)
        return p.clauses(x, y, z)

    assert clauses(9, 4, 7) == clauses(3, 0, 3) > 0


def test_figure_14_the_only_holder_of_a_value_takes_it(p):
    z = p.among(range(4), range(3), range(3), range(3))
    p.all_diff(z)
    assert p.left(z[0]) == [[3]]


def test_figure_14_the_only_two_holders_of_two_values_take_them(p):
    z = p.among(range(5), range(5), *[[0, 2, 4]] * 3)
    p.all_diff(z)
    assert p.left(*z[:2]) == [[1, 3]] * 2
    assert p.ge(z[0], 3) == -p.ge(z[1], 3)


def test_shared_bits_lose_no_solution_of_a_disequality():
    for u, v, w, z in product(range(1, 4), repeat=4):
        for sign in (1, -1):
            model = fzn_bee.Model()
            x, y = model.new_int(0, 3), model.new_int(0, 3)
            model.int_neq(x, y)
            for at_x, at_y in ((u, v), (w, z)):
                bit = model.new_bool(hidden=True)
                model.int_geq_reif(x, at_x, bit)
                model.int_geq_reif(y, at_y, bit if sign > 0 else -bit)
            expected = [
                [a, b]
                for a, b in permutations(range(4), 2)
                if ((a >= u) == (b >= v)) == ((a >= w) == (b >= z)) == (sign > 0)
            ]
            assert sorted(solution[x, y] for solution in model.solutions()) == expected
