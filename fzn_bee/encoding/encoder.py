"""A sink that speaks of the frozen store's literals and integers."""

from collections.abc import Callable

from mypy_extensions import mypyc_attr

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE, TRUE
from fzn_bee.core.store import Meaning, Store
from fzn_bee.encoding.adders import Adders, Weighted
from fzn_bee.encoding.integers import Coded, channel
from fzn_bee.encoding.ladders import Ladder
from fzn_bee.encoding.sink import Sink
from fzn_bee.encoding.totalizers import Totalizer
from fzn_bee.model.options import Options


@mypyc_attr(allow_interpreted_subclasses=True)
class Encoder(Sink):
    """Numbers the store's literals as they are used. `flush` must follow any request for one."""

    def __init__(self, store: Store, options: Options) -> None:
        super().__init__()
        self.store, self.options, self.tuning = store, options, options.tuning
        self.totalizer = Totalizer(self, options.sums)
        self.adders = Adders(self)
        self.numbers: dict[int, int] = {TRUE: TRUE, FALSE: FALSE}
        """The formula's literal for each literal of the store that it uses."""
        self.coded: dict[Int, Coded] = {}
        self.orderings: list[tuple[int, Int, Int]] = []
        """Literals that order two roots. Neighbourhoods keep these rather than the values."""
        self.shared: dict[tuple[object, ...], int] = {}
        """Literals that several constraints may ask for, by what they say."""
        self.on_link: Callable[[Coded], None] | None = None
        """Called when a root's new literals have been tied to its others."""
        self._pending: dict[Coded, None] = {}
        self._sharing: list[Meaning] = []  # integers that own a literal in use

    def literal(self, literal: int) -> int:
        """The formula's literal for a literal of the store."""
        number = self.numbers.get(literal)
        if number is None:
            found = self.store.find(literal)
            number = self.numbers.get(found)
            if number is None:
                number = self.numbers[found] = self.new() if found > 0 else -self.new()
                self.numbers[-found] = -number
                self._sharing += self.store.meanings.get(abs(found), ())
        return number

    def code(self, root: Int) -> Coded:
        """The literals of a root."""
        coded = self.coded.get(root)
        if coded is None:
            coded = self.coded[root] = Coded(self, root, self._pending)
            for known, own in ((root.order, coded.order), (root.direct, coded.direct)):
                for value, literal in known.items():
                    own[value] = self.literal(literal)
        return coded

    def ge(self, x: Int, value: int) -> int:
        """The literal `x >= value`."""
        if value <= x.lo:
            return TRUE
        if value > x.hi:
            return FALSE
        sign, value = x.threshold(value)
        return sign * self.code(x.root).ge(value)

    def le(self, x: Int, value: int) -> int:
        """The literal `x <= value`."""
        return -self.ge(x, value + 1)

    def eq(self, x: Int, value: int) -> int:
        """The literal `x = value`."""
        if x.lo == x.hi:
            return TRUE if value == x.lo else FALSE
        value, remainder = divmod(value - x.offset, x.scale)
        return FALSE if remainder else self.code(x.root).eq(value)

    def ladder(self, x: Int) -> Ladder:
        """An integer with all its order literals."""
        if x.lo == x.hi:
            return Ladder([x.lo], [])
        ladder = self.code(x.root).ladder(x.scale)
        return Ladder(x.values(), ladder.lits[1:-1], ladder.step) if x.offset else ladder

    def weighted(self, factor: int, x: Int) -> Weighted:
        """`factor * x` as weighted literals; a constant part is a weight on TRUE."""
        if x.lo == x.hi:
            return [(factor * x.lo, TRUE)]
        root, scale = x.root, factor * x.scale
        coded = self.code(root)
        if 2 < root.width <= 64 and coded.digits is None and scale.bit_count() > 2:
            # Few values and a busy factor: the product's own digits make fewer adders.
            ladder = coded.ladder(scale)
            base, unit = ladder.values[0], 1
            digits = self.many((ladder.values[-1] - base).bit_length())
            channel(self, ladder, base, digits)
        else:
            base, digits = coded.binary()
            base, unit = base * scale, scale
        return [(base + factor * x.offset, TRUE), *((unit << i, d) for i, d in enumerate(digits))]

    def flush(self) -> None:
        """Add the clauses that tie all new literals of integers to one another."""
        while self._pending or self._sharing:
            if self._sharing:
                self.code(self._sharing.pop()[0].root)
            else:
                coded = self._pending.popitem()[0]
                coded.link()
                self._pending.pop(coded, None)
                if self.on_link:
                    self.on_link(coded)
