"""Branch and bound on a network, against brute force."""

from itertools import combinations, product
from random import Random

import pytest

from fzn_bee.model.network import HIGHEST, Edge, Network
from fzn_bee.wcsp.kernel import Tree


def random_network(rng, most):
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 6))]
    top, forbidden, density = 21 * most + 1, rng.choice((0, 0.1, 0.4)), rng.random()

    def costs(count):
        return [top if rng.random() < forbidden else rng.randint(0, most) for _ in range(count)]

    pairs = [pair for pair in combinations(range(len(sizes)), 2) if rng.random() < density]
    edges = [Edge(a, b, costs(sizes[a] * sizes[b])) for a, b in pairs]
    return Network([costs(size) for size in sizes], edges, top)


def cost_of(network, values):
    unary, edges, _ = network
    own = sum(costs[value] for costs, value in zip(unary, values, strict=True))
    return own + sum(costs[values[a] * len(unary[b]) + values[b]] for a, b, costs in edges)


@pytest.mark.parametrize("most", [1, 20, HIGHEST // 22])
@pytest.mark.parametrize("steps", [1, 10**9])
def test_it_ends_at_the_least_cost_and_its_bound_never_passes_that(most, steps):
    rng, outcomes = Random(most), set()
    for _ in range(150):
        network = random_network(rng, most)
        every = product(*(range(len(costs)) for costs in network.unary))
        least = min(cost_of(network, values) for values in every)
        below = best = rng.choice((network.top, min(network.top, least + rng.randint(0, 2))))
        tree = Tree(network)
        while not tree.exhausted():
            if found := tree.search(steps, below):
                assert cost_of(network, found[1]) == found[0] < best
                best = found[0]
            assert min(tree.bound(), best) <= least
            assert 0 <= round(tree.progress(), 9) <= 1
        assert best == min(least, below)
        outcomes.add(best < below)
    assert outcomes == {True, False}
