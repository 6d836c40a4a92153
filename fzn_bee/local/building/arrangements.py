"""Chooses the all-differents that moves keep whole, and tells circuits from sequences.

A permutation is taken for a circuit if some quantity rises along its arcs, as positions do in the
rows of Miller, Tucker and Zemlin (1960). That is only a guess at where solutions lie: those rows
are still checked.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fzn_bee.local import operations as ops
from fzn_bee.local.building.global_constraints import Distinct
from fzn_bee.local.building.graph import Graph, Linear, term
from fzn_bee.model.records import size_of, union, values_of

NOBODY = -1
"""A member that stands for no input: it holds a spare value, or is a copy of the depot."""


@dataclass
class Arrangement:
    """Each member holds one label. In a circuit, a label stands for the member at its index."""

    shape: int
    members: list[int]
    labels: list[int]
    forbidden: int
    """The input that counts the members whose label is outside their domain."""
    repeated: int | None = None
    holders: dict[int, int] = field(default_factory=dict)
    """By label, the input that gives the index of the member that holds it."""

    def holder(self, graph: Graph, label: int) -> int:
        """Makes that input when it is first needed."""
        if label not in self.holders:
            self.holders[label] = graph.input(((0, len(self.members) - 1),))
            graph.reserved.add(self.holders[label])
        return self.holders[label]


class Arc(NamedTuple):
    """A row that says only this: if `member` has `label`, then `later >= earlier + step`."""

    penalty: int
    member: int
    label: int
    earlier: int
    later: int
    step: int


def arcs(graph: Graph, members: set[int]) -> Iterator[Arc]:
    """The rows of that form. `earlier` may be node 0."""
    for penalty in graph.penalties:
        terms, constant = graph.sum[penalty]
        if graph.operation[penalty] != ops.EXCESS or not 2 <= len(terms) <= 3:
            continue
        guard = max(terms, key=lambda node: graph.operation[node] == ops.COUNT)
        pair = graph.indicated(guard)
        if not pair or pair[0] not in members or graph.high[penalty] > terms[guard]:
            continue
        ends = {coefficient: node for node, coefficient in terms.items() if node != guard}
        later = ends.get(-1, 0)
        if len(ends) == len(terms) - 1 and ends.keys() <= {1, -1} and graph.wide(later):
            yield Arc(penalty, *pair, ends.get(1, 0), later, constant + terms[guard])


def selection(graph: Graph, node: int) -> int:
    """The node that indexes an `ELEMENT`, up to an offset; else 0."""
    index = graph.sum[node][0]
    if graph.operation[node] == ops.ELEMENT and list(index.values()) == [1]:
        return next(iter(index))
    return 0


def _leaves(graph: Graph, linear: Linear, depth: int = 3) -> Iterator[int]:
    """The terms of a short row, looking through sums and extremes."""
    for node in linear[0] if len(linear[0]) < 8 else ():
        if graph.operation[node] not in (ops.SUM, ops.EXCESS, ops.MAXIMUM, ops.MINIMUM):
            yield node
        elif depth:
            inner = dict.fromkeys((*graph.sum[node][0], *graph.arguments[node][:8]), 1)
            yield from _leaves(graph, (inner, 0), depth - 1)


def _identities(graph: Graph, members: set[int], found: list[Arc]) -> dict[int, int]:
    """The label that stands for each member, where both go with the same quantity."""
    by_member: dict[int, Counter[int]] = defaultdict(Counter)
    by_label: dict[int, Counter[int]] = defaultdict(Counter)
    forwards = len({(a.later, a.label) for a in found}) <= len({(a.later, a.member) for a in found})
    for arc in found:
        own, other = (arc.earlier, arc.later) if forwards else (arc.later, arc.earlier)
        by_member[arc.member][own] += 1
        by_label[other][arc.label] += 1
    seen = set()
    for penalty in graph.penalties if any(op == ops.ELEMENT for op in graph.operation) else ():
        leaves = list(_leaves(graph, graph.sum[penalty]))
        for node in leaves:
            if (member := selection(graph, node)) in members:
                by_member[member].update(n for n in leaves if graph.free(n) and n != member)
                array, offset = graph.arguments[node], graph.sum[node][1]
                if (id(array), offset) not in seen:
                    seen.add((id(array), offset))
                    for label, entry in enumerate(array, -offset):
                        by_label[entry][label] += 1
    identities = {}
    for member, quantities in by_member.items():
        known = [quantity for quantity, _ in quantities.most_common() if quantity in by_label]
        if known:
            identities[member] = by_label[known[0]].most_common(1)[0][0]
    return identities


def _followed(graph: Graph, members: list[int]) -> int | None:
    """The first member's label, if the model walks along the members as successors."""
    steps = [
        node
        for node, array in enumerate(graph.arguments)
        if len(array) == len(members)
        and (index := selection(graph, node))
        and graph.arguments[index] is array
        and array == members
    ]
    return -graph.sum[steps[0]][1] if 2 * len(steps) >= len(members) else None


