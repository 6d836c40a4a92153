"""The order literals that exist, and which of them the engine has set.

An *atom* is a literal that says that a side is at least some value. Atom `a ^ 1` is its negation,
on the mirror side, and atom 0 is none. Where the domain has a hole, the two leave a gap, and a
bound that enters the gap makes the atom true.
"""

from collections.abc import Callable

from fzn_bee.lazy.trail import Trail
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.vectors import Vector, resized, zeros


@cfunc
@inline
def code_of(literal: i64) -> i64:
    """A literal as an index."""
    return 2 * literal if literal > 0 else 1 - 2 * literal


@final
@cclass
class Literals:
    """A stack of distinct literals that knows each one's place."""

    stack: Vector
    places: Words

    def __init__(self) -> None:
        self.stack = Vector()
        self.places = zeros(0)

    @cfunc
    @inline
    def place(self, literal: i64) -> i64:
        """Meaningless if the literal is not on the stack."""
        return self.places[code_of(literal)]

    @cfunc
    @inline
    def among_first(self, literal: i64, count: i64) -> bool:
        place = self.place(literal)
        return place < count and self.stack.data[place] == literal

    @cfunc
    @inline
    def has(self, literal: i64) -> bool:
        return self.among_first(literal, self.stack.size)

    @cfunc
    @inline
    def add(self, literal: i64) -> None:
        self.places[code_of(literal)] = self.stack.size
        self.stack.append(literal)


@final
@cclass
class Atoms:
    """Each side's atoms, linked from the weakest to the strongest."""

    trail: Trail
    count: i64
    side: Words
    """By atom, as are the next four."""
    value: Words
    literal: Words
    stronger: Words
    sibling: Words
    """Another atom with the same literal."""
    weakest: Words
    """By side, as is the next."""
    at_root: Words
    """The strongest that holds before any decision."""
    at_entry: Vector
    """The strongest that each entry makes true, for the entries that have been sent."""
    first: Words
    """By a literal's code: one of its atoms."""
    reported: Literals
    """What the engine has set, in its order."""
    variables: i64
    """The engine's highest variable."""
    observe: Callable[[int], object]
    """Tells the engine to report a variable."""

    def __init__(self, trail: Trail, observe: Callable[[int], object]) -> None:
        self.trail = trail
        self.observe = observe
        self.count = 2
        self.variables = 1
        self.side = zeros(2)
        self.value = zeros(2)
        self.literal = zeros(2)
        self.stronger = zeros(2)
        self.sibling = zeros(2)
        self.weakest = zeros(0)
        self.at_root = zeros(0)
        self.at_entry = Vector()
        self.at_entry.append(0)
        self.first = zeros(4)
        self.reported = Literals()
        self.reported.places = zeros(4)

    @cfunc
    @inline
    def weaker(self, atom: i64) -> i64:
        above = self.stronger[atom ^ 1]
        return above ^ 1 if above else 0

    @cfunc
    @inline
    def trigger(self, atom: i64) -> i64:
        """The least bound that makes an atom true."""
        return 1 - self.value[atom ^ 1]

    @cfunc
    @inline
    def after(self, side: i64, atom: i64) -> i64:
        """The atom of a side that is next in strength to one, or to none."""
        return self.stronger[atom] if atom else self.weakest[side]

    @cfunc
    @inline
    def reached(self, side: i64, entry: i64) -> i64:
        """The strongest atom that a side's sent entry makes true, or for entry 0, its root."""
        return self.at_entry.data[entry] if entry else self.at_root[side]

    @cfunc
    def reserve(self, sides: i64) -> None:
        """Make room for more sides."""
        if sides > len(self.weakest):
            self.weakest = resized(self.weakest, 2 * sides)
            self.at_root = resized(self.at_root, 2 * sides)

    @cfunc
    def insert(self, side: i64, value: i64, below: i64, literal: i64, weaker: i64) -> i64:
        """A new atom, next to a weaker one. If it is false, the side is at most `below`."""
        atom = self.count
        self.count += 2
        if self.count > len(self.side):
            self.side = resized(self.side, 2 * self.count)
            self.value = resized(self.value, 2 * self.count)
            self.literal = resized(self.literal, 2 * self.count)
            self.stronger = resized(self.stronger, 2 * self.count)
            self.sibling = resized(self.sibling, 2 * self.count)
        if 2 * abs(literal) + 2 > len(self.first):
            self.first = resized(self.first, 4 * abs(literal))
            self.reported.places = resized(self.reported.places, 4 * abs(literal))
        if not self.first[code_of(literal)]:
            self.observe(abs(literal))
        stronger = self.after(side, weaker)
        self._link(atom, side, value, literal, weaker, stronger)
        self._link(
            atom + 1,
            side ^ 1,
            -below,
            -literal,
            stronger ^ 1 if stronger else 0,
            weaker ^ 1 if weaker else 0,
        )
        return atom

    @cfunc
    def _link(
        self, atom: i64, side: i64, value: i64, literal: i64, weaker: i64, stronger: i64
    ) -> None:
        self.side[atom] = side
        self.value[atom] = value
        self.literal[atom] = literal
        self.stronger[atom] = stronger
        if weaker:
            self.stronger[weaker] = atom
        else:
            self.weakest[side] = atom
        self.sibling[atom] = self.first[code_of(literal)]
        self.first[code_of(literal)] = atom

    @cfunc
    def adopt(self, side: i64, value: i64, below: i64, literal: i64) -> i64:
        """Take a literal of the formula, while the trail is empty.

        Returns it, or its negation, if the bounds already decide it; else 0.
        """
        strongest = self.weakest[side ^ 1]
        weaker = strongest ^ 1 if strongest else 0
        while weaker and self.value[weaker] > value:
            weaker = self.weaker(weaker)
        atom = self.insert(side, value, below, literal, weaker)
        for own in range(atom, atom + 2):
            side = self.side[own]
            if self.trail.lb[side] >= self.trigger(own):
                if self.weaker(own) == self.at_root[side]:
                    self.at_root[side] = own
                return self.literal[own]
        return 0

    @cfunc
    def create(self, side: i64, value: i64, weaker: i64) -> i64:
        """A new atom on a new variable of the engine."""
        self.variables += 1
        return self.insert(side, value, value - 1, self.variables, weaker)

    @cfunc
    def find(self, side: i64, value: i64) -> i64:
        """An atom for a bound that is still open, made if need be. Every entry must be sent."""
        weaker = self.reached(side, self.trail.last[side])
        atom = self.after(side, weaker)
        while atom and self.value[atom] < value:
            weaker = atom
            atom = self.stronger[atom]
        if atom and self.trigger(atom) <= value:
            return atom
        return self.create(side, value, weaker)
