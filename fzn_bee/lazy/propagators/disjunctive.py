"""Tasks that run one at a time: overload checking, detectable precedences and edge finding.

These reason on sets of tasks, which pairs and time-tabling cannot, in O(n log n) on Vilím's
Θ-Λ tree (2004). An optional task counts once it is known to run. The rules only strengthen the
resource's other propagators, so they run less often while they find nothing.
"""

from fzn_bee.lazy.propagators.base import SLOWEST, Propagator
from fzn_bee.lazy.propagators.tasks import Tasks
from fzn_bee.lazy.trail import Trail
from fzn_bee.model.program import Resource
from fzn_bee.native import Words, cclass, cfunc, declare, final, i64
from fzn_bee.native.vectors import ENDLESS, Ranking, zeros


@final
@cclass
class ThetaLambda:
    """Leaves in the order of earliest starts: white tasks, and grey ones of which one may join."""

    leaves: i64
    lengths: Words
    ends: Words
    """By node: the white tasks' total length and earliest completion."""
    grey_lengths: Words
    grey_ends: Words
    """The same with the worst grey task."""

    def __init__(self, count: i64) -> None:
        self.leaves = 1
        while self.leaves < count:
            self.leaves *= 2
        self.lengths = zeros(2 * self.leaves)
        self.ends = zeros(2 * self.leaves)
        self.grey_lengths = zeros(2 * self.leaves)
        self.grey_ends = zeros(2 * self.leaves)

    @cfunc
    def clear(self) -> None:
        for node in range(2 * self.leaves):
            self.lengths[node] = self.grey_lengths[node] = 0
            self.ends[node] = self.grey_ends[node] = -ENDLESS

    @cfunc
    def set_white(self, leaf: i64, length: i64, end: i64) -> None:
        """Change a leaf, and bring only the white figures up to date."""
        node = self.leaves + leaf
        self.lengths[node] = length
        self.ends[node] = end
        while node > 1:
            node |= 1
            self.lengths[node >> 1] = self.lengths[node - 1] + self.lengths[node]
            self.ends[node >> 1] = max(self.ends[node], self.ends[node - 1] + self.lengths[node])
            node >>= 1

    @cfunc
    def fade(self, leaf: i64) -> None:
        """Make a white leaf grey, or a grey one empty."""
        node = self.leaves + leaf
        self.grey_lengths[node] = self.lengths[node]
        self.grey_ends[node] = self.ends[node]
        self.lengths[node] = 0
        self.ends[node] = -ENDLESS
        while node > 1:
            node >>= 1
            self.join(node)

    @cfunc
    def join(self, node: i64) -> None:
        left = 2 * node
        right = left + 1
        self.lengths[node] = self.lengths[left] + self.lengths[right]
        self.ends[node] = max(self.ends[right], self.ends[left] + self.lengths[right])
        self.grey_lengths[node] = max(
            self.grey_lengths[left] + self.lengths[right],
            self.lengths[left] + self.grey_lengths[right],
        )
        self.grey_ends[node] = max(
            self.grey_ends[right],
            self.ends[left] + self.grey_lengths[right],
            self.grey_ends[left] + self.lengths[right],
        )

    @cfunc
    def worst_grey(self) -> i64:
        """The grey leaf that makes the completion later than the white tasks' own."""
        node: i64 = 1
        by_end = True
        while node < self.leaves:
            left = 2 * node
            if not by_end:
                leftwards = self.grey_lengths[left] + self.lengths[left + 1]
                node = left if self.grey_lengths[node] == leftwards else left + 1
            elif self.grey_ends[node] == self.grey_ends[left + 1]:
                node = left + 1
            elif self.grey_ends[node] == self.grey_ends[left] + self.lengths[left + 1]:
                node = left
            else:
                node = left + 1
                by_end = False
        return node - self.leaves

    @cfunc
    def block(self, grey: i64, end: i64) -> i64:
        """The last leaf from which the white tasks, and a grey leaf or -1, reach this end."""
        after: i64 = 0
        for leaf in range(self.leaves - 1, -1, -1):
            node = self.leaves + leaf
            own = self.grey_ends[node] if leaf == grey else self.ends[node]
            if own + after >= end:
                return leaf
            after += self.grey_lengths[node] if leaf == grey else self.lengths[node]
        raise AssertionError("no block reaches the end")


