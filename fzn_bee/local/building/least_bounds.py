"""Derives the inputs that need no search.

An equation gives one of its inputs. An input that only some rows push up, while all else wants it
low, is the least value that those rows allow: a makespan, an arrival time, whether a site is open.
The same goes for the greatest value. A derived input that would depend on itself stays free,
unless the cycle passes along the arcs of an arrangement.
"""

from collections import defaultdict

from fzn_bee.local import operations as ops
from fzn_bee.local.building.graph import (
    Graph,
    Linear,
    combine,
    depths,
    fixed,
    minus,
    scaled,
    term,
    transposed,
)

_MONOTONE = (ops.SUM, ops.EXCESS, ops.CLAMP)
_MONOTONE_IN_ARGUMENTS = (ops.ELEMENT, ops.MAXIMUM, ops.MINIMUM)

_BRANCHES = 4
"""An element with no more entries is taken for an `if`."""


def _acyclic(graph: Graph, rows: dict[int, list[int]]) -> dict[int, list[int]]:
    """Those inputs that would lie on no cycle, if each followed from its rows."""
    if not rows:
        return rows
    sources = graph.sources(routes=False)
    for node, penalties in rows.items():
        sources[node] = [n for penalty in penalties for n in graph.sum[penalty][0] if n != node]
    forwards = depths(sources)
    if min(forwards) >= 0:
        return rows
    backwards = depths(transposed(sources))
    return {node: each for node, each in rows.items() if max(forwards[node], backwards[node]) >= 0}


def _without(linear: Linear, node: int) -> Linear:
    return {other: weight for other, weight in linear[0].items() if other != node}, linear[1]


def solve_equations(graph: Graph, checks: set[int]) -> None:
    """Each equation that is no mere check gives its only free input, or its widest."""
    rows: dict[int, list[int]] = {}
    for penalty in graph.penalties:
        if graph.operation[penalty] == ops.ABSOLUTE and penalty not in checks:
            terms = graph.sum[penalty][0]
            inputs = [node for node in terms if graph.free(node) and node not in rows]
            if inputs:
                node = max(inputs, key=lambda each: (graph.high[each] - graph.low[each], each))
                if abs(terms[node]) == 1 and (graph.wide(node) or len(inputs) == 1):
                    rows[node] = [penalty]
    for node, [penalty] in _acyclic(graph, rows).items():
        row = graph.sum[penalty]
        value = term(graph.node(scaled(_without(row, node), -row[0][node])))
        graph.drop(penalty)
        graph.require_within(value, ((graph.low[node], graph.high[node]),))
        graph.derive(node, value)


def _wishes(
    graph: Graph, roots: list[tuple[int, int]], guess: bool = False
) -> set[tuple[int, int]]:
    """Each node with 1 if something gains by its rise, and with -1 if by its fall.

    A `guess` looks only at the branches of a choice, and takes each product to rise with its
    factors, as in `if late then end - due else 0` and `late * (end - due)`.
    """
    wishes, arrays = set(roots), set()
    while roots:
        node, sign = roots.pop()
        operation, (terms, _) = graph.operation[node], graph.sum[node]
        arguments: list[int] = []
        if (id(graph.arguments[node]), operation, sign) not in arrays:
            arrays.add((id(graph.arguments[node]), operation, sign))
            arguments = list(graph.arguments[node])
        positive = operation == ops.PRODUCT and (
            guess or min(graph.bounds(graph.sum[node])[0], graph.low[graph.arguments[node][0]]) >= 0
        )
        if operation in _MONOTONE or positive or operation == ops.AT_MOST_ZERO:
            way = -sign if operation == ops.AT_MOST_ZERO else sign
            found = [(n, way if c > 0 else -way) for n, c in terms.items()]
        elif guess and operation == ops.ELEMENT and len(graph.arguments[node]) <= _BRANCHES:
            found = []
        else:
            found = [(n, way) for n in terms for way in (1, -1)]
        ways = (sign,) if positive or operation in _MONOTONE_IN_ARGUMENTS else (1, -1)
        for wish in found + [(n, way) for n in arguments for way in ways]:
            if wish not in wishes:
                wishes.add(wish)
                roots.append(wish)
    return wishes


