"""Every cut keeps every integer point, and each kind removes the solution that it is for."""

from itertools import combinations, permutations
from random import Random

import numpy as np
import pytest

from fzn_bee.lp.cuts.covers import lifted_cover
from fzn_bee.lp.cuts.gomory import gomory_cuts, rounded
from fzn_bee.lp.cuts.paths import path_cuts
from fzn_bee.lp.cuts.probing import implied_bounds
from fzn_bee.lp.cuts.rounding import Rounding
from fzn_bee.lp.cuts.routes import route_cuts
from fzn_bee.lp.cuts.selection import selected
from fzn_bee.lp.matrix import program_of
from fzn_bee.lp.propagation import Propagator
from fzn_bee.lp.rows import LARGEST, Row
from fzn_bee.lp.simplex import Simplex
from tests.lp.programs import random_network, random_program

SEPARATORS = {
    "gomory": gomory_cuts,
    "rounding": lambda simplex: Rounding(simplex).cuts(Random(0)),
    "paths": lambda simplex: path_cuts(simplex, Random(0)),
    "probing": lambda simplex: implied_bounds(simplex, Propagator(simplex.program), LARGEST),
}


def solved(simplex):
    simplex.solve(1000)
    while simplex.load_broken():
        simplex.solve(1000)
    return simplex


def keeps(cut, points):
    return (points[:, list(cut.terms)].astype(object) @ list(cut.terms.values()) <= cut.bound).all()


@pytest.mark.parametrize("name", SEPARATORS)
def test_rounds_of_cuts_raise_the_bound_and_keep_every_integer_point(name):
    rng, raised = Random(1), 0
    for _ in range(150):
        program, points = (random_network if name == "paths" else random_program)(rng)
        simplex = solved(Simplex(program))
        first = program.cost @ simplex.values
        for _ in range(3 * bool(len(points))):
            cuts = list(SEPARATORS[name](simplex))
            assert all(keeps(cut, points) for cut in cuts)
            chosen = selected(cuts, simplex)
            assert all(map(chosen.holds, points[:: len(points) // 30 + 1]))
            simplex.pool(chosen)
            solved(simplex)
        raised += program.cost @ simplex.values > first + 0.01
    assert raised > 25


def test_any_multipliers_round_to_a_cut_that_keeps_every_integer_point():
    rng, made = Random(0), 0
    for _ in range(200):
        program, points = random_program(rng)
        simplex = solved(Simplex(program))
        draws = [
            rng.choice((0, 1, 1e-3, 1 - 1e-9)) * rng.uniform(-2, 2) for _ in simplex.matrix.bound
        ]
        if cut := rounded(simplex, np.array(draws)):
            assert (points @ cut[0] <= cut[1]).all()
            made += 1
    assert made > 50


def test_a_cover_counts_an_item_that_outweighs_two_of_it_twice():
    row = Row({0: 5, 1: 5, 2: 5, 3: 11}, 14)
    cut = lifted_cover(row, [0] * 4, [1] * 4, [1, 1, 0.8, 0])
    assert cut == Row({0: 1, 1: 1, 2: 1, 3: 2}, 2)


def test_rounding_along_the_stock_balances_prices_the_whole_setup():
    """Two periods' demand of 10 is made in the first, at a setup cost of 100."""
    made, setup, stock = 0, 1, 2
    rows = [Row({made: 1, setup: -1000}, 0), Row({made: 1, stock: -1}, 10, exact=True)]
    rows += [Row({stock: 1, 3: -1}, 10, exact=True)]
    box = {made: (0, 1000), setup: (0, 1), stock: (0, 1000), 3: (0, 1000)}
    simplex = solved(Simplex(program_of(rows, {setup: 100, 3: 9}, box)))
    assert simplex.values[setup] < 0.1
    simplex.pool(selected(Rounding(simplex).cuts(Random(0)), simplex))
    assert solved(simplex).values[setup] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_path_cuts_alone_close_the_gap_of_lot_sizing(seed):
    rng, periods = Random(seed), range(8)
    demands, setups = [[rng.randint(1, most) for _ in periods] for most in (40, 200)]
    box = {j: (0, 1 if j % 3 == 1 else 1000) for j in range(24)}  # made, set up, kept
    rows = [Row({3 * t: 1, 3 * t + 1: -1000}, 0) for t in periods]
    for t in periods:
        kept = {3 * t - 1: 1} if t else {}
        rows.append(Row({**kept, 3 * t: 1, 3 * t + 2: -1}, demands[t], exact=True))
    cost = {3 * t + 1: setups[t] for t in periods} | {3 * t + 2: 1 for t in periods}
    best = [0]  # for each number of periods, by when the last batch is made
    for t in periods:
        holding = [sum((u - s) * demands[u] for u in range(s, t + 1)) for s in range(t + 1)]
        best.append(min(best[s] + setups[s] + holding[s] for s in range(t + 1)))
    simplex = solved(Simplex(program_of(rows, cost, box)))
    assert simplex.program.cost @ simplex.values < best[-1] / 2
    for _ in range(20):
        simplex.pool(selected(path_cuts(simplex, rng), simplex))
        solved(simplex)
    assert simplex.program.cost @ simplex.values == pytest.approx(best[-1], rel=0.01)


def test_subtour_cuts_are_found_whenever_some_set_is_left_too_little():
    rng, nodes, broken = Random(0), range(7), 0
    arcs = [{j: 2 + 7 * i + j for j in nodes if j != i} for i in nodes]
    tags = [tag for node in arcs for tag in node.values()]
    pairs = [(i, j) for i in nodes for j in arcs[i]]
    program = program_of([], {}, dict.fromkeys(tags, (0, 1)), [arcs])
    covers = [p for p in permutations(nodes) if all(p[i] != i for i in nodes)]
    sets = [set(s) for size in (2, 3) for s in combinations(nodes, size)]
    for _ in range(150):
        mixed, shares = rng.sample(covers, 3), rng.choice(((0.5, 0.3, 0.2), (0.8, 0.1, 0.1)))
        flow = np.array([[p[i] == j for p in mixed] for i, j in pairs]) @ shares
        least = min(flow @ [i in s and j not in s for i, j in pairs] for s in sets)
        cuts = route_cuts(program, flow)[0]
        assert (cuts.height > 0) == (least < 0.99) and (cuts.slacks(flow) < 0).all()
        broken += cuts.height > 0
    assert 20 < broken < 140