IDLE_RUNS = declare(i64, 16)
"""After each so many fruitless runs in a row, one more chance to run is passed over."""
MOST_SKIPPED = declare(i64, 30)


@final
@cclass
class EdgeFinder(Propagator):
    """Raises starts; a mirrored one lowers ends."""

    tasks: Tasks
    resting: bool
    _tree: ThetaLambda
    _by_est: Ranking
    """Its keys are the earliest starts when the run began, as `_lengths` has the lengths."""
    _by_lst: Ranking
    _by_ect: Ranking
    _by_lct: Ranking
    _lengths: Words
    _leaf: Words
    _present: i64
    _idle: i64
    _skips: i64

    def __init__(self, trail: Trail, number: i64, record: Resource, mirrored: bool) -> None:
        Propagator.__init__(self, trail, number)
        self.priority = SLOWEST
        self.tasks = Tasks(trail, record.tasks, mirrored)
        count = self.tasks.count
        self.resting = False
        self._tree = ThetaLambda(count)
        self._by_est = Ranking(count)
        self._by_lst = Ranking(count)
        self._by_ect = Ranking(count)
        self._by_lct = Ranking(count)
        self._lengths = zeros(count)
        self._leaf = zeros(count)
        self._present = self._idle = self._skips = 0

    @cfunc
    def watched(self) -> list[int]:
        return self.tasks.sides()

    @cfunc
    def notice_all(self) -> None:
        self._skips = 0

    @cfunc
    def propagate(self) -> bool:
        if self._skips or self.resting:
            self._skips = max(0, self._skips - 1)
            return True
        size = self.trail.size
        self._rank()
        if not (self._find_edges() and self._detect_precedences()):
            self._idle = 0
            return False
        self._idle = self._idle + 1 if self.trail.size == size else self._idle // 2
        self._skips = min(MOST_SKIPPED, self._idle // IDLE_RUNS)
        return True

    @cfunc
    def _rank(self) -> None:
        tasks = self.tasks
        self._present = 0
        for i in range(tasks.count):
            self._lengths[i] = tasks.length(i)
            runs = tasks.use(i) > 0 and self._lengths[i] > 0
            self._present += runs
            self._by_est.keys[i] = tasks.est(i) if runs else ENDLESS
            self._by_lst.keys[i] = tasks.lst(i) if runs else ENDLESS
            self._by_ect.keys[i] = tasks.ect(i) if runs else ENDLESS
            self._by_lct.keys[i] = tasks.lct(i) if runs else ENDLESS
        self._by_est.sort()
        self._by_lst.sort()
        self._by_ect.sort()
        self._by_lct.sort()
        for leaf in range(self._present):
            self._leaf[self._by_est.items[leaf]] = leaf
        self.trail.work += 8 * tasks.count + 30 * self._present

    @cfunc
    def _find_edges(self) -> bool:
        """A task that cannot end by the deadline of a set, together with it, follows the set."""
        tree = self._tree
        tree.clear()
        for leaf in range(self._present):
            task = self._by_est.items[leaf]
            node = tree.leaves + leaf
            tree.lengths[node] = tree.grey_lengths[node] = self._lengths[task]
            tree.ends[node] = tree.grey_ends[node] = self._by_est.keys[task] + self._lengths[task]
        for node in range(tree.leaves - 1, 0, -1):
            tree.join(node)
        for at in range(self._present - 1, -1, -1):
            task = self._by_lct.items[at]
            deadline = self._by_lct.keys[task]
            if tree.ends[1] > deadline:
                return self._overload(deadline)
            while tree.grey_ends[1] > deadline:
                grey = tree.worst_grey()
                if not self._follow_set(grey, deadline):
                    return False
                tree.fade(grey)
            tree.fade(self._leaf[task])
        return True

    @cfunc
    def _overload(self, deadline: i64) -> bool:
        tree = self._tree
        first = tree.block(-1, deadline + 1)
        deadline = self._opening(first) + self._total(first) - 1
        for leaf in range(first, self._present):
            if tree.lengths[tree.leaves + leaf]:
                self._because_from(leaf, self._opening(first))
                self._because_ends_by(leaf, deadline)
        return self.trail.push_condition(0, self.number, 0, 0)

    @cfunc
    def _follow_set(self, grey: i64, deadline: i64) -> bool:
        tree = self._tree
        task = self._by_est.items[grey]
        if tree.ends[1] <= self.tasks.est(task):
            return True
        crowded = tree.block(grey, deadline + 1)
        pushing = tree.block(-1, tree.ends[1])
        deadline = self._opening(crowded) + self._total(crowded) + self._lengths[task] - 1
        for leaf in range(min(crowded, pushing), self._present):
            if tree.lengths[tree.leaves + leaf]:
                later = max(crowded, pushing)
                first = later if leaf >= later else min(crowded, pushing)
                self._because_from(leaf, self._opening(first))
                self._because_ends_by(leaf, deadline)
        self._because_from(grey, self._opening(crowded))
        return self._start_at(task, tree.ends[1])

    @cfunc
    def _detect_precedences(self) -> bool:
        """A task follows all those that must start before it can end."""
        tree = self._tree
        tasks = self.tasks
        tree.clear()
        started: i64 = 0
        for at in range(self._present):
            task = self._by_ect.items[at]
            end = self._by_ect.keys[task]
            while started < self._present and self._by_lst.keys[self._by_lst.items[started]] < end:
                self._whiten(self._by_lst.items[started])
                started += 1
            if tree.ends[1] <= tasks.est(task):
                continue
            inside = self._by_lst.keys[task] < end
            if inside:
                tree.set_white(self._leaf[task], 0, -ENDLESS)
            if tree.ends[1] > tasks.est(task) and not self._follow_all(task):
                return False
            if inside:
                self._whiten(task)
        return True

    @cfunc
    def _follow_all(self, task: i64) -> bool:
        tree = self._tree
        tasks = self.tasks
        trail = self.trail
        first = tree.block(-1, tree.ends[1])
        latest = -ENDLESS
        for leaf in range(first, self._present):
            if tree.lengths[tree.leaves + leaf]:
                latest = max(latest, self._by_lst.keys[self._by_est.items[leaf]])
        for leaf in range(first, self._present):
            if tree.lengths[tree.leaves + leaf]:
                other = self._by_est.items[leaf]
                self._because_from(leaf, self._opening(first))
                trail.because(tasks.start[other] ^ 1, tasks.start_offset[other] - latest)
        trail.because(tasks.end[task], latest + 1 - tasks.end_offset[task])
        trail.because_of(tasks.demand[task])
        return self._start_at(task, tree.ends[1])

    @cfunc
    def _whiten(self, task: i64) -> None:
        length = self._lengths[task]
        self._tree.set_white(self._leaf[task], length, self._by_est.keys[task] + length)

    @cfunc
    def _opening(self, leaf: i64) -> i64:
        return self._by_est.keys[self._by_est.items[leaf]]

    @cfunc
    def _total(self, first: i64) -> i64:
        total: i64 = 0
        for leaf in range(first, self._present):
            total += self._tree.lengths[self._tree.leaves + leaf]
        return total

    @cfunc
    def _because_from(self, leaf: i64, time: i64) -> None:
        """A task runs, for its length, and starts no earlier than this."""
        tasks = self.tasks
        task = self._by_est.items[leaf]
        self.trail.because(tasks.start[task], time - tasks.start_offset[task])
        self.trail.because(tasks.duration[task], self._lengths[task] - tasks.duration_offset[task])
        self.trail.because_of(tasks.demand[task])
        self.trail.work += 6

    @cfunc
    def _because_ends_by(self, leaf: i64, time: i64) -> None:
        task = self._by_est.items[leaf]
        self.trail.because(self.tasks.end[task] ^ 1, self.tasks.end_offset[task] - time)

    @cfunc
    def _start_at(self, task: i64, time: i64) -> bool:
        tasks = self.tasks
        return self.trail.push(
            tasks.start[task], time - tasks.start_offset[task], self.number, 0, 0
        )
