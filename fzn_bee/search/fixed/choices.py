"""What the words of a search annotation mean: which variable is next, and how it is split."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from random import Random
from typing import NamedTuple

from fzn_bee.model.records import Branching, Domain, Model, Priority, union
from fzn_bee.model.signatures import scope
from fzn_bee.search.fixed.domains import Remaining

Agenda = tuple[Branching | Priority, ...]
"""The searches that are still to be done, in order."""

FIXED_PREFIX = 16
"""Fixed variables leave the agenda this many at a time, since each node keeps its own."""


class Branch(NamedTuple):
    """A variable is "le" or "eq" to a value, or if `negated`, it is not."""

    relation: str
    value: int
    negated: bool = False

    def opposite(self) -> "Branch":
        """The other branch."""
        return self._replace(negated=not self.negated)

    def allows(self, value: int) -> bool:
        """Whether this value of the variable lies in the branch."""
        holds = value <= self.value if self.relation == "le" else value == self.value
        return holds != self.negated

    def kept(self, low: int, high: int) -> Domain:
        """The part of a range that lies in the branch."""
        start = low if self.relation == "le" else self.value
        outside = (low, start - 1), (self.value + 1, high)
        return union(outside if self.negated else [(start, self.value)])


def _least(x: Remaining, _: Random) -> Branch:
    return Branch("le", x.lo)


def _greatest(x: Remaining, _: Random) -> Branch:
    return Branch("le", x.hi - 1, negated=True)


def _median(x: Remaining, _: Random) -> Branch:
    return Branch("eq", x.nth((x.size - 1) // 2))


def _middle(x: Remaining, _: Random) -> Branch:
    below = x.count_up_to((x.lo + x.hi) // 2)
    return Branch("eq", min(map(x.nth, (below - 1, below)), key=lambda v: abs(2 * v - x.lo - x.hi)))


def _random(x: Remaining, random: Random) -> Branch:
    return Branch("eq", x.nth(random.randrange(x.size)))


def _lower_half(x: Remaining, _: Random) -> Branch:
    return Branch("le", (x.lo + x.hi) // 2)


def _first_interval(x: Remaining, random: Random) -> Branch:
    end = x.first_interval_end()
    return Branch("le", end) if end < x.hi else _lower_half(x, random)


Choice = Callable[[Remaining, Random], Branch]


def _other(choice: Choice) -> Choice:
    return lambda x, random: choice(x, random).opposite()


VALUE_CHOICES: dict[str, Choice] = {
    "indomain": _least,
    "indomain_min": _least,
    "indomain_max": _greatest,
    "indomain_middle": _middle,
    "indomain_median": _median,
    "indomain_random": _random,
    "indomain_split": _lower_half,
    "indomain_reverse_split": _other(_lower_half),
    "indomain_split_random": lambda x, r: _lower_half(x, r)._replace(negated=r.random() < 0.5),
    "indomain_interval": _first_interval,
    "outdomain_min": _other(_least),
    "outdomain_max": _other(_greatest),
    "outdomain_median": _other(_median),
    "outdomain_random": _other(_random),
}

ASCENDING = ("indomain", "indomain_min", "indomain_split", "indomain_interval", "outdomain_max")
DESCENDING = ("indomain_max", "indomain_reverse_split", "outdomain_min")
INWARD = ("indomain_middle", "indomain_median", "indomain_random")

VAST, PATIENCE = 10_000, 100
"""Single values from within so many may never meet a solution. So after this many failures, such
a domain is halved."""


class Chooser:
    """Picks decisions, and keeps the history that some choices of variable go by."""

    def __init__(self, model: Model, seed: int) -> None:
        self._model, self._random = model, Random(seed)
        self.failures: Counter[int] = Counter()
        """How often a decision on each variable has been refuted."""
        self.impacts: dict[int, float] = {}
        """The share of the open literals that the last decision on each variable settled."""

    @cached_property
    def degrees(self) -> Counter[int]:
        """How many constraints mention each variable."""
        return Counter(v for constraint in self._model.constraints for v in set(scope(constraint)))

    def pick(
        self, agenda: Agenda, remaining: Callable[[int], Remaining]
    ) -> tuple[int, Branch, Agenda] | None:
        """The next variable, its first branch and the agenda below; None if nothing is left."""
        while agenda:
            search, rest = agenda[0], agenda[1:]
            variables = search.variables
            if isinstance(search, Priority):
                agenda = self._prioritised(search, remaining) + rest if variables else rest
                continue
            unfixed = (at for at, variable in enumerate(variables) if remaining(variable).size > 1)
            if (at := self._best(search, unfixed, remaining)) is None:
                agenda = rest
                continue
            choose = search.choose
            if search.select == "input_order":
                if at >= FIXED_PREFIX:
                    agenda = search._replace(variables=variables[at:]), *rest
                if choose in ("outdomain_min", "outdomain_max"):  # the same order, in fewer steps
                    choose = "indomain_max" if choose in DESCENDING else "indomain_min"
            elif choose == "indomain":  # all its values come before another variable's turn
                agenda = Branching((variables[at],)), *agenda
            variable = variables[at]
            in_vain = self.failures[variable] > PATIENCE and remaining(variable).size > VAST
            if in_vain and choose in INWARD:
                choose = "indomain_split_random"
            choice = VALUE_CHOICES.get(choose, _least)
            return variable, choice(remaining(variable), self._random), agenda
        return None

    def _prioritised(self, search: Priority, remaining: Callable[[int], Remaining]) -> Agenda:
        variables, searches, select = search
        at = self._best(search, iter(range(len(variables))), remaining) or 0
        others = variables[:at] + variables[at + 1 :], searches[:at] + searches[at + 1 :]
        return *searches[at], Priority(*others, select)

    def _best(
        self,
        search: Branching | Priority,
        places: Iterator[int],
        remaining: Callable[[int], Remaining],
    ) -> int | None:
        """A tie goes to the first."""
        key, variables = _KEYS.get(search.select), search.variables
        if key is None:
            return next(places, None)
        return min(
            places, key=lambda at: key(self, variables[at], remaining(variables[at])), default=None
        )

    def chance(self) -> float:
        """A random rank."""
        return self._random.random()


_KEYS: dict[str, Callable[[Chooser, int, Remaining], tuple[float, ...]]] = {
    "first_fail": lambda c, v, x: (x.size,),
    "anti_first_fail": lambda c, v, x: (-x.size,),
    "smallest": lambda c, v, x: (x.lo,),
    "largest": lambda c, v, x: (-x.hi,),
    "smallest_largest": lambda c, v, x: (x.hi,),
    "largest_smallest": lambda c, v, x: (-x.lo,),
    "occurrence": lambda c, v, x: (-c.degrees[v],),
    "most_constrained": lambda c, v, x: (x.size, -c.degrees[v]),
    "max_regret": lambda c, v, x: (x.lo - x.nth(min(1, x.size - 1)),),
    "dom_w_deg": lambda c, v, x: (x.size / max(1, c.degrees[v] + c.failures[v]),),
    "impact": lambda c, v, x: (-c.impacts.get(v, 0.0),),
    **dict.fromkeys(("random", "random_order"), lambda c, v, x: (c.chance(),)),
}
"""The variable with the least key is next."""

VARIABLE_CHOICES = ("input_order", *_KEYS)


def searches_in(agenda: Iterable[Branching | Priority]) -> Iterator[Branching | Priority]:
    """These searches and all that are nested in them."""
    for search in agenda:
        yield search
        for inner in search.searches if isinstance(search, Priority) else ():
            yield from searches_in(inner)


def unfollowed(agenda: Agenda) -> str | None:
    """A warning of the words that are not known here, if there are any."""
    replaced = {}
    for search in searches_in(agenda):
        if search.select not in VARIABLE_CHOICES:
            replaced[search.select] = "input_order"
        if isinstance(search, Branching) and search.choose not in VALUE_CHOICES:
            replaced[search.choose] = "indomain_min"
    changes = ", ".join(f"{used} stands in for {word}" for word, used in replaced.items())
    return f"the search annotation is not followed exactly: {changes}" if changes else None


def static_order(agenda: Agenda) -> list[tuple[int, bool]] | None:
    """The variables and which descend, if the order of solutions is simply lexicographic."""
    order = []
    for search in agenda:
        if isinstance(search, Priority) or search.select != "input_order":
            return None
        if search.choose not in ASCENDING + DESCENDING:
            return None
        order += [(variable, search.choose in DESCENDING) for variable in search.variables]
    return order
