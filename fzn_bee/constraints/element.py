"""Array access, functions of one integer given as tables, and membership of a constant set."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

from fzn_bee.constraints import equality
from fzn_bee.constraints.booleans import all_of, any_of, imply, tie
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Function, State, Template, both_ways, value_of
from fzn_bee.core.integers import Int, intersect
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options
from fzn_bee.model.records import Domain, interval, union

FEW_VALUES = 20_000
"""The result keeps only its options' values if they have no more than this in all."""


class Lookup(Template):
    """`result = table[index]`; the index's domain is within the table's keys. Domain consistent."""

    __slots__ = ("index", "result", "table")
    costly = True

    def __init__(self, index: Int, table: dict[int, int], result: Int) -> None:
        super().__init__()
        self.index, self.table, self.result = index, table, result

    def integers(self) -> Sequence[Int]:
        return self.index, self.result

    def _entries(self) -> dict[int, int]:
        if len(self.table) != self.index.size:
            self.table = {key: self.table[key] for key in self.index.values()}
        return self.table

    def simplify(self, p: Problem) -> None:
        index, result, table = self.index, self.result, self._entries()
        image = set(table.values())
        p.keep(result, image)
        if result.size < len(image):
            p.keep(index, [key for key, value in table.items() if value in result])
        elif result.fixed:
            self.alive = False

    def decompose(self, p: Problem) -> None:
        """A monotone table only equates order literals; a linear one is a view."""
        table, result = self._entries(), self.result
        p.keep(result, table.values())
        entries = sorted(table.items())
        rises = [(key - k, value - v) for (k, v), (key, value) in pairwise(entries)]
        if not p.rules or not rises:
            return
        run, rise = rises[0]
        if rise and all(dv * run == rise * dk for dk, dv in rises):
            key, value = entries[0]
            p.unify(self.index.view(rise, -rise * key), result.view(run, -run * value))
            self.alive = False
        elif all(dv >= 0 for _, dv in rises) or all(dv <= 0 for _, dv in rises):
            for (_, before), (key, value) in pairwise(entries):
                if value != before:
                    literal = p.ge(self.index, key)
                    side = p.ge if value > before else p.le
                    p.equate(literal, side(result, value, literal))
            self.alive = False
        else:
            for key in table:
                p.eq(self.index, key)
            if result.tested:
                for value, keys in self._classes().items():
                    if len(keys) == 1:
                        p.equate(p.eq(result, value), p.eq(self.index, keys[0]))

    def _classes(self) -> dict[int, list[int]]:
        classes: dict[int, list[int]] = {}
        for key, value in self._entries().items():
            classes.setdefault(value, []).append(key)
        return classes

    def signature(self) -> tuple[Hashable, Int]:
        return (self.index.identity, *self._entries().items()), self.result

    def estimate(self, options: Options) -> int:
        return 2 * self.index.size + self.result.size

    def encode(self, enc: Encoder) -> None:
        result, classes = self.result, self._classes()
        tested = result.tested
        for value, keys in classes.items():
            chosen = [enc.eq(self.index, key) for key in keys]
            if tested or value not in result:
                sides = [enc.eq(result, value)]
            else:
                sides = [enc.ge(result, value), enc.le(result, value)]
            if sides != chosen:
                for side in sides:
                    if side != TRUE:
                        enc.clauses += [(-literal, side) for literal in chosen]
                enc.add(*[-side for side in sides], *chosen)

    def linearise(self, rows: Rows) -> None:
        index, result = self.index, self.result
        if result.tested:
            for value, keys in self._classes().items():
                chosen = [(1, rows.eq(index, key)) for key in keys]
                rows.equal([*chosen, (-1, rows.eq(result, value))], 0)
        else:
            chosen = [(value, rows.eq(index, key)) for key, value in self._entries().items()]
            rows.equal([*chosen, (-1, result)], 0)


def post_lookup(p: Problem, index: Int, table: dict[int, int], result: Int) -> None:
    """Post `result = table[index]`, which confines the index to the table's keys."""
    p.keep(index, table)
    p.post(Lookup(index, {key: table[key] for key in index.values()}, result))


