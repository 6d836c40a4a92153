"""Brings conditional constraints on quantities into one form: rows with a big M.

The passes that follow then read `c -> t[j] >= t[i] + d` and its linear form alike.
"""

from collections import defaultdict

from fzn_bee.local import operations as ops
from fzn_bee.local.building.graph import Graph, Linear, combine, fixed, minus, scaled, term


def _quantities(graph: Graph, linear: Linear, indices: set[int]) -> list[int]:
    """The terms that could be times or loads: wide inputs, and entries chosen by `indices`."""
    return [
        node
        for node in linear[0]
        if graph.wide(node)
        and (
            graph.free(node)
            or (graph.operation[node] == ops.ELEMENT and indices.issuperset(graph.sum[node][0]))
        )
    ]


def _literals(graph: Graph, linear: Linear) -> dict[int, Linear]:
    """The literals that lower a sum by 1 each, by node; none unless all its terms are such."""
    if any(abs(c) != 1 or graph.low[n] or graph.high[n] != 1 for n, c in linear[0].items()):
        return {}
    return {n: term(n) if c < 0 else scaled(term(n), -1, 1) for n, c in linear[0].items()}


def _compares(graph: Graph, node: int, indices: set[int]) -> bool:
    return graph.operation[node] in (ops.AT_MOST_ZERO, ops.IS_ZERO) and bool(
        _quantities(graph, graph.sum[node], indices)
    )


def _tests_index(graph: Graph, node: int, indices: set[int]) -> bool:
    terms = graph.sum[node][0]
    return len(terms) == 1 and indices.issuperset(terms)


def _clause(graph: Graph, penalty: int) -> dict[int, Linear]:
    if graph.operation[penalty] == ops.EXCESS and graph.high[penalty] == 1:
        return _literals(graph, graph.sum[penalty])
    return {}


def _split_conjunctions(graph: Graph, indices: set[int]) -> None:
    """Turns `c -> (a /\\ b)` into a clause for each, where they compare quantities."""
    for penalty in list(graph.penalties):
        row = graph.sum[penalty]
        for node in _clause(graph, penalty):
            inner = graph.sum[node]
            if graph.operation[node] != ops.AT_MOST_ZERO or row[0][node] > 0:
                continue
            parts = _literals(graph, inner)
            if any(_compares(graph, n, indices) for n in parts) and not graph.bounds(inner)[0]:
                graph.drop(penalty)
                for part in parts.values():
                    graph.require(combine(((1, row), (1, term(node)), (-1, part))))
                break


def _rising(graph: Graph, linear: Linear, indices: set[int]) -> Linear | None:
    """The sign of an equation in which a quantity is at least another plus something positive."""
    quantities = _quantities(graph, linear, indices)
    weights = [linear[0][node] for node in quantities]
    if weights in ([1], [-1]):
        return scaled(linear, -weights[0])
    if sorted(weights) != [-1, 1]:
        return None
    step = sum(graph.bounds(minus(linear, ({n: linear[0][n] for n in quantities}, 0))))
    if not step:
        chosen = max(quantities, key=lambda node: graph.operation[node] == ops.ELEMENT)
        step = -linear[0][chosen]
    return linear if step > 0 else scaled(linear, -1)


def _conditional(graph: Graph, penalty: int, nodes: list[int]) -> Linear | None:
    """The sum of a clause's other literals, if it has just one of the nodes."""
    literals = _clause(graph, penalty)
    others = ((1, literal) for node, literal in literals.items() if node not in nodes)
    return combine(others) if len(nodes) == 1 else None


