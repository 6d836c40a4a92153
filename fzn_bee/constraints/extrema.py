"""Maximum, and through negated views minimum and absolute value."""

from collections.abc import Hashable, Sequence

from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.linear import AtMost
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Function, State, value_of
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding import sums
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import Theory, fits
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options
from fzn_bee.model.records import interval, union

FEW_VALUES = 4096
"""The result keeps only its inputs' values if they have no more than this in all."""


class Maximum(Function):
    """`result` is the greatest of `xs`."""

    __slots__ = ("xs",)

    def __init__(self, xs: list[Int], result: Int) -> None:
        super().__init__(result)
        self.xs = xs

    def integers(self) -> Sequence[Int]:
        return [*self.xs, self.result]

    def simplify(self, p: Problem) -> None:
        result = self.result
        p.require(bool(self.xs))
        p.between(result, *self.reach())
        highest = result.hi
        for x in self.xs:
            p.at_most(x, highest)
        if result.hi < highest:  # it shares a root with an input
            return
        leader = max(self.xs, key=lambda x: x.lo)
        rivals = [x for x in self.xs if x.hi > leader.lo and x is not leader]
        contenders = {x.identity: x for x in (leader, *rivals) if x.hi >= result.lo}
        xs = self.xs = list(contenders.values())
        p.require(bool(xs))
        self.alive = False
        if len(xs) == 1:
            p.unify(xs[0], result)
        elif result.identity in contenders:
            for x in xs:
                p.post(AtMost([(1, x), (-1, result)], 0))
        elif result.fixed:
            p.post(Or([p.ge(x, result.lo) for x in xs]))
        elif result.hi == result.lo + 1 == leader.lo + 1:
            p.post(Or([p.ge(x, result.hi) for x in xs], p.ge(result, result.hi)))
        else:
            self.alive = True

    def decompose(self, p: Problem) -> None:
        p.require(bool(self.xs))
        values = sum(x.size for x in self.xs)
        if p.rules and values <= FEW_VALUES and 2 * values < self.result.size:
            self.image = union(part for x in self.xs for part in x.cover())
            p.restrict(self.result, self.image)

    def signature(self) -> tuple[Hashable, Int]:
        return frozenset(x.identity for x in self.xs), self.result

    def output(self) -> int:
        return 0 if any(x.root is self.result.root for x in self.xs) else super().output()

    def reach(self) -> tuple[int, int]:
        return max([x.lo for x in self.xs]), max([x.hi for x in self.xs])

    def rising(self) -> list[int]:
        return [x.signed_tag for x in self.xs]

    def evaluate(self, state: State) -> int:
        return max([value_of(x, state) for x in self.xs])

    def estimate(self, options: Options) -> int:
        limit, size = options.tuning.order_values, self.result.size
        each = [min(size, x.size) if max(size, x.size) <= limit else 100 for x in self.xs]
        return sum(each) * (self.ceiling is not None) + max(each) * (self.floor is not None)

    def encode(self, enc: Encoder) -> None:
        ceiling, floor = self.ceiling, self.floor
        if ceiling is not None:
            for x in self.xs:
                sums.at_most(enc, TRUE, [(1, x), (-1, ceiling)], 0)
        if floor is None:
            return
        if floor.fixed or all(x.size <= enc.tuning.order_values for x in (floor, *self.xs)):
            low = self.reach()[0]
            for value in floor.values():
                if value > low:
                    enc.add(-enc.ge(floor, value), *[enc.ge(x, value) for x in self.xs])
        else:
            witnesses = [enc.new() if x.hi >= floor.lo else FALSE for x in self.xs]
            enc.add(*witnesses)
            for witness, x in zip(witnesses, self.xs, strict=True):
                sums.at_most(enc, witness, [(1, floor), (-1, x)], 0)

    def lazy_cost(self) -> int:
        return 4 * len(self.xs) if fits([(1, x) for x in self.integers()]) else 0

    def delegate(self, theory: Theory) -> None:
        if self.ceiling is not None:
            for x in self.xs:
                theory.at_most(TRUE, [(1, x), (-1, self.ceiling)], 0)
        if self.floor is not None:
            theory.choose(self.floor, self.xs, [TRUE] * len(self.xs))

    def linearise(self, rows: Rows) -> None:
        for x in self.xs if self.ceiling else ():
            rows.at_most([(1, x), (-1, self.ceiling or x)], 0)
        if self.floor is not None:
            rises = [(-1, x) for x in self.xs]
            rows.at_most([(1, self.floor), *rises], self.reach()[0] - sum(x.lo for x in self.xs))


def post_minimum(p: Problem, xs: list[Int], result: Int) -> None:
    """Post that `result` is the least of `xs`."""
    p.post(Maximum([x.view(-1, 0) for x in xs], result.view(-1, 0)))


def post_absolute(p: Problem, x: Int, result: Int) -> None:
    """Post `result = |x|`."""
    p.at_least(result, 0)
    p.post(Maximum([x, x.view(-1, 0)], result))


def absolute(p: Problem, x: Int) -> Int:
    """An integer that equals `|x|`."""
    result = p.new_int(interval(0, max(x.hi, -x.lo)))
    post_absolute(p, x, result)
    return result
