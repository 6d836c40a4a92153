"""What chains of implications show: equal literals, and false ones."""

from itertools import product
from random import Random

import pytest

from fzn_bee.compiler.passes.implications import follow_implications
from fzn_bee.constraints.booleans import Or, imply
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.literals import TRUE, RefutedError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, interval


def problem():
    return Problem(Model((), ()), Options())


def test_the_branches_of_a_conditional_make_its_condition_a_bound():
    p = problem()
    x, on = p.new_int(interval(0, 40)), p.new_literal()
    imply(p, on, p.ge(x, 10))
    imply(p, on, p.le(x, 30))
    imply(p, -on, p.eq(x, 0))
    follow_implications(p)
    assert x.cover() == ((0, 0), (10, 30))
    assert p.ge(x, 1) == p.find(on)
    assert not p.living()


def test_a_cycle_through_a_literal_and_its_negation_is_refuted():
    p = problem()
    a, b, c, d, e = (p.new_literal() for _ in range(5))
    cycle = [a, b, c, -a, d, e]
    for first, second in zip(cycle, [*cycle[1:], a], strict=True):
        imply(p, first, second)
    with pytest.raises(RefutedError):
        follow_implications(p)


def test_all_that_is_derived_holds_in_every_solution():
    rng, derived = Random(0), 0
    for _ in range(400):
        p = problem()
        xs = [p.new_int(interval(0, high)) for high in (4, 4, 1, 1, 1, 1)]
        p.settle()
        points = list(product(*[x.values() for x in xs]))
        holds = {TRUE: set(points)}
        for i, x in enumerate(xs):
            for value in x.values()[1:]:
                holds[p.ge(x, value)] = {each for each in points if each[i] >= value}
                holds[p.eq(x, value)] = {each for each in points if each[i] == value}
        holds |= {-literal: holds[TRUE] - where for literal, where in holds.items()}
        literals, solutions = [each for each in holds if abs(each) != TRUE], set(points)
        for _ in range(rng.randint(4, 9)):
            a, b, out = rng.sample(literals, 3)
            out = out if rng.random() < 0.3 else TRUE
            solutions -= (holds[a] | holds[b]) ^ holds[out]
            if solutions:
                p.post(Or([a, b], out))
        if not solutions:
            continue
        p.propagate()
        before = p.changes
        follow_implications(p)
        derived += p.changes != before
        assert all(
            holds[a] & solutions == holds[p.find(a)] & solutions
            for a in holds
            if p.find(a) in holds
        )
        assert all(value in x for each in solutions for value, x in zip(each, xs, strict=True))
    assert derived > 100
