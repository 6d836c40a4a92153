"""Sums of two integers that an equation names, and that other constraints repeat."""

from itertools import product
from operator import eq, le, mul, ne
from random import Random

import pytest

from fzn_bee import Model


def test_a_precedence_bounds_the_time_between_two_starts():
    model = Model()
    start, following, duration = (model.new_int(0, 50) for _ in range(3))
    model.add(duration == following - start)
    model.add(start + 5 <= following)
    cnf = model.compile()
    assert cnf.at_most(duration, 4) == -1
    assert abs(cnf.at_most(duration, 5)) != 1


def test_one_equation_solved_for_two_of_its_terms_names_one_end():
    model = Model()
    start, following = model.new_int(0, 30), model.new_int(0, 40)
    duration, end = model.new_int(-40, 90), model.new_int(-200, 200)
    model.add(duration == following - start)
    model.add(end == start + duration + 2)
    cnf = model.compile()
    assert cnf.at_most(end, 22) == cnf.at_most(following, 20)


def test_tasks_that_hold_a_machine_until_the_next_is_free_keep_all_schedules():
    model, lengths = Model(), (1, 2)
    jobs = [[model.new_int(0, 4) for _ in range(2)] for _ in lengths]
    for (start, following), length in zip(jobs, lengths, strict=True):
        model.add(start + length <= following)
    model.no_overlap([job[0] for job in jobs], [job[1] - job[0] for job in jobs])
    expected = [
        (a, b, c, d)
        for a, b, c, d in product(range(5), repeat=4)
        if a + 1 <= b and c + 2 <= d and (b <= c or d <= a)
    ]
    assert sorted(tuple(each[jobs[0] + jobs[1]]) for each in model.solutions()) == expected


@pytest.mark.parametrize("seed", range(80))
def test_the_solutions_stay_the_same(seed):
    random, model = Random(seed), Model()
    domains = [random.sample(range(-4, 6), random.randint(2, 7)) for _ in range(5)]
    xs = [model.new_int(domain) for domain in domains]
    expected = list(product(*domains))
    planted, pair = random.choice(expected), [random.choice((1, -1)) for _ in range(2)]
    for relation in (eq, *random.choices((eq, le, le, ne), k=random.randint(1, 3))):
        sign = random.choice((1, -1))
        weights = [sign * pair[0], sign * pair[1] * random.choice((1, 1, 1, -1)), 0, 0, 0]
        weights[random.randrange(2, 5)] = random.choice((1, -1, 2, -3, relation is eq))
        total = sum(map(mul, weights, planted)) + (relation is not eq) * random.randint(0, 2)
        model.add(relation(sum(map(mul, map(int, weights), xs)), total))
        expected = [row for row in expected if relation(sum(map(mul, weights, row)), total)]
    assert sorted(tuple(solution[xs]) for solution in model.solutions()) == sorted(expected)
