"""The schedule that a list of a shop's operations stands for.

In the list's order, each operation starts as early as it can. Where no cost falls with time, some
list gives a best schedule. Where one does, a pass backwards then delays what that harms nothing.
"""

from fzn_bee.model.shop import Shop
from fzn_bee.native import Words, cclass, cfunc, final, i64
from fzn_bee.native.vectors import ENDLESS, Lists, lists_of, words_of, zeros
from fzn_bee.sequencing.bookings import Bookings


@final
@cclass
class Decoder:
    """A list has the operations in their order, and then each one's mode, or -1 to leave it open.

    Modes are numbered through all the operations.
    """

    first_mode: Words
    times: Words
    """Of the last list's events."""
    causes: Words
    """For each, the mode that held it back: doubled, plus 1 if by a resource. Negative if none."""
    excess: i64
    """By how much the last list overran windows and budgets."""
    steps: i64
    """The work so far."""
    _count: i64
    _events: i64
    _earliest: Words
    _latest: Words
    _weights: Words
    _prices: Words
    _lengths: Words
    _lags: Lists
    _dues: Lists
    _spends: Lists
    _budgets: Words
    _spent: Words
    _forwards: Bookings
    _backwards: Bookings
    _delaying: bool

    def __init__(self, shop: Shop) -> None:
        modes = shop.modes
        self._count = len(shop.operations)
        self._events = len(shop.events)
        self._earliest = words_of([event.earliest for event in shop.events])
        self._latest = words_of([event.latest for event in shop.events])
        self._weights = words_of([event.weight for event in shop.events])
        self._prices = words_of([mode.price for mode in modes])
        self._lengths = words_of(shop.lengths())
        self._lags = lists_of([[word for lag in mode.lags for word in lag] for mode in modes])
        self._dues = lists_of([[word for due in mode.dues for word in due] for mode in modes])
        self._spends = lists_of([[word for row in mode.spends for word in row] for mode in modes])
        self._budgets = words_of(shop.budgets)
        self._spent = zeros(len(shop.budgets))
        self.first_mode = zeros(self._count + 1)
        for i in range(self._count):
            self.first_mode[i + 1] = self.first_mode[i] + len(shop.operations[i])
        self.times = zeros(self._events)
        self.causes = zeros(self._events)
        self._delaying = max([len(mode.dues) for mode in modes]) > 0
        self._forwards = Bookings(shop)
        self._backwards = Bookings(shop.mirrored()) if self._delaying else self._forwards
        self.excess = self.steps = 0

    @cfunc
    def decode(self, words: Words) -> i64:
        """A list's cost. Its open modes are filled in."""
        cost = self._advance(words)
        self.excess = self._overspent(words) if len(self._budgets) > 1 else 0
        if self._delaying:
            cost += self._delay(words)
        for event in range(self._events):
            time = self.times[event]
            self.excess += max(0, time - self._latest[event], self._earliest[event] - time)
            cost += self._weights[event] * time
        self.steps += 10 * self._count + self._forwards.calendars.steps()
        return cost

    @cfunc
    def _advance(self, words: Words) -> i64:
        """Returns the modes' prices."""
        times = self.times
        lags = self._lags
        bookings = self._forwards
        for event in range(self._events):
            times[event] = self._earliest[event]
            self.causes[event] = -1
        bookings.clear()
        cost: i64 = 0
        for place in range(self._count):
            operation = words[place]
            mode = words[self._count + operation]
            if mode < 0:
                mode = words[self._count + operation] = self._soonest(operation)
            time = bookings.earliest(mode, times[operation])
            bookings.book(mode, time)
            waited: bool = time > times[operation]
            self.causes[operation] = 2 * bookings.blocker + 1 if waited else self.causes[operation]
            for at in range(lags.start[mode], lags.stop[mode], 2):
                later = lags.data[at]
                ready = time + lags.data[at + 1]
                self.causes[later] = 2 * mode if ready > times[later] else self.causes[later]
                times[later] = max(times[later], ready)
            times[operation] = time
            cost += self._prices[mode]
        return cost

    @cfunc
    def _soonest(self, operation: i64) -> i64:
        """The mode that would end first, if its own length counted twice."""
        chosen = self.first_mode[operation]
        least = ENDLESS
        for mode in range(chosen, self.first_mode[operation + 1]):
            end = self._forwards.earliest(mode, self.times[operation]) + 2 * self._lengths[mode]
            if end < least:
                least = end
                chosen = mode
        return chosen

    @cfunc
    def _delay(self, words: Words) -> i64:
        """Returns what being early still costs."""
        times = self.times
        lags = self._lags
        dues = self._dues
        self._backwards.clear()
        cost: i64 = 0
        for place in range(self._count - 1, -1, -1):
            operation = words[place]
            mode = words[self._count + operation]
            time = times[operation]
            for at in range(dues.start[mode], dues.stop[mode], 2):
                if dues.data[at + 1] > self._weights[operation]:
                    time = max(time, dues.data[at])
            if dues.start[mode] == dues.stop[mode] and not self._weights[operation]:
                time = ENDLESS
            time = min(time, max(times[operation], self._latest[operation]))
            for at in range(lags.start[mode], lags.stop[mode], 2):
                time = min(time, times[lags.data[at]] - lags.data[at + 1])
            time = times[operation] = -self._backwards.earliest(mode, -time)
            self._backwards.book(mode, -time)
            for at in range(dues.start[mode], dues.stop[mode], 2):
                cost += dues.data[at + 1] * max(0, dues.data[at] - time)
        self.steps += 10 * self._count + self._backwards.calendars.steps()
        return cost

    @cfunc
    def _overspent(self, words: Words) -> i64:
        spends = self._spends
        self._spent[:] = self._budgets
        for operation in range(self._count):
            mode = words[self._count + operation]
            for at in range(spends.start[mode], spends.stop[mode], 2):
                self._spent[spends.data[at]] -= spends.data[at + 1]
        excess: i64 = 0
        for budget in range(len(self._budgets) - 1):
            excess += max(0, -self._spent[budget])
        return excess
