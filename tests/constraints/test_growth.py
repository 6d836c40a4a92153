"""Models whose cost once grew as the square of their size, and the forms that prevent it."""

import tracemalloc
from itertools import combinations, pairwise
from random import Random

from fzn_bee.compiler.passes.recovery import cliques
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.model.options import Options, Tuning
from fzn_bee.model.records import Constraint, Model, Variable
from tests.fuzzing.cases import tiny_case
from tests.fuzzing.oracles import judge


def test_all_different_on_digits_has_exactly_its_solutions():
    tuning = Tuning(decomposed_pairs=0, order_values=0)
    for seed in range(40):
        case = tiny_case(f"digits/{seed}", ["view", "bee_all_different"])
        judge(case._replace(options=case.options._replace(tuning=tuning, all_different="dual")))


def test_many_wide_integers_stay_one_template():
    variables = tuple(Variable(f"x{i}", ((1, 10_000),)) for i in range(200))
    model = Model(variables, (Constraint("bee_all_different", (tuple(range(200)),)),))
    assert len(prepare(model, Options()).problem.templates) == 1


def test_cliques_are_cliques_and_cover_a_planted_one():
    rng = Random(0)
    edges = sorted({*combinations(range(6), 2), *rng.sample(list(combinations(range(40), 2)), 90)})
    found = list(cliques(40, edges, 4))
    assert [0, 1, 2, 3, 4, 5] in found
    assert all(set(combinations(clique, 2)) <= set(edges) for clique in found)


def test_looking_for_cliques_takes_memory_in_proportion():
    peaks = []
    for count in (2000, 20_000):
        edges = list(pairwise(range(count)))
        tracemalloc.start()
        assert not list(cliques(count, edges, 4))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 12 * peaks[0]


def test_an_option_takes_the_start_of_its_whole_task():
    domains = {"whole": (0, 99), "own": (0, 99), "occurs": (0, 1), "other": (0, 99), "": (1, 1)}
    variables = tuple(Variable(name, (bounds,)) for name, bounds in domains.items())
    constraints = (
        Constraint("int_times", (2, 0, 1)),
        Constraint("bee_cumulative", ((1, 3), (4, 4), (2, 4), 4)),
    )
    problem = prepare(Model(variables, constraints), Options()).problem
    [resource] = [t for t in problem.templates if isinstance(t, Cumulative)]
    assert resource.tasks[0].start.identity == problem.integer(0).identity


def test_a_chain_of_equations_narrows_its_root_only_a_few_times():
    count = 1000
    variables = tuple(Variable(f"x{i}", ((1, count + 5),)) for i in range(count))
    links = (Constraint("int_lin_eq", ((1, -1), pair, -1)) for pair in pairwise(range(count)))
    last = prepare(Model(variables, tuple(links)), Options()).problem.integer(count - 1)
    assert (last.lo, last.hi) == (count, count + 5)
    assert last.root.wakes < 50
