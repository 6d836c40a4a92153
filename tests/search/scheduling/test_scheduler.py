"""How the scheduler shares the time, shown on strategies that only pretend to work."""

import pytest

from fzn_bee.model.options import TECHNIQUES, Options
from fzn_bee.model.settings import Settings
from fzn_bee.model.settings.control import Scheduling
from fzn_bee.search.events import Statistics
from fzn_bee.search.scheduling.strategy import Needs, Stage, Strategy
from fzn_bee.search.state.compilation import compile_request
from fzn_bee.search.state.roles import ROLES
from fzn_bee.search.strategies.descent import Descent
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.table import strategies
from tests.fuzzing.printing import model_of
from tests.search.harness import compiled, searched, take_turns, with_a_solution
from tests.search.models import assignment, one_machine


class Idle(Strategy):
    name, needs, stage = "idle", Needs.MODEL, Stage.BOTH

    def step(self, seconds):
        self.clock.charge(seconds=0.01)

    def claim(self):
        return 0.4


def rounds(compilation, name):
    return compilation.context.counters[f"{name}Rounds"]


def test_a_strategy_that_becomes_promising_does_not_wait_out_its_old_weight():
    class Late(Idle):
        name = "late"

        def claim(self):
            return 1.2 if self.clock.now > 0.2 else 0.0001

    compilation = compiled(assignment(3))
    take_turns(compilation, Idle, Late, turns=60)
    assert 29 <= rounds(compilation, "late") <= 33


def test_a_strategy_waits_only_while_another_is_ready():
    class Patient(Idle):
        name = "patient"

        def wait(self):
            return 1000.0

    compilation = with_a_solution(assignment(7))
    take_turns(compilation, Patient, Idle, turns=5)
    assert rounds(compilation, "patient") == 0
    take_turns(compilation, Patient, turns=5)
    assert rounds(compilation, "patient") == 5


@pytest.mark.parametrize("count", [2, 8])
def test_more_heuristics_take_no_time_from_a_prover(count):
    class Prover(Idle):
        name, proves = "prover", True

        def bonus(self, best_rate):
            return 0.0

    heuristics = [type("Heuristic", (Prover,), {"proves": False, "name": "idle"})]
    heuristics += [type("Heuristic", (heuristics[0],), {}) for _ in range(count - 1)]
    compilation = improving()
    take_turns(compilation, Prover, *heuristics, turns=100)
    assert 42 <= rounds(compilation, "prover") <= 50


def test_time_follows_the_gains_and_goes_to_proofs_when_they_end():
    class Gainer(Idle):
        name = "local-search"

        def step(self, seconds):
            self.clock.charge(seconds=0.1)
            if self.spent < 5:
                self.incumbent.offer([self.incumbent.upper - 1], self.name)

    class Prover(Gainer):
        name, proves, useful_late = "prover", True, True

        def step(self, seconds):
            self.clock.charge(seconds=0.1)

        def claim(self):
            return 0.9

    counts = []
    for turns in (50, 600):
        compilation = compiled(model_of([((0, 1000),)], [], objective=0))
        compilation.context.incumbent.offer([1000], "search")
        take_turns(compilation, Gainer, Prover, turns=turns)
        counts.append(rounds(compilation, "localSearch") / turns)
    assert counts[0] > 0.85
    assert counts[1] < 0.5


class Steady(Idle):
    def bonus(self, best_rate):
        return 0.0


class Proving(Steady):
    name, proves = "descent", True


def improving(rank=0, portfolio=1):
    """A search that has a formula and a poor solution, and whose heuristics keep their budget."""
    settings = Settings(scheduling=Scheduling(barren=1.0, least_unexplored=1.0))
    model = model_of([((0, 1000),)], [], objective=0)
    compilation = compiled(model, rank, portfolio, settings=settings)
    take_turns(compilation, Encoding)
    compilation.context.incumbent.offer([1000], "search")
    return compilation


@pytest.mark.parametrize(("rank", "portfolio", "turns"), [(0, 1, 30), (0, 4, 9), (1, 4, 51)])
def test_only_the_members_of_a_portfolio_have_a_speciality(rank, portfolio, turns):
    compilation = improving(rank, portfolio)
    take_turns(compilation, type("Moving", (Steady,), {"name": "schedules"}), Proving, turns=60)
    assert rounds(compilation, "descent") == pytest.approx(turns, abs=3)


def test_the_proving_worker_leaves_costly_strategies_to_the_first_for_a_while():
    compilation, costly = improving(1, 2), type("Costly", (Steady,), {"name": "relaxation"})
    take_turns(compilation, costly, Proving, turns=20)
    assert rounds(compilation, "relaxation") == 0
    compilation.context.clock.charge(seconds=Scheduling().postponement)
    take_turns(compilation, costly, Proving, turns=20)
    assert rounds(compilation, "relaxation") > 0


