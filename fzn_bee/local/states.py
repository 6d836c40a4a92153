"""Carries states between the model's variables and the kernel's inputs."""

from collections import defaultdict
from collections.abc import Mapping
from random import Random

from fzn_bee.local import operations as ops
from fzn_bee.local.building.arrangements import NOBODY, Arrangement
from fzn_bee.local.building.deadlines import orders_by_deadline
from fzn_bee.local.building.graph import Unsupported
from fzn_bee.local.building.layout import Layout
from fzn_bee.local.kernel import Walker
from fzn_bee.model.records import Domain


class NotSymmetric(Exception):
    """Relabelling a solution did not give one, so the precedence is more than symmetry breaking."""


def _within(domain: Domain, value: int) -> bool:
    return any(low <= value <= high for low, high in domain)


def _order(arrangement: Arrangement, inputs: Mapping[int, int]) -> list[int] | None:
    """The order in which the members have these values, if there is one."""
    members, size = arrangement.members, len(arrangement.members)
    indices = defaultdict(list)
    for index, label in enumerate(arrangement.labels):
        indices[label].append(index)
    try:
        held = [NOBODY if each == NOBODY else indices[inputs[each]].pop() for each in members]
    except (IndexError, KeyError):
        return None
    spare = [index for each in indices.values() for index in each]
    if arrangement.shape == ops.SEQUENCE:
        return [spare.pop() if label == NOBODY else label for label in held]
    if arrangement.repeated is not None:
        # Each route follows a copy of the depot, and the unused copies come last.
        order = []
        for start in (index for index in spare if members[index] != NOBODY):
            order.append(start)
            while members[order[-1]] != NOBODY:
                order.append(held[order[-1]])
        order += [index for index in spare if members[index] == NOBODY]
        return order[-1:] + order[:-1] if len(order) == size else None
    loops = [index for index in range(size) if held[index] == index]
    order = [index for index in range(size) if held[index] != index][:1]
    while order and held[order[-1]] != order[0]:
        order.append(held[order[-1]])
    if arrangement.shape == ops.SUBCIRCUIT:
        return [*order, size, *loops] if len(order) + len(loops) == size else None
    return order if len(order) == size else None