class Element(Function):
    """`result = options[index]`; the index's domain is within the keys."""

    __slots__ = ("index", "options")
    costly = True

    def __init__(self, index: Int, options: dict[int, Int], result: Int) -> None:
        super().__init__(result)
        self.index, self.options = index, options

    def integers(self) -> Sequence[Int]:
        return [self.index, self.result, *self.options.values()]

    def normalise(self, p: Problem) -> None:
        if len(self.options) != self.index.size:
            self.options = {key: self.options[key] for key in self.index.values()}

    def simplify(self, p: Problem) -> None:
        self.normalise(p)
        result = self.result
        low, high = result.lo, result.hi
        possible = [
            key
            for key, x in self.options.items()
            if (x.lo in result if x.lo == x.hi else x.lo <= high and low <= x.hi)
            and (low < high or low in x)
        ]
        if len(possible) < len(self.options):
            p.keep(self.index, possible)
            self.normalise(p)
        p.between(result, *(self._guarded_reach(p) if len(self.options) == 2 else self.reach()))
        self.normalise(p)  # the result may share the index's root
        options = self.options.values()
        if self.index.fixed:
            self.alive = False
            p.unify(result, *options)
        elif all(x.lo == x.hi for x in options):
            self.alive = False
            post_lookup(p, self.index, {key: x.lo for key, x in self.options.items()}, result)

    def _guarded_reach(self, p: Problem) -> tuple[int, int]:
        """In `if x > 3 then x else 0`, the first option is chosen only above 3."""
        ends = []
        for key, x in self.options.items():
            literal, low, high = p.eq(self.index, key), x.root.lo, x.root.hi
            for root, value, direct, sign in p.meanings.get(abs(literal), ()):
                if root is x.root and not direct and low < value <= high:
                    low, high = (value, high) if sign * literal > 0 else (low, value - 1)
            ends += [x.scale * low + x.offset, x.scale * high + x.offset]
        return min(ends), max(ends)

    def decompose(self, p: Problem) -> None:
        self.normalise(p)
        index, result, options = self.index, self.result, self.options.values()
        for key in self.options:
            p.eq(index, key)
        if p.rules and (result.fixed or result.root is index.root):  # the index gives the result
            self.alive = False
            for key, x in self.options.items():
                own = (key - index.offset) // index.scale
                value = result.lo if result.fixed else result.scale * own + result.offset
                imply(p, p.eq(index, key), p.eq(x, value))
        elif p.rules and self.result.size > 2 and sum(x.size for x in options) <= FEW_VALUES:
            self.image = union(part for x in options for part in x.cover())
            p.restrict(self.result, self.image)

    def signature(self) -> tuple[Hashable, Int]:
        options = [(key, x.identity) for key, x in self.options.items()]
        return (self.index.identity, *options), self.result

    def output(self) -> int:
        root = self.result.root
        if self.index.root is root or any(x.root is root for x in self.options.values()):
            return 0
        return super().output()

    def reach(self) -> tuple[int, int]:
        options = self.options.values()
        return min([x.lo for x in options]), max([x.hi for x in options])

    def rising(self) -> list[int]:
        index, tags = self.index, [x.signed_tag for x in self.options.values()]
        if index.size == 2:  # a product with a Boolean is monotone in it
            first, last = self.options[index.lo], self.options[index.hi]
            if first.hi <= last.lo or last.hi <= first.lo:
                return [*tags, index.signed_tag if first.hi <= last.lo else -index.signed_tag]
        return tags + both_ways([index])

    def evaluate(self, state: State) -> int:
        return value_of(self.options[value_of(self.index, state)], state)

    def estimate(self, options: Options) -> int:
        limit, size = options.tuning.order_values, self.result.size
        sides = (self.floor is not None) + (self.ceiling is not None)
        wide = size.bit_length() * (1 if sides == 2 else 7)
        return sides * sum(
            min(size, x.size) if max(size, x.size) <= limit or x.fixed else wide
            for x in self.options.values()
        )

    def encode(self, enc: Encoder) -> None:
        floor, ceiling = self.floor, self.ceiling
        if floor is ceiling is None:
            return
        for key, x in self.options.items():
            chosen = enc.eq(self.index, key)
            if floor is ceiling and floor is not None:
                _equal_if(enc, chosen, x, floor)
                continue
            if floor is not None:
                _at_most_if(enc, chosen, floor, x)
            if ceiling is not None:
                _at_most_if(enc, chosen, x, ceiling)
        if len(self.options) == 2:
            self._encode_either(enc)

    def _encode_either(self, enc: Encoder) -> None:
        """What holds of both options holds of the result, whichever is chosen."""
        first, last = self.options.values()
        if max(first.size, last.size, self.result.size) > enc.tuning.order_values:
            return
        for sign, limit in ((1, self.floor), (-1, self.ceiling)):
            low, high = sorted((first.view(sign, 0), last.view(sign, 0)), key=lambda x: x.hi)
            if limit is not None and low.hi <= high.lo:
                _at_most_if(enc, TRUE, limit.view(sign, 0), high)

    def lazy_cost(self) -> int:
        options = self.options.values()
        if all(x.tested for x in (self.result, *options)) and self.result.size > 2:
            return 0  # the options name things, of which bounds say little
        fitting = fits([(1, x) for x in (self.result, *options)])
        return 4 * len(options) * max(1, len(self.limits())) if fitting else 0

    def delegate(self, theory: Theory) -> None:
        chosen = [theory.enc.eq(self.index, key) for key in self.options]
        for sign, limit in self.limits():
            for literal, x in zip(chosen, self.options.values(), strict=True):
                theory.at_most(literal, [(sign, limit), (-sign, x)], 0)
            options = [x.view(sign, 0) for x in self.options.values()]
            theory.choose(limit.view(sign, 0), options, chosen)

    def linearise(self, rows: Rows) -> None:
        """A limit is within the chosen option's bounds, and near each option unless it is not."""
        chosen = [(x, rows.eq(self.index, key)) for key, x in self.options.items()]
        for sign, limit in self.limits():
            tops = [(-max(sign * x.lo, sign * x.hi), literal) for x, literal in chosen]
            rows.at_most([(sign, limit), *tops], 0)
            for i, (x, literal) in enumerate(chosen):
                if len(chosen) == 2 and not x.fixed:
                    gap = tops[1 - i][0] + min(sign * x.lo, sign * x.hi)
                    rows.at_most([(sign, limit), (-sign, x), (gap, -literal)], 0)
                elif not x.fixed:
                    rows.at_most([(sign, limit), (-sign, x)], 0, literal)


