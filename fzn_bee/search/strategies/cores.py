"""Lower bounds from cores: assume that every term of the cost is at its least, and see what fails.

Each core is a set of such assumptions of which one must fail. That raises the bound, and a counter
over the core then allows one failure (OLL: Morgado, Dodaro and Marques-Silva, 2014). Heavy literals
are assumed first (strata), counters are added only when the assumptions can hold, and literals that
would cost the whole gap are forbidden (hardening). It suits sums of many small costs. It finds few
solutions, and is slow where cores are long or the weights all differ.
"""

from collections.abc import Iterator

from fzn_bee.core.integers import Int
from fzn_bee.core.literals import FALSE
from fzn_bee.encoding import mergers
from fzn_bee.encoding.sums import extent
from fzn_bee.search.scheduling.strategy import Strategy
from fzn_bee.search.state.oracle import Answer, Oracle


class Cores(Strategy):
    """Keeps the cost as `bound` plus the weights of whichever literals in `weights` are true."""

    name = "cores"
    proves = useful_late = True

    def delay(self) -> float:
        loading = 0.0 if self.compilation.prover.used else self.compilation.loading_seconds
        return self.settings.cores.loading_delay * loading

    def start(self) -> None:
        compilation, goal = self.compilation, self.compilation.objective.goal
        self._settings, self._encoder = self.settings.cores, compilation.formula.encoder
        self.bound = extent(goal.parts)[0] + goal.parts_constant
        self.weights: dict[int, int] = {}
        self._terms: dict[int, list[tuple[Int, int]]] = {}
        """For a literal not yet in any core, the terms of which it is the next step up."""
        self._counters: dict[int, list[Iterator[tuple[int, int]]]] = {}
        """For such a literal, the counters of which it is the next output."""
        self._unrelaxed: list[tuple[list[int], int]] = []
        for coefficient, x in goal.parts:
            term = x.view(coefficient, 0)
            self._add_next_value(term, term.lo)
        self._stratum = max(self.weights.values(), default=1) // 2 + 1
        """Only literals of at least this weight are assumed false."""
        self._budget = compilation.budget()
        self._quick, self._easy = compilation.oracle("quick"), True
        self._history = [(0.0, self.bound)]
        self._exhausted = False
        self._step_began = self._wasted = 0.0

    @property
    def _oracle(self) -> Oracle:
        """A mixed formula's prover is no stronger, and has not learnt from the earlier cores."""
        return self._quick if self._easy or self.compilation.mixed else self.compilation.prover

    def step(self, seconds: float) -> None:
        incumbent, clock, settings = self.incumbent, self.clock, self._settings
        start = self._step_began = clock.now
        while not incumbent.closed and not self._exhausted and clock.now < start + seconds:
            self.rounds += 1
            self._harden()
            softs = [lit for lit, weight in self.weights.items() if weight >= self._stratum]
            softs.sort(key=self.weights.__getitem__, reverse=True)
            before, easy, conflicts = clock.now, self._easy, self._budget.steps
            if easy:
                conflicts = min(conflicts, settings.quick_conflicts)
            answer = self._oracle.ask([-literal for literal in softs], conflicts)
            if answer.timed_out:
                self._relax()
                self._easy = False
                if easy:
                    continue
                self._budget.adjust(clock.now - before, seconds)
                break
            if answer.found:
                self.compilation.offer(answer.values, self.name)
                self._assume_more()
            else:
                self._process_core(self._minimised(_clause(answer)))
            if answer.conflicts < settings.minimising_conflicts:
                self._easy = True
        self._history.append((self.spent + clock.now - start, self.bound))

    def claim(self) -> float:
        """High if, at the rate of the later half of its work, the bound would soon be met."""
        if self._exhausted:
            return 0.0
        settings = self._settings
        when, then = next(entry for entry in reversed(self._history) if entry[0] <= self.spent / 2)
        rate = (self.bound - then) / max(self.spent - when, 1e-3)
        seconds, factor = settings.easy_horizon if self._easy else settings.hard_horizon
        near, near_but_hard, rising, stopped = settings.claims
        if self.compilation.mixed and len(self.compilation.objective.goal.parts) == 1:
            return stopped  # its one bound costs as much to raise as descent's whole proof
        if self.incumbent.upper - self.bound <= rate * (seconds + factor * self.spent):
            return near if self._easy else near_but_hard
        return rising if rate > 0 else stopped

    def bonus(self, best_rate: float) -> float:
        """It needs no trial, since its bound shows its worth."""
        return super().bonus(best_rate) if self.rate else 0.0

    def _add(self, literal: int, weight: int) -> None:
        self.weights[literal] = self.weights.get(literal, 0) + weight

    def _add_next_value(self, term: Int, least: int) -> None:
        """Give a weight to the step from a term's least value to its next one."""
        if least < term.hi:
            literal, value = self._encoder.ge(term, least + 1), _next_value(term, least + 1)
            self._add(literal, value - least)
            self._terms.setdefault(literal, []).append((term, value))

    def _add_next_output(self, counter: Iterator[tuple[int, int]]) -> None:
        if output := next(counter, None):
            self._add(*output)
            self._counters.setdefault(output[0], []).append(counter)

    def _counter(self, literals: list[int], weight: int) -> Iterator[tuple[int, int]]:
        """Literals for two or more being true, three or more, and so on, made as needed."""
        outputs: list[int] = []
        for count in range(2, len(literals) + 1):
            if count > len(outputs):
                outputs = mergers.sort(self._encoder, [[lit] for lit in literals], 2 * count)
            yield outputs[count - 1], weight

    def _harden(self) -> None:
        gap = self.incumbent.upper - self.bound
        for literal in [lit for lit, weight in self.weights.items() if weight >= gap]:
            self._learn([-literal])
            del self.weights[literal]

    def _relax(self) -> bool:
        """Add the counters of the cores found since the last call; whether there were any."""
        cores, self._unrelaxed = self._unrelaxed, []
        for core, weight in cores:
            self._add_next_output(self._counter(core, weight))
        return bool(cores)

    def _assume_more(self) -> None:
        """The stratum's literals can all be false, so bring in counters, or lighter literals."""
        if not self._relax():
            lighter = [weight for weight in self.weights.values() if weight < self._stratum]
            self._exhausted = not lighter
            self._stratum = max(lighter, default=0) // 2 + 1

    def _ask_briefly(self, false: list[int]) -> Answer:
        """Whether these can all be false. It gives up at once if too many tries were in vain."""
        settings, start = self._settings, self.clock.now
        spent = self.spent + start - self._step_began
        if self._wasted > settings.free_waste + settings.waste * spent:
            return Answer(None, 0)
        answer = self._oracle.ask([-literal for literal in false], settings.minimising_conflicts)
        if not answer.refuted:
            self._wasted += self.clock.now - start
        return answer

    def _minimised(self, core: list[int]) -> list[int]:
        """Ask again in reverse while that shortens the core, then without each literal in turn."""
        settings = self._settings
        while len(core) > 1 and (answer := self._ask_briefly(core[::-1])).refuted:
            size, core = len(core), _clause(answer)
            if len(core) == size:
                break
        if len(core) > settings.longest_minimised:
            return core
        stop, misses = self.clock.now + settings.minimising_seconds, 0
        for literal in sorted(core, key=self.weights.__getitem__):
            if len(core) < 3 or self.clock.now > stop or misses > settings.minimising_misses:
                break
            if literal in core:
                answer = self._ask_briefly([other for other in core if other != literal])
                misses += answer.timed_out
                if answer.refuted:
                    core = _clause(answer)
        return core

    def _learn(self, clause: list[int]) -> None:
        """This holds in every solution that is better than the best."""
        self._quick.add(clause)
        self.compilation.learn(clause)

    def _process_core(self, core: list[int]) -> None:
        """One of these literals must be true, so move their least weight into the bound."""
        if not core:
            self.incumbent.close()
            return
        weight = min(self.weights[literal] for literal in core)
        self.bound += weight
        self._learn(core)
        for literal in core:
            self.weights[literal] -= weight
            if not self.weights[literal]:
                del self.weights[literal]
            for term, value in self._terms.pop(literal, ()):
                self._add_next_value(term, self._exhaust(term, value) if len(core) == 1 else value)
            for counter in self._counters.pop(literal, ()):
                self._add_next_output(counter)
        if len(core) > 1:
            self._unrelaxed.append((core, weight))
        self.incumbent.raise_bound(self.bound)

    def _exhaust(self, term: Int, least: int) -> int:
        """Raise a term's least value, and `bound` with it, by doubling steps while that is easy."""
        stride = abs(term.scale)
        while least < term.hi and self.bound < self.incumbent.upper:
            value = _next_value(term, min(least + stride, term.hi))
            literal = self._encoder.ge(term, value)
            if literal == FALSE or not self._ask_briefly([literal]).refuted:
                break
            self.bound += value - least
            least, stride = value, 2 * stride
        return least


def _clause(answer: Answer) -> list[int]:
    """The literals of which a refutation shows that one is true."""
    return list(dict.fromkeys([-literal for literal in answer.core]))


def _next_value(term: Int, value: int) -> int:
    """The least value of a term that is not below this one."""
    sign, threshold = term.threshold(value)
    root = term.root.at_or_above(threshold) if sign > 0 else term.root.below(threshold)
    return term.scale * root + term.offset
