"""The linear relaxation never excludes a solution, and proves what counting proves."""

import sys
from itertools import pairwise, permutations, product
from operator import mul
from random import Random

import numpy as np
import pytest

from fzn_bee.compiler.pipeline import prepare
from fzn_bee.compiler.relaxation import linearise
from fzn_bee.lp.gomory import gomory_cuts, rounded
from fzn_bee.lp.program import Program
from fzn_bee.lp.rows import LARGEST, Row
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.search.strategies.relaxation.relaxed import Relaxed
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import SMALL, tiny_case
from tests.fuzzing.motifs import MOTIFS
from tests.fuzzing.printing import model_of
from tests.fuzzing.relaxations import probe_relaxation
from tests.search.harness import with_a_solution


def started(model: Model) -> Relaxed:
    """The strategy alone, after a first solution."""
    return Relaxed(with_a_solution(model))


def optimum(model: Model) -> int:
    strategy = started(model)
    for _ in range(100):
        strategy.run(0.05)
    assert strategy.incumbent.closed
    return strategy.incumbent.best[model.objective]


def knapsacks(rng: Random, items: int) -> tuple[Model, int]:
    profits, *sizes = ([rng.randint(1, 999) for _ in range(items)] for _ in range(4))
    xs = tuple(range(items))
    model = model_of(
        [((0, 1),)] * items + [((0, sum(profits)),)],
        [("int_lin_eq", (*profits, -1), (*xs, items), 0)]
        + [("int_lin_le", tuple(size), xs, sum(size) // 2) for size in sizes],
        objective=items,
        maximize=True,
    )
    choices = np.array(list(product((0, 1), repeat=items)))
    fits = (choices @ np.array(sizes).T <= np.sum(sizes, axis=1) // 2).all(axis=1)
    return model, int((choices @ profits)[fits].max())


def tour(distances: list[list[int]], constraint: str = "bee_circuit") -> Model:
    count = len(distances)
    xs, legs = tuple(range(count)), tuple(range(count, 2 * count))
    return model_of(
        [((1, count),)] * count + [((-999, 999),)] * count + [((-999 * count, 999 * count),)],
        [(constraint, xs, 1), ("int_lin_eq", (*[1] * count, -1), (*legs, 2 * count), 0)]
        + [("array_int_element", x, tuple(distances[x]), legs[x]) for x in xs],
        objective=2 * count,
    )


@pytest.mark.parametrize("name", [*SIGNATURES, *MOTIFS])
def test_the_rows_of_each_constraint_admit_its_solutions(name):
    probed = 0
    for seed in range(40):
        model, options, _ = tiny_case(f"rows/{name}/{seed}", [name, "sum"], SMALL)
        if model.objective is not None and (solutions := all_solutions(model)):
            probed += probe_relaxation(model, options, solutions)
        if probed == 4:
            break
    assert probed


@pytest.mark.parametrize("seed", range(20))
def test_any_multipliers_give_a_true_bound(seed):
    rng, box = Random(seed), dict.fromkeys(range(3), (-2, 3))
    size = rng.choice((5, LARGEST // 20))

    def terms():
        return {tag: rng.randint(-size, size) for tag in box}

    planted, cost = [rng.randint(-2, 3) for _ in box], terms()
    rows = [Row(t, sum(map(mul, t.values(), planted)), i == 0) for i in range(3) for t in [terms()]]
    program = Program([], cost, box)
    program.add(rows)
    multipliers = np.array([rng.uniform(-1, 1) * 10 ** rng.randint(-9, 4) for _ in rows])
    scale, least, reduced = program.certify(multipliers, True)
    ends = [-2 if d > 0 else 3 for d in reduced]
    rise = sum(int(d) * (value - end) for d, value, end in zip(reduced, planted, ends, strict=True))
    assert scale * sum(map(mul, cost.values(), planted)) >= least + rise
    assert program.certify(multipliers, False).least <= 0


@pytest.mark.parametrize("multiplier", [float("nan"), float("inf"), 1e30])
def test_multipliers_that_integers_cannot_hold_show_nothing(multiplier):
    program = Program([Row({0: 3}, 3, exact=True)], {0: 1}, {0: (0, 5)})
    assert program.certify(np.array([multiplier]), True) is None


def test_an_empty_box_is_certified():
    program = Program([], {0: 1}, {0: (0, 1), 1: (0, 1)})
    program.add([Row({0: -2, 1: -2}, -3), Row({0: 2, 1: 2}, 2)])
    finished, certificate = program.solve(100)
    assert (finished, certificate.scale) == (True, 0)
    assert certificate.least > 0


def random_program(rng: Random) -> tuple[Program, np.ndarray]:
    """With all its integer points."""
    box = {tag: (low := rng.randint(-3, 2), low + rng.randint(0, 5)) for tag in range(4)}
    points = np.array(list(product(*[range(low, high + 1) for low, high in box.values()])))
    planted, size, rows = points[rng.randrange(len(points))], rng.choice((9, 9, 10_000)), []
    for exact in (rng.random() < 0.3, False, False):
        weights = [rng.randint(-size, size) for _ in box]
        bound = int(planted @ weights) + (0 if exact else rng.randrange(size))
        rows.append(Row(dict(enumerate(weights)), bound, exact))
        points = points[points @ weights == bound if exact else points @ weights <= bound]
    program = Program([], {tag: rng.randint(-9, 9) for tag in box}, box)
    program.add(rows)
    program.solve(100)
    return program, points


def test_any_multipliers_round_to_a_cut_that_keeps_every_integer_point():
    rng, made = Random(0), 0
    for _ in range(200):
        program, points = random_program(rng)
        multipliers = [rng.choice((0, 1, 1, 1e-3, 1 - 1e-9)) * rng.uniform(-2, 2) for _ in range(3)]
        if cut := rounded(program, np.array(multipliers)):
            assert (points @ cut[0] <= cut[1]).all()
            made += 1
    assert made > 100


def test_rounds_of_cuts_raise_the_bound_and_keep_every_integer_point():
    rng, raised = Random(1), 0
    for _ in range(100):
        program, points = random_program(rng)
        first = program.cost @ program.values
        for _ in range(4):
            cuts = gomory_cuts(program)
            for terms, bound, _ in cuts:
                assert (points[:, list(terms)] @ list(terms.values()) <= bound).all()
            program.drop_cuts()
            program.add(cuts, cuts=True)
            scale, least, _ = program.solve(100)[1]
            assert least <= scale * int((points @ program.cost).min())
        raised += program.cost @ program.values > first + 0.01
    assert raised > 40


@pytest.mark.parametrize("seed", range(12))
def test_branching_finds_the_best_load(seed, monkeypatch):
    monkeypatch.setattr("fzn_bee.search.strategies.relaxation.tree.ROUNDING", -1)
    monkeypatch.setattr(
        "fzn_bee.search.strategies.relaxation.branching.UNCUT", (-1, 0.005, 9)[seed % 3]
    )
    model, best = knapsacks(Random(seed), 14)
    assert optimum(model) == best


@pytest.mark.parametrize("constraint", ["bee_circuit", "bee_subcircuit"])
@pytest.mark.parametrize("seed", range(8))
def test_subtour_cuts_keep_the_best_tour(seed, constraint, monkeypatch):
    monkeypatch.setattr("fzn_bee.search.strategies.relaxation.tree.ROUNDING", -1)
    rng, nodes = Random(seed), range(7)
    places = [rng.randrange(3) * 90 + rng.randrange(20) for _ in nodes]
    distances = [[abs(a - b) + rng.randrange(9) for b in places] for a in places]
    for node in nodes:
        distances[node][node] = rng.randrange(30, 120)
    idle = sum(distances[node][node] for node in nodes)
    lengths = [
        idle + sum(distances[a][b] - distances[a][a] for a, b in pairwise((*order, *order[:1])))
        for size in ([7] if constraint == "bee_circuit" else [0, *range(2, 8)])
        for order in permutations(nodes, size)
    ]
    assert optimum(tour(distances, constraint)) == min(lengths)


def test_distant_clusters_are_toured_at_once():
    """Only cuts show that a tour must cross between the clusters twice."""
    places = [500 * (node % 2) + node for node in range(16)]
    assert optimum(tour([[abs(a - b) for b in places] for a in places])) == 2 * max(places)


def test_pairs_that_exclude_one_another_become_one_row():
    xs = tuple(range(6))
    pairs = [("int_lin_le", (1, 1), (x, y), 1) for x in xs for y in xs[:x]]
    total = ("int_lin_eq", (3, 4, 5, 6, 7, 8, -1), (*xs, 6), 0)
    model = model_of([((0, 1),)] * 6 + [((0, 99),)], [*pairs, total], objective=6, maximize=True)
    rows = linearise(prepare(model, Options())).rows.rows
    assert [(sorted(row.terms.values()), row.bound) for row in rows] == [([1] * 6, 1)]


def test_the_search_goes_on_if_highs_does_not_load(monkeypatch):
    monkeypatch.setitem(sys.modules, "fzn_bee.search.strategies.relaxation.branching", None)
    strategy = started(knapsacks(Random(0), 8)[0])
    strategy.run(0.05)
    assert strategy.claim() == 0