def _circuit(
    members: list[int], values: list[int], repeated: int | None, identities: dict[int, int]
) -> tuple[list[int], list[int]] | None:
    """Members and their labels, if the identities leave no doubt but for the depot."""
    known = {member: identities[member] for member in members if member in identities}
    spare = sorted(set(values) - set(known.values()))
    unknown = [member for member in members if member not in known]
    if len(known) + len(spare) != len(values) or 2 * len(known) < len(members):
        return None
    if repeated is not None:
        if unknown or spare != [repeated]:
            return None
        return [NOBODY] * len(members) + members, spare * len(members) + [*known.values()]
    if len(unknown) != len(spare):
        return None
    return unknown + list(known), spare + list(known.values())


def arrange(graph: Graph, notes: list[Distinct], checks: set[int]) -> list[Arrangement]:
    """Disjoint arrangements. An array that one of them indexes is left to follow from it."""
    notes = [note for note in notes if _eligible(graph, note)]
    candidates = {member for note in notes for member in note.members}
    found_arcs = [
        arc for arc in arcs(graph, candidates) if arc.earlier and arc.penalty not in checks
    ]
    identities = _identities(graph, candidates, found_arcs)
    followers: dict[int, set[int]] = defaultdict(set)
    for arc in found_arcs:
        followers[arc.member].add(arc.later)
    indexed: dict[int, dict[int, int]] = defaultdict(dict)
    for node, array in enumerate(graph.arguments):
        if array and (index := selection(graph, node)):
            indexed[index][id(array)] = node
    arrangements, taken = [], set[int]()

    def rank(note: Distinct) -> tuple[bool, int]:
        uses = sum(len(indexed.get(each, ())) + (each in followers) for each in note.members)
        return note.shape == ops.SEQUENCE, -uses

    for note in sorted(notes, key=rank):
        inputs = list(filter(graph.free, note.members))
        if not taken.isdisjoint(note.members) or not (found := _shape(graph, note, identities)):
            continue
        shape, members, labels = found
        for index, member in enumerate(members):
            if member != NOBODY and not graph.free(member):
                members[index] = graph.input(((graph.low[member], graph.low[member]),))
        forbidden = graph.input(((0, len(members)),))
        graph.require(term(forbidden))
        graph.reserved.update(members, [forbidden])
        for penalty in note.penalties:
            graph.drop(penalty)
        arrangements.append(Arrangement(shape, members, labels, forbidden, note.repeated))
        elements = {key: node for each in inputs for key, node in indexed.get(each, {}).items()}
        taken.update(inputs, *(followers.get(each, ()) for each in inputs))
        for node in elements.values():
            taken.update(filter(graph.free, graph.arguments[node]))
    return arrangements


def _eligible(graph: Graph, note: Distinct) -> bool:
    """Whether the members are different inputs and constants, with few values to spare."""
    inputs = list(filter(graph.free, note.members))
    if len(inputs) < 2 or len(set(note.members)) < len(note.members):
        return False
    if any(graph.low[m] < graph.high[m] for m in {*note.members} - {*inputs}):
        return False
    domain = union(pair for member in inputs for pair in graph.domains[member])
    return size_of(domain) <= 2 * len(note.members) + 1


def _shape(
    graph: Graph, note: Distinct, identities: dict[int, int]
) -> tuple[int, list[int], list[int]] | None:
    members = list(note.members)
    inputs = list(filter(graph.free, members))
    constants = [graph.low[member] for member in members if not graph.free(member)]
    if len(set(constants)) < len(constants):
        return None
    if note.shape != ops.SEQUENCE:
        return note.shape, members, list(range(note.first, note.first + len(members)))
    values = values_of(union(pair for member in inputs for pair in graph.domains[member]))
    everything = sorted({*values, *constants})
    if note.repeated is None and (first := _followed(graph, members)) is not None:
        identities = {member: label for label, member in enumerate(members, first)}
    if circuit := _circuit(members, everything, note.repeated, identities):
        return ops.CIRCUIT, *circuit
    labels = sorted(set(values) - set(constants))
    if note.repeated is not None and note.exact:  # Routes in one row, with a depot between them.
        labels = sorted(labels + [note.repeated] * (len(inputs) - len(labels)))
        return (ops.SEQUENCE, inputs, labels) if len(labels) == len(inputs) else None
    if note.repeated is not None or len(labels) < len(inputs):
        return None
    return ops.SEQUENCE, inputs + [NOBODY] * (len(labels) - len(inputs)), labels
