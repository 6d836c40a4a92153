"""Growing arrays of 64-bit words, and sorting them."""

from array import array
from typing import Any

from fzn_bee.native import Words, cclass, cfunc, declare, final, i64, inline

ENDLESS = declare(i64, 1 << 62)
"""Beyond every bound, with room to add one to it."""


@cfunc
def zeros(count: i64) -> Words:
    """So many zeros, and one to spare."""
    return array("q", bytes(8 * count + 8))


@cfunc
def words_of(values: Any) -> Words:
    """The integers of an iterable, and a zero to spare."""
    return array("q", [*values, 0])


@cfunc
def resized(words: Words, count: i64) -> Words:
    """A copy of so many words, and one to spare. Any new ones are zero."""
    copy: Words = zeros(count)
    kept: i64 = min(len(words), len(copy))
    copy[:kept] = words[:kept]
    return copy


@cfunc
@inline
def last_up_to(words: Words, count: i64, word: i64) -> i64:
    """Among so many ascending words, the place of the last that is no greater, or else 0."""
    low: i64 = 0
    high = count - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if words[middle] <= word:
            low = middle
        else:
            high = middle - 1
    return low


@final
@cclass
class Vector:
    """A stack whose first `size` words are in use."""

    data: Words
    size: i64

    def __init__(self) -> None:
        self.data = zeros(15)
        self.size = 0

    @cfunc
    @inline
    def append(self, word: i64) -> None:
        if self.size == len(self.data):
            self.fit()
        self.data[self.size] = word
        self.size += 1

    @cfunc
    def fit(self) -> None:
        """Have room for twice the words in use."""
        self.data = resized(self.data, 2 * self.size)


@final
@cclass
class Lists:
    """A list of words for each key: `data[start[key]:stop[key]]`. A full list moves to the end."""

    data: Words
    start: Words
    stop: Words
    _limit: Words
    _used: i64

    def __init__(self) -> None:
        self.data = zeros(63)
        self.start = zeros(0)
        self.stop = zeros(0)
        self._limit = zeros(0)
        self._used = 0

    @cfunc
    def reserve(self, keys: i64) -> None:
        """Make room for more keys."""
        self.start = resized(self.start, keys)
        self.stop = resized(self.stop, keys)
        self._limit = resized(self._limit, keys)

    @cfunc
    def extend(self, key: i64, count: i64) -> i64:
        """Lengthen a list, and return where its new words are."""
        if self.stop[key] + count > self._limit[key]:
            length = self.stop[key] - self.start[key]
            moved = self._used
            self._used += 2 * (length + count)
            if self._used > len(self.data):
                self.data = resized(self.data, 2 * self._used)
            for i in range(length):
                self.data[moved + i] = self.data[self.start[key] + i]
            self.start[key] = moved
            self.stop[key] = moved + length
            self._limit[key] = self._used
        self.stop[key] += count
        return self.stop[key] - count


@cfunc
@inline
def lists_of(rows: list[list[int]]) -> Lists:
    """A row for each key."""
    lists = Lists()
    lists.reserve(len(rows))
    for key in range(len(rows)):
        for word in rows[key]:
            at = lists.extend(key, 1)
            lists.data[at] = word
    return lists


@final
@cclass
class Ranking:
    """Items in the order of their keys. Sorting again is linear when few have moved."""

    items: Words
    keys: Words
    """By item."""
    _count: i64

    def __init__(self, count: i64) -> None:
        self.items = words_of(range(count))
        self.keys = zeros(count)
        self._count = count

    @cfunc
    def sort(self) -> None:
        """Insertion sort, or Shell's if that takes too many moves."""
        if not self._insert(1, 8 * self._count):
            gap = self._count // 3
            while gap > 1:
                self._insert(gap, ENDLESS)
                gap = gap * 4 // 9
            self._insert(1, ENDLESS)

    @cfunc
    def _insert(self, gap: i64, moves: i64) -> bool:
        for i in range(gap, self._count):
            item = self.items[i]
            key = self.keys[item]
            at = i
            while at >= gap and self.keys[self.items[at - gap]] > key:
                self.items[at] = self.items[at - gap]
                at -= gap
            self.items[at] = item
            moves -= i - at
            if moves < 0:
                return False
        return True


@final
@cclass
class Heap:
    """Items by their keys, the greatest first."""

    words: Vector
    """A key and an item for each."""

    def __init__(self) -> None:
        self.words = Vector()

    @cfunc
    def push(self, key: i64, item: i64) -> None:
        words = self.words
        at = words.size
        words.append(key)
        words.append(item)
        while at:
            above = ((at - 2) >> 2) << 1
            if words.data[above] >= key:
                break
            words.data[at] = words.data[above]
            words.data[at + 1] = words.data[above + 1]
            at = above
        words.data[at] = key
        words.data[at + 1] = item

    @cfunc
    def pop(self) -> i64:
        words = self.words
        first = words.data[1]
        words.size -= 2
        key = words.data[words.size]
        at: i64 = 0
        while 2 * at + 2 < words.size:
            below = 2 * at + 2
            if below + 2 < words.size and words.data[below + 2] > words.data[below]:
                below += 2
            if words.data[below] <= key:
                break
            words.data[at] = words.data[below]
            words.data[at + 1] = words.data[below + 1]
            at = below
        words.data[at] = key
        words.data[at + 1] = words.data[words.size + 1]
        return first
