"""Tasks that exclude one another for mixed reasons bound the makespan by their total length."""

from itertools import combinations, permutations
from random import Random

from fzn_bee.compiler.pipeline import simplified
from fzn_bee.model.options import Options
from tests.compiler.test_loads import close
from tests.lazy.models import Sheet


def bound(lengths, demands, capacity, lags):
    """`lags` has the least distance from one task's start to a later task's."""
    sheet = Sheet()
    starts = [sheet.integer(0, 90) for _ in lengths]
    for row in demands:
        constants = [list(map(sheet.add, each)) for each in (lengths, row)]
        sheet.post("bee_cumulative", starts, *constants, sheet.add(capacity))
    for (i, j), lag in lags.items():
        sheet.post("int_lin_le", (1, -1), (starts[i], starts[j]), -lag)
    model = close(sheet, starts, lengths, 99, "makespan")
    return simplified(model, Options()).integer(model.objective).lo


def optimum(lengths, demands, capacity, lags):
    """Some order of the tasks, each placed as early as it fits, is best."""
    ends = []
    for order in permutations(range(len(lengths))):
        if all(order.index(i) < order.index(j) for i, j in lags):
            starts, free = {}, [[capacity] * 60 for _ in demands]
            for task in order:
                start = max([0, *(starts[i] + lag for (i, j), lag in lags.items() if j == task)])
                pairs = [(left, row[task]) for left, row in zip(free, demands, strict=True)]
                while any(min(left[start : start + lengths[task]]) < use for left, use in pairs):
                    start += 1
                for left, use in pairs:
                    for time in range(start, start + lengths[task]):
                        left[time] -= use
                starts[task] = start
            ends.append(max(start + lengths[task] for task, start in starts.items()))
    return min(ends)


def test_two_resources_and_a_precedence_make_one_machine():
    lengths, demands = [5, 6, 7, 8, 9], [[6, 6, 6, 1, 1], [9, 9, 2, 9, 9]]
    assert bound(lengths, demands, 10, {}) == sum(lengths)
    demands[1][2] = 1
    assert bound(lengths, demands, 10, {}) < sum(lengths)
    assert bound(lengths, demands, 10, {(2, 3): 7, (3, 4): 8}) == sum(lengths)


def test_the_bound_never_passes_the_optimum():
    rng, reached = Random(0), 0
    for _ in range(120):
        lengths = [rng.randint(1, 6) for _ in range(5)]
        demands = [[rng.choice((0, 3, 5, 6, 8)) for _ in lengths] for _ in range(3)]
        pairs = rng.sample(list(combinations(range(5), 2)), rng.randrange(4))
        lags = {(i, j): lengths[i] - rng.choice((0, 0, 1)) for i, j in pairs}
        least, best = bound(lengths, demands, 10, lags), optimum(lengths, demands, 10, lags)
        assert least <= best
        reached += least == best
    assert reached > 80
