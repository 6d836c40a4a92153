"""A shop's modes, events and budgets, once its operations and their options are known."""

from collections import defaultdict

from fzn_bee.compiler.passes.cases import Case
from fzn_bee.compiler.passes.orderings import Times
from fzn_bee.compiler.passes.precedences import inequalities, stated_by
from fzn_bee.compiler.shops.modes import Modes, Option
from fzn_bee.compiler.shops.paths import Path, Paths
from fzn_bee.constraints.linear import Linear
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.scheduling.resources import Task
from fzn_bee.core.integers import Int
from fzn_bee.encoding.sums import Terms, extent
from fzn_bee.model.shop import Event, Mode


class Builder:
    """An operation's time is its root plus the offset of the model's start."""

    def __init__(
        self, p: Problem, times: Times, modes: Modes, options: dict[Int, list[Option]], cost: Terms
    ) -> None:
        self._p, self._modes = p, modes
        self._offsets = {root: times.offsets.get(root, 0) for root in options}
        self._numbers = {root: number for number, root in enumerate(options)}
        """Of the events."""
        self._weights: dict[Int, int] = {}
        self._prices: dict[int, Terms] = defaultdict(list)
        for weight, root in cost:
            if root in options or (owner := modes.owner(root)) is None:
                self._weights[root] = weight
            else:
                self._prices[owner].append((weight, root))
        self._paths = Paths(p, times.precedences, options.keys() | self._weights.keys())
        self._early: dict[Int, set[Int]] = defaultdict(set)
        """For a cost of being early, the starts that lead to it."""
        self.budgets: list[int] = []
        self._spends: dict[int, dict[int, Terms]] = defaultdict(dict)
        """By operation and budget."""
        for t in p.templates if any(len(own) > 1 for own in options.values()) else ():
            for terms, bound in inequalities(p, t, len(t.terms)) if isinstance(t, Linear) else ():
                self._add_budget(terms, bound)

    def _add_budget(self, terms: Terms, bound: int) -> None:
        """If several operations' modes settle the terms, but perhaps for a total."""
        owned: dict[int, Terms] = defaultdict(list)
        total: Terms = []
        for term in terms:
            if (owner := self._modes.owner(term[1])) is not None:
                owned[owner].append(term)
            elif total or term[1] in self._offsets:
                return
            else:
                total.append(term)
        room = bound - extent(total)[0]
        if len(owned) > 1 and sum(extent(own)[1] for own in owned.values()) > room:
            for owner, own in owned.items():
                self._spends[owner][len(self.budgets)] = own
            self.budgets.append(room)

    def mode(self, start: Int, tasks: list[tuple[int, Task]], case: Case) -> Mode:
        """That of a start's tasks, each with its resource, in one case."""
        number, offset = self._numbers[start], self._offsets[start]
        uses = []
        for resource, (first, duration, demand, _) in tasks:
            length, height = case.least([(1, duration)]), case.least([(1, demand)])
            begin = first.offset - offset
            if min(length, height) > 0:
                uses.append((resource, begin, begin + length, height))
        required = [each for row in case.required for each in stated_by(self._p, row)]
        paths, ends = self._paths.walk(start, required)
        lags = [
            (self._number(x), gap + case.least(terms) + self._offsets.get(x, 0) - offset)
            for x, terms, gap in paths
        ]
        dues = self._dues(start, ends, case)
        weight = self._weights.get(start, 0)
        if weight < 0:
            dues.append((start.hi + offset, -weight))
        price = case.least(self._prices[number]) + weight * (start.hi if weight < 0 else -offset)
        spends = [(budget, case.least(own)) for budget, own in self._spends[number].items()]
        return Mode(uses, lags, price, dues, spends)

    def _number(self, event: Int) -> int:
        return self._numbers.setdefault(event, len(self._numbers))

    def _dues(self, start: Int, ends: list[Path], case: Case) -> list[tuple[int, int]]:
        found = []
        for root, terms, gap in self._paths.falling(ends):
            if root not in self._offsets:
                self._number(root)
                self._early[root].add(start)
                due = gap + case.least(terms) - root.lo + self._offsets[start]
                found.append((due, self._weights[root]))
        return found

    def events(self) -> list[Event]:
        """Once the modes are made."""
        times = [x.view(1, self._offsets.get(x, 0)) for x in self._numbers]
        return [Event(x.lo, x.hi, max(0, self._weights.get(x.root, 0))) for x in times]

    def unsettled(self) -> Terms | None:
        """The cost's terms that no operation leads to. None if the events misprice another."""
        later = [x for x in self._numbers if x not in self._offsets]
        if any(self._weights[x] < 0 or len(self._early[x]) > 1 for x in later):
            return None
        return [(weight, x) for x, weight in self._weights.items() if x not in self._numbers]
