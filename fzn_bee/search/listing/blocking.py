"""Lists solutions by blocking each with a clause, in bounded memory.

Once many solutions are blocked, the search narrows to a region that holds about half of them.
When that region is exhausted, one clause replaces all those inside it. Regions nest, and merge in
the same way, so the clauses that are needed grow with the depth and not with the number listed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from fzn_bee.search.listing.finder import Finder, Region

Found = Iterator[list[int] | None]
"""Solutions, with a None whenever the next is slow to come."""

CACHED_VALUES = 1 << 16
"""Pairs of a variable and a value whose literals are remembered."""


class _Level:
    """A region that is being listed, and the parts of it that are done."""

    def __init__(self, region: Region, blocks: list[Region], least: int) -> None:
        self.region, self._least = region, least
        self.hold(blocks)

    def hold(self, blocks: list[Region]) -> None:
        self.blocks = blocks
        # The margin keeps blocks that share too little from being examined at every step.
        self.capacity = max(self._least, len(blocks) * 9 // 8 + 1)

    def narrowed(self) -> "_Level":
        """Give about half of the blocks to the smallest region that holds them."""
        blocks = self.blocks
        counts = Counter(chain.from_iterable(blocks))
        pivot = min(counts, key=lambda literal: abs(2 * counts[literal] - len(blocks)))
        inside = [block for block in blocks if pivot in block]
        self.hold([block for block in blocks if pivot not in block])
        shared = set(inside[0]).intersection(*inside)
        return _Level(
            list(dict.fromkeys([*self.region, *sorted(shared, key=abs)])), inside, self._least
        )


class Lister:
    """Lists the solutions that differ in the outputs."""

    def __init__(self, finder: Finder, outputs: Sequence[int], remember: bool = False) -> None:
        """`remember` keeps every solution blocked, for regions that may share solutions."""
        self._finder, self._outputs = finder, list(dict.fromkeys(outputs))
        self._remember = remember
        self._fixing = lru_cache(CACHED_VALUES)(finder.formula.fixing)

    def solutions(self, region: Region, known: Iterable[Sequence[int]] = ()) -> Found:
        """Those in a region, but for the known ones."""
        finder, levels = self._finder, [_Level(region, [], self._finder.settings.blocks)]
        for values in known:
            self._block(levels, self._shown(values))
        while True:
            level = levels[-1]
            for answer in finder.tries(level.region):
                if answer is None:
                    yield None
            if answer:
                yield (values := finder.values())
                self._block(levels, self._shown(values))
                if len(level.blocks) >= level.capacity:
                    levels.append(level.narrowed())
            elif len(levels) > 1:
                self._block(levels, levels.pop().region)
            else:
                return

    def _shown(self, values: Sequence[int]) -> Region:
        outputs = self._outputs
        return [*chain.from_iterable(map(self._fixing, outputs, map(values.__getitem__, outputs)))]

    def _block(self, levels: list[_Level], region: Region) -> None:
        finder, level = self._finder, levels[-1]
        finder.block(region)
        if self._remember:
            return
        level.blocks.append(region)
        needed = sum([len(each.blocks) for each in levels])
        stale = len(finder.blocked) - needed
        share = finder.settings.stale_share * len(finder.formula.clauses)
        if stale > max(finder.settings.stale_blocks, needed, share):
            finder.renew(block for each in levels for block in each.blocks)
