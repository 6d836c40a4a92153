"""Restriction, propagation, certificates and the tree, against every point of small programs."""

from itertools import product
from random import Random

import numpy as np
import pytest

from fzn_bee.lp.matrix import program_of
from fzn_bee.lp.mip import LongSearch, short_search
from fzn_bee.lp.propagation import Propagator
from fzn_bee.lp.root import Root
from fzn_bee.lp.rows import LARGEST, Row
from fzn_bee.lp.simplex import Simplex
from fzn_bee.lp.tree import Tree
from tests.lp.programs import inside, random_part, random_program


class Host:
    wants_nodes = False

    def __init__(self, program, points):
        self.program, self.points, self.target = program, set(map(tuple, points.tolist())), LARGEST

    def offer(self, point):
        if tuple(point.tolist()) in self.points:
            self.target = min(self.target, int(self.program.cost @ point) - 1)

    def refutes(self, program, box, near, visits):
        whole = program.lifted(box[0]), program.lifted(box[1])
        left = inside(np.array(list(self.points)).reshape(-1, 8), whole)
        for point in left:
            self.offer(point)
        return True


def test_a_part_has_exactly_the_points_of_its_box():
    rng = Random(0)
    for _ in range(40):
        program, points = random_program(rng)
        part = program.within(box := random_part(rng, program))
        ranges = [range(low, high + 1) for low, high in zip(*part.box, strict=True)]
        own = [p for p in np.array(list(product(*ranges))) if part.matrix.holds(p)]
        assert [part.lifted(p).tolist() for p in own] == inside(points, box).tolist()
        assert all(part.cost @ p + part.constant == program.cost @ part.lifted(p) for p in own)


def test_propagation_keeps_every_point_within_the_target():
    rng, narrowed = Random(1), 0
    for _ in range(200):
        program, points = random_program(rng)
        box, target = random_part(rng, program), int(program.cost @ program.box[0])
        wanted, before = inside(points[points @ program.cost <= target], box), np.array(box)
        feasible = Propagator(program).narrow(box, target)
        assert len(wanted) == (len(inside(wanted, box)) if feasible else 0)
        narrowed += feasible and (before != box).any()
    assert narrowed > 20


def test_any_multipliers_give_a_true_bound():
    rng, made = Random(2), 0
    for _ in range(100):
        program, points = random_program(rng)
        simplex = Simplex(program)
        simplex.load_broken()
        draws = [rng.uniform(-1, 1) * 10 ** rng.randint(-12, 2) for _ in simplex.matrix.bound]
        if len(points) and (certificate := simplex.certify(np.array(draws), True)):
            target = int(np.median(points @ program.cost))
            wanted = points[points @ program.cost <= target]
            assert len(inside(wanted, certificate.narrowed(target))) == len(wanted)
            assert not certificate.refutes(int((points @ program.cost).min()))
            assert simplex.certify(np.array(draws), False).least <= 0
            made += 1
    assert made > 50


@pytest.mark.parametrize("multiplier", [float("nan"), float("inf"), 1e30])
def test_multipliers_that_integers_cannot_hold_show_nothing(multiplier):
    simplex = Simplex(program_of([Row({0: 3}, 3, exact=True)], {0: 1}, {0: (0, 5)}))
    assert simplex.certify(np.array([multiplier]), True) is None


@pytest.mark.parametrize("rounds", [0, 100])
def test_the_tree_ends_at_the_optimum_and_no_bound_passes_it(rounds):
    rng, branched, refuted = Random(rounds), 0, 0
    for _ in range(150):
        program, points = random_program(rng)
        best = int((points @ program.cost).min()) if len(points) else LARGEST + 1
        tree = Tree(Root(program, rng, rounds=rounds), host := Host(program, points))
        while not tree.exhausted:
            tree.step()
            assert min(tree.bound, host.target + 1) <= best
        assert host.target == best - 1
        branched, refuted = branched + (tree.nodes > 0), refuted + (not len(points))
    assert refuted and branched > (5 if rounds else 40)


def knapsacks(rng, items):
    rows = [{j: rng.randint(1, 999) for j in range(items)} for _ in range(4)]
    cost = {j: -sum(row[j] for row in rows) // 4 - rng.randint(0, 200) for j in range(items)}
    box = dict.fromkeys(cost, (0, 1))
    return program_of([Row(row, sum(row.values()) // 3) for row in rows], cost, box)


@pytest.mark.parametrize("seed", range(4))
def test_deep_trees_and_highs_agree(seed, monkeypatch):
    monkeypatch.setattr("fzn_bee.lp.plunge.DEPTH", (4, 200)[seed % 2])
    monkeypatch.setattr("fzn_bee.lp.tree.MEMORY", (0, 10**9)[seed // 2])
    program = knapsacks(Random(seed), 24)
    host = Host(program, np.zeros((0, 24)))
    host.offer = lambda p: (
        program.matrix.holds(p) and setattr(host, "target", int(program.cost @ p) - 1)
    )
    tree = Tree(Root(program, Random(0)), host)
    while not tree.exhausted:
        tree.step()
    values, finished, _ = short_search(program, 0, 10**6, seed)
    assert finished and round(program.cost @ values) == host.target + 1


def test_a_long_search_repeats_and_can_be_closed_midway():
    def turns(count):
        search = LongSearch(knapsacks(Random(0), 60), 0, 1)
        found = [[values.tolist() for values in search.advance()] for _ in range(count)]
        assert not search.finished
        search.close()
        return found

    first = turns(12)
    assert any(first) and first == turns(12)
