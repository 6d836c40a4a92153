"""Incremental solving."""

import runpy
import signal
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from threading import Timer

import psutil
import pytest

from fzn_bee import BeeError, Model, Status
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds import incremental


@pytest.fixture
def model():
    return Model()


def pigeons(model, holes=14):
    """A condition that is false, and far too hard to refute."""
    sits = [[model.new_bool() for _ in range(holes)] for _ in range(holes + 1)]
    alone = (~a | ~b for hole in zip(*sits, strict=True) for a, b in combinations(hole, 2))
    return model.all_of(alone, map(model.any_of, sits))


def children():
    return {child.pid for child in psutil.Process().children()}


def test_random_sessions_agree_with_fresh_solves():
    for seed in range(15):
        with suppress(UndecidedError):
            incremental.judge(incremental.session_case(seed))


def test_assumptions_last_one_question_and_additions_one_session(model, start_method):
    x, y, b = model.new_int(0, 9), model.new_int(0, 9), model.new_bool()
    model.add(x + y == 10)
    with model.incremental() as s:
        low, other = x <= 3, y <= 6
        result = s.solve(assume=[b, low, other])
        assert result.status is Status.UNSATISFIABLE and result.core == [low, other]
        assert b not in result.core and (x <= 3) in result.core and (y <= 6) in set(result.core)
        s.add(x * y >= 21)
        assert s.minimize(x)[x] == 3 and s.minimize(x, [x >= y])[x] == 5
        result = s.maximize([x * y // 8, x])
        assert result[x, y] == [6, 4] and result.status is Status.COMPLETE
        assert result.statistics["objectiveBound"] == result.objective == 3
        s.add(x == 0)
        assert not s.solve() and s.solve([b]).core == []
    assert model.minimize(x)[x] == 1
    with pytest.raises(ValueError, match="closed"):
        s.solve()


def test_a_definition_that_the_model_uses_one_way_is_exact_later(model):
    x, y = model.new_int(0, 5, hidden=True), model.new_int(0, 5, hidden=True)
    less, total = model.new_bool(hidden=True), model.new_int(0, 10, hidden=True)
    far = abs(x - y) >= 2
    model.add(less == (x < y), total == x + y, far | (x == y))
    with model.incremental() as s:
        assert not s.solve([~less, x < y]) and not s.solve([total == 3, x == 3, y >= 1])
        model.add(~far)
        assert not s.solve([x != y])


def test_wide_integers(model):
    x, y = model.new_int(-(10**9), 10**9), model.new_int(0, 10**6)
    with model.incremental() as s:
        s.add(x == 1000 * y + 7, y % 1000 == 123)
        assert s.minimize(abs(x - 500_000_000))[x] == 500_123_007


def test_one_worker_outlasts_a_time_limit_and_ends_with_the_block(model):
    hard, x, before = pigeons(model), model.new_int(0, 9), children()
    with model.incremental(time_limit=0.1) as s:
        assert s.solve([hard]).status is Status.UNKNOWN
        workers = children() - before
        assert s.solve([x == 4], time_limit=float("inf"))[x] == 4
        result = s.maximize(hard, time_limit=60, on_solution=lambda solution: True)
        assert result.status is Status.SATISFIED and result.objective == 0
        assert s.solve([x == 5], time_limit=60)[x] == 5
        assert children() - before == workers != set()
    assert children() == before


def test_a_session_outlasts_ctrl_c_and_a_lost_worker(model):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    hard, x, before = pigeons(model), model.new_int(0, 9), children()
    with model.incremental() as s:
        s.add(x >= 7)
        assert s.solve()
        with pytest.raises(KeyboardInterrupt):
            Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            s.solve([hard])
        assert s.minimize(x)[x] == 7
        for pid in children() - before:
            psutil.Process(pid).kill()
        with pytest.raises(BeeError, match="a worker"):
            s.solve()
        assert s.minimize(x)[x] == 7


def test_a_hint_is_kept_as_far_as_it_can_be(model):
    xs = [model.new_int(0, 9) for _ in range(4)]
    model.add(xs[0] != xs[1])
    with model.incremental() as s:
        assert s.solve(hint=zip(xs, [3, 1, 4, 1], strict=True))[xs] == [3, 1, 4, 1]
        assert s.solve(hint=zip(xs, [5, 5, 99, 8], strict=True))[xs[3]] == 8


def test_a_result_knows_only_the_variables_of_its_time(model):
    x = model.new_int(0, 9)
    with model.incremental() as s:
        result = s.solve([x * x == 49])
        later = model.new_int(20, 30)
        assert s.solve([later == 3 * x + 1, x == 8])[later] == 25
        with pytest.raises(KeyError):
            result[later]


def test_what_a_session_cannot_do_is_refused(model):
    with pytest.raises(TypeError, match="does not take the option workers"):
        model.incremental(workers=2)
    with model.incremental() as s, pytest.raises(ValueError, match="busy"):
        s.solve(on_solution=lambda solution: s.solve())


def test_the_ramsey_example(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "ramsey.py"))
    assert capsys.readouterr().out.endswith("R(3, 4) = 9\n")
