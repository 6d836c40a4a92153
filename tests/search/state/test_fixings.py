"""Bounds that workers pass on: true of every better solution, and felt by the receiver's prover."""

from itertools import product
from operator import mul
from random import Random

import pytest

from fzn_bee.model.options import Tuning
from fzn_bee.search.events import Narrowed
from fzn_bee.search.state.fixings import Fixings
from fzn_bee.search.strategies.cores import Cores
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.relaxation.branch_and_cut import BranchAndCut
from tests.fuzzing.printing import model_of
from tests.search.harness import compiled, take_turns

ITEMS = 5


def knapsack(seed):
    """The model, and all its solutions from the worst to the best. The last item is a view."""
    rng = Random(seed)
    domains = [rng.choice(((0, 1), (0, 3), (-2, 1))) for _ in range(ITEMS - 1)]
    profits, weights = ([rng.randint(1, 30) for _ in range(ITEMS)] for _ in range(2))
    model = model_of(
        [*((each,) for each in domains), ((-9, 9),), ((-999, 999),)],
        [
            ("int_lin_eq", (2, 1), (0, ITEMS - 1), 1),
            ("int_lin_le", tuple(weights), tuple(range(ITEMS)), 40),
            ("int_lin_eq", (*profits, -1), tuple(range(ITEMS + 1)), 0),
        ],
        objective=ITEMS,
    )._replace(maximize=True)
    points = [[*xs, 1 - 2 * xs[0]] for xs in product(*(range(a, b + 1) for a, b in domains))]
    fitting = [xs for xs in points if sum(map(mul, weights, xs)) <= 40]
    return model, sorted(([*xs, sum(map(mul, profits, xs))] for xs in fitting), key=lambda s: s[-1])


def worker(model, rank, best=None, **options):
    compilation = compiled(model, rank, 2, **options)
    take_turns(compilation, Encoding)
    if best:
        compilation.context.incumbent.offer(best, "search")
    return compilation


def within(solution, bounds):
    return all(low <= solution[variable] <= high for variable, (low, high) in bounds.items())


@pytest.mark.parametrize("kind", [Cores, BranchAndCut])
@pytest.mark.parametrize("encoding", ["eager", "lazy"])
def test_shared_bounds_keep_every_better_solution(kind, encoding):
    shared = 0
    for seed in range(40):
        model, solutions = knapsack(seed)
        best = solutions[-min(4, len(solutions))]
        sender = worker(model, 0, best, encoding=encoding)
        strategy, incumbent = kind(sender), sender.context.incumbent
        strategy.run(0.001)
        Fixings(sender.context).exchange()
        for narrowed in incumbent.link.of(Narrowed):
            assert all(within(s, narrowed.bounds) for s in solutions if -s[-1] < narrowed.below)
            shared += not all(within(s, narrowed.bounds) for s in solutions)
            receiver = worker(model, 1, incumbent.best, tuning=Tuning(order_values=2))
            receiver.context.incumbent.narrowings.append(narrowed)
            Fixings(receiver.context).exchange()
            take_turns(receiver, Descent)
            assert receiver.context.incumbent.lower == -solutions[-1][-1]
    assert shared > 5


@pytest.mark.parametrize("encoding", ["eager", "lazy"])
def test_a_prover_takes_bounds_once_it_has_the_solution_on_which_they_rest(encoding):
    model, solutions = knapsack(1)
    worst, best = solutions[0], solutions[-1]
    receiver = worker(model, 1, encoding=encoding)
    incumbent, fixings = receiver.context.incumbent, Fixings(receiver.context)
    incumbent.narrowings.append(Narrowed({v: (best[v], best[v]) for v in (1, 4)}, -worst[-1]))

    def allowed():
        fixings.exchange()
        fixing = receiver.formula.fixing
        questions = ([lit for v in range(ITEMS) for lit in fixing(v, s[v])] for s in solutions)
        return [receiver.prover.ask(each, 100).found for each in questions]

    assert all(allowed())
    incumbent.offer(worst, "search")
    assert allowed() == [(s[1], s[4]) == (best[1], best[4]) for s in solutions]
    assert not incumbent.link.of(Narrowed)
