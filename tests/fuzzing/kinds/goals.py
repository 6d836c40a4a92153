"""Ranked goals and early stops, against brute force."""

from itertools import pairwise
from random import Random

from fzn_bee.model.records import Goal, Variable
from fzn_bee.runs.goals import optimise, relative_gap
from fzn_bee.search.driver import run
from fzn_bee.search.events import Bound, Finished, Solution, Status
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import Case, tiny_case
from tests.fuzzing.kinds import Kind


class _Events(list):
    emit = list.append

    def poll(self):
        return []


def in_process(model, options, sequel=False):
    """The events of one worker, without a process of its own."""
    events = _Events()
    status = run(model, options, events, 0)
    yield from events
    yield Finished(status)


def ranked_case(seed):
    rng, (model, options, *_) = Random(seed), tiny_case(seed)
    model = model._replace(variables=model.variables or (Variable("x", ((0, 1),)),))
    every = range(len(model.variables))
    goals = [Goal(rng.choice(every), rng.random() < 0.5) for _ in range(rng.randint(1, 4))]
    model = model._replace(
        objective=goals[0].variable, maximize=goals[0].maximize, later_goals=tuple(goals[1:])
    )
    choices = [{}, {}, {"all_optimal": True}, {"gap": 0.4}, {"absolute_gap": 2}, {"stop_after": 2}]
    return Case(model, options._replace(**{"all_optimal": False, **rng.choice(choices)}))


def judge(case):
    model, options = case.model, case.options
    goals = [(model.objective, model.maximize), *(goal[:2] for goal in model.later_goals)]

    def rank(values):
        return [values[variable] * (-1 if maximize else 1) for variable, maximize in goals]

    def shown(values):
        return tuple(values[variable] for variable in model.outputs)

    expected = set(map(tuple, all_solutions(model)))
    *events, (status,) = optimise(model, options, in_process)
    found = [event for event in events if isinstance(event, Solution)]
    if not expected:
        assert status is Status.UNSATISFIABLE, f"no refutation: {status}"
        return
    assert found and all(tuple(each.values) in expected for each in found), "not a solution"
    assert all(each.objective == each.values[model.objective] for each in found), "misreported"
    best, ranks = min(map(rank, expected)), [rank(each.values) for each in found]
    for earlier, later in pairwise(ranks):
        assert later < earlier or (options.all_optimal and later == best), f"no better: {ranks}"
    sign = -1 if model.maximize else 1
    assert all(sign * e.value <= best[0] for e in events if isinstance(e, Bound)), "false bound"
    if status is Status.COMPLETE:
        assert ranks[-1] == best, f"false optimum: {ranks[-1]} for {best}"
    elif options.stop_after:
        assert len(found) == options.stop_after, f"wrong stop: after {len(found)}"
    elif options.gap:
        assert relative_gap(ranks[-1][0], best[0]) <= options.gap, f"outside the gap: {ranks}"
    else:
        assert options.absolute_gap, f"not proved: {status}"
        assert ranks[-1][0] - best[0] <= options.absolute_gap, f"outside the gap: {ranks}"
    if options.all_optimal:
        optima = sorted({shown(values) for values in expected if rank(values) == best})
        listed = sorted(shown(each.values) for each in found if rank(each.values) == best)
        assert listed == optima, f"wrong optima: {listed} for {optima}"


KIND = Kind(ranked_case, judge, share=0.5)
