"""Runs the passes, and lays the graph out in flat arrays for the kernel."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain

from fzn_bee.local import operations as ops
from fzn_bee.local.building import chains, choices, costs, least_bounds, rows, sequences
from fzn_bee.local.building.arrangements import NOBODY, Arrangement, arrange
from fzn_bee.local.building.disjunctions import recover_disjunctions
from fzn_bee.local.building.graph import Graph, Tally, depths
from fzn_bee.local.building.translation import Translation
from fzn_bee.model.records import Model, values_of
from fzn_bee.native import Words


def words(values: Iterable[int]) -> Words:
    """An array with a spare entry, since compiled code takes no empty one."""
    return array("q", [*values, 0])


def _flattened(lists: list[list[int]]) -> tuple[Words, Words]:
    """Where each list starts, and their entries."""
    return words(accumulate(map(len, lists), initial=0)), words(chain.from_iterable(lists))


def _reachable(sources: list[list[int]], roots: Iterable[int], known: set[int]) -> set[int]:
    pending = [root for root in roots if root not in known]
    found = known.union(pending)
    while pending:
        for source in sources[pending.pop()]:
            if source not in found:
                found.add(source)
                pending.append(source)
    return found


def _recover(translation: Translation) -> tuple[list[Arrangement], list[sequences.Succession]]:
    """Finds the model's structure, and derives the inputs that follow from others."""
    graph = translation.graph
    recover_disjunctions(graph)
    choices.merge_booleans(graph)
    successions = sequences.add_predecessors(graph, translation.globals, translation.objective)
    notes = translation.globals.distinct
    notes = notes + choices.distinct_by_counts(graph) + choices.distinct_by_pairs(graph)
    checks = rows.linearise(graph, {member for note in notes for member in note.members})
    arrangements = arrange(graph, notes, checks) if notes else []
    graph.reserved.discard(NOBODY)
    along_arcs = chains.gather(graph, arrangements, checks)
    for succession in successions:
        succession.share_machines(graph)
    rows.count_selections(graph)
    least_bounds.solve_equations(graph, checks)
    renamed = {node for v in translation.globals.precedence[1] for node in translation.values[v][0]}
    least_bounds.derive_bounds(graph, translation.objective, checks, along_arcs, renamed)
    return arrangements, successions


