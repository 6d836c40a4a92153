"""Vertex-magic total labellings of complete graphs (section 8.3)."""

from functools import partial
from itertools import combinations, pairwise

from benchmarks.paper.problem import Instance
from fzn_bee import Model


def instance(n: int, k: int) -> Instance:
    """Label the vertices and edges of K_n so that the labels at each vertex sum to k."""
    vertices = [(v,) for v in range(n)]
    edges = list(combinations(range(n), 2))
    model = Model()
    label = {part: model.new_int(1, n + len(edges)) for part in vertices + edges}
    for v in range(n):
        model.int_array_plus([label[part] for part in label if v in part], k)
    model.int_array_allDiff(label.values())

    for edge in edges[1:]:
        model.int_lt(label[0, 1], label[edge])
    for v, w in pairwise(range(1, n)):
        model.int_lt(label[0, v], label[0, w])
    for v in range(2, n):
        model.int_lt(label[0, 2], label[1, v])
    return Instance(f"K{n}, {k}", model, label, partial(is_magic, n, k))


def is_magic(n: int, k: int, label: dict[tuple[int, ...], int]) -> bool:
    """Whether the labels are 1, 2, ... in some order, and sum to k at every vertex."""
    weights = [0] * n
    for part, value in label.items():
        for v in part:
            weights[v] += value
    return sorted(label.values()) == list(range(1, n * (n + 1) // 2 + 1)) and weights == [k] * n