def _unlift(graph: Graph, indices: set[int]) -> set[int]:
    """Adds the plain row of an arc for each that is lifted by the opposite arc.

    Desrochers and Laporte (1991) lift the rows of Miller, Tucker and Zemlin in this way. Gives the
    lifted rows, also those of which only the opposite arc exists.
    """
    lifted, single, forward = set(), {}, set()
    for penalty in list(graph.penalties):
        terms, constant = graph.sum[penalty]
        if graph.operation[penalty] != ops.EXCESS or not 3 <= len(terms) <= 4:
            continue
        arcs = {n: pair[0] for n in terms if (pair := graph.indicated(n)) and pair[0] in indices}
        ends = {(node, terms[node]) for node in terms if node not in arcs}
        if not arcs or sorted(weight for _, weight in ends) != [-1, 1]:
            continue
        *back, forth = sorted(arcs, key=terms.__getitem__)
        roles = {(arcs[forth], end) for end in ends}
        if not back:
            single[penalty] = roles
        elif 0 < terms[back[0]] < terms[forth]:
            graph.require(({n: c for n, c in terms.items() if n not in back}, constant))
            lifted.add(penalty)
            forward |= roles
    members = {member for member, _ in forward}
    return lifted | {
        penalty
        for penalty, roles in single.items()
        if min(roles)[0] in members and forward.isdisjoint(roles)
    }


def linearise(graph: Graph, indices: set[int]) -> set[int]:
    """Rewrites the rows, given the inputs that may be ordered.

    An equation becomes two rows. Gives those that only check what the other half computes.
    """
    checks, equated = _unlift(graph, indices), set[int]()

    def post(row: Linear, release: Linear) -> int:
        return graph.require(combine(((1, row), (-max(0, graph.bounds(row)[1]), release))))

    def equate(penalty: int, row: Linear, release: Linear) -> None:
        if rising := _rising(graph, row, indices):
            graph.drop(penalty)
            post(rising, release)
            checks.add(post(scaled(rising, -1), release))
            equated.update(
                node for node in _quantities(graph, row, indices) if row[0].keys() - {node}
            )

    _split_conjunctions(graph, indices)
    for penalty in list(graph.penalties):
        row = graph.sum[penalty]
        if graph.operation[penalty] == ops.ABSOLUTE:
            if not all(map(graph.free, _quantities(graph, row, indices))):
                equate(penalty, row, fixed(0))
            continue
        nodes = [node for node in _clause(graph, penalty) if _compares(graph, node, indices)]
        if len(nodes) > 1:  # A test of one index, such as `next[i] > depots`, is the condition.
            nodes = [node for node in nodes if not _tests_index(graph, node, indices)]
        if nodes and (release := _conditional(graph, penalty, nodes)):
            inner, negated = graph.sum[nodes[0]], row[0][nodes[0]] > 0
            if graph.operation[nodes[0]] == ops.AT_MOST_ZERO:
                graph.drop(penalty)
                post(scaled(inner, -1, 1) if negated else inner, release)
            elif not negated:
                equate(penalty, inner, release)
    # The start of a route equates such a quantity with a constant.
    arrays = {id(graph.arguments[n]) for n in equated if graph.operation[n] == ops.ELEMENT}
    equated.update(node for node, array in enumerate(graph.arguments) if id(array) in arrays)
    for penalty in list(graph.penalties) if equated else ():
        pairs = {
            node: pair
            for node in _clause(graph, penalty)
            if (pair := graph.indicated(node)) and pair[0] in equated
            if graph.sum[penalty][0][node] < 0
        }
        if release := _conditional(graph, penalty, list(pairs)):
            [(quantity, value)] = pairs.values()
            equate(penalty, scaled(term(quantity), 1, -value), release)
    return checks


def count_selections(graph: Graph) -> None:
    """Turns `open[site[c]]` for every c into a row for each site, which can derive `open`."""
    families = defaultdict(list)
    for penalty in graph.penalties:
        terms, constant = graph.sum[penalty]
        if constant == 1 and list(terms.values()) == [-1]:
            [node] = terms
            index, offset = graph.sum[node]
            boolean = graph.low[node] == 0 and graph.high[node] == 1
            if graph.operation[node] == ops.ELEMENT and boolean and list(index.values()) == [1]:
                families[id(graph.arguments[node]), offset].append((penalty, node, *index))
    for (_, offset), family in families.items():
        flags = graph.arguments[family[0][1]]
        if len(family) > 1:
            selectors = [selector for _, _, selector in family]
            values = range(-offset, len(flags) - offset)
            counts = graph.tally(selectors, [1] * len(family), values)
            for count, flag in zip(counts, flags, strict=True):
                graph.require(combine(((1, term(count)), (-len(family), graph.value(flag)))))
            for penalty, _, _ in family:
                graph.drop(penalty)
