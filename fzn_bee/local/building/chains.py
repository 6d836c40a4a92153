"""Turns rows along the arcs of an arrangement into one row for each quantity.

`t[next[i]] >= e[i]` for every i says the same as `t[j] >= e[holder of j]` for every j, and the
second form lets `t[j]` follow from its predecessor as a least bound.
"""

from collections import defaultdict
from collections.abc import Sequence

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
        for node, weight in terms.items():
            if weight > 0 and selection(graph, node) in places:
                raised = (each for each, c in terms.items() if c < 0 and graph.wide(each))
                quantities |= dict.fromkeys(raised, id(places[selection(graph, node)][0]))
                break
    quantities = {node: owner for node, owner in quantities.items() if graph.free(node)}
    checks.update(_precedences(graph, quantities))
    return set(quantities)


def _precedences(graph: Graph, quantities: dict[int, int]) -> list[int]:
    """Rows that order two quantities of one arrangement, as a pickup and its delivery.

    As a least bound, such a row would feed itself whenever the order is wrong. So would one with
    conditions that is no row of an arc.
    """
    found = []
    for penalty in graph.penalties:
        terms = {n: c for n, c in graph.sum[penalty][0].items() if not graph.indicated(n)}
        owners = {quantities.get(node) for node in terms}
        opposed = len(terms) == 2 and min(terms.values()) < 0 < max(terms.values())
        if opposed and len(owners) == 1 and None not in owners:
            found.append(penalty)
    return found


def _gather_arcs(
    graph: Graph, places: dict[int, tuple[Arrangement, int]], checks: set[int]
) -> dict[int, int]:
    """Rows with a big M, one for each arc. Gives each quantity with its arrangement's id."""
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
    quantities = {}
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
            quantities[first.later] = id(arrangement)
        for arc in family.values():
            graph.drop(arc.penalty)
    return quantities


def _unshared(
    graph: Graph, array: Sequence[int], places: list[int], bounds: list[Linear]
) -> list[int]:
    """The array with a copy for each repeat of an input, which that member's bound then reads.

    A flattener gives a pickup and its delivery one variable for their vehicle. With one each, both
    follow from their own routes, and a penalty says that they differ.
    """
    entries, seen = list(array), set()
    for index, place in enumerate(places):
        if 0 <= place < len(array) and graph.free(node := array[place]):
            if node in seen:
                entries[place] = copy = graph.input(graph.domains[node])
                graph.require(scaled(graph.is_zero(minus(term(copy), term(node))), -1, 1))
                weight = bounds[index][0].get(node, 0)
                bounds[index] = combine(
                    ((1, bounds[index]), (1, ({copy: weight, node: -weight}, 0)))
                )
            seen.add(node)
    return entries


def _gather_elements(
    graph: Graph, places: dict[int, tuple[Arrangement, int]], checks: set[int]
) -> dict[int, int]:
    """The same for rows that bound an entry of an array, which a member selects."""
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
    quantities = {}
    checked = {id(graph.arguments[node]) for check in checks for node in graph.sum[check][0]}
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
        if arrangement.shape == ops.CIRCUIT and id(array) in checked:
            array = _unshared(
                graph, array, [label + offset for label in arrangement.labels], bounds
            )
        nodes = graph.nodes(bounds)
        for label in arrangement.labels:
            if label != arrangement.repeated and 0 <= label + offset < len(array):
                bound = graph.element(term(arrangement.holder(graph, label)), nodes)
                graph.require(minus(bound, graph.value(array[label + offset])))
                quantities[array[label + offset]] = id(arrangement)
                if not any(terms for terms, _ in bounds):
                    graph.relabelled.add(array[label + offset])
    return quantities
