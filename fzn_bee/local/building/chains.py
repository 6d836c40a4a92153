"""Turns rows along the arcs of an arrangement into one row for each quantity.

`t[next[i]] >= e[i]` for every i says the same as `t[j] >= e[holder of j]` for every j, and the
second form lets `t[j]` follow from its predecessor as a least bound.
"""

from collections import defaultdict

from fzn_bee.local import operations as ops
from fzn_bee.local.building.arrangements import Arc, Arrangement, arcs, selection
from fzn_bee.local.building.graph import Graph, Linear, combine, fixed, minus, scaled, term


def gather(graph: Graph, arrangements: list[Arrangement], checks: set[int]) -> set[int]:
    """Rewrites the rows, and adds to `checks`. Gives the quantities that go along arcs."""
    if not arrangements:
        return set()
    places = {m: (each, i) for each in arrangements for i, m in enumerate(each.members)}
    quantities = _gather_arcs(graph, places, checks) | _gather_elements(graph, places, checks)
    for penalty in graph.penalties.keys() - checks:
        terms = graph.sum[penalty][0]
        if any(c > 0 and selection(graph, node) in places for node, c in terms.items()):
            quantities.update(node for node, c in terms.items() if c < 0 and graph.wide(node))
    return set(filter(graph.free, quantities))


def _gather_arcs(
    graph: Graph, places: dict[int, tuple[Arrangement, int]], checks: set[int]
) -> set[int]:
    """Rows with a big M, one for each arc."""
    found = list(arcs(graph, set(places)))
    by_label: dict[tuple[int, int, int, bool], dict[int, Arc]] = defaultdict(dict)
    by_member: dict[tuple[int, int, bool], dict[int, Arc]] = defaultdict(dict)
    for arc in found:
        arrangement, index = places[arc.member]
        if arc.label != arrangement.repeated:
            by_label[arc.later, id(arrangement), arc.label, arc.penalty in checks][index] = arc
        by_member[arc.later, arc.member, arc.penalty in checks][arc.label] = arc
    families = [(True, each) for each in by_label.values()]
    families += [(False, each) for each in by_member.values()]
    labels = {id(arrangement): set(arrangement.labels) for arrangement, _ in places.values()}
    quantities = set()
    for inverse, whole in sorted(families, key=lambda family: -len(family[1])):
        family = {key: arc for key, arc in whole.items() if arc.penalty in graph.penalties}
        if not any(arc.earlier for arc in family.values()):
            continue
        first = next(iter(family.values()))
        arrangement = places[first.member][0]
        if inverse and first.label not in labels[id(arrangement)]:
            continue
        selector = arrangement.holder(graph, first.label) if inverse else first.member
        keys = range(graph.low[selector], graph.high[selector] + 1)
        key_of = scaled(term(selector), 1, -keys.start)
        earlier = [family[key].earlier if key in family else 0 for key in keys]
        steps = [family[key].step if key in family else graph.low[first.later] for key in keys]
        bound = combine(((1, graph.element(key_of, earlier)), (1, graph.lookup(key_of, steps))))
        penalty = graph.require(minus(bound, term(first.later)))
        if first.penalty in checks:
            checks.add(penalty)
        else:
            quantities.add(first.later)
        for arc in family.values():
            graph.drop(arc.penalty)
    return quantities


def _gather_elements(
    graph: Graph, places: dict[int, tuple[Arrangement, int]], checks: set[int]
) -> set[int]:
    """Rows that bound an entry of an array, which a member selects."""
    families: dict[tuple[int, int, int, int], dict[int, tuple[int, int]]] = defaultdict(dict)
    for penalty in graph.penalties:
        if graph.operation[penalty] == ops.EXCESS and penalty not in checks:
            terms = graph.sum[penalty][0]
            raised = [n for n, c in terms.items() if c == -1 and selection(graph, n) in places]
            if len(raised) == 1:
                arrangement, index = places[selection(graph, node := raised[0])]
                key = id(arrangement), id(graph.arguments[node]), graph.sum[node][1]
                layer = 0
                while index in families[*key, layer]:
                    layer += 1
                families[*key, layer][index] = penalty, node
    quantities = set()
    for (_, _, offset, _), family in families.items():
        node = next(iter(family.values()))[1]
        arrangement, array = places[selection(graph, node)][0], graph.arguments[node]
        if 4 * len(family) < len(arrangement.members) or not any(map(graph.free, array)):
            continue
        bounds: list[Linear] = [fixed(graph.low[node])] * len(arrangement.members)
        for index, (penalty, entry) in family.items():
            bounds[index] = combine(((1, graph.sum[penalty]), (1, term(entry))))
            if arrangement.repeated is None:
                graph.drop(penalty)
            else:
                checks.add(penalty)
        nodes = graph.nodes(bounds)
        for label in arrangement.labels:
            if label != arrangement.repeated and 0 <= label + offset < len(array):
                bound = graph.element(term(arrangement.holder(graph, label)), nodes)
                graph.require(minus(bound, graph.value(array[label + offset])))
                quantities.add(array[label + offset])
                if not any(terms for terms, _ in bounds):
                    graph.relabelled.add(array[label + offset])
    return quantities
