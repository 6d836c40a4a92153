"""Branch and bound on a network, against brute force."""

from itertools import combinations, product
from random import Random

import pytest

from fzn_bee.compiler.networks.symmetry import value_classes
from fzn_bee.model.network import HIGHEST, Edge, Network, Row
from fzn_bee.wcsp.kernel import Tree


def random_network(rng, most):
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 6))]
    top, forbidden, density = 21 * most + 1, rng.choice((0, 0.1, 0.4)), rng.random()

    def costs(count):
        return [top if rng.random() < forbidden else rng.randint(0, most) for _ in range(count)]

    pairs = [pair for pair in combinations(range(len(sizes)), 2) if rng.random() < density]
    edges = [Edge(a, b, costs(sizes[a] * sizes[b])) for a, b in pairs]
    rows = [random_row(rng, sizes) for _ in range(rng.choice((0, 0, 1, 3)))]
    return Network([costs(size) for size in sizes], edges, rows, top)


def random_row(rng, sizes):
    chosen = [x for x in range(len(sizes)) if rng.random() < 0.7]
    loads = {x: [rng.randint(-2, 5) for _ in range(sizes[x])] for x in chosen}
    return Row(loads, sum(map(rng.choice, loads.values())) - rng.randint(0, 1))


def grouping(rng, most):
    """Variables choose among groups, which are alike but for a few chance differences."""
    count, size, top = rng.randint(2, 6), rng.randint(2, 4), 21 * most + 1
    edges = []
    for a, b in combinations(range(count), 2):
        costs = rng.randint(0, most), rng.choice((top, *[rng.randint(0, most)] * 9))
        edges.append(Edge(a, b, [costs[v == w] for v, w in product(range(size), repeat=2)]))
    weights, capacity = [rng.randint(1, 3) for _ in range(count)], rng.randint(3, 9)
    rows = [
        Row({x: [w * (v == own) for v in range(size)] for x, w in enumerate(weights)}, capacity)
        for own in range(size - rng.choice((0, 0, 0, 1, size)))
    ]
    unary = [[0] * size for _ in range(count)]
    for costs in (rng.choice(unary), rng.choice(edges).costs):
        if rng.random() < 0.3:
            costs[rng.randrange(len(costs))] = rng.randint(0, most)
    network = Network(unary, edges, rows, top)
    return network._replace(classes=value_classes(network))


def every_assignment(network):
    return product(*(range(len(costs)) for costs in network.unary))


def cost_of(network, values):
    unary, edges, rows, top, _ = network
    if any(sum(own[values[x]] for x, own in loads.items()) > room for loads, room in rows):
        return top
    own = sum(costs[value] for costs, value in zip(unary, values, strict=True))
    return own + sum(costs[values[a] * len(unary[b]) + values[b]] for a, b, costs in edges)


@pytest.mark.parametrize("most", [1, 20, HIGHEST // 22])
@pytest.mark.parametrize("steps", [1, 10**9])
@pytest.mark.parametrize("make", [random_network, grouping])
def test_it_ends_at_the_least_cost_and_its_bound_never_passes_that(make, most, steps):
    rng, outcomes = Random(most), set()
    for _ in range(150):
        network = make(rng, most)
        least = min(cost_of(network, values) for values in every_assignment(network))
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


def test_like_values_change_places_at_no_cost():
    rng, counts = Random(0), set()
    for _ in range(60):
        network = grouping(rng, 20)
        counts.add(len(network.classes) - len({*network.classes}))
        for a, b in combinations(range(len(network.classes)), 2):
            for values in (
                every_assignment(network) if network.classes[a] == network.classes[b] else ()
            ):
                swapped = [{a: b, b: a}.get(value, value) for value in values]
                assert cost_of(network, swapped) == cost_of(network, values)
    assert counts == {0, 1, 2, 3}


def test_like_values_are_tried_once():
    def nodes(classes):
        same = [int(a == b) for a, b in product(range(4), repeat=2)]
        edges = [Edge(a, b, same) for a, b in combinations(range(9), 2)]
        tree, count = Tree(Network([[0] * 4] * 9, edges, [], 99, classes)), 0
        while not tree.exhausted():
            tree.search(1, 99)
            count += 1
        return count

    assert 10 * nodes([0, 0, 0, 0]) < nodes(())
