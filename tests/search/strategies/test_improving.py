"""Each strategy that improves a solution or a bound, alone, and the selectors that they use."""

from itertools import permutations
from operator import mul

import pytest

from fzn_bee.compiler import budget
from fzn_bee.model.options import Tuning
from fzn_bee.model.records import Branching, Reconstruction
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.complete import Cores as CoreSettings
from fzn_bee.model.settings.heuristics import Excursions
from fzn_bee.search.events import Solution
from fzn_bee.search.state.compilation import compile_request
from fzn_bee.search.state.mixed_oracle import MixedOracle
from fzn_bee.search.state.oracle import Answer
from fzn_bee.search.strategies.cores import Cores
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.encoding import encode
from fzn_bee.search.strategies.engine_descent import EngineDescent
from fzn_bee.search.strategies.lns.decisions import decision_sets
from fzn_bee.search.strategies.lns.neighbourhoods import Neighbourhoods
from fzn_bee.search.strategies.lns.recompiling import Recompiling
from fzn_bee.search.strategies.lns.schedules import Schedules
from fzn_bee.search.strategies.relaxation.base import linear_model
from fzn_bee.search.strategies.shrinking import Shrinking
from tests.fuzzing.printing import model_of
from tests.search.harness import compiled, take_turns, with_a_solution
from tests.search.models import assignment, loose_horizon, makespan, one_machine

RESTLESS = Settings(excursions=Excursions(after=1, patience=2))


@pytest.mark.parametrize("settings", [Settings(), RESTLESS])
@pytest.mark.parametrize("kind", [Descent, Cores, EngineDescent, Neighbourhoods, Recompiling])
def test_each_strategy_reaches_the_optimum_alone(kind, settings):
    model = assignment(6)
    weights = model.constraints[1].args[0][:6]
    optimum = min(sum(map(mul, weights, xs)) for xs in permutations(range(1, 7)))
    compilation = with_a_solution(model, settings=settings)
    incumbent = compilation.context.incumbent
    assert incumbent.upper > optimum
    take_turns(compilation, kind, turns=50 if kind.proves else 8)
    assert incumbent.lower <= incumbent.upper == optimum
    assert incumbent.closed or not kind.proves
    assert incumbent.link.of(Solution)[-1].strategy == kind.name


@pytest.mark.parametrize(("encoding", "prover_used"), [("eager", True), ("lazy", False)])
def test_hard_cores_change_oracle_only_where_the_prover_is_another_engine(encoding, prover_used):
    settings = Settings(cores=CoreSettings(quick_conflicts=1))
    compilation = with_a_solution(one_machine(5), encoding=encoding, settings=settings)
    take_turns(compilation, Cores, turns=200)
    incumbent = compilation.context.incumbent
    assert incumbent.closed
    assert incumbent.upper == sum(7 * i * (5 - i) for i in range(5))
    assert compilation.prover.used == prover_used


