"""A session's answers, against fresh solves of the same questions and Python's evaluation."""

from random import Random
from typing import NamedTuple

from fzn_bee import Model, Status
from tests.fuzzing import trees
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds import Kind


class Case(NamedTuple):
    domains: dict
    hidden: list
    late: list
    """The variables that are declared once the session is open."""
    first: list
    steps: list
    """Each is `(action, trees, objectives)`."""
    options: dict


def session_case(seed):
    random = Random(f"incremental {seed}")
    names = random.sample(["x", "y", "z", "w", "b", "b2"], random.randint(3, 5))
    late = names[: random.randint(0, 2)]
    domains = {name: trees.random_domain(random, name) for name in names}
    planted = {name: random.choice(domain) for name, domain in domains.items()}

    def constraints(over, most, chance):
        """Each holds at the planted point with at least this chance."""
        drawn = [trees.condition(random, over, random.randint(0, 3)) for _ in range(most)]
        return [
            ("not", tree) if not trees.value(tree, planted) and random.random() < chance else tree
            for tree in drawn[: random.randint(1, most)]
        ]

    steps = []
    for _ in range(random.randint(3, 8)):
        action = random.choice(["add", "add", "grow", "differ", "solve", "solve", "minimize"])
        goals = [trees.integer(random, names, 2) for _ in range(random.randint(1, 2))]
        if action == "differ":
            steps.append((action, random.sample(names, 2), []))
        elif action in ("add", "grow"):
            steps.append((action, constraints(names, 2, 0.97), []))
        else:
            steps.append((action, constraints(names, 4, 0.5), goals * (action == "minimize")))
    first = constraints(names[len(late) :], 3, 0.99)
    hidden = random.sample(names, 2)
    return Case(domains, hidden, late, first, steps, trees.random_options(random))


def judge(case):
    try:
        _play(case)
    except ValueError as error:
        if " bits" not in str(error):
            raise
        raise UndecidedError from None


def _play(case):
    model, variables = Model(), {}

    def declare(names):
        for name in names:
            variables[name] = trees.declared(model, name, case.domains[name], name in case.hidden)

    def build(some):
        return [trees.built(tree, model, variables) for tree in some]

    declare(name for name in case.domains if name not in case.late)
    required = list(case.first)
    model.add(build(required))
    with model.incremental(**case.options) as session:
        declare(case.late)
        for action, given, goals in case.steps:
            if action == "differ":
                model.all_different(build(given))
                required.append(("ne", *given))
            elif action in ("add", "grow"):
                (session if action == "add" else model).add(build(given))
                required += given
            else:
                assumed, objectives = build(given), build(goals)
                if goals:
                    result = session.minimize(objectives, assumed)
                else:
                    result = session.solve(assumed, core=True)
                _check_answer(case, required + given, goals, result, variables)
                if not result and not goals:
                    _check_core(case, required, [given[assumed.index(a)] for a in result.core])


def _points(case, required):
    points = trees.assignments(case.domains)
    return [point for point in points if all(trees.value(tree, point) for tree in required)]


def _check_answer(case, required, goals, result, variables):
    fresh = Model()
    copies = {name: trees.declared(fresh, name, values) for name, values in case.domains.items()}
    fresh.add(trees.built(tree, fresh, copies) for tree in required)
    objectives = [trees.built(tree, fresh, copies) for tree in goals]
    again = fresh.minimize(objectives) if goals else fresh.solve()
    assert result.status is again.status is not Status.UNKNOWN, f"wrong status: {result}, {again}"
    if result:
        point = result[variables]
        assert point in _points(case, required), f"no solution: {point}"
        costs = [trees.value(tree, point) for tree in goals]
        assert costs == again[objectives], f"wrong optimum: {costs}, not {again[objectives]}"


def _check_core(case, required, core):
    assert not _points(case, required + core), f"the core can hold: {core}"
    for at in range(len(core)):
        assert _points(case, required + core[:at] + core[at + 1 :]), f"not minimal: {core}"


def simpler(case):
    for field in ("steps", "first"):
        some = getattr(case, field)
        yield from (case._replace(**{field: some[:at] + some[at + 1 :]}) for at in range(len(some)))


KIND = Kind(session_case, judge, 1, simpler)
