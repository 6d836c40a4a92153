"""Bins, however the model writes them: sums that agree on each item's weight.

An item is a set of the formula's literals, its places, of which one must be true.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fzn_bee.compiler.formula import Formula
from fzn_bee.constraints.booleans import AtMostOne, Or
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms, extent, normal_form
from fzn_bee.model.records import Domain

SHORTEST_SUM = 4


class Bin(NamedTuple):
    """The weights of the true literals fit in it."""

    weights: dict[int, int]
    capacity: int
    rooms: list[Int]
    """They are also at most each of these, such as its load."""


class Dimension(NamedTuple):
    """Bins that agree on the weights, and the items, which are numbered in the model's order."""

    bins: list[Bin]
    weights: dict[int, int]
    places: dict[int, tuple[int, int]]
    """For a literal, its item and its bin. An item may have more places, in none of the bins."""
    items: list[list[int]]

    def demand(self) -> float:
        """How many times the items fill the largest bin."""
        largest = max(1, *[each.capacity for each in self.bins])
        return min(sum(self.weights.values()), largest * len(self.bins)) / largest

    def within(self, p: Problem, domains: list[Domain]) -> "Dimension":
        """With the capacities that these domains of the model's variables leave."""
        declared = {x.root: (x, domain) for x, domain in zip(p.declared, domains, strict=True) if x}

        def greatest(room: Int) -> int:
            x, domain = declared.get(room.root) or (room, ((room.lo, room.hi),))
            ends = [(end - x.offset) // x.scale for end in (domain[0][0], domain[-1][1])]
            return room.lo if room.fixed else max(room.scale * end + room.offset for end in ends)

        capacities = [min(each.capacity, *map(greatest, each.rooms)) for each in self.bins]
        pairs = zip(self.bins, capacities, strict=True)
        return self._replace(bins=[each._replace(capacity=capacity) for each, capacity in pairs])


def tightest_dimension(formula: Formula) -> Dimension | None:
    """Of those that have several bins, the one that needs most."""
    bins = [each for each in _bins(formula) if each.weights]
    bins.sort(key=lambda each: -len(each.weights))
    items = _items(formula) if len(bins) > 1 else []
    owners = {literal: i for i, item in reversed([*enumerate(items)]) for literal in item}
    found: list[Dimension] = []
    having: dict[int, list[Dimension]] = defaultdict(list)
    for each in bins:
        own = {owners[literal]: literal for literal in each.weights if literal in owners}
        known = next((having[item] for item in own if item in having), [])
        dimension = next((other for other in known if _agrees(other, each, own)), None)
        if dimension is None:
            found.append(dimension := Dimension([], {}, {}, items))
        for item, literal in own.items():
            if item not in dimension.weights:
                dimension.weights[item] = each.weights[literal]
                having[item].append(dimension)
            dimension.places[literal] = item, len(dimension.bins)
        dimension.bins.append(each)
    packings = [_with_choices(each) for each in found if len(each.bins) > 1]
    return max([each for each in packings if each.weights], key=Dimension.demand, default=None)


def _with_choices(dimension: Dimension) -> Dimension:
    """Without the items that are in one bin only, as the literal that closes that bin is."""
    counts = Counter(item for item, _ in dimension.places.values())
    return dimension._replace(
        weights={item: weight for item, weight in dimension.weights.items() if counts[item] > 1},
        places={lit: place for lit, place in dimension.places.items() if counts[place[0]] > 1},
    )


def _agrees(dimension: Dimension, new: Bin, own: dict[int, int]) -> bool:
    weights = dimension.weights
    return all(
        literal not in dimension.places and weights.get(item) in (None, new.weights[literal])
        for item, literal in own.items()
    )


def _bins(formula: Formula) -> Iterator[Bin]:
    """They are read from the model, since simplifying may make like bins differ."""
    enc, integer, model = formula.encoder, formula.problem.integer, formula.blueprint.model
    for name, args, *_ in model.constraints:
        if name in ("int_lin_le", "int_lin_eq") and len(args[0]) >= SHORTEST_SUM:
            terms, constant = normal_form(list(zip(args[0], map(integer, args[1]), strict=True)))
            for sign in (1, -1) if name == "int_lin_eq" else (1,):
                yield _of_sum(enc, [(sign * c, x) for c, x in terms], sign * (args[2] - constant))
        elif name == "bee_bin_packing_load":
            held = _by_value(enc, zip(map(integer, args[1]), args[2], strict=True))
            for number, load in enumerate(args[0], args[3]):
                yield _limited(held[number], model.variables[load].domain[-1][1], integer(load))
        elif name == "bee_cumulative" and all(integer(v).hi == integer(v).lo == 1 for v in args[1]):
            tasks = [(integer(s), integer(r).lo) for s, r in zip(args[0], args[2], strict=True)]
            held = _by_value(enc, [task for task in tasks if task[0].size <= 2 * len(tasks)])
            for weights in held.values():
                yield _limited(weights, integer(args[3]).hi, integer(args[3]))


def _by_value(enc: Encoder, items: Iterable[tuple[Int, int]]) -> dict[int, Counter[int]]:
    """From integers and their weights: for each value, the weights of the literals that say so."""
    held: dict[int, Counter[int]] = defaultdict(Counter)
    for x, weight in items:
        for value in x.values() if weight > 0 else ():
            held[value][enc.eq(x, value)] += weight
    return held


def _limited(weights: dict[int, int], capacity: int, limit: Int) -> Bin:
    fixed = weights.pop(TRUE, 0)
    return Bin(weights, capacity - fixed, [limit.view(1, -fixed)])


def _of_sum(enc: Encoder, terms: Terms, bound: int) -> Bin:
    weights = {
        enc.eq(x, x.hi if coefficient > 0 else x.lo): abs(coefficient) * (x.hi - x.lo)
        for coefficient, x in terms
        if x.size == 2
    }
    capacity = bound - extent(terms)[0]
    rooms = [x.view(-c, capacity + min(c * x.lo, c * x.hi)) for c, x in terms if x.size > 2]
    return Bin(weights, capacity, rooms)


def _items(formula: Formula) -> list[list[int]]:
    """A literal belongs to the first that has it, so those likeliest to be items come first."""
    enc, templates = formula.encoder, formula.problem.templates
    integers = [x for x, coded in enc.coded.items() if len(coded.direct) + 2 >= x.size > 1]
    integers.sort(key=lambda x: x.tag)
    groups = [t.lits for t in templates if type(t) is AtMostOne and t.exact]
    groups += [t.lits for t in templates if type(t) is Or and t.out == TRUE and len(t.lits) > 2]
    items = [[enc.eq(x, value) for value in x.values()] for x in integers]
    items += [[enc.literal(literal) for literal in group] for group in groups]
    return sorted(items, key=lambda item: len(item) == 2)