def _at_most_if(enc: Encoder, condition: int, x: Int, y: Int) -> None:
    if x.size <= 2:
        enc.add(-condition, enc.ge(y, x.lo))
        enc.add(-condition, -enc.ge(x, x.hi), enc.ge(y, x.hi))
    else:
        sums.at_most(enc, condition, [(1, x), (-1, y)], 0)


def _equal_if(enc: Encoder, condition: int, x: Int, y: Int) -> None:
    if x.fixed and y.tested:
        enc.add(-condition, enc.eq(y, x.lo))
    elif x.size <= 2 and y.size <= 2:
        _at_most_if(enc, condition, x, y)
        _at_most_if(enc, condition, y, x)
    else:
        terms, constant = sums.normal_form([(1, x), (-1, y)])
        equality.encode(enc, terms, -constant, condition, FALSE)


def post_element(p: Problem, index: Int, options: dict[int, Int], result: Int) -> None:
    """Post `result = options[index]`, which confines the index to the keys."""
    p.keep(index, options)
    p.post(Element(index, {key: options[key] for key in index.values()}, result))


def choose(p: Problem, condition: int, then: Int, otherwise: Int) -> Int:
    """An integer that equals one or the other."""
    result = p.new_int(interval(min(then.lo, otherwise.lo), max(then.hi, otherwise.hi)))
    post_element(p, p.bit(condition), {0: otherwise, 1: then}, result)
    return result


def post_member(p: Problem, x: Int, domain: Domain, when: int, unless: int) -> None:
    """Post that `when` puts `x` in a set, and `unless` outside it."""
    if p.find(when) == TRUE and p.find(unless) == FALSE:
        p.restrict(x, domain)
        return
    root, allowed = x.root, x.preimage(domain)
    inside = intersect(root.edges, allowed)
    outside = intersect(root.edges, [root.lo - 1, *inside, root.hi + 2])
    counts = [sum(edges[1::2]) - sum(edges[::2]) for edges in (inside, outside)]
    sign, edges = (1, inside) if counts[0] <= counts[1] else (-1, outside)
    ranges = [(edges[i], edges[i + 1] - 1) for i in range(0, len(edges), 2)]
    if min(counts) <= max(8, 2 * len(ranges)) and len(edges) + len(inside) > 4:
        ranges = [(v, v) for low, high in ranges for v in range(low, high + 1)]
    pieces = [
        p.eq(root, low) if low == high else all_of(p, (p.ge(root, low), p.le(root, high)))
        for low, high in ranges
    ]
    tie(p, when, unless, sign * any_of(p, pieces))
