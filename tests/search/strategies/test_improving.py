"""Each strategy that improves a solution or a bound, alone, and the selectors that they use."""

from itertools import permutations
from operator import mul

import pytest

from fzn_bee.model.records import Reconstruction
from fzn_bee.model.settings import Excursions, Settings
from fzn_bee.search.events import Solution
from fzn_bee.search.strategies.cores import Cores
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.engine_descent import EngineDescent
from fzn_bee.search.strategies.lns.decisions import decision_sets
from fzn_bee.search.strategies.lns.neighbourhoods import Neighbourhoods
from fzn_bee.search.strategies.lns.recompiling import Recompiling
from fzn_bee.search.strategies.shrinking import Shrinking
from tests.fuzzing.printing import model_of
from tests.search.harness import compiled, take_turns, with_a_solution
from tests.search.models import assignment, makespan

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
