"""Bins, however the model writes them: sums that agree on each item's weight.

An item is a set of the formula's literals, its places, of which one must be true.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fzn_bee.compiler.formula import Formula
from fzn_bee.constraints.booleans import AtMostOne, Or
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.sums import Terms, extent, normal_form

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

    def demand(self) -> int:
        """How many times the items fill the largest bin."""
        return sum(self.weights.values()) // max(1, *[each.capacity for each in self.bins])


def tightest_dimension(formula: Formula) -> Dimension | None:
    """The one that needs most bins, if any needs several."""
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
    return max([each for each in packings if each.demand()], key=Dimension.demand, default=None)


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
                fixed, capacity = held[number].pop(TRUE, 0), model.variables[load].domain[-1][1]
                yield Bin(held[number], capacity - fixed, [integer(load).view(1, -fixed)])
        elif name == "bee_cumulative" and all(integer(v).hi == integer(v).lo == 1 for v in args[1]):
            tasks = [(integer(s), integer(r).lo) for s, r in zip(args[0], args[2], strict=True)]
            held = _by_value(enc, [task for task in tasks if task[0].size <= 2 * len(tasks)])
            for weights in held.values():
                yield Bin(weights, integer(args[3]).hi - weights.pop(TRUE, 0), [])


def _by_value(enc: Encoder, items: Iterable[tuple[Int, int]]) -> dict[int, Counter[int]]:
    """From integers and their weights: for each value, the weights of the literals that say so."""
    held: dict[int, Counter[int]] = defaultdict(Counter)
    for x, weight in items:
        for value in x.values() if weight > 0 else ():
            held[value][enc.eq(x, value)] += weight
    return held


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