class Layout:
    """Arrays by node, unless they say otherwise. Raises `Unsupported`."""

    def __init__(self, model: Model, relabel: bool) -> None:
        translation = Translation(model, relabel)
        self.graph = graph = translation.graph
        self.objective = translation.objective
        self.precedence = translation.globals.precedence
        self.arrangements, self.successions = _recover(translation)
        leaves = costs.objective_terms(graph, self.objective)
        prices = costs.value_costs(graph, leaves)
        set_ups = {s.members[0]: s.set_ups for s in self.successions if s.set_ups is not None}
        self.arc_costs = [
            set_ups[each.members[0]]
            if each.members[0] in set_ups
            else costs.arc_costs(graph, each, leaves, prices)
            for each in self.arrangements
        ]
        self.goals = costs.add_goals(graph, leaves)
        self.views = [
            (graph.node((terms, 0)), 1, constant)
            if len(terms) != 1
            else (*next(iter(terms.items())), constant)
            for terms, constant in translation.values
        ]
        """For each variable of the model a node, a factor and an offset."""
        self.operation, self.low, self.high = map(words, (graph.operation, graph.low, graph.high))
        self.low.pop()
        self.constant = words(constant for _, constant in graph.sum)
        self.term_start, self.terms = _flattened(
            [[*chain.from_iterable(terms.items())] for terms, _ in graph.sum]
        )
        self.pool = words(())
        """Arguments, data and tables, each shared one once."""
        self._pooled: dict[int, tuple[int, Sequence[int]]] = {}
        for node, domain in graph.domains.items():
            graph.data[node] = [*chain.from_iterable(domain)]
        self.argument_start = words(map(self._place, graph.arguments))
        self.argument_count = words(map(len, graph.arguments))
        self.data_start = words(map(self._place, graph.data))
        self.data_count = words(map(len, graph.data))
        live = self._schedule(graph)
        self._connect(graph, live)
        self._weigh(graph)
        self._list_inputs(graph, live, prices)

    def _place(self, values: Sequence[int]) -> int:
        if id(values) not in self._pooled:
            self._pooled[id(values)] = len(self.pool), values
            self.pool.extend(values)
        return self._pooled[id(values)][0]

    def _schedule(self, graph: Graph) -> list[int]:
        """Gives levels to the nodes that the search needs, and lists those only answers need."""
        size, sources = len(graph.low), graph.sources(routes=True)
        depth = depths(graph.sources(routes=False) if self.arrangements else sources)
        costly = _reachable(sources, [self.objective], set())
        shown = _reachable(sources, (node for node, _, _ in self.views), set())
        # Only the evaluator can follow a cycle or a tally.
        kept = [
            node
            for node in shown
            if node < size
            and (graph.ordered(node) or graph.operation[node] == ops.COUNT)
            and not graph.indicated(node)
        ]
        live = _reachable(sources, [*graph.penalties, *self.goals.amounts, *kept], costly)
        nodes = [node for node in range(size) if node in live]
        stages = sorted({(node not in costly, depth[node]) for node in nodes})
        levels = {stage: level for level, stage in enumerate(stages)}
        self.level = words(
            levels[n not in costly, depth[n]] if n in live else -1 for n in range(size)
        )
        self.levels, self.objective_levels = len(stages), sum(not late for late, _ in stages)
        idle = (node for node in shown - live if node < size and node not in graph.domains)
        self.idle = words(sorted(idle, key=depth.__getitem__))
        return nodes

    def _connect(self, graph: Graph, live: list[int]) -> None:
        """Readers are pairs of a node and a coefficient. A tally has the first value, the number
        of values, where their nodes are in the pool, and a weight."""
        readers: list[list[int]] = [[] for _ in graph.low]
        for node in live:
            for source, coefficient in graph.sum[node][0].items():
                readers[source] += node, coefficient
            if graph.operation[node] not in (ops.COUNT, ops.ELEMENT):
                for source in graph.arguments[node]:
                    readers[source] += node, 0
        self.reader_start, self.readers = _flattened(readers)
        tallies = list(graph.tallies)
        for source, known in graph.indicators.items():
            values = range(min(known), max(known) + 1)
            tallies.append(Tally((source,), (1,), values.start, [known.get(v, 0) for v in values]))
        entries: list[list[int]] = [[] for _ in graph.low]
        for sources, weights, first, nodes in tallies:
            targets = [node if self.level[node] >= 0 else 0 for node in nodes]
            if any(targets):
                start = self._place(targets)
                for source, weight in zip(sources, weights, strict=True):
                    entries[source] += first, len(targets), start, weight
        self.tally_start, self.tallies = _flattened(entries)

    def _weigh(self, graph: Graph) -> None:
        """A penalty's unit weight is 1 over the size of a typical step in its value."""
        step = [1.0] * len(graph.low)
        for _, weights, _, nodes in graph.tallies:
            mean = sum(map(abs, weights)) / max(1, len(weights))
            for node in nodes:
                step[node] = max(1.0, mean)
        for node, (terms, _) in enumerate(graph.sum):
            operation = graph.operation[node]
            if operation in (ops.SUM, ops.EXCESS, ops.ABSOLUTE) and terms:
                sizes = sorted(abs(weight) * step[each] for each, weight in terms.items())
                step[node] = min(sizes[len(sizes) // 2], max(1, graph.high[node] - graph.low[node]))
            elif operation != ops.COUNT:
                step[node] = max(1.0, (graph.high[node] - graph.low[node]) ** 0.5)
        for amount, limit in zip(self.goals.amounts, self.goals.limits, strict=True):
            step[limit + 1] = 1.0 if self.goals.shared else step[amount]
        self.penalties = words(graph.penalties)
        self.unit = array("d", [0.0]) * len(step)
        for node in graph.penalties:
            self.unit[node] = 1 / step[node]

    def _list_inputs(self, graph: Graph, live: list[int], prices: dict[int, list[int]]) -> None:
        self.inputs = words(graph.domains)
        free = [node for node in live if graph.free(node)]
        self.owner, self.slot = words([ops.STILL] * len(graph.low)), words([0] * len(graph.low))
        """An input's ordering, and its index among the members or among the free inputs. A
        holder has -2 less its label's index, and the count of forbidden labels has -1."""
        movable = list(free)
        for number, each in enumerate(self.arrangements):
            slots = {member: index for index, member in enumerate(each.members) if member != NOBODY}
            movable += slots
            slots[each.forbidden] = -1
            slots |= {
                each.holders[k]: -2 - i for i, k in enumerate(each.labels) if k in each.holders
            }
            for node, slot in slots.items():
                self.owner[node], self.slot[node] = number, slot
        self.movable, self.free = words(movable), words(free)
        ranked, price_start = [], []
        for slot, node in enumerate(free):
            self.owner[node], self.slot[node] = ops.FREE, slot
            values = values_of(graph.domains[node]) if node in prices else []
            values.sort(key=lambda value: prices[node][value - graph.low[node]])
            ranks = {value: rank for rank, value in enumerate(values)}
            span = range(graph.low[node], graph.high[node] + 1) if values else ()
            ranked.append(values)
            price_start.append(self._place([ranks.get(value, len(values)) for value in span]))
        self.ranked_start, self.ranked = _flattened(ranked)
        """For each free input, its values from the cheapest, if the objective prices them."""
        self.rank_start = words(price_start)
        """Where the pool has the rank of each of its values."""
        self.kin_start, self.kin_end = map(words, _arrays(graph, free))


def _arrays(graph: Graph, free: list[int]) -> tuple[list[int], list[int]]:
    """For each free input, where the run of those that seem to be of its array starts and ends."""
    kinds = [(graph.wide(node), graph.low[node], graph.high[node]) for node in free]
    cuts = [
        index
        for index in range(1, len(free))
        if kinds[index - 1] != kinds[index]
        and kinds[max(0, index - 4) : index].count(kinds[index - 1]) == min(4, index)
        and len(set(kinds[index : index + 4])) == 1
    ]
    runs = list(zip([0, *cuts], [*cuts, len(free)], strict=True))
    starts = [start for start, end in runs for _ in range(start, end)]
    return starts, [end for start, end in runs for _ in range(start, end)]
