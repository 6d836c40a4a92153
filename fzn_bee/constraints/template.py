"""What every constraint template provides."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import Rule
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.theory import Theory
from fzn_bee.lp.rows import Rows
from fzn_bee.model.options import Options
from fzn_bee.model.records import Domain

if TYPE_CHECKING:
    from fzn_bee.constraints.problem import Problem

State = list[int]
"""A value for every root and every literal's variable, by tag."""


def value_of(x: Int, state: State) -> int:
    """An integer's value."""
    return x.lo if x.lo == x.hi else x.scale * state[x.root.tag] + x.offset


def truth_of(literal: int, state: State) -> int:
    """A representative literal's value, as 0 or 1."""
    return state[literal] if literal > 0 else 1 - state[-literal]


def both_ways(integers: Iterable[Int]) -> list[int]:
    """The wants of a constraint that a change of any of these, up or down, can break."""
    tags = [x.root.tag for x in integers]
    return tags + [-tag for tag in tags]


@mypyc_attr(allow_interpreted_subclasses=True)
class Template(Rule):
    """A constraint on the store's literals and integers.

    Its encoding must be right whether or not its rules have run, or reached a fixpoint.
    """

    __slots__ = ("source",)

    source: int
    """The index of the model's constraint that it came from."""

    def integers(self) -> Sequence[Int]:
        """The integers to watch."""
        return ()

    def literals(self) -> Sequence[int]:
        """The literals to watch."""
        return ()

    def normalise(self, p: "Problem") -> None:
        """Restate this on representatives. It infers nothing."""

    def simplify(self, p: "Problem") -> None:
        """Equi-propagate and partially evaluate; clear `alive` once nothing is left to say."""

    def decompose(self, p: "Problem") -> None:
        """Post simpler templates, or equations, that are worth making only once."""

    def signature(self) -> tuple[Hashable, int | Int] | None:
        """A key and a result: templates with equal keys have equal results."""
        return None

    def wants(self) -> list[int]:
        """Signed tags of whatever this could need to be true, or large."""
        return both_ways(self.integers())

    def output(self) -> int:
        """The signed tag of what this defines as a function of the rest, or 0."""
        return 0

    def relax(self, p: "Problem", large: bool, small: bool) -> list[int] | None:
        """Keep only what matters when others want the output large, or small.

        Returns what is then wanted of the inputs, or None if nothing could be left out.
        """
        return None

    def recompute(self, state: State) -> None:
        """After `relax`: give the output its defined value."""
        raise NotImplementedError

    def estimate(self, options: Options) -> int:
        """About how many clauses `encode` adds."""
        return 0

    def encode(self, enc: Encoder) -> None:
        """Add the clauses."""

    def lazy_cost(self) -> int:
        """As many clauses as cost what `delegate` does; 0 if it has no propagator, or overflows."""
        return 0

    def delegate(self, theory: Theory) -> None:
        """Hand it to propagators, in place of `encode`."""
        raise NotImplementedError

    def linearise(self, rows: Rows) -> None:
        """Add linear rows that every solution satisfies. None are needed."""


class Function(Template):
    """`result = f(inputs)`, held as `floor <= f(inputs) <= ceiling` so either side can go."""

    __slots__ = ("ceiling", "floor", "image", "result")

    def __init__(self, result: Int) -> None:
        super().__init__()
        self.result = result
        self.image: Domain = ()
        """If known, values that include all those of the function."""
        self.floor: Int | None = result
        self.ceiling: Int | None = result

    def limits(self) -> list[tuple[int, Int]]:
        """The floor with sign 1 and the ceiling with -1, where they are kept."""
        return [(sign, x) for sign, x in ((1, self.floor), (-1, self.ceiling)) if x is not None]

    def reach(self) -> tuple[int, int]:
        """Bounds on the function over its inputs' domains."""
        raise NotImplementedError

    def rising(self) -> list[int]:
        """Signed tags of the inputs whose rise can raise the function."""
        raise NotImplementedError

    def evaluate(self, state: State) -> int:
        """The function's value."""
        raise NotImplementedError

    def output(self) -> int:
        result = self.result
        total = result.dense or (bool(self.image) and result.fills(self.image))
        return result.signed_tag if total and not result.fixed else 0

    def relax(self, p: "Problem", large: bool, small: bool) -> list[int] | None:
        low, high = self.reach()
        if not large:
            self.floor = p.constant(self.result.lo) if self.result.lo > low else None
        if not small:
            self.ceiling = p.constant(self.result.hi) if self.result.hi < high else None
        rising = self.rising()
        return (rising if self.floor else []) + ([-tag for tag in rising] if self.ceiling else [])

    def recompute(self, state: State) -> None:
        result = self.result
        state[result.root.tag] = (self.evaluate(state) - result.offset) // result.scale
