"""What the bins cost, and the way from a packing of them back to literals.

A bin's price is that of a step of the cost, without which propagation leaves the bin empty. So it
does not matter whether the model counts the bins in use, or takes the greatest.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from fzn_bee.compiler.linear.bins import Bin, Dimension
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms
from fzn_bee.lp.packing import Bins, Packing


class Step(NamedTuple):
    """A literal that adds to the cost."""

    rank: int
    literal: int
    price: int


FREE = Step(-1, 0, 0)


class _Priced(NamedTuple):
    """A free bin, or all those that one step pays for."""

    step: Step
    kind: Bins
    literals: dict[int, int]
    """By item."""


def steps_of(enc: Encoder, terms: Terms) -> list[Step]:
    """The terms' sum is their least, plus the prices of the steps that are true."""
    views = [x.view(coefficient, 0) for coefficient, x in terms]
    rises = [(x, low, high) for x in views for low, high in pairwise(sorted(x.values()))]
    return [Step(i, enc.ge(x, high), high - low) for i, (x, low, high) in enumerate(rises)]


def _vacancies(enc: Encoder, each: Bin, places: Container[int]) -> list[int]:
    """Literals that leave no room for any item."""
    lightest = min(each.weights.values())
    heavy = [lit for lit, weight in each.weights.items() if weight + lightest > each.capacity]
    closed = [enc.le(room, lightest - 1) for room in each.rooms]
    return closed + [literal for literal in heavy if literal not in places]


class Prices:
    """Tell it what each step spares, and then read `packing`."""

    def __init__(self, enc: Encoder, dimension: Dimension) -> None:
        self._dimension, self._weights = dimension, dimension.weights
        self._contents: list[dict[int, int]] = [{} for _ in dimension.bins]
        for literal, (item, number) in dimension.places.items():
            self._contents[number][item] = literal
        self._emptied = [{-literal for literal in own.values()} for own in self._contents]
        self._vacancies = [_vacancies(enc, each, dimension.places) for each in dimension.bins]
        self._strays = [
            (item, literal)
            for item in self._weights
            for literal in dimension.items[item]
            if dimension.places.get(literal, (None,))[0] != item
        ]
        """Places in no bin. MiniZinc drops the sum of a bin that cannot overflow."""
        self._stray_negations = {-literal for _, literal in self._strays}
        self._bin_steps: dict[int, tuple[int, Step]] = {}
        self._stray_steps: dict[int, tuple[int, Step]] = {}
        """For a bin, or a stray's negation: the step that spares least else, after how much."""

    def note(self, step: Step, spared: set[int]) -> None:
        """These literals are true unless the step is."""
        own = len(spared), step
        for number, emptied in enumerate(self._emptied):
            if emptied <= spared or not spared.isdisjoint(self._vacancies[number]):
                self._bin_steps[number] = min(own, self._bin_steps.get(number, own))
        for literal in spared & self._stray_negations:
            self._stray_steps[literal] = min(own, self._stray_steps.get(literal, own))

    @cached_property
    def _packed(self) -> dict[int, int]:
        """The weights of the items, but for those that can stray for nothing."""
        free = {item for item, literal in self._strays if -literal not in self._stray_steps}
        return {item: weight for item, weight in self._weights.items() if item not in free}

    @cached_property
    def _bins(self) -> list[_Priced]:
        found: list[_Priced] = []
        paid: dict[Step, list[tuple[int, dict[int, int]]]] = defaultdict(list)
        total = sum(self._packed.values())
        for number, each in enumerate(self._dimension.bins):
            capacity, literals = max(0, min(each.capacity, total)), self._contents[number]
            if number in self._bin_steps:
                paid[self._bin_steps[number][1]].append((capacity, literals))
            else:
                found.append(_Priced(FREE, Bins(capacity, 0), literals))
        for item, literal in self._strays:
            if item in self._packed:
                paid[self._stray_steps[-literal][1]].append((self._packed[item], {item: literal}))
        for step, parts in sorted(paid.items()):
            literals = {item: literal for _, own in parts for item, literal in own.items()}
            found.append(_Priced(step, Bins(sum(c for c, _ in parts), step.price), literals))
        return found

    @cached_property
    def packing(self) -> Packing:
        """Each solution packs these items, in bins whose steps are true."""
        return Packing(Counter(self._packed.values()), Counter(each.kind for each in self._bins))

    def placements(self, packed: Packing) -> Iterator[list[int]]:
        """Literals for a packing, with like bins in each order that models often ask for."""
        waiting: dict[int, list[int]] = defaultdict(list)
        for item in sorted(self._packed, reverse=True):
            waiting[self._packed[item]].append(item)
        filled = [
            (kind.capacity, [waiting[w].pop() for w, count in items for _ in range(count)])
            for kind, items in packed.filled.elements()
        ]
        yield self._placed(sorted(filled, key=lambda each: min(each[1])))
        filled.sort(key=lambda each: -sum(self._packed[item] for item in each[1]))
        yield self._placed(filled)

    def _placed(self, filled: list[tuple[int, list[int]]]) -> list[int]:
        """From capacities and their items. The cheapest bins of each capacity are used."""
        queues: dict[int, list[list[int]]] = defaultdict(list)
        for capacity, items in reversed(filled):
            queues[capacity].append(items)
        literals: list[int] = []
        unused: list[int] = []
        for step, kind, own in sorted(self._bins, key=lambda each: each.kind.price):
            if queues[kind.capacity]:
                literals += [own[item] for item in queues[kind.capacity].pop() if item in own]
            elif step is not FREE:
                unused.append(-step.literal)
        return literals + unused
