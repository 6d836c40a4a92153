"""What an incremental worker is asked, and what it answers."""

from collections.abc import Sequence
from typing import NamedTuple

from fzn_bee.model.records import Constraint, Variable


class Cost(NamedTuple):
    """A weighted sum of variables, to be minimised."""

    terms: tuple[tuple[int, int], ...]
    """Pairs of a variable and its weight."""
    constant: int

    def value(self, values: Sequence[int]) -> int:
        """The cost of a solution."""
        return self.constant + sum(weight * values[variable] for variable, weight in self.terms)


class Question(NamedTuple):
    """A request for a solution, or for the best one. The next message withdraws it."""

    assumptions: Sequence[int] = ()
    """Each is a Boolean's index, or `~index` for its negation."""
    costs: Sequence[Cost] = ()
    """In rank order."""
    hint: Sequence[tuple[int, int]] = ()
    minimal_core: bool = False


class Additions(NamedTuple):
    """What the model has gained since the last question."""

    variables: Sequence[Variable]
    constraints: Sequence[Constraint]


class Core(NamedTuple):
    """The positions of assumptions that cannot all hold. It replaces any earlier core."""

    positions: list[int]


class Message(NamedTuple):
    """The parent's message. Each reply is a pair of its number and a list of events."""

    number: int
    additions: Additions
    question: Question
