"""Recovers integer decisions from rows of Booleans, and all-differents written out by hand.

Booleans of which exactly one, or at most one, is true become the indicators of one new input. No
move can then break the row. Booleans in the same column of a matrix get the same value, so that a
swap of two inputs keeps the columns' counts.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise

from fzn_bee.local import operations as ops
from fzn_bee.local.building.global_constraints import Distinct
from fzn_bee.local.building.graph import Graph
from fzn_bee.model.records import domain_of, values_of


def _counted(graph: Graph, penalty: int) -> list[int]:
    """The nodes of a row that says that they sum to 1, or to at most 1."""
    terms, constant = graph.sum[penalty]
    signs = (-1, 1) if graph.operation[penalty] == ops.ABSOLUTE else (-1,)
    if constant in signs and all(coefficient == -constant for coefficient in terms.values()):
        return list(terms)
    return []


def _components(links: Iterable[list[int]]) -> dict[int, int]:
    """For each item, a representative of all that are linked to it."""
    parent: dict[int, int] = {}

    def find(item: int) -> int:
        while parent.setdefault(item, item) != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for link in links:
        for left, right in pairwise([link[0], *link]):
            root = find(left)
            parent[find(right)] = root
    return {item: find(item) for item in list(parent)}


def _join_exclusions(graph: Graph) -> None:
    """A clause whose Booleans exclude one another in pairs says that exactly one is true."""
    pairs, clauses = {}, []
    for penalty in graph.penalties:
        terms, constant = graph.sum[penalty]
        if graph.operation[penalty] == ops.EXCESS:
            if len(terms) == 2 and _counted(graph, penalty):
                pairs[min(terms), max(terms)] = penalty
            elif constant == 1 and all(weight == -1 for weight in terms.values()):
                clauses.append(penalty)
    for penalty in clauses if pairs else ():
        row = graph.sum[penalty]
        members = sorted(row[0])
        boolean = len(members) > 1 and all(graph.domains.get(m) == ((0, 1),) for m in members)
        if boolean and all(pair in pairs for pair in combinations(members, 2)):
            for each in (penalty, *map(pairs.pop, combinations(members, 2))):
                graph.drop(each)
            graph.require_zero(row)


def merge_booleans(graph: Graph) -> None:
    """Replaces disjoint rows of Booleans by inputs. Rows of neighbouring variables come first."""
    _join_exclusions(graph)
    rows = []
    for penalty in graph.penalties:
        members, exact = _counted(graph, penalty), graph.operation[penalty] == ops.ABSOLUTE
        if len(members) > 2 - exact and all(graph.domains.get(m) == ((0, 1),) for m in members):
            spread = (max(members) - min(members)) // len(members)
            rows.append((not exact, spread, min(members), penalty, sorted(members)))
    group_of: dict[int, int] = {}
    groups: list[tuple[list[int], bool]] = []
    for optional, _, _, penalty, members in sorted(rows):
        if not any(member in group_of for member in members):
            group_of.update(dict.fromkeys(members, len(groups)))
            groups.append((members, optional))
            graph.drop(penalty)
    labels = _labels(graph, [members for members, _ in groups], group_of)
    for members, optional in sorted(groups):
        choice = graph.input(domain_of([labels[each] for each in members] + [0] * optional))
        graph.indicators[choice] = {labels[member]: member for member in members}
        for member in members:
            del graph.domains[member]
            graph.operation[member] = ops.COUNT
            graph.arguments[member], graph.data[member] = (choice,), (labels[member],)


def _labels(graph: Graph, groups: list[list[int]], group_of: dict[int, int]) -> dict[int, int]:
    """A value from 1 for each Boolean: its column, as far as the longest other rows tell."""
    position = {member: index for group in groups for index, member in enumerate(group)}
    crossing = [[n for n in terms if n in group_of] for terms, _ in graph.sum if len(terms) > 1]
    columns, placed = [], set[int]()
    for members in sorted(crossing, key=len, reverse=True):
        apart = len({group_of[member] for member in members}) == len(members) > 1
        if apart and placed.isdisjoint(members):
            columns.append(members)
            placed.update(members)
    matrix_of = _components([group_of[member] for member in column] for column in columns)
    matrices = defaultdict(list)
    for column in columns:
        matrices[matrix_of[group_of[column[0]]]].append(column)
    rest: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index, group in enumerate(groups):
        for rank, member in enumerate(each for each in group if each not in placed):
            rest[matrix_of.get(index, index), rank].append(member)
    for (matrix, _), column in rest.items():
        matrices[matrix].append(column)
    labels = {}
    for matrix_columns in matrices.values():
        matrix_columns.sort(key=lambda column: sum(map(position.__getitem__, column)) / len(column))
        members = [member for column in matrix_columns for member in column]
        height = len({group_of[member] for member in members})
        width = 1 + max(map(position.__getitem__, members))
        if len(matrix_columns) > max(height, width) + 1:
            labels.update({member: position[member] + 1 for member in members})
        else:
            labels.update({m: k for k, column in enumerate(matrix_columns, 1) for m in column})
    return labels


def distinct_by_counts(graph: Graph) -> list[Distinct]:
    """Inputs of which at most one has each value, but perhaps for one value."""
    rows = []
    for penalty in graph.penalties:
        members = _counted(graph, penalty)
        pairs = [pair for member in members if (pair := graph.indicated(member))]
        alike = len({value for _, value in pairs}) == 1 and all(graph.free(n) for n, _ in pairs)
        if alike and len(pairs) > 1 and all(graph.low[member] >= 0 for member in members):
            rows.append((penalty, [node for node, _ in pairs], pairs[0][1], len(members)))
    family_of = _components(nodes for _, nodes, _, _ in rows)
    families = defaultdict(list)
    for row in rows:
        families[family_of[row[1][0]]].append(row)
    found = []
    for family in families.values():
        members = sorted({node for _, nodes, _, _ in family for node in nodes})
        takers: dict[int, int] = defaultdict(int)
        for member in members:
            for value in values_of(graph.domains[member]):
                takers[value] += 1
        whole = [row for row in family if len(row[1]) == takers[row[2]]]
        shared = {value for value, count in takers.items() if count > 1}
        shared -= {value for _, _, value, _ in whole}
        if len(shared) <= 1:
            square = not shared and len(takers) == len(members)
            kept = [
                penalty
                for penalty, nodes, _, length in whole
                if length == len(nodes) and (square or graph.operation[penalty] == ops.EXCESS)
            ]
            needed = {row[2] for row in whole if graph.operation[row[0]] == ops.ABSOLUTE}
            exact = needed == takers.keys() - shared
            found.append(Distinct(members, kept, repeated=min(shared, default=None), exact=exact))
    return found


def distinct_by_pairs(graph: Graph) -> list[Distinct]:
    """Inputs that all differ from one another, and from no other input."""
    edges = {}
    for penalty in graph.penalties:
        terms, constant = graph.sum[penalty]
        if len(terms) == 1 and not constant:
            [(node, weight)] = terms.items()
            sides, offset = graph.sum[node]
            differ = graph.operation[node] == ops.IS_ZERO and weight > 0 and not offset
            if differ and sorted(sides.values()) == [-1, 1] and all(map(graph.free, sides)):
                edges[penalty] = sorted(sides)
    clique_of = _components(edges.values())
    cliques = defaultdict(list)
    for penalty, pair in edges.items():
        cliques[clique_of[pair[0]]].append(penalty)
    found = []
    for penalties in cliques.values():
        members = sorted({node for penalty in penalties for node in edges[penalty]})
        if 2 * len({tuple(edges[each]) for each in penalties}) == len(members) * (len(members) - 1):
            found.append(Distinct(members, penalties))
    return found