def test_shrinking_refutes_a_better_cost_once_the_best_has_stood():
    compilation = compiled(makespan(9, "bee_cumulative"))
    context = compilation.context
    context.incumbent.offer([i // 2 for i in range(9)] + [1] * 9 + [5, 1, 2], "search")
    shrinking = Shrinking(compilation)
    assert not shrinking.ready()
    context.clock.charge(seconds=10)
    assert shrinking.ready()
    shrinking.run(0.1)
    assert context.incumbent.closed


def test_shrinking_ends_the_search_when_its_floor_meets_the_best_cost():
    cost, cheap, dear, wide, other, ten, twenty, dearest, thirty = range(9)
    model = model_of(
        [((0, 1000),), "bool", "bool", ((0, 100_000),), ((0, 100_000),), 10, 20, "bool", 30],
        [
            ("int_le_reif", ten, cost, cheap),
            ("int_le_reif", twenty, cost, dear),
            ("int_le_reif", thirty, cost, dearest),
            ("bool_clause", (cheap, dear, dearest), ()),
            ("int_lin_eq", (3, -7, 1), (wide, other, cost), 10),
        ],
        objective=cost,
    )
    compilation = compiled(model, encoding="eager", simplify="rules")
    context = compilation.context
    context.incumbent.offer([10, 1, 0, 7, 3, 10, 20, 0, 30], "search")
    assert not context.incumbent.closed
    take_turns(compilation, Shrinking)
    assert (context.incumbent.closed, context.counters["shrinkingRounds"]) == (True, 1)


def test_shrinking_keeps_the_old_formula_if_the_new_one_is_refused(monkeypatch):
    model, _ = loose_horizon(0)
    compilation = compiled(model, encoding="eager", tuning=Tuning(order_values=100))
    context = compilation.context
    encode(compilation)
    context.incumbent.offer([*range(0, 40, 4), 40, 1, 2, 3, 4], "search")
    monkeypatch.setattr(budget, "memory_limit", lambda: 50 * budget.BYTES_PER_CLAUSE)
    take_turns(compilation, Shrinking, turns=1)
    assert (context.counters["shrinkingRounds"], context.compilations) == (1, [compilation])


def test_an_excursion_among_schedules_stays_within_the_objectives_domain(monkeypatch):
    model, starts = one_machine(10), list(range(63, -1, -7))
    least = sum(map(mul, range(1, 11), starts))
    total = model.variables[10]._replace(domain=((0, least + 50),))
    model = model._replace(variables=(*model.variables[:10], total, *model.variables[11:]))
    compilation = compiled(model, encoding="lazy")
    centre, costs = compilation.context.centre, []
    encode(compilation)
    compilation.context.incumbent.offer([*starts, least, 7, 1], "search")
    monkeypatch.setattr(centre, "uphill_bound", lambda _: costs.append(centre.cost) or 10 * least)
    take_turns(compilation, Schedules, turns=1)
    assert least < max(costs) <= least + 50


def test_the_relaxation_gives_no_fixings_to_the_prover_of_a_replaced_formula():
    xs, costs, sizes = tuple(range(6)), (9, 11, 13, 14, 17, 60), (5, 6, 7, 8, 9, 10)
    model = model_of(
        [((0, 1),)] * 6 + [((0, 200),)],
        [
            ("int_lin_le", tuple(-size for size in sizes), xs, -20),
            ("int_lin_eq", (*costs, -1), (*xs, 6), 0),
        ],
        objective=6,
    )
    compilation = compiled(model)
    encode(compilation)
    context, lp = compilation.context, linear_model(compilation)
    context.incumbent.offer([1, 1, 1, 1, 0, 0, 47], "search")
    added = []
    compilation.prover.add = added.append
    while lp.root.cutting:
        lp.step()
    lp.root.narrow(lp.target)
    context.compilations[:] = [compile_request(context, compilation.request)]
    lp.report()
    assert not added
    context.compilations[:] = [compilation]
    lp.report()
    assert added


def test_relax_and_reconstruct_is_a_neighbourhood():
    model = assignment(8)._replace(reconstructions=(Reconstruction((1, 2, 5, 6), 75),))
    hinted = decision_sets(compiled(model))[-1]
    assert (hinted.variables, hinted.share) == ([1, 2, 5, 6], 0.25)
    assert len(decision_sets(compiled(model, without=frozenset({"annotation"})))) == 1


def test_the_bins_selector_frees_whole_bins():
    items, bins = 12, 4
    loads = tuple(range(items, items + bins))
    model = model_of(
        [((1, bins),)] * items + [((0, items),)] * bins,
        [("bee_bin_packing_load", loads, tuple(range(items)), (1,) * items, 1)],
    )
    model = model._replace(
        variables=tuple(v._replace(introduced=i >= items) for i, v in enumerate(model.variables))
    )
    values = [1 + item % bins for item in range(items)] + [3] * bins
    (decisions,) = decision_sets(compiled(model))
    for _ in range(10):
        free = decisions.select("bins", 0.5, values)
        assert (len(free), len({values[item] for item in free})) == (6, 2)


@pytest.mark.parametrize("searched", [range(10), range(10, 20)])
def test_the_variables_behind_the_cost_are_held_too_if_the_annotation_leaves_them_out(searched):
    prices, cost = range(20, 30), 30
    model = model_of(
        [((1, 4),)] * 20 + [((0, 9),)] * 10 + [((0, 90),)],
        [("array_int_element", 10 + i, (7, 0, 9, 3), price) for i, price in enumerate(prices)]
        + [("int_lin_eq", (*[1] * 10, -1), (*prices, cost), 0)]
        + [("int_ne", i, 10 + i) for i in range(10)],
        objective=cost,
        defines=dict(enumerate((*prices, cost))),
    )._replace(search=(Branching(tuple(searched)),))
    sets = [tuple(each.variables) for each in decision_sets(compiled(model))]
    assert sets == list(dict.fromkeys([tuple(searched), tuple(range(10, 20))]))


def test_the_strings_selector_frees_visits_that_are_near_one_another():
    """Two distant towns of eight stops each, and a tour that serves one after the other."""
    size = 16
    places = [stop + 1000 * (stop >= 8) for stop in range(size)]
    model = model_of(
        [((1, size),)] * size + [((0, 2000),)] * size,
        [("bee_circuit", tuple(range(size)), 1)]
        + [
            ("array_int_element", i, tuple(abs(here - there) for there in places), size + i)
            for i, here in enumerate(places)
        ],
        defines={1 + i: size + i for i in range(size)},
    )
    compilation = compiled(model)
    assert compilation.structure.nearest[8][:3] == [9, 10, 11]
    tour, (decisions,) = [(i + 1) % size + 1 for i in range(size)], decision_sets(compilation)
    draws = [decisions.select("strings", 0.25, tour) for _ in range(40)]
    assert sum(len({stop // 8 for stop in free}) == 1 for free in draws) > 20


def test_a_round_of_recompiling_ends_at_its_first_time_out(monkeypatch):
    """Propagators can run out of steps before any conflict."""
    compilation, asked = with_a_solution(one_machine(8), encoding="lazy"), []

    def time_out(oracle, assumptions, conflicts):
        asked.append(oracle)
        assert asked.count(oracle) <= 2  # one more may look for an equal solution
        return Answer(None, 0)

    monkeypatch.setattr(MixedOracle, "ask", time_out)
    take_turns(compilation, Recompiling, turns=3)
    assert asked
