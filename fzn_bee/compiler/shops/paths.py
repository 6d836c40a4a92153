"""What a start leads to: later starts, costs of being late, and costs of being early."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import islice
from typing import NamedTuple

from fzn_bee.compiler.passes.precedences import Precedence, Precedences, inequalities
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.integers import Int
from fzn_bee.encoding.sums import Terms, negated, normal_form

MOST_BETWEEN = 8
"""So many integers may lead from a start to the next ones and to costs, such as its end."""


class Path(NamedTuple):
    """A root that is at least the terms and a constant further on."""

    last: Int
    terms: Terms
    gap: int


class Paths:
    """They end at the targets, which are the starts and the terms of the cost."""

    def __init__(self, p: Problem, precedences: Precedences, targets: Container[Int]) -> None:
        self._leaving, self._targets = precedences.leaving, targets
        self._opposed: dict[Int, list[tuple[Terms, int]]] = defaultdict(list)
        """For a root, the inequalities that subtract both it and another."""
        for terms, bound in (row for t in p.templates for row in inequalities(p, t)):
            subtracted = [x for weight, x in terms if weight == -1]
            for root in subtracted if len(subtracted) > 1 else ():
                self._opposed[root].append((terms, bound))

    def walk(self, start: Int, more: list[Precedence]) -> tuple[list[Path], list[Path]]:
        """To the first target along each way, and to each root before, if more precedences hold."""
        found: list[Path] = []
        between, seen = [Path(start, [], 0)], {start}
        for first, terms, gap in islice(between, MOST_BETWEEN + 1):  # grows as it is read
            own = [*self._leaving.get(first, ()), *(each for each in more if each.first is first)]
            for _, added, further, root in own:
                if root not in seen and not _loose(start, added):
                    total, constant = normal_form([*terms, *added])
                    path = Path(root, total, gap + further + constant)
                    (found if root in self._targets else between).append(path)
            seen.update(path.last for path in between)
        return found, between[: MOST_BETWEEN + 1]

    def falling(self, ends: list[Path]) -> Iterator[Path]:
        """From the negated start, by way of these ends: to the targets that fall as it rises."""
        durations = {x for end in ends for _, x in end.terms}
        for end, length, offset in ends:
            for terms, bound in self._opposed.get(end, ()):
                others = {x for weight, x in terms if weight == -1} - durations - {end}
                if len(others) != 1:
                    continue
                (root,) = others
                rest = [*(term for term in terms if term[1] not in (end, root)), *negated(length)]
                onward = [Path(root, [], 0)] if root in self._targets else self.walk(root, [])[0]
                for last, more, gap in onward:
                    yield Path(last, [*rest, *more], gap - bound - offset)


def _loose(start: Int, terms: Terms) -> bool:
    """Whether a term can undo a precedence: a big M, or another time that is subtracted."""
    return any(2 * max(weight, -weight * (x.hi - x.lo)) > start.width for weight, x in terms)