class States:
    """Knows the best solution, whoever found it."""

    def __init__(self, layout: Layout, walker: Walker) -> None:
        self._layout, self._walker = layout, walker
        self._graph = graph = layout.graph
        self._relaxed = {limit: graph.high[limit] for limit in layout.goals.limits}
        self._best: dict[int, int] | None = None
        self._in_kernel = False
        self.known = False
        """Whether there is a solution."""
        self.unreported = False
        """Whether the best is the kernel's, and `solution` has not given it."""
        self.overtaken = False
        """Whether a better solution has come from elsewhere since the last restart."""
        start = {node: min(ends, key=abs) for node, ends in _resting(layout)}
        for slot, node in enumerate(layout.free[:-1]):
            if layout.ranked_start[slot] < layout.ranked_start[slot + 1]:
                start[node] = layout.ranked[layout.ranked_start[slot]]
        self._first = walker.construct()
        self._load(start, self._first)
        if len(self._first) == 1 and walker.violations():
            self._try_deadlines()

    def _try_deadlines(self) -> None:
        """Takes another first order where that has less penalty."""
        layout, walker = self._layout, self._walker

        def penalty(order: list[int]) -> float:
            self._load({}, [order])
            return sum(layout.unit[node] * walker.value(node) for node in self._graph.penalties)

        if others := list(orders_by_deadline(self._graph, layout.arrangements[0])):
            self._first = [min([*self._first, *others], key=penalty)]
            self._load({}, self._first)

    def _load(self, inputs: dict[int, int], orders: list[list[int]]) -> None:
        if not self._walker.load(inputs | self._relaxed, orders):
            raise Unsupported("its quantities feed one another")

    def improved(self) -> None:
        """Notes that the kernel has kept a solution."""
        self.known = self.unreported = self._in_kernel = True

    def _best_inputs(self) -> dict[int, int] | None:
        if self._in_kernel:
            self._best, self._in_kernel = self._relabelled(self._walker.best_inputs()), False
        return self._best

    def _relabelled(self, inputs: dict[int, int]) -> dict[int, int]:
        """Renames values in the order of their first use, as the precedence wants."""
        chain, variables = self._layout.precedence
        views = [self._layout.views[variable] for variable in variables]
        names: dict[int, int] = {}
        among, renamed = set(chain), dict(inputs)
        for node, factor, offset in views:
            value = factor * inputs.get(node, 0) + offset
            if value in among and self._graph.free(node) and factor == 1:
                renamed[node] = (
                    names.setdefault(value, chain[min(len(names), len(chain) - 1)]) - offset
                )
                if not _within(self._graph.domains[node], renamed[node]):
                    raise NotSymmetric
            elif value in among:
                names.setdefault(value, chain[min(len(names), len(chain) - 1)])
        return renamed

    def solution(self) -> list[int] | None:
        """The values of the model's variables in the best solution, if it is new."""
        if not self.unreported or (inputs := self._best_inputs()) is None:
            return None
        self.unreported = False
        nodes = self._walker.evaluate(inputs | self._relaxed)
        chain, variables = self._layout.precedence
        if nodes is None:
            if variables:
                raise NotSymmetric
            return None
        values = [factor * nodes[node] + offset for node, factor, offset in self._layout.views]
        among = set(chain)
        firsts = list(dict.fromkeys(values[v] for v in variables if values[v] in among))
        if firsts != list(chain[: len(firsts)]) or nodes[self._layout.objective] > (
            self._walker.record() or 0
        ):
            raise NotSymmetric
        return values

    def suggest(self, values: Mapping[int, int]) -> dict[int, int]:
        """The inputs that these values of the model's variables decide."""
        graph, inputs, nodes = self._graph, {}, {}
        for variable, value in values.items():
            node, factor, offset = self._layout.views[variable]
            own = nodes[node] = (value - offset) // factor
            if node in graph.domains:
                if _within(graph.domains[node], own):
                    inputs[node] = own
            elif (pair := graph.indicated(node)) and pair[0] in graph.domains:
                if own and _within(graph.domains[pair[0]], pair[1]):
                    inputs[pair[0]] = pair[1]
                elif graph.low[pair[0]] == 0:
                    inputs.setdefault(pair[0], 0)
        for succession in self._layout.successions:
            inputs |= succession.inputs(graph, nodes)
        return inputs

    def adopt(self, inputs: dict[int, int], cost: int) -> None:
        """Takes another strategy's solution for the best."""
        self._best, self._in_kernel, self.known, self.unreported = inputs, False, True, False
        self.overtaken = True
        self._walker.set_record(max(-(1 << 62), min(cost, 1 << 62)))

    def restart(self) -> None:
        """Goes back to the best solution."""
        self.overtaken = False
        self.go_to(self._best_inputs() or {})

    def go_to(self, inputs: dict[int, int]) -> None:
        """Sets these inputs. An ordering that they do not give whole goes back to its first."""
        graph = self._graph
        constants = {
            node: graph.low[node]
            for node in graph.reserved
            if not graph.high[node] > graph.low[node]
        }
        orders = []
        for arrangement, first in zip(self._layout.arrangements, self._first, strict=True):
            order = _order(arrangement, inputs | constants) or first
            if arrangement.shape == ops.CIRCUIT and arrangement.repeated is None:
                start = order.index(first[0])
                order = order[start:] + order[:start]
            orders.append(order)
        self._load({node: value for node, value in inputs.items() if graph.free(node)}, orders)

    def tighten(self, attempt: int, random: Random) -> bool:
        """Sets goals that only a better solution meets. False if there are none."""
        goals, graph, walker = self._layout.goals, self._graph, self._walker
        amounts = [walker.value(node) for node in goals.amounts]
        if goals.shared:
            top = max(amounts) - 1
            if any(graph.low[node] > top for node in goals.amounts):
                return False
            limits = {limit: min(top, graph.high[limit]) for limit in goals.limits}
        else:
            used = [i for i, node in enumerate(goals.amounts) if amounts[i] > 0 >= graph.low[node]]
            if not used:
                return False
            closed = (used[-1], min(used[::-1], key=amounts.__getitem__), random.choice(used))[
                attempt % 3
            ]
            amounts[closed] = 0
            limits = {
                limit: graph.high[limit] if amount > 0 else 0
                for limit, amount in zip(goals.limits, amounts, strict=True)
            }
        return walker.load(limits, [])


def _resting(layout: Layout) -> list[tuple[int, list[int]]]:
    """Each free input, with the values of its domain's ranges that are nearest to 0."""
    graph = layout.graph
    return [
        (node, [max(low, min(0, high)) for low, high in domain])
        for node, domain in graph.domains.items()
        if graph.free(node)
    ]
