"""Annealing a shop, as a list of its operations with a mode for each.

A move shifts an operation or a whole job, and may change modes. Half the moves are on a critical
chain. Overrunning a window or a budget has a price, which rises while the list does so. A schedule
is a proposal for the model to check.
"""

from collections.abc import Sequence

from fzn_bee.model.shop import Shop
from fzn_bee.native import Words, cclass, cfunc, final, i64, inline
from fzn_bee.native.randomness import Generator
from fzn_bee.native.vectors import ENDLESS, Lists, lists_of, words_of, zeros
from fzn_bee.sequencing.decoding import Decoder


@final
@cclass
class Sequencer:
    """One list, and the best that it has passed."""

    _count: i64
    _flexible: bool
    _decoder: Decoder
    _random: Generator
    _neighbours: Lists
    """For operation `i`, those that must follow it at `2i`, and must precede it at `2i + 1`."""
    _jobs: Words
    """By operation, as are the next three."""
    _begins: Words
    """The offset at which it first takes a resource."""
    _keys: Words
    _dragged: Words
    """The last move that had to shift it."""
    _held: Words
    _due: Words
    """During a shift: the operations taken out, and after how many others each goes back."""
    _list: Words
    _trial: Words
    _best: Words
    _cost: i64
    _excess: i64
    _least: i64
    _moves: i64
    _penalty: float
    """For each unit of excess, in temperatures."""
    _costly: Words
    """The events that have a weight."""
    _operation: Words
    """By mode."""
    _causes: Words
    """The decoder's, for the present list."""

    def __init__(self, shop: Shop, seed: int) -> None:
        count = self._count = len(shop.operations)
        self._flexible = len(shop.modes) > count
        self._decoder = Decoder(shop)
        self._random = Generator(seed)
        i: i64
        neighbours: list[list[int]] = [[] for _ in range(2 * count)]
        for i in range(count):
            for later in shop.followers(i):
                neighbours[2 * i].append(later)
                neighbours[2 * later + 1].append(i)
        self._neighbours = lists_of(neighbours)
        self._dragged = zeros(count)
        self._held = zeros(count)
        self._due = zeros(count)
        self._jobs = zeros(count)
        self._begins = zeros(count)
        self._keys = zeros(count)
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
        self._costly = words_of([i for i, event in enumerate(shop.events) if event.weight])
        self._operation = words_of([i for i, own in enumerate(shop.operations) for _ in own])
        self._causes = zeros(len(shop.events))
        self._moves = 0
        self._penalty = 1.0

    def adopt(self, times: Sequence[int], modes: Sequence[int]) -> None:
        """Go on from a schedule, in the order of its starts as far as the precedences allow."""
        self._copy(self._list, self._trial)
        for i in range(self._count):
            self._trial[self._count + i] = self._decoder.first_mode[i] + modes[i]
            self._decoder.times[i] = times[i]
        self._sort()
        self._least = ENDLESS
        self._accept(self._decoder.decode(self._trial))

    def best(self) -> tuple[int, list[int], list[int]] | None:
        """Since `adopt`: the least cost with no excess, and each operation's time and mode."""
        if self._least == ENDLESS:
            return None
        self._decoder.decode(self._best)
        times, modes = [], []
        for i in range(self._count):
            times.append(self._decoder.times[i])
            modes.append(self._best[self._count + i] - self._decoder.first_mode[i])
        return self._least, times, modes

    def anneal(self, steps: i64, temperature: float, reach: i64) -> None:
        """Try moves for about so many steps. A lone operation shifts by at most `reach` places."""
        decoder = self._decoder
        decoder.steps = 0
        while decoder.steps < steps:
            self._copy(self._list, self._trial)
            self._move(reach)
            cost = decoder.decode(self._trial)
            allowance = self._random.exponential() - self._penalty * (decoder.excess - self._excess)
            if cost - self._cost <= temperature * allowance:
                self._accept(cost)
            if self._excess:
                self._penalty = min(1e3, 1.002 * self._penalty)
            else:
                self._penalty = max(1e-6, 0.998 * self._penalty)

    @cfunc
    def _move(self, reach: i64) -> None:
        if self._below(2) and self._hasten(reach):
            return
        place = self._below(self._count)
        job = self._jobs[self._trial[place]]
        if self._below(2):
            self._shift_job(job, self._near(place, self._count) - place)
        else:
            self._shift(place, reach)
            if self._below(4) == 0:
                self._shift(self._near(place, reach), reach)
        if self._flexible and self._below(2):
            self._open_modes(job, self._count if self._below(3) else place)

    @cfunc
    def _hasten(self, reach: i64) -> bool:
        """Change an order or a mode along the chain that holds a cost up. False if it has none."""
        causes = self._causes
        cause = causes[self._costly[self._below(len(self._costly) - 1)]]
        length: i64 = 0
        remode: bool = self._flexible and self._below(2) == 0
        while cause >= 0:
            operation = self._operation[cause >> 1]
            cause = causes[operation]
            if remode or (cause >= 0 and cause & 1):
                self._held[length] = operation
                length += 1
        if not length:
            return False
        late = self._held[self._below(length)]
        if remode:
            self._shift(self._place(late), reach)
            return True
        early = self._operation[causes[late] >> 1]
        while causes[early] >= 0 and causes[early] & 1 and self._below(2):
            early = self._operation[causes[early] >> 1]
        if self._below(2):
            self._carry(self._place(late), self._place(early))
        else:
            self._carry(self._place(early), self._place(late))
        return True

    @cfunc
    def _place(self, operation: i64) -> i64:
        place: i64 = 0
        while self._trial[place] != operation:
            place += 1
        return place

    @cfunc
    @inline
    def _below(self, limit: i64) -> i64:
        return self._random.below(limit)

    @cfunc
    def _near(self, place: i64, reach: i64) -> i64:
        """Short distances are likelier."""
        distance = 1 + self._random.early(reach)
        return max(0, min(self._count - 1, place + distance * (2 * self._below(2) - 1)))

    @cfunc
    def _copy(self, source: Words, target: Words) -> None:
        for at in range(2 * self._count):
            target[at] = source[at]

    @cfunc
    def _accept(self, cost: i64) -> None:
        self._cost = cost
        self._excess = self._decoder.excess
        for event in range(len(self._causes)):
            self._causes[event] = self._decoder.causes[event]
        if cost <= self._least and not self._excess:
            self._least = cost
            self._copy(self._trial, self._best)
        self._sort()
        self._copy(self._trial, self._list)

    @cfunc
    def _sort(self) -> None:
        """Order the trial list by the decoder's times, as far as the precedences allow."""
        trial = self._trial
        keys = self._keys
        neighbours = self._neighbours
        for place in range(self._count):
            operation = trial[place]
            keys[operation] = self._decoder.times[operation] + self._begins[operation]
            earlier = 2 * operation + 1
            for at in range(neighbours.start[earlier], neighbours.stop[earlier]):
                keys[operation] = max(keys[operation], keys[neighbours.data[at]])
            to = place
            while to and keys[trial[to - 1]] > keys[operation]:
                trial[to] = trial[to - 1]
                to -= 1
            trial[to] = operation

    @cfunc
    def _shift(self, place: i64, reach: i64) -> None:
        """Move an operation, perhaps to another mode."""
        trial = self._trial
        operation = trial[place]
        if self._below(2):
            first = self._decoder.first_mode[operation]
            mode = first + self._below(self._decoder.first_mode[operation + 1] - first)
            trial[self._count + operation] = mode
        self._carry(place, self._near(place, reach))

    @cfunc
    def _carry(self, place: i64, last: i64) -> None:
        """Move an operation to another place, with those that it may not pass."""
        trial = self._trial
        neighbours = self._neighbours
        operation = trial[place]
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
