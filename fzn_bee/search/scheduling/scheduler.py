"""Whose turn it is: each strategy gets time in proportion to its weight.

This is stride scheduling (Waldspurger and Weihl, 1995). Each strategy has a virtual time, which
a step advances by its duration over the strategy's weight, and the earliest goes next. The last
step is priced at the present weight, so a strategy that has become promising does not wait out
an old judgement. A step cannot be interrupted, so one that overruns is only made to wait longer.
"""

from collections.abc import Callable, Sequence
from time import monotonic

from fzn_bee.search.events import Phase
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.state.context import Context
from fzn_bee.search.state.fixings import Fixings

Key = tuple[type[Strategy], Compilation | None]
"""A row of the table, and the compilation that this instance of it works on."""


class _Account:
    """A strategy's place in the queue."""

    def __init__(self, strategy: Strategy, virtual_time: float) -> None:
        self.strategy = strategy
        self.virtual_time = virtual_time
        """When its last step began."""
        self.last_step = 0.0


class Scheduler:
    """Keeps an instance of each strategy in the table that applies, and gives them turns."""

    def __init__(
        self, context: Context, table: Callable[[Stage], Sequence[type[Strategy]]]
    ) -> None:
        self._context, self._table = context, table
        self._settings = context.settings.scheduling
        self._accounts: dict[Key, _Account] = {}
        self._retired: set[Key] = set()
        self._stage = Stage.FIRST
        self._forms: list[tuple[Compilation, bool]] = []
        self._virtual_time = self._began = self._next_report = 0.0
        self._phase = ""
        self._hope = 0.0

    def run(self) -> None:
        """Search until there is an answer, or no strategy has anything to try."""
        context, fixings = self._context, Fixings(self._context)
        while not context.finished and self.take_turn():
            if context.clock.now >= self._next_report:
                self._next_report = context.clock.now + self._settings.statistics_period
                context.report_counters()
            context.incumbent.exchange()
            fixings.exchange()

    def take_turn(self) -> bool:
        """Run one step of one strategy; False if none is ready."""
        self._update()
        settings, elapsed = self._settings, self._context.clock.now - self._began
        ready = {key: each for key, each in self._accounts.items() if each.strategy.ready()}
        if not ready:
            return False
        self._hope = self._hope_of_proof([each.strategy for each in ready.values()])
        if self._context.compilations[0].encoded:
            ready = {key: each for key, each in ready.items() if self._may_start(each)} or ready
        due = self._due(ready, elapsed)
        key = min(due, key=due.__getitem__)
        account = ready[key]
        account.virtual_time = self._virtual_time = max(self._virtual_time, due[key])
        turn = min(settings.longest_turn, settings.shortest_turn + settings.turn_growth * elapsed)
        account.last_step = self._counted_step(account.strategy, turn)
        if not account.strategy.claim():
            del self._accounts[key]
            self._retired.add(key)
        return True

    def _may_start(self, account: _Account) -> bool:
        strategy, context = account.strategy, self._context
        if self._stage is Stage.IMPROVING and strategy.name in context.role.favoured:
            return True
        wait, settings = strategy.wait(), self._settings
        longer = min((settings.hopeful_wait - 1) * self._hope * wait, settings.longest_hope)
        late = context.clock.now - wait
        if strategy.name in context.role.postponed:
            late -= settings.postponement
        return late >= longer or (late >= 0 and strategy.likelier_proof())

    def _hope_of_proof(self, strategies: list[Strategy]) -> float:
        """From 0 to 1. If neighbourhoods of most decisions are easy, the whole may be too."""
        settings, incumbent = self._settings, self._context.incumbent
        low, high = settings.hopeful_reach
        reach = max(s.started and s.reach() for s in strategies)
        if incumbent.upper - incumbent.lower == 1:  # any better solution is as hard as the proof
            reach = high
        hope = min(1.0, max(0.0, (reach - low) / (high - low)))
        return hope / (1 + self._context.clock.now / settings.hope_seconds)

    def _update(self) -> None:
        """Read the table again if the stage or the compilations have changed."""
        context = self._context
        stage = Stage.FIRST if context.incumbent.best is None else Stage.IMPROVING
        forms = [(compilation, compilation.encoded) for compilation in context.compilations]
        if (stage, forms) == (self._stage, self._forms):
            return
        new_stage, old = stage is not self._stage, self._accounts
        self._stage, self._forms, self._began = stage, forms, context.clock.now
        self._retired = {key for key in self._retired if key[1] in (None, *context.compilations)}
        self._accounts = {}
        for key in self._keys():
            kind, compilation = key[0], key[1] or context.compilations[0]
            strategy = old[key].strategy if key in old else kind(compilation)
            strategy.compilation = compilation
            if key in old and not new_stage:
                account = self._accounts[key] = old[key]
                if not strategy.started:  # with a formula, its wait stops being a delay too
                    due = self._virtual_time + self._delay(strategy)
                    account.virtual_time = min(account.virtual_time, due)
            elif key in old or strategy.applies():
                self._accounts[key] = _Account(strategy, self._virtual_time + self._delay(strategy))

    def _delay(self, strategy: Strategy) -> float:
        """Until there is a formula, a wait is a delay, to be weighed against that of making it."""
        if self._context.compilations[0].encoded:
            return strategy.delay()
        return strategy.delay() + max(0.0, strategy.wait() - self._context.clock.now)

    def _keys(self) -> list[Key]:
        keys: list[Key] = []
        for kind in self._table(self._stage):
            if kind.needs is Needs.MODEL:
                keys.append((kind, None))
            else:
                usable = (c for c, encoded in self._forms if encoded or kind.needs is Needs.PROBLEM)
                keys += [(kind, compilation) for compilation in usable]
        return [key for key in keys if key not in self._retired]

    def _due(self, accounts: dict[Key, _Account], elapsed: float) -> dict[Key, float]:
        """The virtual time at which each one's last step is paid for."""
        # A strategy has no claim until it has started.
        started = {key: each.strategy for key, each in accounts.items() if each.last_step}
        weights = self._weights(list(started.values()), elapsed)
        due = {key: each.virtual_time for key, each in accounts.items()}
        for key, weight in zip(started, weights, strict=True):
            due[key] += accounts[key].last_step / weight
        return due

    def _weights(self, strategies: list[Strategy], elapsed: float) -> list[float]:
        if self._stage is Stage.FIRST or not strategies:
            return [strategy.claim() for strategy in strategies]
        context, settings = self._context, self._settings
        best_rate, recently = max(s.rate for s in strategies), settings.recent * elapsed
        improving = any(not s.proves and s.idle < recently and s.rate for s in strategies)
        weights, unexplored = [], self._unexplored()
        for strategy, claim in zip(strategies, self._claims(strategies), strict=True):
            weight = claim + strategy.bonus(best_rate)
            if strategy.searches and not strategy.proves:
                weight *= unexplored
            if strategy.name in context.role.favoured:
                weight *= settings.speciality
            elif strategy.speculative:
                weight *= 1 - settings.restraints[strategy.rate > 0] * self._hope
            if strategy.useful_late and strategy.idle > 0 and improving:
                weight *= max(settings.early_proof, self._hope)
            weights.append(weight)
        return weights

    def _unexplored(self) -> float:
        """From 0 to 1. Heuristics that stall on few decisions have likely found the optimum."""
        context, settings = self._context, self._settings
        if not context.incumbent.stalled(settings.stalled):
            return 1.0
        size = min(1.0, context.compilations[0].structure.bits / settings.few_bits)
        return max(settings.least_unexplored, size**2)

    def _claims(self, strategies: list[Strategy]) -> list[float]:
        """Heuristics share one budget, so that adding one takes no time from the proofs.

        Within it, those that gained latest count most, since early gains come easily to any.
        """
        settings, latest = self._settings, max(s.last_gain for s in strategies) or 1.0
        claims = {strategy: strategy.claim() for strategy in strategies}
        heuristics = {
            s: claim * max(settings.least_merit, s.last_gain / latest)
            for s, claim in claims.items()
            if s.speculative
        }
        budget = settings.heuristics + settings.heuristics_growth * self._context.clock.now
        total = min(budget, sum(claims[strategy] for strategy in heuristics))
        if not any(strategy.last_gain for strategy in heuristics):
            total *= settings.barren
        for strategy, merit in heuristics.items():
            claims[strategy] = total * merit / sum(heuristics.values())
        return list(claims.values())

    def _counted_step(self, strategy: Strategy, seconds: float) -> float:
        context = self._context
        phase = "searching" if self._stage is Stage.FIRST else "improving"
        if strategy.searches and phase != self._phase:
            self._phase = phase
            context.link.emit(Phase(phase))
        start, rounds, improvements = monotonic(), strategy.rounds, context.incumbent.improvements
        took = strategy.run(seconds)
        first, *others = strategy.name.split("-")
        name = first + "".join(word.title() for word in others)
        context.counters[f"{name}Time"] += monotonic() - start
        context.counters[f"{name}Rounds"] += max(1, strategy.rounds - rounds)
        context.counters[f"{name}Improvements"] += context.incumbent.improvements - improvements
        return took
