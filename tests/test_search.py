"""What the whole search promises: repeatable runs, unbounded integers, and very large models."""

from itertools import combinations, pairwise
from random import Random

import pytest

from fzn_bee.check.solution import violation
from fzn_bee.compiler import budget
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.search.events import Bound, Caution, Event, Solution, Status
from fzn_bee.search.supervisor import solve
from fzn_bee.search.worker import run
from tests.fuzzing.printing import model_of


class StoppedError(Exception):
    """Ends a search that would go on for ever."""


class Log:
    """A link that keeps every event, and ends the search at a number of solutions or steps."""

    def __init__(self, solutions: int | None = None, steps: int = 200) -> None:
        self.events: list[Event] = []
        self._wanted, self._steps = solutions, steps

    def emit(self, event: Event) -> None:
        self.events.append(event)
        if len(self.of(Solution)) == self._wanted:
            raise StoppedError

    def poll(self) -> list[Solution | Bound]:
        self._steps -= 1
        if self._steps < 0:
            raise StoppedError
        return []

    def of(self, kind: type) -> list:
        return [event for event in self.events if isinstance(event, kind)]


def searched(model: Model, **options: object) -> tuple[Status, Log]:
    log = Log()
    return run(model, Options(**options), log), log


def assignment(size: int) -> Model:
    """A permutation of the least weighted sum."""
    weights = Random(0).sample(range(1, 30), size)
    xs = tuple(range(size))
    return model_of(
        [((1, size),)] * size + [((0, 30 * size * size),)],
        [("bee_all_different", xs), ("int_lin_eq", (*weights, -1), (*xs, size), 0)],
        objective=size,
    )


def one_machine(tasks: int) -> Model:
    """Tasks of length 7 that cannot overlap. The best order is the reverse of the given one."""
    starts = tuple(range(tasks))
    total, seven, one = tasks, tasks + 1, tasks + 2
    return model_of(
        [((0, 10 * tasks),)] * tasks + [((0, 10 * tasks**3),), 7, 1],
        [
            ("bee_cumulative", starts, (seven,) * tasks, (one,) * tasks, one),
            ("int_lin_eq", (*range(1, tasks + 1), -1), (*starts, total), 0),
        ],
        objective=total,
        defines={1: total},
    )


def test_a_seed_repeats_a_run_and_another_seed_does_not():
    def history(seed: int) -> list[Event]:
        log = Log(steps=12)
        with pytest.raises(StoppedError):
            run(one_machine(12), Options(seed=seed), log)
        return log.events

    first = history(1)
    assert history(1) == first
    assert history(2) != first


@pytest.mark.parametrize("workers", [1, 2])
def test_unbounded_integers_get_one_warning_and_small_values(workers):
    model = model_of(["int"] * 3, [("int_lin_eq", (3, 5, -7), (0, 1, 2), 4), ("int_lt", 0, 1)])
    events = list(solve(model, Options(workers=workers)))
    (warning,) = (event.message for event in events if isinstance(event, Caution))
    (solution,) = (event for event in events if isinstance(event, Solution))
    assert "x0" in warning
    assert "--int-limit" in warning
    assert max(map(abs, solution.values)) <= 16


def test_bounds_that_follow_need_no_warning():
    model = model_of(["int", 3, 9], [("int_le", 1, 0), ("int_le", 0, 2)], objective=0)
    status, log = searched(model)
    assert (status, log.of(Solution)[-1].objective) == (Status.COMPLETE, 3)
    assert not log.of(Caution)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("bounded", [True, False])
def test_an_optimum_is_claimed_only_in_the_inner_half(sign, bounded):
    maximize = (sign > 0) != bounded
    model = model_of(["int"], [("int_lin_le", (-sign,), (0,), -5)], objective=0, maximize=maximize)
    status, log = searched(model, int_limit=1000)
    assert status is (Status.COMPLETE if bounded else Status.SATISFIED)
    assert ("may be unbounded" in log.of(Caution)[-1].message) != bounded
    assert log.of(Solution)[-1].objective == sign * (5 if bounded else 1005)
    assert not log.of(Bound)


def test_a_refusal_names_the_costliest_constraints_first():
    model = assignment(12)
    lined = [c._replace(line=line) for line, c in enumerate(model.constraints, 7)]
    model = model._replace(constraints=tuple(lined), objective=None)
    pattern = r"is 50; the costliest constraints are all_different \d+ \(most on line 7\)"
    with pytest.raises(TooLargeError, match=pattern):
        searched(model, max_clauses=50)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(budget, "_memory", lambda: 2000 * budget.BYTES_PER_CLAUSE)


@pytest.mark.usefixtures("little_memory")
def test_a_model_too_large_to_encode_gets_a_solution():
    model = one_machine(30)._replace(objective=None)
    status, log = searched(model)
    (solution,) = log.of(Solution)
    assert (status, solution.strategy) == (Status.SATISFIED, "dive")
    assert all(abs(a - b) >= 7 for a, b in combinations(solution.values[:30], 2))


@pytest.mark.usefixtures("little_memory")
def test_a_model_too_large_to_encode_is_improved_in_slices():
    model, log = one_machine(30), Log(solutions=3)
    with pytest.raises(StoppedError):
        run(model, Options(), log)
    solutions = log.of(Solution)
    assert [solution.strategy for solution in solutions] == ["dive", "recompiling", "recompiling"]
    assert all(a.objective > b.objective for a, b in pairwise(solutions))
    assert not any(violation(model, solution.values) for solution in solutions)
    assert "only parts of it are searched" in log.of(Caution)[0].message


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize(
    "options", [{"max_clauses": 2000}, {"all_optimal": True}, {"without": {"recompiling"}}]
)
def test_a_model_too_large_to_encode_is_refused_where_slices_do_not_serve(options):
    with pytest.raises(TooLargeError, match="cumulative"):
        searched(one_machine(30), **options)
