"""Word design for DNA, in two parts (section 8.2)."""

from functools import partial
from itertools import combinations, combinations_with_replacement, pairwise, product

from benchmarks.paper.problem import Instance
from fzn_bee import Bool, Model

LENGTH = 8
DISTANCE = 4
LARGEST = {"t": 14, "m": 8}
"""The paper's result: these many parts exist, and no more."""

Bits = list[int]


def instance(part: str, count: int) -> Instance:
    """Find `count` t-parts or m-parts, in lexicographic order."""
    model = Model()
    vectors = [[model.new_bool() for _ in range(LENGTH)] for _ in range(count)]
    for u, v in pairwise(vectors):
        model.bool_arrays_lex(u, v)
    for u, v in combinations(vectors, 2):
        _post_distance(model, u, v)
    if part == "t":
        for u in vectors:
            model.bool_array_sum_eq(u, LENGTH // 2)
    else:
        for u, v in combinations_with_replacement(vectors, 2):
            _post_distance(model, u[::-1], [-bit for bit in v])
    check = partial(are_parts, part)
    return Instance(f"{count} {part}-parts", model, vectors, check, count <= LARGEST[part])


def _post_distance(model: Model, u: list[Bool], v: list[Bool]) -> None:
    differences = [model.new_bool(hidden=True) for _ in u]
    for x, y, difference in zip(u, v, differences, strict=True):
        model.bool_xor_reif(x, y, difference)
    model.bool_array_sum_geq(differences, DISTANCE)


def are_parts(part: str, vectors: list[Bits]) -> bool:
    """Whether the vectors meet the paper's conditions for t-parts, or for m-parts."""
    if any(_distance(u, v) < DISTANCE for u, v in combinations(vectors, 2)):
        return False
    if part == "t":
        return all(sum(u) == LENGTH // 2 for u in vectors)
    return all(
        _distance(u[::-1], [not bit for bit in v]) >= DISTANCE for u in vectors for v in vectors
    )


def words(t_parts: list[Bits], m_parts: list[Bits]) -> list[str]:
    """Every word that has one of each: t chooses C or G over A or T, and m the complement."""
    return [
        "".join("ATCG"[2 * t + m] for t, m in zip(*parts, strict=True))
        for parts in product(t_parts, m_parts)
    ]


def is_code(code: list[str]) -> bool:
    """Whether the words meet the three conditions of the original problem."""
    complement = str.maketrans("ATCG", "TAGC")
    return (
        all(word.count("C") + word.count("G") == LENGTH // 2 for word in code)
        and all(_distance(x, y) >= DISTANCE for x, y in combinations(code, 2))
        and all(_distance(x[::-1], y.translate(complement)) >= DISTANCE for x in code for y in code)
    )


def _distance(u: Bits | str, v: Bits | str) -> int:
    return sum(x != y for x, y in zip(u, v, strict=True))
