"""Ways to choose which decisions a neighbourhood sets free.

A gain needs related decisions to move together (Shaw, 1998). Each selector is one guess at what
relates them: their place in the model, their values, their constraints, a bin or a tour.
"""

from collections import deque
from collections.abc import Callable, Sequence

from fzn_bee.compiler.structure import Decision
from fzn_bee.search.scheduling.strategy import LARGEST_WEIGHT
from fzn_bee.search.state.compilation import Compilation

Selector = Callable[[int, Sequence[int]], set[int]]
"""From how many decisions to free and the current solution, to their positions in the set."""


class DecisionSet:
    """Some decisions, known by their position, and the selectors that suit them."""

    def __init__(
        self, compilation: Compilation, decisions: list[Decision], share: float | None = None
    ) -> None:
        self._structure = structure = compilation.structure
        self._random = compilation.context.random
        self._settings = compilation.context.settings.selectors
        self.decisions = decisions
        self.share = share
        """The share to free at first, if the modeller gave one. They are then freed at random."""
        self.variables = [decision.variable for decision in decisions]
        self.position = {decision.tag: i for i, decision in enumerate(decisions)}
        self.amounts = {i for i, decision in enumerate(decisions) if decision.amount}
        self.has_amounts = len(self.amounts) > self._settings.notable * len(decisions)
        self._circuits = {v: circuit for circuit in structure.circuits for v in circuit.successors}
        self.selectors: dict[str, Selector] = {"random": self._scattered}
        if share is None:
            self._add_selectors()

    def _add_selectors(self) -> None:
        settings, structure, half = self._settings, self._structure, len(self) / 2
        touring = sum(variable in self._circuits for variable in self.variables) > half
        self.selectors["blocks"] = self._paths if touring else self._blocks
        self.selectors["graph"] = self._connected
        if sum(decision.values > 2 for decision in self.decisions) > half:
            self.selectors["values"] = self._similar
        if touring and structure.nearest:
            self.selectors["strings"] = self._strings
        choices = [each.values for each in self.decisions if each.named and each.values > 2]
        if len(choices) > half and len(choices) > settings.items_a_bin * max(choices):
            self.selectors["bins"] = self._bins
        if len(structure.cost_terms) > settings.few_terms:
            self.selectors["costly"] = self._costly

    def __len__(self) -> int:
        return len(self.decisions)

    def select(self, selector: str, share: float, values: Sequence[int]) -> set[int]:
        """About this share of the decisions, and at least one."""
        count = int(share * len(self) + self._random.random())
        return self.selectors[selector](min(max(1, count), len(self)), values)

    def deciding(self, tag: int) -> list[int]:
        """The decisions that a tag stands for: itself, or those in a short constraint with it."""
        if tag in self.position:
            return [self.position[tag]]
        scopes = self._structure.scopes.get(tag, ())
        near = [[self.position[t] for t in scope if t in self.position] for scope in scopes]
        return next((found for found in near if 0 < len(found) <= self._settings.deciders), [])

    def _scattered(self, count: int, values: Sequence[int]) -> set[int]:
        return set(self._random.sample(range(len(self)), count))

    def _blocks(self, count: int, values: Sequence[int]) -> set[int]:
        """Runs of neighbours in the annotation's order, such as rows of a matrix."""
        return self._runs(range(len(self)), count)

    def _similar(self, count: int, values: Sequence[int]) -> set[int]:
        """Those with nearby values: a window of time, or the contents of some bins."""
        keys = [values[variable] + self._random.random() for variable in self.variables]
        return self._runs(sorted(range(len(keys)), key=keys.__getitem__), count)

    def _runs(self, order: Sequence[int], count: int) -> set[int]:
        random = self._random
        pieces = min(count, random.choice(self._settings.pieces))
        length = -(-count // pieces)
        starts = [random.randrange(len(order)) for _ in range(pieces)]
        if random.random() < self._settings.last_run:
            starts[0] = -length
        return {order[(start + i) % len(order)] for start in starts for i in range(length)}

    def _connected(self, count: int, values: Sequence[int]) -> set[int]:
        """Those around a random decision."""
        return self._walk(count, list(self.position), None)

    def _costly(self, count: int, values: Sequence[int]) -> set[int]:
        """Those around terms of the cost that could fall."""
        terms = self._structure.cost_terms
        costs = (abs(values[term.variable] - term.cheapest) * term.unit for term in terms)
        excess = [float(min(cost, LARGEST_WEIGHT)) for cost in costs]
        return self._walk(count, [term.tag for term in terms], excess if any(excess) else None)

    def _paths(self, count: int, values: Sequence[int]) -> set[int]:
        """Stretches of a tour."""
        places = {variable: i for i, variable in enumerate(self.variables)}
        free: set[int] = set()
        pieces = self._random.randint(1, self._settings.stretches)
        for variable in self._random.choices(list(self._circuits), k=pieces):
            for _ in range(count // pieces):
                free.update([places[variable]] if variable in places else [])
                successors, first = self._circuits[variable]
                variable = successors[values[variable] - first]
        return free | self._scattered(count - len(free), ())

    def _strings(self, count: int, values: Sequence[int]) -> set[int]:
        """Stretches of tours that pass near one another (Christiaens and Vanden Berghe, 2020)."""
        random, nearest = self._random, self._structure.nearest
        following = {v: nodes[values[v] - first] for v, (nodes, first) in self._circuits.items()}
        preceding = {after: before for before, after in following.items()}
        seed, longest = random.choice(list(nearest)), random.choice(self._settings.strings)
        chosen: set[int] = set()
        for variable in (seed, *nearest[seed]):
            if len(chosen) >= count:
                break
            length = min(random.randint(2, longest), max(2, count - len(chosen)))
            for _ in range(random.randrange(1, length)):  # the arc into the node is freed too
                variable = preceding.get(variable, variable)
            for _ in range(length):
                chosen.add(variable)
                variable = following[variable]
        free = {i for i, variable in enumerate(self.variables) if variable in chosen}
        return free or self._scattered(count, ())

    def _bins(self, count: int, values: Sequence[int]) -> set[int]:
        """All that have one of a few values, such as the items of two bins, or a share of those."""
        contents: dict[int, list[int]] = {}
        for i, variable in enumerate(self.variables):
            contents.setdefault(values[variable], []).append(i)
        bins, free = list(contents.values()), list[int]()
        self._random.shuffle(bins)
        if self._random.random() < self._settings.emptiest_bin:
            free += bins.pop(bins.index(min(bins, key=len)))
        for taken, items in enumerate(bins, bool(free)):
            if taken >= 2 and len(free) >= count:
                break
            free += items
        return set(self._random.sample(free, min(count, len(free))))

    def _walk(self, count: int, starts: list[int], weights: list[float] | None) -> set[int]:
        """Those that breadth-first walks through the constraints meet first."""
        random, scopes = self._random, self._structure.scopes
        free: set[int] = set()
        seen: set[int] = set()
        queue = deque(random.choices(starts, weights, k=random.randint(1, 2)))
        fan_out = random.choice(self._settings.fan_outs)
        for _ in range(self._settings.visits):
            if len(free) >= count:
                break
            tag = queue.popleft() if queue else random.choice(self.decisions).tag
            if tag in self.position:
                free.add(self.position[tag])
            own = scopes.get(tag)
            for scope in random.choices(own, k=self._settings.scopes) if own else ():
                picked = scope if len(scope) <= fan_out else random.choices(scope, k=fan_out)
                queue += [other for other in picked if other not in seen]
                seen.update(picked)
        return free | self._scattered(count - len(free), ())
