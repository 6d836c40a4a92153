"""Expressions of the Python interface, against Python's own evaluation."""

from contextlib import suppress
from random import Random
from typing import NamedTuple

from fzn_bee import Model, Status
from tests.fuzzing import trees
from tests.fuzzing.brute_force import UndecidedError
from tests.fuzzing.kinds import Kind


class Case(NamedTuple):
    domains: dict
    constraint: object
    objective: object
    options: dict


def expression_case(seed):
    random = Random(f"expressions {seed}")
    names = random.sample(["x", "y", "z", "b", "b2"], random.randint(2, 4))
    return Case(
        {name: trees.random_domain(random, name) for name in names},
        trees.condition(random, names, random.randint(1, 4)),
        trees.integer(random, names, random.randint(1, 3)),
        trees.random_options(random),
    )


def judge(case):
    try:
        _compare(case)
    except ValueError as error:
        if " bits" not in str(error):
            raise
        raise UndecidedError from None


def _compare(case):
    model = Model()
    variables = {name: trees.declared(model, name, values) for name, values in case.domains.items()}
    constraint, objective = (trees.built(tree, model, variables) for tree in case[1:3])
    model.add(constraint)
    expected = [v for v in trees.assignments(case.domains) if trees.value(case.constraint, v)]
    solutions = list(model.solutions(**case.options))
    found = sorted(list(solution[variables].values()) for solution in solutions)
    assert found == [list(v.values()) for v in expected], f"wrong solutions: {found}"
    for solution in solutions:
        read = None
        with suppress(ZeroDivisionError, IndexError):
            read = solution[objective]
        assert solution[constraint], f"wrong truth value: at {solution}"
        assert read == trees.value(case.objective, solution[variables]), f"wrong value: {solution}"
    costs = {trees.value(case.objective, values) for values in expected} - {None}
    result = model.minimize(objective, **case.options)
    status = Status.COMPLETE if costs else Status.UNSATISFIABLE
    assert (result.status, result.objective) == (status, min(costs, default=None)), (
        f"wrong optimum: {result}"
    )


def simpler(case):
    yield from (case._replace(constraint=tree) for tree in trees.simpler_trees(case.constraint))
    yield from (case._replace(objective=tree) for tree in trees.simpler_trees(case.objective))


KIND = Kind(expression_case, judge, 1, simpler)