def gains_by_rising(graph: Graph, objective: int) -> set[int]:
    """The nodes whose rise is likely to lower the objective."""
    return {node for node, sign in _wishes(graph, [(objective, -1)], guess=True) if sign > 0}


def derive_bounds(
    graph: Graph, objective: int, checks: set[int], along_arcs: set[int], kept: set[int]
) -> None:
    """Derives least and greatest values, but not of the inputs that are to be `kept`.

    Those `along_arcs` are least, whatever else they meet.
    """
    pushes: dict[tuple[int, int], list[int]] = defaultdict(list)
    roots, counted = [(objective, -1)], set[int]()
    equated = {n for check in checks for n, c in graph.sum[check][0].items() if c > 0}
    for penalty in graph.penalties:
        terms = graph.sum[penalty][0]
        if penalty in checks:
            roots += [
                (n, -1 if c > 0 else 1) for n, c in terms.items() if c > 0 or n not in equated
            ]
            continue
        if graph.operation[penalty] != ops.EXCESS:
            if any(map(graph.wide, terms)) or not all(map(graph.free, terms)):
                roots.append((penalty, -1))
            else:
                counted.update(terms)
            continue
        for sign in (1, -1):
            helping = [node for node, weight in terms.items() if weight * sign < 0]
            inputs = list(filter(graph.free, helping))
            inputs = inputs if len(inputs) == 1 else list(filter(graph.wide, inputs))
            if len(inputs) == 1:
                pushes[inputs[0], sign].append(penalty)
                helping.remove(inputs[0])
            roots += [(node, sign) for node in helping]
    if not pushes:
        return
    wishes = _wishes(graph, roots)
    rows: dict[int, list[int]] = {}
    signs: dict[int, int] = {}
    used: set[int] = set()
    for (node, sign), penalties in sorted(pushes.items(), key=lambda push: -push[0][1]):
        # Of sites that must number exactly p, those in use can be the open ones.
        bound = node in kept or (node in counted and not _aggregates(graph, penalties))
        forced = sign > 0 and node in along_arcs
        if not forced and (bound or (node, sign) in wishes or len(graph.domains[node]) > 1):
            continue
        if node not in rows and used.isdisjoint(penalties):
            rows[node], signs[node] = penalties, sign
            used.update(penalties)
    for node, penalties in _acyclic(graph, rows).items():
        _derive(graph, node, signs[node], penalties)


def _aggregates(graph: Graph, penalties: list[int]) -> bool:
    """Whether these rows sum up the choices of many other inputs."""
    counts = [n for p in penalties for n in graph.sum[p][0] if graph.operation[n] == ops.COUNT]
    return sum(len(graph.arguments[count]) for count in counts) > 2


def _derive(graph: Graph, node: int, sign: int, penalties: list[int]) -> None:
    """Moves the input from its resting bound as far as the rows need."""
    rest = graph.low[node] if sign > 0 else graph.high[node]
    span = graph.high[node] - graph.low[node]
    needs = []
    for penalty in penalties:
        row = graph.sum[penalty]
        needs.append((scaled(_without(row, node), 1, row[0][node] * rest), abs(row[0][node])))
        graph.drop(penalty)
    if span == 1:
        # A sum of the needs tells how far the input is from resting, which a maximum would not.
        needs = [(term(graph.node(need)) if len(need[0]) > 3 else need, w) for need, w in needs]
        for need, weight in needs:
            graph.require(scaled(need, 1, -weight))
        steps = minus(fixed(1), graph.at_most_zero(combine((1, graph.excess(n)) for n, _ in needs)))
    else:
        steps = graph.maximum([
            need if weight == 1 else graph.quotient(scaled(need, 1, weight - 1), fixed(weight))
            for need, weight in needs
        ])  # fmt: skip
        steps = term(graph.node(steps)) if len(steps[0]) > 3 else steps
        graph.require(scaled(steps, 1, -span))
    graph.derive(node, scaled(steps, sign, rest))
