"""Machines that a model writes out pair by pair, as disjunctions or big-M rows.

Where one of `x + p <= y` and `y + q <= x` must hold for each two of some integers, those are the
starts of tasks on one machine. The propagators get that machine too, so that edge finding,
construction and the neighbourhoods of schedules apply. A task lasts for its least gap to another,
so setup times stay with the pairs. Pairs under a further condition are for `assignments.py`.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from fzn_bee.compiler.passes.recovery import cliques
from fzn_bee.encoding.sink import Clause
from fzn_bee.model.program import ALWAYS, LARGEST, Program, Resource, Usage

FEWEST_TASKS = 3

Gaps = dict[tuple[int, int], int]
"""For two starts, by number, the least distance from the first to the second, if it comes first."""


def recover_machines(
    program: Program, conditions: Mapping[int, int], clauses: list[Clause]
) -> None:
    """Add a resource for each clique of disjunctions. `conditions` has each literal's side."""
    words = program.differences
    implied: dict[int, Gaps] = {}
    for x, gap, y, condition in zip(words[::4], words[1::4], words[2::4], words[3::4], strict=True):
        if gap > 0 and condition != ALWAYS and x & 1 == y & 1:
            implied.setdefault(condition, {})[(y ^ 1, x ^ 1) if x & 1 else (x, y)] = gap
    either = [(side, side ^ 1) for side in implied if side & 1]
    partners: dict[int, int] = {}
    for clause in clauses if implied else ():
        if len(clause) == 2 and clause[0] in conditions and clause[1] in conditions:
            a, b = conditions[clause[0]], conditions[clause[1]]
            either.append((a, b))
            partners[a], partners[b] = b, a
    # `if c then a else b` gives a clause with `c` and one with its negation.
    either += [(partners[c], partners[c ^ 1]) for c in partners if c & 1 and c ^ 1 in partners]
    gaps = disjunctions((implied.get(a, {}), implied.get(b, {})) for a, b in either)
    for lengths in machines(gaps):
        tasks = [Usage((x, 0), (0, p), (x, p), (ALWAYS, 1)) for x, p in lengths.items()]
        if sum(lengths.values()) <= LARGEST:
            program.records.append(Resource(tasks, (0, 1), unary=True, implied=True))


def machines(gaps: Gaps) -> Iterator[dict[int, int]]:
    """Each clique's starts and lengths."""
    edges = sorted((x, y) for x, y in gaps if x < y)
    for clique in cliques(1 + max(map(max, edges)), edges, FEWEST_TASKS) if edges else ():
        lengths = dict.fromkeys(clique, max(gaps.values()))
        for x, y in combinations(clique, 2):
            lengths[x], lengths[y] = min(lengths[x], gaps[x, y]), min(lengths[y], gaps[y, x])
        yield lengths


def disjunctions(alternatives: Iterable[tuple[Gaps, Gaps]]) -> Gaps:
    """Where one side or the other must hold: the gaps of the pairs that they order both ways."""
    gaps: Gaps = {}
    for first, second in alternatives:
        for (x, y), gap in first.items():
            if (y, x) in second:
                gaps[x, y] = max(gap, gaps.get((x, y), 0))
                gaps[y, x] = max(second[y, x], gaps.get((y, x), 0))
    return gaps