def test_each_role_differs_and_favours_strategies_that_exist():
    assert len(set(ROLES)) == 8
    names = {kind.name for kind in strategies(Options())}
    assert {name for role in ROLES for name in (*role.favoured, *role.postponed)} <= names


@pytest.mark.parametrize(("reach", "gap", "near"), [(0.2, 9, False), (0.9, 9, True), (0, 1, True)])
def test_heuristics_yield_while_a_proof_seems_near(reach, gap, near):
    class Reaching(Steady):
        def reach(self):
            return reach

    class Late(Steady):
        name = "late"

        def wait(self):
            return 0.5

    compilation = improving()
    compilation.context.incumbent.raise_bound(1000 - gap)
    take_turns(compilation, Reaching, Late, Proving, turns=100)
    assert rounds(compilation, "descent") == pytest.approx(83 if near else 50, abs=4)
    assert (rounds(compilation, "late") == 0) == near


def test_a_likelier_proof_does_not_wait_for_one_that_seems_near():
    class Rival(Steady):
        name = "rival"

        def wait(self):
            return 0.5

        def likelier_proof(self):
            return True

    compilation = improving()
    compilation.context.incumbent.raise_bound(999)
    take_turns(compilation, Rival, Proving, turns=100)
    assert rounds(compilation, "rival") > 0


def test_heuristics_that_have_never_gained_have_a_smaller_budget():
    compilation = compiled(model_of([((0, 1000),)] * 20, [], objective=0))
    compilation.context.incumbent.offer([1000] * 20, "search")
    take_turns(compilation, Steady, Proving, turns=70)
    assert rounds(compilation, "descent") == pytest.approx(50, abs=2)


@pytest.mark.parametrize(("stalled", "turns"), [(True, 64), (False, 50)])
def test_heuristics_that_stall_on_few_decisions_yield_to_the_proof(stalled, turns):
    compilation = compiled(model_of([((0, 1000),)] * 7, [], objective=0))
    compilation.context.clock.charge(seconds=0 if stalled else 1)
    compilation.context.incumbent.offer([1000] * 7, "search")
    take_turns(compilation, Steady, Proving, turns=70)
    assert rounds(compilation, "descent") == pytest.approx(turns, abs=4)


def test_a_strategy_that_needs_no_formula_runs_before_it_is_made_but_not_for_ever():
    compilation = compiled(one_machine(20))
    take_turns(compilation, Encoding, Idle, turns=1)
    assert (rounds(compilation, "idle"), compilation.encoded) == (1, False)
    take_turns(compilation, Encoding, Idle)
    assert compilation.encoded


def test_a_wait_that_began_before_the_formula_ends_on_time():
    class Heavy(Idle):
        def claim(self):
            return 10.0

    class Patient(Idle):
        name = "patient"

        def wait(self):
            return 0.5

    compilation = compiled(assignment(3))
    take_turns(compilation, Encoding, Heavy, Patient, turns=60)
    assert compilation.encoded
    assert rounds(compilation, "patient") >= 1


def test_two_formulas_share_one_incumbent():
    first = with_a_solution(assignment(5))
    context = first.context
    second = compile_request(context, first.request._replace(encoding="eager"))
    context.compilations.append(second)
    take_turns(first, Encoding, Idle)
    assert second.encoded
    context.compilations.remove(first)
    take_turns(second, Descent)
    assert context.incumbent.closed
    assert second.prover.used


def test_every_strategy_that_ran_reports_its_work():
    _, log = searched(assignment(7))
    totals = log.of(Statistics)[-1].values
    assert totals["searchImprovements"] == totals["encodingRounds"] == 1
    assert totals["searchTime"] > 0
    assert totals["propagations"] > totals["nodes"] > 0
    assert totals["failures"] > 0


def test_without_leaves_out_every_technique_and_nothing_that_a_proof_needs():
    left = {kind.name for kind in strategies(Options(without=frozenset(TECHNIQUES)))}
    assert left >= {"encoding", "search", "descent"}
    assert left.isdisjoint(TECHNIQUES)


@pytest.mark.parametrize("engine", ["cadical", "kissat"])
@pytest.mark.parametrize("stage", [Stage.FIRST, Stage.IMPROVING])
def test_a_stage_gets_every_strategy_that_runs_in_it(engine, stage):
    options = Options(engine=engine)
    assert strategies(options, stage) == [s for s in strategies(options) if stage in s.stage]
