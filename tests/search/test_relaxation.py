"""The linear relaxation never excludes a solution, and proves what counting proves."""

import sys
from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from fzn_bee.check.solution import violation
from fzn_bee.compiler.linear.relaxation import linearise
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.complete import Relaxation
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.search.events import Solution
from fzn_bee.search.strategies.relaxation.branch_and_cut import BranchAndCut
from fzn_bee.search.strategies.relaxation.mip import PartSearch, WholeSearch
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.building.motifs import MOTIFS
from tests.fuzzing.cases import SMALL, tiny_case
from tests.fuzzing.printing import model_of
from tests.fuzzing.relaxations import probe_relaxation
from tests.search.harness import compiled, take_turns, with_a_solution


def alone(model: Model, kind=BranchAndCut, turns=100):
    """The incumbent after one strategy's turns, with no formula."""
    compilation = compiled(model)
    take_turns(compilation, kind, turns=turns)
    assert not compilation.encoded
    return compilation.context.incumbent


def optimum(model: Model) -> int:
    incumbent = alone(model)
    assert incumbent.closed
    return incumbent.best[model.objective]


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
        if solutions := all_solutions(model):
            probed += probe_relaxation(model, options, solutions) is not None
        if probed == 4:
            break
    assert probed


@pytest.mark.parametrize("name", [*SIGNATURES, *MOTIFS])
def test_complete_rows_alone_give_the_right_answer(name):
    """So their integer points are solutions, and decode to them."""
    for seed in range(4):
        model, _, _ = tiny_case(f"complete/{name}/{seed}", [name, "sum"], SMALL)
        blueprint, solutions = prepare(model, Options()), all_solutions(model)
        if blueprint.problem is None or not linearise(blueprint).rows.complete:
            continue
        strategy = BranchAndCut(compiled(model))
        incumbent = strategy.incumbent
        for _ in range(20):
            strategy.run(0.05)
        assert incumbent.closed
        assert (incumbent.best is None) == (not solutions)
        assert not solutions or incumbent.upper == min(map(incumbent.cost, solutions))


@pytest.mark.parametrize("seed", range(6))
def test_branching_finds_the_best_load(seed):
    model, best = knapsacks(Random(seed), 14)
    assert optimum(model) == best


@pytest.mark.parametrize("kind", [PartSearch, WholeSearch])
def test_mip_search_finds_the_best_load(kind):
    model, best = knapsacks(Random(7), 16)
    incumbent = alone(model, kind, turns=15)
    assert incumbent.best[model.objective] == best
    assert "mip" in {solution.strategy for solution in incumbent.link.of(Solution)}


def test_what_highs_proves_is_not_believed():
    model, best = knapsacks(Random(7), 16)
    assert alone(model, WholeSearch).lower < -best


def blend(ratio: int) -> Model:
    """Ten amounts must bring five totals close to their targets, the last times a ratio."""
    rng, xs, constraints = Random(0), tuple(range(10)), []
    for row in range(5):
        content = tuple(rng.randint(100, 320) for _ in xs)
        target = sum(c * (800 + 61 * x) for x, c in enumerate(content)) * (ratio if row == 4 else 1)
        constraints.append(("int_lin_le", content, xs, target + target // 250))
        constraints.append(("int_lin_le", tuple(-c for c in content), xs, target // 250 - target))
    return model_of([((0, 20_000),)] * 10, constraints)


@pytest.mark.parametrize("kind", [BranchAndCut, PartSearch, WholeSearch])
def test_a_linear_model_needs_no_objective(kind):
    assert violation(blend(1), alone(blend(1), kind).best) is None


def test_an_impossible_blend_is_refuted():
    incumbent = alone(blend(2))
    assert incumbent.closed and incumbent.best is None


def test_the_oracle_completes_rows_that_leave_out_a_resource():
    xs = tuple(range(4))
    tasks = ("bee_cumulative", xs, (5, 5, 6, 6), (7, 7, 7, 7), 7)
    total = ("int_lin_eq", (4, 3, 2, 1, -1), (*xs, 4), 0)
    domains = [((0, 12),)] * 4 + [((0, 200),), ((2, 2),), ((3, 3),), ((1, 1),)]
    strategy = BranchAndCut(with_a_solution(model_of(domains, [tasks, total], objective=4)))
    for _ in range(100):
        strategy.run(0.05)
    assert not strategy.shared.lp.complete
    assert strategy.incumbent.closed and strategy.incumbent.upper == 3 * 2 + 2 * 4 + 1 * 7


@pytest.mark.parametrize("constraint", ["bee_circuit", "bee_subcircuit"])
@pytest.mark.parametrize("seed", range(8))
def test_subtour_cuts_keep_the_best_tour(seed, constraint):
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
    monkeypatch.setitem(sys.modules, "highspy", None)
    strategy = BranchAndCut(with_a_solution(knapsacks(Random(0), 8)[0]))
    strategy.run(0.05)
    assert strategy.claim() == 0


@pytest.mark.parametrize(("telling_gap", "grows"), [(1.0, True), (0.0, False)])
def test_a_tree_with_a_telling_bound_claims_more_in_a_long_search(telling_gap, grows):
    thresholds = Relaxation(telling_gap=telling_gap, tight_gap=0.0, tight_weight=0.0)
    compilation = with_a_solution(
        knapsacks(Random(0), 14)[0], settings=Settings(relaxation=thresholds)
    )
    strategy = BranchAndCut(compilation)
    strategy.run(0.0)
    early = strategy.claim()
    compilation.context.clock.charge(seconds=60)
    assert early < 0.1
    assert (strategy.claim() > 0.4) == grows


def test_a_bound_that_is_only_the_floor_is_not_tight():
    costs = [("int_ne", 0, 1), ("int_ne", 1, 2), ("int_le", 0, 3)]
    compilation = with_a_solution(model_of([((0, 3),)] * 4, costs, objective=3))
    compilation.context.incumbent.upper = 1
    strategy = BranchAndCut(compilation)
    strategy.start()
    lp = strategy.shared.lp
    assert lp.target == lp.floor
    assert not (lp.tight or lp.telling)


def test_a_new_tree_claims_enough_to_end_if_it_is_small():
    thresholds = Relaxation(telling_gap=1.0, tight_gap=0.0, tight_weight=0.0, doublings=0.0)
    compilation = with_a_solution(
        knapsacks(Random(0), 14)[0], settings=Settings(relaxation=thresholds)
    )
    strategy = BranchAndCut(compilation)
    strategy.run(0.0)
    while strategy.shared.lp.root.cutting:
        assert strategy.claim() < 0.1
        strategy.run(0.0)
    assert strategy.claim() > 1
