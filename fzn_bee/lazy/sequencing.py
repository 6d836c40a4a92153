"""Annealing a shop, as a list of its operations with a mode for each.

In the list's order, each operation starts as early as its precedences and machines allow. Some list
gives a best schedule, since no cost falls with time. A move shifts an operation or a whole job, and
may change modes. A schedule is a proposal for the model to check.
"""

from collections.abc import Sequence
from math import log

from fzn_bee.lazy.vectors import ENDLESS, Lists, words_of, zeros
from fzn_bee.model.shop import Shop
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64, inline

MODULUS = declare(i64, 2_147_483_647)
MULTIPLIER = declare(i64, 48_271)
"""Of Lehmer's generator of random numbers."""


@final
@cclass
class Sequencer:
    """Modes are numbered through all the operations."""

    _count: i64
    _events: i64
    _machines: i64
    _flexible: bool
    _earliest: Words
    _latest: Words
    _weights: Words
    _first_mode: Words
    _prices: Words
    _uses: Lists
    """By mode: a machine, and the offsets at which it is taken and left."""
    _lags: Lists
    """By mode: a later event and the gap to it."""
    _neighbours: Lists
    """For operation `i`, those that must follow it at `2i`, and must precede it at `2i + 1`."""
    _times: Words
    _free: Words
    _jobs: Words
    """By operation, as are the next two."""
    _begins: Words
    """The offset at which it first takes a machine."""
    _dragged: Words
    """The last move that had to shift it."""
    _held: Words
    _due: Words
    """During a shift: the operations taken out, and after how many others each goes back."""
    _list: Words
    """The operations in their order, and then each one's mode. So are the next two."""
    _trial: Words
    _best: Words
    _cost: i64
    _least: i64
    _moves: i64
    _state: i64

    def __init__(self, shop: Shop, seed: int) -> None:
        count = self._count = len(shop.operations)
        self._events = len(shop.events)
        self._machines = shop.machines
        self._earliest = words_of([event.earliest for event in shop.events])
        self._latest = words_of([event.latest for event in shop.events])
        self._weights = words_of([event.weight for event in shop.events])
        modes = [mode for operation in shop.operations for mode in operation]
        self._flexible = len(modes) > count
        self._prices = words_of([mode.price for mode in modes])
        self._uses = _lists([[word for use in mode.uses for word in use] for mode in modes])
        self._lags = _lists([[word for lag in mode.lags for word in lag] for mode in modes])
        i: i64
        self._first_mode = zeros(count + 1)
        neighbours: list[list[int]] = [[] for _ in range(2 * count)]
        for i in range(count):
            self._first_mode[i + 1] = self._first_mode[i] + len(shop.operations[i])
            for later in shop.followers(i):
                neighbours[2 * i].append(later)
                neighbours[2 * later + 1].append(i)
        self._neighbours = _lists(neighbours)
        self._times = zeros(self._events)
        self._free = zeros(shop.machines)
        self._dragged = zeros(count)
        self._held = zeros(count)
        self._due = zeros(count)
        self._jobs = zeros(count)
        self._begins = zeros(count)
        self._list = zeros(2 * count)
        self._trial = zeros(2 * count)
        self._best = zeros(2 * count)
        place: i64 = 0
        for job in range(len(shop.jobs)):
            for i in shop.jobs[job]:
                self._list[place] = i
                self._jobs[i] = job
                self._begins[i] = min([use[1] for use in shop.operations[i][0].uses], default=0)
                place += 1
        self._cost = self._least = ENDLESS
        self._moves = 0
        self._state = 1 + seed % (MODULUS - 1)

    def adopt(self, times: Sequence[int], modes: Sequence[int]) -> None:
        """Go on from a schedule, in the order of its starts as far as the precedences allow."""
        trial = self._trial
        keys = self._times
        neighbours = self._neighbours
        for place in range(self._count):
            operation = self._list[place]
            trial[self._count + operation] = self._first_mode[operation] + modes[operation]
            keys[operation] = times[operation] + self._begins[operation]
            earlier = 2 * operation + 1
            for at in range(neighbours.start[earlier], neighbours.stop[earlier]):
                keys[operation] = max(keys[operation], keys[neighbours.data[at]])
            to = place
            while to and keys[trial[to - 1]] > keys[operation]:
                trial[to] = trial[to - 1]
                to -= 1
            trial[to] = operation
        self._least = ENDLESS
        self._accept(self._decode())

    def best(self) -> tuple[int, list[int], list[int]]:
        """Since `adopt`: the least cost, and for that, each operation's time and mode."""
        self._copy(self._best, self._trial)
        self._decode()
        times, modes = [], []
        for i in range(self._count):
            times.append(self._times[i])
            modes.append(self._best[self._count + i] - self._first_mode[i])
        return self._least, times, modes

    def anneal(self, moves: i64, temperature: float, reach: i64) -> None:
        """Try so many moves. A lone operation shifts by at most `reach` places."""
        for _ in range(moves):
            self._copy(self._list, self._trial)
            place = self._below(self._count)
            job = self._jobs[self._list[place]]
            if self._below(3) == 0:
                self._shift_job(job, self._near(place, self._count) - place)
            else:
                self._shift(place, reach)
                if self._below(4) == 0:
                    self._shift(self._near(place, reach), reach)
            if self._flexible and self._below(2):
                self._open_modes(job, self._count if self._below(3) else place)
            cost = self._decode()
            if cost <= self._cost or (
                cost < ENDLESS
                and cost - self._cost < temperature * log(MODULUS / (1.0 + self._below(MODULUS)))
            ):
                self._accept(cost)

    @cfunc
    @inline
    def _below(self, limit: i64) -> i64:
        self._state = self._state * MULTIPLIER % MODULUS
        return self._state * limit >> 31

    @cfunc
    def _near(self, place: i64, reach: i64) -> i64:
        """Short distances are likelier."""
        distance = 1 + self._below(1 + self._below(reach))
        return max(0, min(self._count - 1, place + distance * (2 * self._below(2) - 1)))

    @cfunc
    def _copy(self, source: Words, target: Words) -> None:
        for at in range(2 * self._count):
            target[at] = source[at]

    @cfunc
    def _accept(self, cost: i64) -> None:
        self._cost = cost
        self._copy(self._trial, self._list)
        if cost <= self._least:
            self._least = cost
            self._copy(self._trial, self._best)

    @cfunc
    def _shift(self, place: i64, reach: i64) -> None:
        """Move an operation, perhaps to another mode, with those that it may not pass."""
        trial = self._trial
        neighbours = self._neighbours
        operation = trial[place]
        if self._below(2):
            first = self._first_mode[operation]
            mode = first + self._below(self._first_mode[operation + 1] - first)
            trial[self._count + operation] = mode
        last = self._near(place, reach)
        backwards: i64 = last < place
        step = 1 - 2 * backwards
        self._moves += 1
        self._dragged[operation] = self._moves
        held: i64 = 0
        for passed in range(step * (last - place) + 1):
            operation = trial[place + step * passed]
            if self._dragged[operation] == self._moves:
                self._held[held] = operation
                held += 1
                key = 2 * operation + backwards
                for at in range(neighbours.start[key], neighbours.stop[key]):
                    self._dragged[neighbours.data[at]] = self._moves
            else:
                trial[place + step * (passed - held)] = operation
        for at in range(held):
            trial[last - step * at] = self._held[held - 1 - at]

    @cfunc
    def _shift_job(self, job: i64, distance: i64) -> None:
        """Each of its operations passes so many of the other jobs'."""
        trial = self._trial
        step: i64 = -1 if distance < 0 else 1
        read = write = self._count - 1 if distance < 0 else 0
        held: i64 = 0
        released: i64 = 0
        passed: i64 = 0
        for _ in range(self._count):
            operation = trial[read]
            read += step
            if self._jobs[operation] == job:
                self._held[held] = operation
                self._due[held] = passed + step * distance
                held += 1
            else:
                trial[write] = operation
                write += step
                passed += 1
            ended: bool = not 0 <= read < self._count
            while released < held and (self._due[released] <= passed or ended):
                trial[write] = self._held[released]
                write += step
                released += 1

    @cfunc
    def _open_modes(self, job: i64, first: i64) -> None:
        """Leave to decoding the modes of a job, and of all operations from a place on."""
        for place in range(self._count):
            operation = self._trial[place]
            if place >= first or self._jobs[operation] == job:
                self._trial[self._count + operation] = -1

    @cfunc
    @inline
    def _start(self, mode: i64, time: i64) -> i64:
        """While decoding: the first time from this one on at which a mode's machines are free."""
        uses = self._uses
        for at in range(uses.start[mode], uses.stop[mode], 3):
            time = max(time, self._free[uses.data[at]] - uses.data[at + 1])
        return time

    @cfunc
    def _soonest(self, operation: i64) -> i64:
        """While decoding: the mode that would end first, if its own length counted twice."""
        uses = self._uses
        chosen = self._first_mode[operation]
        least = ENDLESS
        for mode in range(chosen, self._first_mode[operation + 1]):
            time = self._start(mode, self._times[operation])
            length: i64 = 0
            for at in range(uses.start[mode], uses.stop[mode], 3):
                length = max(length, uses.data[at + 2] - uses.data[at + 1])
            if time + 2 * length < least:
                least = time + 2 * length
                chosen = mode
        return chosen

    @cfunc
    def _decode(self) -> i64:
        """The times of the trial list, and its cost, which is endless if an event is too late."""
        times = self._times
        free = self._free
        uses = self._uses
        lags = self._lags
        for event in range(self._events):
            times[event] = self._earliest[event]
        for machine in range(self._machines):
            free[machine] = -ENDLESS
        cost: i64 = 0
        for place in range(self._count):
            operation = self._trial[place]
            mode = self._trial[self._count + operation]
            if mode < 0:
                mode = self._trial[self._count + operation] = self._soonest(operation)
            time = self._start(mode, times[operation])
            for at in range(uses.start[mode], uses.stop[mode], 3):
                free[uses.data[at]] = time + uses.data[at + 2]
            for at in range(lags.start[mode], lags.stop[mode], 2):
                times[lags.data[at]] = max(times[lags.data[at]], time + lags.data[at + 1])
            times[operation] = time
            cost += self._prices[mode]
        for event in range(self._events):
            if times[event] > self._latest[event]:
                return ENDLESS
            cost += self._weights[event] * times[event]
        return cost


@cfunc
def _lists(rows: list[list[int]]) -> Lists:
    lists = Lists()
    lists.reserve(len(rows))
    for key in range(len(rows)):
        for word in rows[key]:
            at = lists.extend(key, 1)
            lists.data[at] = word
    return lists
