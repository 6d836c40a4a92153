"""Binary arithmetic: column adders and comparators. Digits come least significant first."""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise, zip_longest

from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.encoding.sink import Guard, Sink

Digits = list[int]
Number = tuple[int, Digits]
"""A base, and digits to add to it."""
Weighted = list[tuple[int, int]]
"""Pairs of a weight and a literal."""

ADDER_CLAUSES = 14
COMPARATOR_CLAUSES = 7


class Adders:
    """Adds weighted literals. Constants fold, repeats merge, and equal adders are shared."""

    def __init__(self, sink: Sink) -> None:
        self.sink = sink
        self._full: dict[tuple[int, ...], tuple[int, int]] = {}

    def total(self, terms: Iterable[tuple[int, int]]) -> Number:
        """The sum of weighted literals."""
        weights: dict[int, int] = {}
        base = 0
        for weight, literal in terms:
            if literal == TRUE:
                base += weight
            elif literal != FALSE and -literal in weights:
                base += weight
                weights[-literal] -= weight
            elif literal != FALSE:
                weights[literal] = weights.get(literal, 0) + weight
        base += sum(weight for weight in weights.values() if weight < 0)
        greatest = sum(map(abs, weights.values()))
        columns: list[deque[int]] = [deque() for _ in range(greatest.bit_length() + 1)]
        for literal, weight in weights.items():
            size = abs(weight)
            while size:
                columns[(size & -size).bit_length() - 1].append(literal if weight > 0 else -literal)
                size &= size - 1
        digits = []
        for column, above in pairwise(columns):
            while len(column) > 1:
                third = column.popleft() if len(column) > 2 else FALSE
                digit, carry = self._add(column.popleft(), column.popleft(), third)
                column.append(digit)
                if carry != FALSE:
                    above.append(carry)
            digits.append(column[0] if column else FALSE)
        return base, digits

    def plus(self, digits: Digits, constant: int) -> Digits:
        """Digits plus a constant that is not negative."""
        result, carry = [], FALSE
        for i in range(max(len(digits), constant.bit_length())):
            own = digits[i] if i < len(digits) else FALSE
            digit, carry = self._add(own, TRUE if constant >> i & 1 else FALSE, carry)
            result.append(digit)
        return [*result, carry]

    def _add(self, *inputs: int) -> tuple[int, int]:
        a, b, c = key = tuple(sorted(inputs, key=abs))
        sink = self.sink
        if a == FALSE:
            return sink.xor(b, c), sink.all_of(b, c)
        if a == TRUE:
            return -sink.xor(b, c), sink.any_of(b, c)
        for x, y, z in ((a, b, c), (b, c, a)):
            if abs(x) == abs(y):
                return (z, x) if x == y else (-z, z)
        if key not in self._full:
            s, k = self._full[key] = sink.new(), sink.new()
            # The digit is tied to the carry too, so that the adder propagates fully.
            sink.clauses += (
                (-a, -b, k), (-a, -c, k), (-b, -c, k), (a, b, -k), (a, c, -k), (b, c, -k),
                (-a, -b, -c, s), (a, b, c, -s),
                (-a, k, s), (-b, k, s), (-c, k, s), (a, -k, -s), (b, -k, -s), (c, -k, -s),
            )  # fmt: skip
        return self._full[key]


def digits_at_most(sink: Sink, guard: Guard, digits: Digits, bound: int) -> None:
    """The number is at most a constant: a clause for each of the constant's zeros."""
    if bound < 0:
        sink.add(*guard)
    elif bound >> len(digits) == 0:
        matched = list(guard)
        for i in reversed(range(len(digits))):
            if bound >> i & 1:
                matched.append(-digits[i])
            else:
                sink.add(*matched, -digits[i])


def digits_at_least(sink: Sink, guard: Guard, digits: Digits, bound: int) -> None:
    """The number is at least a constant."""
    digits_at_most(sink, guard, [-digit for digit in digits], (1 << len(digits)) - 1 - bound)


def difference_at_most(sink: Sink, condition: int, x: Digits, y: Digits, bound: int) -> None:
    """The condition implies `x - y <= bound`.

    A decision diagram from the top digit down. It has at most two nodes a digit, and
    decides as soon as the leading digits do.
    """
    pairs = list(zip_longest(x, y, fillvalue=FALSE)) or [(FALSE, FALSE)]
    layer, add = {bound: condition}, sink.add
    for i in reversed(range(len(pairs))):
        (a, b), unit = pairs[i], 1 << i
        below: dict[int, int] = {}
        for left, node in layer.items():
            failed = False
            for fits, premises in (
                (left + unit, [()]),
                (left, [(-a,), (b,)]),
                (left - unit, [(-a, b)]),
            ):
                if failed or fits >= unit - 1:
                    continue
                failed = fits <= -unit
                for premise in premises:
                    if TRUE not in premise:
                        if not failed and fits not in below:
                            below[fits] = sink.new()
                        add(-node, *premise, FALSE if failed else below[fits])
        layer = below


def digits_equal(sink: Sink, guard: Guard, x: Digits, y: Digits) -> None:
    """Two numbers are equal."""
    for a, b in zip_longest(x, y, fillvalue=FALSE):
        if a != b:
            sink.add(*guard, -a, b)
            sink.add(*guard, a, -b)
