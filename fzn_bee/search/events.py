"""What a search or a whole run reports, and the link over which a worker reports it."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple, Protocol

from fzn_bee.model.records import Restrictions
from fzn_bee.model.sizes import Sizes


class Status(Enum):
    """How a search ended."""

    COMPLETE = "complete"
    """The optimum is proved, or every solution has been listed."""
    SATISFIED = "satisfied"
    """There are solutions, and there may be more or better ones."""
    UNSATISFIABLE = "unsatisfiable"
    UNBOUNDED = "unbounded"
    """There are solutions, and each has a better one."""
    UNKNOWN = "unknown"


class Solution(NamedTuple):
    """A value for every variable of the model, checked against every constraint."""

    values: Sequence[int]
    objective: int | None
    strategy: str
    more: bool = False
    """Whether another solution follows at once, so that this one may wait in a buffer."""


class Bound(NamedTuple):
    """No solution has a better objective than this."""

    value: int


class Narrowed(NamedTuple):
    """Every solution that costs less than `below` is within these bounds. For workers only."""

    bounds: Restrictions
    below: int


class Phase(NamedTuple):
    """What the search is doing now, in a word or two."""

    name: str


class Statistics(NamedTuple):
    """New values of some statistics, under the names that `-s` prints."""

    values: dict[str, int | float | str]


class Caution(NamedTuple):
    """Something that the user must know in order to read the answer correctly."""

    message: str


class Explanation(NamedTuple):
    """The formula's size before and after simplification."""

    before: Sizes
    after: Sizes


class Settled(NamedTuple):
    """The status with which the run ends, even if the work that remains is cut short."""

    status: Status


class Ranges(NamedTuple):
    """The ranges given to unbounded integers. Bounds and the status hold only within them."""

    assumed: Restrictions


class RefutedBySimplifying(NamedTuple):
    """Simplification alone has shown that there is no solution."""


class Conflict(NamedTuple):
    """Parts of the model that cannot all hold. It replaces any earlier conflict."""

    statements: list[list[int]] | None
    """The constraints of each, by index; None if they were not asked for."""
    assumptions: list[int] | None
    """Variables; None if the model assumes nothing."""
    variables: list[int]
    """Those whose domains may play a part."""
    minimal: bool


class Finished(NamedTuple):
    """The last event of a search."""

    status: Status


Event = (
    Solution
    | Bound
    | Narrowed
    | Phase
    | Statistics
    | Caution
    | Explanation
    | Settled
    | Ranges
    | RefutedBySimplifying
    | Conflict
    | Finished
)


class Link(Protocol):
    """A worker's connection to whatever supervises it."""

    def emit(self, event: Event) -> None:
        """Report an event."""

    def poll(self) -> Sequence[Solution | Bound | Narrowed]:
        """What other workers have found since the last call. Never blocks.

        Raises, to end the search, when nobody wants its result any more.
        """
